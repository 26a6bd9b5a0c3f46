//! The modules of a plan, and their next states.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::module::{Kind, Module};
use super::netlist::{Netlist, Signal, sorted};
use super::values::Values;
use crate::model::circuit::{Bit, Word};
use crate::model::expression::Arithmetic;
use crate::model::{AgentId, JointState, Plan, Row, StateId, Var, VarId, Variable};

/// An agent's module has the agent's number. Monitors follow.
#[derive(Clone, Debug)]
pub struct System {
    pub net: Netlist,
    pub modules: Vec<Module>,
    pub agents: usize,
    /// For each signal, the values that it can start with.
    pub roots: Vec<Values>,
    /// The agents that may block a step whatever they do.
    pub blockers: BTreeSet<usize>,
    /// For each module, at least the agents that read it.
    pub(super) readers: Vec<Vec<usize>>,
    /// For each bit of each signal, its place in the order of a decision diagram.
    pub ranks: Arc<[u32]>,
    /// The latest version of any module.
    pub version: u64,
    /// The agent of the latest edit, and the source and target of each edge that it has changed.
    pub latest: Option<(usize, Vec<[StateId; 2]>)>,
    overlay: Vec<EncodedPatch>,
    vars: Arc<[Var]>,
}

/// What `joint` edits have written in one joint state.
#[derive(Clone, Debug)]
struct EncodedPatch {
    applies: Bit,
    moves: Vec<(Bit, JointState)>,
}

impl System {
    /// The agents alone. Once any monitors are added, it must be [ordered](Self::order).
    pub fn new(plan: &Plan) -> Self {
        let agents = plan.agents.len();
        let mut system = Self {
            net: Netlist::new(agents),
            modules: Vec::new(),
            agents,
            roots: Vec::new(),
            blockers: BTreeSet::new(),
            readers: vec![Vec::new(); agents],
            ranks: Arc::default(),
            version: 0,
            latest: None,
            overlay: Vec::new(),
            vars: Arc::clone(&plan.vars),
        };
        system.declare_agents(plan);
        system.read_overlay(plan);
        for (module, agent) in system.modules.iter_mut().zip(&plan.agents) {
            module.rows.clone_from(&agent.rows);
        }
        system.encode_again();
        system
    }

    fn declare_agents(&mut self, plan: &Plan) {
        for (id, agent) in plan.iter() {
            self.declare(id.index(), agent.actions.len() as u64, false);
        }
        for (id, agent) in plan.iter() {
            let state = self.declare(id.index(), agent.states.len().max(1) as u64, true);
            if !agent.is_environment() {
                self.roots[state.0] = agent.initial.iter().map(|it| u64::from(it.0)).collect();
            }
        }
        for var in plan.vars.iter() {
            let signal = self.declare(var.owner.index(), var.count.into(), true);
            if let Some(initial) = var.initial {
                self.roots[signal.0] = Values::one(initial.into());
            }
        }
        for (id, agent) in plan.iter() {
            let state = (!agent.is_environment()).then_some(Variable::state(id));
            let registers = state.into_iter().chain(plan.vars_of(id).map(Variable::var));
            let registers = registers.map(|variable| self.net.signal(variable)).collect();
            let action = self.net.signal(Variable::action(id));
            self.modules.push(Module::new(Kind::Agent, Some(action), registers));
        }
    }

    fn declare(&mut self, module: usize, count: u64, is_register: bool) -> Signal {
        self.roots.push((0..count).into());
        self.net.declare(module, count, is_register)
    }

    fn read_overlay(&mut self, plan: &Plan) {
        let net = &mut self.net;
        for (state, patch) in plan.overlay.iter().collect::<BTreeMap<_, _>>() {
            let is_in = |(id, _)| net.equals(net.signal(Variable::state(id)), state[id].0.into());
            let mut tests: Vec<_> = plan.stateful().map(is_in).collect();
            tests.push(net.condition(&patch.table().enabled()));
            let moves =
                patch.cases().filter_map(|(on, to)| Some((net.condition(&on), to?.clone())));
            let moves = moves.collect();
            self.overlay.push(EncodedPatch { applies: net.circuit.all(tests), moves });
        }
    }

