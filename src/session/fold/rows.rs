//! Splices changed rows and constants into the text, and confirms what that means.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::splice::Splices;
use super::{exceptions, state};
use crate::lang::print::TooLong;
use crate::lang::source::{Source, SourceId};
use crate::lang::syntax;
use crate::model::{AgentId, Plan, StateId, Translation};
use crate::session::{Document, ReadOptions, Session, diff};

impl Session {
    /// Gives each of the `changed` states its row in `plan`. Returns whether people's words were
    /// moved, so that the result must be [confirmed](Self::confirm).
    pub(super) fn splice_rows(
        &self,
        plan: &Plan,
        changed: impl Iterator<Item = (AgentId, StateId)>,
        splices: &mut Splices,
    ) -> Result<bool, TooLong> {
        let (lowered, sources) = (self.lowered(), self.sources());
        let mut bodies: IndexMap<_, Vec<_>, FxBuildHasher> = IndexMap::default();
        for (agent, state) in changed {
            bodies.entry(lowered.map.state(agent, state).body).or_default().push((agent, state));
        }
        let (mut states_in, mut has_moved_words) = (FxHashMap::default(), false);
        for (body, members) in bodies {
            let states: &FxHashMap<_, _> = states_in.entry(body.source).or_insert_with(|| {
                let agents = syntax::parse(body.source, sources[body.source].text()).file.agents;
                agents.into_iter().flat_map(|it| it.states).map(|it| (it.body, it)).collect()
            });
            let (written, (agent, state)) = (states.get(&body).ok_or(TooLong)?, members[0]);
            let spans = lowered.map.state(agent, state);
            let is_table = |plan: &Plan| plan[agent].rows[state.index()].as_table().is_some();
            let is_shared = !(lowered.map.agent(agent).is_own && spans.indexes.is_empty());
            if !is_shared && written.loops.is_empty() && is_table(plan) && is_table(&lowered.plan) {
                splices.replace(
                    body,
                    state::rewrite(&sources[body.source], written, spans, plan, agent, state)?,
                );
            } else {
                exceptions::rewrite(self, plan, written, &members, splices)?;
                has_moved_words = true;
            }
        }
        Ok(has_moved_words)
    }

    /// Writes the values that constants were given from outside. Returns the names of those that
    /// this file does not declare.
    pub(super) fn splice_constants(&self, splices: &mut Splices) -> Vec<String> {
        let given: IndexMap<_, _, FxBuildHasher> =
            self.document.layout.setting.constants.iter().cloned().collect();
        let tree =
            (!given.is_empty()).then(|| syntax::parse(SourceId::FIRST, self.file().text()).file);
        let elsewhere = given.into_iter().filter(|(name, value)| {
            let declared = tree.iter().flat_map(|it| &it.lets).find(|it| it.name.as_str() == name);
            declared.map(|it| splices.replace(it.formula.span(), value.to_string())).is_none()
        });
        elsewhere.map(|(name, _)| name).collect()
    }

    /// Fails unless the agents of `text` are those of `plan`. A guard can mean something else in a
    /// state than in a step, as when an index hides a constant.
    pub(super) fn confirm(&self, text: &str, plan: &Plan) -> Result<(), TooLong> {
        let options =
            ReadOptions { budget: self.engine.budget().clone(), ..self.document.read_options() };
        let read = Document::read_with(Source::new(self.file().name(), text), [], &options);
        let read = &read.map_err(|_| TooLong)?.lowered.plan;
        // A revision may have listed its agent's names in another order.
        diff::changes(&Translation::by_names(plan, read))?.is_empty().then_some(()).ok_or(TooLong)
    }
}
