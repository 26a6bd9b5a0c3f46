//! The variables, and the process that takes the plan's steps.

use std::collections::BTreeMap;

use indexmap::IndexMap;

use super::claims::Claims;
use crate::formats::export::boolean::{Dialect, expression};
use crate::formats::export::checkers::identifiers::{Constants, Identifiers};
use crate::formats::export::checkers::symbolic::Tables;
use crate::formats::export::{commented, shown};
use crate::model::{AgentId, Condition, Plan, Variable};

/// Spin limits the length of a `d_step`, and of a run of assignments outside one.
const MAX_ASSIGNMENTS: usize = 200;

/// `agents` has the macro for each agent's place in the arrays.
pub fn write(
    plan: &Plan,
    tables: &Tables,
    claims: &Claims,
    agents: &[String],
    constants: &Constants,
    identifiers: &mut Identifiers,
) -> String {
    let (parts, pending) = (Vec::new(), Vec::new());
    let mut writer = Writer { plan, agents, constants, identifiers, parts, pending };
    let mut start: String = plan.stateful().map(|(id, _)| writer.initial_choice(id)).collect();
    let choices = writer.choices_and_tables(tables);
    let (on_step, on_state) = (writer.set(&claims.of_step), writer.set(&claims.of_state));

    let each = |array: &str, value: &dyn Fn(&str) -> String| -> Vec<_> {
        agents.iter().map(|agent| format!("{array}[{agent}] = {}", value(agent))).collect()
    };
    let wipe_array = |array| each(array, &|_| "0".to_owned());
    let wipe_parts: Vec<_> = writer.parts.iter().map(|part| format!("{part} = 0")).collect();
    let wipe_step =
        [wipe_array("plan_action"), wipe_array("plan_next"), wipe_parts.clone()].concat();
    let advance = each("plan_state", &|agent| format!("plan_next[{agent}]"));
    let bits = claims.of_step.values().chain(claims.of_state.values());
    let wipe_bits = bits.clone().map(|bit| format!("{bit} = 0")).collect();

    start += &assignments(&[on_state.clone(), wipe_parts].concat());
    let step = choices + &assignments(&[on_step, advance, on_state, wipe_step.clone()].concat());
    let stopped = vec!["plan_stopped = 1".to_owned()];
    let stop = assignments(&[wipe_step, wipe_array("plan_state"), wipe_bits, stopped].concat());

    let counts = plan.agents.iter().map(|agent| agent.states.len().max(agent.actions.len()));
    let kind = match counts.max().unwrap_or(0) {
        ..=256 => "byte",
        257..=32_768 => "short",
        _ => "int",
    };
    let count = agents.len();
    let mut text =
        format!("\n{kind} plan_state[{count}], plan_action[{count}], plan_next[{count}];\n");
    text += "bit plan_stopped;\n";
    text.extend(bits.chain(&writer.parts).map(|bit| format!("bit {bit};\n")));
    text +=
        &format!("\nactive proctype plan_process() {{\n  atomic {{\n{}  }};\n", indent(&start, 4));
    // Spin would store the state at a jump out of the `atomic`, so the way to stop lies inside it.
    let turn = format!(
        "!plan_stopped;\n{step}goto plan_done;\nplan_blocked: skip;\n{stop}plan_done: skip"
    );
    text + &format!("end:\n  do\n  :: atomic {{\n{}  }}\n  od\n}}\n", indent(&turn, 4))
}

struct Writer<'a> {
    plan: &'a Plan,
    agents: &'a [String],
    constants: &'a Constants,
    identifiers: &'a mut Identifiers,
    /// The bits for parts of long conditions. Each statement uses them afresh.
    parts: Vec<String>,
    /// The assignments to parts that must come before the statement being written.
    pending: Vec<String>,
}

