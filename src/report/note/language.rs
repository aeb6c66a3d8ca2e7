//! The note's two languages, and how each writes numbers, dates and names.

use crate::base::calendar::Date;
use crate::base::table::{Cell, Table};
use crate::base::text::grouped;

/// A longer label from the data is cut, so that the note keeps to its pages.
const LONGEST_LABEL: usize = 40;
/// The same for several labels together. Each keeps enough to be told from its like.
const LONGEST_LABELS: usize = 56;
const MOST_LABELS: usize = 5;
const NO_BREAK: char = '\u{a0}';

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Language {
    #[default]
    #[value(name = "en")]
    English,
    #[value(name = "fr")]
    French,
}

/// Formats the English or the French text. Both name their arguments inline.
macro_rules! say {
    ($language:expr, $english:literal, $french:literal $(,)?) => {
        match $language {
            $crate::report::note::language::Language::English => format!($english),
            $crate::report::note::language::Language::French => {
                $crate::report::note::language::with_french_spaces(&format!($french))
            }
        }
    };
}
pub(super) use say;

/// No line may break before a colon or a semicolon, or inside quotation marks.
pub fn with_french_spaces(text: &str) -> String {
    [" :", " ;", " ?", " »", "« "]
        .iter()
        .fold(text.to_owned(), |text, pair| text.replace(pair, &pair.replace(' ', "\u{a0}")))
}

impl Language {
    pub fn code(self) -> &'static str {
        self.pick("en", "fr")
    }

    pub fn pick<'a>(self, english: &'a str, french: &'a str) -> &'a str {
        match self {
            Language::English => english,
            Language::French => french,
        }
    }

    /// A number that was written the English way.
    pub fn respelt(self, number: &str) -> String {
        let number = number.replace('-', "−");
        match self {
            Language::English => number,
            Language::French => {
                number.replace(',', "\u{a0}").replace('.', ",").replace('%', "\u{a0}%")
            }
        }
    }

    pub fn number(self, number: f64, decimals: usize) -> String {
        self.respelt(&grouped(number, decimals))
    }

    pub fn signed(self, number: f64, decimals: usize) -> String {
        let text = self.number(number, decimals);
        let is_zero = !text.contains(|digit| matches!(digit, '1'..='9'));
        if number > 0.0 && !is_zero { format!("+{text}") } else { text }
    }

    pub fn percent(self, ratio: f64) -> String {
        self.respelt(&format!("{}%", grouped(100.0 * ratio, 1)))
    }

    pub fn points(self, change: f64) -> String {
        let unit =
            if self == Language::French && change.abs() < 0.0195 { "point" } else { "points" };
        format!("{}{NO_BREAK}{unit}", self.signed(100.0 * change, 1))
    }

    pub fn money(self, number: &str, currency: &str) -> String {
        format!("{number}{NO_BREAK}{currency}")
    }

    pub fn range(self, low: &str, high: &str) -> String {
        say!(self, "{low} to {high}", "{low} à {high}")
    }

    /// From `2024-03`, as the tables write it.
    pub fn month(self, month: &str) -> String {
        let parts =
            month.split_once('-').and_then(|(year, month)| Some((year, month.parse().ok()?)));
        parts.map_or(month.to_owned(), |(year, month)| format!("{} {year}", self.month_name(month)))
    }

    fn month_name(self, month: u32) -> &'static str {
        let names = self.pick(
            "January February March April May June July August September October November December",
            "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
        );
        names.split(' ').nth((month as usize).wrapping_sub(1)).unwrap_or_default()
    }

    pub fn date(self, date: Date) -> String {
        let (year, month, day) = date.parts();
        let ordinal = if day == 1 { self.pick("", "er") } else { "" };
        format!("{day}{ordinal}{NO_BREAK}{} {year}", self.month_name(month))
    }

    /// The days between two date columns, as whole years if they are: `2023–2025`.
    pub fn period(self, table: &Table, row: usize, [from, to]: [&str; 2]) -> Option<String> {
        let (Cell::Date(from), Cell::Date(to)) = (table.cell(row, from), table.cell(row, to))
        else {
            return None;
        };
        let (first, last) = (from.year(), to.year());
        if (from, to) == (Date::first_of(first), Date::last_of(last)) {
            return Some(if first == last {
                first.to_string()
            } else {
                format!("{first}–{last}")
            });
        }
        let (from, to) = (self.date(from), self.date(to));
        Some(say!(self, "{from} to {to}", "la période du {from} au {to}"))
    }

    pub fn quoted(self, label: &str) -> String {
        let label = self.label(label);
        say!(self, "“{label}”", "« {label} »")
    }

    /// A label from the data, or one of the few that the tables make up.
    pub fn label(self, label: &str) -> String {
        match label {
            "" | "(empty)" => self.pick("(empty)", "(vide)").to_owned(),
            "(thin levels)" => self.pick("(small groups)", "(petits groupes)").to_owned(),
            label => self.band(label).unwrap_or_else(|| shortened(label, LONGEST_LABEL)),
        }
    }

    /// A band of numbers or dates, such as `0.5 to <20000`.
    fn band(self, label: &str) -> Option<String> {
        let limit = |limit: &str| match limit.parse::<f64>() {
            // Four digits may be a year.
            Ok(number) if number.abs() >= 1e4 && number.fract() == 0.0 => {
                Some(self.number(number, 0))
            }
            Ok(_) => Some(self.respelt(limit)),
            Err(_) => {
                limit.chars().all(|it| it.is_ascii_digit() || it == '-').then(|| limit.into())
            }
        };
        let band = match (label.strip_prefix('<'), label.strip_prefix(">=")) {
            (Some(high), _) => format!("<{}", limit(high)?),
            (_, Some(low)) => format!("≥{}", limit(low)?),
            _ => {
                let (low, high) = label.split_once(" to <")?;
                self.range(&limit(low)?, &format!("<{}", limit(high)?))
            }
        };
        Some(shortened(&band, LONGEST_LABEL))
    }

    /// The labels of a segment.
    pub fn labels(self, labels: impl Iterator<Item = String>) -> String {
        sharing_a_line(labels.map(|label| self.label(&label)).collect()).join(", ")
    }

    /// Variables within a sentence. French quotes the extract's own, which may not be French.
    pub fn variables<'a>(self, names: impl Iterator<Item = &'a str> + Clone) -> String {
        let words = sharing_a_line(names.clone().map(|name| self.variable(name)).collect());
        let quoted = |(name, words): (&str, String)| match self {
            Language::French if self.variable(name) == Language::English.variable(name) => {
                self.quoted(&words)
            }
            _ => words,
        };
        self.list(&names.zip(words).map(quoted).collect::<Vec<_>>())
    }

    /// A variable, in words. A column of the extract keeps its name.
    pub fn variable(self, name: &str) -> String {
        match name {
            "duration" => self.pick("duration", "ancienneté").to_owned(),
            "age" => self.pick("age reached", "âge atteint").to_owned(),
            "year" => self.pick("calendar year", "année civile").to_owned(),
            "quarter" => self.pick("quarter", "trimestre").to_owned(),
            "month" => self.pick("month", "mois").to_owned(),
            "issue_year" => self.pick("year of issue", "année de souscription").to_owned(),
            "issue_age" => self.pick("age at issue", "âge à la souscription").to_owned(),
            name => self.label(&name.replace('_', " ")),
        }
    }

    /// `a, b and c`.
    pub fn list(self, items: &[String]) -> String {
        match items {
            [] => String::new(),
            [only] => only.clone(),
            [first @ .., last] => format!("{} {} {last}", first.join(", "), self.pick("and", "et")),
        }
    }
}

