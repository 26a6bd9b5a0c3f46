//! Joint actions as the paths of a diagram, which can be counted, and so drawn fairly.

use rand::{Rng, RngExt};
use rustc_hash::FxHashMap;

use crate::lang::print::possible_values;
use crate::model::{
    ActionId, AgentId, Branch, Diagram, JointAction, NodeRef, Plan, Variable, View,
};

const NOWHERE: NodeRef = NodeRef::leaf(0);

pub struct Paths<'a> {
    plan: &'a Plan,
    enabled: Diagram,
}

impl<'a> Paths<'a> {
    pub fn new(plan: &'a Plan, enabled: Diagram) -> Self {
        Self { plan, enabled }
    }

    /// Marks what `agent` does on some path.
    pub fn possible(&self, agent: AgentId) -> Vec<bool> {
        possible_values(self.plan, &self.enabled, Variable::action(agent))
    }

    /// The path that follows `last` in the order of a dictionary, or the first.
    pub fn after(&self, last: Option<&JointAction>) -> Option<JointAction> {
        let Some(last) = last else { return self.first_from(Vec::new(), self.enabled.root(), 0) };
        let mut links = vec![self.enabled.root()];
        for (agent, action) in last.iter() {
            let known = |variable: Variable| (variable.actor() == agent).then_some(action.0);
            links.push(self.enabled.descend(links[agent.index()], known));
        }
        (0..last.0.len()).rev().find_map(|agent| {
            let least = last.0[agent].0 + 1;
            self.first_branch(links[agent], agent.into(), least)?;
            self.first_from(last.0[..agent].to_vec(), links[agent], least)
        })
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

    /// The first that extends `path`, which leads to `link`, with an action from `least` on.
    fn first_from(
        &self,
        mut path: Vec<ActionId>,
        mut link: NodeRef,
        mut least: u32,
    ) -> Option<JointAction> {
        while path.len() < self.plan.agents.len() {
            let (action, next) = self.first_branch(link, path.len().into(), least)?;
            path.push(action);
            (link, least) = (next, 0);
        }
        Some(path.into_iter().collect())
    }

    fn first_branch(
        &self,
        link: NodeRef,
        agent: AgentId,
        least: u32,
    ) -> Option<(ActionId, NodeRef)> {
        let mut open = self.open_branches(link, agent).into_iter();
        let (actions, next) = open.find(|(actions, _)| actions.end > least)?;
        Some((ActionId(actions.start.max(least)), next))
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
