//! The workbench driven by keys, and its screen read as text.

use std::sync::mpsc::{self, Receiver};

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use rand::RngExt;
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::buffer::Buffer;
use ratatui::style::Color;
use tempfile::TempDir;

use super::app::App;
use super::event::{Effect, Event};
use super::keys::{self, Intent, Key};
use super::look::{Glyphs, Look};
use super::sheet::Sheet;
use super::view;
use super::work::{Lane, Product};
use crate::base::table::{Chart, Lines, Plot, Table};
use crate::study::{Study, Topic, proposal};

const BOOK: &str = "id,issue_date,exit_date,cause,network\n\
    1,2001-03-01,2003-06-01,Surrender,Agency\n2,2001-05-01,,In force,Agency\n3,2002-01-15,2004-02-01,Surrender,東京\n\
    4,2002-07-01,2005-01-01,Death,東京\n5,2003-02-01,,In force,Réseau\n6,2001-02-01,2005-09-09,Surrender,Réseau\n";

const STUDY: &str = "format = 1\n\n[extract]\npath = \"book.csv\"  # June\n\
    columns = { id = \"id\", issue_date = \"issue_date\", exit_date = \"exit_date\", cause = \"cause\" }\n\
    causes = { surrender = \"Surrender\", death = \"Death\", in_force = \"In force\" }\n\n\
    # The law\n[lapse]\nby = [\"network\"]\n";

struct Bench {
    app: App,
    events: Receiver<Event>,
    size: (u16, u16),
    folder: TempDir,
}

impl Bench {
    fn new() -> Bench {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("book.csv"), BOOK).unwrap();
        std::fs::write(folder.path().join("study.toml"), STUDY).unwrap();
        Bench::on(Study::open(folder.path().join("study.toml")).unwrap(), false, folder)
    }

    fn on(study: Study, confirm_mapping: bool, folder: TempDir) -> Bench {
        let (sender, events) = mpsc::channel();
        let app = App::new(
            study,
            confirm_mapping,
            Look { glyphs: Glyphs::Braille, colour: true },
            sender,
        );
        let mut bench = Bench { app, events, size: (80, 24), folder };
        bench.settle();
        bench
    }

    fn showing(table: Table) -> Bench {
        let mut bench = Bench::new();
        bench.app.message = None;
        bench.app.pane_mut().stack.push(Sheet::new(table));
        bench
    }

    fn settle(&mut self) {
        while self.app.jobs.is_busy() {
            self.app.update(self.events.recv().unwrap());
        }
    }

    /// A line end is Enter, and a control character is its key with Ctrl.
    fn press(&mut self, keys: &str) -> &mut Bench {
        for c in keys.chars() {
            let key = match c {
                '\n' => KeyCode::Enter.into(),
                '\t' => KeyCode::Tab.into(),
                '\x1b' => KeyCode::Esc.into(),
                '↓' => KeyCode::Down.into(),
                '\x01'..='\x1a' => {
                    KeyEvent::new(KeyCode::Char((c as u8 + 96).into()), KeyModifiers::CONTROL)
                }
                c => KeyCode::Char(c).into(),
            };
            self.app.update(Event::Key(key));
            self.settle();
        }
        self
    }

    fn buffer(&self) -> Buffer {
        let mut terminal = Terminal::new(TestBackend::new(self.size.0, self.size.1)).unwrap();
        terminal.draw(|frame| view::draw(&self.app, frame)).unwrap().buffer.clone()
    }

    fn screen(&self) -> String {
        let buffer = self.buffer();
        let line = |y| (0..self.size.0).map(|x| buffer[(x, y)].symbol()).collect::<String>() + "\n";
        (0..self.size.1).map(line).collect()
    }

    #[track_caller]
    fn shows(&mut self, texts: &[&str]) -> &mut Bench {
        let screen = self.screen();
        let squeezed =
            screen.split(' ').filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
        assert!(
            texts.iter().all(|text| squeezed.contains(text)),
            "{texts:?} are not all on:\n{screen}"
        );
        self
    }

    fn path(&self, name: &str) -> String {
        self.folder.path().join(name).display().to_string()
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }
}

