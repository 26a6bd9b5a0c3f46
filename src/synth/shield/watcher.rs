//! A shield as the text of an agent that blocks the unsafe choices.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::arena::Shield;
use super::game::{Label, NodeId};
use crate::lang::print::{self, INDENT, TooLong};
use crate::lang::syntax::quote;
use crate::model::{ActionId, AgentId, Condition, Plan, TooLarge, Updates};

/// The positions that have the same safe choices, and the same unsafe ones that are enabled.
struct Class {
    positions: Condition,
    safe: Condition,
    unsafe_: Condition,
}

impl Shield {
    /// The agent `name`. Its guards are free wherever a choice is not enabled, or the position
    /// is not held.
    pub fn watcher(&self, name: &str) -> Result<String, TooLong> {
        let (plan, monitor) = (&self.monitored, self.objective.monitor);
        let mut text = format!("agent {} {{\n", quote(name));
        for id in plan.vars_of(monitor) {
            let (name, var) = (print::var(plan, Some(monitor), id), &plan[id]);
            text +=
                &format!("{INDENT}var {name}: 0..{} = {};\n", var.high(), var.initial.unwrap_or(0));
        }
        if !self.objective.updates.is_empty() {
            text.push('\n');
        }
        text += &format!("{INDENT}initial state ON {{\n");
        for guard in self.guards()? {
            text += &format!("{INDENT}{INDENT}on {guard} block;\n");
        }
        let updates: Updates = self.objective.updates.iter().cloned().collect();
        let effect =
            if updates.is_empty() { " goto ON".into() } else { print::updates(plan, &updates)? };
        Ok(text + &format!("{INDENT}{INDENT}else{effect};\n{INDENT}}}\n}}\n"))
    }

    /// First where everything is unsafe, then where one action is whatever the other players do,
    /// and last what is unsafe only together.
    fn guards(&self) -> Result<Vec<String>, TooLong> {
        let (plan, mut classes, mut guards) = (&self.monitored, self.classes()?, Vec::new());
        let actions = |&id: &AgentId| plan[id].actions.ids().map(move |own| Some((id, own)));
        for action in [None].into_iter().chain(self.players.iter().flat_map(actions)) {
            let does = action.map_or(Condition::TRUE, |(id, own)| plan.does(id, own));
            let (mut on, mut off) = (Vec::new(), Vec::new());
            for class in &mut classes {
                if !class.safe.and(&does)?.is_false() {
                    off.push(class.positions.clone());
                } else if !class.unsafe_.and(&does)?.is_false() {
                    on.push(class.positions.clone());
                    class.unsafe_ = class.unsafe_.without(&does)?;
                }
            }
            if !on.is_empty() {
                guards.push(with_action(plan, action, self.guard(on, off)?));
            }
        }
        let within = |part: fn(&Class) -> &Condition| {
            let parts = classes.iter().map(|class| class.positions.and(part(class)));
            parts.collect::<Result<Vec<_>, _>>()
        };
        if classes.iter().any(|class| !class.unsafe_.is_false()) {
            guards.push(self.guard(within(|it| &it.unsafe_)?, within(|it| &it.safe)?)?);
        }
        Ok(guards)
    }

    fn guard(&self, on: Vec<Condition>, off: Vec<Condition>) -> Result<String, TooLong> {
        let on = Condition::any(on)?;
        let care = on.or(&Condition::any(off)?)?;
        print::guard_within(&self.monitored, Some(self.objective.monitor), &on, &care)
    }

    fn classes(&self) -> Result<Vec<Class>, TooLarge> {
        let mut members: BTreeMap<[Vec<Label>; 2], Vec<NodeId>> = BTreeMap::new();
        for node in self.game.positions() {
            let safe: Vec<_> = self.game.safe_choices(node).map(|(label, _)| label).collect();
            let enabled = self.game.choices(node).map(|(label, _)| label).collect();
            members.entry([safe, enabled]).or_default().push(node);
        }
        let class = |(labels, nodes): ([Vec<Label>; 2], Vec<_>)| {
            let [safe, enabled] = labels.map(|labels| {
                Condition::any(labels.into_iter().map(|it| self.label(it).condition()).collect())
            });
            let (safe, positions) = (safe?, self.condition_of(nodes)?);
            Ok(Class { positions, unsafe_: enabled?.without(&safe)?, safe })
        };
        members.into_iter().map(class).collect()
    }

    /// The condition that just `nodes` satisfy, built from the last variable to the first.
    fn condition_of(&self, mut nodes: Vec<NodeId>) -> Result<Condition, TooLarge> {
        let plan = &self.monitored;
        let variables: Vec<_> = plan.state_variables().collect();
        let before =
            |node, end: usize| variables[..end].iter().map(move |&it| self.number(node, it));
        nodes.sort_unstable_by(|&a, &b| before(a, variables.len()).cmp(before(b, variables.len())));
        let mut layer: Vec<_> = nodes.into_iter().map(|node| (node, Condition::TRUE)).collect();
        for (place, &variable) in variables.iter().enumerate().rev() {
            let join = |siblings: &[(NodeId, Condition)]| {
                let mut numbers: IndexMap<_, Vec<_>, FxBuildHasher> = IndexMap::default();
                for (node, below) in siblings {
                    numbers.entry(below).or_default().push(self.number(*node, variable));
                }
                let cases = numbers.into_iter().map(|(below, numbers)| {
                    Condition::among(variable, plan.count(variable), numbers.into_iter()).and(below)
                });
                Ok((siblings[0].0, Condition::any(cases.collect::<Result<_, _>>()?)?))
            };
            let groups = layer.chunk_by(|a, b| before(a.0, place).eq(before(b.0, place)));
            layer = groups.map(join).collect::<Result<_, _>>()?;
        }
        Ok(layer.pop().map_or(Condition::FALSE, |(_, condition)| condition))
    }
}

fn with_action(plan: &Plan, action: Option<(AgentId, ActionId)>, guard: String) -> String {
    let Some((player, action)) = action else { return guard };
    let action = print::qualified_action(plan, player, action);
    match guard.as_str() {
        "true" => action,
        _ if is_conjunction(&guard) => format!("{action} & {guard}"),
        _ => format!("{action} & ({guard})"),
    }
}

/// False of some that are, such as those with a `|` in parentheses.
fn is_conjunction(guard: &str) -> bool {
    !guard.contains(['|', '?']) && !guard.contains("->")
}
