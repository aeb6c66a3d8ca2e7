//! The note as one web page, laid out for A4.

use super::language::{Language, say};
use super::review::Review;
use crate::report::contents::ReportContents;
use crate::report::markup::{POLICY, element, escaped};
use crate::study::manifest::VERSION;

const LONGEST_SUBJECT: usize = 160;
/// A note with more rows, caveats and long labels than this is printed smaller, to keep to its
/// pages.
const MOST_ROOMY_LINES: usize = 55;
const STYLE: &str = include_str!("style.css");

/// What the note is written from. It cannot do without the first.
pub const TABLES: [&str; 9] = [
    "backtest.verdict",
    "data.findings",
    "backtest.summary",
    "backtest.drift",
    "backtest.gap",
    "backtest.spikes",
    "backtest.remedies",
    "shocks.result",
    "capital.summary",
];

/// The note's own conclusions, for the full report to open with. None without a verdict.
pub fn conclusions(report: &ReportContents) -> Vec<(&'static str, String)> {
    Review::of(report, Language::English).map(|review| review.conclusions()).unwrap_or_default()
}

pub fn page(report: &ReportContents, language: Language) -> Option<String> {
    let review = Review::of(report, language)?;
    let law = review.kind_of_law();
    let title = escaped(&say!(language, "Review of the {law}", "Revue de la {law}"));
    let period = review.period();
    let (study, currency) = (language.label(&report.title), &report.currency);
    let subtitle = say!(
        language,
        "Note to the committee · back-test over {period} · {study} · amounts in {currency} · \
         lapselab {VERSION}",
        "Note au comité · contrôle a posteriori sur {period} · {study} · montants en {currency} · \
         lapselab {VERSION}"
    );
    let subject = report.subject().map(|it| it.chars().take(LONGEST_SUBJECT).collect::<String>());
    let subject = subject.map(|subject| element("p", &subject)).unwrap_or_default();
    let answer =
        |(question, answer): &(&str, String)| element("dt", question) + &element("dd", answer);
    let answers: String = review.conclusions().iter().map(answer).collect();
    let chapters = [
        (
            say!(language, "Is the law still right?", "La loi est-elle toujours juste ?"),
            review.laws_chapter(),
        ),
        (
            say!(language, "Can the data be trusted?", "Les données sont-elles fiables ?"),
            review.data_chapter(),
        ),
        (
            say!(language, "Where is the gap, and why?", "Où est l’écart, et pourquoi ?"),
            review.causes_chapter(),
        ),
        (
            say!(language, "Should another law replace it?", "Faut-il changer de loi ?"),
            review.proposal_chapter(),
        ),
        (
            say!(language, "What would the change cost?", "Que coûterait le changement ?"),
            review.cost_chapter(),
        ),
        (say!(language, "Solvency and shocks", "Solvabilité et chocs"), review.capital_chapter()),
        (say!(language, "Caveats", "Réserves"), review.caveats_chapter()),
        (
            say!(language, "Fingerprints of the sources", "Empreintes des sources"),
            review.hashes_chapter(),
        ),
    ];
    let section = |(number, (title, body)): (usize, &(String, String))| {
        format!("<section><h2><span>{number}</span>{}</h2>\n{body}</section>\n", escaped(title))
    };
    let sections: String =
        (1..).zip(chapters.iter().filter(|(_, body)| !body.is_empty())).map(section).collect();
    let lines: usize = ["<tr", "<li>", "…"].map(|mark| sections.matches(mark).count()).iter().sum();
    let class = if lines > MOST_ROOMY_LINES { " class=\"dense\"" } else { "" };
    Some(format!(
        "<!DOCTYPE html>\n<html lang=\"{}\"{class}><head><meta charset=\"utf-8\">\n<meta \
         name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<meta \
         http-equiv=\"Content-Security-Policy\" \
         content=\"{POLICY}\">\n<title>{title}</title>\n<style>\n{STYLE}</style></head>\n<body>\n<header><h1>{title}</h1>{subject}{}</header>\n<dl>{answers}</dl>\n{sections}</body></html>\n",
        language.code(),
        element("p", &subtitle)
    ))
}