/// A table with every kind of chart over these values.
fn charted(values: &[f64]) -> Table {
    let rows: Vec<_> = values.iter().copied().enumerate().collect();
    let table = Table::of("made.up", &rows)
        .index("year", "The year.", |row| 2000 + row.0)
        .label("kind", "", |row| ["Réseau", "東京"][row.0 % 2])
        .rate("rate", "The rate.", |row| row.1)
        .rate("lower", "", |row| row.1 / 2.0)
        .rate("upper", "", |row| row.1 * 1.5)
        .amount("opening_reserve", "", |row| 1e9 * row.1)
        .count("exposure", "", |row| 100 + row.0)
        .trend("trend", "", |_| values.to_vec())
        .alert(|row| row.0 == 1);
    let name = |name: &str| name.to_owned();
    let plots = [
        Lines::against("year")
            .line("rate")
            .points("rate")
            .band("lower", "upper")
            .volume("exposure")
            .into(),
        Plot::Bars { labels: vec![name("year")], values: vec![name("rate"), name("upper")] },
        Plot::Histogram { x: name("year"), count: name("rate") },
        Plot::Tornado { label: name("year"), low: name("lower"), high: name("upper") },
        Plot::Waterfall { label: name("year"), value: name("rate") },
        Plot::HeatMap { x: name("year"), y: name("kind"), value: name("rate"), centre: 0.05 },
    ];
    plots
        .into_iter()
        .fold(table.done().unwrap(), |table, plot| table.with_chart(Chart::new("Rates", plot)))
}

const RATES: [f64; 4] = [0.04, 0.02, 0.1, 0.06];

#[test]
fn keys_stay_in_view_while_the_other_columns_scroll() {
    let mut bench = Bench::showing(charted(&RATES));
    bench.shows(&["7 Capital", "›2000 Réseau 4.00%", "!2001", "more columns →", "year: The year."]);
    bench.press("$").shows(&["›2000 Réseau", "40,000,000", "▄▂█▅", "←"]);
}

#[test]
fn rows_are_sorted_filtered_searched_and_counted() {
    let mut bench = Bench::showing(charted(&RATES));
    bench.press("ll]").shows(&["rate↓", "›2002"]);
    bench
        .press("&rte > 0.05\n")
        .shows(&["! ", "rte"])
        .press("\x1b&rate > 0.05\n")
        .shows(&["row 1/2 of 4"]);
    bench.press("/2003\n").shows(&["›2003"]).press("/1999\n").shows(&["No row holds"]);
    bench
        .press("lF")
        .shows(&["frequency of kind", "Réseau 1 50.00%"])
        .press("\x1b")
        .shows(&["row 2/2 of 4"]);
}

#[test]
fn each_chart_has_its_scale_and_names() {
    let mut bench = Bench::showing(charted(&RATES));
    bench.shows(&["c 1/6", "10%┤", "• rate", "░ band", "x: year", "─2001─"]);
    bench.press("c").shows(&["█ rate ░ upper", "15.00%"]).press("c").shows(&["█ rate x: year"]);
    bench.press("c").shows(&["█ lower ░ upper"]).press("c").shows(&["+10.00", "rise"]);
    bench.press("c").shows(&["2000 2001 2002 2003", "++"]);
}

#[test]
fn a_crowded_heat_map_has_one_sign_to_a_cell() {
    let rates: Vec<_> = (0..30).map(|year| f64::from(year % 3) * 0.05).collect();
    Bench::showing(charted(&rates)).press("ccccc").shows(&["▼ <1", "▲ >9%", "▼ ▲ · ▼"]);
}

