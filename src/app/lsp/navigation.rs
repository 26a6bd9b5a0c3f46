//! Definitions, references and the outline of a file.

use gen_lsp_types::{DocumentSymbol, Location, Position, SymbolKind};

use super::analysis::Analysis;
use crate::lang::source::Span;
use crate::lang::syntax::{Claim, File, Let, Name, State, quote};

pub fn definition(analysis: &Analysis, position: Position) -> Option<Location> {
    let named = || Some(analysis.outline[analysis.occurrence_at(position)?.symbol].name.span);
    let included = || {
        let at = analysis.cursor(position);
        let (_, source) = analysis.includes().into_iter().find(|(path, _)| path.contains(at))?;
        Some(Span::new(source, 0..0))
    };
    named().or_else(included).map(|span| analysis.location(span))
}

pub fn references(
    analysis: &Analysis,
    position: Position,
    with_definition: bool,
) -> Option<Vec<Location>> {
    let occurrences = analysis.outline.occurrences_of(analysis.occurrence_at(position)?.symbol);
    let wanted = occurrences.filter(|occurrence| with_definition || !occurrence.is_definition);
    Some(wanted.map(|occurrence| analysis.location(occurrence.span)).collect())
}

pub fn symbols(analysis: &Analysis, file: &File) -> Vec<DocumentSymbol> {
    #[expect(deprecated, reason = "the field must be given")]
    let symbol = |name: String, kind, span: Span, selected: Span, children| DocumentSymbol {
        name,
        kind,
        range: analysis.range(span),
        selection_range: analysis.range(selected),
        children: Some(children),
        detail: None,
        tags: None,
        deprecated: None,
    };
    let named = |name: &Name, kind, span, children| {
        symbol(quote(name.as_str()).into(), kind, span, name.span, children)
    };
    let state = |state: &State| named(&state.name, SymbolKind::EnumMember, state.span, Vec::new());
    let binding = |it: &Let| {
        let kind = if it.is_const { SymbolKind::Constant } else { SymbolKind::Variable };
        named(&it.name, kind, it.span, Vec::new())
    };

    let mut symbols: Vec<_> = file.lets.iter().map(binding).collect();
    for agent in &file.agents {
        let actions = agent.all_actions().map(|action| &action.name);
        let actions = actions.map(|name| named(name, SymbolKind::Method, name.span, Vec::new()));
        let vars =
            agent.vars.iter().map(|it| named(&it.name, SymbolKind::Field, it.span, Vec::new()));
        let children = actions
            .chain(vars)
            .chain(agent.lets.iter().map(binding))
            .chain(agent.states.iter().map(state))
            .collect();
        symbols.push(named(&agent.name, SymbolKind::Class, agent.span, children));
    }
    for fairness in &file.fairness {
        symbols.push(named(&fairness.name, SymbolKind::Property, fairness.span, Vec::new()));
    }
    for property in &file.properties {
        let states = if let Claim::Forbids(states) = &property.claim { &states[..] } else { &[] };
        let children = states.iter().map(state).collect();
        symbols.push(named(&property.name, SymbolKind::Property, property.span, children));
    }
    for step in &file.steps {
        symbols.push(match &step.name {
            Some(name) => named(name, SymbolKind::Event, step.span, Vec::new()),
            None => {
                let heading = analysis.text(step.span).lines().next().unwrap_or("step");
                symbol(heading.into(), SymbolKind::Event, step.span, step.span, Vec::new())
            }
        });
    }
    symbols.sort_by_key(|symbol| (symbol.range.start.line, symbol.range.start.character));
    symbols
}
