//! A file, with any definitions typed after it, parsed and lowered.

use std::sync::Arc;

use crate::budget::{Budget, Stop};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::include::{Files, Includes, Seen};
use crate::lang::lower::{Lowered, NewState, lower_with};
use crate::lang::source::{Source, SourceId, Sources, Span};
use crate::lang::syntax::{self, File, Name, Parsed};

/// Text that has no errors, and what it means. A clone shares it.
#[derive(Clone, Debug)]
pub struct Document {
    pub sources: Sources,
    pub lowered: Arc<Lowered>,
    pub warnings: Arc<[Diagnostic]>,
    pub(super) layout: Arc<Layout>,
    /// This source and later ones are no part of the document.
    pub(super) unused_sources: SourceId,
}

/// Text that has errors. Its warnings are among them, in the order of the text.
#[derive(Clone, Debug)]
pub struct Invalid {
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
    /// Why the text was not read to its end, if the budget ran out. One of the errors says so.
    pub stopped: Option<Stop>,
}

/// What a text's meaning depends on besides itself, and what reading it may spend.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// Values in place of those of integer constants. Of two for one name, the later counts.
    pub constants: Vec<(String, i64)>,
    /// With none, an `include` is an error.
    pub files: Option<Arc<dyn Files>>,
    pub budget: Budget,
}

/// What a document was read with, so that an amended one is read alike.
#[derive(Clone, Debug, Default)]
pub(super) struct Setting {
    pub constants: Vec<(String, i64)>,
    includes: Includes,
}

/// How the file and what was typed after it make one text.
#[derive(Debug, Default)]
pub(super) struct Layout {
    pub setting: Setting,
    /// In the order in which they were typed.
    pub amendments: Vec<Amendment>,
    /// The named definitions that the amendments leave.
    pub definitions: Vec<Definition>,
    /// The definitions in the file that were dropped.
    pub dropped: Vec<Span>,
    /// A definition in the file, and the typed one that takes its place.
    pub replaced: Vec<(Span, Span)>,
    /// The typed definitions that follow the file.
    pub appended: Vec<Span>,
    /// The file's steps.
    pub steps: Vec<Span>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Amendment {
    /// The definitions in this source.
    Define(SourceId),
    /// The agents in this source, each in place of its namesake, be that included or in a family.
    Revise(SourceId),
    /// No more of the definition that stands there.
    Drop(Span),
}

/// Something at the top of a file that has a name.
#[derive(Clone, Debug)]
pub struct Definition {
    /// The keyword that it begins with.
    pub kind: &'static str,
    pub name: Name,
    pub span: Span,
}

impl Definition {
    pub fn all_in(file: &File) -> Vec<Self> {
        let agents = file.agents.iter().map(|it| ("agent", &it.name, it.span));
        let lets = file
            .lets
            .iter()
            .map(|it| (if it.is_const { "const" } else { "let" }, &it.name, it.span));
        let properties = file.properties.iter().map(|it| ("property", &it.name, it.span));
        let fairness = file.fairness.iter().map(|it| ("fairness", &it.name, it.span));
        let all = agents.chain(lets).chain(properties).chain(fairness);
        all.map(|(kind, name, span)| Self { kind, name: name.clone(), span }).collect()
    }
}

impl Document {
    #[cfg(any(test, fuzzing))]
    pub fn read(source: Source) -> Result<Self, Invalid> {
        Self::read_with(source, [], &ReadOptions::default())
    }

    /// Reads a file and then the definitions in `amendments`, where one with the name of an
    /// earlier one replaces it. With any amendment, no step is read.
    pub fn read_with(
        source: Source,
        amendments: impl IntoIterator<Item = Source>,
        options: &ReadOptions,
    ) -> Result<Self, Invalid> {
        let mut sources = Sources::default();
        sources.add(source);
        let amendments = amendments.into_iter().map(|source| sources.add(source));
        let amendments = amendments.map(Amendment::Define).collect();
        let includes = Includes::new(options.files.clone());
        let setting = Setting { constants: options.constants.clone(), includes };
        Self::assemble(sources, amendments, setting, &[], &options.budget)
    }

