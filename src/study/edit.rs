//! Editing sections as text, and saving the study.

use toml_edit::DocumentMut;

use super::Study;
use crate::base::error::{Error, Result};

/// Some sections of a study as the user wrote them, comments included, and the text around them.
pub struct Excerpt {
    before: String,
    pub text: String,
    after: String,
}

impl Excerpt {
    /// The whole study stands for sections that are not written under headers of their own.
    pub fn of(study: &Study, sections: &[&str]) -> Excerpt {
        let blocks = blocks(study.text());
        let top: DocumentMut =
            blocks.first().and_then(|(_, text)| text.parse().ok()).unwrap_or_default();
        let mut excerpt =
            Excerpt { before: String::new(), text: String::new(), after: String::new() };
        if sections.iter().any(|section| top.contains_key(section)) {
            return Excerpt { text: study.text().to_owned(), ..excerpt };
        }
        for (section, text) in &blocks {
            match sections.contains(&section.as_str()) {
                true => excerpt.text += text,
                false if excerpt.text.is_empty() => excerpt.before += text,
                false => excerpt.after += text,
            }
        }
        if excerpt.text.is_empty() && !excerpt.before.ends_with("\n\n") {
            excerpt.before.push('\n');
        }
        excerpt.text.truncate(excerpt.text.trim_end().len());
        excerpt
    }

    /// The study with `edited` in place of the excerpt. An error's line counts from the start of
    /// `edited`.
    pub fn applied(&self, study: &Study, edited: &str) -> Result<Study> {
        let first = edited
            .lines()
            .enumerate()
            .find(|(_, line)| !line.trim().is_empty() && !is_comment(line));
        if let Some((place, _)) =
            first.filter(|(_, line)| !self.before.is_empty() && !line.trim().starts_with('['))
        {
            let error = Error::new("a setting goes under the [header] of its section");
            return Err(error.at_study_line(Some(place + 1)));
        }
        let gap = if self.after.is_empty() { "\n" } else { "\n\n" };
        study
            .with_text(&format!("{}{}{gap}{}", self.before, edited.trim_end(), self.after))
            .map_err(|error| {
                let line = error
                    .study_line()
                    .and_then(|line| line.checked_sub(self.before.lines().count()));
                error.at_study_line(line.filter(|line| (1..=edited.lines().count()).contains(line)))
            })
    }
}

fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with('#')
}

/// The text cut before each header and the comments just above it, each piece with its section's
/// name.
fn blocks(text: &str) -> Vec<(String, String)> {
    let mut blocks = Vec::new();
    let (mut section, mut block) = (String::new(), String::new());
    for line in text.lines() {
        // A bracket also starts a line inside a long array or string, but then what comes before is
        // unfinished.
        let starts_block =
            line.trim_start().starts_with('[') && block.parse::<DocumentMut>().is_ok();
        if let Some(header) = starts_block.then(|| line.parse::<DocumentMut>().ok()).flatten() {
            let above = block
                .lines()
                .rev()
                .take_while(|line| is_comment(line))
                .map(|line| line.len() + 1)
                .sum::<usize>();
            let next = block.split_off(block.len() - above);
            let name = header.iter().next().map(|(name, _)| name.to_owned()).unwrap_or_default();
            blocks
                .push((std::mem::replace(&mut section, name), std::mem::replace(&mut block, next)));
        }
        block += line;
        block.push('\n');
    }
    blocks.push((section, block));
    blocks
}

#[cfg(test)]
mod tests {

    use super::*;
    use crate::study::Files;

    const STUDY: &str = "format = 1\n\n# The book\n[extract]\npath = \"book.csv\"  # June\n\n\
        # By network\n[lapse]\nby = [\n\"network\",\n]\n\n[backtest]\nlaw = \"old.csv\"\n\n[runoff]\npoints = \"extract\"\n";

    fn study(files: Files) -> Study {
        Study::from_text(STUDY, files).unwrap()
    }

    #[test]
    fn an_excerpt_has_its_comments_and_goes_back_unchanged() {
        let study = study(Files::default());
        let excerpt = Excerpt::of(&study, &["lapse", "mortality"]);
        assert_eq!(excerpt.text, "# By network\n[lapse]\nby = [\n\"network\",\n]");
        assert_eq!(excerpt.applied(&study, &excerpt.text).unwrap().text(), STUDY);
    }

    #[test]
    fn errors_have_their_line_in_the_excerpt() {
        let study = study(Files::default());
        let line =
            |text| Excerpt::of(&study, &["lapse"]).applied(&study, text).unwrap_err().study_line();
        assert_eq!(line("[lapse]\n\nbye = 1"), Some(3));
        assert_eq!(
            line("# No header, so it would fall into [extract]\nwhere = \"x = 1\""),
            Some(2)
        );
    }
}
