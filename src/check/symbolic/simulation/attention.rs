//! Where something has just happened near an agent. One that makes up its mind only then can wait
//! for a hundred steps and yet act on time, which no coin would have it do.

use super::program::{Lanes, Program, Wire};
use crate::check::symbolic::system::{System, sorted};

const MOST_SOURCES: usize = 4;
const MOST_CLASSES: usize = 16;

#[derive(Debug)]
pub struct Attention(Vec<Agent>);

#[derive(Debug)]
struct Agent {
    sources: Vec<usize>,
    /// Whether it is in each class, and the lanes in which it was a step ago.
    classes: Vec<(Wire, Lanes)>,
    /// The lanes in which it has changed its class at the last step, and at the one before.
    moved: [Lanes; 2],
    /// Those in which one of its sources has.
    near: Lanes,
}

impl Attention {
    pub fn new(system: &System, program: &mut Program) -> Self {
        let agent = |id: usize| {
            let classes = system.modules[id].classes.iter().take(MOST_CLASSES);
            Agent {
                sources: sorted(system.sources(id)).into_iter().take(MOST_SOURCES).collect(),
                classes: classes.map(|it| (program.add(&system.net, it.is_current), 0)).collect(),
                moved: [0; 2],
                near: 0,
            }
        };
        Self((0..system.agents).map(agent).collect())
    }

    /// Takes note of the state that `program` has.
    pub fn update(&mut self, program: &Program) {
        for agent in &mut self.0 {
            let changes = agent
                .classes
                .iter_mut()
                .map(|(is_in, was_in)| std::mem::replace(was_in, program.get(*is_in)) ^ *was_in);
            agent.moved = [changes.fold(0, |any, lanes| any | lanes), agent.moved[0]];
        }
        for id in 0..self.0.len() {
            self.0[id].near = self.of_sources(id, |source| source.moved[0] | source.moved[1]);
        }
    }

    /// The lanes in which an agent that `module` reads, or one that they read, has lately moved.
    pub fn stirred(&self, module: usize) -> Lanes {
        self.0.get(module).map_or(0, |own| own.near | self.of_sources(module, |it| it.near))
    }

    fn of_sources(&self, id: usize, lanes: impl Fn(&Agent) -> Lanes) -> Lanes {
        self.0[id].sources.iter().fold(0, |any, &source| any | lanes(&self.0[source]))
    }
}
