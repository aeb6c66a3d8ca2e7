//! The target of `cargo fuzz`. CONTRIBUTING.md has the command.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| lapselab::fuzzing::parse(bytes));
