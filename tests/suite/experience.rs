//! Laws and back-tests.
