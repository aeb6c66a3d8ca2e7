//! Speed of pooled laws and of surfaces. They are fitted to counts, so that only the fit is timed.

use std::fmt::Write;

use lapselab::Study;
use rand::SeedableRng;
use rand_distr::{Distribution, Poisson};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::{folder, measure};

pub fn run() {
    let by = |variables: &str| format!("by = {variables}\nsmooth.jump = 8");
    let monthly = format!("step = 'month'\n{}", by("['a', 'b']"));
    let nine = study("nine", [3, 3, 1], 312, 12.0, &monthly);
    time("credibility, nine segments of 312 months (target: 100 ms)", &nine, "lapse.summary");
    let cube = study("cube", [10, 10, 10], 26, 1.0, &by("['a', 'b', 'year']"));
    time("credibility, 10 × 10 × 10 yearly segments (target: 1 s)", &cube, "lapse.summary");
    let list = study("list", [1000, 1, 1], 26, 1.0, &by("['a']"));
    time("credibility, one variable of 1,000 levels (target: 1 s)", &list, "lapse.summary");

    let small = study("small", [1, 1, 15], 30, 1.0, "surface = {}");
    time("a surface of 30 × 15 cells, with both λ sought", &small, "lapse.surface");
    let large = study("large", [1, 1, 25], 300, 12.0, "step = 'month'\nsurface = {}");
    time("a surface of 300 × 25 cells, with both λ sought", &large, "lapse.surface");
}

/// Each run changes a setting that the fit depends on, so that it does not come from the cache.
fn time(what: &str, study: &Study, table: &str) {
    study.run("lapse.crude").unwrap();
    measure(what, |run| {
        let mut study = study.clone();
        study.set("lapse.smooth.tail_events", &(101 + run).to_string()).unwrap();
        study.run(table).unwrap()
    });
}

/// Counts by two variables and the year, with these numbers of levels. Each has its own slope.
fn study(name: &str, levels: [usize; 3], steps: usize, per_year: f64, settings: &str) -> Study {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut counts = "a,b,year,duration,events,exposure\n".to_owned();
    for group in 0..levels.iter().product() {
        let a = group % levels[0];
        let b = group / levels[0] % levels[1];
        let year = group / levels[0] / levels[1];
        for step in 0..steps {
            let years = step as f64 / per_year;
            let own = 0.3 * (a as f64).sin() + 0.1 * b as f64 + 0.2 * (year as f64 / 3.0).sin();
            let slope = 0.01 * ((a + 2 * b) as f64).cos();
            let hazard = (0.03 + 0.025 * (-years / 3.0).exp()) * (own + slope * years).exp();
            let exposure = 5000.0 * (-0.15 * years).exp();
            let events = Poisson::new(exposure * hazard / per_year).unwrap().sample(&mut random);
            writeln!(counts, "{a},{b},{},{step},{events},{exposure}", 2000 + year).unwrap();
        }
    }
    let path = folder("laws").join(name);
    std::fs::write(path.with_extension("csv"), counts).unwrap();
    let text = format!("format = 2\n[lapse]\ncounts = '{name}.csv'\n{settings}");
    std::fs::write(path.with_extension("toml"), text).unwrap();
    Study::open(path.with_extension("toml")).unwrap()
}
