//! Timing, and demo books of any size.

use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;

const RUNS: usize = 5;

/// Prints and returns the median seconds of a few runs. `work` is given the run's number, to defeat
/// the cache with.
pub fn measure<T>(what: &str, mut work: impl FnMut(usize) -> T) -> f64 {
    measure_prepared(what, |run| run, |&run| work(run))
}

/// The same, without the time that it takes to prepare each run.
pub fn measure_prepared<S, T>(
    what: &str,
    prepare: impl Fn(usize) -> S,
    mut work: impl FnMut(&S) -> T,
) -> f64 {
    let mut seconds: Vec<f64> = (0..RUNS)
        .map(|run| {
            let prepared = prepare(run);
            let start = Instant::now();
            std::hint::black_box(work(&prepared));
            start.elapsed().as_secs_f64()
        })
        .collect();
    seconds.sort_by(f64::total_cmp);
    println!("  {what:<58}{:>9.1} ms", 1000.0 * seconds[RUNS / 2]);
    seconds[RUNS / 2]
}

pub fn ratio(what: &str, seconds: f64, reference: f64) {
    println!("  {what:<58}{:>9.3} ×", seconds / reference);
}

/// A folder under `target/` for generated data.
pub fn folder(name: &str) -> PathBuf {
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::create_dir_all(&folder).unwrap();
    folder
}

/// Writes the demo at this size, and returns its study file.
pub fn demo(contracts: usize) -> PathBuf {
    let folder = folder(&format!("demo-{contracts}"));
    let mut sample = Command::new(env!("CARGO_BIN_EXE_lapselab"));
    assert!(
        sample
            .arg("sample")
            .arg(&folder)
            .args(["--force", "--contracts", &contracts.to_string()])
            .status()
            .unwrap()
            .success()
    );
    folder.join("study.toml")
}
