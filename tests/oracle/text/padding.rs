//! Agents that are added to a plan and change none of its verdicts.

/// Nothing mentions them, but they change how the engine stores a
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

pub const IDLE_STATE: &str = "S7";

impl Padding {
    /// Each padding agent's name, with an initial state if it has states, and an action.
    pub fn agents(self) -> impl Iterator<Item = (String, Option<&'static str>, &'static str)> {
        let idle = (0..self.idle_agents).map(|n| (format!("Idle{n}"), Some(IDLE_STATE), "idle"));
        let noise = (self.noise_actions > 0).then(|| ("Noise".to_owned(), None, "n0"));
        let clock = (self.clock_states > 0).then(|| ("Clock".to_owned(), Some("S0"), "tick"));
        idle.chain(noise).chain(clock)
    }

    pub fn text(self) -> String {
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
