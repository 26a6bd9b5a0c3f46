//! Finds the symbol of each name, by the rules that lowering follows.

use rustc_hash::{FxHashMap, FxHashSet};

use super::symbols::{Occurrence, Outline, Space, SymbolId};
use crate::lang::print;
use crate::lang::source::Span;
use crate::lang::syntax::{
    Agent, Assignment, Binder, Claim, Edit, File, Formula, Guard, Indexed, Let, Loop, Name, NodeId,
    NodeKind, Operator, Qualified, Reference, Rule, State, StateRef, Subject, Target,
};

impl Outline {
    pub fn of(file: &File) -> Self {
        let mut resolver = Resolver::new(Self::declared_by(file));
        resolver.file(file);
        let mut outline = resolver.finish();
        outline.occurrences.retain(|it| it.span.start < it.span.end);
        outline.occurrences.sort_by_key(|it| it.span);
        outline
    }
}

/// Whose rule or edit is being read.
#[derive(Clone, Copy, Default)]
enum Speaker {
    #[default]
    Nobody,
    Agent(SymbolId),
    Automaton(SymbolId),
    Joint,
}

#[derive(Default)]
struct Resolver<'a> {
    outline: Outline,
    speaker: Speaker,
    /// For each name, the action or variable that has it, if only one does.
    only_member: FxHashMap<String, Option<SymbolId>>,
    /// The indexes and parameters of each name, with the text in which each is seen.
    locals: FxHashMap<&'a str, Vec<(Span, SymbolId)>>,
    /// These wait until every index is known.
    bare: Vec<(&'a Name, Speaker)>,
}

impl<'a> Resolver<'a> {
    fn new(outline: Outline) -> Self {
        let mut only_member = FxHashMap::default();
        for member in
            outline.all_in(Space::Agents).flat_map(|it| outline.all_in(Space::Members(it)))
        {
            let name = outline[member].name.as_str().to_owned();
            only_member.entry(name).and_modify(|only| *only = None).or_insert(Some(member));
        }
        Self { outline, only_member, ..Self::default() }
    }

    fn finish(mut self) -> Outline {
        let definitions = self.outline.occurrences.iter().filter(|it| it.is_definition);
        let defined: FxHashSet<_> = definitions.map(|it| it.span).collect();
        self.locals.values_mut().for_each(|all| all.sort_by_key(|(scope, _)| scope.before()));
        for (name, speaker) in std::mem::take(&mut self.bare) {
            if !defined.contains(&name.span) {
                self.speaker = speaker;
                let own = || self.outline.find(Space::Members(self.agent()?), name.as_str());
                let found = self.local(name).or_else(own).or_else(|| self.find_let(name));
                self.note(name, found.or_else(|| self.only_member(name)), true);
            }
        }
        self.outline
    }

    fn file(&mut self, file: &'a File) {
        let (members, others): (Vec<_>, Vec<_>) =
            file.agents.iter().partition(|it| !it.member.is_empty());
        others.iter().for_each(|agent| self.declaration_of(agent, None));
        for member in members {
            let family = others.iter().find(|it| it.name.as_str() == member.name.as_str());
            self.declaration_of(member, family.copied());
        }
        self.speaker = Speaker::Nobody;
        self.lets(&file.lets);
        self.formulas(file.rewards.iter().map(|it| &it.formula));
        for it in &file.fairness {
            self.binders(&it.binders, it.span);
            self.formulas([&it.formula]);
        }
        for it in &file.properties {
            let own = self.outline.find(Space::Properties, it.name.as_str());
            self.speaker = own.map_or(Speaker::Nobody, Speaker::Automaton);
            self.binders(&it.binders, it.span);
            match &it.claim {
                Claim::Formula(f) | Claim::First(f) => self.formulas([f]),
                Claim::Possibly(f) | Claim::AlwaysPossibly(f) => self.formulas([f]),
                Claim::Within(f, steps) => self.formulas([f, steps]),
                Claim::Forbids(states) => states.iter().for_each(|state| self.state(state)),
                Claim::NeverDeadlock => {}
            }
        }
        for step in &file.steps {
            self.speaker = Speaker::Nobody;
            self.loops(&step.loops);
            step.edits.iter().for_each(|edit| self.edit(edit));
        }
    }

