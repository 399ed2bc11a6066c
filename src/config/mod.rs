//! Settings, from flags, then `HAILWAY_*` variables, then a TOML file, then defaults.
//!
//! `settings` declares each setting as a `key` with a parser from `values`, `key_set`, `store` or
//! `tiles`. `layers` finds a key's value. `periods` and `backdrop` read the tables that only the file
//! can have, and `schedule` says which period a moment falls in.

mod backdrop;
mod key;
mod key_set;
mod layers;
mod periods;
mod schedule;
mod settings;
mod store;
mod tariff;
mod tiles;
mod values;

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};

use jiff::tz::TimeZone;
use toml::de::DeTable;

use crate::formats::bounded::Format;
use crate::formats::files::Files;
use crate::formats::problems::{Problem, Problems};
use crate::formats::text;
pub use backdrop::{Backdrop, BackdropImage, Bounds};
pub use key::Key;
use layers::{Document, Layers, Override};
pub use periods::Period;
pub use schedule::Schedule;
pub use settings::{Inputs, Keys, Planning, Serving, all_keys};
pub use store::StoreAddress;
pub use tariff::Tariff;
pub use values::LogFormat;

const FORMAT: Format = Format {
    // The parser reserves a token for each byte, and makes a node of every value.
    weight: 32,
    extra: |bytes| {
        let lines = bytes.split(|&byte| byte == b'\n');
        let code = lines.filter(|line| !line.trim_ascii_start().starts_with(b"#"));
        code.map(|line| 160 * line.len() as u64).sum()
    },
    check_start: text::check_start,
};

/// Every setting, checked.
#[derive(Debug, Clone)]
pub struct Config {
    pub keys: Keys,
    pub serving: Serving,
    pub planning: Planning,
    /// There is always at least one period.
    pub periods: Vec<Period>,
    /// There is no schedule without `[[periods]]`.
    pub schedule: Option<Schedule>,
    pub timezone: Option<TimeZone>,
    pub backdrop: Option<Backdrop>,
}

/// Where settings come from. It is kept, so that a rebuild can read the config file again.
#[derive(Clone)]
pub struct Sources {
    file: Option<PathBuf>,
    overrides: BTreeMap<&'static str, Override>,
}

impl Sources {
    /// Combines the file with this process's variables and the flags that `flag` looks up.
    pub fn new(file: Option<PathBuf>, flag: impl Fn(&Key) -> Option<String>) -> Self {
        let given = |key: &Key| {
            if let Some(text) = flag(key) {
                let origin = format!("--{}", key.flag());
                return Some(Override { origin, text });
            }
            let origin = key.variable();
            // Compose files and unit files pass a variable that is not set as an empty one.
            let text = std::env::var_os(&origin).filter(|text| !text.is_empty())?;
            let text = text.to_string_lossy().into_owned();
            Some(Override { origin, text })
        };
        let overrides = all_keys().filter_map(|key| Some((key.name, given(key)?)));
        Self {
            file,
            overrides: overrides.collect(),
        }
    }

    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    /// Reads the settings, and lists every problem with them.
    pub fn load(&self, files: &mut Files) -> Result<Config, Problems> {
        self.read_with(files, read)
    }

    /// Reads only `listen`, since a service can be healthy while its config file has mistakes.
    pub fn listen(&self) -> Result<SocketAddr, Problems> {
        let mut sources = self.clone();
        if self.overrides.contains_key("listen") {
            sources.file = None;
        }
        sources.read_with(&mut Files::default(), |layers| {
            let key = all_keys().find(|key| key.name == "listen")?;
            layers.read(key.name, key.default, values::address)
        })
    }

    /// Reads only the keys, whatever mistakes the other settings have.
    pub fn keys(&self) -> Result<Keys, Problems> {
        self.read_with(&mut Files::default(), Keys::read)
    }

    /// Names the flag, variable or file that a given setting comes from.
    pub fn origin(&self, name: &str) -> String {
        match self.overrides.get(name) {
            Some(given) => given.origin.clone(),
            None => self.file().unwrap_or(Path::new("")).display().to_string(),
        }
    }

    fn read_with<T>(
        &self,
        files: &mut Files,
        read: impl FnOnce(&mut Layers<'_>) -> Option<T>,
    ) -> Result<T, Problems> {
        let text = match &self.file {
            Some(path) => read_text(path, files)?,
            None => String::new(),
        };
        let document = Document {
            path: self.file.as_deref().unwrap_or(Path::new("")),
            text: &text,
        };
        let top = DeTable::parse(&text).map_err(|error| {
            let cause = format!("not valid TOML: {}", error.message());
            document.problem(error.span().unwrap_or_default().start, cause)
        })?;
        let names = all_keys().map(|key| key.name).collect();
        let mut layers = Layers::new(&self.overrides, document, top.get_ref(), names);
        let settings = read(&mut layers);
        let problems = layers.into_problems();
        settings.filter(|_| problems.is_empty()).ok_or(problems)
    }
}

fn read_text(path: &Path, files: &mut Files) -> Result<String, Problems> {
    let name = path.to_string_lossy();
    if path.is_dir() {
        let cause = "this is a folder; name the config file in it, such as hailway.toml";
        return Err(Problem::new(&name, cause).into());
    }
    if path.exists() && !path.is_file() {
        let cause = "the config must be a plain file, since each rebuild reads it again";
        return Err(Problem::new(&name, cause).into());
    }
    Ok(text::decode(&name, &files.read(path, &FORMAT)?)?.into_owned())
}

fn read(layers: &mut Layers<'_>) -> Option<Config> {
    let mut known: Vec<_> = all_keys().map(|key| key.name).collect();
    known.extend(["timezone", "fallback_period", "periods", "backdrop"]);
    layers.refuse_unknown_keys(&known);

    let keys = Keys::read(layers);
    let serving = Serving::read(layers).inspect(|serving| serving.check_tiles(layers));
    let planning = Planning::read(layers).inspect(|planning| planning.check_combinations(layers));
    let backdrop = layers
        .table("backdrop")
        .and_then(|table| layers.within(table, Backdrop::read));
    let (periods, schedule) = periods::read(layers)?;
    Some(Config {
        keys: keys?,
        serving: serving?,
        planning: planning?,
        periods,
        schedule,
        timezone: layers.read_key("timezone", values::optional(periods::timezone))?,
        backdrop,
    })
}
