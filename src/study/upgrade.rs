//! A study in the newest format, with the same figures.

use super::Study;
use super::assumptions::assumptions;
use super::document::{with_comment, with_setting};
use super::format::{OldDefault, StudyFormat};
use crate::base::error::Result;
use crate::base::settings::Fields;

/// The study's own text, with each old default that it relies on written out and explained.
pub fn upgraded(study: &Study) -> Result<Study> {
    let mut text = with_setting(study.text(), "format", &StudyFormat::NEWEST.0.to_string())?;
    for old in relied_on(study) {
        text = with_setting(&text, old.key, old.value)?;
        let name = old.key.rsplit('.').next().unwrap_or_default();
        let comment = format!("{name}: the default of format 1. Without it, {}.", old.instead);
        text = with_comment(&text, old.key, &comment)?;
    }
    study.with_text(&text)
}

fn relied_on(study: &Study) -> Vec<&'static OldDefault> {
    let stated: Fields = study.text().parse().unwrap_or_default();
    let is_used = |section| study.has(section) || fitted_sections(study).contains(&section);
    let old_defaults = study.format().old_defaults().iter();
    old_defaults.filter(|old| is_used(old.section()) && !old.is_stated_in(&stated)).collect()
}

/// A law that is "fitted" is so by its section's defaults, even if the study lacks that section.
fn fitted_sections(study: &Study) -> Vec<&'static str> {
    let settings = assumptions(study);
    let tests_deaths =
        settings.iter().any(|it| it.key == "backtest.decrement" && it.shown() == "death");
    let fitted = settings.iter().filter(|it| it.texts().any(|text| text == "fitted"));
    fitted
        .map(|setting| match setting.key.as_str() {
            key if key.contains("mortality") || key.ends_with("table") => "mortality",
            _ if setting.section == "backtest" && tests_deaths => "mortality",
            _ => "lapse",
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Files;
    use crate::study::assumptions::Assumption;
    use crate::study::format::OLD_DEFAULTS;

    fn study(text: &str) -> Study {
        Study::from_text(text, Files::default()).unwrap()
    }

    fn with_every_section(format: u32) -> Study {
        let mut sections: Vec<_> = OLD_DEFAULTS.iter().map(OldDefault::section).collect();
        sections.sort_unstable();
        sections.dedup();
        study(&format!("format = {format}\n[{}]\n", sections.join("]\n[")))
    }

    #[test]
    fn the_formats_differ_by_the_old_defaults_and_by_nothing_else() {
        let [old, new] = [1, 2].map(|format| assumptions(&with_every_section(format)));
        let differs =
            |old: &&Assumption| !new.iter().any(|it| it.key == old.key && it.value == old.value);
        let mut differing: Vec<_> = old.iter().filter(differs).map(|it| it.key.as_str()).collect();
        let mut listed: Vec<_> = OLD_DEFAULTS.iter().map(|old| old.key).collect();
        differing.sort_unstable();
        listed.sort_unstable();
        assert_eq!(differing, listed);
    }

    #[test]
    fn an_upgrade_changes_no_setting_and_a_second_one_nothing() {
        let old = with_every_section(1);
        let new = upgraded(&old).unwrap();
        assert_eq!((new.format(), new.resolved()), (StudyFormat::NEWEST, old.resolved()));
        assert_eq!(upgraded(&new).unwrap().text(), new.text());
    }

    #[test]
    fn an_upgrade_explains_itself_however_the_section_is_written() {
        for section in
            ["[capital]\nsurplus = 1", "capital = { surplus = 1 }", "capital.surplus = 1"]
        {
            let old = study(&format!("format = 1  # signed\n# Audited\n{section}\n"));
            let new = upgraded(&old).unwrap();
            assert_eq!(new.resolved(), old.resolved());
            for kept in ["format = 2  # signed\n", "# Audited\n", "\n# partials: the default of"] {
                assert!(new.text().contains(kept), "{kept:?} is not in:\n{}", new.text());
            }
        }
    }

    #[test]
    fn a_stated_setting_is_left_alone() {
        let new = upgraded(&study("format = 1\n[capital]\npartials = true\n")).unwrap();
        assert!(!new.text().contains("# partials"));
    }
}
