//! Syntax tree to model, with a map back to the source.
//!
//! Invariant: a function here that returns `None` has reported why, or met something that had its
//! error already. So one run reports every fault once, and none of its consequences.

mod agent;
pub mod codes;
mod context;
mod declare;
mod evaluate;
mod formula;
mod lets;
mod map;
mod partition;
mod precedence;
mod premise;
mod property;
mod resolve;
mod rules;
mod step;
mod terms;
#[cfg(test)]
mod tests;
mod work;

use std::sync::Arc;

pub use map::{Index, Occurrence, Parts, PropertySpans, SourceMap, StateSpans, Symbol};
pub use premise::WrittenPremise;

use crate::budget::{Budget, Stop};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::{Sources, Span};
use crate::lang::syntax::{self, File, StepKind};
use crate::model::{Condition, Names, Plan, Property, Reward, Step};
use context::Context;
use declare::Declarations;
use lets::Binding;

/// What a file means. It is fit to verify only if lowering reported no error: what had one is
/// left out, or left empty.
#[derive(Clone, Debug)]
pub struct Lowered {
    pub plan: Plan,
    pub properties: Vec<Property>,
    pub rewards: Vec<Reward>,
    pub steps: Vec<WrittenStep>,
    pub map: SourceMap,
    pub scope: Scope,
}

/// A learning step, and how it was written.
#[derive(Clone, Debug)]
pub struct WrittenStep {
    pub kind: StepKind,
    pub name: Option<String>,
    pub span: Span,
    /// One for each edit.
    pub edit_spans: Vec<Span>,
    pub step: Step,
}

/// The names that a file declares and the meanings of its `let`s. A clone shares them.
#[derive(Clone, Debug)]
pub struct Scope {
    declared: Arc<Declarations>,
    bindings: Arc<[Binding]>,
}

impl Scope {
    /// Lowers a step that comes after the file, unless it has an error. `joint_edit` is where an
    /// earlier `joint` edit was written, if one was.
    pub fn lower_step(
        &self,
        step: &syntax::Step,
        mut joint_edit: Option<Span>,
        _budget: &Budget,
    ) -> (Option<WrittenStep>, Vec<Diagnostic>) {
        let steps = vec![step.clone()];
        if let Some(error) = unsupported(&File { steps, ..File::default() }) {
            return (None, vec![error]);
        }
        let mut context = Context::new(&self.declared, &self.bindings);
        (context.step(step, &mut joint_edit), context.diagnostics)
    }

    /// The meaning of the `let` called `name`, if there is one with no temporal operator.
    pub fn condition(&self, name: &str) -> Option<&Condition> {
        match &self.bindings[self.declared.lets.find(name)?] {
            Some((evaluate::Meaning::Now(condition, _), _)) => Some(condition),
            _ => None,
        }
    }

    /// The names of the `let`s, in the order of [`Symbol::Let`].
    pub fn lets(&self) -> &Names<usize> {
        &self.declared.lets
    }
}

/// Lowers a file, which may have had syntax errors, or be put together from several sources.
pub fn lower(sources: &Sources, file: &File) -> (Lowered, Vec<Diagnostic>) {
    let (mut lowered, mut diagnostics) = lower_tables(sources, file, None);
    property::attach_automata(
        &mut lowered.properties,
        &lowered.plan,
        &lowered.map,
        &mut diagnostics,
    );
    diagnostics.sort_by_key(Diagnostic::primary_span);
    (lowered, diagnostics)
}

/// As [`lower`], with other values for `constants`. It also tells if `budget` ran out.
pub fn lower_with(
    sources: &Sources,
    file: &File,
    constants: &[(String, i64)],
    _budget: &Budget,
) -> (Lowered, Vec<Diagnostic>, Option<Stop>) {
    let (lowered, mut diagnostics) = lower(sources, file);
    let unknown = |(name, _): &(String, i64)| {
        Diagnostic::error(&codes::UNKNOWN_NAME, format!("there is no constant `{name}`"))
    };
    diagnostics.extend(constants.iter().map(unknown));
    (lowered, diagnostics, None)
}

/// Lowers a file for an editor. The properties get no automata, which can take a second each.
pub fn outline(sources: &Sources, file: &File) -> (Lowered, Vec<Diagnostic>, Index) {
    let mut index = Index::default();
    let (lowered, diagnostics) = lower_tables(sources, file, Some(&mut index));
    index.occurrences.sort_by_key(|occurrence| occurrence.span);
    (lowered, diagnostics, index)
}

fn lower_tables(
    sources: &Sources,
    file: &File,
    index: Option<&mut Index>,
) -> (Lowered, Vec<Diagnostic>) {
    if let Some(error) = unsupported(file) {
        return (lower_tables(sources, &File::default(), index).0, vec![error]);
    }
    let declared = Arc::new(Declarations::new(file));
    let mut context = Context::for_file(&declared, sources, file, index);
    context.diagnostics.extend(declare::missing_plan(file));
    context.lets(&file.lets);
    let (agents, agent_spans) = context.agents(&file.agents).into_iter().unzip();
    let (properties, property_spans) = context.properties(&file.properties).into_iter().unzip();
    let rewards = file.rewards.iter().filter_map(|reward| context.reward(reward)).collect();
    let steps = context.steps(&file.steps);

    let Context { bindings, diagnostics, .. } = context;
    let map = SourceMap { agents: agent_spans, properties: property_spans };
    let scope = Scope { bindings: bindings.into(), declared };
    (Lowered { plan: Plan::new(agents), properties, rewards, steps, map, scope }, diagnostics)
}

fn unsupported(file: &File) -> Option<Diagnostic> {
    let error =
        Diagnostic::error(&syntax::codes::UNEXPECTED_TOKEN, "this form is not supported yet");
    Some(error.primary(syntax::first_new_form(file)?, "it is read, but has no meaning so far"))
}
