//! Finds each setting in the first place that has it, and reports a bad value at that place.

use std::collections::BTreeMap;
use std::path::Path;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::values::{Reader, Written};
use crate::formats::problems::{Problem, Problems};
use crate::formats::suggestion;

/// A value from a flag or a variable.
#[derive(Clone)]
pub struct Override {
    /// The flag or variable, as the user typed it.
    pub origin: String,
    pub text: String,
}

/// The config file's name and contents.
#[derive(Clone, Copy)]
pub struct Document<'a> {
    pub path: &'a Path,
    pub text: &'a str,
}

impl Document<'_> {
    pub fn problem(self, offset: usize, cause: String) -> Problem {
        Problem::in_file(self.path, cause).at_offset(self.text, offset)
    }
}

/// One table of the config file.
pub type TomlTable<'a> = Spanned<&'a DeTable<'a>>;

pub struct Layers<'a> {
    overrides: &'a BTreeMap<&'static str, Override>,
    document: Document<'a>,
    /// Knowing every setting's name tells a misplaced key from a misspelled one.
    settings: Vec<&'static str>,
    /// This stack holds the top level and any table being read. The last entry has precedence.
    tables: Vec<TomlTable<'a>>,
    problems: Problems,
}

impl<'a> Layers<'a> {
    pub fn new(
        overrides: &'a BTreeMap<&'static str, Override>,
        document: Document<'a>,
        top: &'a DeTable<'a>,
        settings: Vec<&'static str>,
    ) -> Self {
        Self {
            overrides,
            document,
            settings,
            tables: vec![Spanned::new(0..0, top)],
            problems: Problems::default(),
        }
    }

    pub fn into_problems(self) -> Problems {
        self.problems.in_file_order()
    }

    /// Reads a setting. `None` means that a problem was recorded.
    pub fn read<T>(&mut self, name: &str, default: &str, read: impl Reader<T>) -> Option<T> {
        let given = self.overrides.get(name).map(|given| given.text.as_str());
        let in_file = self.value(name).filter(|_| given.is_none());
        let texts = match in_file {
            Some(value) => texts(value.get_ref()),
            None => Some(vec![given.unwrap_or(default).to_owned()]),
        };
        let Some(texts) = texts else {
            self.refuse(name, "must be a value, not a table");
            return None;
        };
        let is_array = in_file.is_some_and(|value| value.get_ref().is_array());
        let folder = in_file.and(self.document.path.parent());
        let value = read(Written {
            text: texts.join(",").trim(),
            items: is_array.then_some(&texts),
            is_given: texts.iter().any(|text| is_array || !text.is_empty()),
            folder: folder.unwrap_or(Path::new("")),
        });
        value.map_err(|cause| self.refuse(name, &cause)).ok()
    }

    /// Reads a key that only the config file has. An absent key reads as empty text.
    pub fn read_key<T>(&mut self, name: &str, read: impl Reader<T>) -> Option<T> {
        self.read(name, "", read)
    }

    pub fn has(&self, name: &str) -> bool {
        self.value(name).is_some()
    }

    pub fn require<T>(&mut self, name: &str, read: impl Reader<T>) -> Option<T> {
        if !self.has(name) {
            self.refuse(name, "is missing");
            return None;
        }
        self.read_key(name, read)
    }

    /// Records a problem with a key, at its value or else at the table being read.
    pub fn refuse(&mut self, name: &str, cause: &str) {
        let problem = match self.overrides.get(name) {
            Some(given) => Problem::new(&given.origin, cause),
            None => {
                let table = self.tables.last().map(Spanned::span);
                let span = self.value(name).map(Spanned::span).or(table);
                let offset = span.unwrap_or_default().start;
                self.document.problem(offset, format!("{name} {cause}"))
            }
        };
        // Every period inherits the same top-level values, so a problem may come up repeatedly.
        if !self.problems.iter().any(|noted| *noted == problem) {
            self.problems.push(problem);
        }
    }

    /// Records a problem for every key of the current table that is not among `known`.
    pub fn refuse_unknown_keys(&mut self, known: &[&str]) {
        let Some(table) = self.tables.last() else {
            return;
        };
        for key in table.get_ref().keys() {
            let name: &str = key.get_ref();
            if known.contains(&name) {
                continue;
            }
            let advice = if self.settings.contains(&name) {
                "it belongs at the top of the file, before any [table]".to_owned()
            } else {
                suggestion::advice(name, known)
            };
            let cause = format!("unknown key {name:?}; {advice}");
            self.problems
                .push(self.document.problem(key.span().start, cause));
        }
    }

    /// Returns the `[name]` table, if there is one.
    pub fn table(&mut self, name: &str) -> Option<TomlTable<'a>> {
        let table = as_table(self.value(name)?);
        if table.is_none() {
            self.refuse(name, &format!("must be a table, written [{name}]"));
        }
        table
    }

    /// Returns the `[[name]]` tables.
    pub fn tables(&mut self, name: &str) -> Vec<TomlTable<'a>> {
        let Some(value) = self.value(name) else {
            return Vec::new();
        };
        let list = value.get_ref().as_array();
        list.and_then(|list| list.iter().map(as_table).collect())
            .unwrap_or_else(|| {
                self.refuse(name, &format!("must be tables, each written [[{name}]]"));
                Vec::new()
            })
    }

    /// Runs `read` with the keys of `table` taking precedence over the top-level ones.
    pub fn within<T>(&mut self, table: TomlTable<'a>, read: impl FnOnce(&mut Self) -> T) -> T {
        self.tables.push(table);
        let result = read(self);
        self.tables.pop();
        result
    }

    fn value(&self, name: &str) -> Option<&'a Spanned<DeValue<'a>>> {
        let mut innermost_first = self.tables.iter().rev();
        innermost_first.find_map(|table| (*table.get_ref()).get(name))
    }
}

fn as_table<'a>(value: &'a Spanned<DeValue<'a>>) -> Option<TomlTable<'a>> {
    Some(Spanned::new(value.span(), value.get_ref().as_table()?))
}

/// Returns a TOML value, or each item of an array, as it would be typed after a flag.
fn texts(value: &DeValue<'_>) -> Option<Vec<String>> {
    Some(vec![match value {
        DeValue::String(text) => text.to_string(),
        DeValue::Integer(number) => number.to_string(),
        DeValue::Float(number) => number.to_string(),
        DeValue::Boolean(switch) => switch.to_string(),
        DeValue::Datetime(time) => time.to_string(),
        DeValue::Array(items) => {
            let items: Option<Vec<_>> = items.iter().map(|item| texts(item.get_ref())).collect();
            return Some(items?.concat());
        }
        DeValue::Table(_) => return None,
    }])
}
