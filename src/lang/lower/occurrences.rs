//! Where each name that is no family's is written.

use super::context::Context;
use super::family::{Found, Space};
use super::map::{Occurrence, SourceMap, Symbol};
use crate::lang::source::Span;
use crate::lang::syntax::{File, Name, State};
use crate::model::StateId;

impl Context<'_> {
    pub fn refer(&mut self, name: &Name, found: &Found, symbol: impl FnOnce(usize) -> Symbol) {
        if let (Some(index), &Found::One(member)) = (&mut self.index, found) {
            let occurrence =
                Occurrence { span: name.span, symbol: symbol(member), is_definition: false };
            index.occurrences.push(occurrence);
        }
    }

    pub fn define_states(&mut self, owner: Span, written: &[State], space: &Space<StateId>) {
        for (state, member) in space.names.ids().zip(&space.members) {
            self.define(written[member.item].name.span, Symbol::AutomatonState(owner, state));
        }
    }

    pub fn define_all(&mut self, file: &File, map: &SourceMap) {
        for (id, agent) in
            map.agents.iter().enumerate().filter(|_| self.index.is_some()).collect::<Vec<_>>()
        {
            self.define(agent.name, Symbol::Agent(id.into()));
            for (action, &span) in agent.actions.iter().enumerate() {
                self.define(span, Symbol::Action(id.into(), action.into()));
            }
            for (state, spans) in agent.states.iter().enumerate() {
                self.define(spans.name, Symbol::State(id.into(), state.into()));
            }
        }
        for (place, written) in self.declared.lets.written.iter().enumerate() {
            self.define(written.name.span, Symbol::Let(place));
        }
        for property in &file.properties {
            self.define(property.name.span, Symbol::Property(property.name.span));
        }
        if let Some(index) = &mut self.index {
            index.occurrences.sort_by_key(|occurrence| occurrence.span);
            index.occurrences.dedup_by_key(|occurrence| occurrence.span);
        }
    }

    fn define(&mut self, span: Span, symbol: Symbol) {
        if let Some(index) = &mut self.index {
            index.occurrences.push(Occurrence { span, symbol, is_definition: true });
        }
    }
}
