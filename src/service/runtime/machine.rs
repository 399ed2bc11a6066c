//! What the machine or container has to offer.

use std::fs;
use std::num::NonZero;
use std::path::Path;

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, NonZero::get)
}

/// The threads for builds and fills.
pub fn build_pool() -> Result<ThreadPool, ThreadPoolBuildError> {
    ThreadPoolBuilder::new()
        .thread_name(|number| format!("build-{number}"))
        .build()
}

/// Makes this thread give way to those that answer requests.
///
/// On Linux, niceness belongs to the thread. At 10, a build still gets about a tenth of a busy
/// core, so it ends even under full load.
pub fn lower_priority() {
    #[cfg(target_os = "linux")]
    if let Err(error) = rustix::process::nice(10) {
        tracing::warn!("builds run at normal priority: {error}");
    }
}

/// The memory that this process can still take, where the system says.
pub fn free_memory_bytes() -> Option<u64> {
    free_memory_under(Path::new("/"))
}

fn free_memory_under(root: &Path) -> Option<u64> {
    let read = |path: &Path| fs::read_to_string(root.join(path)).ok();
    let kilobytes = |file: &str, key: &str| -> Option<u64> {
        let text = read(Path::new(file))?;
        let value = text.lines().find_map(|line| line.strip_prefix(key))?;
        value.split_whitespace().next()?.parse().ok()
    };
    let used = kilobytes("proc/self/status", "VmRSS:").unwrap_or(0) * 1024;
    let groups = read(Path::new("proc/self/cgroup")).unwrap_or_default();
    let limits = groups.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
        let (mount, file) = match controllers {
            "" => ("sys/fs/cgroup", "memory.max"),
            "memory" => ("sys/fs/cgroup/memory", "memory.limit_in_bytes"),
            _ => return None,
        };
        let limit = |group| {
            read(&Path::new(mount).join(group).join(file))?
                .trim()
                .parse()
                .ok()
        };
        Path::new(group).ancestors().filter_map(limit).min()
    });
    let available = kilobytes("proc/meminfo", "MemAvailable:").map(|free| free * 1024);
    let within_limits = limits.map(|limit: u64| limit.saturating_sub(used));
    within_limits.chain(available).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_limit_decides_how_much_memory_is_free() {
        let root = tempfile::tempdir().unwrap();
        let write = |path: &str, text: &str| {
            let path = root.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        };
        assert_eq!(free_memory_under(root.path()), None);
        write(
            "proc/meminfo",
            "MemTotal: 9000 kB\nMemAvailable:  8000 kB\n",
        );
        write("proc/self/status", "VmRSS:\t 1000 kB\n");
        write("proc/self/cgroup", "0::/pod/app\n");
        write("sys/fs/cgroup/pod/app/memory.max", "max\n");
        assert_eq!(free_memory_under(root.path()), Some(8_192_000));
        write("sys/fs/cgroup/pod/memory.max", "3024000\n");
        assert_eq!(free_memory_under(root.path()), Some(2_000_000));
    }
}
