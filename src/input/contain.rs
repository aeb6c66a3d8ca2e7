//! Turning the failures of other people's readers, panics included, into errors.

use std::cell::Cell;
use std::fmt::Display;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use crate::base::error::{Error, Result};

thread_local! {
    static IS_CONTAINED: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work`, which reads a file of this `format` on this thread. A panic in it prints nothing.
pub fn contained<T>(format: &str, work: impl FnOnce() -> Result<T>) -> Result<T> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_CONTAINED.get() {
                report(panic);
            }
        }));
    });
    let was_contained = IS_CONTAINED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    IS_CONTAINED.set(was_contained);
    outcome.unwrap_or_else(|_| Err(corrupt(format, "its parts contradict each other")))
}

pub fn corrupt(format: &str, detail: impl Display) -> Error {
    Error::new(format!("this {format} file is cut or corrupt ({detail})"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error() {
        let error = contained::<()>("Parquet", || panic!("out of bounds")).unwrap_err();
        assert!(error.to_string().contains("Parquet file is cut or corrupt"));
    }
}