impl Writer<'_> {
    fn initial_choice(&self, id: AgentId) -> String {
        let (agent, states) = (&self.agents[id.index()], self.constants.of(Variable::state(id)));
        let initial = self.plan[id].initial.iter().map(|state| &states[state.index()]);
        choice(
            initial.map(|state| format!("plan_state[{agent}] = {state}; printf(\"{state}\\n\")")),
        )
    }

    /// A table is consulted as soon as the actions that it observes are chosen, so Spin does not
    /// try every way to go on from a choice that is already blocked.
    fn choices_and_tables(&mut self, tables: &Tables) -> String {
        let mut ready: BTreeMap<AgentId, Vec<AgentId>> = BTreeMap::new();
        for (id, _) in self.plan.stateful() {
            ready.entry(tables.observed(id).pop_last().unwrap_or(id)).or_default().push(id);
        }
        let mut text = String::new();
        for (id, _) in self.plan.iter() {
            let (agent, actions) =
                (&self.agents[id.index()], self.constants.of(Variable::action(id)));
            let take = |action| format!("plan_action[{agent}] = {action}; printf(\"{action}\\n\")");
            text += &choice(actions.iter().map(take));
            for observer in ready.remove(&id).unwrap_or_default() {
                text += &self.table(observer, tables);
            }
        }
        text
    }

    fn table(&mut self, id: AgentId, tables: &Tables) -> String {
        let (agent, states) = (&self.agents[id.index()], self.constants.of(Variable::state(id)));
        let rows = states.iter().zip(tables.rules(id)).map(|(state, rules)| {
            let mut options = Vec::new();
            for (guard, target) in rules {
                let (guard, target) =
                    (expression(self.plan, &guard, self), &states[target.index()]);
                options.push(format!("({guard}) -> plan_next[{agent}] = {target}"));
            }
            options.push("else -> goto plan_blocked".to_owned());
            let row = assignments(&std::mem::take(&mut self.pending)) + &choice(options);
            format!("plan_state[{agent}] == {state} ->\n{}", indent(&row, 3).trim_end())
        });
        let rows = choice(rows.collect::<Vec<_>>());
        format!("{}\n{rows}", commented(&format!("The table of {}", shown(&self.plan[id].name))))
    }

    /// The assignments that give each of `bits` the value of its condition.
    fn set(&mut self, bits: &IndexMap<Condition, String>) -> Vec<String> {
        let mut statements = Vec::new();
        for (condition, bit) in bits {
            let value = expression(self.plan, condition, self);
            statements.append(&mut self.pending);
            statements.push(format!("{bit} = ({value})"));
        }
        statements
    }
}

impl Dialect for Writer<'_> {
    const AND: &'static str = " && ";
    const OR: &'static str = " || ";
    const CONSTANTS: [&'static str; 2] = ["false", "true"];

    fn test(&mut self, variable: Variable, value: u32, has: bool) -> String {
        let array = if variable.as_action().is_none() { "plan_state" } else { "plan_action" };
        let agent = &self.agents[crate::formats::export::owner(variable).index()];
        let constant = &self.constants.of(variable)[value as usize];
        format!("{array}[{agent}] {} {constant}", if has { "==" } else { "!=" })
    }

    fn define(&mut self, expression: String) -> String {
        if self.pending.len() == self.parts.len() {
            self.parts.push(self.identifiers.fresh("plan_part"));
        }
        let part = self.parts[self.pending.len()].clone();
        self.pending.push(format!("{part} = ({expression})"));
        part
    }
}

fn choice(options: impl IntoIterator<Item = String>) -> String {
    let options: String = options.into_iter().map(|option| format!(":: {option}\n")).collect();
    format!("if\n{options}fi;\n")
}

fn assignments(statements: &[String]) -> String {
    let block = |chunk: &[String]| format!("d_step {{\n{}}};\n", indent(&chunk.join(";\n"), 2));
    statements.chunks(MAX_ASSIGNMENTS).map(block).collect()
}

fn indent(text: &str, width: usize) -> String {
    text.lines().map(|line| format!("{:width$}{line}\n", "")).collect()
}
