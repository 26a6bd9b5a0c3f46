//! The joint actions that are enabled in one joint state, however many there are.

use rand::{Rng, RngExt};
use rustc_hash::FxHashMap;

use crate::lang::print::possible_values;
use crate::model::{
    ActionId, AgentId, Branch, Diagram, JointAction, JointState, NodeRef, Plan, TooLarge, Variable,
    View,
};

const NOWHERE: NodeRef = NodeRef::leaf(0);

pub struct Options<'a> {
    plan: &'a Plan,
    enabled: Diagram,
}

impl<'a> Options<'a> {
    pub fn at(plan: &'a Plan, state: &JointState) -> Result<Self, TooLarge> {
        Ok(Self { plan, enabled: plan.enabled(state)?.to_diagram()?.into_owned() })
    }

    /// Those in which `agent` does `action`.
    pub fn with(self, agent: AgentId, action: ActionId) -> Result<Self, TooLarge> {
        let does = self.plan.does(agent, action);
        Ok(Self { enabled: self.enabled.zip(&*does.to_diagram()?, |a, b| a & b)?, ..self })
    }

    /// What `agent` does in at least one of them.
    pub fn of_agent(&self, agent: AgentId) -> impl Iterator<Item = ActionId> + use<> {
        let variable = Variable::action(agent);
        let possible = possible_values(self.plan, &self.enabled, variable);
        (0..).zip(possible).filter_map(|(action, possible)| possible.then_some(ActionId(action)))
    }

    /// All of them, the last agent's action changing fastest.
    pub fn list(self) -> impl Iterator<Item = JointAction> + use<'a> {
        let first = self.first_from(Vec::new(), 0);
        let paths = std::iter::successors(first, move |path| {
            (0..path.len())
                .rev()
                .find_map(|agent| self.first_from(path[..agent].to_vec(), path[agent].0 + 1))
        });
        paths.map(|path| path.into_iter().map(|(action, _)| ActionId(action)).collect())
    }

    /// One of them, each as likely as another.
    pub fn draw(&self, random: &mut impl Rng) -> Option<JointAction> {
        // Logarithms, since with many agents the enabled share is too small for a float.
        let mut log_share: FxHashMap<NodeRef, f64> =
            [(NodeRef::leaf(1), 0.0)].into_iter().collect();
        for (node, variable, _) in self.enabled.nodes() {
            let (agent, count) = (variable.actor(), self.plan[variable.actor()].actions.len());
            let (scale, weights) = self.weigh(node, agent, &log_share);
            let total: f64 = weights.iter().map(|&(_, _, weight)| weight).sum();
            log_share.insert(node, scale + (total / count as f64).ln());
        }
        let mut link = self.enabled.root();
        let draw_one = |(agent, _)| {
            let (_, weights) = self.weigh(link, agent, &log_share);
            let mut left =
                random.random::<f64>() * weights.iter().map(|choice| choice.2).sum::<f64>();
            let is_drawn = |choice: &&(_, _, f64)| {
                left -= choice.2;
                left < 0.0
            };
            let (actions, next, _) = weights.iter().find(is_drawn).or(weights.last())?;
            link = *next;
            Some(ActionId(random.random_range(actions.clone())))
        };
        self.plan.iter().map(draw_one).collect()
    }

    /// The open branches for `agent` at `link`, weighed against the heaviest, and the log of that.
    fn weigh(
        &self,
        link: NodeRef,
        agent: AgentId,
        log_share: &FxHashMap<NodeRef, f64>,
    ) -> (f64, Vec<(Actions, NodeRef, f64)>) {
        let open = self.open_branches(link, agent);
        let scale = open.iter().map(|(_, next)| log_share[next]).fold(f64::NEG_INFINITY, f64::max);
        let weigh = |(actions, next): (Actions, NodeRef)| {
            let weight = actions.len() as f64 * (log_share[&next] - scale).exp();
            (actions, next, weight)
        };
        (scale, open.into_iter().map(weigh).collect())
    }

    /// The first whole path that extends `path` and gives the next agent an action from `least` on.
    fn first_from(
        &self,
        mut path: Vec<(u32, NodeRef)>,
        mut least: u32,
    ) -> Option<Vec<(u32, NodeRef)>> {
        while path.len() < self.plan.agents.len() {
            let link = path.last().map_or(self.enabled.root(), |&(_, link)| link);
            let open = self.open_branches(link, path.len().into());
            let (actions, next) = open.into_iter().find(|(actions, _)| actions.end > least)?;
            path.push((actions.start.max(least), next));
            least = 0;
        }
        Some(path)
    }

    /// The actions of `agent` that can still be part of an enabled joint action, and where they lead.
    fn open_branches(&self, link: NodeRef, agent: AgentId) -> Vec<(Actions, NodeRef)> {
        let untested = [Branch { first: 0, link }];
        let branches = match self.enabled.view(link) {
            View::Test(variable, branches) if variable.actor() == agent => branches,
            _ => &untested,
        };
        let ranges = Branch::ranges(branches, self.plan[agent].actions.len() as u32);
        ranges.filter(|&(_, next)| next != NOWHERE).collect()
    }
}

type Actions = std::ops::Range<u32>;
