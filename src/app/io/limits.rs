//! `--timeout`, `--max-memory` and Ctrl-C.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::{Exit, Failure, memory};
use crate::budget::{Budget, Stop};

/// The options of a command that verifies.
#[derive(clap::Args, Clone, Debug)]
pub struct Limits {
    /// Give up, with no verdict, after this long
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    timeout: Option<Duration>,
    /// Give up before proofs take more than this, such as 512M or 4G
    /// [default: most of what is free]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_memory: Option<usize>,
}

impl Limits {
    /// A budget whose time starts now, and which Ctrl-C cancels. All budgets made here count
    /// their memory together, and are cancelled and resumed together.
    pub fn budget(&self) -> Budget {
        static CANCELLED_BY_CTRL_C: LazyLock<Budget> = LazyLock::new(watch_for_ctrl_c);
        let max_memory = self.max_memory.unwrap_or_else(safe_memory);
        let budget = CANCELLED_BY_CTRL_C.clone().with_max_memory(max_memory);
        match self.timeout.and_then(|timeout| Instant::now().checked_add(timeout)) {
            Some(deadline) => budget.with_deadline(deadline),
            None => budget,
        }
    }
}

/// The default of `--max-memory`: most of what was free when this was first asked.
pub fn safe_memory() -> usize {
    static SAFE_SHARE: LazyLock<usize> = LazyLock::new(memory::safe_share);
    *SAFE_SHARE
}

static IDLE: AtomicBool = AtomicBool::new(false);

/// Runs `wait`, which looks at no budget, so that Ctrl-C meanwhile ends the process at once.
pub fn while_idle<T>(wait: impl FnOnce() -> T) -> T {
    IDLE.store(true, Relaxed);
    let result = wait();
    IDLE.store(false, Relaxed);
    result
}

/// The first Ctrl-C lets the command report what it has; a second does not wait for that.
fn watch_for_ctrl_c() -> Budget {
    let budget = Budget::unlimited().with_system_clock();
    let watched = budget.clone();
    // This fails if the signal is ignored, as a shell arranges for a job in the background.
    let _ = ctrlc::try_set_handler(move || {
        if IDLE.load(Relaxed) || watched.check() == Err(Stop::Interrupted) {
            Failure::from(Stop::Interrupted).report();
            std::process::exit(Exit::NoVerdict as i32);
        }
        watched.cancel();
    });
    budget
}

pub fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.strip_suffix('s').unwrap_or(text).parse::<f64>().ok();
    seconds
        .filter(|seconds| seconds.is_finite() && *seconds >= 0.0)
        .map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        .ok_or("expected a number of seconds, such as 30 or 0.5")
}

/// `K`, `KB` and `KiB` are all 1024, as they are to `ulimit` and Docker.
pub fn parse_size(text: &str) -> Result<usize, &'static str> {
    const EXPECTED: &str = "expected a number of bytes, or a size such as 512M or 1.5G";
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let power = match unit.to_ascii_lowercase().as_str() {
        "" | "b" => 0,
        "k" | "kb" | "kib" => 1,
        "m" | "mb" | "mib" => 2,
        "g" | "gb" | "gib" => 3,
        "t" | "tb" | "tib" => 4,
        _ => return Err(EXPECTED),
    };
    let number = number.trim().parse::<f64>().ok().filter(|number| *number >= 0.0);
    number.map(|number| (number * 1024_f64.powi(power)) as usize).ok_or(EXPECTED)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_read_as_people_write_them() {
        assert_eq!(parse_size("4096"), Ok(4096));
        assert_eq!(parse_size("512M"), Ok(512 << 20));
        assert_eq!(parse_size("1.5 GiB"), Ok(3 << 29));
        assert_eq!(parse_size("64kb"), Ok(64 << 10));
        for wrong in ["", "G", "-1G", "1X", "nan", "1e3", "1,5G"] {
            assert!(parse_size(wrong).is_err(), "{wrong}");
        }
    }

    #[test]
    fn any_time_but_a_negative_one_is_a_timeout() {
        assert_eq!(parse_seconds("0.5"), Ok(Duration::from_millis(500)));
        assert_eq!(parse_seconds("30s"), Ok(Duration::from_secs(30)));
        assert_eq!(parse_seconds("1e300"), Ok(Duration::MAX));
        for wrong in ["", "-1", "nan", "inf", "1m"] {
            assert!(parse_seconds(wrong).is_err(), "{wrong}");
        }
    }
}
