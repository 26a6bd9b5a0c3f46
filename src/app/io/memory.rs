//! How much memory the process can take without being killed for it.

use sysinfo::System;

use super::cgroup;

/// The default of `--max-memory`. The rest is left for the plan, the allocator and other programs.
pub fn safe_share() -> usize {
    share_of(free_memory(), address_space())
}

fn share_of(free: Option<u64>, address_space: Option<u64>) -> usize {
    let physical = free.map(|free| free / 4 * 3);
    // A vector that grows by moving needs addresses for both its old place and its new one.
    let addressable = address_space.map(|limit| limit / 2);
    let least = physical.into_iter().chain(addressable).min();
    least.and_then(|bytes| bytes.try_into().ok()).unwrap_or(usize::MAX)
}

/// What is free in the machine and in the process's control group, if the system tells.
fn free_memory() -> Option<u64> {
    let mut system = System::new().ok()?;
    system.refresh_memory();
    let machine = Some(system.available_memory()).filter(|&free| free > 0);
    machine.into_iter().chain(cgroup::free_memory()).min()
}

/// The lesser of `ulimit -v` and `ulimit -d`.
fn address_space() -> Option<u64> {
    if !cfg!(target_os = "linux") {
        return None;
    }
    least_address_limit(&std::fs::read_to_string("/proc/self/limits").ok()?)
}

fn least_address_limit(table: &str) -> Option<u64> {
    let soft_limit = |line: &str| {
        let names = ["Max address space", "Max data size"];
        let values = names.iter().find_map(|name| line.strip_prefix(name))?;
        values.split_whitespace().next()?.parse().ok()
    };
    table.lines().filter_map(soft_limit).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_share_is_of_whichever_is_scarcer() {
        assert_eq!(share_of(Some(4000), None), 3000);
        assert_eq!(share_of(Some(4000), Some(2000)), 1000);
        assert_eq!(share_of(Some(400), Some(2000)), 300);
        assert_eq!(share_of(None, None), usize::MAX);
        assert!(free_memory().is_some() || !cfg!(target_os = "linux"));
    }

    #[test]
    fn only_a_soft_limit_on_addresses_counts() {
        let table = |data, space| {
            format!(
                "Max data size      {data}   unlimited  bytes\n\
                 Max stack size     8   unlimited  bytes\n\
                 Max address space  {space}  9000  bytes\n"
            )
        };
        assert_eq!(least_address_limit(&table("unlimited", "unlimited")), None);
        assert_eq!(least_address_limit(&table("unlimited", "2048")), Some(2048));
        assert_eq!(least_address_limit(&table("1024", "2048")), Some(1024));
    }
}
