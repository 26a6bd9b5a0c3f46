//! What is drawn, before any format: an agent as in the paper's figures, the product, an automaton.

mod dot;
mod layout;
mod svg;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use unicode_width::UnicodeWidthStr;

use super::ExportError;
use super::automaton::automaton_of;
use super::product::product;
use crate::budget::Budget;
use crate::lang::print;
use crate::model::{AgentId, Condition, Plan, Property, StateId, Trace, TraceStep, VarId};
use crate::report::printable;

const LINE_WIDTH: usize = 30;
const MAX_LINES: usize = 12;

const FONT: &str = "Helvetica,Arial,sans-serif";
/// The colours of ordinary parts, and of a counterexample.
const INK: &str = "#24292f";
const HIGHLIGHT: &str = "#cf222e";

pub struct Picture {
    graphs: Vec<Graph>,
}

struct Graph {
    title: String,
    /// Lines that go with the title.
    legend: Vec<String>,
    nodes: Vec<Node>,
    /// In the order of the nodes that they leave.
    edges: Vec<Edge>,
}

struct Node {
    lines: Vec<String>,
    initial: bool,
    highlighted: bool,
}

struct Edge {
    from: usize,
    to: usize,
    lines: Vec<String>,
    /// Taken by a counterexample, or accepting.
    highlighted: bool,
}

impl Picture {
    /// One graph for each of `agents`, which have states.
    pub fn of_agents(plan: &Plan, agents: &[AgentId], counterexample: Option<&Trace>) -> Self {
        let graphs = agents.iter().map(|&id| {
            let (mut graph, guards) = agent_graph(plan, id);
            if let Some(trace) = counterexample {
                graph.highlight(plan, trace, |graph, at| graph.place_of(plan, id, &guards, at));
            }
            graph
        });
        Self { graphs: graphs.collect() }
    }

    /// One agent, with its state and its edge at `moment` highlighted. That moves nothing.
    pub fn of_agent_at(plan: &Plan, id: AgentId, moment: Option<&TraceStep>) -> Self {
        let (mut graph, guards) = agent_graph(plan, id);
        if let Some((node, edge)) = moment.map(|at| graph.place_of(plan, id, &guards, at)) {
            graph.nodes[node].highlighted = true;
            edge.into_iter().for_each(|edge| graph.edges[edge].highlighted = true);
        }
        Self { graphs: vec![graph] }
    }

    pub fn of_product(
        plan: &Plan,
        counterexample: Option<&Trace>,
        budget: &Budget,
    ) -> Result<Self, ExportError> {
        let product = product(plan, budget)?;
        let names: Vec<_> = plan.stateful().map(|(_, agent)| printable(&agent.name)).collect();
        let mut graph = Graph::titled(names.join(" × "));
        let mut guards = Guards::new(plan);
        for (from, (state, successors)) in product.iter().enumerate() {
            let (mut lines, row) = (Vec::new(), &successors.row);
            for (id, agent) in plan.stateful() {
                let value = |var: VarId| {
                    format!("{} = {}", plan[var].name, print::value(plan, var, state[var]))
                };
                lines.push(printable(&agent.states[state[id]]).into());
                lines.extend(list(plan.vars_of(id).map(value)));
            }
            graph.add_node(lines, plan.is_initial(state));
            for target in row.targets() {
                graph.add_edge(from, target, guards.lines(row.guard_of(Some(target))), false);
            }
        }
        if let Some(trace) = counterexample {
            graph.highlight(plan, trace, |graph, moment| {
                let from = product.states.get_index_of(&moment.state);
                let from = from.expect("a counterexample passes only reachable states");
                let next = moment
                    .action
                    .as_ref()
                    .and_then(|action| product.successors[from].row.get(action));
                (from, next.and_then(|next| graph.edges_between(from, next).next()))
            });
        }
        Ok(Self { graphs: vec![graph] })
    }

