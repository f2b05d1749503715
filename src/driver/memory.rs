//! How much memory the process uses, and how much the system will let it have.

use std::fmt;
use std::fs::read_to_string;
use std::path::Path;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Kind {
    Requested,
    Machine,
    ControlGroup,
    AddressSpace,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct MemoryLimit {
    pub(super) kind: Kind,
    pub(super) bytes: u64,
}

/// In bytes.
#[derive(Clone, Copy)]
pub(super) struct Usage {
    pub(super) resident: u64,
    pub(super) mapped: u64,
}

impl Usage {
    pub(super) fn of_this_process() -> Option<Usage> {
        memory_stats::memory_stats().map(|stats| Usage {
            resident: stats.physical_mem as u64,
            mapped: stats.virtual_mem as u64,
        })
    }
}

impl MemoryLimit {
    pub(super) fn share(self, usage: Usage) -> f64 {
        let used = match self.kind {
            Kind::AddressSpace => usage.mapped,
            _ => usage.resident,
        };
        used as f64 / self.bytes as f64
    }
}

impl fmt::Display for MemoryLimit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let subject = match self.kind {
            Kind::Requested => "the run's memory",
            Kind::Machine => "the machine's memory",
            Kind::ControlGroup => "the memory of this container or job (its cgroup)",
            Kind::AddressSpace => "the address space (ulimit -v)",
        };
        write!(formatter, "{subject} is limited to {} MB", self.bytes >> 20)
    }
}

/// Makes both allocators hand free pages back. Each would keep them, and neither can use the other's.
pub(super) fn return_free_pages() {
    // SAFETY: it touches only blocks that have been freed, and any thread may call it.
    unsafe { libmimalloc_sys::mi_collect(true) };
    #[cfg(target_env = "gnu")]
    // SAFETY: likewise.
    unsafe {
        libc::malloc_trim(0)
    };
}

pub(super) fn system_limits() -> impl Iterator<Item = MemoryLimit> {
    let limits = [
        (Kind::Machine, machine_memory()),
        (Kind::ControlGroup, control_group_limit(Path::new("/"))),
        (Kind::AddressSpace, address_space_limit()),
    ];
    (limits.into_iter()).filter_map(|(kind, bytes)| {
        Some(MemoryLimit {
            kind,
            bytes: bytes?,
        })
    })
}

fn machine_memory() -> Option<u64> {
    let text = read_to_string("/proc/meminfo").ok()?;
    let kilobytes: u64 = text.split_whitespace().nth(1)?.parse().ok()?;
    Some(kilobytes << 10)
}

/// What `ulimit -v` allows, in bytes.
pub(crate) fn address_space_limit() -> Option<u64> {
    rustix::process::getrlimit(rustix::process::Resource::As).current
}

/// The tightest limit of the process's cgroup and of those above it, in version 1 or 2. Slurm, for
/// one, limits a job some levels above its tasks.
fn control_group_limit(root: &Path) -> Option<u64> {
    let groups = read_to_string(root.join("proc/self/cgroup")).ok()?;
    let mounts = read_to_string(root.join("proc/self/mountinfo")).ok()?;
    let has_memory = |list: &str| list.split(',').any(|item| item == "memory");
    let limit_under = |mount: &str| -> Option<u64> {
        let (place, filesystem) = mount.split_once(" - ")?;
        let (is_version_2, file) = match filesystem.split(' ').collect::<Vec<&str>>()[..] {
            ["cgroup2", ..] => (true, "memory.max"),
            ["cgroup", _, options] if has_memory(options) => (false, "memory.limit_in_bytes"),
            _ => return None,
        };
        let group = groups.lines().find_map(|line| {
            let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
            (is_version_2 && controllers.is_empty() || !is_version_2 && has_memory(controllers))
                .then_some(Path::new(path))
        })?;
        let mut place = place.split(' ').skip(3);
        let (mounted_group, folder) = (place.next()?, place.next()?.trim_start_matches('/'));
        // A container may see only its own part of the tree.
        let visible = group.strip_prefix(mounted_group).unwrap_or(Path::new(""));
        let limits = visible.ancestors().filter_map(|group| {
            let text = read_to_string(root.join(folder).join(group).join(file)).ok()?;
            text.trim().parse::<u64>().ok()
        });
        limits.min()
    };
    mounts.lines().filter_map(limit_under).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limit_with(groups: &str, mounts: &str, files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        let process = [
            ("proc/self/cgroup", groups),
            ("proc/self/mountinfo", mounts),
        ];
        for (name, text) in process.iter().chain(files) {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        control_group_limit(root.path())
    }

    const VERSION_2: &str = "22 1 8:1 / / rw - ext4 /dev/sda rw\n\
        30 22 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw\n";

    #[test]
    fn version_2_takes_the_tightest_of_the_own_group_and_those_above() {
        let files = [
            ("sys/fs/cgroup/slurm/memory.max", "9000\n"),
            ("sys/fs/cgroup/slurm/job_7/memory.max", "4000\n"),
            ("sys/fs/cgroup/slurm/job_7/task_0/memory.max", "max\n"),
            ("sys/fs/cgroup/slurm/job_8/memory.max", "1000\n"),
        ];
        assert_eq!(
            limit_with("0::/slurm/job_7/task_0\n", VERSION_2, &files),
            Some(4000)
        );
        assert_eq!(limit_with("0::/user\n", VERSION_2, &files), None);
        let container = [("sys/fs/cgroup/memory.max", "500\n")];
        assert_eq!(limit_with("0::/\n", VERSION_2, &container), Some(500));
    }

    #[test]
    fn version_1_follows_the_memory_controller() {
        let mounts = |mounted: &str| {
            format!(
                "31 25 0:27 / /sys/fs/cgroup/cpu rw - cgroup cgroup rw,cpu\n\
                 32 25 0:28 {mounted} /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory\n"
            )
        };
        let groups = "5:cpu:/other\n4:memory:/slurm/job_7\n0::/\n";
        let files = [
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "8000\n"),
            ("sys/fs/cgroup/memory/other/memory.limit_in_bytes", "1000\n"),
            (
                "sys/fs/cgroup/memory/slurm/job_7/memory.limit_in_bytes",
                "3000\n",
            ),
        ];
        assert_eq!(limit_with(groups, &mounts("/"), &files), Some(3000));
        assert_eq!(
            limit_with(groups, &mounts("/slurm/job_7"), &files),
            Some(8000)
        );
    }
}
