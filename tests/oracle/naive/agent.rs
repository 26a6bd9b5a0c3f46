//! Agents as they are written, and what their rules say of one situation.

use std::ops::Range;

use super::{Fault, Formula, Local, Scope, Set, Term};

/// The next state and values, or nothing. In a row of the product, the state is a joint one.
pub type Entry = Option<Local>;

#[derive(Clone, Debug, Default)]
pub struct Agent {
    /// The agents of its family, which all have the same text. Their index is the outermost.
    pub family: Option<Range<usize>>,
    pub is_fixed: bool,
    /// A watcher has one action, which has no name.
    pub is_watcher: bool,
    pub actions: usize,
    pub has_action_family: bool,
    pub states: Vec<State>,
    /// Whether the states all have the same text, with an index.
    pub has_state_family: bool,
    pub numbers: Numbers,
    /// The values that its flag may start with. With none it has no flag.
    pub flag: Vec<bool>,
}

/// An agent's integer variables. Two are a family.
#[derive(Clone, Copy, Debug, Default)]
pub struct Numbers {
    pub count: usize,
    pub low: i64,
    pub high: i64,
    pub initial: Option<i64>,
}

#[derive(Clone, Debug, Default)]
pub struct State {
    pub initial: bool,
    pub allow: Option<Vec<usize>>,
    pub rules: Vec<Rule>,
}

#[derive(Clone, Debug)]
pub struct Rule {
    /// The set of a `for` round it.
    pub repeat: Option<Set>,
    /// `None` for `else`.
    pub guard: Option<Formula>,
    pub effect: Effect,
}

#[derive(Clone, Debug)]
pub struct Effect {
    pub target: Target,
    pub assignments: Vec<Assignment>,
}

#[derive(Clone, Debug)]
pub enum Target {
    Block,
    Stay,
    Goto(Term),
}

#[derive(Clone, Debug)]
pub enum Assignment {
    Flag(Formula),
    Number { member: Term, value: Term },
    EachNumber { over: Set, value: Term },
}

impl Agent {
    /// Every state and values, or only those that it may start with.
    pub fn locals(&self, only_initial: bool) -> Vec<Local> {
        let Numbers { count, low, high, initial } = self.numbers;
        let values = |member| match initial {
            _ if member >= count => 0..=0,
            Some(initial) if only_initial => initial..=initial,
            _ => low..=high,
        };
        let flags = match &self.flag[..] {
            [] => &[false][..],
            initial if only_initial => initial,
            _ => &[false, true],
        };
        let mut locals = Vec::new();
        for state in 0..self.states.len().max(1) {
            if !only_initial || self.states.get(state).is_none_or(|state| state.initial) {
                for &flag in flags {
                    let pairs = values(0).flat_map(|x| values(1).map(move |y| [x, y]));
                    locals.extend(pairs.map(|numbers| Local { state, flag, numbers }));
                }
            }
        }
        locals
    }
}

impl Rule {
    pub fn plain(guard: Option<Formula>, target: Option<usize>) -> Self {
        Self { repeat: None, guard, effect: Effect::plain(target) }
    }
}

impl Effect {
    pub fn plain(target: Option<usize>) -> Self {
        let target = target.map_or(Target::Block, |state| Target::Goto(state.into()));
        Self { target, assignments: Vec::new() }
    }
}

impl Scope<'_> {
    /// What `rules` say of this situation, in a table of `rows` rows.
    pub fn entry(&mut self, rules: &[Rule], rows: usize) -> Result<Entry, Fault> {
        let mut entries = Vec::new();
        for Rule { repeat, guard, effect } in rules {
            let is_uncovered = entries.is_empty();
            let mut apply = |scope: &mut Self| {
                if guard.as_ref().map_or(Ok(is_uncovered), |guard| scope.truth(guard))? {
                    entries.push(scope.effect(effect, rows)?);
                }
                Ok(())
            };
            match repeat {
                Some(over) => {
                    self.members(over)?.into_iter().try_for_each(|it| self.with(it, &mut apply))?;
                }
                None => apply(self)?,
            }
        }
        let agree = entries.iter().all(|entry| *entry == entries[0]);
        if agree { Ok(entries.pop().flatten()) } else { Err(Fault::Overlap) }
    }

    pub fn effect(&mut self, effect: &Effect, rows: usize) -> Result<Entry, Fault> {
        let mut next = self.own.map_or(Local::default(), |own| self.state[own]);
        match &effect.target {
            Target::Block => return Ok(None),
            Target::Stay => {}
            Target::Goto(state) => next.state = self.index(state, rows)?,
        }
        let numbers = self.own.map_or(Numbers::default(), |own| self.agents[own].numbers);
        let mut written = Vec::new();
        for assignment in &effect.assignments {
            match assignment {
                Assignment::Flag(value) => written.push((None, self.truth(value)?.into())),
                Assignment::Number { member, value } => {
                    written.push((Some(self.index(member, numbers.count)?), self.number(value)?));
                }
                Assignment::EachNumber { over, value } => {
                    for index in self.members(over)? {
                        let member = self.index(&Term::Number(index), numbers.count)?;
                        written
                            .push((Some(member), self.with(index, |scope| scope.number(value))?));
                    }
                }
            }
        }
        for &(place, value) in &written {
            match place {
                _ if written.iter().any(|it| it.0 == place && it.1 != value) => {
                    return Err(Fault::TwoValues);
                }
                Some(_) if !(numbers.low..=numbers.high).contains(&value) => {
                    return Err(Fault::Range);
                }
                Some(member) => next.numbers[member] = value,
                None => next.flag = value == 1,
            }
        }
        Ok(Some(next))
    }
}
