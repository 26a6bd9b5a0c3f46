//! Changes to a state that has variables, a `for`, or a text that members share.
//!
//! Its rules stay as they were written, constants and all. Each changed entry gets a rule of its
//! own, for just its member, and a rule that used to cover the entry makes an exception for it.

use super::cases::{Case, allowed, cases, conjunct};
use super::splice::Splices;
use super::{comments_in, is_blank};
use crate::lang::print::{INDENT, TooLong};
use crate::lang::source::{Source, Span};
use crate::lang::syntax::{Guard, State};
use crate::model::{AgentId, Condition, Plan, StateId};
use crate::session::Session;

/// A new rule, and the written ones that must give way to it.
struct Exception {
    guard: String,
    effect: String,
    overlaps: Vec<Span>,
}

/// Splices into `written`, which each of `members` was lowered from, what they have become in `plan`.
pub fn rewrite(
    session: &Session,
    plan: &Plan,
    written: &State,
    members: &[(AgentId, StateId)],
    splices: &mut Splices,
) -> Result<(), TooLong> {
    let (map, sources) = (&session.lowered().map, session.sources());
    let (mut exceptions, mut removed, mut outgrows_allow) = (Vec::new(), Vec::new(), false);
    for &(agent, state) in members {
        let spans = map.state(agent, state);
        let covers: Vec<_> =
            (0..spans.rules.len()).filter_map(|rule| spans.covered_by(rule)).collect();
        let indexes = map.agent(agent).indexes.iter().chain(spans.indexes.iter());
        let member: Vec<_> = indexes.map(|(name, value)| format!("{name} == {value}")).collect();
        let cases = cases(session, plan, (agent, state), written)?;
        let changed = Condition::any(cases.iter().map(|case| case.changed.clone()).collect())?;
        outgrows_allow |= changed.without(&Condition::any(covers.clone())?)?.is_satisfiable()?;
        if member.is_empty() && written.loops.is_empty() {
            for (&span, covered) in spans.rules.iter().zip(&covers) {
                let is_overridden =
                    covered.is_satisfiable()? && !covered.without(&changed)?.is_satisfiable()?;
                removed.extend(is_overridden.then_some(span));
            }
        }
        let is_table = session.lowered().plan[agent].rows[state.index()].as_table().is_some();
        for Case { changed, guard, effect } in cases {
            let mut overlaps = Vec::new();
            for (&span, covered) in spans.rules.iter().zip(&covers) {
                // In a table, a rule is not said to cover what an earlier one with its effect does.
                let is_alike = |&earlier: &Span| {
                    is_table
                        && effect_of(session, written, earlier) == effect_of(session, written, span)
                };
                if covered.and(&changed)?.is_satisfiable()? || overlaps.iter().any(is_alike) {
                    overlaps.push(span);
                }
            }
            let own = if member.is_empty() { guard } else { conjunct(&guard) };
            let guard = member
                .iter()
                .cloned()
                .chain([own].into_iter().filter(|it| it != "true" || member.is_empty()));
            exceptions.push(Exception {
                guard: guard.collect::<Vec<_>>().join(" & "),
                effect,
                overlaps,
            });
        }
    }

    // What `allow` left out, the guards must leave out in its place.
    let dropped_allow = written.allow.as_ref().filter(|_| outgrows_allow).map(|allow| allow.span);
    let within = dropped_allow.map(|_| allowed(sources, written));
    let unless = |exception: &Exception| format!("!({})", exception.guard);
    let mut lines: Vec<_> =
        exceptions.iter().map(|it| format!("on {} {};", it.guard, it.effect)).collect();
    if let Some(within) = &within {
        let others = [format!("!{within}")].into_iter().chain(exceptions.iter().map(unless));
        lines.push(format!("on {} block;", others.collect::<Vec<_>>().join(" & ")));
    }
    removed.extend(dropped_allow);
    removed.iter().for_each(|&span| splices.remove(span));

    let mut kept: Vec<_> = written
        .allow
        .iter()
        .map(|it| it.span)
        .chain(written.loops.iter().map(|it| it.span))
        .collect();
    for rule in written.rules.iter().filter(|rule| !removed.contains(&rule.span)) {
        let Guard::On(guard) = &rule.guard else { continue };
        kept.push(rule.span);
        let excepted = exceptions.iter().filter(|it| it.overlaps.contains(&rule.span)).map(unless);
        let parts: Vec<_> = within
            .iter()
            .cloned()
            .chain([conjunct(sources.text(guard.span()))])
            .chain(excepted)
            .collect();
        if parts.len() > 1 {
            splices.replace(guard.span(), parts.join(" & "));
        }
    }
    kept.retain(|span| !removed.contains(span));
    let end = kept.iter().map(|span| span.end).max().unwrap_or(written.body.start + 1);
    let (at, text) = after(&sources[written.span.source], written, end, &lines);
    splices.replace(at, text);
    Ok(())
}

/// The text that follows the guard of the rule at `span`.
fn effect_of<'a>(session: &'a Session, written: &State, span: Span) -> Option<&'a str> {
    let Guard::On(guard) = &written.rules.iter().find(|rule| rule.span == span)?.guard else {
        return None;
    };
    Some(session.sources().text(Span { start: guard.span().end, ..span }).trim())
}

/// Where `lines` go, and their text there, to follow what ends at `end` and any comment beside it.
fn after(source: &Source, written: &State, end: u32, lines: &[String]) -> (Span, String) {
    let (text, body) = (source.text(), written.body);
    let line_end =
        text[end as usize..].find('\n').map_or(text.len(), |it| end as usize + it) as u32;
    let comment =
        comments_in(text, Span { start: end, ..body }).next().filter(|it| it.end == line_end);
    let rest = &text[end as usize..comment.map_or(line_end, |it| it.start) as usize];
    if !is_blank(rest) {
        return (
            Span { start: end, end, ..body },
            lines.iter().flat_map(|line| [" ", line]).collect(),
        );
    }
    let heading = &text[source.line_range(source.line_index(written.span.start))];
    let outer = &heading[..heading.len() - heading.trim_start().len()];
    let inner = if outer.contains('\t') { "\t" } else { INDENT };
    let lines = lines.iter().flat_map(|line| ["\n", outer, inner, line]).collect();
    (Span { start: line_end, end: line_end, ..body }, lines)
}
