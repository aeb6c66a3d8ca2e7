//! A law against what happened: whether it holds, where it fails, why, and what does better.

pub mod amounts;
pub mod banding;
pub mod breakdown;
pub mod dispersion;
pub mod gap;
pub mod heat;
pub mod hindsight;
pub mod outcome;
pub mod periods;
pub mod pieces;
pub mod score;
pub mod timeline;
