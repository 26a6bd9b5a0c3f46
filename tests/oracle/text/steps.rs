//! Writes steps.

use rand::RngExt;

use super::Writer;
use super::declarations::States;
use super::names::{action_name, agent_name};
use crate::naive::{Edit, Operation, Step, Table, Target};

impl Writer<'_> {
    /// A step as it follows `learn`.
    pub fn step(&mut self, step: &Step) -> String {
        let edits: Vec<_> = step.edits.iter().map(|edit| self.edit(edit)).collect();
        match &edits[..] {
            [edit] if self.random.random_bool(0.9) => edit.clone(),
            _ => format!("{}{{ {} }}", self.either(&["", "named "]), edits.join(" ")),
        }
    }

    fn edit(&mut self, &Edit { table, row, ref operation }: &Edit) -> String {
        let plan = self.plan;
        let (own, states, subject) = match table {
            Table::Agent(agent) => (Some(agent), States::OfAgent(agent), agent_name(plan, agent)),
            Table::Joint => (None, States::Joint, "joint".to_owned()),
        };
        self.own = own;
        let a = row.map_or(String::new(), |state| self.state(states, &state.into()));
        let action = |agent, action| match table {
            Table::Agent(_) => action_name(plan, agent, action),
            Table::Joint => {
                format!("{}.{}", agent_name(plan, agent), action_name(plan, agent, action))
            }
        };
        let text = match operation {
            &Operation::Delete { target, ref guard } => {
                match (self.state(states, &target.into()), guard) {
                    (b, None) => format!("delete {a} -> {b}"),
                    (b, Some(g)) => format!("specialize {a} -> {b} {}", self.after("without", g)),
                }
            }
            Operation::Add { guard, effect } => {
                let Target::Goto(target) = &effect.target else { panic!("an `add` has a target") };
                let (verb, word) =
                    if self.random.random() { ("add", "on") } else { ("generalize", "with") };
                let (b, guard) = (self.state(states, target), self.after(word, guard));
                format!("{verb} {a} -> {b} {guard}{}", self.assignments(&effect.assignments))
            }
            &Operation::Move { from, to, ref guard } => {
                let (b, c) = (self.state(states, &from.into()), self.state(states, &to.into()));
                let on = guard.as_ref().map_or(String::new(), |g| self.after(" on", g));
                if row == Some(to) && self.random.random() {
                    format!("stay {a} -> {b}{on}")
                } else {
                    format!("move {a} -> {b} to {c}{on}")
                }
            }
            Operation::Change { guard, effect } => {
                format!("change {a} {}{}", self.after("on", guard), self.effect(effect, states))
            }
            Operation::DeleteAction { agent, action: own } => match row {
                Some(_) => format!("delete action {} in {a}", action(*agent, *own)),
                None => format!("delete action {}", action(*agent, *own)),
            },
            Operation::AddAction { agent, action: own, rules } => {
                format!(
                    "add action {} in {a} {{{} }}",
                    action(*agent, *own),
                    self.rules(rules, states)
                )
            }
        };
        self.own = None;
        format!(
            "{subject}: {text}{}",
            if matches!(operation, Operation::AddAction { .. }) { "" } else { ";" }
        )
    }
}