    fn encode(&mut self, id: usize) {
        self.modules[id].next = None;
        self.modules[id].classify(&mut self.net, id.into());
        let variables = self.modules[id].rows.iter().flat_map(Row::variables);
        let mut reads: Vec<_> = variables.map(|variable| self.net.signal(variable)).collect();
        if self.has_overlay() {
            self.modules[id].enabled = self.overlaid(self.modules[id].enabled, |_| true);
            self.modules[id].never_blocks = false;
            reads.extend((0..2 * self.agents).map(Signal));
        }
        self.note(id, reads);
    }

    /// Notes whether `id` blocks, and that it reads `signals` as well as what it read before.
    pub(super) fn note(&mut self, id: usize, signals: Vec<Signal>) {
        let module = &mut self.modules[id];
        let may_read = module.reads.iter().copied().chain(signals).chain(
            match module.classes.iter().all(|it| it.is_simple) {
                true => Vec::new(),
                false => self.net.support([module.enabled]),
            },
        );
        module.reads = sorted(may_read.filter(|&signal| self.net[signal].module != id));
        if module.kind != Kind::Agent {
            return;
        }
        for &signal in &module.reads {
            let readers = &mut self.readers[self.net[signal].module];
            if let Err(place) = readers.binary_search(&id) {
                readers.insert(place, id);
            }
        }
        match module.never_blocks {
            true => self.blockers.remove(&id),
            false => self.blockers.insert(id),
        };
    }

    /// Derives the agents' gates from their rows once more, and trusts nothing that was kept.
    pub fn encode_again(&mut self) {
        self.blockers.clear();
        for id in 0..self.agents {
            if !self.modules[id].rows.is_empty() {
                self.encode(id);
            }
        }
    }

    pub fn has_overlay(&self) -> bool {
        !self.overlay.is_empty()
    }

    /// Adds a module with a register of `values` values, and an input of `choices`. It must then be
    /// [defined](Self::define).
    pub fn add_module(&mut self, kind: Kind, values: Option<u64>, choices: Option<u64>) -> usize {
        let id = self.modules.len();
        let input = choices.map(|count| self.declare(id, count, false));
        let register = values.map(|count| self.declare(id, count, true));
        self.modules.push(Module::new(kind, input, register.into_iter().collect()));
        self.readers.push(Vec::new());
        id
    }

    /// Adds an input with the values of `signal`, which stands beside it in the order.
    pub fn add_twin(&mut self, signal: Signal) -> Signal {
        let id = self.add_module(Kind::Monitor, None, Some(self.net[signal].count));
        self.note(id, vec![signal]);
        Signal(self.roots.len() - 1)
    }

    /// Gives a module that is no agent the next bits of its register.
    pub fn define(&mut self, id: usize, enabled: Bit, next: Vec<Bit>) {
        let reads = self.net.support(next.iter().copied().chain([enabled]));
        (self.modules[id].enabled, self.modules[id].next) = (enabled, Some([next].into()));
        self.note(id, reads);
    }

    /// The bits of a value for `register` that is each of some where its bit is true, and else 0.
    pub fn by_cases(&mut self, register: Signal, cases: &[(u64, Bit)]) -> Vec<Bit> {
        let with_bit = |place| cases.iter().filter(move |it| it.0 >> place & 1 != 0).map(|it| it.1);
        (0..self.net.bits(register).len()).map(|it| self.net.circuit.any(with_bit(it))).collect()
    }

    /// Has runs start in `state`. The monitors' roots are for their makers to move.
    pub fn start_in(&mut self, state: &JointState) {
        let numbers = state.iter().map(|(_, own)| own.0).chain(state.numbers.iter().copied());
        for (roots, number) in self.roots[self.agents..].iter_mut().zip(numbers) {
            *roots = Values::one(number.into());
        }
    }

