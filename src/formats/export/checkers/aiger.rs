//! A plan's invariances as a circuit, in binary AIGER (Biere, 2007).
//!
//! The inputs choose a joint action, and the latches hold the joint state. A joint action that is
//! not enabled sets a latch that silences the output for good. An agent whose entries depend on no
//! other's action never picks a blocked one if it can help it, so most fleets never set that latch,
//! and their invariants need not mention it.

use rustc_hash::FxHashMap;

use super::identifiers::{Identifiers, Names};
use super::quantify::actors;
use super::rows::{any, has_entry, moving_rules, own_variables};
use crate::formats::export::{Export, ExportError, Notes, Refusal};
use crate::model::circuit::{Bit, Circuit, Gate, Inputs, Word};
use crate::model::expression::Arithmetic;
use crate::model::learn::without_overlay;
use crate::model::{
    ActionId, AgentId, Claim, Condition, Plan, Property, Rule, Variable, VariableKind,
};

pub fn aiger(plan: &Plan, properties: &[Property]) -> Result<Export, ExportError> {
    let (plan, mut notes) = (&*without_overlay(plan)?, Notes::default());
    let mut machine = Machine::default();
    let names =
        Names::new(plan, "", &mut Identifiers::new("plan_begun plan_stopped plan_violated"));
    let has_begun = machine.latch("plan_begun".into());
    machine.latches[0].next = Bit::TRUE;
    let mut first_latches = FxHashMap::default();
    for variable in plan.iter().flat_map(|(id, _)| own_variables(plan, id)) {
        first_latches.insert(variable, machine.latches.len());
        machine.declare(plan, variable, names.variable(variable), has_begun);
    }
    let mut needs = Vec::new();
    for (id, _) in plan.iter() {
        needs.extend(machine.choose_action(plan, id, &names));
    }
    for (id, _) in plan.stateful() {
        for (variable, next) in machine.next_numbers(plan, id) {
            let (start, latches) =
                (start_of(plan, variable), &mut machine.latches[first_latches[&variable]..]);
            for (place, latch) in latches[..width(plan.count(variable))].iter_mut().enumerate() {
                latch.next = flipped(next.bit(place), start, place);
            }
        }
    }
    let mut violations = Vec::new();
    for property in properties {
        match &property.claim {
            Claim::Invariance { forbidden } => violations.push(machine.truth(forbidden)),
            _ => notes.leave_out(property, Refusal::NoInvariance),
        }
    }
    let mut violated = machine.circuit.any(violations);
    if !needs.is_empty() {
        let has_stopped = machine.latch("plan_stopped".into());
        let needs: Vec<_> = needs.iter().map(|need| machine.truth(need)).collect();
        let goes_on = machine.circuit.all(needs.into_iter().chain([!has_stopped]));
        machine.latches.last_mut().expect("it was just added").next = !goes_on;
        violated = machine.circuit.and(violated, goes_on);
        notes.add(
            "a dead end can violate an invariance too, but the circuit sees only enabled steps"
                .into(),
        );
    }
    notes.finish(machine.encode(violated), properties)
}

/// A circuit, some of whose inputs are latches that start at 0.
#[derive(Default)]
struct Machine {
    circuit: Circuit,
    inputs: Vec<(Bit, String)>,
    latches: Vec<Latch>,
    values: Values,
}

struct Latch {
    now: Bit,
    next: Bit,
    name: String,
}

#[derive(Default)]
struct Values {
    /// Of the states and `var`s.
    numbers: FxHashMap<Variable, Word>,
    /// For each agent, a bit for each action.
    actions: Vec<Vec<Bit>>,
}

impl Inputs for Values {
    fn number(&mut self, _: &mut Circuit, variable: Variable) -> Word {
        self.numbers[&variable].clone()
    }

    fn within(&mut self, circuit: &mut Circuit, variable: Variable, start: u32, end: u32) -> Bit {
        if let Some(agent) = variable.as_action() {
            let does = self.actions[agent.index()].iter().copied();
            return circuit.any(does.take(end as usize).skip(start as usize));
        }
        Binary(&self.numbers[&variable]).within(circuit, variable, start, end)
    }
}

