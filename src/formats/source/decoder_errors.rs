//! Turns a decoder's error or panic on a damaged file into an I/O error.

use std::cell::Cell;
use std::fmt::Display;
use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local!(static IS_DECODING: Cell<bool> = const { Cell::new(false) });

/// Runs `work` without printing its panics. `kind` names the file format in the error.
pub fn catch<T, E: Display>(kind: &str, work: impl FnOnce() -> Result<T, E>) -> io::Result<T> {
    static SILENCE: Once = Once::new();
    SILENCE.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_DECODING.get() {
                report(panic);
            }
        }));
    });
    IS_DECODING.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    IS_DECODING.set(false);
    let cause = match outcome {
        Ok(Ok(value)) => return Ok(value),
        Ok(Err(error)) => error.to_string().replace(char::is_control, " "),
        Err(_) => "it holds a value that the format does not allow".to_owned(),
    };
    Err(io::Error::other(format!(
        "this {kind} is damaged or not supported: {cause}"
    )))
}
