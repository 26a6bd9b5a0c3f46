//! Ways for a test to make the engine take other paths, and wrong ones.

use std::cell::Cell;

thread_local! {
    static HANDICAP: Cell<Option<(usize, u64)>> = const { Cell::new(None) };
    static PLANTED: Cell<Option<Fault>> = const { Cell::new(None) };
}

/// What the mending of evidence might overlook.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    BrokenSets,
    BrokenCycleProof,
    BrokenRun,
    NewDeadEnds,
}

/// The choices that put these methods first.
pub const STRENGTHENING: u64 = 3;
pub const PROGRESS: u64 = 4;

/// Does `work` with one of the methods first, and with turns so short that they are cut off
/// anywhere. On a small plan the first method would otherwise answer everything.
pub fn with_methods<T>(choice: u64, work: impl FnOnce() -> T) -> T {
    let turn = [20_000, 3000, 400][choice as usize / 5 % 3];
    let outer = HANDICAP.replace(Some((choice as usize % 5, turn)));
    let result = work();
    HANDICAP.set(outer);
    result
}

/// The place of the method that has the first turn, and the length of a first turn.
pub fn handicap() -> Option<(usize, u64)> {
    HANDICAP.get()
}

/// On a small plan the wider windows would leave nothing for lemmas about progress to do.
pub fn keeps_windows_narrow() -> bool {
    handicap().is_some_and(|(place, _)| place as u64 == PROGRESS)
}

pub fn plant(fault: Fault) {
    PLANTED.set(Some(fault));
}

pub fn overlooks(fault: Fault) -> bool {
    PLANTED.get() == Some(fault)
}