    /// What it was read with, less the budget.
    pub fn read_options(&self) -> ReadOptions {
        let Setting { constants, includes } = &self.layout.setting;
        ReadOptions {
            constants: constants.clone(),
            files: includes.files(),
            ..ReadOptions::default()
        }
    }

    /// The tree that it was lowered from, which is parsed again since little needs it.
    pub fn tree(&self) -> File {
        self.tree_with(Vec::new()).0
    }

    pub(super) fn tree_with(&self, revisions: Vec<Amendment>) -> (File, Layout) {
        let (mut sources, mut setting) = (self.sources.clone(), self.layout.setting.clone());
        let amendments = [self.layout.amendments.clone(), revisions].concat();
        let (parsed, layout) = parse(&mut sources, amendments, &mut setting);
        (parsed.file, layout)
    }

    /// This with more `amendments`, and with the states that steps have `added`.
    pub(super) fn with_additions(
        &self,
        amendments: Vec<Amendment>,
        added: &[NewState],
        budget: &Budget,
    ) -> Result<Self, Invalid> {
        let amendments = [self.layout.amendments.clone(), amendments].concat();
        Self::assemble(self.sources.clone(), amendments, self.layout.setting.clone(), added, budget)
    }

    pub(super) fn assemble(
        mut sources: Sources,
        amendments: Vec<Amendment>,
        mut setting: Setting,
        added: &[NewState],
        budget: &Budget,
    ) -> Result<Self, Invalid> {
        let (Parsed { mut file, mut diagnostics }, mut layout) =
            parse(&mut sources, amendments, &mut setting);
        file.steps.retain(|_| added.is_empty());
        layout.definitions = Definition::all_in(&file);
        let (lowered, more, stopped) =
            lower_with(&sources, file, &setting.constants, added, budget);
        layout.setting = setting;
        diagnostics.extend(more);
        diagnostics.sort_by_key(Diagnostic::primary_span);
        if diagnostics.iter().any(Diagnostic::is_error) {
            return Err(Invalid { sources, diagnostics, stopped });
        }
        let (lowered, layout, unused_sources) = (lowered.into(), layout.into(), sources.next_id());
        Ok(Self { sources, lowered, warnings: diagnostics.into(), layout, unused_sources })
    }
}

/// The file and its amendments as one tree.
fn parse(
    sources: &mut Sources,
    amendments: Vec<Amendment>,
    Setting { constants, includes }: &mut Setting,
) -> (Parsed, Layout) {
    let mut seen = Seen::default();
    let mut whole = includes.parse(sources, SourceId::FIRST, &mut seen);
    let steps = whole.file.steps.iter().map(|step| step.span).collect();
    let mut layout = Layout { steps, amendments: amendments.clone(), ..Layout::default() };
    for amendment in amendments {
        whole.file.steps.clear();
        let lets_before = whole.file.lets.iter().map(|it| (it.name.clone(), it.span));
        let lets_before: Vec<_> = lets_before.filter(|_| !constants.is_empty()).collect();
        match amendment {
            Amendment::Define(id) => {
                let typed = includes.parse(sources, id, &mut seen);
                whole.diagnostics.extend(typed.diagnostics);
                let own = syntax::parse(id, sources[id].text()).file.includes;
                layout.merge(&mut whole.file, typed.file, own.iter().map(|it| it.span));
            }
            Amendment::Revise(id) => {
                let agents = syntax::parse(id, sources[id].text()).file.agents;
                agents.into_iter().for_each(|agent| layout.revise(&mut whole.file, agent));
            }
            Amendment::Drop(span) => layout.drop_definition(&mut whole.file, span),
        }
        // A constant that is typed again is as it was typed.
        for (name, span) in lets_before {
            let stays =
                |it: &str| it != name.as_str() || whole.file.lets.iter().any(|it| it.span == span);
            constants.retain(|(given, _)| stays(given));
        }
    }
    (whole, layout)
}

impl Layout {
    /// Whether `span` is in an included file, which nothing here rewrites.
    pub fn is_included(&self, span: Span) -> bool {
        let is_typed = |it: &Amendment| matches!(it, &Amendment::Define(id) | &Amendment::Revise(id) if id == span.source);
        span.source != SourceId::FIRST && !self.amendments.iter().any(is_typed)
    }

