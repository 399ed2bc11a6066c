//! The cores, threads and free memory of the machine or container.

use std::fs;
use std::num::NonZero;
use std::path::Path;
use std::sync::LazyLock;

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

/// The allocator reserves 64 MiB at a time for each thread, of which half lies unused on average.
const IDLE_ADDRESS_SPACE: u64 = 32 << 20;

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, NonZero::get)
}

/// The threads for builds and fills.
pub fn build_pool() -> Result<ThreadPool, ThreadPoolBuildError> {
    ThreadPoolBuilder::new()
        .thread_name(|number| format!("build-{number}"))
        .build()
        .inspect(await_threads)
}

/// The threads for loads that no live request waits for. They leave one core free, and give way on
/// the others. Returns `None` if the system refused to start them.
pub fn background_pool() -> Option<&'static ThreadPool> {
    static POOL: LazyLock<Option<ThreadPool>> = LazyLock::new(|| {
        let builder = ThreadPoolBuilder::new()
            .num_threads(rayon::current_num_threads().saturating_sub(1).max(1))
            .thread_name(|number| format!("load-{number}"))
            .start_handler(|_| lower_priority());
        builder.build().ok()
    });
    POOL.as_ref()
}

/// A thread reserves address space as it starts, which must be over before memory is measured.
pub fn await_threads(pool: &ThreadPool) {
    pool.broadcast(|_| ());
}

/// Waits for the threads of rayon's global pool and the background pool, on which periods are loaded.
pub fn await_global_threads() {
    rayon::broadcast(|_| ());
    background_pool().inspect(|pool| await_threads(pool));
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

/// The bytes that this process has in memory, apart from its program.
pub fn resident_bytes() -> u64 {
    figure(Path::new("/proc/self/status"), "RssAnon:").unwrap_or(0) * 1024
}

/// The number after `key` in one of the system's tables.
fn figure(file: &Path, key: &str) -> Option<u64> {
    let text = fs::read_to_string(file).ok()?;
    let value = text.lines().find_map(|line| line.strip_prefix(key))?;
    value.split_whitespace().next()?.parse().ok()
}

fn free_memory_under(root: &Path) -> Option<u64> {
    let read = |path: &Path| fs::read_to_string(root.join(path)).ok();
    let bytes = |file: &str, key: &str| Some(figure(&root.join(file), key)? * 1024);
    let used = |key| bytes("proc/self/status", key).unwrap_or(0);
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
    let within_groups = limits.map(|limit: u64| limit.saturating_sub(used("VmRSS:")));
    let resource_limits = [
        (
            "Max address space",
            used("VmSize:") + cores() as u64 * IDLE_ADDRESS_SPACE,
        ),
        ("Max data size", used("VmData:")),
    ];
    let within_resource_limits = resource_limits.into_iter().filter_map(|(name, used)| {
        Some(figure(&root.join("proc/self/limits"), name)?.saturating_sub(used))
    });
    within_groups
        .chain(within_resource_limits)
        .chain(bytes("proc/meminfo", "MemAvailable:"))
        .min()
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
        write("proc/self/status", "VmRSS:\t 1000 kB\nVmData:\t 2000 kB\n");
        write(
            "proc/self/limits",
            "Max data size  3048000  unlimited\nMax address space  unlimited  unlimited\n",
        );
        assert_eq!(free_memory_under(root.path()), Some(1_000_000));
    }
}
