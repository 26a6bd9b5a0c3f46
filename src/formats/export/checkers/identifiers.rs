//! Users' names as distinct identifiers of a language that has only ASCII letters, digits and `_`.

use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::formats::export::shown;
use crate::model::{Plan, Variable};

/// Spin has fixed buffers for names.
const MAX_LENGTH: usize = 100;

pub struct Identifiers {
    taken: FxHashSet<String>,
    /// How often each stem was wanted again, so that many clashes cost no more than one each.
    clashes: FxHashMap<String, usize>,
}

impl Identifiers {
    /// `reserved` lists, between spaces, the words that are never handed out.
    pub fn new(reserved: &str) -> Self {
        let taken = reserved.split_whitespace().map(str::to_owned).collect();
        Self { taken, clashes: FxHashMap::default() }
    }

    /// Takes `name` if it can stand as it is.
    pub fn exactly(&mut self, name: &str) -> Option<String> {
        (stem(name) == name && self.taken.insert(name.to_owned())).then(|| name.to_owned())
    }

    /// An unused identifier that is as near to `wanted` as can be.
    pub fn fresh(&mut self, wanted: &str) -> String {
        let stem = stem(wanted);
        let mut identifier = stem.clone();
        while !self.taken.insert(identifier.clone()) {
            let number = self.clashes.entry(stem.clone()).or_insert(1);
            *number += 1;
            identifier = format!("{stem}_{number}");
        }
        identifier
    }
}

fn stem(name: &str) -> String {
    let letters = name.nfd().filter(|&letter| !is_combining_mark(letter));
    let stem: String = letters
        .map(|letter| if letter.is_ascii_alphanumeric() { letter } else { '_' })
        .take(MAX_LENGTH)
        .collect();
    if stem.starts_with(|first: char| first.is_ascii_alphabetic()) {
        stem
    } else {
        format!("x{stem}")
    }
}

/// A constant for each state and each action, such as `L_PAUSING` and `L_pause`.
pub struct Constants {
    values: FxHashMap<Variable, Vec<String>>,
    /// Each constant that is not simply its agent's name and its own, with what it stands for.
    pub respelt: Vec<(String, String)>,
}

impl Constants {
    pub fn new(plan: &Plan, identifiers: &mut Identifiers) -> Self {
        let (mut values, mut respelt) = (FxHashMap::default(), Vec::new());
        for (id, agent) in plan.iter() {
            let mut constant = |name: &str, link: &str| {
                let wanted = format!("{}_{name}", agent.name);
                let identifier = identifiers.fresh(&wanted);
                if identifier != wanted {
                    let meaning = format!("{}{link}{}", shown(&agent.name), shown(name));
                    respelt.push((identifier.clone(), meaning));
                }
                identifier
            };
            let states = agent.states.iter().map(|(_, name)| constant(name, " is ")).collect();
            let actions = agent.actions.iter().map(|(_, name)| constant(name, ".")).collect();
            values.extend([(Variable::state(id), states), (Variable::action(id), actions)]);
        }
        Self { values, respelt }
    }

    pub fn of(&self, variable: Variable) -> &[String] {
        &self.values[&variable]
    }
}
