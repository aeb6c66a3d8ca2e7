//! The steps from a bare extract to a solvency ratio, and which of them a study still lacks.

use super::lookup::value_of;
use crate::study::Study;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Reserve,
    /// The run-off of the extract's contracts.
    Runoff,
    /// The run-off of a file of model points, for a study that has no extract.
    Points,
    Curve,
    Assets,
    Capital,
}

/// The steps that lead to a section's tables.
pub struct Route {
    pub goal: &'static str,
    pub steps: Vec<Step>,
    pub next: Step,
}

impl Route {
    /// `None` if the section is off the way, or if no step is left.
    pub fn to(section: &str, study: &Study) -> Option<Route> {
        let (goal, after_runoff): (_, &[Step]) = match section {
            "runoff" => ("the value of the book", &[]),
            "alm" => ("an ALM run", &[Step::Curve, Step::Assets]),
            "capital" => ("a solvency ratio", &[Step::Curve, Step::Assets, Step::Capital]),
            _ => return None,
        };
        let runoff: &[Step] = match value_of(study, "runoff.points") {
            _ if section != "runoff" && value_of(study, "alm.liabilities").is_some() => &[],
            None if study.has("extract") => &[Step::Reserve, Step::Runoff],
            Some(_) if projects_extract(study) => &[Step::Reserve, Step::Runoff],
            _ => &[Step::Points],
        };
        let steps = [runoff, after_runoff].concat();
        let next = *steps.iter().find(|step| !step.is_done(study))?;
        Some(Route { goal, steps, next })
    }
}

pub fn projects_extract(study: &Study) -> bool {
    value_of(study, "runoff.points").and_then(|points| points.as_str()) == Some("extract")
}

impl Step {
    /// The setting or the section that the step gives.
    pub fn key(self) -> &'static str {
        match self {
            Step::Reserve => "extract.columns.reserve",
            Step::Runoff | Step::Points => "runoff.points",
            Step::Curve => "scenarios.curve",
            Step::Assets => "alm.assets",
            Step::Capital => "capital",
        }
    }

    pub fn is_done(self, study: &Study) -> bool {
        match self {
            // Scenarios may also come from a flat rate, or from another generator's file.
            Step::Curve => study.has("scenarios"),
            _ => value_of(study, self.key()).is_some(),
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Step::Reserve => "Each contract's reserve",
            Step::Runoff => "The run-off of the contracts in force",
            Step::Points => "The model points",
            Step::Curve => "The yield curve",
            Step::Assets => "The fund's assets",
            Step::Capital => "The capital requirement",
        }
    }

    pub fn why(self) -> &'static str {
        match self {
            Step::Reserve => {
                "The projection starts from the reserve of each contract in force. If no column \
                 holds it, :set runoff.points=FILE projects a file of model points instead."
            }
            Step::Runoff => {
                "The contracts are grouped into model points, and projected on the study's own \
                 lapse law."
            }
            Step::Points => "With no extract, the projection starts from a file of model points.",
            Step::Curve => "The economic scenarios start from risk-free rates by maturity.",
            Step::Assets => "The assets that back the reserves: a file with one line for each.",
            Step::Capital => {
                "The standard formula runs the model under each shock. The ratio is provisional \
                 while it rests on defaults, which capital.basis lists."
            }
        }
    }

    /// A setting to ask for once the step is done, since the result means little at its default,
    /// and the question.
    pub fn follow_up(self) -> Option<(&'static str, &'static str)> {
        match self {
            Step::Runoff => Some((
                "runoff.margin",
                "The insurer's yearly margin on the reserves, such as 0.7%. Empty leaves it at 0, \
                 and the book is then worth nothing.",
            )),
            Step::Assets => Some((
                "alm.margin",
                "The yearly margin that the insurer aims to keep from the fund's income, such as \
                 0.7%. Empty leaves it at 0, and own funds may then be negative.",
            )),
            Step::Capital => Some((
                "capital.surplus",
                "The own funds held outside the fund, as an amount. Empty leaves them at 0, and \
                 only future profits then cover the SCR.",
            )),
            Step::Reserve | Step::Points | Step::Curve => None,
        }
    }

    /// What Enter does.
    pub fn action(self) -> &'static str {
        match self {
            Step::Reserve => "picks the column that holds it",
            Step::Runoff => "chooses the mortality, and projects",
            Step::Points | Step::Assets => "names your own file",
            Step::Curve => "names your own file, or takes a flat rate",
            Step::Capital => "adds [capital]",
        }
    }
}
