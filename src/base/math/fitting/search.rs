//! The maximum of a function of one variable that may have several peaks.

const GOLDEN_SHARE: f64 = 0.381_966_011_250_105;
const MOST_REFINEMENTS: usize = 60;

#[derive(Clone, Copy)]
struct Point {
    x: f64,
    height: f64,
}

/// Scans `intervals` equal intervals from `from` to `to`, then refines every peak to within
/// `tolerance`. A bound is a valid answer. `height` gives `None` where it cannot be computed, and
/// so does the search if that is everywhere.
pub fn highest_point(
    [from, to]: [f64; 2],
    intervals: usize,
    tolerance: f64,
    mut height: impl FnMut(f64) -> Option<f64>,
) -> Option<f64> {
    let mut point = |x| Point {
        x,
        height: height(x).filter(|height| !height.is_nan()).unwrap_or(f64::NEG_INFINITY),
    };
    let grid: Vec<Point> = (0..=intervals)
        .map(|place| point(from + (to - from) * place as f64 / intervals as f64))
        .collect();
    let around =
        |place: usize| [grid[place.saturating_sub(1)], grid[place], grid[intervals.min(place + 1)]];
    let is_peak = |[before, middle, after]: &[Point; 3]| {
        middle.height.is_finite() && middle.height >= before.height.max(after.height)
    };
    let peaks = (0..=intervals)
        .map(around)
        .filter(is_peak)
        .map(|bracket| refined(bracket, tolerance, &mut point));
    peaks.max_by(|a, b| a.height.total_cmp(&b.height)).map(|peak| peak.x)
}

/// Narrows a bracket with parabolas, and with golden sections where those do not halve it.
fn refined(
    [mut a, mut best, mut b]: [Point; 3],
    tolerance: f64,
    point: &mut impl FnMut(f64) -> Point,
) -> Point {
    let mut earlier_widths = [f64::INFINITY; 2];
    for _ in 0..MOST_REFINEMENTS {
        let to_a = a.x - best.x;
        let to_b = b.x - best.x;
        let wider = if to_a.abs() > to_b.abs() { to_a } else { to_b };
        if wider.abs() <= tolerance {
            break;
        }
        let fall_a = best.height - a.height;
        let fall_b = best.height - b.height;
        let vertex =
            0.5 * (to_a * to_a * fall_b - to_b * to_b * fall_a) / (to_a * fall_b - to_b * fall_a);
        let width = (b.x - a.x).abs();
        let shift = if to_a == 0.0 || to_b == 0.0 || vertex.abs() < 0.5 * tolerance {
            0.5 * tolerance * wider.signum()
        } else if vertex.is_finite() && width < 0.5 * earlier_widths[0] {
            vertex
        } else {
            GOLDEN_SHARE * wider
        };
        earlier_widths = [earlier_widths[1], width];
        let trial = point(best.x + shift);
        let (near, far) = if shift * to_a > 0.0 { (&mut a, &mut b) } else { (&mut b, &mut a) };
        if trial.height > best.height {
            *far = std::mem::replace(&mut best, trial);
        } else {
            *near = trial;
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_higher_of_two_peaks_even_if_the_grid_prefers_the_other() {
        let bumps =
            |x: f64| Some((-(x - 2.0).powi(2)).exp().max(1.1 * (-3.0 * (x - 7.4).powi(2)).exp()));
        assert!((highest_point([10.0, 0.0], 10, 1e-4, bumps).unwrap() - 7.4).abs() < 1e-4);
    }

    #[test]
    fn a_bound_is_an_answer_and_a_peak_beside_it_is_found() {
        assert_eq!(highest_point([0.0, 10.0], 10, 1e-4, Some), Some(10.0));
        assert!(
            (highest_point([0.0, 10.0], 10, 1e-4, |x| Some(-(x - 0.2).powi(2))).unwrap() - 0.2)
                .abs()
                < 1e-4
        );
        assert_eq!(highest_point([0.0, 10.0], 10, 1e-4, |_| None), None);
    }
}
