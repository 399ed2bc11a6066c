//! Keeps a flag whose value is optional from taking the path that follows it.

use std::ffi::OsString;
use std::path::Path;

use clap::ValueEnum;

use crate::mine::Split;

/// Spells out the default of a bare `--periods` before a path. Any other word stays its value, so
/// that a misspelled kind is reported as one.
pub fn spell_out(words: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let mut words: Vec<_> = words.collect();
    let is_kind = |word: &OsString| {
        word.to_str()
            .is_some_and(|it| Split::from_str(it, false).is_ok())
    };
    let flags = words.iter().take_while(|word| *word != "--").count();
    for next in 1..flags {
        if words[next - 1] == "--periods"
            && !is_kind(&words[next])
            && Path::new(&words[next]).exists()
        {
            words[next - 1] = "--periods=hourly".into();
        }
    }
    words
}
