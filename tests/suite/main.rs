//! Tests of the built program and of the public library, in one binary so that they link once.

mod alm;
mod cache;
mod capital;
mod checking;
mod commands;
mod evidence;
mod experience;
mod files;
mod input;
mod laws;
mod layers;
mod ledger;
mod released;
mod review;
mod shocks;
mod support;
mod terminal;
mod value;