#[test]
fn no_value_and_no_window_breaks_a_chart() {
    let hard: [&[f64]; 7] = [
        &[],
        &[0.0],
        &[f64::NAN; 3],
        &[5.0; 3],
        &[-1e290, f64::INFINITY, 1e290],
        &[1e-300, 0.0, -3e-17],
        &RATES,
    ];
    for values in hard {
        let mut bench = Bench::showing(charted(values));
        for _ in 0..6 {
            for size in [(0, 0), (2, 2), (19, 9), (22, 10), (30, 11), (24, 19), (80, 24)] {
                bench.size = size;
                assert!(!bench.press("z").screen().contains("NaN"));
            }
            bench.press("c");
        }
    }
}

#[test]
fn the_plainest_terminal_gets_only_ascii_and_no_colour() {
    let mut bench = Bench::showing(charted(&RATES));
    bench.app.look = Look { glyphs: Glyphs::Ascii, colour: false };
    bench.shows(&[">2000 Reseau", "!2001 ????"]);
    for key in "cccccc?".chars() {
        let buffer = bench.press(&key.to_string()).buffer();
        assert!(
            buffer.content.iter().all(|cell| cell.symbol().is_ascii() && cell.fg == Color::Reset)
        );
    }
}

#[test]
fn a_wrong_value_is_refused_in_place_and_a_right_one_can_be_undone() {
    let mut bench = Bench::new();
    bench.press("\t/reject_limit\n15\n").shows(&["! extract.reject_limit", "15% is 0.15"]);
    bench.press("%\n").shows(&["study.toml*"]);
    assert!(bench.app.study().text().contains("reject_limit = 0.15"));
    bench.press("u").shows(&["Undone: extract.reject_limit is 0.1."]);
    assert_eq!(bench.app.study().text(), STUDY);
}

#[test]
fn the_editor_points_at_an_error_and_keeps_comments() {
    let mut bench = Bench::new();
    bench.press("2e↓↓↓bye = 1\x13").shows(&["# The law", "line 4: lapse.bye: unknown key"]);
    bench.press("\x0b# Checked\x13:w\n").shows(&["Saved"]);
    assert_eq!(bench.read("study.toml"), format!("{STUDY}# Checked\n"));
}

#[test]
fn nothing_is_lost_or_replaced_unasked() {
    let mut bench = Bench::new();
    let book = bench.path("book.csv");
    bench
        .press(&format!("\x13{book}\n"))
        .shows(&["is an input"])
        .press(&format!("\x1b:w {book}\n"))
        .shows(&["is an input"]);
    bench.press("\x1b:set extract.reject_limit=0.2\nq").shows(&["unsaved changes"]);
    std::fs::write(bench.path("study.toml"), "theirs").unwrap();
    bench.press("y").shows(&["changed by another"]).press("n");
    assert_eq!(
        (bench.read("book.csv").as_str(), bench.read("study.toml").as_str()),
        (BOOK, "theirs")
    );
    assert_eq!(bench.app.effect, None);
    assert_eq!(bench.press("qyy").app.effect, Some(Effect::Quit));
}

#[test]
fn an_export_and_a_copy_hold_the_rows_in_view() {
    let mut bench = Bench::showing(charted(&RATES));
    let path = bench.path("out.csv");
    bench.press(&format!("&year = 2002\n\x13{path}\n")).shows(&["Wrote 1 of the 4 rows"]);
    assert!(bench.read("out.csv").lines().nth(1).unwrap().starts_with("2002,Réseau,0.1,"));
    bench.app.copy_file = Some(bench.path("copy.tsv").into());
    bench.press("y");
    assert_eq!(bench.app.effect, Some(Effect::Copy(bench.read("out.csv").replace(',', "\t"))));
}

#[test]
fn pasted_text_is_never_run_as_keys() {
    let mut bench = Bench::new();
    bench.app.update(Event::Paste("q".into()));
    bench.press(":").app.update(Event::Paste("q\n".into()));
    assert_eq!((&bench.app.effect, bench.app.dialogs.len()), (&None, 1));
}

