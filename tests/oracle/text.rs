//! Writes the naive model as `.plan` text, in any of its spellings and with as few parentheses as
//! the language needs.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::naive::{
    Agent, Edit, Formula, Infix, Operation, Plan, Prefix, Property, Rule, Step, Table,
};

/// Agents that nothing mentions. They change no verdict, but they change how the engine stores a
/// plan: over 1,024 joint actions rule out flat tables, and idle agents widen the joint state.
#[derive(Clone, Copy, Debug, Default)]
pub struct Padding {
    pub noise_actions: usize,
    /// Each has eight states, and stays in the last.
    pub idle_agents: usize,
    /// Those of an agent that goes round a ring from anywhere, which multiplies the reachable
    /// states and lengthens every cycle. It cannot go with `joint` edits.
    pub clock_states: usize,
    pub comes_first: bool,
}

const IDLE_STATE: &str = "S7";

pub fn agent_name(agent: usize) -> String {
    char::from(b'A' + agent as u8).to_string()
}

pub fn action_name(agent: usize, action: usize) -> String {
    format!("{}{action}", agent_name(agent).to_lowercase())
}

pub fn state_name(state: usize) -> String {
    format!("S{state}")
}

pub fn property_name(property: usize) -> String {
    format!("P{property}")
}

impl Padding {
    /// Each padding agent's name, with an initial state if it has states, and an action.
    pub fn agents(self) -> impl Iterator<Item = (String, Option<&'static str>, &'static str)> {
        let idle = (0..self.idle_agents).map(|n| (format!("Idle{n}"), Some(IDLE_STATE), "idle"));
        let noise = (self.noise_actions > 0).then(|| ("Noise".to_owned(), None, "n0"));
        let clock = (self.clock_states > 0).then(|| ("Clock".to_owned(), Some("S0"), "tick"));
        idle.chain(noise).chain(clock)
    }

    fn text(self) -> String {
        let state = |mark, own, next| format!("{mark}state S{own} {{ else goto S{next}; }} ");
        let agent = |(name, _, action): (String, _, _)| {
            let (more_actions, states): (String, String) = match &*name {
                "Noise" => {
                    ((1..self.noise_actions).map(|n| format!(", n{n}")).collect(), "".into())
                }
                "Clock" => {
                    let tick = |own| state("initial ", own, (own + 1) % self.clock_states);
                    ("".into(), (0..self.clock_states).map(tick).collect())
                }
                _ => {
                    let stay = |own| state(if own == 7 { "initial " } else { "" }, own, own);
                    ("".into(), (0..8).map(stay).collect())
                }
            };
            format!("agent {name} {{ actions {action}{more_actions}; {states}}}\n")
        };
        self.agents().map(agent).collect()
    }
}

pub struct Writer<'a> {
    agents: &'a [Agent],
    plan: Plan,
    padding: Padding,
    random: ChaCha8Rng,
    /// The definitions that parts of formulas have been moved to, while a file is being written.
    lets: Option<Vec<String>>,
}

impl<'a> Writer<'a> {
    pub fn new(agents: &'a [Agent], padding: Padding, seed: u64) -> Self {
        let random = ChaCha8Rng::seed_from_u64(seed);
        Self { agents, plan: Plan::new(agents), padding, random, lets: None }
    }

    /// A whole file, with a line for each step, after its `learn` or `refuse`.
    pub fn file(&mut self, properties: &[Property], steps: &[(&str, Step)]) -> String {
        self.lets = Some(Vec::new());
        let mut text: String = (0..self.agents.len()).map(|agent| self.agent(agent)).collect();
        text.insert_str(
            if self.padding.comes_first { 0 } else { text.len() },
            &self.padding.text(),
        );
        for (number, property) in properties.iter().enumerate() {
            text += &format!("property {}{}\n", property_name(number), self.property(property));
        }
        for (keyword, step) in steps {
            text += &format!("{keyword} {}\n", self.step(step));
        }
        text + &self.lets.take().unwrap_or_default().concat()
    }

