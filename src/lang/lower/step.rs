//! Learning steps, on one agent's table or on the product.

use std::sync::{Arc, LazyLock};

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::codes;
use super::context::{Context, Tested};
use super::effect::{Owner, Target};
use super::explain::Reach;
use super::family::{Found, Indexes};
use super::fault::Hazard;
use super::map::StateSpans;
use super::partition::Test;
use super::resolve::{has, miscased_keyword};
use super::rules::{Body, Division, Rule};
use super::work::Limit;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::Span;
use crate::lang::syntax::{
    self, Formula, Loop, Operator, Qualified, Reference, StateRef, StepKind, Subject,
};
use crate::model::expression::TermId;
use crate::model::{self, ActionId, AgentId, Condition, Edit, Operation, StateId, Step, Variable};

/// A learning step, and how it was written.
#[derive(Clone, Debug)]
pub struct WrittenStep {
    pub kind: StepKind,
    pub name: Option<String>,
    pub span: Span,
    /// One for each edit. An edit in a `for` stands once for each binding.
    pub edit_spans: Vec<Span>,
    pub step: Step,
    /// Kept if the meaning depends on which states there are when it is judged. `step` is then
    /// provisional, and only a session may judge it.
    pub text: Option<Arc<StepText>>,
    /// Where each of its new states was written.
    pub new_states: Vec<StateSpans>,
    pub tests_last_state: Tested,
}

#[derive(Debug)]
pub enum StepText {
    Step(syntax::Step),
    /// Agents, which are all of its source.
    Revision,
}

impl WrittenStep {
    pub fn new(kind: StepKind, span: Span, edit_spans: Vec<Span>, step: Step) -> Self {
        static NONE: LazyLock<Tested> = LazyLock::new(Tested::default);
        let (name, text, new_states) = Default::default();
        Self {
            kind,
            name,
            span,
            edit_spans,
            step,
            text,
            new_states,
            tests_last_state: NONE.clone(),
        }
    }
}

/// The state whose row an edit changes, and how.
type RowEdit = (StateId, Operation<StateId>);

