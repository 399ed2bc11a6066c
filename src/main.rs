//! The `hailway` program.

fn main() -> std::process::ExitCode {
    hailway::run()
}
