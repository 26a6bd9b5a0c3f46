//! What a run of the tests has met, so that a generator gone dull cannot pass unnoticed.

use std::collections::BTreeMap;

pub const CLASSES: [&str; 11] = [
    "invariance",
    "response",
    "first-response",
    "ltl",
    "automaton",
    "deadlock",
    "possibly",
    "deadline",
    "recovery",
    "fairness",
    "veto",
];

#[derive(Default)]
pub struct Coverage(BTreeMap<String, usize>);

impl Coverage {
    pub fn note(&mut self, event: &str, subject: &str) {
        *self.0.entry(format!("{event}: {subject}")).or_default() += 1;
    }

    pub fn has_met(&self, event: &str, subjects: &[&str]) -> bool {
        subjects.iter().all(|subject| self.0.contains_key(&format!("{event}: {subject}")))
    }

    pub fn assert_met(&self, event: &str, subjects: &[&str]) {
        for subject in subjects {
            let wanted = format!("{event}: {subject}");
            assert!(self.0.contains_key(&wanted), "no seed gave \"{wanted}\" in {:#?}", self.0);
        }
    }

    /// Shown by `--nocapture`.
    pub fn print(&self) {
        self.0.iter().for_each(|(event, count)| println!("{count:>8} {event}"));
    }
}
