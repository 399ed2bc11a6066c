//! What is wrong with a file, and where.

use std::path::Path;
use std::{fmt, io};

/// Past this many, problems are only counted: one wrong setting can spoil every cell of a matrix.
const MAX_LISTED: usize = 100;
const MAX_QUOTED_CHARS: usize = 60;

/// One thing that is wrong with a file. Lines and columns count from 1.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub struct Problem {
    pub file: String,
    pub line: Option<usize>,
    /// This counts cells in a table, and characters in any other text.
    pub column: Option<usize>,
    pub cause: String,
}

impl Problem {
    pub fn new(file: &str, cause: impl fmt::Display) -> Self {
        Self {
            file: file.to_owned(),
            line: None,
            column: None,
            cause: cause.to_string(),
        }
    }

    /// Control characters in the file's name are replaced, so that it cannot forge a line.
    pub fn in_file(path: &Path, cause: impl fmt::Display) -> Self {
        Self::new(
            &path.to_string_lossy().replace(char::is_control, "?"),
            cause,
        )
    }

    pub fn unreadable(path: &Path, error: io::Error) -> Self {
        Self::in_file(path, format_args!("cannot be read: {error}"))
    }

    pub(super) fn json(file: &str, error: &serde_json::Error) -> Self {
        let message = error.to_string();
        let cause = message.split(" at line ").next().unwrap_or_default();
        Self::new(file, format!("not valid JSON: {cause}")).at(error.line(), error.column().max(1))
    }

    pub fn on_line(mut self, line: usize) -> Self {
        self.line = Some(line);
        self
    }

    pub fn at(mut self, line: usize, column: usize) -> Self {
        self.column = Some(column);
        self.on_line(line)
    }

    /// Places the problem at a byte offset of `text`.
    pub fn at_offset(self, text: &str, offset: usize) -> Self {
        let before = &text[..text.floor_char_boundary(offset)];
        let line_start = before.rfind(['\n', '\r']).map_or(0, |end| end + 1);
        let column = before[line_start..].chars().count() + 1;
        self.at(line_breaks(before) + 1, column)
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.file)?;
        if let Some(line) = self.line {
            write!(f, ", line {line}")?;
        }
        if let Some(column) = self.column {
            write!(f, ", column {column}")?;
        }
        write!(f, ": {}", self.cause)
    }
}

/// All problems found, displayed one per line. As an error, the list is never empty.
#[derive(Debug, Clone, Default, PartialEq, Eq, thiserror::Error)]
pub struct Problems {
    listed: Vec<Problem>,
    unlisted: usize,
}

impl Problems {
    pub fn push(&mut self, problem: Problem) {
        self.push_with(|| problem);
    }

    /// Like `push`, but does not build a problem that would only be counted.
    pub fn push_with(&mut self, problem: impl FnOnce() -> Problem) {
        if self.listed.len() < MAX_LISTED {
            self.listed.push(problem());
        } else {
            self.unlisted += 1;
        }
    }

    /// Returns the value of `result`, or else records its problem.
    pub(super) fn check<T>(&mut self, result: Result<T, Problem>) -> Option<T> {
        result.map_err(|problem| self.push(problem)).ok()
    }

    /// Keeps all that `other` lists, so that one bad file does not hide the next.
    pub fn merge(&mut self, other: Self) {
        self.listed.extend(other.listed);
        self.unlisted += other.unlisted;
    }

    pub fn count(&self) -> usize {
        self.listed.len() + self.unlisted
    }

    pub fn is_empty(&self) -> bool {
        self.listed.is_empty()
    }

    /// Returns `value` if there are no problems, and the problems otherwise.
    pub fn or<T>(self, value: T) -> Result<T, Self> {
        if self.is_empty() {
            Ok(value)
        } else {
            Err(self)
        }
    }

    pub fn iter(&self) -> std::slice::Iter<'_, Problem> {
        self.listed.iter()
    }

    pub fn in_file_order(mut self) -> Self {
        self.listed
            .sort_by_key(|problem| (problem.line, problem.column));
        self
    }
}

impl From<Problem> for Problems {
    fn from(problem: Problem) -> Self {
        Self {
            listed: vec![problem],
            unlisted: 0,
        }
    }
}

impl fmt::Display for Problems {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lines: Vec<String> = self.iter().map(Problem::to_string).collect();
        if self.unlisted > 0 {
            lines.push(format!("and {} more problems", self.unlisted));
        }
        f.write_str(&lines.join("\n"))
    }
}

/// Quotes, escapes and shortens a user's text, so that it fits in a one-line message.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(MAX_QUOTED_CHARS) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// Counts LF, CRLF and lone CR alike.
pub(super) fn line_breaks(text: &str) -> usize {
    text.matches(['\n', '\r']).count() - text.matches("\r\n").count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_of_problems_is_counted_and_hides_no_other_file() {
        let mut problems = Problems::default();
        (1..=250).for_each(|line| problems.push(Problem::new("a.csv", "bad").at(line, 2)));
        problems.merge(Problem::new("b.csv", "worse").into());
        let text = problems.to_string();
        assert!(text.starts_with("a.csv, line 1, column 2: bad\n"));
        assert!(text.ends_with("b.csv: worse\nand 150 more problems"));
    }

    #[test]
    fn quoted_text_cannot_forge_a_line() {
        assert_eq!(quoted("a\nb\u{1b}"), r#""a\nb\u{1b}""#);
        assert_eq!(
            quoted(&"é".repeat(500)).chars().count(),
            MAX_QUOTED_CHARS + 3
        );
    }
}
