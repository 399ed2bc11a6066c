//! The flags of the commands that read the service's settings.

use std::marker::PhantomData;
use std::path::PathBuf;

use clap::{Arg, ArgMatches, Args, Command, FromArgMatches, value_parser};

use crate::config::{Inputs, Key, Keys, Planning, Serving, Sources, all_keys};

/// `--config`, and a flag for each setting that matters to a command.
pub struct Settings<S> {
    pub sources: Sources,
    scope: PhantomData<S>,
}

/// Chooses the settings that a command has flags for.
pub trait Scope {
    fn includes(key: &Key) -> bool;
}

pub struct Everything;
pub struct Offline;
pub struct Address;
pub struct Drivers;

impl Scope for Everything {
    fn includes(_: &Key) -> bool {
        true
    }
}

impl Scope for Offline {
    fn includes(key: &Key) -> bool {
        (Inputs::KEYS.iter().chain(Planning::KEYS)).any(|offline| offline.name == key.name)
    }
}

impl Scope for Address {
    fn includes(key: &Key) -> bool {
        key.name == "listen"
    }
}

impl Scope for Drivers {
    fn includes(key: &Key) -> bool {
        key.name == "drivers"
    }
}

impl<S: Scope> Args for Settings<S> {
    fn augment_args(command: Command) -> Command {
        let config = Arg::new("config")
            .long("config")
            .value_name("FILE")
            .value_parser(value_parser!(PathBuf))
            .help("TOML file of settings; flags beat HAILWAY_* variables, which beat the file");
        let groups = [
            ("Data", Inputs::KEYS),
            ("Planning", Planning::KEYS),
            ("Serving", Keys::KEYS),
            ("Serving", Serving::KEYS),
        ];
        let flags = groups.into_iter().flat_map(|(heading, keys)| {
            let keys = keys
                .iter()
                .filter(|key| S::includes(key) && !key.is_secret());
            keys.map(move |key| flag(key).help_heading(heading))
        });
        let secrets = all_keys().filter(|key| S::includes(key) && key.is_secret());
        let secrets: Vec<_> = secrets
            .map(|key| format!("{:<21}{}", key.variable(), key.help))
            .collect();
        let command = command.arg(config).args(flags);
        if secrets.is_empty() {
            return command;
        }
        command.after_help(format!("Secrets have no flag:\n  {}", secrets.join("\n  ")))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

/// The help only shows the default. If clap filled it in, it would override the config file.
fn flag(key: &Key) -> Arg {
    let flag = Arg::new(key.name)
        .long(key.flag())
        .value_name(key.value_name)
        .allow_negative_numbers(true);
    match key.default {
        "false" => flag
            .help(key.help)
            .num_args(0..=1)
            .default_missing_value("true"),
        "" => flag.help(key.help),
        default => flag.help(format!("{} [default: {default}]", key.help)),
    }
}

impl<S: Scope> FromArgMatches for Settings<S> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let variable = std::env::var_os("HAILWAY_CONFIG").filter(|path| !path.is_empty());
        let file = matches.get_one("config").cloned();
        let file = file.or(variable.map(PathBuf::from));
        let flag = |key: &Key| matches.try_get_one(key.name).ok().flatten().cloned();
        Ok(Self {
            sources: Sources::new(file, flag),
            scope: PhantomData,
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}

/// Warns of variables that look like misspelled settings. They cannot be errors, because
/// Kubernetes makes up `HAILWAY_*` variables for a Service of that name.
pub fn warn_of_unknown_variables() {
    let mut known: Vec<_> = all_keys().map(Key::variable).collect();
    known.push("HAILWAY_CONFIG".to_owned());
    for (name, _) in std::env::vars_os() {
        let name = name.to_string_lossy();
        if !name.starts_with("HAILWAY_") || name.ends_with("_PORT") {
            continue;
        }
        let distances = known
            .iter()
            .map(|setting| (strsim::levenshtein(&name, setting), setting));
        if let Some((1..=4, nearest)) = distances.min() {
            tracing::warn!("{name:?} is not a setting and is ignored; did you mean {nearest}?");
        }
    }
}
