//! Syntax tree to model, with a map back to the source.
//!
//! Invariant: a function here that returns `None` has reported why, or met something that had its
//! error already. So one run reports every fault once, and none of its consequences.

mod agent;
mod automaton;
pub mod codes;
mod context;
mod declarations;
mod declare;
mod effect;
mod evaluate;
mod explain;
mod family;
mod fault;
mod formula;
mod growth;
mod logic;
mod map;
mod overlap;
mod partition;
mod precedence;
mod premise;
mod property;
mod resolve;
mod restate;
mod revise;
mod rules;
mod spaces;
mod step;
mod terms;
#[cfg(test)]
mod tests;
mod translate;
mod vacuity;
mod value;
mod work;

use std::sync::Arc;

pub use context::Tested;
pub use family::Indexes;
pub use growth::NewState;
pub use map::{Index, Parts, PropertySpans, SourceMap, StateSpans, WrittenPremise};
pub use restate::Restated;
pub use step::{StepText, WrittenStep};

use crate::budget::{Budget, Stop};
use crate::lang::diagnostic::{Diagnostic, did_you_mean};
use crate::lang::source::{Sources, Span};
use crate::lang::syntax::{self, File};
use crate::model::{Condition, Plan, Property, Reward};
use context::{Context, Setting, Settled};
use declarations::{Declarations, Lets};
use work::Limit;

/// What a file means. It is fit to verify only if lowering reported no error: what had one is
/// left out, or left empty.
#[derive(Clone, Debug)]
pub struct Lowered {
    pub plan: Plan,
    /// The declared ones, and then those that the plan implies.
    pub properties: Vec<Property>,
    pub rewards: Vec<Reward>,
    pub steps: Arc<[WrittenStep]>,
    pub map: SourceMap,
    pub scope: Scope,
}

/// The names that a file declares and the meanings of its `let`s. A clone shares them.
#[derive(Clone, Debug)]
pub struct Scope {
    declared: Arc<Declarations>,
    overrides: Arc<[(String, i64)]>,
    settled: Arc<[Option<Settled>]>,
    /// The first guard of an agent that tests a state.
    state_guard: Option<Span>,
    tests_last_state: Tested,
}

impl Scope {
    /// Lowers a step that comes after the file, unless it has an error. `joint_edit` is where an
    /// earlier `joint` edit was written, if one was.
    pub fn lower_step(
        &self,
        step: &syntax::Step,
        mut joint_edit: Option<Span>,
        budget: &Budget,
    ) -> (Option<WrittenStep>, Vec<Diagnostic>) {
        if step.has_new_states() {
            let (found, diagnostics) = self.lower_provisionally(step, &mut joint_edit, budget);
            return (found.map(|(written, _)| written), diagnostics);
        }
        self.lower(step.span, budget, |context| context.step(step, &mut joint_edit))
    }

    /// What `lower` makes of the text at `span`, which comes after the file.
    fn lower<T>(
        &self,
        span: Span,
        budget: &Budget,
        lower: impl FnOnce(&mut Context) -> Option<T>,
    ) -> (Option<T>, Vec<Diagnostic>) {
        let Self { declared, overrides, settled, state_guard, .. } = self;
        let mut context =
            Context::new(Setting { declared, overrides, settled, budget }, span.range().len());
        context.state_guard = *state_guard;
        let lowered = lower(&mut context);
        let mut diagnostics = context.take_diagnostics();
        // The `let`s that it uses have had their warnings.
        diagnostics
            .retain(|it| it.is_error() || it.primary_span().is_some_and(|it| span.contains(it)));
        (lowered.filter(|_| !diagnostics.iter().any(Diagnostic::is_error)), diagnostics)
    }

    /// The meaning of the `let` called `name`, if there is one with atoms and connectives alone.
    pub fn condition(&self, name: &str) -> Option<&Condition> {
        match self.settled[self.declared.lets.find(name)?].as_ref()? {
            Settled::Condition { condition, .. } => Some(condition),
            Settled::Constant(_) => None,
        }
    }

    /// The value of the `const` or top-level `let` called `name`, if that is a constant integer or list.
    pub fn constant(&self, name: &str) -> Option<String> {
        match self.settled[self.declared.lets.find(name)?].as_ref()? {
            Settled::Constant(constant) => Some(constant.to_string()),
            Settled::Condition { .. } => None,
        }
    }
}

#[cfg(test)]
pub fn lower(sources: &Sources, file: &File) -> (Lowered, Vec<Diagnostic>) {
    let (lowered, diagnostics, _) =
        lower_with(sources, file.clone(), &[], &[], &Budget::unlimited());
    (lowered, diagnostics)
}

/// Lowers a file, which may have had syntax errors, or be put together from several sources, with
/// other values for `constants`, and with states that steps have `added`. It also tells if `budget` ran out.
pub fn lower_with(
    sources: &Sources,
    mut file: File,
    constants: &[(String, i64)],
    added: &[NewState],
    budget: &Budget,
) -> (Lowered, Vec<Diagnostic>, Option<Stop>) {
    let steps = std::mem::take(&mut file.steps);
    let run = run(sources, &file, steps, constants, added, budget, None);
    (run.lowered, run.diagnostics, run.stopped)
}

