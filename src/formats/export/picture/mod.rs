//! What is drawn, before any format: an agent as in the paper's figures, the product, an automaton.

mod dot;
mod layout;
mod svg;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use unicode_width::UnicodeWidthStr;

use super::product::Product;
use super::{ExportError, automaton_of};
use crate::lang::print;
use crate::model::{AgentId, Condition, Plan, Property, StateId, Trace, TraceStep, Variable};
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
    nodes: Vec<Node>,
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
    pub fn of_agents(
        plan: &Plan,
        agents: &[AgentId],
        counterexample: Option<&Trace>,
    ) -> Result<Self, ExportError> {
        let graphs = agents.iter().map(|&id| {
            let mut graph = agent_graph(plan, id)?;
            if let Some(trace) = counterexample {
                graph.highlight(trace, |moment| {
                    let next = moment.action.as_ref().and_then(|on| plan.next(&moment.state, on));
                    (moment.state[id].index(), next.map(|next| next[id].index()))
                });
            }
            Ok(graph)
        });
        Ok(Self { graphs: graphs.collect::<Result<_, ExportError>>()? })
    }

    pub fn of_product(plan: &Plan, counterexample: Option<&Trace>) -> Result<Self, ExportError> {
        let product = Product::explore(plan)?;
        let names: Vec<_> = plan.stateful().map(|(_, agent)| printable(&agent.name)).collect();
        let mut graph = Graph::titled(names.join(" × "));
        let mut guards = Guards::new(plan);
        for (from, (state, row)) in product.states.iter().zip(&product.rows).enumerate() {
            let own = plan.stateful().map(|(id, agent)| printable(&agent.states[state[id]]).into());
            graph.add_node(own.collect(), plan.is_initial(state));
            for target in row.targets() {
                graph.add_edge(from, target, guards.lines(row.guard_of(Some(target))), false);
            }
        }
        if let Some(trace) = counterexample {
            graph.highlight(trace, |moment| {
                let from = product.states.get_index_of(&moment.state);
                let from = from.expect("a counterexample passes only reachable states");
                let next = moment.action.as_ref().and_then(|action| product.rows[from].get(action));
                (from, next.map(StateId::index))
            });
        }
        Ok(Self { graphs: vec![graph] })
    }

    pub fn of_property(plan: &Plan, property: &Property) -> Result<Self, ExportError> {
        let (automaton, accepted) = automaton_of(property)?;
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

/// A state shows the actions that it allows, and guards are written within those.
fn agent_graph(plan: &Plan, id: AgentId) -> Result<Graph, ExportError> {
    let agent = &plan[id];
    let mut graph = Graph::titled(format!("agent {}", printable(&agent.name)));
    for ((state, name), row) in agent.states.iter().zip(&agent.rows) {
        let enabled = row.enabled();
        let possible = print::possible_values(plan, &*enabled.to_diagram()?, Variable::action(id));
        let allowed: Vec<_> =
            agent.actions.ids().filter(|action| possible[action.index()]).collect();
        let names: Vec<_> = allowed.iter().map(|&action| &agent.actions[action]).collect();
        let lines =
            [vec![printable(name).into_owned()], wrap(&format!("{{{}}}", names.join(", ")))];
        graph.add_node(lines.concat(), agent.initial.binary_search(&state).is_ok());

        let care = Condition::does(id, agent.actions.len(), allowed);
        let guard =
            |target| print::guard_within(plan, Some(id), &row.guard_of(Some(target)), &care);
        let mut guards: Vec<_> = row.targets().into_iter().map(|to| (to, guard(to).ok())).collect();
        // `else` would also claim the joint actions that have no entry.
        if enabled == care {
            let width =
                |guard: &Option<String>| guard.as_ref().map_or(usize::MAX, |text| text.width());
            let longest =
                guards.iter_mut().map(|(_, guard)| guard).max_by_key(|guard| width(guard));
            if let Some(longest) = longest.filter(|guard| !guard.as_deref().is_some_and(is_plain)) {
                *longest = Some("else".to_owned());
            }
        }
        for (target, guard) in guards {
            graph.add_edge(state.index(), target, guard_lines(guard), false);
        }
    }
    Ok(graph)
}

impl Graph {
    fn titled(title: String) -> Self {
        Self { title, nodes: Vec::new(), edges: Vec::new() }
    }

    fn add_node(&mut self, lines: Vec<String>, initial: bool) {
        self.nodes.push(Node { lines, initial, highlighted: false });
    }

    fn add_edge(&mut self, from: usize, to: StateId, lines: Vec<String>, highlighted: bool) {
        self.edges.push(Edge { from, to: to.index(), lines, highlighted });
    }

    /// Numbers the steps of `trace`. `place` gives a moment's node, and the node that it leads to.
    fn highlight(&mut self, trace: &Trace, place: impl Fn(&TraceStep) -> (usize, Option<usize>)) {
        let mut steps: BTreeMap<(usize, usize), Vec<String>> = BTreeMap::new();
        for (number, (from, to)) in (1..).zip(trace.moments().map(place)) {
            self.nodes[from].highlighted = true;
            match to {
                Some(to) => steps.entry((from, to)).or_default().push(number.to_string()),
                None => self.nodes[from].lines.push("dead end".to_owned()),
            }
        }
        for edge in &mut self.edges {
            if let Some(numbers) = steps.get(&(edge.from, edge.to)) {
                edge.highlighted = true;
                edge.lines.extend(wrap(&format!("step {}", numbers.join(", "))));
            }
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
