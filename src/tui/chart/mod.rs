//! Charts in characters. Series differ by their marks as well as by their colours.

mod bars;
mod canvas;
mod data;
mod heat;
mod histogram;
mod layers;
mod legend;
mod levels;
mod lines;
pub mod picture;
mod scale;
