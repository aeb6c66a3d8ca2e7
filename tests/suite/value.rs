//! Embedded value and the run-off.
