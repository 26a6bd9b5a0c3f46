//! What steps have changed in one row, as rules in the words that people wrote.

use crate::lang::lower::StateSpans;
use crate::lang::print::{self, TooLong};
use crate::lang::source::{Sources, Span};
use crate::lang::syntax::{self, Assignment, Guard, Operator};
use crate::model::{AgentId, Condition, Edit, Operation, Plan, Row, StateId, Updates, Variable};
use crate::session::Session;

/// The guards of earlier edits of a row than this many are not reused.
const MOST_EDITS_READ: usize = 16;

/// A new rule, for entries that have changed.
pub struct Case {
    /// The entries that have changed. The guard may cover others, which it leaves as they are.
    pub changed: Condition,
    pub guard: String,
    /// As in `goto S do x := 0`.
    pub effect: String,
}

/// Pieces of text, with what they mean in one row.
#[derive(Default)]
struct Phrases {
    guards: Vec<(Condition, String)>,
    assignments: Vec<(Updates, String)>,
}

/// The cases in which the row of `state` in `plan` is not the one that `written` gives.
pub fn cases(
    session: &Session,
    plan: &Plan,
    (agent, state): (AgentId, StateId),
    written: &syntax::State,
) -> Result<Vec<Case>, TooLong> {
    let [old, new] = [&session.lowered().plan, plan].map(|plan| &plan[agent].rows[state.index()]);
    let mut phrases = Phrases::of_steps(session, agent, state);
    phrases.add_rules(
        session.sources(),
        plan,
        old,
        session.lowered().map.state(agent, state),
        written,
    )?;
    let mut cases = Vec::new();
    for operation in old.changes_to(new)? {
        let Operation::Change { on: changed, entry, updates } = operation else { continue };
        let rules = new.rules();
        let same = rules.iter().find(|it| (Some(it.target), &it.updates) == (entry, &updates));
        let alike = same.map_or_else(|| new.guard_of(None), |rule| rule.on.clone());
        let guard = phrases.guard(plan, agent, &changed, &alike)?;
        let assignments = match phrases.assignments.iter().find(|(known, _)| *known == updates) {
            Some((_, text)) => format!(" do {text}"),
            None => print::updates(plan, &updates)?,
        };
        let effect = match entry {
            None => "block".to_owned(),
            Some(target) if target == state && !updates.is_empty() => {
                assignments.trim_start().into()
            }
            Some(target) => {
                format!("goto {}{assignments}", print::reference(&plan[agent].states[target]))
            }
        };
        cases.push(Case { changed, guard, effect });
    }
    Ok(cases)
}

/// `guard`, fit to stand beside `&`.
pub fn conjunct(guard: &str) -> String {
    let mut depth = 0_i32;
    let is_loose = guard.replace("->", "→").chars().any(|c| {
        depth += i32::from(matches!(c, '(' | '[')) - i32::from(matches!(c, ')' | ']'));
        c == '"' || depth == 0 && matches!(c, '|' | '∨' | '→' | '↔' | '?')
    });
    if is_loose { format!("({guard})") } else { guard.to_owned() }
}

impl Phrases {
    /// From the latest edits of the row.
    fn of_steps(session: &Session, agent: AgentId, state: StateId) -> Self {
        let (sources, mut phrases) = (session.sources(), Self::default());
        let own = |variable| (variable == Variable::state(agent)).then_some(state.0);
        let operation = |edit: &Edit| match edit {
            Edit::Agent { agent: a, state: s, operation } if (*a, *s) == (agent, state) => {
                Some(operation.clone())
            }
            _ => None,
        };
        let of_row =
            session.kept().filter(|kept| kept.step.edits.iter().any(|it| operation(it).is_some()));
        for kept in of_row.take(MOST_EDITS_READ) {
            let Some(span) = kept.span else { continue };
            let Ok(step) = syntax::parse_step(span.source, sources.text(span)) else { continue };
            if !step.loops.is_empty() || step.edits.len() != kept.step.edits.len() {
                continue;
            }
            let text = |part: Span| {
                on_one_line(
                    sources,
                    Span { start: span.start + part.start, end: span.start + part.end, ..span },
                )
            };
            for (edit, written) in kept.step.edits.iter().zip(&step.edits).rev() {
                let (on, updates) = match operation(edit) {
                    Some(Operation::Clear { on, .. } | Operation::Move { on, .. }) => {
                        (on, Updates::NONE)
                    }
                    Some(
                        Operation::Fill { on, updates, .. } | Operation::Change { on, updates, .. },
                    ) => (on, updates),
                    _ => continue,
                };
                let guard = guard_of(&written.operator).and_then(&text);
                phrases.guards.extend(guard.map(|guard| (on.restrict(own), guard)));
                let assignments = span_of(&written.assignments).and_then(&text);
                phrases.assignments.extend(assignments.map(|it| (updates.restrict(own), it)));
            }
        }
        phrases
    }

