//! A property as a deterministic automaton over finite runs, whose state is called its *memory*.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::belief::OPEN;
use super::obligations::Obligations;
use super::universality::Universality;
use crate::model::expression::Expression;
use crate::model::{
    Claim, Condition, FormulaNode, Letter, Plan, Prefixes, Progress, Property, Situation, StateId,
    TooLarge, Variable, minterms,
};

/// The most memories that an observer works out, and the most steps between them that it keeps.
const MOST_MEMORIES: usize = 1 << 16;

/// What a log shows of a property, from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Standing {
    /// Some run that fits the log has neither broken it nor left a response owing.
    Kept,
    /// A response is owed.
    Pending,
    /// The property is too complex to follow, or the log was not followed to its end.
    Unknown,
    /// No way to fill the gaps, and no way to go on, can satisfy it.
    Violated,
}

impl Standing {
    /// The name that reports use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Kept => "kept",
            Self::Pending => "pending",
            Self::Unknown => "unknown",
            Self::Violated => "violated",
        }
    }
}

/// Its memory starts at 0.
#[derive(Clone, Debug)]
pub(super) struct Observer {
    /// All that it asks of a step.
    pub tests: Vec<Condition>,
    /// The tests again.
    pub expressions: Vec<Expression>,
    /// What they read, in order.
    pub reads: Vec<Variable>,
    kind: Kind,
}

#[derive(Clone, Debug)]
enum Kind {
    /// Remembers 1 after a forbidden step.
    Invariance,
    /// Counts the steps since the oldest unanswered trigger, up to `most`, which may be too late.
    Counter {
        most: u32,
        is_late_at_most: bool,
    },
    /// Remembers 0 before the first trigger, 1 until its response, and then 2.
    FirstResponse {
        can_answer: bool,
    },
    Unfolded(Box<Unfolding>),
    TooComplex,
}

impl Observer {
    /// `None` for the classes that speak of what a plan could do, and not of what a run does.
    pub fn new(property: &Property) -> Option<Self> {
        let can = |response: &Condition| !response.is_false();
        let both =
            |trigger: &Condition, response: &Condition| vec![trigger.clone(), response.clone()];
        let (tests, kind) = match &property.claim {
            Claim::Invariance { forbidden } => (vec![forbidden.clone()], Kind::Invariance),
            Claim::Response { trigger, response } => (
                both(trigger, response),
                Kind::Counter { most: 1, is_late_at_most: !can(response) },
            ),
            Claim::Deadline { trigger, response, within } => {
                let late = if can(response) { within.saturating_add(1) } else { 1 };
                let most = late.min(u64::from(OPEN - 1)) as u32;
                let is_late_at_most = late == u64::from(most);
                (both(trigger, response), Kind::Counter { most, is_late_at_most })
            }
            Claim::FirstResponse { trigger, response } => {
                (both(trigger, response), Kind::FirstResponse { can_answer: can(response) })
            }
            Claim::Ltl(_) | Claim::Forbids(_) => match Unfolding::new(property) {
                Ok(it) => (it.tests.iter().cloned().collect(), Kind::Unfolded(Box::new(it))),
                Err(TooLarge) => (Vec::new(), Kind::TooComplex),
            },
            _ => return None,
        };
        let expressions: Vec<_> = tests.iter().map(Condition::to_expression).collect();
        let mut reads: Vec<_> = expressions.iter().flat_map(Expression::variables).collect();
        reads.sort_unstable();
        reads.dedup();
        Some(Self { tests, expressions, reads, kind })
    }

    /// Whether a run with a lesser memory is never worse off, however both go on.
    pub fn is_monotone(&self) -> bool {
        matches!(self.kind, Kind::Invariance | Kind::Counter { .. })
    }

    #[inline]
    pub fn next(&mut self, memory: u32, letter: &[bool], plan: &Plan) -> Result<u32, TooLarge> {
        Ok(match (&mut self.kind, letter) {
            (Kind::Invariance, &[is_forbidden]) => memory | u32::from(is_forbidden),
            (&mut Kind::Counter { most, is_late_at_most: true }, _) if memory == most => most,
            (Kind::Counter { most, .. }, &[trigger, false]) if trigger || memory > 0 => {
                (memory + 1).min(*most)
            }
            (Kind::FirstResponse { .. }, &[trigger, response]) if trigger || memory > 0 => {
                memory.max(1 + u32::from(response))
            }
            (Kind::Unfolded(unfolding), _) => unfolding.next(memory, letter, plan)?,
            _ => 0,
        })
    }

    #[inline]
    pub fn standing(&self, memory: u32) -> Standing {
        match (&self.kind, memory) {
            (Kind::Unfolded(unfolding), _) => unfolding.memories[memory as usize],
            (Kind::TooComplex, _) => Standing::Unknown,
            (_, 0) | (Kind::FirstResponse { .. }, 2) => Standing::Kept,
            (Kind::Invariance | Kind::FirstResponse { can_answer: false }, _) => Standing::Violated,
            (&Kind::Counter { most, is_late_at_most: true }, _) if memory == most => {
                Standing::Violated
            }
            _ => Standing::Pending,
        }
    }
}

/// The ways in which `tests` can come out together.
pub(super) fn letters(tests: impl Iterator<Item = Condition>) -> Result<Vec<Letter>, TooLarge> {
    Ok(minterms(Condition::TRUE, tests)?.into_iter().map(|(_, letter)| letter).collect())
}

