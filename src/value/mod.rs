//! The value of traditional business, and the savings run-off.