    fn declaration_of(&mut self, agent: &'a Agent, family: Option<&'a Agent>) {
        self.speaker = Speaker::Nobody;
        self.binders(&agent.binders, agent.span);
        // A member that is defined on its own sees its family's indexes.
        for Binder { name, .. } in family.into_iter().flat_map(|it| &it.binders) {
            let index = self.local_at(name);
            self.locals.entry(name.as_str()).or_default().extend(index.map(|it| (agent.body, it)));
        }
        let own = self.outline.find(Space::Agents, agent.name.as_str());
        self.speaker = own.map_or(Speaker::Nobody, Speaker::Agent);
        for binders in agent.all_actions().map(|action| &action.binders) {
            binders.last().inspect(|last| self.binders(binders, last.set.span()));
        }
        for var in &agent.vars {
            self.binders(&var.binders, var.span);
            self.formulas(var.range.iter().chain(&var.initial));
        }
        self.lets(&agent.lets);
        agent.states.iter().for_each(|state| self.state(state));
    }

    fn lets(&mut self, lets: &'a [Let]) {
        for it in lets {
            for name in &it.parameters {
                self.declare(name, name.span, it.span);
            }
            self.formulas([&it.formula]);
        }
    }

    fn state(&mut self, state: &'a State) {
        for Binder { name, set } in &state.binders {
            let index = self.declare(name, set.span(), state.span);
            let before = state.only_if.as_ref().map(|condition| (condition.span(), index));
            self.locals.entry(name.as_str()).or_default().extend(before);
            self.formulas([set]);
        }
        self.formulas(&state.only_if);
        for action in state.allow.iter().flat_map(|list| &list.items) {
            self.reference(self.agent().map(Space::Members), action);
        }
        self.rules(&state.rules, &state.loops);
    }

    fn rules(&mut self, rules: &'a [Rule], loops: &'a [Loop]) {
        self.loops(loops);
        for rule in rules {
            if let Guard::On(guard) = &rule.guard {
                self.formulas([guard]);
            }
            self.target(&rule.target);
            self.assignments(&rule.assignments);
        }
    }

    fn edit(&mut self, edit: &'a Edit) {
        self.speaker = Speaker::Nobody;
        self.speaker = match &edit.subject {
            Subject::Agent(it) => {
                self.reference(Some(Space::Agents), it).map_or(Speaker::Nobody, Speaker::Agent)
            }
            Subject::Joint(_) => Speaker::Joint,
        };
        let (states, guard) = match &edit.operator {
            Operator::Delete { from, to } => (vec![from, to], None),
            Operator::Specialize { from, to, guard } | Operator::Add { from, to, guard } => {
                (vec![from, to], Some(guard))
            }
            Operator::Move { from, to, new_target, guard } => {
                (vec![from, to, new_target], guard.as_ref())
            }
            Operator::Stay { from, to, guard } => (vec![from, to], guard.as_ref()),
            Operator::Change { state, guard, target } => {
                self.target(target);
                (vec![state], Some(guard))
            }
            Operator::DeleteAction { action, state } => {
                self.qualified(action);
                (state.iter().collect(), None)
            }
            Operator::NewState { name, state } => {
                self.formulas(&name.indexes);
                return self.state(state);
            }
            Operator::AddAction { action, state, rules, loops } => {
                self.qualified(action);
                self.rules(rules, loops);
                (vec![state], None)
            }
        };
        states.into_iter().for_each(|state| self.state_ref(state));
        self.formulas(guard);
        self.assignments(&edit.assignments);
    }

    fn target(&mut self, target: &'a Target) {
        if let Target::Goto(state) = target {
            self.state_ref(state);
        }
    }

    fn state_ref(&mut self, state: &'a StateRef) {
        for (place, reference) in state.names().iter().enumerate() {
            let owner = match self.speaker {
                Speaker::Agent(owner) | Speaker::Automaton(owner) => Some(owner),
                Speaker::Joint => self.agent_in_tuple(place, &reference.name),
                Speaker::Nobody => None,
            };
            self.reference(owner.map(Space::States), reference);
        }
    }

    /// A family takes up any number of places, so from the first one on only the name can tell.
    fn agent_in_tuple(&self, place: usize, state: &Name) -> Option<SymbolId> {
        let mut agents = self.outline.stateful_agents();
        let singles = agents.clone().take_while(|&agent| !self.outline[agent].is_family).count();
        if place < singles {
            return agents.nth(place);
        }
        let has_it = |&agent: &_| self.outline.find(Space::States(agent), state.as_str()).is_some();
        let mut owners = agents.skip(singles).filter(has_it);
        owners.next().filter(|_| owners.next().is_none())
    }

