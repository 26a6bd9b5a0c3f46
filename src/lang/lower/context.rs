//! The state of one run of lowering.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::declare::Declarations;
use super::formula::Guards;
use super::lets::Binding;
use super::partition::Partitions;
use super::terms::Term;
use super::work::{Limit, Work};
use super::{Index, Occurrence, Symbol, codes};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::{Sources, Span};
use crate::lang::syntax::{File, Guard, Name};
use crate::model::Condition;

pub struct Context<'a> {
    pub declared: &'a Declarations,
    /// One for each of `declared.lets`.
    pub bindings: Cow<'a, [Binding]>,
    pub diagnostics: Vec<Diagnostic>,
    /// Collected only for an editor.
    pub index: Option<&'a mut Index>,
    /// The temporal parts of every `let` and property.
    pub terms: Vec<Term>,
    pub guards: Guards,
    pub partitions: Partitions,
    pub work: Work,
    /// What the search for "did you mean" has cost so far.
    pub guessing: usize,
    /// A lone step is lowered without its text.
    pub sources: Option<&'a Sources>,
    /// The file, if it had syntax errors.
    damaged: Option<&'a File>,
    /// The words that those errors left out of the tree.
    lost_words: FxHashSet<&'a str>,
}

impl<'a> Context<'a> {
    pub fn new(declared: &'a Declarations, bindings: &'a [Binding]) -> Self {
        Self {
            declared,
            bindings: bindings.into(),
            diagnostics: Vec::new(),
            index: None,
            terms: Vec::new(),
            guards: Guards::default(),
            partitions: Partitions::default(),
            work: Work::for_bytes(0),
            guessing: 0,
            sources: None,
            damaged: None,
            lost_words: FxHashSet::default(),
        }
    }

    pub fn for_file(
        declared: &'a Declarations,
        sources: &'a Sources,
        file: &'a File,
        index: Option<&'a mut Index>,
    ) -> Self {
        let written = (file.agents.iter().map(|agent| agent.span))
            .chain(file.lets.iter().map(|binding| binding.span))
            .chain(file.properties.iter().map(|property| property.span))
            .chain(file.rewards.iter().map(|reward| reward.span))
            .chain(file.steps.iter().map(|step| step.span));
        Self {
            index,
            work: Work::for_bytes(written.map(|span| span.range().len()).sum()),
            sources: Some(sources),
            damaged: Some(file).filter(|file| !file.gaps.is_empty()),
            lost_words: file.gaps.iter().flat_map(|&gap| words(sources.text(gap))).collect(),
            ..Self::new(declared, &[])
        }
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    /// Reports `diagnostic`, as the reason why there is no result.
    pub fn fail<T>(&mut self, diagnostic: Diagnostic) -> Option<T> {
        self.report(diagnostic);
        None
    }

    /// Whether the tree has all that was written in `span`.
    pub fn is_intact(&self, span: Span) -> bool {
        self.damaged.is_none_or(|file| file.is_intact(span))
    }

    pub fn has_syntax_errors(&self) -> bool {
        self.damaged.is_some()
    }

    /// Whether a syntax error may have hidden the declaration of `name`.
    pub fn may_be_lost(&self, name: &Name) -> bool {
        self.has_syntax_errors() && words(name.as_str()).all(|word| self.lost_words.contains(word))
    }

    pub fn define(&mut self, name: &Name, symbol: Symbol) {
        self.note(Occurrence { span: name.span, symbol, is_definition: true });
    }

    pub fn refer(&mut self, name: &Name, symbol: Symbol) {
        self.note(Occurrence { span: name.span, symbol, is_definition: false });
    }

    /// Notes what `guard` stands for, if it is an `else`.
    pub fn note_else(&mut self, guard: &Guard, covers: impl FnOnce() -> Condition) {
        if let (Some(index), Guard::Else(keyword)) = (&mut self.index, guard) {
            index.elses.push((*keyword, covers()));
        }
    }

    fn note(&mut self, occurrence: Occurrence) {
        if let Some(index) = &mut self.index {
            index.occurrences.push(occurrence);
        }
    }

    /// The result of working out what is written at `span`, if that passed no limit.
    pub fn within_limits<T>(&mut self, span: Span, result: Result<T, Limit>) -> Option<T> {
        let limit = match result {
            Ok(value) => return Some(value),
            Err(limit) => limit,
        };
        if matches!(limit, Limit::Total(_)) && !self.work.note_exhaustion() {
            return None;
        }
        let error = Diagnostic::error(&codes::TABLE_TOO_LARGE, limit.to_string());
        self.fail(error.primary(span, "too large to work out").help(
            "declare agents that are tested together next to each other, or observe fewer at once",
        ))
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c| !unicode_ident::is_xid_continue(c)).filter(|word| !word.is_empty())
}