impl Context<'_> {
    /// Lowers the steps before the first `new state`, and gives back the rest. `joint_edit` is as
    /// for [`step`](Self::step).
    pub fn steps(
        &mut self,
        mut written: Vec<syntax::Step>,
        joint_edit: &mut Option<Span>,
    ) -> (Vec<WrittenStep>, Vec<syntax::Step>) {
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
        let first_later = written.iter().position(syntax::Step::has_new_states);
        let later = first_later.map_or_else(Vec::new, |first| written.split_off(first));
        let mut lowered = Vec::with_capacity(written.len());
        lowered.extend(written.into_iter().filter_map(|step| self.step(&step, joint_edit)));
        (lowered, later)
    }

    /// `joint_edit` is kept at the first `joint` edit so far.
    pub fn step(
        &mut self,
        step: &syntax::Step,
        joint_edit: &mut Option<Span>,
    ) -> Option<WrittenStep> {
        let count = step.edits.len();
        let (mut edits, mut edit_spans) = (Vec::with_capacity(count), Vec::with_capacity(count));
        let lower = |context: &mut Self, edit: &syntax::Edit| {
            if !context.is_skipped(edit) {
                edits.extend(context.edit(edit, joint_edit));
                edit_spans.push(edit.span);
            }
            if !step.loops.is_empty() {
                context.enter_edit(None);
            }
        };
        if !step.loops.is_empty() {
            self.enter(None, &Indexes::default());
        }
        if !(self.unroll(&step.edits, |edit| edit.span, &step.loops, lower)
            && edits.len() == edit_spans.len()
            && self.is_intact(step.span))
        {
            return None;
        }
        if edits.is_empty() && self.skipped.is_empty() {
            let warning = Diagnostic::warning(&codes::EMPTY_STEP, "this step has no edits")
                .primary(step.span, "changes nothing");
            self.report(warning.help("add an edit, such as `A: delete S -> T;`, or remove it"));
        }
        let name = step.name.as_ref().map(|name| name.as_str().to_owned());
        Some(WrittenStep {
            name,
            new_states: std::mem::take(&mut self.new_states),
            tests_last_state: Arc::clone(&self.tests_last_state),
            ..WrittenStep::new(step.kind, step.span, edit_spans, Step { edits })
        })
    }

    fn is_skipped(&mut self, edit: &syntax::Edit) -> bool {
        let Subject::Agent(subject) = &edit.subject else { return false };
        !self.skipped.is_empty() && {
            self.enter_edit(None);
            self.agent_named(subject).is_some_and(|agent| self.skipped.contains(&agent))
        }
    }

    fn edit(&mut self, edit: &syntax::Edit, joint_edit: &mut Option<Span>) -> Option<Edit> {
        let Subject::Agent(subject) = &edit.subject else {
            joint_edit.get_or_insert(edit.span);
            return self.joint_edit(edit);
        };
        let agent = self.editable_agent(subject)?;
        self.enter_edit(Some(agent));
        let lowered = match &edit.operator {
            Operator::NewState { name, state } => self.new_state(agent, name, state),
            Operator::DeleteAction { action, state: None } => (self.action(action))
                .map(|(agent, action)| Edit::DeleteActionEverywhere { agent, action }),
            _ => (self.operation(&mut Owner::Agent(agent), edit))
                .map(|(state, operation)| Edit::Agent { agent, state, operation }),
        };
        let Some(joint) = *joint_edit else { return lowered };
        let message = "an agent's plan cannot be edited after the joint plan";
        let error = Diagnostic::error(&codes::AGENT_EDIT_AFTER_JOINT, message)
            .primary(edit.span, "edits one agent")
            .secondary(joint, "from here on there is one plan for all");
        self.fail(error.help("put this edit before the first `joint` edit, or write it as one"))
    }

    /// The state is among the declarations already. Its rules may lead to any that the step declares.
    fn new_state(
        &mut self,
        agent: AgentId,
        name: &Reference,
        written: &syntax::State,
    ) -> Option<Edit> {
        let states = self.declared[agent].states.names.clone();
        let state = states.find(&self.new_state_name(name)?)?;
        let mut undeclared = std::mem::take(&mut self.first_new_states);
        let (row, spans) = self.state_row(agent, state, written, Indexes::default());
        undeclared.get_mut(agent.index()).into_iter().for_each(|first| *first = state.index() + 1);
        self.first_new_states = undeclared;
        self.new_states.push(spans);
        Some(Edit::Rows { agent, states, rows: vec![(state, row)], is_revision: false })
    }

    pub fn editable_agent(&mut self, subject: &Reference) -> Option<AgentId> {
        if !has(&self.declared.agents, &subject.name, &[])
            && let Some(error) = miscased_keyword(&subject.name, &["joint"])
        {
            return self.fail(error);
        } else if !subject.indexes.is_empty() {
            self.enter_edit(None);
        }
        let id = self.agent_named(subject)?;
        let (agent, span) = (&self.declared.plan[id], subject.span);
        if agent.is_fixed {
            let message = format!("`{}` is fixed, and no step may edit it", agent.name);
            let error =
                Diagnostic::error(&codes::FIXED_AGENT, message).primary(span, "part of the world");
            return self.fail(error.help("edit an agent that answers to it"));
        } else if agent.is_environment() {
            if self.has_syntax_errors() || self.declared[id].states.is_broken() {
                return None;
            }
            let message = format!("`{}` has no states, and so no plan to edit", agent.name);
            let error =
                Diagnostic::error(&codes::MALFORMED_EDIT, message).primary(span, "an environment");
            return self.fail(error.help("edit an agent that has states"));
        }
        Some(id)
    }

    fn joint_edit(&mut self, edit: &syntax::Edit) -> Option<Edit> {
        let plan = &self.declared.plan;
        let refusal = |code, what: String| {
            Diagnostic::error(code, format!("a `joint` edit needs a plan with no {what}"))
                .primary(edit.span, "edits the product")
                .help("edit one agent at a time, or several in one block")
        };
        if let Some(agent) = plan.agents.iter().find(|agent| agent.is_fixed) {
            let error = refusal(&codes::FIXED_AGENT, "`fixed` agents".into());
            return self.fail(error.note(format!("`{}` is fixed", agent.name)));
        } else if let Some(var) = plan.var_ids().next() {
            let error = refusal(&codes::MALFORMED_EDIT, "variables".into());
            return self.fail(error.note(format!("`{}` is one", plan.var_name(var))));
        }
        self.enter_edit(None);
        let mut states = IndexSet::new();
        let (state, operation) = self.operation(&mut Owner::Product(&mut states), edit)?;
        if let Some(guard) = self.state_guard {
            let error = refusal(&codes::STATE_IN_GUARD, "`is` in a guard".into());
            return self.fail(error.secondary(guard, "tests a state"));
        }
        let joint = |state: StateId| states[state.index()].clone();
        Some(Edit::Joint { state: joint(state), operation: rename(operation, joint) })
    }

    /// Every part is lowered before any is found missing, so that each reports its errors.
    fn operation(&mut self, owner: &mut Owner, edit: &syntax::Edit) -> Option<RowEdit> {
        let (state, operation) = match &edit.operator {
            Operator::Delete { from, to } => {
                let (state, target, on) = self.edge(owner, from, to, None)?;
                (state, Operation::Clear { target, on: self.condition_of(on, edit.span)? })
            }
            Operator::Specialize { from, to, guard } => {
                let (state, target, on) = self.edge(owner, from, to, Some(guard))?;
                (state, Operation::Clear { target, on: self.condition_of(on, edit.span)? })
            }
            Operator::Add { from, to, guard } => {
                let edge = self.edge(owner, from, to, Some(guard));
                let ((updates, hazard), (state, target, on)) =
                    (self.updates(owner, &edit.assignments)?, edge?);
                self.rule_out_within(hazard, owner, state, on, edit.span)?;
                let updates = self.model_updates(&updates);
                let (on, updates) =
                    (self.condition_of(on, edit.span)?, self.within_limits(edit.span, updates)?);
                (state, Operation::Fill { target, on, updates })
            }
            Operator::Move { from, to, new_target, guard } => {
                let edge = self.edge(owner, from, to, guard.as_ref());
                let (to, (state, from, on)) = (self.state(owner, new_target)?, edge?);
                (state, Operation::Move { from, to, on: self.condition_of(on, edit.span)? })
            }
            Operator::Stay { from, to, guard } => {
                let (state, from, on) = self.edge(owner, from, to, guard.as_ref())?;
                (state, Operation::Move { from, to: state, on: self.condition_of(on, edit.span)? })
            }
            Operator::Change { state, guard, target } => {
                return self.change(owner, edit, state, guard, target);
            }
            Operator::DeleteAction { action, state } => {
                let action = self.action(action);
                let Some(state) = state else {
                    let message = "a `joint` edit's `delete action` needs `in`";
                    let error = Diagnostic::error(&codes::MALFORMED_EDIT, message)
                        .primary(edit.span, "names no joint state");
                    return self.fail(error.help("add `in (STATE, …)`, or edit the agent itself"));
                };
                let (state, (agent, action)) = (self.state(owner, state)?, action?);
                (state, Operation::DeleteAction { agent, action })
            }
            Operator::NewState { .. } => {
                let error =
                    Diagnostic::error(&codes::MALFORMED_EDIT, "only an agent can gain a state");
                return self.fail(error.primary(edit.span, "edits the product"));
            }
            Operator::AddAction { action, state, rules, loops } => {
                let state = self.state(owner, state);
                let operation = self.add_action(owner, state, edit.span, action, rules, loops);
                (state?, operation?)
            }
        };
        Some((state, operation))
    }

    /// `from -> to`, and its guard, which by default is true.
    fn edge(
        &mut self,
        owner: &mut Owner,
        from: &StateRef,
        to: &StateRef,
        guard: Option<&Formula>,
    ) -> Option<(StateId, StateId, TermId)> {
        let (from, to) = (self.state(owner, from), self.state(owner, to));
        let on = match guard {
            Some(guard) => self.edit_guard(owner, from, guard)?,
            None => self.logic.constant(true),
        };
        Some((from?, to?, on))
    }

    fn edit_guard(
        &mut self,
        owner: &Owner,
        state: Option<StateId>,
        guard: &Formula,
    ) -> Option<TermId> {
        let reach = self.reach(owner, state);
        let on = self.condition(guard, Some(reach))?;
        if self.logic.reads(on).states {
            self.state_guard.get_or_insert(guard.span());
        }
        Some(on)
    }

    /// The situations of a row.
    fn reach(&mut self, owner: &Owner, state: Option<StateId>) -> Reach {
        let agent = if let &Owner::Agent(agent) = owner { Some(agent) } else { None };
        Reach { within: self.logic.constant(true), own: agent.zip(state) }
    }

    /// Rules out `hazard` in the situations of `state` that satisfy `on`.
    fn rule_out_within(
        &mut self,
        hazard: Hazard,
        owner: &Owner,
        state: StateId,
        on: TermId,
        span: Span,
    ) -> Option<()> {
        if hazard.is_none() {
            return Some(());
        }
        let own = self.reach(owner, Some(state)).own;
        let within = self.logic.in_state(on, own);
        let within = self.within_limits(span, within)?;
        self.rule_out(hazard, Some(Reach { within, own }))
    }

    fn change(
        &mut self,
        owner: &mut Owner,
        edit: &syntax::Edit,
        state: &StateRef,
        guard: &Formula,
        target: &syntax::Target,
    ) -> Option<RowEdit> {
        let state = self.state(owner, state);
        let on = self.edit_guard(owner, state, guard);
        let ((effect, hazard), state, on) =
            (self.effect(owner, state, target, &edit.assignments)?, state?, on?);
        self.rule_out_within(hazard, owner, state, on, edit.span)?;
        let updates = self.model_updates(&effect.updates);
        let updates = self.within_limits(edit.span, updates)?;
        let entry = match effect.target {
            Target::Block => None,
            Target::State(target) => Some(target),
            Target::Computed(..) => {
                let branches = self.branches(on, &effect.target);
                let case = |(on, target)| {
                    Some(model::Rule {
                        on: self.condition_of(on, edit.span)?,
                        target,
                        updates: updates.clone(),
                    })
                };
                let rules = branches.into_iter().map(case).collect::<Option<_>>()?;
                return Some((state, Operation::ChangeByCases { rules }));
            }
        };
        Some((state, Operation::Change { on: self.condition_of(on, edit.span)?, entry, updates }))
    }

    fn add_action(
        &mut self,
        owner: &mut Owner,
        here: Option<StateId>,
        span: Span,
        written: &Qualified,
        rules: &[syntax::Rule],
        loops: &[Loop],
    ) -> Option<Operation<StateId>> {
        let (added, mut reach, heading) =
            (self.action(written), self.reach(owner, here), written.span());
        if let Some((agent, action)) = added {
            let (count, number) = (self.declared[agent].actions.len(), action.index());
            reach.within = self.logic.within(Variable::action(agent), count, number..number + 1);
        }
        let body =
            Body { heading, span, here, reach, limit: Some(heading), is_sound: added.is_some() };
        let rules = self.rules(owner, &body, rules, loops)?;
        let division =
            self.divide(&body, &rules).filter(|_| rules.iter().all(|it| it.effect.is_some()))?;
        let fills = self.fills(&rules, division, reach.within);
        let (agent, action) = added?;
        Some(Operation::AddAction { agent, action, rules: self.within_limits(span, fills)? })
    }

    fn fills(
        &mut self,
        rules: &[Rule],
        division: Division,
        within: TermId,
    ) -> Result<Vec<model::Rule>, Limit> {
        let partition = match division {
            Division::Table(partition) => partition,
            Division::Terms { covers, .. } => return self.model_rules(rules, &covers),
        };
        let mut fills = Vec::new();
        for (place, rule) in rules.iter().enumerate() {
            let Some(&Target::State(target)) = rule.effect.as_ref().map(|it| &it.target) else {
                continue;
            };
            let on: Condition = match rule.test {
                Test::On(guard) => {
                    self.logic.condition(guard)?.and(&self.logic.condition(within)?)?
                }
                Test::Else | Test::Broken => partition.covered_by(place),
            };
            fills.push(model::Rule::goto(on, target));
        }
        Ok(fills)
    }

    /// The action that an edit adds or deletes, which must be the speaker's own if there is one.
    fn action(&mut self, written: &Qualified) -> Option<(AgentId, ActionId)> {
        let member = &written.member;
        let agent = match (&written.agent, self.speaker) {
            (Some(named), _) => self.agent_named(named)?,
            (None, Some(speaker)) => speaker,
            (None, None) => {
                let at = self.indexes_of(member)?;
                self.only_owner(&member.name, &at.known, false)?
            }
        };
        let space = &self.declared[agent].actions;
        let Found::One(action) =
            self.fixed(space, member, |it, at| it.find_action(agent, &member.name, &at.known))?
        else {
            return self.needs_indexes(&member.name, "actions");
        };
        if let Some(speaker) = self.speaker.filter(|&speaker| speaker != agent) {
            let [editor, owner] = [speaker, agent].map(|id| &self.declared.plan[id].name);
            let message = format!("`{editor}` can add or delete only its own actions");
            let error = Diagnostic::error(&codes::MALFORMED_EDIT, message)
                .primary(written.span(), format!("an action of `{owner}`"));
            return self.fail(error.help("use `change`, whose guard may name any agent's action"));
        }
        Some((agent, action.into()))
    }
}

/// `operation` with its states named otherwise.
fn rename<State>(
    operation: Operation<StateId>,
    name: impl Fn(StateId) -> State,
) -> Operation<State> {
    let rule =
        |model::Rule { on, target, updates }| model::Rule { on, target: name(target), updates };
    let renamed = |rules: Vec<_>| rules.into_iter().map(rule).collect();
    match operation {
        Operation::Clear { target, on } => Operation::Clear { target: name(target), on },
        Operation::Fill { target, on, updates } => {
            Operation::Fill { target: name(target), on, updates }
        }
        Operation::Move { from, to, on } => Operation::Move { from: name(from), to: name(to), on },
        Operation::Change { on, entry, updates } => {
            Operation::Change { on, entry: entry.map(&name), updates }
        }
        Operation::DeleteAction { agent, action } => Operation::DeleteAction { agent, action },
        Operation::ChangeByCases { rules } => Operation::ChangeByCases { rules: renamed(rules) },
        Operation::AddAction { agent, action, rules } => {
            Operation::AddAction { agent, action, rules: renamed(rules) }
        }
    }
}
