//! What can recur on an accepting cycle, found an agent at a time.
//!
//! If a machine never hands its part on, then in the end it only offers it, and the next never
//! invites it. That one has few cycles without an invitation, and so on down a line of any length.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::certificate::Certificate;
use super::cone::Cone;
use super::domains::Domains;
use super::hull::Hull;
use super::layers::{Direction, Layers};
use super::lemma::Lemma;
use super::relation::{Grain, Relations};
use crate::check::symbolic::effort::{Effort, Halt};
use crate::check::symbolic::question::{Acceptance, signals_of};
use crate::check::symbolic::system::{System, sorted};

/// The work that a window may take for each of its modules. Past that it narrows nothing.
const WORK_PER_MODULE: u64 = 400_000;

const MOST_COMPONENTS: usize = 8;

/// What the cycles of a few modules allow, given what was known before.
#[derive(Debug)]
pub struct Narrowing {
    pub given: Domains,
    pub found: Found,
    pub certificate: Certificate,
}

#[derive(Debug)]
pub enum Found {
    NoCycle,
    /// Those that it has made smaller.
    Domains(Domains),
    Lemma(Lemma),
}

/// Some modules with their versions, and the domains of their signals.
type Window = (Vec<(usize, u64)>, Domains);

/// Narrows the domains until no window can, or one has no cycle.
#[derive(Clone, Debug)]
pub struct Propagation {
    pub domains: Domains,
    /// Each is given what those before it have found.
    pub steps: Vec<Arc<Narrowing>>,
    waiting: VecDeque<Vec<usize>>,
    /// What each window gave, this time and the time before.
    results: Arc<FxHashMap<Window, Option<Arc<Narrowing>>>>,
    earlier: Arc<FxHashMap<Window, Option<Arc<Narrowing>>>>,
    /// How far around the latest steps it has looked since it last narrowed anything.
    radius: usize,
}

impl Propagation {
    pub fn new(system: &System, acceptance: &Acceptance, earlier: Option<&Self>) -> Self {
        let first =
            system.with_environments(system.sources(acceptance.guess).chain([acceptance.guess]));
        Self {
            domains: Domains::of(system, acceptance),
            steps: Vec::new(),
            waiting: [first].into(),
            results: Arc::default(),
            earlier: earlier.map(|it| Arc::clone(&it.results)).unwrap_or_default(),
            radius: 0,
        }
    }

    pub fn leaves_no_cycle(&self) -> bool {
        self.steps.last().is_some_and(|last| matches!(last.found, Found::NoCycle))
    }

    /// Goes on until nothing is left to try, or the domains are `enough`. After a halt it can go on.
    pub fn run(
        &mut self,
        system: &mut System,
        relations: &mut Relations,
        acceptance: &Acceptance,
        enough: Option<&Domains>,
        effort: &mut Effort,
    ) -> Result<(), Halt> {
        loop {
            self.spread(system, relations, acceptance, effort)?;
            let is_enough = enough.is_some_and(|enough| self.domains.imply(enough));
            #[cfg(test)]
            let is_enough = is_enough || crate::check::symbolic::testing::keeps_windows_narrow();
            if self.leaves_no_cycle() || self.radius == 2 || is_enough {
                return Ok(());
            }
            self.widen(system);
        }
    }

    /// Looks at the windows that are waiting. After a halt it can go on.
    pub fn spread(
        &mut self,
        system: &mut System,
        relations: &mut Relations,
        acceptance: &Acceptance,
        effort: &mut Effort,
    ) -> Result<(), Halt> {
        while !self.leaves_no_cycle()
            && let Some(modules) = self.waiting.front().cloned()
        {
            let window = (system.versions(&modules), self.domains.about(system, &modules, effort)?);
            let result = match self.results.get(&window).or_else(|| self.earlier.get(&window)) {
                Some(known) => known.clone(),
                None => {
                    let work = |effort: &mut Effort| {
                        narrow(system, relations, acceptance, &modules, &window.1, effort)
                    };
                    effort
                        .within(WORK_PER_MODULE * modules.len() as u64, work)?
                        .flatten()
                        .map(Arc::new)
                }
            };
            self.waiting.pop_front();
            Arc::make_mut(&mut self.results).insert(window, result.clone());
            result.into_iter().for_each(|narrowing| self.apply(system, narrowing));
        }
        Ok(())
    }

    /// Takes `narrowing` as its next step.
    pub fn apply(&mut self, system: &System, narrowing: Arc<Narrowing>) {
        if std::mem::take(&mut self.radius) > 0 {
            self.waiting.clear();
        }
        let found = if let Found::Domains(found) = &narrowing.found { Some(found) } else { None };
        for (&signal, values) in found.iter().flat_map(|found| &found.0) {
            self.domains.0.insert(signal, values.clone());
            let owner = system.net[signal].module;
            let reads = |id: &&usize| system.modules[**id].reads.binary_search(&signal).is_ok();
            for &id in [&owner].into_iter().chain(system.readers(owner).iter().filter(reads)) {
                let is_new =
                    !narrowing.certificate.includes(id) && !self.waiting.contains(&vec![id]);
                if is_new && !system.modules[id].registers.is_empty() {
                    self.waiting.push_back(vec![id]);
                }
            }
        }
        self.steps.push(narrowing);
    }

    /// Where no single agent can tell more, tries those of the latest steps with their neighbours.
    fn widen(&mut self, system: &System) {
        self.radius += 1;
        for step in self.steps.iter().rev().take(2) {
            let mut window = step.certificate.modules.clone();
            for _ in 0..self.radius {
                window =
                    sorted(system.neighbours(&window).into_keys().chain(window.iter().copied()));
            }
            if window.len() <= 6 && !self.waiting.contains(&window) {
                self.waiting.push_back(window);
            }
        }
    }
}

/// `None` if the cycles of `modules` allow all that is `given`.
fn narrow(
    system: &mut System,
    relations: &mut Relations,
    acceptance: &Acceptance,
    modules: &[usize],
    given: &Domains,
    effort: &mut Effort,
) -> Result<Option<Narrowing>, Halt> {
    let (pairs, members) = acceptance.pairs_for(system, modules);
    let cone = Cone::new(
        system,
        relations,
        (members, &Grain::States),
        &signals_of(system, &pairs),
        effort,
    )?;
    let reachable =
        Layers::new(cone.roots.clone(), Direction::Forward, &cone.everything, &cone.everything);
    let invariant = reachable.complete(&cone, effort)?.all().clone();
    let steps = cone.space.within(system, given.among(&cone.space.signals), effort)?;
    let mut hull = Hull::new(system, &cone, steps, &pairs, effort)?;
    hull.restrict(&invariant, effort)?;
    while !pairs.is_empty() && !hull.is_complete() {
        hull.shrink(&cone, effort)?;
    }
    let recurrent = hull.recurrent_steps(&cone, MOST_COMPONENTS, effort)?;
    let found = match given.narrowed(system, modules, &cone, &recurrent, effort)? {
        _ if recurrent.is_empty() => Found::NoCycle,
        smaller if smaller.0.is_empty() => return Ok(None),
        smaller => Found::Domains(smaller),
    };
    let Cone { modules, space, .. } = cone;
    let certificate = Certificate {
        modules,
        grain: Grain::States,
        space,
        invariant,
        walls: hull.walls,
        layers: Vec::new(),
    };
    Ok(Some(Narrowing { given: given.clone(), found, certificate }))
}
