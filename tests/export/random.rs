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
}

pub struct Generator {
    rng: ChaCha8Rng,
    pub agents: Vec<Agent>,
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
        });
        Self { agents: agents.collect(), rng }
    }

    /// The agents, `count` properties `P0`, `P1`… that go through every class, and a few steps.
    pub fn file(&mut self, count: usize) -> String {
        let mut text = self.agents_text();
        for number in 0..count {
            text += &format!("property P{number}{}\n", self.claim(number));
        }
        for is_joint in [false, true] {
            for _ in 0..self.rng.random_range(0..3) {
                text += &self.step(is_joint);
            }
        }
        text
    }

    pub fn agents_text(&mut self) -> String {
        let mut text = String::new();
        for agent in 0..self.agents.len() {
            let Agent { name, actions, states } = &self.agents[agent];
            text += &format!("agent {name} {{\n    actions {};\n", actions.join(", "));
            for (number, state) in states.clone().iter().enumerate() {
                let initial =
                    if number == 0 || self.rng.random_bool(0.2) { "initial " } else { "" };
                let (first, second) =
                    (self.condition(2, false).plan, self.condition(1, false).plan);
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
            _ => {
                let agent = self.agents.choose(&mut self.rng).unwrap();
                let atom = match agent.states.choose(&mut self.rng) {
                    Some(state) if with_states && self.rng.random() => format!(" is {state}"),
                    _ => format!(".{}", agent.actions.choose(&mut self.rng).unwrap()),
                };
                Formula {
                    plan: format!("({}{atom})", agent.name),
                    spot: format!("\"{}{atom}\"", agent.name),
                }
            }
        }
    }

    fn claim(&mut self, number: usize) -> String {
        let [p, q, r] = [(); 3].map(|()| self.condition(1, true).plan);
        match number % 12 {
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
            8 | 9 => format!(": {};", self.formula(2).plan),
            _ => format!(": {};", self.formula(3).plan),
        }
    }

    fn step(&mut self, is_joint: bool) -> String {
        let stateful =
            (0..self.agents.len()).filter(|&agent| !self.agents[agent].states.is_empty());
        let (who, agents) = if is_joint { ("joint", stateful.collect()) } else { ("A0", vec![0]) };
        let (state, guard) = (self.state(&agents, is_joint), self.condition(1, false).plan);
        format!("learn {who}: change {state} on {guard} {};\n", self.target(&agents, is_joint))
    }

    fn target(&mut self, agents: &[usize], is_joint: bool) -> String {
        match self.rng.random_bool(0.25) {
            true => "block".to_owned(),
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
