//! The state of one run of lowering.

use std::collections::BTreeSet;
use std::sync::Arc;

use compact_str::CompactString;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;
use thin_vec::ThinVec;

use super::declarations::Declarations;
use super::family::Indexes;
use super::fault::{Fault, FaultKind, Hazard, Hazards};
use super::logic::Logic;
use super::map::{Index, StateSpans};
use super::partition::Partitions;
use super::terms::{Term, Triggers};
use super::value::{Constant, Kind, Truth, Value};
use super::work::{Limit, Work};
use crate::budget::Budget;
use crate::lang::diagnostic::{Code, Diagnostic};
use crate::lang::source::{Sources, Span};
use crate::lang::syntax::{Binder, File, Guard, Name, Step};
use crate::model::expression::TermId;
use crate::model::{AgentId, Condition};

/// A `let` by its place among those of the file, or of the agent that is being lowered.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct LetId {
    pub is_own: bool,
    pub place: usize,
}

/// The value of each `let` for each list of arguments so far. `None` if it has an error.
pub type Calls = FxHashMap<(usize, SmallVec<[Kind; 1]>), Option<Value>>;

/// What an earlier run found a top-level `let` to be, if that can outlive the run.
#[derive(Clone, Debug)]
pub enum Settled {
    Constant(Constant),
    Condition { condition: Condition, is_plain: bool },
}

/// The agents whose last state some text tests for with `is`.
pub type Tested = Arc<BTreeSet<AgentId>>;

/// A guard's value, and its parts that nothing satisfies, as offsets into its text.
pub type KnownGuard = (Truth, ThinVec<(u32, u32)>);

/// What a text is lowered against.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub declared: &'a Declarations,
    /// Values in place of those of constants. Of two for one name, the later counts.
    pub overrides: &'a [(String, i64)],
    /// By the place of the `let`. Empty while the file itself is lowered.
    pub settled: &'a [Option<Settled>],
    pub budget: &'a Budget,
}

