//! Why an edit does not apply.

use crate::lang::diagnostic::Diagnostic;
use crate::lang::lower::WrittenStep;
use crate::lang::print;
use crate::model::learn::{Inapplicable, Reason};
use crate::model::{Edit, Operation, Plan, Situation, StateId};
use crate::report::codes;
use crate::report::text::short_name;
use crate::session::Session;

pub fn inapplicable(session: &Session, step: &WrittenStep, why: &Inapplicable) -> Diagnostic {
    // An edit may name a state that an earlier one declares.
    let mut plan = std::borrow::Cow::Borrowed(session.plan());
    for edit in step.step.edits.iter().take(why.edit) {
        if let Edit::Rows { agent, states, .. } = edit {
            plan.to_mut().agents[agent.index()].states = states.clone();
        }
    }
    let (plan, edit) = (&*plan, || &step.step.edits[why.edit]);
    let error = |fault: &str, label: String| {
        let error = |message| Diagnostic::error(&codes::INAPPLICABLE_STEP, message);
        match step.edit_spans.len() {
            1 => error(format!("this step {fault}")).primary(step.span, label),
            _ => error(format!("an edit of this step {fault}"))
                .primary(step.edit_spans[why.edit], label)
                .secondary(step.span, "dropped as a whole"),
        }
    };
    match &why.reason {
        Reason::ChangesNothing => error("changes nothing", nothing_to_change(plan, edit()))
            .help("remove it, or see whether an earlier step has changed this row"),
        Reason::Unfit(message) => Diagnostic::error(
            &codes::INAPPLICABLE_STEP,
            "this step does not fit the plan as it is by now",
        )
        .primary(step.span, message.as_str())
        .help("see whether an earlier step, which declares a state, was refused"),
        Reason::Overwrites(situation) => {
            let label =
                format!("`{}` has an entry already", print::joint_action(plan, &situation.action));
            let error = error("would overwrite an entry", label)
                .help("narrow the guard, or use `move` or `change`, which may overwrite");
            // A later edit of a block meets a table that the plan no longer shows.
            if why.edit == 0 { show_entry(error, session, edit(), situation) } else { error }
        }
    }
}

/// Says where the entry leads, at the rule that sends it there if a rule does.
fn show_entry(
    error: Diagnostic,
    session: &Session,
    edit: &Edit,
    Situation { state: at, action }: &Situation,
) -> Diagnostic {
    let (plan, written) = (session.plan(), session.lowered());
    let (target, rule) = match edit {
        &Edit::Agent { agent, state, .. } => {
            let entry = |plan: &Plan| plan[agent].rows[state.index()].target(at, action);
            let rule = written.map.rule_for(agent, at, action);
            let target = entry(plan).map(|target| short_name(&plan[agent].states[target]));
            (target, rule.filter(|_| entry(plan) == entry(&written.plan)))
        }
        Edit::Joint { state, .. } => {
            (plan.next(state, action).map(|target| print::joint_state(plan, &target)), None)
        }
        Edit::DeleteActionEverywhere { .. } | Edit::Rows { .. } => (None, None),
    };
    match (target, rule) {
        (Some(target), Some(rule)) => error.secondary(rule, format!("sends it to `{target}`")),
        (Some(target), None) => error.note(format!("that entry leads to `{target}`")),
        (None, _) => error,
    }
}

fn nothing_to_change(plan: &Plan, edit: &Edit) -> String {
    match edit {
        Edit::Agent { agent, state, operation } => {
            let name = |&state: &StateId| short_name(&plan[*agent].states[state]);
            nothing_in_row(plan, state, operation, name)
        }
        Edit::Joint { state, operation } => {
            nothing_in_row(plan, state, operation, |state| print::joint_state(plan, state))
        }
        Edit::Rows { .. } => String::new(),
        &Edit::DeleteActionEverywhere { agent, action } => {
            format!("no state has an entry for `{}`", print::qualified_action(plan, agent, action))
        }
    }
}

fn nothing_in_row<State: PartialEq>(
    plan: &Plan,
    state: &State,
    operation: &Operation<State>,
    name: impl Fn(&State) -> String,
) -> String {
    let row = name(state);
    match operation {
        Operation::Move { from, to, .. } if from == to => {
            format!("these entries lead to `{}` already", name(to))
        }
        Operation::Clear { target, on } | Operation::Move { from: target, on, .. } => {
            let within = if on.is_true() { "" } else { " within this guard" };
            format!("no entry of `{row}`{within} leads to `{}`", name(target))
        }
        &Operation::DeleteAction { agent, action } => {
            format!("`{row}` has no entry for `{}`", print::qualified_action(plan, agent, action))
        }
        Operation::Fill { .. }
        | Operation::AddAction { .. }
        | Operation::Change { .. }
        | Operation::ChangeByCases { .. } => {
            format!("fills no empty entry of `{row}`")
        }
    }
}
