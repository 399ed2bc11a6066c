//! Against a real OSRM, which `.ci/osrm.sh` installs and prepares maps for.
//!
//! `car` and `headings` use the `server` as the source of legs. `pairs` judges the built-in streets
//! by it.

mod car;
mod headings;
mod pairs;
mod server;
