//! Seeded random plans and formulas, as text.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// A formula as a plan writes it, and as Spot does.
pub struct Formula {
    pub plan: String,
    pub spot: String,
}

pub struct Agent {
    pub name: String,
    pub actions: Vec<String>,
    pub states: Vec<String>,
    vars: Vec<Var>,
    is_fixed: bool,
}

#[derive(Clone)]
struct Var {
    name: String,
    /// `None` for a truth value.
    range: Option<(i32, i32)>,
}

pub struct Generator {
    rng: ChaCha8Rng,
    pub agents: Vec<Agent>,
    /// Whether guards read states and variables.
    reads_states: bool,
}

impl Generator {
    /// Two or three agents. The first has states, and any other may be an environment.
    pub fn new(seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let names = |stem, count| (0..count).map(|number| format!("{stem}{number}")).collect();
        let agents = (0..rng.random_range(2..=3)).map(|number| Agent {
            name: format!("A{number}"),
            actions: names("a", *[1, 2, 2, 2, 3, 3].choose(&mut rng).unwrap()),
            states: names("S", rng.random_range(if number == 0 { 2 } else { 0 }..=4)),
            vars: Vec::new(),
            is_fixed: false,
        });
        Self { agents: agents.collect(), rng, reads_states: false }
    }

    /// As [`new`](Self::new), with a few variables, and at times a watcher or a fixed agent.
    pub fn with_variables(seed: u64) -> Self {
        let Self { mut rng, mut agents, .. } = Self::new(seed);
        for (number, agent) in agents.iter_mut().enumerate() {
            agent.states.truncate(rng.random_range(1..=3));
            agent.is_fixed = number > 0 && rng.random_bool(0.7);
            if agent.states.is_empty() {
                continue;
            }
            if number > 0 && rng.random_bool(0.3) {
                agent.actions.clear();
            }
            for var in 0..rng.random_range(usize::from(number == 0)..=2 - usize::from(number > 0)) {
                let low = rng.random_range(-3..=1);
                let range = rng.random_bool(0.75).then_some((low, low + rng.random_range(0..=4)));
                agent.vars.push(Var { name: format!("v{var}"), range });
            }
        }
        Self { rng, agents, reads_states: true }
    }

    /// The agents, `count` properties `P0`, `P1`… that go through every class, and a few steps.
    pub fn file(&mut self, count: usize) -> String {
        let mut text = self.agents_text();
        // The agents' own rules seldom block just what the world does.
        if let Some(world) = self.agents.iter().find(|it| it.is_fixed && it.actions.len() > 1) {
            let (action, when) = (format!("{}.a1", world.name), self.guard(1));
            text += &format!(
                "agent Critic {{ initial state S {{ on {action} & {when} block; else goto S; }} }}\n"
            );
        }
        for number in 0..count {
            text += &format!("property P{number}{}\n", self.claim(number));
        }
        for number in 0..*[0, 0, 1, 2, 3].choose(&mut self.rng).unwrap() {
            text += &format!("fairness Fair{number}: {};\n", self.assumption());
        }
        for is_joint in [false, true].into_iter().take(2 - usize::from(self.reads_states)) {
            for _ in 0..self.rng.random_range(0..3) {
                text += &self.step(is_joint);
            }
        }
        text
    }

    pub fn agents_text(&mut self) -> String {
        let mut text =
            if self.reads_states { "const LIST = [2, -1, 0, 5, 1];\n" } else { "" }.to_owned();
        for agent in 0..self.agents.len() {
            let Agent { name, actions, states, vars, is_fixed } = &self.agents[agent];
            text += &format!("{}agent {name} {{\n", if *is_fixed { "fixed " } else { "" });
            if !actions.is_empty() {
                text += &format!("    actions {};\n", actions.join(", "));
            }
            for Var { name, range } in vars {
                let (kind, start) = match *range {
                    Some((low, high)) => {
                        (format!("{low}..{high}"), self.rng.random_range(low..=high).to_string())
                    }
                    None => ("bool".to_owned(), self.rng.random::<bool>().to_string()),
                };
                let start =
                    if self.rng.random_bool(0.75) { format!(" = {start}") } else { String::new() };
                text += &format!("    var {name}: {kind}{start};\n");
            }
            for (number, state) in states.clone().iter().enumerate() {
                let initial =
                    if number == 0 || self.rng.random_bool(0.2) { "initial " } else { "" };
                let (first, second) = (self.guard(2), self.guard(1));
                let [a, b, c] = [(); 3].map(|()| self.target(&[agent], false));
                let rules = format!("on {first} {a}; on !{first} & {second} {b}; else {c};");
                text += &format!("    {initial}state {state} {{ {rules} }}\n");
            }
            text += "}\n";
        }
        text
    }

