//! What the editor says of the text under the pointer, and beside each property and step.

use gen_lsp_types::{
    Contents, Hover, InlayHint, Label, MarkupContent, MarkupKind, Position, Range,
};

use super::analysis::Analysis;
use super::check::Finding;
use super::markdown::{block, inline};
use crate::lang::outline::{Kind, Symbol, SymbolId};
use crate::lang::print;
use crate::lang::source::Span;
use crate::lang::syntax::quote;
use crate::model::{Agent, Condition, Plan};
use crate::report::counted;

/// How many of an `else`'s joint actions are listed, and among how many they are looked for.
const LISTED: usize = 16;
const SEARCHED: usize = 100_000;

pub fn hover(analysis: &Analysis, findings: &[Finding], position: Position) -> Option<Hover> {
    let at = analysis.cursor(position);
    let name = || {
        let occurrence = analysis.occurrence_at(position)?;
        Some((occurrence.span, symbol(analysis, occurrence.symbol)?))
    };
    let otherwise = || {
        let (span, covers) = analysis.elses.iter().find(|(span, _)| span.contains(at))?;
        Some((*span, joint_actions(&analysis.lowered.plan, covers)))
    };
    let finding = findings.iter().find(|finding| finding.span.contains(at));
    let item = finding.map(|it| (it.span, it.detail.clone())).or_else(|| unchecked(analysis, at));

    let parts: Vec<_> = name().or_else(otherwise).into_iter().chain(item).collect();
    let range = Some(analysis.range(parts.first()?.0));
    let value = parts.into_iter().map(|(_, text)| text).collect::<Vec<_>>().join("\n\n---\n\n");
    let contents = Contents::MarkupContent(MarkupContent { kind: MarkupKind::Markdown, value });
    Some(Hover { contents, range })
}

pub fn inlay_hints(analysis: &Analysis, findings: &[Finding], range: Range) -> Vec<InlayHint> {
    let shown = analysis.span(range);
    let hint = |finding: &Finding| InlayHint {
        position: analysis.range(finding.span).end,
        label: Label::String(finding.hint.clone()),
        padding_left: Some(true),
        padding_right: None,
        kind: None,
        text_edits: None,
        tooltip: None,
        data: None,
    };
    findings.iter().filter(|finding| shown.contains(finding.span.after())).map(hint).collect()
}

/// The class of a property that has no verdict.
fn unchecked(analysis: &Analysis, at: Span) -> Option<(Span, String)> {
    let mut properties = analysis.lowered.properties.iter().zip(&analysis.lowered.map.properties);
    let (property, spans) = properties.find(|(_, spans)| spans.span.contains(at))?;
    let why =
        if analysis.error_count() > 0 { "the file has errors" } else { "it is being checked" };
    let class = property.claim.class().name();
    Some((spans.span, format!("{}, {class}: no verdict yet, as {why}", inline(&property.name))))
}

fn symbol(analysis: &Analysis, id: SymbolId) -> Option<String> {
    let Symbol { kind, name, span, owner, is_family } = &analysis.outline[id];
    let (name, source) = (name.as_str(), excerpt(analysis, *span));
    let owner = owner.map(|owner| &analysis.outline[owner]);
    let whose = owner.map_or("", |owner| owner.name.as_str());
    Some(match kind {
        Kind::Agent => {
            let is_it = |agent: &&Agent| match is_family {
                true => print::member(&agent.name).is_some_and(|(family, _)| family == name),
                false => *agent.name == *name,
            };
            let members: Vec<_> = analysis.lowered.plan.agents.iter().filter(is_it).collect();
            let family =
                format!("a family of {}, the first with ", counted(members.len(), "agent"));
            let family = if *is_family { &family } else { "" };
            let head = block(&format!("agent {}", quote(name)));
            format!("{head}\n{family}{}", parts_of(members.first()?))
        }
        Kind::Action => block(&format!("{}.{}", quote(whose), quote(name))),
        Kind::State if owner?.kind == Kind::Agent => {
            format!("{source}\na state of {}, before any step", inline(whose))
        }
        Kind::Var => format!("{source}\na variable of {}", inline(whose)),
        Kind::Let | Kind::Const => match analysis.lowered.scope.constant(name) {
            Some(value) if owner.is_none() => format!("{source}\nwhich is {}", inline(&value)),
            _ => source,
        },
        Kind::Local => source,
        Kind::State | Kind::Property | Kind::Fairness => return None,
    })
}

fn parts_of(agent: &Agent) -> String {
    let (actions, states) =
        (counted(agent.actions.len(), "action"), counted(agent.states.len(), "state"));
    let parts = match agent {
        _ if agent.is_watcher => format!("{states} and no actions: a watcher"),
        _ if agent.is_environment() => {
            format!("{actions} and no states: an environment, which may do anything")
        }
        _ => format!("{actions} and {states}"),
    };
    if agent.is_fixed { parts + "; it is fixed, so no step may edit it" } else { parts }
}

/// The first lines of `span`, as if it began a line.
fn excerpt(analysis: &Analysis, span: Span) -> String {
    let indent = " ".repeat(analysis.range(span).start.character as usize);
    let mut lines = analysis.text(span).lines().map(|it| it.strip_prefix(&indent).unwrap_or(it));
    let mut shown: Vec<_> = lines.by_ref().take(LISTED).collect();
    shown.extend(lines.next().map(|_| "…"));
    block(&shown.join("\n"))
}

fn joint_actions(plan: &Plan, covers: &Condition) -> String {
    if covers.is_false() {
        return "`else` stands for no joint action".to_owned();
    }
    let guard = print::guard(plan, None, covers).unwrap_or_else(|why| format!("// {why}"));
    let mut text = format!("`else` stands for\n{}", block(&guard));
    let total = plan.joint_action_count();
    if (1..=SEARCHED / plan.agents.len().max(1)).contains(&total) && !covers.mentions_states() {
        let anywhere = plan.situation(|_| 0).state;
        let covered: Vec<_> =
            plan.joint_actions().filter(|it| covers.holds(&anywhere, it)).collect();
        let mut lines: Vec<_> =
            covered.iter().take(LISTED).map(|action| print::joint_action(plan, action)).collect();
        lines.extend((covered.len() > LISTED).then(|| "…".to_owned()));
        let (count, all) = (covered.len(), counted(total, "joint action"));
        text += &format!("\nwhich is {count} of {all}:\n{}", block(&lines.join("\n")));
    }
    text
}
