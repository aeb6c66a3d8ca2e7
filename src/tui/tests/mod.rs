//! The workbench driven by keys, and its screen read as text.

mod answers;
mod charts;
mod editing;
mod files;
mod findings;
mod grid;
mod guidance;
mod input;
mod jobs;
mod mapping;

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

const BOOK: &str = "id,issue_date,exit_date,cause,network
1,2001-03-01,2003-06-01,Surrender,Agency
2,2001-05-01,,In force,Agency
3,2002-01-15,2004-02-01,Surrender,東京
4,2002-07-01,2005-01-01,Death,東京
5,2003-02-01,,In force,Réseau
6,2001-02-01,2005-09-09,Surrender,Réseau
";

const STUDY: &str = r#"format = 1

[extract]
path = "book.csv"  # June
columns = { id = "id", issue_date = "issue_date", exit_date = "exit_date", cause = "cause" }
causes = { surrender = "Surrender", death = "Death", in_force = "In force" }

# The law
[lapse]
by = ["network"]
"#;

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

    #[track_caller]
    fn hides(&mut self, text: &str) -> &mut Bench {
        let screen = self.screen();
        assert!(!screen.contains(text), "{text:?} is on:\n{screen}");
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
        .flag(|row| (row.0 == 1).then_some("it is odd"));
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