    pub fn formula(&mut self, depth: u32) -> Formula {
        const PREFIX: [(&str, &str); 6] = [
            ("!", "!"),
            ("next", "X"),
            ("always", "G"),
            ("eventually", "F"),
            ("always eventually", "G F"),
            ("eventually always", "F G"),
        ];
        const INFIX: [(&str, &str); 7] = [
            ("&", "&"),
            ("|", "|"),
            ("->", "->"),
            ("<->", "<->"),
            ("U", "U"),
            ("W", "W"),
            ("R", "R"),
        ];
        match self.rng.random_range(0..8) {
            choice if choice == 0 || depth == 0 => self.condition(1, true),
            1..=3 => prefix(*PREFIX.choose(&mut self.rng).unwrap(), self.formula(depth - 1)),
            _ => {
                let operator = *INFIX.choose(&mut self.rng).unwrap();
                infix(self.formula(depth - 1), operator, self.formula(depth - 1))
            }
        }
    }

    pub fn condition(&mut self, depth: u32, with_states: bool) -> Formula {
        let part = |this: &mut Self| this.condition(depth - 1, with_states);
        match self.rng.random_range(0..5) {
            0 if depth > 0 => prefix(("!", "!"), part(self)),
            1 if depth > 0 => infix(part(self), ("&", "&"), part(self)),
            2 if depth > 0 => infix(part(self), ("|", "|"), part(self)),
            _ if self.reads_states && self.rng.random_bool(0.4) => {
                let plan = self.comparison();
                Formula { spot: format!("\"{plan}\""), plan }
            }
            _ => {
                let agent = self.agents.choose(&mut self.rng).unwrap();
                let atom = match agent.states.choose(&mut self.rng) {
                    Some(state) if agent.actions.is_empty() || with_states && self.rng.random() => {
                        format!(" is {state}")
                    }
                    _ => format!(".{}", agent.actions.choose(&mut self.rng).unwrap()),
                };
                Formula {
                    plan: format!("({}{atom})", agent.name),
                    spot: format!("\"{}{atom}\"", agent.name),
                }
            }
        }
    }

    fn guard(&mut self, depth: u32) -> String {
        self.condition(depth, self.reads_states).plan
    }

    /// A variable of any agent that is an integer, or one that is not.
    fn var(&mut self, is_integer: bool) -> Option<String> {
        let all =
            self.agents.iter().flat_map(|agent| agent.vars.iter().map(move |var| (agent, var)));
        let fitting: Vec<_> = all.filter(|(_, var)| var.range.is_some() == is_integer).collect();
        fitting.choose(&mut self.rng).map(|(agent, var)| format!("{}.{}", agent.name, var.name))
    }

    fn comparison(&mut self) -> String {
        let (left, right) = (self.integer(2), self.integer(0));
        match (self.rng.random_range(0..8), self.var(false)) {
            (0 | 1, Some(var)) => var,
            (2, Some(var)) => format!("({var} == ({left} < {right}))"),
            (3, _) => format!("({left} in [-2, 0, 1])"),
            _ => format!(
                "({left} {} {right})",
                ["==", "!=", "<", "<=", ">"].choose(&mut self.rng).unwrap()
            ),
        }
    }

    /// No situation makes it an error.
    fn integer(&mut self, depth: u32) -> String {
        if depth == 0 {
            let var = self.var(true).filter(|_| self.rng.random_bool(0.75));
            return var.unwrap_or_else(|| format!("({})", self.rng.random_range(-2..=3)));
        }
        let [a, b] = [depth - 1, 0].map(|depth| self.integer(depth));
        match self.rng.random_range(0..12) {
            choice @ 0..=2 => format!("({a} {} {b})", ["+", "-", "*"][choice]),
            choice @ 3..=4 => format!("({b} == 0 ? 1 : {a} {} {b})", ["/", "%"][choice - 3]),
            choice @ 5..=6 => format!("{}({a}, {b})", ["min", "max"][choice - 5]),
            7 => format!("LIST[{a} % 5]"),
            8 => format!("({} ? {a} : {b})", self.guard(0)),
            9 => format!("(count(i in 0..2: {a} < i) - abs({b}) / 2)"),
            _ => a,
        }
    }