    /// Adds the state's own rules, each alone and with each edit's guard. Those in a `for` are
    /// left out, since they read its index.
    fn add_rules(
        &mut self,
        sources: &Sources,
        plan: &Plan,
        row: &Row,
        spans: &StateSpans,
        written: &syntax::State,
    ) -> Result<(), TooLong> {
        let edits = self.guards.clone();
        for rule in written
            .rules
            .iter()
            .filter(|rule| !written.loops.iter().any(|it| it.span.contains(rule.span)))
        {
            let place = spans.rules.iter().position(|&span| span == rule.span);
            let Some(covered) = place.and_then(|place| spans.covered_by(place)) else { continue };
            if let Some(text) = span_of(&rule.assignments).and_then(|it| on_one_line(sources, it))
                && let Some(example) = plan.example(&covered)?
                && let Some((_, updates)) = row.get(&example.state, &example.action)
            {
                self.assignments.push((updates.clone(), text));
            }
            let Guard::On(guard) = &rule.guard else { continue };
            let Some(text) = on_one_line(sources, guard.span()) else { continue };
            // What a guard means is known only within `allow`.
            let allowed = written.allow.as_ref().map(|_| allowed(sources, written));
            let text = allowed.into_iter().chain([conjunct(&text)]).collect::<Vec<_>>().join(" & ");
            for (condition, edit) in &edits {
                self.guards.push((covered.and(condition)?, format!("{text} & {}", conjunct(edit))));
            }
            self.guards.push((covered, text));
        }
        Ok(())
    }

    /// A guard that covers `needed`, and nothing outside `allowed`.
    fn guard(
        &self,
        plan: &Plan,
        agent: AgentId,
        needed: &Condition,
        allowed: &Condition,
    ) -> Result<String, TooLong> {
        let fresh = |part: &Condition| {
            print::guard_within(plan, Some(agent), part, &part.or(&allowed.not())?)
        };
        let (mut rest, mut parts) = (needed.clone(), Vec::new());
        for (condition, text) in &self.guards {
            if rest.and(condition)?.is_satisfiable()?
                && !condition.without(allowed)?.is_satisfiable()?
            {
                rest = rest.without(condition)?;
                parts.push(text.clone());
            }
        }
        if rest.is_satisfiable()? {
            parts.push(fresh(&rest)?);
        }
        if let [only] = &parts[..] {
            return Ok(only.clone());
        }
        // A person's words keep their constants, so they may be somewhat longer.
        let reused = parts.iter().map(|part| conjunct(part)).collect::<Vec<_>>().join(" | ");
        Ok(fresh(needed).ok().filter(|fresh| 2 * fresh.len() < reused.len()).unwrap_or(reused))
    }
}

/// The condition that the state's `allow` stands for, fit to stand beside `&`.
pub fn allowed(sources: &Sources, written: &syntax::State) -> String {
    let items = written.allow.iter().flat_map(|list| &list.items);
    conjunct(&items.map(|item| sources.text(item.span)).collect::<Vec<_>>().join(" | "))
}

fn guard_of(operator: &Operator) -> Option<Span> {
    match operator {
        Operator::Specialize { guard, .. }
        | Operator::Add { guard, .. }
        | Operator::Change { guard, .. } => Some(guard.span()),
        Operator::Move { guard, .. } | Operator::Stay { guard, .. } => {
            guard.as_ref().map(|it| it.span())
        }
        _ => None,
    }
}

fn span_of(assignments: &[Assignment]) -> Option<Span> {
    Some(assignments.first()?.span().to(assignments.last()?.span()))
}

/// The text at `span`, unless it has a comment.
fn on_one_line(sources: &Sources, span: Span) -> Option<String> {
    let has_comment = super::comments_in(sources[span.source].text(), span).next().is_some();
    (!has_comment).then(|| sources.text(span).lines().map(str::trim).collect::<Vec<_>>().join(" "))
}