    fn assignments(&mut self, assignments: &'a [Assignment]) {
        for it in assignments {
            for index in &it.variable.member.indexes {
                self.binder(index, index.root(), it.span());
            }
            self.qualified(&it.variable);
            self.formulas([&it.value]);
        }
    }

    fn qualified(&mut self, Qualified { agent, member }: &'a Qualified) {
        let owner = match agent {
            Some(agent) => self.reference(Some(Space::Agents), agent),
            None => self.agent().or_else(|| self.outline[self.only_member(&member.name)?].owner),
        };
        self.reference(owner.map(Space::Members), member);
    }

    fn reference(&mut self, space: Option<Space>, it: &'a Reference) -> Option<SymbolId> {
        self.formulas(&it.indexes);
        self.name_in(space?, &it.name)
    }

    fn formulas(&mut self, formulas: impl IntoIterator<Item = &'a Formula>) {
        for formula in formulas {
            for node in formula.nodes() {
                match &node.kind {
                    NodeKind::Name(Indexed { name, .. }) => self.bare.push((name, self.speaker)),
                    NodeKind::Member { agent, member } => self.owned(agent, Space::Members, member),
                    NodeKind::Is { agent, state } => self.owned(agent, Space::States, state),
                    NodeKind::Call { name, .. } => self.note(name, self.find_let(name), true),
                    NodeKind::Fold { binders, .. } => {
                        binders.iter().for_each(|&it| self.binder(formula, it, node.span));
                    }
                    _ => {}
                }
            }
        }
    }

    fn owned(&mut self, agent: &Indexed, space: fn(SymbolId) -> Space, own: &Indexed) {
        if let Some(agent) = self.name_in(Space::Agents, &agent.name) {
            self.name_in(space(agent), &own.name);
        }
    }

    fn loops(&mut self, loops: &'a [Loop]) {
        loops.iter().for_each(|it| self.binders(&it.binders, it.span));
    }

    fn binders(&mut self, binders: &'a [Binder], whole: Span) {
        for Binder { name, set } in binders {
            self.declare(name, set.span(), whole);
            self.formulas([set]);
        }
    }

    fn binder(&mut self, formula: &'a Formula, node: NodeId, whole: Span) {
        if let Some((name, set)) = formula.binder(node) {
            self.declare(name, formula[set].span, whole);
        }
    }

    /// An index or a parameter, which is seen from the end of `last` to the end of `whole`.
    fn declare(&mut self, name: &'a Name, last: Span, whole: Span) -> SymbolId {
        let symbol = self.outline.declare_local(name, name.span.to(last));
        self.locals.entry(name.as_str()).or_default().push((last.after().to(whole), symbol));
        symbol
    }

    /// The index or parameter that `name` declares.
    fn local_at(&self, name: &Name) -> Option<SymbolId> {
        let mut all = self.locals.get(name.as_str())?.iter().map(|&(_, symbol)| symbol);
        all.find(|&symbol| self.outline[symbol].name.span == name.span)
    }

    /// Scopes nest, so the innermost is the last to begin.
    fn local(&self, name: &Name) -> Option<SymbolId> {
        let all = self.locals.get(name.as_str())?;
        let begun = &all[..all.partition_point(|(scope, _)| scope.before() <= name.span)];
        begun.iter().rfind(|(scope, _)| scope.contains(name.span)).map(|&(_, symbol)| symbol)
    }

    fn find_let(&self, name: &Name) -> Option<SymbolId> {
        [self.agent(), None]
            .iter()
            .find_map(|&it| self.outline.find(Space::Lets(it), name.as_str()))
    }

    fn only_member(&self, name: &Name) -> Option<SymbolId> {
        let of_family = || self.only_member.get(print::member(name.as_str())?.0);
        *self.only_member.get(name.as_str()).or_else(of_family)?
    }

    fn agent(&self) -> Option<SymbolId> {
        if let Speaker::Agent(agent) = self.speaker { Some(agent) } else { None }
    }

    fn name_in(&mut self, space: Space, name: &Name) -> Option<SymbolId> {
        let found = self.outline.find(space, name.as_str());
        self.note(name, found, false);
        found
    }

    fn note(&mut self, name: &Name, symbol: Option<SymbolId>, is_bare: bool) {
        let at = |symbol| Occurrence { span: name.span, symbol, is_definition: false, is_bare };
        self.outline.occurrences.extend(symbol.map(at));
    }
}
