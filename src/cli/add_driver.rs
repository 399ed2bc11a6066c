//! `hailway add-driver`.

use std::fs::OpenOptions;
use std::io::{self, Read, Write};
use std::path::Path;

use anyhow::{Context, anyhow, ensure};
use clap::Args;
use reqwest::Url;

use super::settings::{Drivers, Settings};
use crate::formats::drivers::{self, Driver, DriverTable};

const KEY_BYTES: usize = 16;

#[derive(Args)]
pub struct Flags {
    /// The id of the driver's cab
    cab_id: String,
    /// The service's address as phones reach it, such as https://taxi.example/hailway [default: the listen address]
    #[arg(long)]
    url: Option<Url>,
    #[command(flatten)]
    settings: Settings<Drivers>,
}

pub fn run(flags: Flags) -> anyhow::Result<()> {
    let sources = flags.settings.sources;
    let path = sources.keys()?.drivers;
    let path = path.context("name the table of drivers with --drivers FILE, or in the config")?;
    ensure!(
        drivers::is_cab_id(&flags.cab_id),
        "the cab's id {}",
        drivers::CAB_ID_RULE
    );
    let base = match flags.url {
        Some(url) => url,
        None => format!("http://{}", sources.listen()?).parse()?,
    };
    let driver = Driver {
        cab_id: flags.cab_id,
        key: new_key()?,
    };
    let link = link(base, &driver)?;
    append(&path, &driver).with_context(|| format!("cannot add to {}", path.display()))?;
    let reload = "The link works once the service has rebuilt: send it SIGHUP, or POST /rebuild.";
    writeln!(io::stderr(), "{reload}")?;
    Ok(writeln!(io::stdout(), "{link}")?)
}

/// The letter in front keeps a spreadsheet from taking a key for a number.
fn new_key() -> anyhow::Result<String> {
    let mut bytes = [0; KEY_BYTES];
    getrandom::fill(&mut bytes).map_err(|error| anyhow!("cannot make a random key: {error}"))?;
    Ok(format!("k{:032x}", u128::from_le_bytes(bytes)))
}

/// A browser sends no server what follows the `#`, so the key reaches no log.
fn link(mut url: Url, driver: &Driver) -> anyhow::Result<Url> {
    ensure!(
        matches!(url.scheme(), "http" | "https"),
        "--url must begin with https:// or http://"
    );
    let folder = url.path().trim_end_matches('/').trim_end_matches("/drive");
    url.set_path(&format!("{folder}/drive"));
    let fields = [("cab_id", &driver.cab_id), ("key", &driver.key)];
    let fragment = form_urlencoded::Serializer::new(String::new())
        .extend_pairs(fields)
        .finish();
    url.set_fragment(Some(&fragment));
    Ok(url)
}

/// Writes nothing unless the table would then give the driver back unchanged.
fn append(path: &Path, driver: &Driver) -> anyhow::Result<()> {
    let mut options = OpenOptions::new();
    options.read(true).append(true).create(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o640);
    let mut file = options.open(path)?;
    ensure!(file.metadata()?.is_file(), "it is no plain file");
    file.lock()?;
    let mut bytes = Vec::new();
    let old_length = file.read_to_end(&mut bytes)?;
    match bytes.last() {
        None => bytes.extend(drivers::HEADER.as_bytes()),
        Some(b'\n' | b'\0') => {}
        Some(_) => bytes.push(b'\n'),
    }
    let name = path.to_string_lossy();
    let table = DriverTable::parse(&name, &bytes)?;
    bytes.extend(format!("{}\n", table.row_for(driver)).as_bytes());
    table.problems.or(())?;
    let longer = DriverTable::parse(&name, &bytes);
    ensure!(
        longer.is_ok_and(|longer| longer.drivers.split_last() == Some((driver, &table.drivers))),
        "the row would not read back as it was written; save the table as UTF-8, and give an id \
         with no blank at either end"
    );
    Ok(file.write_all(&bytes[old_length..])?)
}
