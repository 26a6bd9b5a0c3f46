//! The variables, and the process that takes the plan's steps.
//!
//! What a step works out is `hidden`, and so no part of Spin's states. Spin does not restore such
//! a variable when it backtracks, so none is read after a later choice.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::claims::Claims;
use super::statement::{Statement, choice, d_steps, indent, when};
use crate::formats::export::checkers::expression::{Parts, Writer};
use crate::formats::export::checkers::identifiers::Identifiers;
use crate::formats::export::checkers::quantify::actors;
use crate::formats::export::checkers::rows::{all, moving_rules, own_variables};
use crate::formats::export::text::Binding;
use crate::formats::export::{ExportError, Refusal};
use crate::model::{AgentId, Condition, Plan, Rule, Variable, VariableKind};

pub struct Process {
    pub text: String,
    /// What its variables take of Spin's state vector, at most.
    pub bytes: usize,
}

/// The variables for parts of long expressions. Each run of statements uses them afresh.
#[derive(Default)]
pub struct Scratch {
    declared: Vec<String>,
    held: FxHashMap<String, usize>,
    /// The assignments that must come before the statement being written.
    pending: Vec<Statement>,
}

impl Parts for Scratch {
    fn name(&mut self, text: String, identifiers: &mut Identifiers) -> String {
        let fresh = self.held.len();
        let place = self.held.entry(text).or_insert_with_key(|text| {
            if fresh == self.declared.len() {
                self.declared.push(identifiers.fresh("plan_part"));
            }
            self.pending.push(Statement::assign(&self.declared[fresh], text));
            fresh
        });
        self.declared[*place].clone()
    }
}

impl Scratch {
    fn forget(&mut self) {
        self.held.clear();
        self.pending.clear();
    }
}