    /// The bits of each register of a module after an enabled step.
    pub fn next(&mut self, id: usize) -> Arc<[Vec<Bit>]> {
        if let Some(next) = &self.modules[id].next {
            return Arc::clone(next);
        }
        let Module { rows, registers, .. } = self.modules[id].clone();
        let next = registers.iter().enumerate().map(|(place, &register)| match place {
            0 => self.next_state(id.into(), register, &rows),
            _ => self.next_value((register.0 - 2 * self.agents).into(), registers[0], &rows),
        });
        let next = next.collect();
        Arc::clone(self.modules[id].next.insert(next))
    }

    fn next_state(&mut self, agent: AgentId, state: Signal, rows: &[Row]) -> Vec<Bit> {
        let mut entries = vec![Vec::new(); rows.len()];
        for (source, row) in (0..).zip(rows) {
            let is_in = self.net.equals(state, source);
            for rule in row.rules().iter() {
                let on = self.net.condition(&rule.on);
                entries[rule.target.index()].push(self.net.circuit.and(is_in, on));
            }
        }
        let cases = (0..).zip(entries).map(|(target, entries)| {
            let own = self.net.circuit.any(entries);
            (target, self.overlaid(own, |joint| u64::from(joint[agent].0) == target))
        });
        let cases: Vec<_> = cases.collect();
        self.by_cases(state, &cases)
    }

    /// For each class of an agent, the steps that lead into it from some state of the current class.
    pub fn entries(&mut self, id: usize) -> Vec<Bit> {
        let (net, Module { classes, rows, .. }) = (&mut self.net, &self.modules[id]);
        let mut class_of = vec![0; rows.len()];
        for (place, class) in classes.iter().enumerate() {
            class.states.iter().for_each(|state| class_of[state as usize] = place);
        }
        let mut guards: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
        for (row, &source) in rows.iter().zip(&class_of) {
            for rule in row.rules().iter() {
                let on = net.condition(&rule.on);
                guards.entry((class_of[rule.target.index()], source)).or_default().insert(on);
            }
        }
        let mut entries = vec![Bit::FALSE; classes.len()];
        for ((target, source), guards) in guards {
            let on = net.circuit.any(guards);
            let applies = net.circuit.and(classes[source].is_current, on);
            entries[target] = net.circuit.or(entries[target], applies);
        }
        entries
    }

    /// Whether some class of a module has several states, and its own rows give all its moves.
    pub fn has_classes(&self, id: usize) -> bool {
        self.modules[id].classes.len() < self.modules[id].rows.len() && !self.has_overlay()
    }

    fn next_value(&mut self, var: VarId, state: Signal, rows: &[Row]) -> Vec<Bit> {
        let (net, low) = (&mut self.net, Word::constant(self.vars[var.index()].low));
        let mut bits = net.bits(net.signal(Variable::var(var))).to_vec();
        for (source, row) in (0..).zip(rows).filter(|(_, row)| row.as_table().is_none()) {
            for rule in row.rules().iter() {
                let Some(value) = rule.updates.get(var) else { continue };
                let (is_in, on) = (net.equals(state, source), net.condition(&rule.on));
                let (applies, value) = (net.circuit.and(is_in, on), net.word(value));
                let number = net.circuit.arithmetic(Arithmetic::Subtract, &value, &low);
                for (place, bit) in bits.iter_mut().enumerate() {
                    *bit = net.circuit.choose(applies, number.bit(place), *bit);
                }
            }
        }
        bits
    }

    /// `own`, except where the overlay applies. There it is whether the step has a `wanted` target.
    fn overlaid(&mut self, own: Bit, wanted: impl Fn(&JointState) -> bool) -> Bit {
        let circuit = &mut self.net.circuit;
        self.overlay.iter().fold(own, |otherwise, row| {
            let moves = row.moves.iter().filter(|(_, target)| wanted(target));
            let here = circuit.any(moves.map(|&(on, _)| on));
            circuit.choose(row.applies, here, otherwise)
        })
    }
}
