//! The real-world laws that best explain a history of rates and indices.

use super::super::rates::{annuity, dot};
use super::super::settings::Rates;
use super::super::{MAX_YEARS, STEP};
use super::regimes::{Mixture, Regime, fit_mixture};
use super::{Calibration, FactorCovariance, INDEX_VOLATILITIES, RATE_VOLATILITIES, SPEEDS};
use crate::base::error::{Result, bail};
use crate::base::math::fitting::highest_point;
use crate::base::math::sample::{deviation, mean};
use crate::base::settings::settings;
use crate::book::market_data::{MarketHistory, Series};

const LEAST_MOVES: usize = 12;
/// Under this many years, a speed or a premium is mostly chance.
const SHORT_HISTORY: f64 = 20.0;
/// The 95% point of χ² on three degrees of freedom, which is a guide only for a mixture.
const WEAK_EVIDENCE: f64 = 7.81;
const LEVELS: [f64; 2] = [-0.1, 0.5];
const PREMIUMS: [f64; 2] = [-1.0, 1.0];
/// Their squares must add up to at most 1.
const RATE_CORRELATIONS: [f64; 2] = [-0.7, 0.7];
/// A regime with fewer half-years than this is made of a few chance returns.
const LEAST_TURBULENT: f64 = 3.0;

settings! {
    pub struct HistoryOptions {
        /// The maturity of the history's long_rate, if it is a zero rate. By default it is taken
        /// for the long factor itself.
        long_maturity: Option<usize> = None => 2..=MAX_YEARS as u32,
    }
}

/// A variable that reverts to a mean, and the surprise in each of its moves.
struct Reversion {
    speed: f64,
    level: f64,
    volatility: f64,
    surprises: Series,
}

/// The surprises that an index may be correlated with.
#[derive(Default)]
struct RateSurprises {
    short: Series,
    long: Series,
}

/// `cash_rate` is what cash is taken to have earned if the history has no short rate.
pub fn fit_history(
    history: &MarketHistory,
    options: &HistoryOptions,
    cash_rate: f64,
) -> Result<Calibration> {
    let mut fit = Calibration::default();
    let surprises = fit_rates(history, options, &mut fit)?;
    let mut explained = Vec::new();
    for (name, index) in [("equity", &history.equity), ("property", &history.property)] {
        if !index.is_empty() {
            let returns = excess_returns(history, index, cash_rate);
            let ties = fit_index(name, &returns, history.step, &surprises, &mut fit)?;
            explained.push((returns, ties));
        }
    }
    if let [(equity, of_equity), (property, of_property)] = &explained[..]
        && let Some(whole) = correlation(equity, property)
    {
        let unexplained = |ties: &Ties| 1.0 - dot(ties.to_rates, ties.to_rates);
        let through_rates = dot(of_equity.to_rates, of_property.to_rates);
        let left = (whole / of_equity.loosening - through_rates)
            / (unexplained(of_equity) * unexplained(of_property)).sqrt();
        fit.add("property.correlation_equity", left, [-1.0, 1.0]);
    }
    if history.short_rate.is_empty() && !explained.is_empty() {
        fit.doubts.push(format!(
            "it has no short_rate, so premiums are taken over a constant {:.2}%",
            100.0 * cash_rate
        ));
    }
    fit_inflation(history, &mut fit)?;
    Ok(fit)
}

fn fit_rates(
    history: &MarketHistory,
    options: &HistoryOptions,
    fit: &mut Calibration,
) -> Result<RateSurprises> {
    let MarketHistory { step, short_rate, long_rate, .. } = history;
    let (short, long) = match (short_rate.is_empty(), long_rate.is_empty()) {
        (true, true) => return Ok(RateSurprises::default()),
        (false, true) => (Some(reversion("short_rate", short_rate, *step)?), None),
        (true, false) if options.long_maturity.is_some() => {
            bail!("the long factor follows from a zero rate only with the column short_rate")
        }
        (true, false) => (None, Some(reversion("long_rate", long_rate, *step)?)),
        (false, false) => {
            let (short, long) = two_factors(history, options.long_maturity)?;
            (Some(short), Some(long))
        }
    };
    for (name, own) in [("short", &short), ("long", &long)] {
        let Some(own) = own else { continue };
        fit.add(format!("rates.speed_{name}"), own.speed, SPEEDS);
        fit.add(format!("rates.volatility_{name}"), own.volatility, RATE_VOLATILITIES);
        doubt_if_short(&format!("{name}_rate"), &own.surprises, *step, fit);
    }
    if let Some(slowest) = long.as_ref().or(short.as_ref()) {
        fit.add("rates.level", slowest.level, LEVELS);
    }
    let surprises = |own: Option<Reversion>| own.map(|own| own.surprises).unwrap_or_default();
    Ok(RateSurprises { short: surprises(short), long: surprises(long) })
}

