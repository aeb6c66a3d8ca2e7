//! Charts in characters. Series differ by their marks as well as by their colours.

mod bars;
mod canvas;
pub mod data;
mod heat;
mod histogram;
pub mod legend;
mod lines;
pub mod picture;
mod scale;