/// Cut in the middle, since labels that are alike often differ at their end.
fn shortened(label: &str, most: usize) -> String {
    let letters: Vec<char> = label.chars().collect();
    if letters.len() <= most {
        return label.to_owned();
    }
    let end = most / 3;
    letters[..most - end - 1].iter().chain(&['…']).chain(&letters[letters.len() - end..]).collect()
}

/// The longest labels are cut until all fit.
fn sharing_a_line(mut labels: Vec<String>) -> Vec<String> {
    if labels.len() > MOST_LABELS {
        labels.truncate(MOST_LABELS);
        labels.push("…".to_owned());
    }
    let length = |most: usize| labels.iter().map(|it| it.chars().count().min(most)).sum::<usize>();
    let most = (1..=LONGEST_LABEL).rfind(|&most| length(most) <= LONGEST_LABELS).unwrap_or(1);
    labels.iter().map(|label| shortened(label, most)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn french_numbers_and_dates() {
        let plain = |text: String| text.replace(NO_BREAK, " ");
        let french = Language::French;
        assert_eq!(plain(french.number(-1_234_567.84, 1)), "−1 234 567,8");
        assert_eq!(plain(french.percent(1.2346)), "123,5 %");
        assert_eq!(plain(french.points(0.0123)), "+1,2 point");
        assert_eq!(plain(french.date(Date::first_of(2023))), "1er janvier 2023");
        assert_eq!(french.month("2024-08"), "août 2024");
        assert_eq!(Language::English.signed(0.004, 1), "0.0");
        assert_eq!(plain(french.label("0.5 to <20000")), "0,5 à <20 000");
        assert_eq!(french.label(">=2019-01-01"), "≥2019-01-01");
        assert_eq!(
            plain(french.variables(["duration", "sex"].into_iter())),
            "ancienneté et « sex »"
        );
    }

    #[test]
    fn long_labels_share_a_line_and_keep_their_ends() {
        let labels = ["F".to_owned(), "a".repeat(90) + "1", "b".repeat(90) + "2"];
        let name = Language::English.labels(labels.into_iter());
        assert!(name.chars().count() <= LONGEST_LABELS + 4, "{name}");
        assert!(name.starts_with("F, aaa") && name.contains("a1, bbb") && name.ends_with("b2"));
    }
}
