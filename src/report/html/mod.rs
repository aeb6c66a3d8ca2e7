//! The report as one web page that needs no network and runs no script.

mod figures;
mod grid;

use figures::Gallery;
use grid::{framed, grid};

use super::contents::{Entry, ReportContents};
use super::format_cell;
use super::markup::{POLICY, element, escaped, folded, note};
use super::note::conclusions;
use crate::base::table::{Cell, Chart, Plot, Table};
use crate::base::text::{counted, grouped};
use crate::study::manifest::VERSION;
use crate::study::{Role, SECTIONS, Topic};

const STYLE: &str = include_str!("style.css");
/// The opening conclusions rest on these.
const CONCLUDING: [&str; 3] = ["backtest.drift", "backtest.gap", "backtest.remedies"];
const PRINT_SWITCH: &str = "<label class=\"screen note\"><input type=\"checkbox\" id=\"whole\"> \
    Also print the annexes, and the settings left at their defaults</label>\n<p class=\"note \
    abridged\">The annexes and the settings left at their defaults are in the file, and are not \
    printed here.</p>\n";

struct Chapter {
    title: String,
    /// The tables that the contents point to.
    tables: Vec<&'static str>,
    is_annex: bool,
    body: String,
}

pub fn page(report: &ReportContents) -> String {
    let chapters = chapters(report);
    let section = |(number, Chapter { title, body, is_annex, .. }): (usize, &Chapter)| {
        let class = if *is_annex { " class=\"annex\"" } else { "" };
        format!(
            "<section id=\"chapter-{number}\"{class}><h2><span>{number}</span> \
             {title}</h2>\n{body}</section>\n"
        )
    };
    let sections: String = (1..).zip(&chapters).map(section).collect();
    let (title, summary, contents) = (escaped(&report.title), summary(report), contents(&chapters));
    let subject = report.subject().map(|subject| element("h4", subject)).unwrap_or_default();
    let extent = format!(
        "{} from {}",
        counted(report.tables().count(), "table"),
        counted(report.inputs.len(), "input file")
    );
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n<meta \
         name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<meta \
         http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n<title>{title}: actuarial \
         report</title>\n<style>\n{STYLE}</style></head>\n<body>\n<header><h1>Actuarial \
         report</h1>{subject}<p>{title} · {extent} · lapselab \
         {VERSION}</p></header>\n{summary}{contents}{sections}</body></html>\n"
    )
}

/// The leading results, what they rest on, and then all the other tables.
fn chapters(report: &ReportContents) -> Vec<Chapter> {
    let mut gallery = Gallery::default();
    let mut results =
        |leading| Topic::ALL.map(|topic| results(report, topic, leading, &mut gallery));
    let basis = [
        ("Not computed", omissions(report)),
        ("Assumptions", assumptions(report)),
        ("Inputs", inputs(report)),
    ];
    let basis = basis.map(|(title, body)| Chapter {
        title: title.to_owned(),
        tables: Vec::new(),
        is_annex: false,
        body,
    });
    results(true)
        .into_iter()
        .chain(basis)
        .chain(results(false))
        .filter(|chapter| !chapter.body.is_empty())
        .collect()
}

/// Whether a committee should meet the table before the annexes.
fn is_leading(entry: &Entry) -> bool {
    let opens_a_section = SECTIONS
        .iter()
        .any(|it| it.tables.first().is_some_and(|spec| spec.name == entry.spec.name));
    let explains =
        |chart: &Chart| matches!(chart.plot, Plot::Tornado { .. } | Plot::Waterfall { .. });
    let sums_up = |table: &Table| {
        let is_total = table.len() == 1 && table.columns().iter().all(|column| !column.is_key);
        is_total || table.charts().iter().any(explains)
    };
    let has_failed_or_sums_up = entry.result.as_ref().map_or(true, sums_up);
    entry.spec.role == Role::Main
        || entry.topic == Topic::Capital
        || opens_a_section
        || CONCLUDING.contains(&entry.spec.name)
        || has_failed_or_sums_up
}

/// What a reader who stops at the first page must have seen.
fn summary(report: &ReportContents) -> String {
    let failures = report.failures().into_iter().map(|(table, why)| format!("{table}: {why}"));
    let mut summary =
        notice("failure", "These results failed, and are missing from the report", failures);
    let answer =
        |(question, answer): &(&str, String)| element("dt", question) + &element("dd", answer);
    let answers: String = conclusions(report).iter().map(answer).collect();
    if !answers.is_empty() {
        summary += &format!("<dl class=\"conclusions\">{answers}</dl>\n");
    }
    summary += &headlines(report);
    summary.extend(report.headline_notes().iter().map(|text| note(text)));
    if let Some(cleaning) = report.table("data.cleaning") {
        summary += &notice(
            "quality",
            "Data quality",
            cleaning.notes().iter().map(|text| report.portable(text)),
        );
    }
    match report.warnings() {
        warnings if warnings.is_empty() => summary + &note("No warning was raised."),
        warnings => summary + &notice("warning", "Warnings", warnings.into_iter()),
    }
}

/// The headline figures, under the book that each belongs to.
fn headlines(report: &ReportContents) -> String {
    let mut books: Vec<(String, String)> = Vec::new();
    for (headline, figure, unit) in report.headlines() {
        let figure = format_cell(Cell::Number(figure), unit);
        let is_provisional =
            report.table(headline.table).is_some_and(|it| it.provisional().is_some());
        let mark = if is_provisional { " (provisional)" } else { "" };
        let card =
            format!("<a href=\"#{}\"><b>{figure}</b>{}{mark}</a>", headline.table, headline.title);
        let book = report.book_of(&headline);
        match books.iter_mut().find(|(known, _)| *known == book) {
            Some((_, cards)) => *cards += &card,
            None => books.push((book, card)),
        }
    }
    let group = |(book, cards): &(String, String)| {
        let title = escaped(&format!("For {book}, in {}", report.currency));
        format!("<h4 class=\"book\">{title}</h4><div class=\"headlines\">{cards}</div>\n")
    };
    books.iter().map(group).collect()
}

