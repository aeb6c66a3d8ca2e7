//! `cargo fuzz run parsers --fuzz-dir tests/fuzz -s none`

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| lapselab::fuzzing::parse(bytes));