/// By maximum likelihood. All else follows from the short speed, so that alone is searched for.
fn two_factors(history: &MarketHistory, maturity: Option<usize>) -> Result<(Reversion, Reversion)> {
    let MarketHistory { step, short_rate, long_rate, .. } = history;
    require_moves("short_rate", &known(short_rate))?;
    require_moves("long_rate", &known(long_rate))?;
    let with_speed = |speed: f64| -> Result<_> {
        let (factor, weight) = match maturity {
            Some(maturity) => long_factor(history, maturity as f64, speed)?,
            None => (long_rate.clone(), 1.0),
        };
        let long = reversion("long_rate", &factor, *step)?;
        let short = chase(short_rate, speed, &factor, &long, *step)?;
        // Measured on the rates that were observed, whatever factor they imply.
        let spread = |own: &Reversion| deviation(&known(&own.surprises));
        Ok((-(spread(&short) * weight * spread(&long)).ln(), (short, long)))
    };
    let likelihood = |log_speed: f64| {
        let (height, (short, long)) = with_speed(log_speed.exp()).ok()?;
        // A zero rate is explained nearly as well with the two speeds exchanged.
        (maturity.is_none() || short.speed >= long.speed).then_some(height)
    };
    let speed = highest_point(SPEEDS.map(f64::ln), 32, 1e-6, likelihood);
    Ok(with_speed(speed.map_or(1.0, f64::exp))?.1)
}

/// A zero rate mixes the two factors, in shares that depend on their speeds. Returns the long
/// factor, about the short rate's mean, and its share.
fn long_factor(history: &MarketHistory, maturity: f64, speed_short: f64) -> Result<(Series, f64)> {
    let MarketHistory { step, short_rate, long_rate, .. } = history;
    let on_short = annuity(speed_short, maturity) / maturity;
    let less_short =
        |(short, long): (&Option<f64>, &Option<f64>)| Some((*long)? - on_short * (*short)?);
    let rest: Series = short_rate.iter().zip(long_rate).map(less_short).collect();
    let speed_long = reversion("long_rate", &rest, *step)?.speed;
    let rates = Rates { speed_short, speed_long, ..Rates::default() };
    let on_long = rates.on_integral(maturity)[1] / maturity;
    let [short_mean, rest_mean] = [short_rate, &rest].map(|series| mean(&known(series)));
    let factor = rest.iter().map(|rest| Some(short_mean + ((*rest)? - rest_mean) / on_long));
    Ok((factor.collect(), on_long))
}

/// The exact law of a step, by regression of each value on the one before.
fn reversion(name: &str, series: &Series, step: f64) -> Result<Reversion> {
    let before = &series[..series.len().saturating_sub(1)];
    let (starts, ends) = paired(before, series.get(1..).unwrap_or_default());
    require_moves(name, &starts)?;
    let slope = covariance(&starts, &ends) / covariance(&starts, &starts);
    let speed = (-slope.max(f64::MIN_POSITIVE).ln() / step).clamp(SPEEDS[0], SPEEDS[1]);
    let kept = (-speed * step).exp();
    // A series that does not revert says nothing of a level, beyond where it has been.
    let drift = if speed > SPEEDS[0] { mean(&ends) - mean(&starts) } else { 0.0 };
    let level = mean(&starts) + drift / (1.0 - kept);
    let surprises = moves(series, &|start, end| end - level - kept * (start - level));
    let volatility = deviation(&known(&surprises)) / annuity(2.0 * speed, step).sqrt();
    Ok(Reversion { speed, level, volatility, surprises })
}

