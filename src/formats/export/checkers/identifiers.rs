//! Users' names as distinct identifiers of a language that has only ASCII letters, digits and `_`.

use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::formats::export::shown;
use crate::lang::print::member;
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

/// An identifier for each variable, and a constant for each state and each action, such as
/// `L_PAUSING` and `L_pause`. A watcher's action has neither.
#[derive(Default)]
pub struct Names {
    variables: FxHashMap<Variable, String>,
    values: FxHashMap<Variable, Vec<String>>,
    /// Each identifier that cannot be told from the names in the plan, with what it stands for.
    pub respelt: Vec<(String, String)>,
}

impl Names {
    /// Each variable's identifier begins with `prefix`.
    pub fn new(plan: &Plan, prefix: &str, identifiers: &mut Identifiers) -> Self {
        let mut names = Self::default();
        let mut identify = |agent: &str, prefix: &str, link: &str, name: &str| {
            let wanted = format!("{prefix}{}_{}", without_brackets(agent), without_brackets(name));
            let identifier = identifiers.fresh(&wanted);
            if identifier != wanted {
                let meaning = format!("{}{link}{}", shown(agent), shown(name));
                names.respelt.push((identifier.clone(), meaning));
            }
            identifier
        };
        for (id, agent) in plan.iter() {
            let states =
                agent.states.iter().map(|(_, name)| identify(&agent.name, "", " is ", name));
            names.values.insert(Variable::state(id), states.collect());
            let actions = agent.actions.iter().filter(|_| !agent.is_watcher);
            let actions = actions.map(|(_, name)| identify(&agent.name, "", ".", name));
            names.values.insert(Variable::action(id), actions.collect());
            for var in plan.vars_of(id) {
                let identifier = identify(&agent.name, prefix, ".", &plan[var].name);
                names.variables.insert(Variable::var(var), identifier);
            }
        }
        for (id, agent) in plan.iter() {
            for (variable, role) in
                [(Variable::state(id), "state"), (Variable::action(id), "action")]
            {
                let wanted = format!("{prefix}{}_{role}", without_brackets(&agent.name));
                names.variables.insert(variable, identifiers.fresh(&wanted));
            }
        }
        names
    }

    pub fn variable(&self, variable: Variable) -> &str {
        &self.variables[&variable]
    }

    /// `variable` is a state or an action.
    pub fn values(&self, variable: Variable) -> &[String] {
        &self.values[&variable]
    }
}

/// `go_1_2` for a family's member `go[1,2]`. Any other name stays as it is.
pub fn without_brackets(name: &str) -> String {
    match member(name) {
        Some((family, indexes)) => {
            indexes.iter().fold(family.into(), |name, it| format!("{name}_{it}"))
        }
        None => name.into(),
    }
}
