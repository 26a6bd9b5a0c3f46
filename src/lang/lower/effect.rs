//! What a rule or an edit does where it applies: its target and its assignments.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::codes;
use super::context::Context;
use super::evaluate::{Operand, Subscripts};
use super::family::{Found, Path, Product, Space};
use super::fault::{FaultKind, Hazard};
use super::logic::OwnState;
use super::resolve::list;
use super::value::Kind;
use super::work::Limit;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::Span;
use crate::lang::syntax::{self, Assignment, Name, Reference, StateRef};
use crate::model::expression::{Op, TermId};
use crate::model::{AgentId, JointState, StateId, Updates, VarId};

/// Whose states are named.
pub enum Owner<'o> {
    Agent(AgentId),
    Automaton(&'o Name, &'o Space<StateId>),
    /// A joint state is numbered by its place here.
    Product(&'o mut IndexSet<JointState>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Target {
    Block,
    State(StateId),
    /// The term gives the number of one of these states.
    Computed(TermId, Box<[StateId]>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Effect {
    pub target: Target,
    /// In the order of the variables, and only those that may change.
    pub updates: Vec<(VarId, TermId)>,
}

/// An assignment that sets a variable where `when` holds.
struct Write {
    when: TermId,
    value: TermId,
    span: Span,
}

type Writes = IndexMap<VarId, Vec<Write>, FxBuildHasher>;

impl Context<'_> {
    /// The effect, and how evaluating it can fail. `here` is the state that a rule with no `goto`
    /// stays in.
    pub fn effect(
        &mut self,
        owner: &mut Owner,
        here: Option<StateId>,
        target: &syntax::Target,
        assignments: &[Assignment],
    ) -> Option<(Effect, Hazard)> {
        let target = match target {
            syntax::Target::Goto(state) => self.goto(owner, state),
            syntax::Target::Stay => here.map(|state| (Target::State(state), None)),
            syntax::Target::Block(_) => Some((Target::Block, None)),
        };
        let (updates, hazard) = self.updates(owner, assignments)?;
        let (target, of_target) = target?;
        Some((Effect { target, updates }, self.either([of_target, hazard])))
    }

    fn goto(&mut self, owner: &mut Owner, written: &StateRef) -> Option<(Target, Hazard)> {
        let (StateRef::Name(state), Some(space)) = (written, self.states_of(owner)) else {
            return Some((Target::State(self.state(owner, written)?), None));
        };
        let at = self.indexes_of(state)?;
        match self.find_own_state(owner, state, &at)? {
            Found::One(member) => Some((Target::State(member.into()), at.hazard)),
            Found::All(_) => self.needs_indexes(&state.name, "states"),
            Found::Among(members) => {
                let number = |it: &mut Self, member| {
                    Some(Kind::Integer(it.logic.constant(member as i64)).into())
                };
                let chosen = self.choose(space, &state.name, &at, &members, number)?;
                let target = match chosen.kind {
                    Kind::Integer(term) => {
                        Target::Computed(term, members.into_iter().map(StateId::from).collect())
                    }
                    _ => Target::Block,
                };
                Some((target, self.either([at.hazard, chosen.hazard])))
            }
        }
    }

    /// A state whose indexes are constant.
    pub fn state(&mut self, owner: &mut Owner, written: &StateRef) -> Option<StateId> {
        match (owner, written) {
            (Owner::Product(known), _) => {
                Some(known.insert_full(self.joint_state(written)?).0.into())
            }
            (owner, StateRef::Name(state)) => self.named_state(owner, state),
            (_, StateRef::Tuple { span, .. }) => {
                let message = "an agent's state is a name, not a tuple";
                let error = Diagnostic::error(&codes::MALFORMED_EDIT, message)
                    .primary(*span, "a state of the product");
                self.fail(
                    error.help("name one state of the agent, or edit the product with `joint:`"),
                )
            }
        }
    }

    fn named_state(&mut self, owner: &Owner, state: &Reference) -> Option<StateId> {
        match self
            .fixed(self.states_of(owner)?, state, |it, at| it.find_own_state(owner, state, at))?
        {
            Found::One(member) => Some(member.into()),
            _ => self.needs_indexes(&state.name, "states"),
        }
    }

    fn find_own_state(
        &mut self,
        owner: &Owner,
        state: &Reference,
        at: &Subscripts,
    ) -> Option<Found> {
        match *owner {
            Owner::Agent(agent) => self.find_state(agent, &state.name, &at.known),
            Owner::Automaton(name, space) => {
                self.find_state_in(name.as_str(), space, &state.name, &at.known)
            }
            Owner::Product(_) => None,
        }
    }

    fn joint_state(&mut self, written: &StateRef) -> Option<JointState> {
        let (declared, names) = (self.declared, written.names());
        if names.len() != declared.stateful.len() {
            if self.has_syntax_errors() {
                return None;
            }
            let owners = declared.stateful.iter().map(|&agent| &*declared.plan[agent].name);
            let message = "a joint state names one state for each agent that has states";
            let label = format!("{} here, for {} such agents", names.len(), owners.len());
            let help =
                format!("write a tuple with a state of {}, in that order", list(owners, "and"));
            let error = Diagnostic::error(&codes::MALFORMED_EDIT, message);
            return self.fail(error.primary(written.span(), label).help(help));
        }
        let mut joint = JointState::of_states(declared.plan.iter().map(|_| StateId(0)));
        let mut is_known = true;
        for (&agent, name) in declared.stateful.iter().zip(names) {
            match self.named_state(&Owner::Agent(agent), name) {
                Some(state) => joint[agent] = state,
                None => is_known = false,
            }
        }
        is_known.then_some(joint)
    }

    pub fn updates(
        &mut self,
        owner: &Owner,
        assignments: &[Assignment],
    ) -> Option<(Vec<(VarId, TermId)>, Hazard)> {
        let Some(first) = assignments.first() else { return Some((Vec::new(), None)) };
        let &Owner::Agent(agent) = owner else {
            let error = Diagnostic::error(&codes::MALFORMED_EDIT, "a `joint` edit has no `do`");
            return self.fail(error.primary(first.span(), "the product has no variables"));
        };
        let (mut writes, mut hazards, mut is_sound) = (Writes::default(), Vec::new(), true);
        for assignment in assignments {
            is_sound &= self.assign(agent, assignment, &mut writes, &mut hazards).is_some();
        }
        self.contradictions.clear();
        writes.sort_unstable_keys();
        let mut updates = Vec::new();
        for (var, writes) in writes {
            let old = self.declared.plan[var].term(var, &mut self.logic.terms);
            let (mut new, mut is_set) = (old, self.logic.constant(false));
            for (nth, &Write { when, value, span }) in writes.iter().enumerate() {
                let differs = self.logic.differ(new, value);
                let clash = self.logic.apply(Op::And, &[is_set, when, differs]);
                let other = writes[nth.saturating_sub(1)].span;
                let fault = |_: &Self| FaultKind::TwoValues { var, values: [new, value], other };
                hazards.push(self.hazard(clash, span, fault));
                new = self.logic.apply(Op::If, &[when, value, new]);
                is_set = self.logic.apply(Op::Or, &[is_set, when]);
            }
            updates.extend((new != old).then_some((var, new)));
        }
        is_sound.then(|| (updates, self.either(hazards)))
    }

    /// Adds what `written` writes, for each binding of the binders among its indexes.
    fn assign(
        &mut self,
        agent: AgentId,
        written: &Assignment,
        writes: &mut Writes,
        hazards: &mut Vec<Hazard>,
    ) -> Option<()> {
        self.require_own(agent, written)?;
        let indexes = &written.variable.member.indexes;
        let binders: Vec<_> = (indexes.iter())
            .filter_map(|index| index.binder(index.root()).map(|(name, set)| (name, index, set)))
            .collect();
        let (mut product, outer) = (Product::new(binders.len()), self.locals.len());
        let bind = |context: &mut Self, path: &Path| {
            context.locals.truncate(outer);
            binders.iter().zip(path).for_each(|(binder, &value)| context.bind(binder.0, value));
        };
        let mut is_sound = true;
        while is_sound && let Some(path) = product.wanted() {
            bind(self, path);
            let (_, index, set) = binders[path.len()];
            let set = self.evaluate_part(index, set);
            hazards.push(set.hazard());
            is_sound = self.supply(&mut product, &set).is_some();
        }
        let is_sound = is_sound
            && product.finish().iter().all(|path| {
                bind(self, path);
                self.write(agent, written, path, writes, hazards).is_some()
            });
        self.locals.truncate(outer);
        is_sound.then_some(())
    }

    /// `bound` has the value of each index that is a binder.
    fn write(
        &mut self,
        agent: AgentId,
        written: &Assignment,
        bound: &[i64],
        writes: &mut Writes,
        hazards: &mut Vec<Hazard>,
    ) -> Option<()> {
        let (declared, span) = (self.declared, written.span());
        let (Reference { name, indexes, .. }, own) = (&written.variable.member, &declared[agent]);
        let mut bound = bound.iter();
        let index = |index: &syntax::Formula| match index
            .binder(index.root())
            .and_then(|_| bound.next())
        {
            Some(&value) => Operand::of(Kind::Integer(self.logic.constant(value)), index.span()),
            None => self.evaluate(index),
        };
        let indexes: SmallVec<[_; 2]> = indexes.iter().map(index).collect();
        let (at, result) = (self.subscripts(&indexes), self.evaluate(&written.value));
        let at = at?;
        hazards.push(at.hazard);
        let members = match self.find_var(agent, name, &at.known)? {
            Found::One(member) => vec![member],
            Found::Among(members) => {
                let any = |it: &mut Self, _| Some(Kind::Integer(it.logic.constant(0)).into());
                hazards.push(self.choose(&own.vars, name, &at, &members, any)?.hazard);
                members
            }
            Found::All(_) => return None,
        };
        hazards.push(result.hazard());
        for member in members {
            let (id, var) = (own.var(member), &declared.plan[own.var(member)]);
            let value =
                if var.is_bool { self.as_truth(&result)?.term } else { self.as_integer(&result)? };
            let when = self.logic.selects(&at.terms(), &own.vars.members[member].path);
            let fits = self.logic.between(value, var.low, var.high());
            let misses = self.logic.not(fits);
            let misses = self.logic.and(when, misses);
            let fault = |_: &Self| FaultKind::Range { var: id, value, written: result.span };
            hazards.push(self.hazard(misses, span, fault));
            writes.entry(id).or_default().push(Write { when, value, span });
        }
        Some(())
    }

    fn require_own(&mut self, agent: AgentId, written: &Assignment) -> Option<()> {
        let (declared, name) = (self.declared, written.variable.member.name.as_str());
        let owner = match &written.variable.agent {
            Some(named) => self.agent_named(named)?,
            None if declared[agent].vars.keys().any(|own| own == name) => agent,
            None => {
                let others = declared.owners.get(name).into_iter().flatten().copied();
                let mut others =
                    others.filter(|&it| declared[it].vars.keys().any(|own| own == name));
                others.next().unwrap_or(agent)
            }
        };
        if owner == agent {
            return Some(());
        }
        let [writer, owner] = [agent, owner].map(|id| &declared.plan[id].name);
        let message = format!("`{writer}` can assign only its own variables");
        let error = Diagnostic::error(&codes::FOREIGN_ASSIGNMENT, message)
            .primary(written.variable.span(), format!("belongs to `{owner}`"))
            .help(format!("give `{owner}` a rule that watches for an action of `{writer}`"));
        self.fail(error)
    }

    /// An agent whose indexes are constant.
    pub fn agent_named(&mut self, written: &Reference) -> Option<AgentId> {
        let find = |it: &mut Self, at: &Subscripts| it.find_agent(&written.name, &at.known);
        match self.fixed(&self.declared.agents, written, find)? {
            Found::One(agent) => Some(agent.into()),
            _ => self.needs_indexes(&written.name, "agents"),
        }
    }

    /// Each state that `target` can be, after the part of `guard` in which it is.
    pub fn branches(&mut self, guard: TermId, target: &Target) -> SmallVec<[(TermId, StateId); 1]> {
        match target {
            Target::Block => SmallVec::new(),
            &Target::State(state) => [(guard, state)].into(),
            Target::Computed(number, states) => {
                let branch = |&state: &StateId| {
                    let is_it = self.logic.equals(*number, state.0);
                    (self.logic.and(guard, is_it), state)
                };
                states.iter().map(branch).collect()
            }
        }
    }

    /// What is left of `effect` in the situations of `own`.
    pub fn effect_in(&mut self, effect: &mut Effect, own: OwnState) -> Result<(), Limit> {
        if let Target::Computed(number, _) = &mut effect.target {
            *number = self.logic.in_state(*number, own)?;
        }
        for (_, value) in &mut effect.updates {
            *value = self.logic.in_state(*value, own)?;
        }
        Ok(())
    }

    pub fn model_updates(&mut self, updates: &[(VarId, TermId)]) -> Result<Updates, Limit> {
        updates.iter().map(|&(var, value)| Ok((var, self.logic.expression(value)?))).collect()
    }
}

impl<'a> Context<'a> {
    fn states_of<'s>(&self, owner: &Owner<'s>) -> Option<&'s Space<StateId>>
    where
        'a: 's,
    {
        match *owner {
            Owner::Agent(agent) => Some(&self.declared[agent].states),
            Owner::Automaton(_, space) => Some(space),
            Owner::Product(_) => None,
        }
    }
}