/// The short rate, pulled towards the long factor at this speed, by the exact law of a step.
/// A constant gap between the two is allowed for, and not kept.
fn chase(
    short: &Series,
    speed: f64,
    factor: &Series,
    long: &Reversion,
    step: f64,
) -> Result<Reversion> {
    let rates = Rates {
        speed_short: speed,
        speed_long: long.speed,
        volatility_short: 0.0,
        volatility_long: 1.0,
        ..Rates::default()
    };
    let kept = rates.on_short(step);
    let from_long = FactorCovariance::after(&rates, step);
    let surprise = |(at, long): (usize, &Option<f64>)| {
        let expected = dot(kept, [short[at]?, factor[at]?]);
        Some(short[at + 1]? - expected - from_long.both / from_long.long * (*long)?)
    };
    let surprises: Series = long.surprises.iter().enumerate().map(surprise).collect();
    require_moves("short_rate, beside long_rate,", &known(&surprises))?;
    // Within a step, the long factor also leaves something that its own surprise does not show.
    let unseen =
        long.volatility.powi(2) * (from_long.short - from_long.both.powi(2) / from_long.long);
    let variance = (deviation(&known(&surprises)).powi(2) - unseen).max(0.0);
    let volatility = (variance / annuity(2.0 * speed, step)).sqrt();
    Ok(Reversion { speed, level: long.level, volatility, surprises })
}

fn excess_returns(history: &MarketHistory, index: &Series, cash_rate: f64) -> Series {
    let cash = moves(&history.short_rate, &|start, end| (start + end) / 2.0);
    let excess = |(at, growth): (usize, Option<f64>)| {
        Some(growth? - history.step * cash.get(at).copied().unwrap_or(Some(cash_rate))?)
    };
    moves(index, &|start, end| (end / start).ln()).into_iter().enumerate().map(excess).collect()
}

/// How the motion behind an index is tied to the rest.
struct Ties {
    /// Its correlations with the two rate factors.
    to_rates: [f64; 2],
    /// What is left of any correlation in the returns, once regimes have switched.
    loosening: f64,
}

fn fit_index(
    name: &str,
    returns: &Series,
    step: f64,
    surprises: &RateSurprises,
    fit: &mut Calibration,
) -> Result<Ties> {
    let observed = known(returns);
    require_moves(name, &observed)?;
    doubt_if_short(name, returns, step, fit);
    let scale = STEP / step;
    let whole = Regime {
        probability: 1.0,
        mean: scale * mean(&observed),
        variance: scale * deviation(&observed).powi(2),
    };
    let mixture = if name == "equity" { two_regimes(returns, step, fit) } else { None };
    let mut add_regime = |key: &str, regime: Regime| {
        fit.add(format!("{key}.volatility"), (regime.variance / STEP).sqrt(), INDEX_VOLATILITIES);
        fit.add(format!("{key}.premium"), (regime.mean + regime.variance / 2.0) / STEP, PREMIUMS);
    };
    let mut loosening: f64 = 1.0;
    match mixture {
        Some(Mixture { calm, turbulent, .. }) => {
            add_regime(name, calm);
            add_regime("equity.turbulent", turbulent);
            fit.add("equity.turbulent.probability", turbulent.probability, [0.0, 1.0]);
            let mean_deviation = |it: Regime| it.probability * it.variance.sqrt();
            loosening = (mean_deviation(calm) + mean_deviation(turbulent)) / whole.variance.sqrt();
        }
        None => add_regime(name, whole),
    }
    let loosening = loosening.min(1.0);
    let factors = [("short", &surprises.short), ("long", &surprises.long)];
    let to_rates = factors.map(|(factor, surprises)| {
        let Some(observed) = correlation(returns, surprises) else { return 0.0 };
        let tie = (observed / loosening).clamp(RATE_CORRELATIONS[0], RATE_CORRELATIONS[1]);
        fit.add(format!("{name}.correlation_{factor}"), tie, RATE_CORRELATIONS);
        tie
    });
    Ok(Ties { to_rates, loosening })
}

