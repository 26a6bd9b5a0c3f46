//! An agent or a monitor, as a part of the circuit.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::netlist::{Netlist, Signal};
use super::values::Values;
use crate::model::circuit::Bit;
use crate::model::{AgentId, Condition, Row, StateId, Variable};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Agent,
    /// Follows every run, and blocks none.
    Monitor,
    /// Guesses a run of an automaton, and so blocks the steps that the automaton cannot follow.
    Guess,
}

#[derive(Clone, Debug)]
pub struct Module {
    pub kind: Kind,
    pub input: Option<Signal>,
    /// An agent's state comes before its variables.
    pub registers: Vec<Signal>,
    /// At least the signals of other modules that it reads, in order.
    pub reads: Vec<Signal>,
    /// Whether it has an entry for the step.
    pub enabled: Bit,
    /// Each state of an agent is in one. Other modules have none.
    pub classes: Arc<[Class]>,
    /// Whether it has an action in every joint state that suits whatever the others do.
    pub never_blocks: bool,
    /// Differs whenever the module's moves do.
    pub version: u64,
    /// The plan's rows, but for those of the `deferred` states.
    pub rows: Vec<Row>,
    /// The states that have been edited while none of the agent's rows led to them.
    pub(super) deferred: Vec<StateId>,
    /// Each register's bits after an enabled step, once they have been asked for.
    pub(super) next: Option<Arc<[Vec<Bit>]>>,
}

/// The states of an agent whose rows have entries for the same situations.
#[derive(Clone, Debug)]
pub struct Class {
    pub states: Values,
    pub is_current: Bit,
    /// At least the agent's actions that have some entry.
    pub allowed: Values,
    pub enabled: Bit,
    /// Whether `enabled` says only that the action is allowed.
    pub is_simple: bool,
    /// An action that has an entry in every situation.
    pub safe_action: Option<u32>,
    pub never_blocks: bool,
}

impl Module {
    /// A module that reads and blocks nothing.
    pub(super) fn new(kind: Kind, input: Option<Signal>, registers: Vec<Signal>) -> Self {
        Self {
            kind,
            input,
            registers,
            reads: Vec::new(),
            enabled: Bit::TRUE,
            classes: Arc::default(),
            never_blocks: true,
            version: 0,
            rows: Vec::new(),
            deferred: Vec::new(),
            next: None,
        }
    }

    /// Its own signals and those that it reads.
    pub fn signals(&self) -> impl Iterator<Item = Signal> {
        self.input.iter().chain(&self.registers).chain(&self.reads).copied()
    }

    /// Finds what follows from which situations the rows have entries for.
    pub(super) fn classify(&mut self, net: &mut Netlist, agent: AgentId) {
        let mut alike: IndexMap<_, Vec<_>, FxBuildHasher> = IndexMap::default();
        for (state, row) in (0..).zip(&self.rows) {
            alike.entry(row.enabled()).or_default().push(state);
        }
        let class = |(enabled, states)| Class::new(net, agent, &enabled, Values::from_iter(states));
        self.classes = alike.into_iter().map(class).collect();
        self.never_blocks = self.classes.iter().all(|class| class.never_blocks);
        let cases = self.classes.iter().map(|it| net.circuit.and(it.is_current, it.enabled));
        let cases: Vec<_> = cases.collect();
        self.enabled = net.circuit.any(cases);
    }
}

impl Class {
    fn new(net: &mut Netlist, agent: AgentId, enabled: &Condition, states: Values) -> Self {
        let action = Variable::action(agent);
        let actions = 0..net[net.signal(action)].count as u32;
        let is_current = net.member(net.signal(Variable::state(agent)), &states);
        if enabled.variables().all(|variable| variable == action) {
            let allowed = actions.filter(|&own| enabled.evaluate(|_| own));
            let allowed: Values = allowed.map(u64::from).collect();
            let safe_action = allowed.iter().next().map(|own| own as u32);
            let enabled = net.member(net.signal(action), &allowed);
            let never_blocks = safe_action.is_some();
            return Self {
                states,
                is_current,
                allowed,
                enabled,
                is_simple: true,
                safe_action,
                never_blocks,
            };
        }
        let given = |own| (own, enabled.restrict(|variable| (variable == action).then_some(own)));
        let support = enabled.as_diagram().map(|diagram| diagram.support_along(action));
        let actions =
            actions.filter(|&own| support.as_ref().is_none_or(|it| it.evaluate(|_| own) != 0));
        let cases: Vec<_> = actions.map(given).filter(|(_, rest)| !rest.is_false()).collect();
        let safe_action = cases.iter().find(|(_, rest)| rest.is_true()).map(|&(own, _)| own);
        let reads_no_action =
            |rest: &&Condition| rest.variables().all(|it| it.as_action().is_none());
        let by_state = cases.iter().map(|(_, rest)| rest).filter(reads_no_action).cloned();
        Self {
            states,
            is_current,
            allowed: cases.iter().map(|&(own, _)| u64::from(own)).collect(),
            enabled: net.condition(enabled),
            is_simple: false,
            safe_action,
            never_blocks: safe_action.is_some()
                || Condition::any(by_state.collect()).is_ok_and(|some| some.is_true()),
        }
    }
}
