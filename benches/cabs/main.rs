//! `/recommend` with `cab_id`: under `load`, and as the map grows.
//!
//! `cargo bench --bench cabs -- FOLDER`, where the folder was mined with `--streets`. It needs Linux,
//! and `redis-server` on the PATH. Without a folder, only the generated maps are measured.

mod growth;
mod load;
#[path = "../../tests/service/cabs/redis.rs"]
mod redis;
#[allow(dead_code, unused_imports, reason = "other benchmarks use the rest")]
#[path = "../serving/mod.rs"]
mod serving;

fn main() -> anyhow::Result<()> {
    let mut arguments = std::env::args().skip(1);
    if let Some(folder) = arguments.find(|argument| !argument.starts_with('-')) {
        load::run(&folder)?;
        println!();
    }
    growth::run()
}