/// The model draws a regime for each half-year, so finer returns are added up to that.
fn two_regimes(returns: &Series, step: f64, fit: &mut Calibration) -> Option<Mixture> {
    let (returns, span) = half_yearly(returns, step);
    let returns = known(&returns);
    if returns.len() < 2 * LEAST_MOVES || deviation(&returns) == 0.0 {
        fit.doubts.push("equity is too short to tell two regimes apart, and has one".to_owned());
        return None;
    }
    let steps = (span / STEP).round().max(1.0);
    let mut mixture = fit_mixture(&returns, steps as usize);
    for regime in [&mut mixture.calm, &mut mixture.turbulent] {
        regime.mean *= steps * STEP / span;
        regime.variance *= steps * STEP / span;
    }
    if mixture.evidence < WEAK_EVIDENCE {
        // The likelihood then often singles out a cluster of returns, and calls all the rest
        // turbulent.
        let share = mixture.turbulent.probability;
        if share > 0.5 || share * steps * (returns.len() as f64) < LEAST_TURBULENT {
            fit.doubts.push("equity shows no turbulent regime, and has one volatility".to_owned());
            return None;
        }
        fit.doubts.push("two regimes explain equity little better than one".to_owned());
    }
    Some(mixture)
}

fn fit_inflation(history: &MarketHistory, fit: &mut Calibration) -> Result<()> {
    let (rates, step): (Series, f64) = if !history.price_index.is_empty() {
        let growth = moves(&history.price_index, &|start, end| (end / start).ln());
        let (growth, span) = half_yearly(&growth, history.step);
        (growth.into_iter().map(|growth| Some(growth? / span)).collect(), span)
    } else if !history.inflation_rate.is_empty() {
        (history.inflation_rate.iter().map(|rate| rate.map(f64::ln_1p)).collect(), history.step)
    } else {
        return Ok(());
    };
    let found = reversion("inflation", &rates, step)?;
    doubt_if_short("inflation", &found.surprises, step, fit);
    fit.add("inflation.mean", found.level.exp_m1(), LEVELS);
    fit.add("inflation.speed", found.speed, SPEEDS);
    fit.add("inflation.volatility", found.volatility, RATE_VOLATILITIES);
    Ok(())
}

fn require_moves(name: &str, values: &[f64]) -> Result<()> {
    if values.len() < LEAST_MOVES {
        bail!("{name} has {} usable steps, and a fit needs {LEAST_MOVES}", values.len());
    }
    if values.iter().all(|&value| value == values[0]) {
        bail!("{name} never moves; leave the column out");
    }
    Ok(())
}

fn doubt_if_short(name: &str, moves: &Series, step: f64, fit: &mut Calibration) {
    let years = known(moves).len() as f64 * step;
    if years.round() < SHORT_HISTORY {
        fit.doubts
            .push(format!("{name} covers {years:.0} years, too few for more than a volatility"));
    }
}

/// Sums over about a half-year, and the years that each one spans.
fn half_yearly(moves: &Series, step: f64) -> (Series, f64) {
    let count = (STEP / step).round().max(1.0);
    let sums = moves.chunks_exact(count as usize).map(|part| part.iter().copied().sum());
    (sums.collect(), count * step)
}

fn moves(series: &Series, of: &dyn Fn(f64, f64) -> f64) -> Series {
    series.windows(2).map(|pair| Some(of(pair[0]?, pair[1]?))).collect()
}

fn known(series: &Series) -> Vec<f64> {
    series.iter().flatten().copied().collect()
}

/// The values of the places at which both are known.
fn paired(a: &[Option<f64>], b: &[Option<f64>]) -> (Vec<f64>, Vec<f64>) {
    a.iter().zip(b).filter_map(|(a, b)| a.zip(*b)).unzip()
}

fn covariance(a: &[f64], b: &[f64]) -> f64 {
    let [a_mean, b_mean] = [a, b].map(mean);
    a.iter().zip(b).map(|(a, b)| (a - a_mean) * (b - b_mean)).sum::<f64>() / (a.len() - 1) as f64
}

fn correlation(a: &Series, b: &Series) -> Option<f64> {
    let (a, b) = Some(paired(a, b)).filter(|(a, _)| a.len() >= LEAST_MOVES)?;
    Some(covariance(&a, &b) / (deviation(&a) * deviation(&b))).filter(|found| found.is_finite())
}
