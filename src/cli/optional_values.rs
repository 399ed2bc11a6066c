//! Keeps a flag whose value is optional from taking the path that follows it.

use std::ffi::OsString;
use std::path::Path;

use clap::ValueEnum;

use crate::mine::Split;

/// Gives a bare `--periods` its default value where a path follows. Any other word stays the
/// flag's value, so that a misspelled value is reported as one.
pub fn insert_defaults(words: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let mut words: Vec<_> = words.collect();
    let is_path = |word: &OsString| {
        Split::from_str(&word.to_string_lossy(), false).is_err() && Path::new(word).exists()
    };
    let end_of_flags = words.iter().take_while(|word| *word != "--").count();
    for next in 1..end_of_flags {
        if words[next - 1] == "--periods" && is_path(&words[next]) {
            words[next - 1] = "--periods=hourly".into();
        }
    }
    words
}
