//! Writes a file: its agents, their rules, and its properties.

use super::Writer;
use super::formulas::OPERAND;
use super::names::{action_name, family_name, flag_name, number_name, property_name, state_name};
use super::padding::IDLE_STATE;
use crate::naive::{
    Assignment, Assumption, Effect, Formula, LIST, Numbers, Prefix, Property, Rule, Step, Target,
    Term,
};

/// What the states that a rule names belong to.
#[derive(Clone, Copy)]
pub enum States {
    OfAgent(usize),
    Joint,
    OfAutomaton,
}

impl Writer<'_> {
    /// A whole file, with a line for each step, after its `learn` or `refuse`.
    pub fn file(&mut self, declared: &[Property], steps: &[(&str, Step)]) -> String {
        self.definitions = Some(vec![format!("const LIST = {LIST:?};\n")]);
        let agents = &self.plan.agents;
        let is_first = |&id: &usize| agents[id].family.as_ref().is_none_or(|it| it.start == id);
        let mut text: String =
            (0..agents.len()).filter(is_first).map(|id| self.agent(id)).collect();
        text.insert_str(
            if self.padding.comes_first { 0 } else { text.len() },
            &self.padding.text(),
        );
        for (number, assumption) in self.plan.fairness.iter().enumerate() {
            text += &format!("fairness Fair{number}: {};\n", self.assumption(assumption));
        }
        for (number, property) in declared.iter().enumerate() {
            text += &format!(
                "property {}{}\n",
                property_name(number, property),
                self.property(property)
            );
        }
        for (keyword, step) in steps {
            text += &format!("{keyword} {}\n", self.step(step));
        }
        text + &self.definitions.take().unwrap_or_default().concat()
    }

    fn agent(&mut self, id: usize) -> String {
        let (plan, agent) = (self.plan, &self.plan.agents[id]);
        (self.own, self.is_in_agent) = (Some(id), true);
        let fixed = if agent.is_fixed { "fixed " } else { "" };
        let mut text = format!("{fixed}agent {}", family_name(plan, id));
        if let Some(family) = &agent.family {
            text += &format!("[me in 0..<{}]", family.len());
            self.indexes.push("me".into());
        }
        text += " {\n";
        if agent.has_action_family {
            text += &format!(
                "    actions {};\n",
                action_name(plan, id, format!("n in 0..<{}", agent.actions))
            );
        } else if !agent.is_watcher {
            text += &format!("    actions {};\n", self.actions(id, 0..agent.actions));
        }
        if let Numbers { count: count @ 1.., low, high, initial } = agent.numbers {
            let name = number_name(plan, id, if count == 1 { "0" } else { "n in 0..1" });
            let initial = initial.map_or(String::new(), |value| format!(" = {value}"));
            text += &format!("    var {name}: {low}..{high}{initial};\n");
        }
        match agent.flag[..] {
            [] => {}
            [initial] => text += &format!("    var {}: bool = {initial};\n", flag_name(plan, id)),
            _ => text += &format!("    var {}: bool;\n", flag_name(plan, id)),
        }
        if agent.has_state_family {
            let initial: Vec<_> =
                (0..agent.states.len()).filter(|&it| agent.states[it].initial).collect();
            self.indexes.push("k".into());
            let body = self.body(id, 0);
            text += &format!(
                "    initial(k in {initial:?}) state S[k in 0..<{}] {body}\n",
                agent.states.len()
            );
        } else {
            for (number, state) in agent.states.iter().enumerate() {
                let initial = if state.initial { "initial " } else { "" };
                text += &format!("    {initial}state S{number} {}\n", self.body(id, number));
            }
        }
        (self.own, self.is_in_agent, self.indexes) = (None, false, Vec::new());
        text + "}\n"
    }

    fn body(&mut self, agent: usize, state: usize) -> String {
        let state = &self.plan.agents[agent].states[state];
        let allow = state
            .allow
            .iter()
            .map(|it| format!(" allow {};", self.actions(agent, it.iter().copied())));
        format!(
            "{{{}{} }}",
            allow.collect::<String>(),
            self.rules(&state.rules, States::OfAgent(agent))
        )
    }

    fn actions(&self, agent: usize, actions: impl Iterator<Item = usize>) -> String {
        actions.map(|action| action_name(self.plan, agent, action)).collect::<Vec<_>>().join(", ")
    }

    pub(super) fn rules(&mut self, rules: &[Rule], states: States) -> String {
        let write = |Rule { repeat, guard, effect }: &Rule| {
            let rule = |this: &mut Self| {
                let guard = guard.as_ref().map_or("else".to_owned(), |it| this.after("on", it));
                format!(" {guard}{};", this.effect(effect, states))
            };
            match repeat {
                Some(over) => {
                    let (binder, rule) = self.bind(over, rule);
                    format!(" for {binder} {{{rule} }}")
                }
                None => rule(self),
            }
        };
        rules.iter().map(write).collect()
    }

    pub(super) fn effect(&mut self, effect: &Effect, states: States) -> String {
        let target = match &effect.target {
            Target::Block => " block".to_owned(),
            Target::Stay => String::new(),
            Target::Goto(state) => format!(" goto {}", self.state(states, state)),
        };
        target + &self.assignments(&effect.assignments)
    }

    pub(super) fn assignments(&mut self, assignments: &[Assignment]) -> String {
        let (plan, Some(own)) = (self.plan, self.own) else { return String::new() };
        let write = |assignment: &Assignment| match assignment {
            Assignment::Flag(value) => {
                format!("{} := {}", flag_name(plan, own), self.formula(value, 0))
            }
            Assignment::Number { member, value } => {
                let index = self.index(member, plan.agents[own].numbers.count > 1);
                format!("{} := {}", number_name(plan, own, index), self.term(value, 0))
            }
            Assignment::EachNumber { over, value } => {
                let (binder, value) = self.bind(over, |this| this.term(value, 0));
                format!("{} := {value}", number_name(plan, own, binder))
            }
        };
        let all: Vec<_> = assignments.iter().map(write).collect();
        if all.is_empty() { String::new() } else { format!(" do {}", all.join(", ")) }
    }

    pub(super) fn state(&mut self, states: States, state: &Term) -> String {
        let plan = self.plan;
        match (states, state) {
            (States::OfAgent(agent), _) => {
                state_name(plan, agent, self.index(state, plan.agents[agent].has_state_family))
            }
            (States::Joint, &Term::Number(state)) => {
                let parts = plan.joint_states[state as usize].iter().enumerate();
                let stateful = parts.filter(|&(agent, _)| !plan.is_environment(agent));
                let mut names: Vec<_> =
                    stateful.map(|(agent, own)| state_name(plan, agent, own.state)).collect();
                let at = if self.padding.comes_first { 0 } else { names.len() };
                names.splice(at..at, vec![IDLE_STATE.to_owned(); self.padding.idle_agents]);
                format!("({})", names.join(", "))
            }
            _ => format!("S{}", self.index(state, false)),
        }
    }

    fn assumption(&mut self, assumption: &Assumption) -> String {
        let mut often =
            |p: &Formula| self.formula(&Prefix::Always.of(Prefix::Eventually.of(p.clone())), 0);
        match assumption {
            Assumption::Weak(p) => often(p),
            Assumption::Strong(p, q) => format!("{} -> {}", often(p), often(q)),
            Assumption::LeadsTo(p, q) => self.leads_to(p, q),
        }
    }

    fn leads_to(&mut self, p: &Formula, q: &Formula) -> String {
        format!("{} ~> {}", self.formula(p, OPERAND), self.formula(q, OPERAND))
    }

    fn property(&mut self, property: &Property) -> String {
        match property {
            Property::Formula(formula) => self.after(":", formula) + ";",
            Property::First { trigger, response } => {
                format!(": first {};", self.leads_to(trigger, response))
            }
            Property::Deadline { trigger, response, within } => {
                format!(": {} within {within};", self.leads_to(trigger, response))
            }
            Property::Possibly(formula) => self.after(": possibly", formula) + ";",
            Property::Recovery(goal) => self.after(": always possibly", goal) + ";",
            Property::NeverDeadlock => ": never deadlock;".to_owned(),
            Property::Forbids(automaton) => {
                let mut text = " forbids {\n".to_owned();
                for (number, state) in automaton.iter().enumerate() {
                    let initial = if state.initial { "initial " } else { "" };
                    let bad = if state.bad { "bad " } else { "" };
                    let rules = self.rules(&state.rules, States::OfAutomaton);
                    text += &format!("    {initial}{bad}state S{number} {{{rules} }}\n");
                }
                text + "}"
            }
            Property::StaysFair | Property::NoVeto => panic!("{property:?} is never declared"),
        }
    }

    pub(super) fn after(&mut self, word: &str, formula: &Formula) -> String {
        format!("{word} {}", self.formula(formula, 0))
    }
}