impl Writer<'_, Scratch> {
    /// `entries` has each agent's condition for having an entry.
    pub fn process(
        &mut self,
        entries: &[Condition],
        claims: &Claims,
    ) -> Result<Process, ExportError> {
        let (plan, names) = (self.plan, self.names);
        let varies = |&variable: &Variable| plan.count(variable) > 1;
        let held: Vec<_> =
            plan.iter().flat_map(|(id, _)| own_variables(plan, id)).filter(varies).collect();
        let actions: Vec<_> =
            plan.iter().map(|(id, _)| Variable::action(id)).filter(varies).collect();
        let wipe = |variables: &[Variable]| -> Vec<_> {
            variables.iter().map(|&it| Statement::assign(names.variable(it), "0")).collect()
        };
        let bits = || claims.of_step.values().chain(claims.of_state.values());
        let in_claims = |refusal: Refusal| refusal.of("the claims");

        let mut start: String =
            held.iter().map(|&variable| self.initial_choice(variable)).collect();
        start += &d_steps(self.set(&claims.of_state).map_err(in_claims)?);
        let choices = self.choices(entries)?;
        let (mut step, mut next) = (self.set(&claims.of_step).map_err(in_claims)?, BTreeMap::new());
        for (id, agent) in plan.stateful() {
            step.extend(self.moves(id, &mut next).map_err(|refusal| refusal.of(&agent.name))?);
        }
        step.extend(next.iter().map(|(&it, next)| Statement::assign(names.variable(it), next)));
        step.extend(
            self.set(&claims.of_state).map_err(in_claims)?.into_iter().chain(wipe(&actions)),
        );
        let mut stop = wipe(&[&held[..], &actions].concat());
        stop.extend(bits().map(|bit| Statement::assign(bit, "0")));
        stop.push(Statement::assign("plan_stopped", "1"));

        let (mut text, mut bytes) = ("\n".to_owned(), bits().count() + 1);
        for &variable in held.iter().chain(&actions) {
            let (kind, size) =
                type_of(plan, variable).map_err(|it| it.of(&plan[plan.owner(variable)].name))?;
            text += &format!("{kind} {};\n", names.variable(variable));
            bytes += size;
        }
        text += "bit plan_stopped;\n";
        text.extend(bits().map(|bit| format!("bit {bit};\n")));
        text.extend(
            next.values().chain(&self.parts.declared).map(|it| format!("hidden int {it};\n")),
        );
        text += &format!(
            "\nactive proctype plan_process() {{\n  atomic {{\n{}    skip\n  }};\n",
            indent(&start, 4)
        );
        // Spin would store the state at a jump out of the `atomic`, so the way to stop lies inside it.
        let (step, stop) = (d_steps(step), d_steps(stop));
        let turn = format!(
            "!plan_stopped;\n{choices}{step}goto plan_done;\nplan_blocked: skip;\n{stop}plan_done: skip"
        );
        text += &format!("end:\n  do\n  :: atomic {{\n{}  }}\n  od\n}}\n", indent(&turn, 4));
        Ok(Process { text, bytes })
    }

    fn initial_choice(&self, variable: Variable) -> String {
        let name = self.names.variable(variable);
        let VariableKind::Var(var) = variable.kind() else {
            let initial = &self.plan[self.plan.owner(variable)].initial;
            return choice(initial.iter().map(|state| self.take(variable, state.0)));
        };
        let (var, first) =
            (&self.plan[var], self.constant(variable, self.plan[var].initial.unwrap_or(0)));
        match var.initial {
            Some(_) => format!("d_step {{ {name} = {first} }};\n"),
            None => format!(
                "{name} = {first};\ndo :: {name} < {} -> {name}++ :: break od;\nskip;\n",
                var.high()
            ),
        }
    }

    /// Sets a state or an action, and names it when a trail is replayed.
    fn take(&self, variable: Variable, number: u32) -> String {
        let (name, value) = (self.names.variable(variable), self.constant(variable, number));
        let assignment = if self.plan.count(variable) > 1 {
            format!("{name} = {value}; ")
        } else {
            String::new()
        };
        format!("{assignment}printf(\"{value}\\n\")")
    }

    /// Picks a joint action. An agent's entry is asked for with the last action that it depends on,
    /// so Spin does not try every way to go on from a choice that is already blocked.
    fn choices(&mut self, entries: &[Condition]) -> Result<String, ExportError> {
        let mut ready: BTreeMap<Option<AgentId>, Vec<Condition>> = BTreeMap::new();
        for ((_, agent), entry) in self.plan.iter().zip(entries) {
            self.condition(entry, Binding::Or).map_err(|refusal| refusal.of(&agent.name))?;
            ready.entry(actors(entry).max()).or_default().push(entry.clone());
        }
        let mut needed = |last| all(ready.remove(&last).unwrap_or_default());
        let mut text = self.require(&needed(None)).map_err(|refusal| refusal.of("the plan"))?;
        for (id, agent) in self.plan.iter().filter(|(_, agent)| !agent.is_watcher) {
            text += &self.action_choice(id, &needed(Some(id))).map_err(|it| it.of(&agent.name))?;
        }
        Ok(text)
    }

    /// Picks an action of `agent` with which `needed` holds.
    fn action_choice(&mut self, agent: AgentId, needed: &Condition) -> Result<String, Refusal> {
        let (variable, actions) = (Variable::action(agent), self.plan[agent].actions.ids());
        let (mut options, mut may_block) = (Vec::new(), true);
        self.parts.forget();
        for action in actions.clone() {
            let guard = needed.restrict(|it| (it == variable).then_some(action.0));
            let take = self.take(variable, action.0);
            if guard == Condition::TRUE {
                may_block = false;
                options.push(take);
            } else if guard != Condition::FALSE {
                let guard = match needed.as_expression() {
                    Some(written) => written.restrict(|it| (it == variable).then_some(action.0)),
                    None => guard.to_expression(),
                };
                options.push(format!("({}) -> {take}", self.write(&guard, true)?.text));
            }
            if !self.parts.pending.is_empty() {
                return Ok(
                    choice(actions.map(|it| self.take(variable, it.0))) + &self.require(needed)?
                );
            }
        }
        options.extend(may_block.then(|| "else -> goto plan_blocked".to_owned()));
        Ok(choice(options))
    }

    /// Stops the process unless `needed` holds.
    fn require(&mut self, needed: &Condition) -> Result<String, Refusal> {
        if *needed == Condition::TRUE {
            return Ok(String::new());
        }
        let test = d_steps(self.set(&[(needed.not(), "plan_stopped".to_owned())].into())?);
        Ok(test + "if :: plan_stopped -> goto plan_blocked :: else fi;\nskip;\n")
    }

    /// Works out what `agent` changes. `next` gains the variables that hold the new values.
    fn moves(
        &mut self,
        agent: AgentId,
        next: &mut BTreeMap<Variable, String>,
    ) -> Result<Vec<Statement>, Refusal> {
        let (plan, names, own_state) = (self.plan, self.names, Variable::state(agent));
        let (mut statements, mut changed) = (Vec::new(), BTreeSet::new());
        for (state, row) in plan[agent].states.ids().zip(&plan[agent].rows) {
            let mut of_row = Vec::new();
            self.parts.forget();
            for Rule { on, target, updates } in moving_rules(row, state) {
                let guard = self.condition(&on, Binding::Atom)?;
                let mut values = Vec::from_iter(
                    (target != state).then(|| (own_state, self.constant(own_state, target.0))),
                );
                for (var, value) in updates.iter().filter(|&(var, _)| plan[var].count > 1) {
                    values.push((
                        Variable::var(var),
                        self.write(value, plan[var].is_bool)?.operand(Binding::Sum),
                    ));
                }
                let assign = |(variable, value): (Variable, String)| {
                    changed.insert(variable);
                    let name =
                        || self.identifiers.fresh(&format!("{}_next", names.variable(variable)));
                    Statement::assign(next.entry(variable).or_insert_with(name), &value)
                };
                let effect = values.into_iter().map(assign).collect();
                of_row.append(&mut self.parts.pending);
                of_row.extend(if on == Condition::TRUE { effect } else { when(&guard, effect) });
            }
            let is_there =
                format!("{} == {}", names.variable(own_state), self.constant(own_state, state.0));
            statements.extend(if plan.count(own_state) > 1 {
                when(&is_there, of_row)
            } else {
                of_row
            });
        }
        let keep = changed
            .iter()
            .map(|variable| Statement::assign(&next[variable], names.variable(*variable)));
        Ok(keep.chain(statements).collect())
    }

    /// Gives each of `bits` the value of its condition.
    fn set(&mut self, bits: &IndexMap<Condition, String>) -> Result<Vec<Statement>, Refusal> {
        let mut statements = Vec::new();
        self.parts.forget();
        for (condition, bit) in bits {
            let value = self.condition(condition, Binding::Atom)?;
            statements.append(&mut self.parts.pending);
            statements.push(Statement::assign(bit, &value));
        }
        Ok(statements)
    }
}

/// The smallest type for `variable`, and its size in bytes.
fn type_of(plan: &Plan, variable: Variable) -> Result<(&'static str, usize), Refusal> {
    let ends = match variable.kind() {
        VariableKind::Var(var) => (plan[var].low, plan[var].high()),
        _ => (0, plan.count(variable) as i64 - 1),
    };
    match ends {
        (0.., ..=1) => Ok(("bit", 1)),
        (0.., ..=255) => Ok(("byte", 1)),
        (-32_768.., ..=32_767) => Ok(("short", 2)),
        (-2_147_483_647.., ..=2_147_483_647) => Ok(("int", 4)),
        _ => Err(Refusal::Wide),
    }
}
