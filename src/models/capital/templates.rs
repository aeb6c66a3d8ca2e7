//! The figures under their codes in the supervisor's forms (Implementing Regulation (EU) 2023/894).

use super::modules::{Charge, Module};
use super::solvency::Solvency;

/// One cell of a form.
pub struct TemplateCell {
    pub template: &'static str,
    pub row: &'static str,
    pub column: &'static str,
    /// What the cell holds, in words.
    pub item: String,
    pub value: Option<f64>,
}

#[derive(Clone, Copy)]
enum Entry {
    Of(Module),
    DiversificationIn(Module),
}

/// A form of charges, with its columns for the net and the gross ones.
struct ChargeForm {
    template: &'static str,
    net: &'static str,
    gross: &'static str,
    rows: &'static [(&'static str, Entry)],
}

const BASIC_SCR: ChargeForm = ChargeForm {
    template: "S.25.01",
    net: "C0030",
    gross: "C0040",
    rows: &[
        ("R0010", Entry::Of(Module::Market)),
        ("R0020", Entry::Of(Module::Default)),
        ("R0030", Entry::Of(Module::Life)),
        ("R0040", Entry::Of(Module::Health)),
        ("R0050", Entry::Of(Module::NonLife)),
        ("R0060", Entry::DiversificationIn(Module::Bscr)),
        ("R0100", Entry::Of(Module::Bscr)),
    ],
};

const MARKET: ChargeForm = ChargeForm {
    template: "S.26.01",
    net: "C0060",
    gross: "C0080",
    rows: &[
        ("R0100", Entry::Of(Module::Rate)),
        ("R0110", Entry::Of(Module::RateDown)),
        ("R0120", Entry::Of(Module::RateUp)),
        ("R0200", Entry::Of(Module::Equity)),
        ("R0210", Entry::Of(Module::EquityType1)),
        ("R0250", Entry::Of(Module::EquityType2)),
        ("R0300", Entry::Of(Module::Property)),
        ("R0400", Entry::Of(Module::Spread)),
        ("R0500", Entry::Of(Module::Concentration)),
        ("R0600", Entry::Of(Module::Currency)),
        ("R0700", Entry::DiversificationIn(Module::Market)),
        ("R0800", Entry::Of(Module::Market)),
    ],
};

const LIFE: ChargeForm = ChargeForm {
    template: "S.26.03",
    net: "C0060",
    gross: "C0080",
    rows: &[
        ("R0100", Entry::Of(Module::Mortality)),
        ("R0200", Entry::Of(Module::Longevity)),
        ("R0300", Entry::Of(Module::Disability)),
        ("R0400", Entry::Of(Module::Lapse)),
        ("R0410", Entry::Of(Module::LapseUp)),
        ("R0420", Entry::Of(Module::LapseDown)),
        ("R0430", Entry::Of(Module::LapseMass)),
        ("R0500", Entry::Of(Module::Expense)),
        ("R0600", Entry::Of(Module::Revision)),
        ("R0700", Entry::Of(Module::Catastrophe)),
        ("R0800", Entry::DiversificationIn(Module::Life)),
        ("R0900", Entry::Of(Module::Life)),
    ],
};

/// Every cell, whether it is known or not.
pub fn template_cells(solvency: &Solvency) -> Vec<TemplateCell> {
    let negative = |relief: Option<f64>| relief.map(|relief| 0.0 - relief);
    let requirement = [
        ("R0130", "operational", solvency.operational),
        ("R0140", "absorption by bonuses", negative(solvency.absorption)),
        ("R0150", "tax relief", negative(solvency.tax_relief)),
        ("R0220", "SCR", solvency.scr),
        ("R0460", "future bonuses", solvency.obligations.map(|all| all.discretionary)),
    ];
    let minimum = solvency.minimum;
    let minimum = [
        ("R0300", "linear MCR", minimum.map(|it| it.linear)),
        ("R0310", "SCR", solvency.scr),
        ("R0320", "MCR cap", minimum.map(|it| it.cap)),
        ("R0330", "MCR floor", minimum.map(|it| it.floor)),
        ("R0340", "combined MCR", minimum.map(|it| it.combined)),
        ("R0350", "absolute floor", minimum.map(|it| it.absolute_floor)),
        ("R0400", "MCR", minimum.map(|it| it.mcr)),
    ];
    let mut cells = BASIC_SCR.cells(solvency);
    cells.extend(one_column(BASIC_SCR.template, "C0100", &requirement));
    cells.extend(MARKET.cells(solvency));
    cells.extend(LIFE.cells(solvency));
    cells.extend(one_column("S.28.01", "C0070", &minimum));
    cells
}

fn one_column(
    template: &'static str,
    column: &'static str,
    rows: &[(&'static str, &str, Option<f64>)],
) -> Vec<TemplateCell> {
    let cell = |&(row, item, value): &(&'static str, &str, Option<f64>)| TemplateCell {
        template,
        row,
        column,
        item: item.to_owned(),
        value,
    };
    rows.iter().map(cell).collect()
}

impl ChargeForm {
    fn cells(&self, solvency: &Solvency) -> Vec<TemplateCell> {
        let mut cells = Vec::new();
        for &(row, entry) in self.rows {
            let (name, charge) = entry.read(solvency);
            let sides = [
                (self.net, "net", charge.map(|charge| charge.net)),
                (self.gross, "gross", charge.map(|charge| charge.gross)),
            ];
            cells.extend(sides.map(|(column, side, value)| TemplateCell {
                template: self.template,
                row,
                column,
                item: format!("{name}, {side}"),
                value,
            }));
        }
        cells
    }
}

impl Entry {
    fn read(self, solvency: &Solvency) -> (&'static str, Option<Charge>) {
        match self {
            Entry::Of(module) => (module.short_name(), charge_of(solvency, module)),
            Entry::DiversificationIn(module) => {
                ("diversification", diversification_in(solvency, module))
            }
        }
    }
}

fn charge_of(solvency: &Solvency, module: Module) -> Option<Charge> {
    if module == Module::Lapse { solvency.lapse } else { solvency.modules.charge_of(module) }
}

/// Against the rows of the form, which has one for lapses even if an internal model has three.
fn diversification_in(solvency: &Solvency, module: Module) -> Option<Charge> {
    let whole = solvency.modules.find(module).filter(|it| it.diversification().is_some())?;
    let rows = module.parts().iter().filter_map(|&part| charge_of(solvency, part));
    Some(rows.fold(whole.charge?, Charge::less))
}
