//! Speed of the `experience` stages.

pub fn run() {}
