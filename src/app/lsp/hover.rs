//! What the editor says of the text under the pointer, and beside each property and step.

use gen_lsp_types::{
    Contents, Hover, InlayHint, Label, MarkupContent, MarkupKind, Position, Range,
};

use super::analysis::Analysis;
use super::check::Finding;
use super::markdown::{block, inline};
use crate::lang::lower::Symbol;
use crate::lang::print;
use crate::lang::source::Span;
use crate::lang::syntax::quote;
use crate::model::{Condition, Plan};
use crate::report::counted;

/// How many of an `else`'s joint actions are listed, and among how many they are looked for.
const LISTED: usize = 16;
const SEARCHED: usize = 100_000;

pub fn hover(analysis: &Analysis, findings: &[Finding], position: Position) -> Option<Hover> {
    let offset = analysis.offset(position);
    let name = || {
        let occurrence = analysis.occurrence_at(position)?;
        Some((occurrence.span, symbol(analysis, occurrence.symbol)?))
    };
    let otherwise = || {
        let (span, covers) = analysis.index.elses.iter().find(|(span, _)| span.touches(offset))?;
        Some((*span, joint_actions(&analysis.lowered.plan, covers)))
    };
    let finding = findings.iter().find(|finding| finding.span.touches(offset));
    let item =
        finding.map(|it| (it.span, it.detail.clone())).or_else(|| unchecked(analysis, offset));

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
    findings.iter().filter(|finding| shown.touches(finding.span.end)).map(hint).collect()
}

/// The class of a property that has no verdict.
fn unchecked(analysis: &Analysis, offset: u32) -> Option<(Span, String)> {
    let mut properties = analysis.lowered.properties.iter().zip(&analysis.lowered.map.properties);
    let (property, spans) = properties.find(|(_, spans)| spans.span.touches(offset))?;
    let why =
        if analysis.error_count() > 0 { "the file has errors" } else { "it is being checked" };
    let class = property.claim.class().name();
    Some((spans.span, format!("{}, {class}: no verdict yet, as {why}", inline(&property.name))))
}

fn symbol(analysis: &Analysis, symbol: Symbol) -> Option<String> {
    let (plan, map) = (&analysis.lowered.plan, &analysis.lowered.map);
    Some(match symbol {
        Symbol::Agent(id) => {
            let (agent, actions) = (&plan[id], counted(plan[id].actions.len(), "action"));
            let states = match agent.states.len() {
                0 => "no states: an environment, which may do anything".to_owned(),
                count => counted(count, "state"),
            };
            format!("{}\n{actions} and {states}", block(&format!("agent {}", quote(&agent.name))))
        }
        Symbol::Action(agent, action) => block(&print::qualified_action(plan, agent, action)),
        Symbol::State(agent, state) => {
            let source = excerpt(analysis, map.state(agent, state).span);
            format!("{source}\na state of {}, before any step", inline(&plan[agent].name))
        }
        Symbol::Let(_) => {
            let name = analysis.definition_of(symbol)?;
            excerpt(analysis, analysis.file.lets.iter().find(|it| it.name.span == name)?.span)
        }
        Symbol::Property(_) | Symbol::AutomatonState(..) => return None,
    })
}

/// The start of a definition, without the indentation of its first line.
fn excerpt(analysis: &Analysis, span: Span) -> String {
    let indent = " ".repeat(analysis.source().position(span.start).column - 1);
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