    pub fn of_property(plan: &Plan, property: &Property) -> Result<Self, ExportError> {
        let (automaton, accepted) = automaton_of(property).map_err(|it| it.of(&property.name))?;
        let mut graph = Graph::titled(format!("{accepted} take ● infinitely often"));
        if automaton.transitions.is_empty() {
            graph = Graph::titled(format!("{accepted}: there are none"));
            graph.add_node(vec!["0".to_owned()], true);
        }
        let mut guards = Guards::new(plan);
        for (from, leaving) in automaton.transitions.iter().enumerate() {
            graph.add_node(vec![from.to_string()], automaton.initial.contains(&from.into()));
            for transition in leaving {
                let mut lines = guards.lines(transition.on.clone());
                if transition.accepting {
                    lines[0].insert_str(0, "● ");
                }
                graph.add_edge(from, transition.target, lines, transition.accepting);
            }
        }
        Ok(Self { graphs: vec![graph] })
    }

    /// The most nodes and edges, together, in any one graph: what laying it out depends on.
    pub fn size(&self) -> usize {
        self.graphs.iter().map(|graph| graph.nodes.len() + graph.edges.len()).max().unwrap_or(0)
    }
}

/// A state shows the actions that it allows, and guards are written within those. With the graph
/// comes the guard of each edge.
fn agent_graph(plan: &Plan, id: AgentId) -> (Graph, Vec<Condition>) {
    let agent = &plan[id];
    let (mut graph, mut conditions) =
        (Graph::titled(format!("agent {}", printable(&agent.name))), Vec::new());
    graph.legend = declarations(plan, id);
    for ((state, name), row) in agent.states.iter().zip(&agent.rows) {
        let (enabled, rules) = (row.enabled(), row.rules());
        let allowed = print::allowed_actions(plan, id, &enabled);
        let mut lines = vec![printable(name).into_owned()];
        if !agent.is_watcher {
            let names: Vec<_> = allowed.iter().map(|&action| &agent.actions[action]).collect();
            lines.extend(wrap(&format!("{{{}}}", names.join(", "))));
        }
        graph.add_node(lines, agent.initial.binary_search(&state).is_ok());

        let care = Condition::does(id, agent.actions.len(), allowed);
        let guard = |on| print::guard_within(plan, Some(id), on, &care).ok();
        let mut guards: Vec<_> = rules.iter().map(|rule| guard(&rule.on)).collect();
        // `else` would also claim the joint actions that have no entry.
        if enabled == care {
            let width =
                |guard: &Option<String>| guard.as_ref().map_or(usize::MAX, |text| text.width());
            let longest = guards.iter_mut().max_by_key(|guard| width(guard));
            if let Some(longest) = longest.filter(|guard| !guard.as_deref().is_some_and(is_plain)) {
                *longest = Some("else".to_owned());
            }
        }
        for (rule, guard) in rules.iter().zip(guards) {
            let mut lines = guard_lines(guard);
            if !rule.updates.is_empty() {
                lines.extend(wrap(
                    print::updates(plan, &rule.updates).as_deref().map_or("do …", str::trim),
                ));
            }
            graph.add_edge(state.index(), rule.target, lines, false);
            conditions.push(rule.on.clone());
        }
    }
    (graph, conditions)
}

/// The variables of `agent`, with their ranges and starts.
fn declarations(plan: &Plan, agent: AgentId) -> Vec<String> {
    list(plan.vars_of(agent).map(|id| {
        let var = &plan[id];
        let range =
            if var.is_bool { "bool".to_owned() } else { format!("{}..{}", var.low, var.high()) };
        let start = var.initial.map(|number| format!(" = {}", print::value(plan, id, number)));
        format!("{}: {range}{}", var.name, start.unwrap_or_default())
    }))
}

/// `items` between commas, on as many lines as they need.
fn list(items: impl Iterator<Item = String>) -> Vec<String> {
    let items: Vec<_> = items.collect();
    if items.is_empty() { items } else { wrap(&items.join(", ")) }
}

impl Graph {
    fn titled(title: String) -> Self {
        Self { title, legend: Vec::new(), nodes: Vec::new(), edges: Vec::new() }
    }

    fn add_node(&mut self, lines: Vec<String>, initial: bool) {
        self.nodes.push(Node { lines, initial, highlighted: false });
    }

    fn add_edge(&mut self, from: usize, to: StateId, lines: Vec<String>, highlighted: bool) {
        self.edges.push(Edge { from, to: to.index(), lines, highlighted });
    }

