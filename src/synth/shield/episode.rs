//! A run of the real world under a shield, followed through what is observed of it.
//!
//! A step reads the solved game and evaluates no rule, so it costs the same whatever the plan.

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::arena::Shield;
use super::error::ShieldError;
use super::game::NodeId;
use super::objective::{Objective, with_monitor};
use super::shields::Shields;
use crate::lang::lower::Lowered;
use crate::lang::print;
use crate::model::{
    ActionId, AgentId, Automaton, Claim, JointState, Plan, Progress, Property, Translation,
    Variable, VariableKind,
};
use crate::session::{self, NameError, Session, cannot_be, may_be};

/// What is seen of one variable, or of one agent's state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Observed<'a> {
    /// The value of an integer variable. A `bool` takes 0 and 1 too.
    Integer(i64),
    /// The value of a `bool` variable.
    Truth(bool),
    /// The name of a state.
    State(&'a str),
}

impl fmt::Display for Observed<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(value) => value.fmt(formatter),
            Self::Truth(value) => value.fmt(formatter),
            Self::State(name) => name.fmt(formatter),
        }
    }
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum EpisodeError {
    #[error(transparent)]
    Shield(#[from] ShieldError),
    #[error(transparent)]
    Name(#[from] NameError),
    #[error("no choice is safe: {0}")]
    Loses(String),
    #[error("{0} is not safe")]
    Unsafe(String),
    /// The world has done what the plan says it cannot.
    #[error("{0}")]
    Departure(String),
}

#[derive(Clone, Debug)]
pub struct Episode {
    players: Vec<AgentId>,
    position: JointState,
    document: Arc<Lowered>,
    /// What the keys of the observations so far stand for.
    keys: FxHashMap<Box<str>, Variable>,
    steps: u64,
}

type Numbers = SmallVec<[(Variable, u32); 8]>;

impl Episode {
    /// What `observed` leaves out is as in the initial states, which must agree on it.
    pub fn begin<'a>(
        session: &Session,
        players: Vec<AgentId>,
        observed: impl IntoIterator<Item = (&'a str, Observed<'a>)>,
    ) -> Result<Self, EpisodeError> {
        let (plan, properties) = (session.plan(), session.engine().properties());
        let (mut state, mut keys) = (plan.situation(|_| 0).state, FxHashMap::default());
        let numbers = read(plan, &mut keys, observed, 0)?;
        let seen = |variable| numbers.iter().find(|it| it.0 == variable).map(|it| it.1);
        let unknown = |name: &str| {
            NameError(format!("`{name}` can start in several ways, so it must be observed"))
        };
        for (id, agent) in plan.stateful() {
            let only = Some(agent.initial[0].0).filter(|_| agent.initial.len() == 1);
            state[id].0 = seen(Variable::state(id)).or(only).ok_or_else(|| unknown(&agent.name))?;
        }
        for var in plan.var_ids() {
            let only = plan[var].initial.or((plan[var].count == 1).then_some(0));
            state[var] =
                seen(Variable::var(var)).or(only).ok_or_else(|| unknown(&plan.var_name(var)))?;
        }
        let fresh: Vec<_> = properties.iter().map(Progress::start).collect();
        let position = Objective::new(plan, properties)?.position(&state, properties, &fresh);
        Ok(Self { players, position, document: Arc::clone(session.lowered()), keys, steps: 0 })
    }

    pub fn players(&self) -> &[AgentId] {
        &self.players
    }

    /// The joint state, and after it the monitor's part.
    pub fn position(&self) -> &JointState {
        &self.position
    }

    pub fn snapshot(&self) -> Vec<u64> {
        [self.steps].into_iter().chain(session::state_snapshot(&self.position)).collect()
    }

    pub fn resume(
        session: &Session,
        players: Vec<AgentId>,
        snapshot: &[u64],
    ) -> Result<Self, EpisodeError> {
        let objective = Objective::new(session.plan(), session.engine().properties())?;
        let monitored = objective.monitored(session.plan()).map_err(ShieldError::from)?;
        let numbers = &mut snapshot.iter().copied();
        let read = numbers.next().zip(session::read_state(&monitored, numbers));
        let (steps, position) =
            read.filter(|_| numbers.next().is_none()).ok_or_else(another_plan)?;
        let (document, keys) = (Arc::clone(session.lowered()), FxHashMap::default());
        Ok(Self { players, position, document, keys, steps })
    }

    /// Catches up with a revision, a new state, or the undoing of one. The other calls need that.
    #[inline]
    pub fn follow(&mut self, session: &Session) -> Result<(), EpisodeError> {
        if !Arc::ptr_eq(&self.document, session.lowered()) {
            *self = self.translated(session.lowered()).ok_or_else(another_plan)?;
        }
        Ok(())
    }

    /// `None` unless `document` has this position, and numbers the players' actions alike.
    #[cold]
    fn translated(&self, document: &Arc<Lowered>) -> Option<Self> {
        let (old, new) = (&self.document.plan, &document.plan);
        let (onward, back) = (Translation::by_names(old, new), Translation::by_names(new, old));
        let number = |variable| {
            let earlier = back.variable(variable)?;
            Some((variable, onward.number(earlier, earlier.in_state(&self.position)?)?))
        };
        let numbers: FxHashMap<_, _> = new.state_variables().map(number).collect::<Option<_>>()?;
        let state = new.situation(|variable| numbers.get(&variable).copied().unwrap_or(0)).state;
        let player = |&id: &AgentId| {
            new.find_agent(&old[id].name).filter(|&own| new[own].actions == old[id].actions)
        };
        let players: Vec<_> = self.players.iter().map(player).collect::<Option<_>>()?;
        let remembered = self.document.properties.iter().filter_map(memory_of);
        let is_alike = remembered.eq(document.properties.iter().filter_map(memory_of));
        (is_alike && players.is_sorted()).then(|| Self {
            position: with_monitor(&state, self.position.numbers[old.vars.len()..].iter().copied()),
            document: Arc::clone(document),
            keys: FxHashMap::default(),
            steps: self.steps,
            players,
        })
    }

    pub fn is_solved(&self, shields: &Shields, session: &Session) -> bool {
        let current = shields.current(session, &self.players);
        Arc::ptr_eq(&self.document, session.lowered())
            && current.is_some_and(|shield| shield.find(&self.position).is_some())
    }

    /// Says how the world can force a violation, if it can.
    pub fn check(&self, shields: &mut Shields, session: &Session) -> Result<(), EpisodeError> {
        let (shield, node) = self.locate(shields, session)?;
        if shield.game.wins(node) { Ok(()) } else { Err(self.stuck(shield, session, node)) }
    }

    /// Writes, for each action of each player in turn, whether some safe choice has it.
    pub fn mask(
        &self,
        shields: &mut Shields,
        session: &Session,
        mask: &mut Vec<bool>,
    ) -> Result<(), EpisodeError> {
        let ((shield, node), plan) = (self.locate(shields, session)?, session.plan());
        mask.clear();
        mask.resize(self.players.iter().map(|&id| plan[id].actions.len()).sum(), false);
        for (label, _) in shield.game.safe_choices(node) {
            let actions = shield.label(label).actions(plan, &self.players);
            mask.iter_mut().zip(actions).for_each(|(is_safe, has)| *is_safe |= has);
        }
        Ok(())
    }

    /// Makes `choice` safe by changing the actions of as few players as can be, and says whether
    /// any had to change.
    pub fn correct(
        &self,
        shields: &mut Shields,
        session: &Session,
        choice: &mut [ActionId],
    ) -> Result<bool, EpisodeError> {
        let (shield, node) = self.locate(shields, session)?;
        let safe = || shield.game.safe_choices(node).map(|(label, _)| shield.label(label));
        if safe().any(|choices| choices.contains(&self.players, choice)) {
            return Ok(false);
        }
        let nearest = safe().filter_map(|choices| choices.nearest(&self.players, choice)).min();
        choice.copy_from_slice(&nearest.ok_or_else(|| self.stuck(shield, session, node))?.1);
        Ok(true)
    }

    /// Takes the safe `choice`, to the one position that it can lead to and that fits `observed`.
    pub fn advance<'a>(
        &mut self,
        shields: &mut Shields,
        session: &Session,
        choice: &[ActionId],
        observed: impl IntoIterator<Item = (&'a str, Observed<'a>)>,
    ) -> Result<(), EpisodeError> {
        let ((shield, node), plan) = (self.locate(shields, session)?, session.plan());
        let numbers = read(plan, &mut self.keys, observed, self.steps.saturating_add(1))?;
        let mut safe = shield.game.safe_choices(node);
        let Some((_, targets)) = safe.find(|it| shield.label(it.0).contains(&self.players, choice))
        else {
            return Err(EpisodeError::Unsafe(self.words_for(plan, choice)));
        };
        let targets = targets.filter(|&target| target >= shield.game.first_position());
        let fits =
            |&target: &NodeId| numbers.iter().all(|&(it, seen)| shield.number(target, it) == seen);
        let mut fitting = targets.clone().filter(fits);
        match [fitting.next(), fitting.next()] {
            [Some(next), None] => shield.unpack(next, &mut self.position),
            [Some(one), Some(other)] => return Err(self.undecided(shield, plan, [one, other])),
            [None, _] => {
                return Err(self.departure(shield, plan, choice, targets.collect(), &numbers));
            }
        }
        self.steps = self.steps.saturating_add(1);
        Ok(())
    }

    #[inline]
    fn locate<'s>(
        &self,
        shields: &'s mut Shields,
        session: &Session,
    ) -> Result<(&'s Shield, NodeId), EpisodeError> {
        let find = |shield: &Shield| shield.find(&self.position);
        Ok(shields.at(session, &self.players, find, |_| self.position.clone())?)
    }

    fn stuck(&self, shield: &Shield, session: &Session, node: NodeId) -> EpisodeError {
        let (plan, properties) = (session.plan(), session.engine().properties());
        if shield.game.wins(node) {
            let state = print::joint_state(plan, &self.position);
            return EpisodeError::Loses(format!("{state} is a dead end"));
        }
        match shield.defeat(plan, node) {
            Ok(defeat) => EpisodeError::Loses(defeat.explain(plan, properties, &self.players)),
            Err(error) => ShieldError::from(error).into(),
        }
    }

    /// Blames the first observation that, with those before it, leaves none of `targets`.
    fn departure(
        &self,
        shield: &Shield,
        plan: &Plan,
        choice: &[ActionId],
        mut targets: Vec<NodeId>,
        numbers: &Numbers,
    ) -> EpisodeError {
        let mut complaint = String::new();
        for (place, &(variable, seen)) in numbers.iter().enumerate() {
            let possible = targets.iter().map(|&target| shield.number(target, variable)).collect();
            targets.retain(|&target| shield.number(target, variable) == seen);
            if targets.is_empty() {
                complaint = cannot_be(plan, &numbers[..=place], possible);
                break;
            }
        }
        let (choice, state) =
            (self.words_for(plan, choice), print::joint_state(plan, &self.position));
        EpisodeError::Departure(format!(
            "at step {}, after {choice} in {state}: {complaint}",
            self.steps.saturating_add(1)
        ))
    }

    fn undecided(&self, shield: &Shield, plan: &Plan, nodes: [NodeId; 2]) -> EpisodeError {
        let differs = |variable| {
            Some((variable, nodes.map(|it| shield.number(it, variable))))
                .filter(|(_, [a, b])| a != b)
        };
        let difference = plan.state_variables().find_map(differs);
        let what = difference.map_or_else(
            || "a property depends on an action of the world that no variable shows".into(),
            |(variable, numbers)| may_be(plan, variable, numbers) + ", so it must be observed",
        );
        NameError(format!("at step {}: {what}", self.steps.saturating_add(1))).into()
    }

    fn words_for(&self, plan: &Plan, choice: &[ActionId]) -> String {
        let actions = self
            .players
            .iter()
            .zip(choice)
            .map(|(&id, &own)| print::qualified_action(plan, id, own));
        format!("`{}`", actions.collect::<Vec<_>>().join(" & "))
    }
}

