//! The maximum of a smooth function of two variables that is dear to compute.

const MOST_STEPS: usize = 30;
/// The distance at which differences are taken. The variables are logarithms, or of that scale.
const PROBE: f64 = 0.05;
const LONGEST_STEP: f64 = 3.0;
/// The heights are log likelihoods, in which this is nothing.
const LEAST_GAIN: f64 = 2e-3;

type Point = [f64; 2];

/// Climbs from the highest of `starts` by Newton's method on finite differences, within the box
/// from `low` to `high`. A bound is a valid answer. `height` gives `None` where it has no value.
pub fn highest_in_plane(
    starts: &[Point],
    [low, high]: [Point; 2],
    height: &mut dyn FnMut(Point) -> Option<f64>,
) -> Option<Point> {
    let mut height = |at: Point| height(at).filter(|height| height.is_finite());
    let heights = starts.iter().filter_map(|&start| Some((start, height(start)?)));
    let (mut at, mut best) = heights.max_by(|a, b| a.1.total_cmp(&b.1))?;
    for _ in 0..MOST_STEPS {
        let Some(step) = newton_step(at, best, [low, high], &mut height) else { break };
        let mut trial = |share: f64| {
            let next =
                [0, 1].map(|axis| (at[axis] + share * step[axis]).clamp(low[axis], high[axis]));
            Some((next, height(next)?))
        };
        let mut shares = [1.0, 0.5, 0.2, 0.05].into_iter();
        let Some((share, mut found)) =
            shares.find_map(|share| Some((share, trial(share).filter(|found| found.1 > best)?)))
        else {
            break;
        };
        // Towards an asymptote Newton's steps stay about 1 long, so longer ones are tried.
        if share == 1.0 && step[0].abs().max(step[1].abs()) > 0.7 {
            found = trial(2.0).filter(|further| further.1 > found.1).unwrap_or(found);
        }
        let gain = found.1 - best;
        (at, best) = found;
        if gain < LEAST_GAIN {
            break;
        }
    }
    Some(at)
}

fn newton_step(
    at: Point,
    here: f64,
    [low, high]: [Point; 2],
    height: &mut dyn FnMut(Point) -> Option<f64>,
) -> Option<Point> {
    let mut rise = |x: f64, y: f64| Some(height([at[0] + x * PROBE, at[1] + y * PROBE])? - here);
    let [west, east] = [rise(-1.0, 0.0)?, rise(1.0, 0.0)?];
    let north_east = rise(1.0, 1.0)?;
    let [north, south] = [rise(0.0, 1.0)?, rise(0.0, -1.0)?];
    let slope = [east - west, north - south].map(|change| change / (2.0 * PROBE));
    let [xx, yy, xy] =
        [east + west, north + south, north_east - east - north].map(|sum| -sum / (PROBE * PROBE));
    let is_held = |axis: usize| {
        if slope[axis] > 0.0 { at[axis] >= high[axis] } else { at[axis] <= low[axis] }
    };
    let free = [0, 1].map(|axis| if is_held(axis) { 0.0 } else { slope[axis] });
    let xy = if is_held(0) || is_held(1) { 0.0 } else { xy };

    // Each principal direction has its own step, uphill even where the surface curves upwards.
    let (sin, cos) = (0.5 * (2.0 * xy).atan2(xx - yy)).sin_cos();
    let mut step = [0.0; 2];
    for [x, y] in [[cos, sin], [-sin, cos]] {
        let curvature = (xx * x * x + 2.0 * xy * x * y + yy * y * y).abs().max(1e-6);
        let length = ((free[0] * x + free[1] * y) / curvature).clamp(-LONGEST_STEP, LONGEST_STEP);
        step = [step[0] + length * x, step[1] + length * y];
    }
    Some(step)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_a_peak_on_a_slanted_ridge_or_stops_at_a_bound() {
        let mut ridge = |[x, y]: Point| Some(-10.0 * (x - y - 1.0).powi(2) - (y - 2.0).cosh());
        let [x, y] = highest_in_plane(&[[-3.0, -3.0]], [[-9.0; 2], [9.0; 2]], &mut ridge).unwrap();
        assert!((x - 3.0).abs() < 0.01 && (y - 2.0).abs() < 0.01, "{x} {y}");
        let [x, y] = highest_in_plane(&[[0.0; 2]], [[-9.0; 2], [9.0, 1.0]], &mut ridge).unwrap();
        assert!((x - 2.0).abs() < 0.01 && y == 1.0, "{x} {y}");
    }
}
