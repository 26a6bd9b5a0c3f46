//! A new body for a state whose row has changed, in the author's layout and with their comments.

use super::{comments_in, is_blank};
use crate::lang::lower::StateSpans;
use crate::lang::print::{self, INDENT, KnownGuard, StateBody, TooLong};
use crate::lang::source::{Source, Span};
use crate::lang::syntax::{self, Guard, Target};
use crate::model::{AgentId, Condition, Plan, StateId};

/// A state that was written on one line stays on one if that is no longer than this.
const MAX_LINE: usize = 100;

/// What a line of a body is for. A comment goes with the new line that is for the same.
#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Allow,
    Rule(Option<StateId>),
}

struct Line<'a> {
    purpose: Purpose,
    text: &'a str,
    above: Vec<&'a str>,
    beside: Option<&'a str>,
}

/// The text to stand from the state's `{` to its `}`.
pub fn rewrite(
    source: &Source,
    written: &syntax::State,
    spans: &StateSpans,
    plan: &Plan,
    agent: AgentId,
    state: StateId,
) -> Result<String, TooLong> {
    let text = source.text();
    let rules = written_rules(text, written, plan, agent);
    let body = print::state_body_reusing(plan, agent, state, &known_guards(spans, &rules)?)?;
    let comments: Vec<_> = comments_in(text, spans.body).collect();

    let line_of = |offset: u32| source.line_range(source.line_index(offset)).start;
    let one_line = format!("{{ {} }}", body.lines().collect::<Vec<_>>().join(" "));
    let heading_width = (spans.body.start - spans.span.start) as usize + INDENT.len();
    let was_one_line = line_of(spans.body.start) == line_of(spans.body.end);
    if was_one_line && comments.is_empty() && heading_width + one_line.chars().count() <= MAX_LINE {
        return Ok(one_line);
    }

    let allow = spans.allow.map(|span| (span, Purpose::Allow));
    let old_rules =
        spans.rules.iter().zip(&rules).map(|(&span, rule)| (span, Purpose::Rule(rule.entry)));
    let old: Vec<_> = allow.into_iter().chain(old_rules).collect();
    let (lines, last_comments) = with_comments(&body, &old, &comments, text);

    let indent_at = |offset: u32| {
        let line = &text[line_of(offset)..offset as usize];
        &line[..line.len() - line.trim_start().len()]
    };
    let outer = indent_at(spans.span.start);
    let inner = match old.first() {
        Some((first, _)) if line_of(first.start) != line_of(spans.body.start) => {
            indent_at(first.start).to_owned()
        }
        _ => outer.to_owned() + if outer.contains('\t') { "\t" } else { INDENT },
    };
    let (inner, mut result) = (inner.as_str(), "{\n".to_owned());
    for Line { text, above, beside, .. } in lines {
        result.extend(above.into_iter().flat_map(|comment| [inner, comment, "\n"]));
        result.extend([inner, text, beside.map_or("", |_| " "), beside.unwrap_or(""), "\n"]);
    }
    result.extend(last_comments.into_iter().flat_map(|comment| [inner, comment, "\n"]));
    Ok(result + outer + "}")
}

/// The lines of `body` with the comments of the `old` lines, and the comments that come after them all.
fn with_comments<'a>(
    body: &'a StateBody,
    old: &[(Span, Purpose)],
    comments: &[Span],
    text: &'a str,
) -> (Vec<Line<'a>>, Vec<&'a str>) {
    let allow = body.allow.iter().map(|_| Purpose::Allow);
    let purposes = allow
        .chain(body.rules.iter().map(|rule| Purpose::Rule(rule.entry.as_ref().map(|it| it.0))));
    let line = |(purpose, text)| Line { purpose, text, above: Vec::new(), beside: None };
    let (mut lines, mut last): (Vec<_>, _) =
        (purposes.zip(body.lines()).map(line).collect(), Vec::new());
    for comment in comments {
        let words = &text[comment.range()];
        let next = old.partition_point(|(span, _)| span.end <= comment.start);
        let trails = |(span, _): &&(Span, _)| {
            let between = &text[span.end as usize..comment.start as usize];
            is_blank(between) && !between.contains('\n')
        };
        let trailed = old[..next].last().filter(trails);
        let Some((_, purpose)) = trailed.or(old.get(next)) else {
            last.push(words);
            continue;
        };
        match lines.iter_mut().find(|line| line.purpose == *purpose) {
            Some(line) if trailed.is_some() && line.beside.is_none() => line.beside = Some(words),
            Some(line) => line.above.push(words),
            None => lines[0].above.push(words),
        }
    }
    (lines, last)
}

struct WrittenRule<'a> {
    /// `None` for `else`.
    guard: Option<&'a str>,
    entry: Option<StateId>,
}

fn written_rules<'a>(
    text: &'a str,
    written: &syntax::State,
    plan: &Plan,
    agent: AgentId,
) -> Vec<WrittenRule<'a>> {
    let read = |rule: &syntax::Rule| WrittenRule {
        guard: match &rule.guard {
            Guard::On(formula) => Some(&text[formula.span().range()]),
            Guard::Else(_) => None,
        },
        entry: match &rule.target {
            Target::Goto(to) => plan[agent].states.find(to.names()[0].name.as_str()),
            Target::Stay | Target::Block(_) => None,
        },
    };
    written.rules.iter().map(read).collect()
}

/// The author's guards whose meaning is known, so that one that still fits can stay, `let`s and all.
fn known_guards<'a>(
    spans: &StateSpans,
    rules: &[WrittenRule<'a>],
) -> Result<Vec<KnownGuard<'a>>, TooLong> {
    let covers: Vec<_> = (0..rules.len()).map_while(|rule| spans.covered_by(rule)).collect();
    let within = Condition::any(covers.clone())?;
    let mut seen = rustc_hash::FxHashSet::default();
    // A rule covers all that its guard says only if no earlier rule overlaps it, as one with the
    // same target may.
    let firsts = rules.iter().zip(covers).filter(|(rule, _)| seen.insert(rule.entry));
    let known = firsts.filter_map(|(rule, condition)| {
        let text = rule.guard.filter(|guard| !guard.contains(['\n', '/']))?;
        Some(KnownGuard { text, condition, within: within.clone() })
    });
    Ok(known.collect())
}
