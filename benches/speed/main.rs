//! `cargo bench [-- NAME]` prints times and their ratios, measured in one run.

mod alm;
mod capital;
mod checking;
mod experience;
mod laws;
mod review;
mod shocks;
mod support;
mod value;

fn main() {
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let benchmarks: [(&str, fn()); _] = [
        ("checking", checking::run),
        ("experience", experience::run),
        ("laws", laws::run),
        ("review", review::run),
        ("shocks", shocks::run),
        ("value", value::run),
        ("alm", alm::run),
        ("capital", capital::run),
    ];
    for (name, run) in benchmarks {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            println!("{name}");
            run();
        }
    }
}