    fn merge(&mut self, file: &mut File, typed: File, includes: impl Iterator<Item = Span>) {
        let already_appended = self.appended.len();
        self.appended.extend(includes);
        file.gaps.extend(typed.gaps);
        file.gaps.sort_unstable();
        file.includes.extend(typed.includes);
        let (members, agents): (Vec<_>, _) =
            typed.agents.into_iter().partition(|it| !it.member.is_empty());
        self.define(&mut file.agents, agents, |agent| (&agent.name, agent.span));
        members.into_iter().for_each(|member| self.revise(file, member));
        self.define(&mut file.lets, typed.lets, |binding| (&binding.name, binding.span));
        self.define(&mut file.properties, typed.properties, |claim| (&claim.name, claim.span));
        self.define(&mut file.fairness, typed.fairness, |it| (&it.name, it.span));
        self.appended.extend(typed.rewards.iter().map(|reward| reward.span));
        file.rewards.extend(typed.rewards);
        let mut new = self.appended.split_off(already_appended);
        new.retain(|&span| !self.is_included(span));
        new.sort_unstable();
        self.appended.extend(new);
    }

    /// A family takes the place of all its members, and a member may be the first of its own.
    fn revise(&mut self, file: &mut File, agent: syntax::Agent) {
        let is_namesake = |it: &syntax::Agent| it.name.as_str() == agent.name.as_str();
        let members = file.agents.iter().filter(|it| is_namesake(it) && !it.member.is_empty());
        let members: Vec<_> =
            members.filter(|_| agent.member.is_empty()).map(|it| it.span).collect();
        members.into_iter().for_each(|span| self.drop_definition(file, span));
        match file.agents.iter().position(|it| is_namesake(it) && it.member == agent.member) {
            Some(place) => {
                self.replace(file.agents[place].span, agent.span);
                file.agents[place] = agent;
            }
            None => {
                self.appended.push(agent.span);
                file.agents.push(agent);
            }
        }
    }

    fn drop_definition(&mut self, file: &mut File, span: Span) {
        file.agents.retain(|it| it.span != span);
        file.lets.retain(|it| it.span != span);
        file.properties.retain(|it| it.span != span);
        file.fairness.retain(|it| it.span != span);
        if let Some(place) = self.appended.iter().position(|&typed| typed == span) {
            self.appended.remove(place);
        } else {
            let place = self.replaced.iter().position(|&(_, typed)| typed == span);
            self.dropped.push(place.map_or(span, |place| self.replaced.remove(place).0));
        }
    }

    /// Two of one name in one source both stay, for lowering to report, as do those of includes.
    fn define<Item>(
        &mut self,
        known: &mut Vec<Item>,
        typed: Vec<Item>,
        key: fn(&Item) -> (&Name, Span),
    ) {
        for item in typed {
            let (name, span) = key(&item);
            let is_earlier = |old: &&mut Item| {
                let (old_name, old) = key(old);
                old_name.as_str() == name.as_str()
                    && old.source != span.source
                    && !self.is_included(old)
                    && !self.is_included(span)
            };
            if let Some(old) = known.iter_mut().find(is_earlier) {
                self.replace(key(old).1, span);
                *old = item;
            } else {
                self.appended.push(span);
                known.push(item);
            }
        }
    }

    fn replace(&mut self, old: Span, new: Span) {
        let mut typed = self.replaced.iter_mut().map(|(_, typed)| typed).chain(&mut self.appended);
        match typed.find(|typed| **typed == old) {
            Some(typed) => *typed = new,
            None => self.replaced.push((old, new)),
        }
    }
}
