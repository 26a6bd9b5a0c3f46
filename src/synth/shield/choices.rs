//! The players, and sets of their choices.

use std::hash::{Hash, Hasher};
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use crate::lang::print::possible_values;
use crate::model::{
    ActionId, AgentId, Branch, Condition, Diagram, NodeRef, Plan, TooLarge, Variable, View,
};
use crate::session::{NameError, Options, find_agents};

/// The agents and families in `names`, or if there are none the agents that act and are not fixed.
/// In file order.
pub fn players(plan: &Plan, names: &[impl AsRef<str>]) -> Result<Vec<AgentId>, NameError> {
    let mut players = Vec::new();
    for name in names {
        players.extend(find_agents(plan, name.as_ref())?);
    }
    if let Some(&watcher) = players.iter().find(|&&id| plan[id].is_watcher) {
        return Err(NameError(format!(
            "`{}` is a watcher, and has no actions",
            plan[watcher].name
        )));
    }
    if names.is_empty() {
        players.extend(plan.iter().filter(|(_, it)| !it.is_watcher && !it.is_fixed).map(|it| it.0));
    }
    players.sort_unstable();
    players.dedup();
    match players.is_empty() {
        true => Err(NameError("there is no player: every agent with actions is fixed".into())),
        false => Ok(players),
    }
}

/// The names in `A, Robot[1,2]`, which commas part where they are outside brackets and quotes.
pub fn names_in(plan: &Plan, list: &str) -> Vec<String> {
    if plan.find_agent(list).is_some() {
        return vec![list.into()];
    }
    let (mut depth, mut is_quoted) = (0, false);
    let parts = list.split(|character| {
        is_quoted ^= character == '"';
        depth += i32::from(character == '[') - i32::from(character == ']');
        character == ',' && depth == 0 && !is_quoted
    });
    let names = parts.map(|name| name.trim().trim_matches('"').to_owned());
    names.filter(|_| !list.trim().is_empty()).collect()
}

/// Each of `choices`, which reads only the players' actions, the last player's changing fastest.
pub fn list<'a>(
    plan: &'a Plan,
    players: &[AgentId],
    choices: &Condition,
) -> Result<impl Iterator<Item = Vec<(AgentId, ActionId)>> + use<'a>, TooLarge> {
    let others = plan.iter().map(|(id, _)| id).filter(|id| players.binary_search(id).is_err());
    let once_each = Condition::all(others.map(|id| plan.does(id, ActionId(0))).collect())?;
    let (actions, players) = (Options::within(plan, &choices.and(&once_each)?)?, players.to_vec());
    Ok(actions.list().map(move |action| players.iter().map(|&id| (id, action[id])).collect()))
}

/// Some choices, as a diagram over the players' actions. A choice is an action for each player.
#[derive(Clone, Debug)]
pub struct Choices {
    diagram: Diagram,
    actions: OnceLock<Box<[bool]>>,
}

impl PartialEq for Choices {
    fn eq(&self, other: &Self) -> bool {
        self.diagram == other.diagram
    }
}

impl Eq for Choices {}

impl Hash for Choices {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.diagram.hash(state);
    }
}

impl From<Diagram> for Choices {
    fn from(diagram: Diagram) -> Self {
        Self { diagram, actions: OnceLock::new() }
    }
}

impl Choices {
    pub fn none() -> Self {
        Diagram::constant(0).into()
    }

    pub fn condition(&self) -> Condition {
        Condition::where_value(&self.diagram, |leaf| leaf != 0)
    }

    #[inline]
    pub fn contains(&self, players: &[AgentId], choice: &[ActionId]) -> bool {
        self.diagram.evaluate(|variable| choice[place(players, variable)].0) != 0
    }

    /// For each action of each player in turn, whether some choice has it.
    #[inline]
    pub fn actions(&self, plan: &Plan, players: &[AgentId]) -> &[bool] {
        let of = |&player| possible_values(plan, &self.diagram, Variable::action(player));
        self.actions.get_or_init(|| players.iter().flat_map(of).collect())
    }

    /// The first choice that differs from `wanted` for as few players as any does, with how few.
    pub fn nearest(
        &self,
        players: &[AgentId],
        wanted: &[ActionId],
    ) -> Option<(usize, Vec<ActionId>)> {
        let mut distances: FxHashMap<NodeRef, usize> =
            [(NodeRef::leaf(1), 0)].into_iter().collect();
        let best = |distances: &FxHashMap<_, usize>, variable, branches: &[Branch]| {
            let own = wanted[place(players, variable)].0;
            let open = Branch::ranges(branches, u32::MAX).filter_map(|(actions, link)| {
                let action = if actions.contains(&own) { own } else { actions.start };
                Some((distances.get(&link)? + usize::from(action != own), action, link))
            });
            open.min()
        };
        for (node, variable, branches) in self.diagram.nodes() {
            distances.extend(best(&distances, variable, branches).map(|best| (node, best.0)));
        }
        let (mut choice, mut link) = (wanted.to_vec(), self.diagram.root());
        let distance = *distances.get(&link)?;
        while let View::Test(variable, branches) = self.diagram.view(link) {
            (_, choice[place(players, variable)].0, link) = best(&distances, variable, branches)?;
        }
        Some((distance, choice))
    }
}

#[inline]
fn place(players: &[AgentId], variable: Variable) -> usize {
    players.partition_point(|&player| player < variable.actor())
}
