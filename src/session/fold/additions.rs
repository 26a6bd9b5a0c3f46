//! The states that steps have added, as part of their agents' text.

use rustc_hash::FxHashSet;

use super::comments_in;
use super::splice::Splices;
use crate::lang::lower::StepText;
use crate::lang::print::{self, INDENT, TooLong};
use crate::lang::source::{SourceId, Span};
use crate::lang::syntax::{self, quote};
use crate::model::{AgentId, Plan, StateId};
use crate::session::Session;
use crate::session::document::Layout;

impl Session {
    /// Whether a step has declared the state, and not its agent's text.
    pub(super) fn is_new_state(&self, agent: AgentId, state: StateId) -> bool {
        let map = &self.lowered().map;
        !map.agent(agent).span.contains(map.state(agent, state).span)
    }

    /// The members that have gained states, and whose text is still their family's.
    pub(super) fn grown_members(&self) -> Vec<AgentId> {
        let has_grown = |id: AgentId| {
            self.plan()[id].states.ids().last().is_some_and(|it| self.is_new_state(id, it))
        };
        let ids = self.plan().iter().map(|(id, _)| id);
        ids.filter(|&id| has_grown(id) && !self.lowered().map.agent(id).is_own).collect()
    }

    /// Puts each new state of `plan` at the end of its agent. A grown member gets a definition of
    /// its own, and those are returned.
    pub(super) fn write_new_states(
        &self,
        plan: &Plan,
        splices: &mut Splices,
    ) -> Result<Vec<String>, TooLong> {
        let (members, mut definitions) = (self.grown_members(), Vec::new());
        let steps = self.kept().filter_map(|kept| match kept.text.as_deref()? {
            StepText::Step(step) if step.loops.is_empty() => {
                Some(step.edits.iter().map(|it| (it.span.source, it.span.end)))
            }
            _ => None,
        });
        let unrepeated: FxHashSet<_> = steps.flatten().collect();
        for (id, agent) in plan.iter() {
            if members.contains(&id) {
                let text = print::agent(plan, id)?;
                definitions.push(
                    text.replacen(&*quote(&agent.name), &agent.name, 1).trim_end().to_owned(),
                );
                continue;
            }
            let mut text = String::new();
            for (state, name) in agent.states.iter().filter(|&(it, _)| self.is_new_state(id, it)) {
                let body = self.lowered().map.state(id, state).body;
                // Its comments stay where the step was.
                let is_as_written = agent.rows[state.index()]
                    == self.lowered().plan[id].rows[state.index()]
                    && unrepeated.contains(&(body.source, body.end))
                    && comments_in(self.sources()[body.source].text(), body).next().is_none();
                let body = match is_as_written {
                    true => self.sources().text(body).to_owned(),
                    false => format!(
                        "{{\n{}\n}}",
                        print::state_body(plan, id, state)?.lines().collect::<Vec<_>>().join("\n")
                    ),
                };
                text += &format!("state {} {body}\n", quote(name));
            }
            if !text.is_empty() {
                let whole = self.lowered().map.agent(id).span;
                let before = &self.sources()[whole.source].text()[..whole.end as usize - 1];
                let gap = if before.ends_with('\n') { "" } else { "\n" };
                splices.replace(
                    Span { start: whole.end - 1, ..whole },
                    format!("{gap}{}}}", laid_out(&text)),
                );
            }
        }
        Ok(definitions)
    }

    /// Whether some change of `plan` belongs in an included file, which is not ours to write.
    pub(super) fn changes_includes(&self, layout: &Layout, plan: &Plan) -> bool {
        let (map, members) = (&self.lowered().map, self.grown_members());
        let grown =
            plan.stateful().filter(|&(id, it)| self.is_new_state(id, (it.rows.len() - 1).into()));
        let agents = grown.map(|(id, _)| id).chain(self.changed_states(plan).map(|(id, _)| id));
        let edited = agents.filter(|id| !members.contains(id)).map(|id| map.agent(id).span);
        let replaced =
            layout.replaced.iter().map(|&(old, _)| old).chain(layout.dropped.iter().copied());
        edited.chain(replaced).any(|span| layout.is_included(span))
    }

    /// Takes out every `include`, and returns the files that must then follow the text.
    pub(super) fn inline_includes(&self, layout: &Layout, splices: &mut Splices) -> Vec<Span> {
        let mut files = Vec::new();
        for id in self.sources().ids().filter(|&id| id < self.document.unused_sources) {
            let text = self.sources()[id].text();
            syntax::parse(id, text).file.includes.iter().for_each(|it| splices.remove(it.span));
            files.extend(
                Some(Span::new(id, 0..text.trim_end().len())).filter(|&it| layout.is_included(it)),
            );
        }
        files
    }
}

/// `states` as the formatter lays them out inside an agent.
fn laid_out(states: &str) -> String {
    let formatted = syntax::format(SourceId::FIRST, &format!("agent A {{\n{states}}}\n"));
    let inside =
        formatted.ok().and_then(|it| Some(it.split_once('\n')?.1.strip_suffix("}\n")?.to_owned()));
    inside.unwrap_or_else(|| format!("{INDENT}{states}"))
}
