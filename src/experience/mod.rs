//! Lapse and mortality laws from contracts, and their back-tests.