/// One variable, tested by its number.
struct Binary<'a>(&'a Word);

impl Inputs for Binary<'_> {
    fn number(&mut self, _: &mut Circuit, _: Variable) -> Word {
        self.0.clone()
    }
}

impl Machine {
    fn input(&mut self, name: String) -> Bit {
        let bit = self.circuit.input();
        self.inputs.push((bit, name));
        bit
    }

    fn latch(&mut self, name: String) -> Bit {
        let now = self.circuit.input();
        self.latches.push(Latch { now, next: now, name });
        now
    }

    /// Any number below `count`, from fresh inputs.
    fn any_below(&mut self, count: usize, name: &str) -> Word {
        let number =
            Word::unsigned((0..width(count)).map(|place| self.input(format!("{name}[{place}]"))));
        let fits = self.circuit.less(&number, &Word::constant(count as i64));
        self.circuit.choose_word(fits, &number, &Word::constant(0))
    }

    /// Gives `variable` its latches. If it has several starts, inputs choose one at the first step.
    fn declare(&mut self, plan: &Plan, variable: Variable, name: &str, has_begun: Bit) {
        let (count, start) = (plan.count(variable), start_of(plan, variable));
        let bit = |place| flipped(self.latch(format!("{name}[{place}]")), start, place);
        let held = Word::unsigned((0..width(count)).map(bit));
        let chooser = format!("{name}.start");
        let first = match variable.kind() {
            VariableKind::Var(var) if plan[var].initial.is_none() => {
                self.any_below(count, &chooser)
            }
            VariableKind::State(agent) if plan[agent].initial.len() > 1 => {
                let choice = self.any_below(plan[agent].initial.len(), &chooser);
                (0..).zip(&plan[agent].initial).fold(
                    Word::constant(0),
                    |otherwise, (nth, state)| {
                        let is_chosen = self.circuit.equal(&choice, &Word::constant(nth));
                        self.circuit.choose_word(
                            is_chosen,
                            &Word::constant(state.0.into()),
                            &otherwise,
                        )
                    },
                )
            }
            _ => held.clone(),
        };
        self.values.numbers.insert(variable, self.circuit.choose_word(has_begun, &held, &first));
    }

    /// Gives `agent` the first allowed action whose input is set, or else the last allowed one.
    /// Returns the condition for its having an entry, if that can fail.
    fn choose_action(&mut self, plan: &Plan, agent: AgentId, names: &Names) -> Option<Condition> {
        let (variable, entry) = (Variable::action(agent), has_entry(plan, agent));
        let is_its_own = actors(&entry).all(|actor| actor == agent);
        let allows = |action: ActionId| match is_its_own {
            true => entry.restrict(|it| (it == variable).then_some(action.0)),
            false => Condition::TRUE,
        };
        let allowed: Vec<_> = plan[agent].actions.ids().map(allows).collect();
        let (mut does, mut has_later) = (vec![Bit::FALSE; allowed.len()], Bit::FALSE);
        for (action, allowed) in allowed.iter().enumerate().rev() {
            let is_wanted = match has_later {
                Bit::FALSE => Bit::TRUE,
                _ => {
                    let input = self.input(names.values(variable)[action].clone());
                    self.circuit.or(input, !has_later)
                }
            };
            let is_allowed = self.truth(allowed);
            does[action] = self.circuit.and(is_allowed, is_wanted);
            has_later = self.circuit.or(has_later, is_allowed);
        }
        let mut has_earlier = Bit::FALSE;
        for bit in &mut does {
            (*bit, has_earlier) =
                (self.circuit.and(*bit, !has_earlier), self.circuit.or(*bit, has_earlier));
        }
        self.values.actions.push(does);
        Some(if is_its_own { any(allowed) } else { entry }).filter(|needed| !needed.is_true())
    }