fn notice(class: &str, title: &str, items: impl Iterator<Item = String>) -> String {
    match items.map(|item| element("li", &item)).collect::<String>() {
        items if items.is_empty() => items,
        items => {
            format!("<aside class=\"{class}\">{}<ul>{items}</ul></aside>\n", element("h4", title))
        }
    }
}

fn contents(chapters: &[Chapter]) -> String {
    let item = |(number, chapter): (usize, &Chapter)| {
        let links: Vec<_> =
            chapter.tables.iter().map(|name| format!("<a href=\"#{name}\">{name}</a>")).collect();
        let class = if chapter.is_annex { " class=\"annex\"" } else { "" };
        format!(
            "<li{class}><a href=\"#chapter-{number}\">{}</a><span>{}</span></li>\n",
            chapter.title,
            links.join(" ")
        )
    };
    format!(
        "<nav><h2>Contents</h2><ol>\n{}</ol>{PRINT_SWITCH}</nav>\n",
        (1..).zip(chapters).map(item).collect::<String>()
    )
}

fn results(report: &ReportContents, topic: Topic, leading: bool, gallery: &mut Gallery) -> Chapter {
    let is_shown = |entry: &&Entry| {
        entry.topic == topic && (entry.result.is_ok() || entry.failure().is_some())
    };
    let entries: Vec<_> =
        report.entries.iter().filter(is_shown).filter(|it| is_leading(it) == leading).collect();
    Chapter {
        title: if leading { topic.title().to_owned() } else { format!("Annex: {}", topic.title()) },
        is_annex: !leading,
        tables: entries.iter().map(|entry| entry.spec.name).collect(),
        body: entries.iter().map(|entry| article(report, entry, gallery)).collect(),
    }
}

fn article(report: &ReportContents, entry: &Entry, gallery: &mut Gallery) -> String {
    let body = match &entry.result {
        Ok(table) => {
            let notes: String =
                table.notes().iter().map(|text| note(&report.portable(text))).collect();
            let lead = table.lead().map(|lead| ("lead", lead.to_owned()));
            let provisional = table.provisional().map(|it| ("flag", format!("Provisional: {it}")));
            let paragraph = |(class, text): (&str, String)| {
                format!("<p class=\"{class}\">{}</p>\n", escaped(&report.portable(&text)))
            };
            let opening: String = lead.into_iter().chain(provisional).map(paragraph).collect();
            opening + &grid(table) + &notes + &gallery.of(table, is_leading(entry))
        }
        Err(error) => notice(
            "failure",
            "This result failed",
            [report.portable(&error.to_string())].into_iter(),
        ),
    };
    let (name, help) = (entry.spec.name, escaped(entry.spec.help.trim_end_matches('.')));
    format!("<article id=\"{name}\"><h3>{help} <code>{name}</code></h3>\n{body}</article>\n")
}

fn omissions(report: &ReportContents) -> String {
    let line = |(what, why): &(String, String)| {
        format!(
            "<tr><td>{}</td><td class=\"long\">{}</td></tr>\n",
            element("code", what),
            escaped(why)
        )
    };
    match report.omissions().iter().map(line).collect::<String>() {
        lines if lines.is_empty() => lines,
        lines => framed("<th>Result</th><th>What it needs</th>", &lines),
    }
}

fn assumptions(report: &ReportContents) -> String {
    let mut body = note(
        "Values in bold are stated in the study; the others are defaults. Rates are fractions.",
    );
    for section in report.assumptions.chunk_by(|a, b| a.section == b.section) {
        let mut lines = String::new();
        for setting in section {
            let key = setting.key.split_once('.').map_or(setting.key.as_str(), |(_, key)| key);
            let value = element(if setting.is_stated { "b" } else { "span" }, &setting.shown());
            let (key, help) = (element("code", key), escaped(setting.help));
            let class = if setting.is_stated { "" } else { " class=\"annex\"" };
            lines += &format!(
                "<tr{class}><td>{key}</td><td>{value}</td><td class=\"help\">{help}</td></tr>\n"
            );
        }
        let table = framed("<th>Setting</th><th>Value</th><th>Meaning</th>", &lines);
        body += &format!(
            "<article class=\"settings\"><h3>[{}]</h3>{table}</article>\n",
            section[0].section
        );
    }
    body
}

fn inputs(report: &ReportContents) -> String {
    let mut lines = String::new();
    for (name, hash) in &report.inputs {
        let (name, bytes) = (escaped(&name.name), grouped(hash.bytes as f64, 0));
        let hash = element("code", &hash.sha256);
        lines += &format!(
            "<tr><td class=\"long\">{name}</td><td class=\"n\">{bytes}</td><td>{hash}</td></tr>\n"
        );
    }
    let files = if lines.is_empty() {
        note("The study reads no file.")
    } else {
        framed("<th>File</th><th class=\"n\">Bytes</th><th>SHA-256</th>", &lines)
    };
    let text: Vec<_> = report.study_text.lines().map(escaped).collect();
    files
        + &folded(
            "The study file, as it was run, is folded here.",
            &format!("<pre>{}</pre>", text.join("\n")),
        )
}