/// What gives its meaning to the number that a position has for `property`, if it has one.
fn memory_of(property: &Property) -> Option<(&str, u64, Option<&Automaton>)> {
    match (&property.claim, property.prefixes.monitor()) {
        (Claim::Deadline { within, .. }, _) => Some((&property.name, *within, None)),
        (_, monitor) => Some((&property.name, 0, Some(&monitor?.automaton))),
    }
}

fn another_plan() -> EpisodeError {
    NameError("the plan has been rewritten, and has no place for this episode".into()).into()
}

fn read<'a>(
    plan: &Plan,
    keys: &mut FxHashMap<Box<str>, Variable>,
    observed: impl IntoIterator<Item = (&'a str, Observed<'a>)>,
    step: u64,
) -> Result<Numbers, EpisodeError> {
    let mut numbers = Numbers::new();
    for (key, value) in observed {
        let variable = match keys.get(key) {
            Some(&variable) => variable,
            None => *keys.entry(key.into()).or_insert(session::find_variable(plan, key)?),
        };
        let number = match (variable.kind(), value) {
            (VariableKind::Var(var), Observed::Integer(value)) => plan[var].number(value),
            (VariableKind::Var(var), Observed::Truth(value)) if plan[var].is_bool => {
                Some(value.into())
            }
            _ => None,
        };
        let number =
            number.map_or_else(|| session::find_number(plan, variable, &value.to_string()), Ok);
        let when = || if step == 0 { "at the start".into() } else { format!("at step {step}") };
        numbers.push((
            variable,
            number.map_err(|it| EpisodeError::Departure(format!("{}: {it}", when())))?,
        ));
    }
    Ok(numbers)
}
