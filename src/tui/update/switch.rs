//! The settings that a table offers: a row's own, another grouping, another law.

use crate::base::error::{Result, bail};
use crate::base::settings::Value;
use crate::base::table::{Adoption, Switch, SwitchKind};
use crate::study::{Study, Topic};
use crate::tui::app::App;
use crate::tui::dialog::Picker;
use crate::tui::dialog::item::Item;
use crate::tui::dialog::reply::Action;
use crate::tui::sheet::adoption_in_words;

/// The back-test's tables that have a row for each group. The first shows a regrouping.
const GROUPED_BACKTESTS: [&str; 2] = ["backtest.summary", "backtest.amounts"];

impl App {
    /// A stale table still knows its choices, so that a key can be pressed again at once.
    pub fn switch(&self, kind: SwitchKind) -> Option<&Switch> {
        self.pane().sheet()?.table.switch(kind)
    }

    /// Whether the pane's tables have rows by segment.
    pub fn can_regroup(&self) -> bool {
        self.switch(SwitchKind::Regroup).is_some()
            || matches!(self.topic, Topic::Laws | Topic::Backtest | Topic::Shocks)
    }

    pub(super) fn adopt_row(&mut self) -> Result<()> {
        let sheet = self.settled_sheet()?;
        match sheet.row().and_then(|row| sheet.table.adoption(row)) {
            Some(settings) => self.adopt(settings),
            None => bail!("This row has no settings to adopt; the last line says when one has."),
        }
    }

    pub fn adopt(&mut self, settings: Adoption) -> Result<()> {
        self.session.change(adopted(self.study(), &settings)?);
        self.say(format!("Now {}; u undoes.", adoption_in_words(&settings)));
        Ok(())
    }

    pub(super) fn regroup(&mut self) -> Result<()> {
        let Some(section) = self.section_in_view().filter(|_| self.can_regroup()) else {
            bail!("This table has no other grouping; F counts its rows by a column.");
        };
        let switch = self.switch(SwitchKind::Regroup).cloned();
        let table = self.pane().table(self.topic, self.study()).map_or("", |table| table.name);
        if self.topic == Topic::Backtest && !GROUPED_BACKTESTS.contains(&table) {
            self.show_table(GROUPED_BACKTESTS[0])?;
        }
        let Some(switch) = switch else {
            return self.edit_in_place(&format!("{}.by", section.name));
        };
        let current = current_choice(&switch, self.study());
        let item = |(place, (name, _)): (usize, &(String, Adoption))| {
            Item::new(name, if Some(place) == current { "now" } else { "" })
        };
        let items = switch.choices.iter().enumerate().map(item).collect();
        let choose = move |names: Vec<String>| {
            let named = |name: &String| switch.choices.iter().find(|choice| choice.0 == *name);
            Action::Adopt(crossed(names.iter().filter_map(named).map(|choice| &choice.1)))
        };
        let picker = Picker::several("Regroup by", items, Vec::new(), choose);
        self.dialogs.push(picker.explained("Pick one, or tick several to cross them.").into());
        Ok(())
    }

    pub(super) fn next_law(&mut self) -> Result<()> {
        let Some(switch) = self.switch(SwitchKind::Law).filter(|it| it.choices.len() > 1) else {
            bail!("This table has no other law; [backtest.laws] names those of the back-test.");
        };
        let count = switch.choices.len();
        let next = (current_choice(switch, self.study()).unwrap_or(0) + 1) % count;
        let (name, settings) = switch.choices[next].clone();
        self.session.change(adopted(self.study(), &settings)?);
        self.say(format!("Law {} of {count}: {name}. L shows the next.", next + 1));
        Ok(())
    }
}

fn adopted(study: &Study, settings: &Adoption) -> Result<Study> {
    let mut study = study.clone();
    settings.iter().try_for_each(|(key, value)| study.set(key, value))?;
    Ok(study)
}

/// The choice that would change nothing.
fn current_choice(switch: &Switch, study: &Study) -> Option<usize> {
    switch.choices.iter().position(|(_, settings)| {
        adopted(study, settings).is_ok_and(|other| other.resolved() == study.resolved())
    })
}

/// The settings of several choices together. Lists for the same key are joined.
fn crossed<'a>(choices: impl Iterator<Item = &'a Adoption>) -> Adoption {
    let list = |text: &str| text.parse::<Value>().ok()?.as_array().cloned();
    let mut settings = Adoption::new();
    for (key, value) in choices.flatten() {
        let Some((_, earlier)) = settings.iter_mut().find(|(other, _)| other == key) else {
            settings.push((key.clone(), value.clone()));
            continue;
        };
        *earlier = match list(earlier).zip(list(value)) {
            Some((mut items, mut more)) => {
                more.retain(|item| !items.contains(item));
                items.append(&mut more);
                Value::Array(items).to_string()
            }
            None => value.clone(),
        };
    }
    settings
}
