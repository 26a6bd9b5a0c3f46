//! The names that a file declares, gathered before anything is lowered, since order is free.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::context::Context;
use super::{Symbol, codes};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::Span;
use crate::lang::syntax::{self, File, Name};
use crate::model::{ActionId, Agent, AgentId, Names, Plan};

/// A name that is declared twice stands for its first declaration.
#[derive(Debug)]
pub struct Declarations {
    /// The agents' names, actions and states. It has no tables.
    pub plan: Plan,
    pub agents: Names<AgentId>,
    /// The agents that have states.
    pub stateful: Vec<AgentId>,
    /// The agents that have an action of each name.
    pub owners: FxHashMap<Box<str>, SmallVec<[(AgentId, ActionId); 1]>>,
    pub lets: Names<usize>,
    /// The agents that are declared twice, and so may have more names than are known.
    pub repeated: Vec<bool>,
}

impl Declarations {
    pub fn new(file: &File) -> Self {
        let agents: Names<AgentId> = file.agents.iter().map(|agent| agent.name.as_str()).collect();
        let (mut plan, mut repeated) = (Plan::default(), vec![false; agents.len()]);
        for agent in &file.agents {
            match agents.find(agent.name.as_str()) {
                Some(id) if id.index() < plan.agents.len() => repeated[id.index()] = true,
                _ => plan.agents.push(Agent {
                    is_watcher: false,
                    name: agent.name.as_str().into(),
                    actions: action_names(agent).map(Name::as_str).collect(),
                    states: agent.states.iter().map(|state| state.name.as_str()).collect(),
                    initial: Vec::new(),
                    rows: Vec::new(),
                    is_fixed: false,
                }),
            }
        }
        let mut owners: FxHashMap<Box<str>, SmallVec<_>> = FxHashMap::default();
        for (id, agent) in plan.iter() {
            for (action, name) in agent.actions.iter() {
                owners.entry(name.into()).or_default().push((id, action));
            }
        }
        let stateful = plan.stateful().map(|(id, _)| id).collect();
        let lets = file.lets.iter().map(|binding| binding.name.as_str()).collect();
        Self { plan, agents, stateful, owners, lets, repeated }
    }
}

pub fn action_names(agent: &syntax::Agent) -> impl Iterator<Item = &Name> {
    agent.all_actions().map(|action| &action.name)
}

impl Context<'_> {
    /// The first declaration of each of `names`, which were gathered from `items`. The others are
    /// reported.
    pub fn distinct<'s, Item, Id: From<usize> + Into<usize>>(
        &mut self,
        what: &str,
        names: &Names<Id>,
        items: impl IntoIterator<Item = &'s Item>,
        name_of: impl Fn(&Item) -> &Name,
        symbol: impl Fn(Id, &Name) -> Symbol,
    ) -> Vec<&'s Item> {
        let mut firsts: Vec<&Item> = Vec::with_capacity(names.len());
        for item in items {
            let name = name_of(item);
            let earlier = names.find(name.as_str()).and_then(|id| firsts.get(id.into()));
            if let Some(&first) = earlier {
                let message = format!("the {what} `{}` is declared twice", name.as_str());
                let error = Diagnostic::error(&codes::DUPLICATE_NAME, message)
                    .primary(name.span, "declared again here")
                    .secondary(name_of(first).span, "first declared here");
                self.report(error.help("rename or remove one of them"));
            } else {
                self.define(name, symbol(firsts.len().into(), name));
                firsts.push(item);
            }
        }
        firsts
    }
}

/// The error of a file in which no agent has states.
pub fn missing_plan(file: &File) -> Option<Diagnostic> {
    if !file.gaps.is_empty() || file.agents.iter().any(|agent| !agent.states.is_empty()) {
        return None;
    }
    let error = Diagnostic::error(&codes::NO_PLAN, "no agent in this file has states");
    Some(match file.agents.first() {
        Some(agent) => error
            .primary(agent.name.span, "with no states, this is an environment")
            .help("give an agent a state, such as `initial state START { else goto START; }`"),
        None => error
            .primary(Span::default(), "")
            .help("declare an agent; `asimovian init` writes a starter plan"),
    })
}
