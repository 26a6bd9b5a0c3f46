//! Learning steps, on one agent's table or on the product.

use rustc_hash::FxHashMap;

use super::context::Context;
use super::formula::Usage;
use super::partition::Test;
use super::resolve::{list, miscased_keyword};
use super::rules::{Body, Outcome, Rule};
use super::{WrittenStep, codes};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::Span;
use crate::lang::syntax::{
    self, Formula, Operator, Qualified, Rule as EditRule, StateRef, Subject, Target,
};
use crate::model::{ActionId, AgentId, Condition, Edit, JointState, Operation, StateId, Step};

/// What an edit changes: one agent's table, or the product.
pub trait Table: Copy {
    type State: Clone + PartialEq;

    /// The agent whose actions need no prefix.
    fn speaker(self) -> Option<AgentId>;

    fn state(self, context: &mut Context<'_>, state: &StateRef) -> Option<Self::State>;
}

impl Table for AgentId {
    type State = StateId;

    fn speaker(self) -> Option<AgentId> {
        Some(self)
    }

    fn state(self, context: &mut Context<'_>, state: &StateRef) -> Option<StateId> {
        match state {
            StateRef::Name(name) => context.state_named(self, &name.name),
            StateRef::Tuple { span, .. } => context.fail(
                Diagnostic::error(
                    &codes::MALFORMED_EDIT,
                    "an agent's state is a name, not a tuple",
                )
                .primary(*span, "a state of the product")
                .help("name one state of the agent, or edit the product with `joint:`"),
            ),
        }
    }
}

#[derive(Clone, Copy)]
struct Product;

impl Table for Product {
    type State = JointState;

    fn speaker(self) -> Option<AgentId> {
        None
    }

    fn state(self, context: &mut Context<'_>, state: &StateRef) -> Option<JointState> {
        let (declared, names) = (context.declared, state.names());
        if names.len() != declared.stateful.len() {
            if context.has_syntax_errors() {
                return None;
            }
            let owners = declared.stateful.iter().map(|&agent| &*declared.plan[agent].name);
            let message = "a joint state names one state for each agent that has states";
            let error = Diagnostic::error(&codes::MALFORMED_EDIT, message)
                .primary(
                    state.span(),
                    format!("{} here, for {} such agents", names.len(), owners.len()),
                )
                .help(format!(
                    "write a tuple with a state of {}, in that order",
                    list(owners, "and")
                ));
            return context.fail(error);
        }
        let mut joint = JointState::of_states(declared.plan.iter().map(|_| StateId(0)));
        let mut is_known = true;
        for (&agent, name) in declared.stateful.iter().zip(names) {
            match context.state_named(agent, &name.name) {
                Some(state) => joint[agent] = state,
                None => is_known = false,
            }
        }
        is_known.then_some(joint)
    }
}

impl Context<'_> {
    pub fn steps(&mut self, written: &[syntax::Step]) -> Vec<WrittenStep> {
        let mut named = FxHashMap::default();
        for name in written.iter().filter_map(|step| step.name.as_ref()) {
            let first = *named.entry(name.as_str()).or_insert(name.span);
            if first != name.span {
                let message = format!("two steps are called `{}`", name.as_str());
                let warning = Diagnostic::warning(&codes::DUPLICATE_NAME, message)
                    .primary(name.span, "used again here")
                    .secondary(first, "first used here");
                self.report(warning.help("rename one, so that a report tells them apart"));
            }
        }
        let mut joint_edit = None;
        written.iter().filter_map(|step| self.step(step, &mut joint_edit)).collect()
    }

