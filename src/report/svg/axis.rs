//! From numbers to places on a picture, with round ticks in the numbers' unit.

use crate::base::table::Unit;
use crate::base::table::query::round_step;
use crate::base::text::grouped;

const TICKS: f64 = 6.0;

#[derive(Clone, Copy, Debug)]
pub struct Axis {
    low: f64,
    high: f64,
    step: f64,
    unit: Unit,
    /// Where `low` and `high` are drawn.
    places: (f64, f64),
}

impl Axis {
    /// Just covers the values. `None` if none is finite, or if they are too far apart to draw.
    pub fn over(
        values: impl IntoIterator<Item = f64>,
        unit: Unit,
        places: (f64, f64),
    ) -> Option<Axis> {
        let finite = values.into_iter().filter(|value| value.is_finite());
        let (mut low, mut high) =
            finite.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
        let size = low.abs().max(high.abs());
        if high - low <= (1e-9 * size).max(1e-200) {
            let margin = if size < 1e-100 || unit == Unit::Index { 1.0 } else { 0.1 * size };
            low = if low == 0.0 { 0.0 } else { low - margin };
            high += margin;
        }
        let step = round_step((high - low) / TICKS);
        let step = if unit == Unit::Index && high - low >= 1.0 { step.max(1.0) } else { step };
        (size < 1e300).then_some(Axis { low, high, step, unit, places })
    }

    /// Widened to end on ticks.
    pub fn rounded(self) -> Axis {
        let low = (self.low / self.step + 1e-9).floor();
        let high = (self.high / self.step - 1e-9).ceil();
        Axis { low: low * self.step, high: high * self.step, ..self }
    }

    /// Widened to zero, unless that would flatten the values.
    pub fn near_zero(self) -> Axis {
        let is_near = self.low > 0.0 && self.low < 0.5 * self.high;
        is_near
            .then(|| Axis::over([0.0, self.high], self.unit, self.places))
            .flatten()
            .unwrap_or(self)
    }

    /// Values beyond the axis are at its end.
    pub fn place(&self, value: f64) -> f64 {
        let share = ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0);
        self.places.0 + share * (self.places.1 - self.places.0)
    }

    pub fn covers(&self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    /// The place and the label of each tick.
    pub fn ticks(&self) -> Vec<(f64, String)> {
        let first = (self.low / self.step - 1e-9).ceil() as i64;
        let last = (self.high / self.step + 1e-9).floor() as i64;
        (first..=last)
            .map(|count| count as f64 * self.step)
            .map(|tick| (self.place(tick), self.label(tick)))
            .collect()
    }

    fn label(&self, tick: f64) -> String {
        let (scale, suffix) = match (self.unit, self.low.abs().max(self.high.abs())) {
            _ if tick == 0.0 => return if self.unit == Unit::Rate { "0%" } else { "0" }.to_owned(),
            (_, 1e15.. | ..1e-6) => return format!("{tick:.1e}"),
            (Unit::Rate, _) => (0.01, "%"),
            (Unit::Index, _) => (1.0, ""),
            (_, 2e9..) => (1e9, "bn"),
            (_, 2e6..) => (1e6, "M"),
            (_, 1e4..) => (1e3, "k"),
            _ => (1.0, ""),
        };
        let decimals = (-(self.step / scale).log10() - 1e-9).ceil().clamp(0.0, 12.0) as usize;
        // Years are not grouped, whatever the unit of their column.
        let text = grouped(tick / scale, decimals);
        if scale == 1.0 { text.replace(',', "") } else { text + suffix }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(values: [f64; 2], unit: Unit) -> Vec<String> {
        Axis::over(values, unit, (0.0, 1.0))
            .unwrap()
            .rounded()
            .ticks()
            .into_iter()
            .map(|(_, label)| label)
            .collect()
    }

    #[test]
    fn ticks_are_round_and_carry_their_unit() {
        assert_eq!(labels([0.0, 0.019], Unit::Rate), ["0%", "0.5%", "1.0%", "1.5%", "2.0%"]);
        assert_eq!(labels([-3e6, 11e6], Unit::Amount), ["-5M", "0", "5M", "10M", "15M"]);
        assert_eq!(labels([2010.0, 2012.0], Unit::Index), ["2010", "2011", "2012"]);
    }

    #[test]
    fn one_value_has_room_and_none_has_no_axis() {
        assert_eq!(
            Axis::over([7.0, f64::NAN], Unit::Index, (0.0, 100.0)).unwrap().place(7.0),
            50.0
        );
        assert!(Axis::over([f64::NAN, f64::INFINITY], Unit::Rate, (0.0, 1.0)).is_none());
    }
}
