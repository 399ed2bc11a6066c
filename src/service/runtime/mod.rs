//! What the process runs on: the `work_queue` for blocking work, the `machine`'s cores and memory,
//! and `telemetry`.

pub mod machine;
pub mod telemetry;
pub mod work_queue;