    /// `joint_edit` is kept at the first `joint` edit so far.
    pub fn step(
        &mut self,
        step: &syntax::Step,
        joint_edit: &mut Option<Span>,
    ) -> Option<WrittenStep> {
        let edits: Vec<_> =
            step.edits.iter().filter_map(|edit| self.edit(edit, joint_edit)).collect();
        if edits.len() < step.edits.len() || !self.is_intact(step.span) {
            return None;
        }
        if edits.is_empty() {
            let warning = Diagnostic::warning(&codes::EMPTY_STEP, "this step has no edits")
                .primary(step.span, "changes nothing");
            self.report(warning.help("add an edit, such as `A: delete S -> T;`, or remove it"));
        }
        Some(WrittenStep {
            kind: step.kind,
            name: step.name.as_ref().map(|name| name.as_str().to_owned()),
            span: step.span,
            edit_spans: step.edits.iter().map(|edit| edit.span).collect(),
            step: Step { edits },
        })
    }

    fn edit(&mut self, edit: &syntax::Edit, joint_edit: &mut Option<Span>) -> Option<Edit> {
        let name = match &edit.subject {
            Subject::Agent(name) => &name.name,
            Subject::Joint(_) => {
                joint_edit.get_or_insert(edit.span);
                let (state, operation) = self.operation(Product, edit)?;
                return Some(Edit::Joint { state, operation });
            }
        };
        if self.declared.agents.find(name.as_str()).is_none()
            && let Some(error) = miscased_keyword(name, &["joint"])
        {
            return self.fail(error);
        }
        let agent = self.agent_named(name)?;
        if self.declared.plan[agent].is_environment() {
            if self.has_syntax_errors() {
                return None;
            }
            let message = format!("`{}` has no states, and so no plan to edit", name.as_str());
            let error = Diagnostic::error(&codes::MALFORMED_EDIT, message)
                .primary(name.span, "an environment");
            return self.fail(error.help("edit an agent that has states"));
        }
        let lowered = match &edit.operator {
            Operator::DeleteAction { action, state: None } => self
                .action(Some(agent), action)
                .map(|(agent, action)| Edit::DeleteActionEverywhere { agent, action }),
            _ => self.operation(agent, edit).map(|(state, operation)| Edit::Agent {
                agent,
                state,
                operation,
            }),
        };
        let Some(joint) = *joint_edit else { return lowered };
        let message = "an agent's plan cannot be edited after the joint plan";
        let error = Diagnostic::error(&codes::AGENT_EDIT_AFTER_JOINT, message)
            .primary(edit.span, "edits one agent")
            .secondary(joint, "from here on there is one plan for all");
        self.fail(error.help("put this edit before the first `joint` edit, or write it as one"))
    }

    /// The row that `edit` changes, and how. Every part is lowered before any is found missing,
    /// so that each reports its errors.
    fn operation<T: Table>(
        &mut self,
        table: T,
        edit: &syntax::Edit,
    ) -> Option<(T::State, Operation<T::State>)> {
        Some(match &edit.operator {
            Operator::Delete { from, to } => {
                let (state, target, on) = self.edge(table, from, to, None)?;
                (state, Operation::Clear { target, on })
            }
            Operator::Specialize { from, to, guard } => {
                let (state, target, on) = self.edge(table, from, to, Some(guard))?;
                (state, Operation::Clear { target, on })
            }
            Operator::Add { from, to, guard } => {
                let (state, target, on) = self.edge(table, from, to, Some(guard))?;
                (state, Operation::fill(on, target))
            }
            Operator::Move { from, to, new_target, guard } => {
                let edge = self.edge(table, from, to, guard.as_ref());
                let (to, (state, from, on)) = (table.state(self, new_target)?, edge?);
                (state, Operation::Move { from, to, on })
            }
            Operator::Stay { from, to, guard } => {
                let (state, from, on) = self.edge(table, from, to, guard.as_ref())?;
                (state.clone(), Operation::Move { from, to: state, on })
            }
            Operator::Change { state, guard, target } => {
                let state = table.state(self, state);
                let on = self.condition(guard, Usage::Guard(table.speaker()));
                let entry = match target {
                    Target::Goto(target) => Some(table.state(self, target)?),
                    Target::Block(_) => None,
                    Target::Stay => return None,
                };
                (state?, Operation::change(on?, entry))
            }
            Operator::DeleteAction { action, state } => {
                let action = self.action(table.speaker(), action);
                let Some(state) = state else {
                    let message = "a `joint` edit's `delete action` needs `in`";
                    let error = Diagnostic::error(&codes::MALFORMED_EDIT, message)
                        .primary(edit.span, "names no joint state");
                    return self.fail(error.help("add `in (STATE, …)`, or edit the agent itself"));
                };
                let (state, (agent, action)) = (table.state(self, state)?, action?);
                (state, Operation::DeleteAction { agent, action })
            }
            Operator::AddAction { action, state, rules, .. } => {
                let state = table.state(self, state);
                let operation = self.add_action(table, edit.span, action, rules);
                (state?, operation?)
            }
        })
    }

