//! Holds the product against a naive checker, on seeded random plans and long sequences of steps.
//!
//! `ASIMOVIAN_SEEDS=5000` runs that many seeds in each test, and `ASIMOVIAN_SEEDS=70..71` a range.
//! A failure prints its seed, and the plan cut down to what the failure needs.

// Some helpers serve only the test of the binary.
#![cfg_attr(not(feature = "cli"), allow(dead_code))]

#[cfg(feature = "cli")]
mod check;
#[cfg(feature = "cli")]
#[path = "../common/mod.rs"]
pub mod common;
mod coverage;
mod errors;
mod evidence;
mod generate;
mod naive;
mod session;
mod text;

/// What the product got wrong.
type Mismatch = String;

fn agree<T: PartialEq + std::fmt::Debug>(what: &str, product: T, naive: T) -> Result<(), Mismatch> {
    if product == naive {
        Ok(())
    } else {
        Err(format!("{what}: the product says {product:?}, and the naive checker {naive:?}"))
    }
}

fn require(fact: bool, otherwise: &str) -> Result<(), Mismatch> {
    if fact { Ok(()) } else { Err(otherwise.to_owned()) }
}

/// Makes a panic a mismatch, so that its plan too is cut down and shown.
fn catching<T>(work: impl FnOnce() -> Result<T, Mismatch>) -> Result<T, Mismatch> {
    let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
    result.unwrap_or_else(|_| Err("the product panics".to_owned()))
}

fn seeds(usual: u64) -> std::ops::Range<u64> {
    let Ok(setting) = std::env::var("ASIMOVIAN_SEEDS") else { return 0..usual };
    let (start, end) = setting.split_once("..").unwrap_or(("0", &setting));
    let number = |text: &str| text.parse().expect("ASIMOVIAN_SEEDS is a number or a range");
    number(start)..number(end)
}

/// Drops the items that a failure does not need.
fn shrink<T: Clone>(items: &[T], fails: impl Fn(&[T]) -> bool) -> Vec<T> {
    let mut items = items.to_vec();
    loop {
        let before = items.len();
        for place in (0..before).rev() {
            let fewer = [&items[..place], &items[place + 1..]].concat();
            if fails(&fewer) {
                items = fewer;
            }
        }
        if items.len() == before {
            return items;
        }
    }
}