pub struct Context<'a> {
    pub declared: &'a Declarations,
    pub overrides: &'a [(String, i64)],
    pub settled: &'a [Option<Settled>],
    /// A lone step is lowered without its text.
    pub sources: Option<&'a Sources>,
    /// Whether the families are yet to be expanded, so that nothing of a situation can be read.
    pub is_declaring: bool,

    /// The agent whose names need no prefix.
    pub speaker: Option<AgentId>,
    /// Those of its family, which its `let`s see.
    pub speaker_indexes: Indexes,
    /// The indexes and parameters, the innermost last. Those before `first_local` are a caller's.
    pub locals: Vec<(CompactString, Kind)>,
    pub first_local: usize,

    pub logic: Logic<'a>,
    pub hazards: Hazards,
    /// The temporal parts of every `let` and property.
    pub terms: Vec<Term>,
    pub triggers: Vec<Triggers>,
    pub partitions: Partitions,
    pub calls: Calls,
    /// Those of the speaker's `let`s.
    pub own_calls: Calls,
    /// Guards by their speaker and text, since a large table repeats them.
    pub guards: FxHashMap<(Option<AgentId>, &'a str), KnownGuard>,
    /// How many members the families have so far.
    pub members: usize,
    /// The first guard of an agent that tests a state.
    pub state_guard: Option<Span>,
    pub tests_last_state: Tested,
    /// While a step with `new state` is lowered, each agent's first state that is yet to be declared.
    pub first_new_states: Vec<usize>,
    /// Where the states that it has declared so far were written.
    pub new_states: Vec<StateSpans>,
    /// The agents whose edits are left out.
    pub skipped: Vec<AgentId>,
    /// Collected only for an editor.
    pub index: Option<Index>,

    /// The parts of the formula at hand that nothing satisfies, though something satisfies each of
    /// their operands.
    pub contradictions: Vec<Span>,
    /// The uses of `let`s and parameters that stand for temporal formulas.
    pub temporal_names: FxHashSet<Span>,
    /// The bodies of empty folds that have been checked.
    pub checked_bodies: FxHashSet<Span>,
    /// For each rule in a family or a `for`, its warning for as long as no copy of it can fire.
    pub idle_rules: IndexMap<Span, Option<Diagnostic>, FxBuildHasher>,
    /// What the search for "did you mean" has cost so far.
    pub guessing: usize,
    diagnostics: Vec<Diagnostic>,
    /// The code and the place of each.
    reported: FxHashSet<(&'static str, Option<Span>)>,
    has_reported_limit: bool,
    /// The file, if it had syntax errors.
    damaged: Option<&'a File>,
    /// The words that those errors left out of the tree.
    lost_words: FxHashSet<&'a str>,
}

impl<'a> Context<'a> {
    /// For lowering `bytes` of text.
    pub fn new(setting: Setting<'a>, bytes: usize) -> Self {
        Self {
            declared: setting.declared,
            overrides: setting.overrides,
            settled: setting.settled,
            sources: None,
            is_declaring: false,
            speaker: None,
            speaker_indexes: Indexes::default(),
            locals: Vec::new(),
            first_local: 0,
            logic: Logic::new(Work::for_bytes(bytes, setting.budget)),
            hazards: Hazards::default(),
            terms: Vec::new(),
            triggers: Vec::new(),
            partitions: Partitions::default(),
            calls: Calls::default(),
            own_calls: Calls::default(),
            guards: FxHashMap::default(),
            members: 0,
            state_guard: None,
            tests_last_state: Tested::default(),
            first_new_states: Vec::new(),
            new_states: Vec::new(),
            skipped: Vec::new(),
            index: None,
            contradictions: Vec::new(),
            temporal_names: FxHashSet::default(),
            checked_bodies: FxHashSet::default(),
            idle_rules: IndexMap::default(),
            guessing: 0,
            diagnostics: Vec::new(),
            reported: FxHashSet::default(),
            has_reported_limit: false,
            damaged: None,
            lost_words: FxHashSet::default(),
        }
    }

    pub fn for_file(setting: Setting<'a>, sources: &'a Sources, file: &'a File) -> Self {
        Self::for_file_with(setting, sources, file, &file.steps)
    }

    /// As [`for_file`](Self::for_file), with `steps` in place of the file's.
    pub fn for_file_with(
        setting: Setting<'a>,
        sources: &'a Sources,
        file: &'a File,
        steps: &[Step],
    ) -> Self {
        let written = (file.agents.iter().map(|agent| agent.span))
            .chain(file.lets.iter().map(|binding| binding.span))
            .chain(file.properties.iter().map(|property| property.span))
            .chain(file.fairness.iter().map(|fairness| fairness.span))
            .chain(file.rewards.iter().map(|reward| reward.span))
            .chain(steps.iter().map(|step| step.span));
        Self {
            sources: Some(sources),
            damaged: Some(file).filter(|file| !file.gaps.is_empty() || !file.includes.is_empty()),
            lost_words: file.gaps.iter().flat_map(|&gap| words(sources.text(gap))).collect(),
            ..Self::new(setting, written.map(|span| span.range().len()).sum())
        }
    }

    /// Takes over from the declaring of names, which had these `diagnostics` and may have `passed`
    /// a limit.
    pub fn resume(&mut self, diagnostics: Vec<Diagnostic>, passed: Option<Limit>) {
        diagnostics.into_iter().for_each(|diagnostic| self.report(diagnostic));
        self.has_reported_limit = passed.is_some_and(|it| self.logic.work.pass::<()>(it).is_err());
    }

    /// Goes on as `speaker`, or as nobody, with nothing in scope but `indexes`.
    pub fn enter(&mut self, speaker: Option<AgentId>, indexes: &Indexes) {
        if self.speaker != speaker || self.is_declaring {
            self.own_calls = Calls::default();
        }
        (self.speaker, self.speaker_indexes) = (speaker, indexes.clone());
        self.locals.clear();
        self.bind_speaker_indexes();
    }

    /// Goes on as `speaker` in an edit, which has the indexes of its step and not the agent's.
    pub fn enter_edit(&mut self, speaker: Option<AgentId>) {
        let locals = std::mem::take(&mut self.locals);
        let declared = self.declared;
        self.enter(speaker, speaker.map_or(&Indexes::default(), |it| &declared[it].indexes));
        self.locals = locals;
    }

    pub fn bind_speaker_indexes(&mut self) {
        for (name, value) in self.speaker_indexes.iter() {
            self.locals.push((name.into(), Kind::Integer(self.logic.constant(value))));
        }
    }

    pub fn bind(&mut self, name: &Name, value: i64) {
        self.locals.push((name.as_str().into(), Kind::Integer(self.logic.constant(value))));
    }

    /// What `lower` gives while the first of `binders` have the values in `path`.
    pub fn bound<T>(
        &mut self,
        binders: &[Binder],
        path: &[i64],
        lower: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.locals.len();
        binders.iter().zip(path).for_each(|(binder, &value)| self.bind(&binder.name, value));
        let result = lower(self);
        self.locals.truncate(outer);
        result
    }

    /// Whether the text at hand stands for several copies of itself.
    pub fn has_locals(&self) -> bool {
        self.locals.len() > self.first_local
    }

    /// The indexes in scope, and the parameters that are constant.
    pub fn indexes(&self) -> Indexes {
        let constant = |(name, kind): &'_ (CompactString, Kind)| match *kind {
            Kind::Integer(term) => self.logic.as_constant(term).map(|it| (name.clone(), it)),
            _ => None,
        };
        let all: Vec<_> = self.locals[self.first_local..].iter().filter_map(constant).collect();
        all.iter().map(|(name, value)| (name.as_str(), *value)).collect()
    }

    /// The fault at `span`, which occurs where `when` holds.
    pub fn hazard(
        &mut self,
        when: TermId,
        span: Span,
        kind: impl FnOnce(&Self) -> FaultKind,
    ) -> Hazard {
        (self.logic.as_constant(when) != Some(0)).then(|| {
            let fault = Fault { span, kind: kind(self), indexes: self.indexes() };
            self.hazards.fault(when, fault)
        })
    }

    pub fn either(&mut self, hazards: impl IntoIterator<Item = Hazard>) -> Hazard {
        self.hazards.all(&mut self.logic, hazards)
    }

    pub fn only_if(&mut self, guard: TermId, hazard: Hazard) -> Hazard {
        self.hazards.only_if(&mut self.logic, guard, hazard)
    }

    /// Reports `diagnostic`, unless another copy of the same text has had it.
    pub fn report(&mut self, diagnostic: Diagnostic) {
        let place = diagnostic.primary_span();
        if place.is_none() || self.reported.insert((diagnostic.code.name, place)) {
            self.diagnostics.push(diagnostic);
        }
    }

    /// Reports what is so of the member at hand, and may not be of the others.
    pub fn report_here(&mut self, diagnostic: Diagnostic) {
        let indexes = self.indexes();
        self.report_where(diagnostic, &indexes);
    }

    pub fn report_where(&mut self, diagnostic: Diagnostic, indexes: &Indexes) {
        let member =
            self.speaker.filter(|_| !self.speaker_indexes.is_empty() && !self.is_declaring);
        self.report(match member.map(|agent| &self.declared.plan[agent].name) {
            Some(name) if indexes.is_empty() => diagnostic.note(format!("in `{name}`")),
            Some(name) => diagnostic.note(format!("in `{name}`, where {indexes}")),
            None if indexes.is_empty() => diagnostic,
            None => diagnostic.note(format!("where {indexes}")),
        });
    }

    /// Reports `diagnostic`, as the reason why there is no result.
    pub fn fail<T>(&mut self, diagnostic: Diagnostic) -> Option<T> {
        self.report(diagnostic);
        None
    }

    pub fn fail_here<T>(&mut self, diagnostic: Diagnostic) -> Option<T> {
        self.report_here(diagnostic);
        None
    }

    pub fn has_reported(&self, code: &'static Code, span: Span) -> bool {
        self.reported.contains(&(code.name, Some(span)))
    }

    /// The places at which `code` has been reported.
    pub fn places_of(&self, code: &'static Code) -> impl Iterator<Item = Span> {
        self.diagnostics
            .iter()
            .filter(move |it| it.code == code)
            .filter_map(Diagnostic::primary_span)
    }

    /// All that has been reported.
    pub fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        let idle = std::mem::take(&mut self.idle_rules).into_values().flatten();
        idle.filter(|_| !self.has_reported_limit).for_each(|it| self.diagnostics.push(it));
        std::mem::take(&mut self.diagnostics)
    }

    /// Whether the tree has all that was written in `span`.
    pub fn is_intact(&self, span: Span) -> bool {
        self.damaged.is_none_or(|file| file.is_intact(span))
    }

    pub fn has_syntax_errors(&self) -> bool {
        self.damaged.is_some()
    }

    /// Whether an earlier error may have hidden the declaration of `name`.
    pub fn may_be_lost(&self, name: &Name) -> bool {
        self.damaged.is_some_and(|file| {
            !file.includes.is_empty() || words(name.as_str()).all(|it| self.lost_words.contains(it))
        })
    }

    /// Notes what `guard` stands for, if it is an `else`. In a family the first member's counts.
    pub fn note_else(&mut self, guard: &Guard, covers: impl FnOnce() -> Condition) {
        if let (Some(index), Guard::Else(keyword)) = (&mut self.index, guard)
            && self.reported.insert(("else", Some(*keyword)))
        {
            index.elses.push((*keyword, covers()));
        }
    }

    /// The result of working out what is written at `span`, if that passed no limit.
    pub fn within_limits<T>(&mut self, span: Span, result: Result<T, Limit>) -> Option<T> {
        let limit = match result {
            Ok(value) => return Some(value),
            Err(limit) => limit,
        };
        let ends_all_work = !matches!(limit, Limit::Diagram(_));
        if ends_all_work && std::mem::replace(&mut self.has_reported_limit, true) {
            return None;
        }
        self.fail(limit.diagnostic(span))
    }

    /// Pays for `operations` of the text at `span`.
    #[inline]
    pub fn pay(&mut self, operations: usize, span: Span) -> Option<()> {
        self.logic.expand(operations).map_or_else(|it| self.within_limits(span, Err(it)), Some)
    }

    /// The text at `span`, if it is at hand and short enough to quote.
    pub fn quotable(&self, span: Span) -> Option<&'a str> {
        Some(self.sources?.text(span)).filter(|text| text.len() <= 60 && !text.contains('\n'))
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c| !unicode_ident::is_xid_continue(c)).filter(|word| !word.is_empty())
}