    /// `from -> to`, and its guard, which by default is true.
    fn edge<T: Table>(
        &mut self,
        table: T,
        from: &StateRef,
        to: &StateRef,
        guard: Option<&Formula>,
    ) -> Option<(T::State, T::State, Condition)> {
        let (from, to) = (table.state(self, from), table.state(self, to));
        let on = match guard {
            Some(guard) => self.condition(guard, Usage::Guard(table.speaker()))?,
            None => Condition::TRUE,
        };
        Some((from?, to?, on))
    }

    fn add_action<T: Table>(
        &mut self,
        table: T,
        span: Span,
        written: &Qualified,
        rules: &[EditRule],
    ) -> Option<Operation<T::State>> {
        let added = self.action(table.speaker(), written);
        let within = added.map(|(agent, action)| self.declared.plan.does(agent, action));
        let heading = written.span();
        let body = Body { speaker: table.speaker(), heading, span, within, limit: Some(heading) };
        let outcome_of = |rule: &EditRule| match &rule.target {
            Target::Goto(target) => Outcome::goto(table.state(self, target)),
            Target::Block(_) => Outcome::Block,
            Target::Stay => Outcome::Unknown,
        };
        let outcomes: Vec<_> = rules.iter().map(outcome_of).collect();
        let rules: Vec<_> = (rules.iter().zip(outcomes))
            .map(|(rule, outcome)| Rule { span: rule.span, guard: &rule.guard, outcome })
            .collect();

        let (partition, tests) = self.divide(&body, &rules)?;
        let ((agent, action), within) = (added?, body.within?);
        let mut fills = Vec::new();
        for (at, (rule, test)) in rules.into_iter().zip(tests).enumerate() {
            let target = match rule.outcome {
                Outcome::Goto(target) => target,
                Outcome::Block => continue,
                Outcome::Unknown => return None,
            };
            let on = match test {
                Test::On(guard) => self.work.combine(&self.guards[guard], &within, |a, b| a && b),
                Test::Else | Test::Broken => Ok(partition.covered_by(at)),
            };
            fills.push(crate::model::Rule::goto(self.within_limits(rule.span, on)?, target));
        }
        Some(Operation::AddAction { agent, action, rules: fills })
    }

    /// The action that an edit adds or deletes, which must be the `speaker`'s own if there is one.
    fn action(
        &mut self,
        speaker: Option<AgentId>,
        written: &Qualified,
    ) -> Option<(AgentId, ActionId)> {
        let agent = match (&written.agent, speaker) {
            (Some(it), _) => self.agent_named(&it.name)?,
            (None, Some(speaker)) => speaker,
            (None, None) => return self.only_action_named(&written.member.name, false),
        };
        let action = self.action_named(agent, &written.member.name)?;
        if let Some(speaker) = speaker.filter(|&speaker| speaker != agent) {
            let [editor, owner] = [speaker, agent].map(|id| &self.declared.plan[id].name);
            let message = format!("`{editor}` can add or delete only its own actions");
            let error = Diagnostic::error(&codes::MALFORMED_EDIT, message)
                .primary(written.span(), format!("an action of `{owner}`"));
            return self.fail(error.help("use `change`, whose guard may name any agent's action"));
        }
        Some((agent, action))
    }
}
