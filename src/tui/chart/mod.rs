//! Charts in characters. Series differ by their marks as well as by their colours.

mod bars;
mod canvas;
mod data;
mod heat;
mod histogram;
mod legend;
mod lines;
pub mod picture;
mod scale;