    /// The numbers of the agent's variables after an enabled step.
    fn next_numbers(&mut self, plan: &Plan, agent: AgentId) -> Vec<(Variable, Word)> {
        let mut next: Vec<_> =
            own_variables(plan, agent).map(|it| (it, self.values.numbers[&it].clone())).collect();
        for (state, row) in plan[agent].states.ids().zip(&plan[agent].rows) {
            let is_there = self.truth(&plan.is_in(agent, state));
            for Rule { on, target, updates } in moving_rules(row, state) {
                let on = self.truth(&on);
                let applies = self.circuit.and(is_there, on);
                for (variable, otherwise) in &mut next {
                    let number = match variable.kind() {
                        VariableKind::Var(var) => {
                            let Some(value) = updates.get(var) else { continue };
                            let value = self.circuit.blast(value, &mut self.values);
                            self.circuit.arithmetic(
                                Arithmetic::Subtract,
                                &value,
                                &Word::constant(plan[var].low),
                            )
                        }
                        _ => Word::constant(target.0.into()),
                    };
                    *otherwise = self.circuit.choose_word(applies, &number, otherwise);
                }
            }
        }
        next
    }

    fn truth(&mut self, condition: &Condition) -> Bit {
        self.circuit.blast(&condition.to_expression(), &mut self.values).bit(0)
    }

    /// The format numbers the inputs first, then the latches, and then the gates.
    fn encode(&self, output: Bit) -> Vec<u8> {
        let gates = self.circuit.gates();
        let mut is_used = vec![false; gates.len()];
        self.latches
            .iter()
            .map(|it| it.next)
            .chain([output])
            .for_each(|bit| is_used[bit.gate()] = true);
        let mut conjunctions = Vec::new();
        for (place, gate) in gates.iter().enumerate().rev() {
            if let (&Gate::And(a, b), true) = (gate, is_used[place]) {
                (is_used[a.gate()], is_used[b.gate()]) = (true, true);
                conjunctions.push((place, [a, b]));
            }
        }
        conjunctions.reverse();
        let sources = self.inputs.iter().map(|it| it.0).chain(self.latches.iter().map(|it| it.now));
        let mut numbers = vec![0; gates.len()];
        for (number, gate) in
            (1..).zip(sources.map(Bit::gate).chain(conjunctions.iter().map(|it| it.0)))
        {
            numbers[gate] = number;
        }
        let literal = |bit: Bit| 2 * numbers[bit.gate()] + usize::from(bit.is_negated());

        let (inputs, latches, ands) = (self.inputs.len(), self.latches.len(), conjunctions.len());
        let mut head = format!("aig {} {inputs} {latches} 1 {ands}\n", inputs + latches + ands);
        head.extend(
            self.latches
                .iter()
                .map(|it| it.next)
                .chain([output])
                .map(|it| format!("{}\n", literal(it))),
        );
        let mut bytes = head.into_bytes();
        for (gate, operands) in conjunctions {
            let [a, b] = operands.map(literal);
            push_number(&mut bytes, 2 * numbers[gate] - a.max(b));
            push_number(&mut bytes, a.abs_diff(b));
        }
        let inputs =
            self.inputs.iter().enumerate().map(|(nth, (_, name))| format!("i{nth} {name}\n"));
        let latches =
            self.latches.iter().enumerate().map(|(nth, it)| format!("l{nth} {}\n", it.name));
        bytes.extend(inputs.chain(latches).flat_map(String::into_bytes));
        bytes.extend(b"o0 plan_violated\n");
        bytes
    }
}

/// The bits for a number below `count`.
fn width(count: usize) -> usize {
    count.next_power_of_two().trailing_zeros() as usize
}

/// The number that latches at 0 stand for.
fn start_of(plan: &Plan, variable: Variable) -> u32 {
    match variable.kind() {
        VariableKind::Var(var) => plan[var].initial.unwrap_or(0),
        _ => plan[plan.owner(variable)].initial[0].0,
    }
}

/// A latch holds whether its bit differs from that of `start`.
fn flipped(bit: Bit, start: u32, place: usize) -> Bit {
    if start >> place & 1 == 0 { bit } else { !bit }
}

/// Seven bits to a byte, the lowest first.
fn push_number(bytes: &mut Vec<u8>, mut number: usize) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}
