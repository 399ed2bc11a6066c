//! Finds each setting in the first place that has it, and reports a bad value at that place.

use std::collections::BTreeMap;
use std::path::Path;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::key::Key;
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
        Problem::new(&self.path.to_string_lossy(), cause).at_offset(self.text, offset)
    }
}

/// One table of the config file.
pub type TomlTable<'a> = Spanned<&'a DeTable<'a>>;

pub struct Layers<'a> {
    overrides: &'a BTreeMap<&'static str, Override>,
    document: Document<'a>,
    /// The name of every setting, to tell a misplaced key from a misspelled one.
    settings: Vec<&'static str>,
    /// The top level, then the table being read, which comes before it.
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

    /// Reads a setting. `None` means that a problem was noted.
    pub fn read<T>(&mut self, key: &Key, read: impl Reader<T>) -> Option<T> {
        let (texts, is_array, folder) = match (self.overrides.get(key.name), self.value(key.name)) {
            (Some(given), _) => (Some(vec![given.text.clone()]), false, None),
            (None, Some(value)) => {
                let value = value.get_ref();
                (texts(value), value.is_array(), self.document.path.parent())
            }
            (None, None) => (Some(vec![key.default.to_owned()]), false, None),
        };
        texts
            .ok_or_else(|| "must be a value, not a table".to_owned())
            .and_then(|texts| {
                read(Written {
                    text: texts.join(",").trim(),
                    items: is_array.then_some(&texts),
                    folder: folder.unwrap_or(Path::new("")),
                })
            })
            .map_err(|cause| self.refuse(key.name, &cause))
            .ok()
    }

    /// Reads a key that only the config file has. It is empty if absent.
    pub fn read_key<T>(&mut self, name: &'static str, read: impl Reader<T>) -> Option<T> {
        let key = Key {
            name,
            value_name: "",
            default: "",
            help: "",
        };
        self.read(&key, read)
    }

    pub fn has(&self, name: &str) -> bool {
        self.value(name).is_some()
    }

    pub fn require<T>(&mut self, name: &'static str, read: impl Reader<T>) -> Option<T> {
        if !self.has(name) {
            self.refuse(name, "is missing");
            return None;
        }
        self.read_key(name, read)
    }

    /// Notes a problem with a key, at its value or else at the table being read.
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
        // Each period falls back on the same top-level values.
        if !(&self.problems).into_iter().any(|noted| *noted == problem) {
            self.problems.push(problem);
        }
    }

    /// Notes every key of the table being read that is not among `known`.
    pub fn refuse_unknown_keys(&mut self, known: &[&str]) {
        let Some(table) = self.tables.last() else {
            return;
        };
        for key in table.get_ref().keys() {
            let name: &str = key.get_ref();
            if known.contains(&name) {
                continue;
            }
            let misplaced = self.settings.contains(&name);
            let advice = if misplaced {
                "it belongs at the top of the file, before any [table]".to_owned()
            } else {
                suggestion::advice(name, known)
            };
            let cause = format!("unknown key {name:?}; {advice}");
            self.problems
                .push(self.document.problem(key.span().start, cause));
        }
    }

    /// The `[name]` table, if there is one.
    pub fn table(&mut self, name: &str) -> Option<TomlTable<'a>> {
        let table = as_table(self.value(name)?);
        if table.is_none() {
            self.refuse(name, &format!("must be a table, written [{name}]"));
        }
        table
    }

    /// The `[[name]]` tables.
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

    /// Runs `read` with the keys of `table` in front of the top-level ones.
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

/// A TOML value, or each item of an array, as it would be typed after a flag.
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
