//! A law against what happened: whether it holds, where it fails and why.

pub mod amounts;
pub mod breakdown;
pub mod outcome;
