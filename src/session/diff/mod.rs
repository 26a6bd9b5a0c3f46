//! A new version of a plan, judged by the properties of the old as the old states them.

mod agents;
mod meaning;
mod run;
#[cfg(test)]
mod tests;
mod twin;

use std::time::Duration;

pub use agents::{AgentChange, How, Subject, changes};
pub use run::Run;

use super::Session;
use crate::budget::Stop;
use crate::check::engine::{Engine, Verdict};
use crate::lang::lower::Restated;
use crate::model::learn::without_overlay;
use crate::model::{Assumption, Class, Plan, Property, TooLarge, Trace, Translation, buchi};

/// What the search for a run that tells the plans apart may take. No verdict depends on it.
const ROOM_FOR_RUN: usize = 512 << 20;
const TIME_FOR_RUN: Duration = Duration::from_secs(10);

#[derive(Clone, Debug)]
pub struct Diff {
    pub old: Session,
    pub new: Session,
    /// The final plans, with their `joint` edits as rules.
    pub plans: [Plan; 2],
    /// One for each of the old plan's properties.
    pub properties: Vec<Comparison>,
    /// Properties and fairness assumptions, each with the keyword that declares it.
    pub claims: Vec<(How, &'static str, String)>,
    pub agents: Vec<AgentChange>,
    /// The old plan's `fixed` agents that are not the same in the new.
    pub changed_world: Vec<String>,
    pub run: Run,
    /// Why a property that can be stated has no verdict.
    pub stopped: Option<Stop>,
}

#[derive(Clone, Debug)]
pub struct Comparison {
    pub old: Verdict,
    pub new: Verdict,
    /// Whether it reads nothing that the new plan lacks.
    pub can_be_stated: bool,
    /// A run of the new plan.
    pub counterexample: Option<Trace>,
}

impl Comparison {
    pub fn is_lost(&self) -> bool {
        !self.can_be_stated || (self.old, self.new) == (Verdict::Holds, Verdict::Violated)
    }
}

#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum DiffError {
    #[error(transparent)]
    Stopped(#[from] Stop),
    #[error(transparent)]
    TooLarge(#[from] TooLarge),
}

impl Diff {
    pub fn new(old: &Session, new: &Session) -> Result<Self, DiffError> {
        let (engine, budget) = (new.engine(), new.engine().budget());
        let restated =
            old.lowered().scope.restate(&old.tree(), old.sources(), &new.lowered().scope, budget);
        budget.check()?;
        let terms = Terms::new(old, &restated, new.plan());
        let plans =
            [without_overlay(old.plan())?.into_owned(), without_overlay(new.plan())?.into_owned()];
        let agents = agents::changes(&Translation::by_names(&plans[0], &plans[1]))?;

        let (mut changed_world, widened) =
            (Vec::new(), Translation::by_names(&restated.plan, new.plan()));
        for (id, agent) in old.plan().iter().filter(|(_, agent)| agent.is_fixed) {
            // It must also answer to new actions as its old text would.
            let is_changed = agents.iter().any(|change| change.agent == *agent.name)
                || restated.plan[id].rows.len() < agent.rows.len()
                || !agents::changes_of(&widened, id)?.is_empty();
            changed_world.extend(is_changed.then(|| agent.name.to_string()));
        }

        let mut claims = Vec::new();
        let namesakes = terms.compare(old, new, &mut claims);
        let (properties, stopped) = terms.judge(old, new, &namesakes);
        if properties.iter().any(|it| !it.can_be_stated) {
            budget.check()?;
        }
        let limited = budget.with_room_for(ROOM_FOR_RUN).with_time_for(TIME_FOR_RUN);
        let run = run::shortest(plans.each_ref(), &agents, engine.strategy(), &limited);
        let (old, new) = (old.clone(), new.clone());
        Ok(Self { old, new, plans, properties, claims, agents, changed_world, run, stopped })
    }

    pub fn has_failed(&self) -> bool {
        self.properties.iter().any(Comparison::is_lost)
            || self.new.violated().next().is_some()
            || !self.changed_world.is_empty()
    }

    /// Whether every property that held still does, the new plan's own hold, and the world is the same.
    pub fn is_ok(&self) -> bool {
        !self.has_failed() && self.stopped.is_none()
    }
}

/// The old plan's properties and assumptions, about the new plan's agents. `None` for one that
/// reads what those lack.
struct Terms {
    properties: Vec<Option<Property>>,
    fairness: Vec<Option<Assumption>>,
}

impl Terms {
    fn new(old: &Session, restated: &Restated, plan: &Plan) -> Self {
        let names = Translation::by_names(&restated.plan, plan);
        let property = |own: &Property| {
            let claim = match own.claim.class() {
                Class::Fairness | Class::Veto => own.claim.clone(),
                _ => names.claim(restated.claims.get(&own.name)?)?,
            };
            Some(Property::new(own.name.clone(), claim))
        };
        let assumption = |own: &Assumption| {
            names.assumption(restated.plan.fairness.iter().find(|it| it.name == own.name)?)
        };
        Self {
            properties: old.engine().properties().iter().map(property).collect(),
            fairness: old.plan().fairness.iter().map(assumption).collect(),
        }
    }

    /// Lists what differs, and returns for each property the new plan's own, if that means the same.
    fn compare(
        &self,
        old: &Session,
        new: &Session,
        claims: &mut Vec<(How, &str, String)>,
    ) -> Vec<Option<usize>> {
        let mut match_up =
            |keyword, own: Vec<&str>, others: Vec<&str>, is_same: &dyn Fn(usize, usize) -> bool| {
                let others: indexmap::IndexSet<_> = others.into_iter().collect();
                let same = own.iter().enumerate().map(|(place, &name)| {
                    let namesake = others.get_index_of(name);
                    let same = namesake.filter(|&other| is_same(place, other));
                    let how = if namesake.is_some() { How::Changed } else { How::Dropped };
                    claims.extend(same.is_none().then(|| (how, keyword, name.to_owned())));
                    same
                });
                let same: Vec<_> = same.collect();
                let added = others.iter().filter(|name| !own.contains(name));
                claims.extend(added.map(|&name| (How::Added, keyword, name.to_owned())));
                same
            };
        let [own, others] =
            [old, new].map(|it| it.engine().properties().iter().map(|it| &*it.name).collect());
        let same = match_up("property", own, others, &|own, other| {
            let other = &new.engine().properties()[other].claim;
            self.properties[own].as_ref().is_some_and(|it| meaning::is_same_claim(&it.claim, other))
        });
        let [own, others] =
            [old, new].map(|it| it.plan().fairness.iter().map(|it| &*it.name).collect());
        match_up("fairness", own, others, &|own, other| {
            let other = &new.plan().fairness[other].form;
            self.fairness[own].as_ref().is_some_and(|it| meaning::is_same_fairness(&it.form, other))
        });
        let assumes_the_same = claims.iter().all(|&(_, keyword, _)| keyword != "fairness");
        let classes = old.engine().properties().iter().map(|it| it.claim.class());
        let means_the_same =
            |class| class != Class::Veto && (assumes_the_same || !needs_fairness(class));
        same.into_iter()
            .zip(classes)
            .map(|(same, class)| same.filter(|_| means_the_same(class)))
            .collect()
    }

    /// Only the properties that have no namesake of the same meaning need a search.
    fn judge(
        self,
        old: &Session,
        new: &Session,
        namesakes: &[Option<usize>],
    ) -> (Vec<Comparison>, Option<Stop>) {
        let fairness: Option<Vec<_>> = self.fairness.into_iter().collect();
        let mut plan =
            Plan { fairness: fairness.clone().unwrap_or_default().into(), ..new.plan().clone() };
        let world: Vec<_> =
            old.plan().agents.iter().filter(|it| it.is_fixed).map(|it| &it.name).collect();
        plan.agents.iter_mut().for_each(|agent| agent.is_fixed = world.contains(&&agent.name));
        let has_world = plan.agents.iter().filter(|agent| agent.is_fixed).count() == world.len();

        let mut open = Vec::new();
        let place = |(property, &namesake): (Option<Property>, &Option<usize>)| {
            if let Some(namesake) = namesake {
                return Some((true, namesake));
            }
            let mut property = property.filter(|it| match it.claim.class() {
                Class::Veto => has_world,
                class => fairness.is_some() || !needs_fairness(class),
            })?;
            buchi::translate(&mut property, &plan, new.engine().budget()).ok()?;
            open.push(property);
            Some((false, open.len() - 1))
        };
        let places: Vec<_> = self.properties.into_iter().zip(namesakes).map(place).collect();
        let (strategy, budget) = (new.engine().strategy(), new.engine().budget().clone());
        let engine = (!open.is_empty()).then(|| Engine::verify(plan, open, strategy, budget));
        let comparison = |(own, place): (usize, Option<(bool, usize)>)| {
            let found = place.and_then(|(is_own, at)| {
                Some((if is_own { new.engine() } else { engine.as_ref()? }, at))
            });
            Comparison {
                old: old.engine().verdict(own),
                new: found.map_or(Verdict::Unknown, |(engine, at)| engine.verdict(at)),
                can_be_stated: found.is_some(),
                counterexample: found.and_then(|(engine, at)| engine.counterexample(at).cloned()),
            }
        };
        (
            places.into_iter().enumerate().map(comparison).collect(),
            engine.as_ref().and_then(Engine::stopped),
        )
    }
}

fn needs_fairness(class: Class) -> bool {
    class.is_about_infinite_runs() || class == Class::Fairness
}
