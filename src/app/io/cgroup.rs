//! The memory that Linux's control groups leave to this process.

use std::fs;
use std::path::Path;

/// What a version of control groups calls things.
struct Version {
    /// Where the memory controller is, under the mount point.
    folder: &'static str,
    limits: &'static [&'static str],
    usage: &'static str,
    /// The keys in `memory.stat` for cached files, which the kernel takes back before it kills.
    /// Shared memory and `tmpfs` are not among them.
    cache: [&'static str; 2],
}

const V1: Version = Version {
    folder: "memory",
    limits: &["memory.limit_in_bytes"],
    usage: "memory.usage_in_bytes",
    cache: ["total_active_file", "total_inactive_file"],
};

const V2: Version = Version {
    folder: "",
    limits: &["memory.max", "memory.high"],
    usage: "memory.current",
    cache: ["active_file", "inactive_file"],
};

/// `None` if no group sets a limit.
pub fn free_memory() -> Option<u64> {
    free_under(Path::new("/sys/fs/cgroup"), &fs::read_to_string("/proc/self/cgroup").ok()?)
}

/// Each group above ours limits all its members together, so each is held against its own usage.
fn free_under(mount: &Path, memberships: &str) -> Option<u64> {
    let free_in_hierarchy = |line: &str| {
        let (controllers, own) = line.split_once(':')?.1.split_once(':')?;
        let version = match controllers {
            "" => &V2,
            _ if controllers.split(',').any(|name| name == "memory") => &V1,
            _ => return None,
        };
        let groups = Path::new(own.trim_start_matches('/')).ancestors();
        groups.filter_map(|group| version.free_in(&mount.join(version.folder).join(group))).min()
    };
    memberships.lines().filter_map(free_in_hierarchy).min()
}

impl Version {
    fn free_in(&self, group: &Path) -> Option<u64> {
        let read = |name: &str| fs::read_to_string(group.join(name)).unwrap_or_default();
        let number = |text: &str| text.trim().parse::<u64>().ok();
        let limit = self.limits.iter().filter_map(|name| number(&read(name))).min()?;
        let statistics = read("memory.stat");
        let pairs = statistics.lines().filter_map(|line| line.split_once(' '));
        let cache = pairs.filter(|(key, _)| self.cache.contains(key)).filter_map(|it| number(it.1));
        let held = number(&read(self.usage)).unwrap_or(0).saturating_sub(cache.sum());
        Some(limit.saturating_sub(held))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn free(memberships: &str, files: &[(&str, &str)]) -> Option<u64> {
        let mount = tempfile::tempdir().unwrap();
        for (name, content) in files {
            let path = mount.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, content).unwrap();
        }
        free_under(mount.path(), memberships)
    }

    #[test]
    fn what_siblings_and_shared_memory_hold_is_not_free() {
        let files = [
            ("pod/memory.max", "1000\n"),
            ("pod/memory.current", "900\n"),
            (
                "pod/memory.stat",
                "anon 500\nfile 400\nshmem 250\nactive_file 100\ninactive_file 50\n",
            ),
            ("pod/own/memory.max", "max\n"),
            ("pod/own/memory.current", "10\n"),
        ];
        assert_eq!(free("0::/pod/own\n", &files), Some(250));
        assert_eq!(
            free("0::/pod/own\n", &[&files[..], &[("pod/own/memory.high", "60")]].concat()),
            Some(50)
        );
        assert_eq!(free("0::/other\n", &files), None);
    }

    #[test]
    fn a_container_may_see_its_own_group_as_the_root() {
        let files =
            [("memory/memory.limit_in_bytes", "800"), ("memory/memory.usage_in_bytes", "300")];
        assert_eq!(free("3:cpu:/docker/a\n2:memory:/docker/a\n", &files), Some(500));
    }
}