#[test]
fn an_unknown_cause_must_be_given_a_meaning_before_the_mapping_is_confirmed() {
    let Bench { folder, .. } = Bench::new();
    let book = folder.path().join("book.csv");
    std::fs::write(&book, BOOK.replace("Death", "Zz")).unwrap();
    let mut study = proposal::propose(&book, &[], &Default::default()).unwrap().study;
    study.unset("extract.causes.other").unwrap();
    let mut bench = Bench::on(study, true, folder);
    bench
        .shows(&["issue_date issue_date", "Zz ! choose"])
        .press("\n")
        .shows(&["What does \"Zz\" mean?"]);
    bench.press("death\n").shows(&["Zz death"]).press("gj\nnetw\ng\n");
    assert_eq!((bench.app.topic, bench.app.dialogs.len()), (Topic::Laws, 0));
    assert!(bench.app.study().text().contains("by = [\"network\"]"));
}

#[test]
fn a_panic_in_a_worker_is_an_error_in_the_pane() {
    let mut bench = Bench::new();
    bench.app.jobs.start(Lane::Pane(Topic::Data), |_| panic!("out of range"));
    bench.settle();
    bench.shows(&["internal error", "out of range"]).press("r").shows(&["row 1/"]);
}

#[test]
fn a_replaced_job_is_cancelled_and_its_late_result_dropped() {
    let mut bench = Bench::new();
    bench.app.jobs.start(Lane::Output, |progress| {
        while progress.check().is_ok() {
            std::thread::yield_now();
        }
        Ok(Product::Message("late".into()))
    });
    bench.app.jobs.start(Lane::Output, |_| Ok(Product::Message("latest".into())));
    bench.events.iter().take(2).for_each(|event| bench.app.update(event));
    assert_eq!(bench.app.message.unwrap().text, "latest");
}

#[test]
fn a_result_looks_stale_until_the_next_one_comes() {
    let mut bench = Bench::new();
    bench.app.update(Event::Key(KeyCode::Char('r').into()));
    bench.shows(&["(stale)", "row 1/"]).settle();
    assert!(!bench.screen().contains("stale"));
}

#[test]
fn a_pinned_baseline_gives_changes_unless_the_units_differ() {
    let mut bench = Bench::new();
    bench.press("2b").shows(&["No change from the baseline"]);
    bench.press(":set lapse.to=2004-12-31\n").shows(&["Δ base", "· baseline"]);
    bench.press(":set lapse.step=month\n").shows(&["Not compared"]);
    assert!(!bench.screen().contains('Δ'));
}

#[test]
fn enter_opens_the_contracts_behind_a_row_and_esc_comes_back() {
    Bench::new()
        .press("2\n")
        .shows(&["lapse.summary › Agency", "row 1/2"])
        .press("\x1b")
        .shows(&["row 1/3"]);
}

#[test]
fn the_palette_compares_studies_and_writes_evidence() {
    let mut bench = Bench::new();
    let (report, results) = (bench.path("report.html"), bench.path("results"));
    bench.press(":diff\n").shows(&["There is no baseline"]);
    bench.press("\x1bb:set lapse.to=2004-12-31\n:diff\n\n").shows(&["diff.settings", "2004-12-31"]);
    bench.press(&format!(":report {report}\n:manifest {results}\n")).shows(&["and the manifest"]);
    assert!(bench.read("report.html").contains("2004-12-31"));
    std::fs::write(bench.path("book.csv"), BOOK.replace("2003-06", "2003-07")).unwrap();
    bench.press(&format!(":verify {results}\n")).shows(&["verify", "book.csv"]);
}

#[test]
fn a_table_of_an_absent_section_says_that_it_rests_on_defaults() {
    Bench::new().press("3").shows(&["[backtest] + add", "the study has no [backtest]"]);
}

#[test]
fn a_pane_says_which_setting_it_needs_and_enter_goes_there() {
    Bench::new()
        .press("5")
        .shows(&["needs value.policies"])
        .press("\n")
        .shows(&["┌ value.policies ─"]);
}