    fn either(&mut self, spellings: &[&'static str]) -> &'static str {
        spellings[self.random.random_range(0..spellings.len())]
    }

    fn agent(&mut self, id: usize) -> String {
        let list = |actions: &[usize]| {
            actions.iter().map(|&action| action_name(id, action)).collect::<Vec<_>>().join(", ")
        };
        let all: Vec<_> = (0..self.agents[id].actions).collect();
        let mut text = format!("agent {} {{\n    actions {};\n", agent_name(id), list(&all));
        for (number, state) in self.agents[id].states.iter().enumerate() {
            let initial = if state.initial { "initial " } else { "" };
            let allow =
                state.allow.as_ref().map_or(String::new(), |a| format!(" allow {};", list(a)));
            let rules = self.rules(&state.rules, Table::Agent(id));
            text += &format!("    {initial}state {} {{{allow}{rules} }}\n", state_name(number));
        }
        text + "}\n"
    }

    fn rules(&mut self, rules: &[Rule], table: Table) -> String {
        rules.iter().map(|rule| format!(" {};", self.rule(rule, table))).collect()
    }

    fn rule(&mut self, rule: &Rule, table: Table) -> String {
        let guard = rule.guard.as_ref().map_or("else".to_owned(), |g| self.after("on", g));
        match rule.target {
            Some(target) => format!("{guard} goto {}", self.place(table, target)),
            None => format!("{guard} block"),
        }
    }

    fn place(&self, table: Table, state: usize) -> String {
        if table != Table::Joint {
            return state_name(state);
        }
        let parts = self.agents.iter().zip(&self.plan.joint_states[state]);
        let stateful = parts.filter(|(agent, _)| !agent.states.is_empty());
        let mut names: Vec<_> = stateful.map(|(_, &own)| state_name(own)).collect();
        let at = if self.padding.comes_first { 0 } else { names.len() };
        names.splice(at..at, vec![IDLE_STATE.to_owned(); self.padding.idle_agents]);
        format!("({})", names.join(", "))
    }

    fn property(&mut self, property: &Property) -> String {
        match property {
            Property::Formula(formula) => self.after(":", formula) + ";",
            Property::First { trigger, response } => {
                let (p, q) = (self.formula(trigger, 1), self.formula(response, 1));
                format!(": first {p} ~> {q};")
            }
            Property::Possibly(formula) => self.after(": possibly", formula) + ";",
            Property::NeverDeadlock => ": never deadlock;".to_owned(),
            Property::Forbids(automaton) => {
                let mut text = " forbids {\n".to_owned();
                for (number, state) in automaton.iter().enumerate() {
                    let initial = if state.initial { "initial " } else { "" };
                    let bad = if state.bad { "bad " } else { "" };
                    let rules = self.rules(&state.rules, Table::Agent(0));
                    text +=
                        &format!("    {initial}{bad}state {} {{{rules} }}\n", state_name(number));
                }
                text + "}"
            }
        }
    }

    /// A step as it follows `learn`.
    pub fn step(&mut self, step: &Step) -> String {
        let edits: Vec<_> = step.edits.iter().map(|edit| self.edit(edit)).collect();
        match &edits[..] {
            [edit] if self.random.random_bool(0.9) => edit.clone(),
            _ => format!("{}{{ {} }}", self.either(&["", "named "]), edits.join(" ")),
        }
    }

    fn edit(&mut self, &Edit { table, row, ref operation }: &Edit) -> String {
        let a = row.map_or(String::new(), |state| self.place(table, state));
        let action = |agent, action| match table {
            Table::Agent(_) => action_name(agent, action),
            Table::Joint => format!("{}.{}", agent_name(agent), action_name(agent, action)),
        };
        let text = match operation {
            Operation::Delete { target, guard } => match (self.place(table, *target), guard) {
                (b, None) => format!("delete {a} -> {b};"),
                (b, Some(g)) => format!("specialize {a} -> {b} {};", self.after("without", g)),
            },
            Operation::Add { target, guard } => match self.place(table, *target) {
                b if self.random.random() => format!("add {a} -> {b} {};", self.after("on", guard)),
                b => format!("generalize {a} -> {b} {};", self.after("with", guard)),
            },
            Operation::Move { from, to, guard } => {
                let (b, c) = (self.place(table, *from), self.place(table, *to));
                let on = guard.as_ref().map_or(String::new(), |g| self.after(" on", g));
                if c == a && self.random.random() {
                    format!("stay {a} -> {b}{on};")
                } else {
                    format!("move {a} -> {b} to {c}{on};")
                }
            }
            Operation::Change { guard, entry } => {
                let rule = Rule { guard: Some(guard.clone()), target: *entry };
                format!("change {a} {};", self.rule(&rule, table))
            }
            Operation::DeleteAction { agent, action: own } => match row {
                Some(_) => format!("delete action {} in {a};", action(*agent, *own)),
                None => format!("delete action {};", action(*agent, *own)),
            },
            Operation::AddAction { agent, action: own, rules } => {
                let rules = self.rules(rules, table);
                format!("add action {} in {a} {{{rules} }}", action(*agent, *own))
            }
        };
        match table {
            Table::Agent(agent) => format!("{}: {text}", agent_name(agent)),
            Table::Joint => format!("joint: {text}"),
        }
    }

    fn after(&mut self, word: &str, formula: &Formula) -> String {
        format!("{word} {}", self.formula(formula, 0))
    }

    /// `formula`, in parentheses if it binds less tightly than `context`.
    fn formula(&mut self, formula: &Formula, context: u8) -> String {
        let (binding, text) = match *formula {
            Formula::Constant(value) => (7, value.to_string()),
            Formula::Does { agent, action } if self.random.random() => {
                (7, action_name(agent, action))
            }
            Formula::Does { agent, action } => {
                (7, format!("{}.{}", agent_name(agent), action_name(agent, action)))
            }
            Formula::Is { agent, state } => {
                (7, format!("{} is {}", agent_name(agent), state_name(state)))
            }
            Formula::Prefix(operator, ref operand) => {
                let word = self.either(prefix_spellings(operator));
                (6, format!("{word} {}", self.formula(operand, 6)))
            }
            Formula::Infix(ref left, operator, ref right) => {
                let (binding, groups_left, spellings) = infix_syntax(operator);
                let left = self.formula(left, binding + u8::from(!groups_left));
                let right = self.formula(right, binding + u8::from(groups_left));
                (binding, format!("{left} {} {right}", self.either(spellings)))
            }
        };
        match &mut self.lets {
            Some(lets) if self.random.random_bool(0.03) => {
                let name = format!("part{}", lets.len());
                lets.push(format!("let {name} = {text};\n"));
                name
            }
            _ if binding < context => format!("({text})"),
            _ => text,
        }
    }
}

fn prefix_spellings(operator: Prefix) -> &'static [&'static str] {
    match operator {
        Prefix::Not => &["!", "¬"],
        Prefix::Always => &["always", "G", "[]", "□"],
        Prefix::Eventually => &["eventually", "F", "<>", "◇"],
        Prefix::Next => &["next", "X"],
        Prefix::Never => &["never"],
    }
}

/// How tightly an operator binds, whether it groups to the left, and its spellings.
fn infix_syntax(operator: Infix) -> (u8, bool, &'static [&'static str]) {
    match operator {
        Infix::Until => (5, false, &["until", "U"]),
        Infix::Unless => (5, false, &["unless", "W"]),
        Infix::Release => (5, false, &["R"]),
        Infix::And => (4, true, &["&", "&&", "∧"]),
        Infix::Or => (3, true, &["|", "||", "∨"]),
        Infix::Implies => (2, false, &["->", "→"]),
        Infix::Iff => (1, true, &["<->", "↔"]),
        Infix::LeadsTo => (0, false, &["~>"]),
    }
}
