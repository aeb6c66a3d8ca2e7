//! A law scaled by a factor, or read at shifted ages.

use super::rates::{Curve, Law, Rates};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Adjustment {
    pub factor: f64,
    /// The years added to an age or a duration before the law is read.
    pub shift: i32,
}

impl Adjustment {
    pub fn apply(self, law: &Law) -> Law {
        let shift = self.shift as isize * law.step.per_year() as isize;
        let rates = |rates: &Rates| {
            let len = rates.len().saturating_add_signed(-shift).max(1);
            let rate = |step: usize| rates.at(step.saturating_add_signed(shift));
            Rates::new((0..len).map(|step| Some((self.factor * rate(step)?).min(1.0))))
        };
        let curve = |(labels, curve): &(Vec<String>, Curve)| {
            let mut curve = curve.map(&rates);
            // Someone who is taken to be older was also older at issue.
            if let Curve::Select { by_issue_age, .. } = &mut curve {
                let last = by_issue_age.len() - 1;
                let shifted =
                    |age: usize| by_issue_age[age.saturating_add_signed(shift).min(last)].clone();
                *by_issue_age = (0..=last).map(shifted).collect();
            }
            (labels.clone(), curve)
        };
        Law { curves: law.curves.iter().map(curve).collect(), ..law.clone() }
    }
}