#[test]
fn enter_leads_from_each_need_to_the_next() {
    let mut bench = Bench::new();
    bench.press("5").shows(&["t also lists the tables of [runoff]"]).press("trunoff.summary\n");
    bench.press(":set runoff.years=5\n").shows(&["Enter goes to runoff.points"]);
    bench.press("\nextract\n").shows(&["Enter goes to extract.columns.reserve"]);
    bench
        .press("\t")
        .shows(&["Tab, then Enter,"])
        .press("\t\n")
        .shows(&["┌ extract.columns.reserve ─"]);
    assert_eq!(bench.app.topic, Topic::Value);
    bench.press("\x1b6").shows(&["Enter adds [alm]"]).press("\n").shows(&["Added [alm]"]);
    assert!(bench.app.study().has("alm"));
}

#[test]
fn the_editor_opens_at_the_selected_setting() {
    let mut bench = Bench::new();
    bench.press("2:set mortality.step=year\ntmortality.summary\ne# Lives\n\x13");
    assert!(
        bench.app.study().text().contains("# Lives\n[mortality]"),
        "{}",
        bench.app.study().text()
    );
}

#[test]
fn lines_differ_by_more_than_colour_and_signs_keep_their_meaning_in_ascii() {
    let rows = [(1, 0.1), (2, 0.3)];
    let table =
        Table::of("made.up", &rows).index("year", "", |row| row.0).rate("up", "", |row| row.1);
    let table = table
        .rate("down", "", |row| -row.1)
        .done()
        .unwrap()
        .with_note("Leakage 3 ± 5, or ±2, if p ≤ 1.");
    let mut bench = Bench::showing(
        table.with_chart(Chart::new("Two", Lines::against("year").line("up").line("down"))),
    );
    bench.shows(&["⠒ up + down"]).app.look.glyphs = Glyphs::Ascii;
    bench.shows(&["Leakage 3+/-5, or+-2, if p <=1."]);
}

#[test]
fn no_key_has_two_meanings() {
    assert!(keys::all().all(|(key, _)| keys::all().filter(|(other, _)| other == key).count() == 1));
}

#[test]
fn random_keys_and_resizes_never_panic() {
    // Without the keys that write files.
    let writes =
        |intent| matches!(intent, Intent::Export | Intent::Copy | Intent::Palette | Intent::Quit);
    let keys: Vec<_> =
        keys::all().filter(|(_, intent)| !writes(*intent)).map(|(key, _)| *key).collect();
    let (mut bench, mut random) = (Bench::new(), crate::base::math::random::stream(7, 0));
    for _ in 0..1500 {
        let key = match keys[random.random_range(0..keys.len())] {
            _ if random.random_bool(0.2) => {
                [KeyCode::Enter, KeyCode::Esc, KeyCode::Tab][random.random_range(0..3)].into()
            }
            Key::Char(c) => KeyCode::Char(c).into(),
            Key::Ctrl(c) => KeyEvent::new(KeyCode::Char(c), KeyModifiers::CONTROL),
            Key::Named(code) => code.into(),
        };
        bench.app.update(Event::Key(key));
        bench.settle();
        bench.size = (random.random_range(0..90), random.random_range(0..26));
        assert!(!bench.screen().contains("internal error"), "{}", bench.screen());
    }
}

#[test]
fn a_changed_file_makes_every_result_stale() {
    let mut bench = Bench::new();
    bench.press("2").shows(&["Agency"]).press("1");
    let revision = bench.app.session.revision();
    std::fs::write(bench.folder.path().join("book.csv"), BOOK.replace("Agency", "Broker")).unwrap();
    bench.press("2").shows(&["Broker", "Changed on disk, and read again: \"book.csv\"."]);
    assert_eq!(bench.app.session.revision(), revision + 1);
}

#[test]
fn an_old_study_says_so_once_and_upgrades_from_the_palette() {
    let mut bench = Bench::new();
    bench.shows(&["This study is in format 1"]).press("2");
    assert!(!bench.screen().contains("format 1"));
    bench.press(":upgrade\n").shows(&["Now in format 2"]);
    assert!(bench.app.study().text().starts_with("format = 2\n"));
}