/// Lowers a file for an editor. The properties get no automata, which can take a second each.
pub fn outline(
    sources: &Sources,
    file: &File,
    constants: &[(String, i64)],
    budget: &Budget,
) -> (Lowered, Vec<Diagnostic>, Index) {
    let run =
        run(sources, file, file.steps.clone(), constants, &[], budget, Some(Index::default()));
    (run.lowered, run.diagnostics, run.index.unwrap_or_default())
}

struct Run {
    lowered: Lowered,
    diagnostics: Vec<Diagnostic>,
    stopped: Option<Stop>,
    index: Option<Index>,
}

/// The file's steps are given apart, so that each can make room for its meaning.
fn run(
    sources: &Sources,
    file: &File,
    written: Vec<syntax::Step>,
    overrides: &[(String, i64)],
    added: &[NewState],
    budget: &Budget,
    index: Option<Index>,
) -> Run {
    let mut errors = Vec::new();
    let lets = Arc::new(Lets::new(&file.lets, &mut errors));
    errors.extend(overrides.iter().filter_map(|(name, _)| unknown_constant(name, &lets, file)));
    let (mut declared, mut passed) = (declare::as_written(file, &lets, &mut errors), None);
    if declare::needs_expansion(file) {
        let setting = Setting { declared: &declared, overrides, settled: &[], budget };
        let mut context = Context::for_file_with(setting, sources, file, &written);
        let expanded = context.expand(file);
        errors.extend(context.take_diagnostics());
        passed = context.logic.work.passed();
        declared = expanded;
    }
    errors.extend(declare::missing_plan(file, &declared));
    let owner = |state: &NewState| {
        let agent = declared.agents.names.find(&state.agent);
        agent.filter(|&id| file.agents[declared[id].item].span == state.definition)
    };
    let added: Vec<_> = added.iter().filter_map(|it| Some((owner(it)?, &*it.name))).collect();
    declared.add_states(added);

    let declared = Arc::new(declared);
    let setting = Setting { declared: &declared, overrides, settled: &[], budget };
    let mut context = Context::for_file_with(setting, sources, file, &written);
    context.resume(errors, passed);
    context.index = index;
    context.lets(false);
    let agents =
        declared.agents.names.ids().map(|id| context.agent(id, &file.agents[declared[id].item]));
    let (agents, agent_spans) = agents.map(|(agent, spans)| (agent, Arc::new(spans))).unzip();
    let state_guard = context.state_guard;
    context.enter(None, &Indexes::default());
    let (fairness, fairness_spans): (Vec<_>, _) =
        context.fairness(&file.fairness).into_iter().unzip();
    let (mut properties, property_spans) = context.properties(&file.properties).into_iter().unzip();
    let rewards = file.rewards.iter().filter_map(|reward| context.reward(reward)).collect();
    let mut joint_edit = None;
    let (mut steps, later) = context.steps(written, &mut joint_edit);

    let plan = Plan {
        agents,
        fairness: fairness.into(),
        vars: declared.plan.vars.clone(),
        ..Plan::default()
    };
    let mut map =
        SourceMap { agents: agent_spans, properties: property_spans, fairness: fairness_spans };
    context.imply(&plan, &mut properties, &mut map);
    if context.index.is_none() {
        context.translate(&mut properties, &plan, &map, budget);
    }
    context.warn_of_tautologies(&properties, &map, budget);
    let settled = context.settle_lets().into();
    let mut diagnostics = context.take_diagnostics();
    let (overrides, tests_last_state) = (overrides.into(), context.tests_last_state.clone());
    let scope =
        Scope { declared: declared.clone(), overrides, settled, state_guard, tests_last_state };
    let mut stopped = if let Some(Limit::Stopped(stop)) = context.logic.work.passed() {
        Some(stop)
    } else {
        None
    };
    // A later context knows nothing of what has had its error.
    if !later.is_empty() && file.gaps.is_empty() && !diagnostics.iter().any(Diagnostic::is_error) {
        steps.extend(scope.later_steps(&later, joint_edit, budget, &mut diagnostics));
        stopped = budget.check().err().filter(|_| diagnostics.iter().any(Diagnostic::is_error));
    }
    diagnostics.sort_by_key(Diagnostic::primary_span);
    let mut lowered = Lowered { plan, properties, rewards, steps: steps.into(), map, scope };
    lowered.pad();
    Run { lowered, diagnostics, stopped, index: context.index }
}

/// The error of giving a value to `name`, if it is no `const`.
fn unknown_constant(name: &str, lets: &Lets, file: &File) -> Option<Diagnostic> {
    let error = Diagnostic::error(&codes::UNKNOWN_NAME, format!("there is no constant `{name}`"));
    let constants = lets.written.iter().filter(|it| it.is_const).map(|it| it.name.as_str());
    let constants: Vec<_> = constants.collect();
    Some(
        match (
            lets.find(name).map(|place| &lets.written[place]),
            did_you_mean(name, constants.clone()),
        ) {
            (Some(found), _) if found.is_const => return None,
            (Some(found), _) => (error.primary(found.name.span, "this is a `let`"))
                .help("only a `const` can be given another value"),
            _ if !file.gaps.is_empty() || !file.includes.is_empty() => return None,
            (None, Some(guess)) => error.help(format!("did you mean `{guess}`?")),
            (None, None) if constants.is_empty() => error.help("the plan declares no `const`"),
            (None, None) => error
                .help(format!("the constants are {}", resolve::list(constants.into_iter(), "and"))),
        },
    )
}