    /// ` do …` for some of the variables of `agent`, each within its range.
    fn updates(&mut self, agent: usize) -> String {
        let mut updates = Vec::new();
        for Var { name, range } in self.agents[agent].vars.clone() {
            let value = match (range, self.rng.random_range(0..4)) {
                (_, 0) => continue,
                (None, _) => self.guard(1),
                (Some((low, high)), 1) => format!("max({low}, min({high}, {}))", self.integer(2)),
                (Some((low, high)), _) => {
                    format!("{low} + ({} + 1) % {}", self.integer(1), high - low + 1)
                }
            };
            updates.push(format!("{name} := {value}"));
        }
        if updates.is_empty() { String::new() } else { format!(" do {}", updates.join(", ")) }
    }

    fn assumption(&mut self) -> String {
        let [p, q] = [(); 2].map(|()| self.condition(1, true).plan);
        match self.rng.random_range(0..3) {
            0 => format!("always eventually ({p} | {q})"),
            1 => format!("always eventually {p} -> always eventually {q}"),
            _ => format!("{p} ~> {q}"),
        }
    }

    fn claim(&mut self, number: usize) -> String {
        let [p, q, r] = [(); 3].map(|()| self.condition(1, true).plan);
        match number % 16 {
            0 => format!(": never ({p} & {q} & {r});"),
            1 => {
                let Agent { name, states, .. } = &self.agents[0];
                format!(": never ({name} is {} & ({p} | {q}));", states[states.len() - 1])
            }
            2 => format!(": {p} ~> {q};"),
            3 => format!(": first {p} ~> {q};"),
            4 => ": never deadlock;".to_owned(),
            5 => format!(": possibly {};", self.formula(2).plan),
            6 => {
                let [first, second] =
                    [(); 2].map(|()| ["", "initial"].choose(&mut self.rng).unwrap());
                format!(
                    " forbids {{ initial state W {{ on {p} goto W; on {q} goto B; }} \
                     {first} bad state B {{ on {r} goto C; on {q} goto W; }} \
                     {second} state C {{ on {p} goto B; }} }}"
                )
            }
            7 => format!(": G F {p} & G F {q} -> G F {r};"),
            12 | 13 => format!(": {p} ~> ({q} | {r}) within {};", self.rng.random_range(0..4)),
            14 => format!(": always possibly ({p} & {q});"),
            15 => format!(": always ({p} & {q} -> next {r});"),
            8 | 9 => format!(": {};", self.formula(2).plan),
            _ => format!(": {};", self.formula(3).plan),
        }
    }

    fn step(&mut self, is_joint: bool) -> String {
        let stateful =
            (0..self.agents.len()).filter(|&agent| !self.agents[agent].states.is_empty());
        let (who, agents) = if is_joint { ("joint", stateful.collect()) } else { ("A0", vec![0]) };
        let (state, guard) = (self.state(&agents, is_joint), self.guard(1));
        format!("learn {who}: change {state} on {guard} {};\n", self.target(&agents, is_joint))
    }

    fn target(&mut self, agents: &[usize], is_joint: bool) -> String {
        match self.rng.random_bool(if self.reads_states { 0.12 } else { 0.25 }) {
            true => "block".to_owned(),
            false if self.reads_states => {
                format!("goto {}{}", self.state(agents, false), self.updates(agents[0]))
            }
            false => format!("goto {}", self.state(agents, is_joint)),
        }
    }

    fn state(&mut self, agents: &[usize], is_joint: bool) -> String {
        let states = agents.iter().map(|&agent| self.agents[agent].states.choose(&mut self.rng));
        let states = states.map(|state| state.unwrap().as_str()).collect::<Vec<_>>().join(", ");
        if is_joint { format!("({states})") } else { states }
    }
}

fn prefix((plan, spot): (&str, &str), body: Formula) -> Formula {
    Formula { plan: format!("({plan} {})", body.plan), spot: format!("({spot} {})", body.spot) }
}

fn infix(left: Formula, (plan, spot): (&str, &str), right: Formula) -> Formula {
    Formula {
        plan: format!("({} {plan} {})", left.plan, right.plan),
        spot: format!("({} {spot} {})", left.spot, right.spot),
    }
}