    fn edges_between(&self, from: usize, to: StateId) -> impl Iterator<Item = usize> {
        let first = self.edges.partition_point(|edge| edge.from < from);
        let leaving =
            (first..self.edges.len()).take_while(move |&edge| self.edges[edge].from == from);
        leaving.filter(move |&edge| self.edges[edge].to == to.index())
    }

    /// In the graph of agent `id`, the node of a moment and the edge that it takes.
    fn place_of(
        &self,
        plan: &Plan,
        id: AgentId,
        guards: &[Condition],
        TraceStep { state, action }: &TraceStep,
    ) -> (usize, Option<usize>) {
        let from = state[id].index();
        let edge = action.as_ref().and_then(|action| {
            let between = self.edges_between(from, plan.next(state, action)?[id]);
            // After a `joint` edit no rule need apply.
            between.min_by_key(|&edge| !guards[edge].holds(state, action))
        });
        (from, edge)
    }

    /// Numbers the steps of `trace`. `place` gives a moment's node, and the edge that it takes.
    fn highlight(
        &mut self,
        plan: &Plan,
        trace: &Trace,
        place: impl Fn(&Self, &TraceStep) -> (usize, Option<usize>),
    ) {
        let mut steps: BTreeMap<usize, Vec<String>> = BTreeMap::new();
        for (number, moment @ TraceStep { state, action }) in (1..).zip(trace.moments()) {
            let (from, edge) = place(self, moment);
            let node = &mut self.nodes[from];
            node.highlighted = true;
            match (edge, action) {
                (Some(edge), _) => steps.entry(edge).or_default().push(number.to_string()),
                (None, Some(action)) if plan.next(state, action).is_none() => {
                    node.lines.push("vetoed".into())
                }
                (None, Some(_)) => {}
                (None, None) if plan.enabled(state).is_ok_and(|it| it.is_false()) => {
                    node.lines.push("dead end".into())
                }
                (None, None) => node.lines.push("no way back".into()),
            }
        }
        for (edge, numbers) in steps {
            self.edges[edge].highlighted = true;
            self.edges[edge].lines.extend(wrap(&format!("step {}", numbers.join(", "))));
        }
        let (first, last) = (trace.prefix.len() + 1, trace.moments().count());
        self.title += &match trace.cycle.len() {
            0 if trace.prefix.iter().any(|moment| moment.action.is_none()) => String::new(),
            0 => format!(" (step {last} is forbidden)"),
            1 => format!(" (step {last} repeats for ever)"),
            _ => format!(" (steps {first} to {last} repeat for ever)"),
        };
    }
}

/// Guards as labels. A product has the same few on thousands of edges.
struct Guards<'a> {
    plan: &'a Plan,
    known: FxHashMap<Condition, Vec<String>>,
}

impl<'a> Guards<'a> {
    fn new(plan: &'a Plan) -> Self {
        Self { plan, known: FxHashMap::default() }
    }

    fn lines(&mut self, condition: Condition) -> Vec<String> {
        let write =
            |condition: &Condition| guard_lines(print::guard(self.plan, None, condition).ok());
        self.known.entry(condition).or_insert_with_key(write).clone()
    }
}

/// Whether `guard` is read at a glance, and so says more than `else` would.
fn is_plain(guard: &str) -> bool {
    guard.width() <= LINE_WIDTH && !guard.contains('|')
}

fn guard_lines(guard: Option<String>) -> Vec<String> {
    wrap(guard.as_deref().unwrap_or("…"))
}

/// Breaks `text` after operators and commas, and cuts it short with `…` if it is very long.
fn wrap(text: &str) -> Vec<String> {
    let text = printable(text);
    let mut lines = vec![String::new()];
    let words: Vec<_> = text.split_inclusive(' ').collect();
    for phrase in words.split_inclusive(|word| word.trim_end().ends_with(['&', '|', ','])) {
        let phrase = phrase.concat();
        match lines.last_mut() {
            Some(line) if line.is_empty() || line.width() + phrase.width() <= LINE_WIDTH => {
                *line += &phrase;
            }
            _ => lines.push(phrase),
        }
    }
    if lines.len() > MAX_LINES {
        lines.truncate(MAX_LINES - 1);
        lines.push("…".to_owned());
    }
    lines.iter().map(|line| line.trim_end().to_owned()).collect()
}