/// The observer of a formula or of a `forbids`, as far as the log has needed it.
#[derive(Clone, Debug)]
struct Unfolding {
    property: Property,
    tests: IndexSet<Condition, FxBuildHasher>,
    universality: Option<Universality>,
    memories: IndexMap<Memory, Standing, FxBuildHasher>,
    steps: FxHashMap<(u32, Letter), u32>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Memory {
    Formula {
        prefix: Option<StateId>,
        left: Obligations,
    },
    Automaton(Vec<StateId>),
    /// No more is worked out.
    Settled(Standing),
}

impl Unfolding {
    fn new(property: &Property) -> Result<Self, TooLarge> {
        let (tests, universality, start): (IndexSet<_, _>, _, _) = match &property.claim {
            Claim::Ltl(formula) if !matches!(property.prefixes, Prefixes::TooComplex) => {
                let tests = formula.nodes().filter_map(|(_, node)| match node {
                    FormulaNode::Now(condition) => Some(condition.clone()),
                    _ => None,
                });
                let (prefix, left) = (Progress::start(property).prefix, Obligations::of(formula));
                (tests.collect(), None, Memory::Formula { prefix, left })
            }
            Claim::Forbids(automaton) => {
                let labels = automaton.transitions.iter().flatten().map(|it| it.on.clone());
                let tests: IndexSet<_, _> = labels.chain([Condition::TRUE]).collect();
                let letters = letters(tests.iter().cloned())?;
                let steps = letters.iter().map(|letter| |on: &Condition| value(&tests, letter, on));
                let universality = Universality::new(automaton, steps);
                (tests, Some(universality), Memory::Automaton(automaton.initial.clone()))
            }
            _ => return Err(TooLarge),
        };
        let (property, memories, steps) = (property.clone(), <_>::default(), <_>::default());
        let mut unfolding = Self { property, tests, universality, memories, steps };
        unfolding.number(start);
        Ok(unfolding)
    }

    fn next(&mut self, memory: u32, letter: &[bool], plan: &Plan) -> Result<u32, TooLarge> {
        let key = (memory, Letter::from_slice(letter));
        if let Some(&next) = self.steps.get(&key) {
            return Ok(next);
        }
        let holds = |test: &Condition| value(&self.tests, letter, test);
        let (from, &standing) = self.memories.get_index(memory as usize).expect("it was numbered");
        let next = match (from, &self.property.claim) {
            _ if standing >= Standing::Unknown => Memory::Settled(standing),
            (Memory::Formula { prefix, left }, Claim::Ltl(formula)) => {
                let mut prefix = *prefix;
                if let (Some(monitor), Some(at)) = (self.property.prefixes.monitor(), prefix) {
                    let step = self.example(letter, plan)?;
                    prefix = step.and_then(|it| monitor.next(at, &it.state, &it.action));
                }
                Memory::Formula { prefix, left: left.after(formula, holds)? }
            }
            (Memory::Automaton(states), Claim::Forbids(automaton)) => {
                let leaving = states.iter().flat_map(|from| &automaton.transitions[from.index()]);
                let mut next: Vec<_> =
                    leaving.filter(|it| holds(&it.on)).map(|it| it.target).collect();
                next.sort_unstable();
                next.dedup();
                Memory::Automaton(next)
            }
            _ => from.clone(),
        };
        if self.steps.len() > MOST_MEMORIES {
            self.steps.clear();
        }
        let next = self.number(next);
        self.steps.insert(key, next);
        Ok(next)
    }

    /// A step with this letter. The monitor of hopeless runs cannot tell two such apart.
    fn example(&self, letter: &[bool], plan: &Plan) -> Result<Option<Situation>, TooLarge> {
        let signed =
            |(test, &holds): (&Condition, _)| if holds { test.clone() } else { test.not() };
        plan.example(&Condition::all(self.tests.iter().zip(letter).map(signed).collect())?)
    }

    fn number(&mut self, mut memory: Memory) -> u32 {
        if !self.memories.contains_key(&memory) && self.memories.len() >= MOST_MEMORIES {
            memory = Memory::Settled(self.standing(&memory).max(Standing::Unknown));
        }
        let known = self.memories.get_index_of(&memory);
        known.unwrap_or_else(|| {
            let standing = self.standing(&memory);
            self.memories.insert_full(memory, standing).0
        }) as u32
    }

    fn standing(&self, memory: &Memory) -> Standing {
        let hopeless = self.property.prefixes.monitor().map(|monitor| monitor.hopeless);
        match (memory, &self.property.claim, &self.universality) {
            (&Memory::Settled(standing), ..) => standing,
            (Memory::Formula { prefix, .. }, ..) if prefix.is_some() && *prefix == hopeless => {
                Standing::Violated
            }
            (Memory::Formula { left, .. }, Claim::Ltl(formula), _) if left.is_owed(formula) => {
                Standing::Pending
            }
            (Memory::Automaton(states), _, Some(it)) => match it.accepts_all_from(states) {
                Ok(true) => Standing::Violated,
                Ok(false) => Standing::Kept,
                Err(TooLarge) => Standing::Unknown,
            },
            _ => Standing::Kept,
        }
    }
}

fn value(tests: &IndexSet<Condition, FxBuildHasher>, letter: &[bool], test: &Condition) -> bool {
    tests.get_index_of(test).is_some_and(|place| letter[place])
}
