//! Where each agent can wait for ever, found a few agents at a time.
//!
//! A user who is granted works and releases, so its arbiter does not serve for ever, and so neither
//! does the arbiter above that. Each such lemma is a Streett pair that later windows may assume.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::cone::Cone;
use super::domains::Domains;
use super::graph::Graph;
use super::lemma::{Lemma, Standstill};
use super::narrowing::{Found, Narrowing, Propagation};
use super::relation::{Grain, Relations};
use super::window::Window;
use crate::check::symbolic::effort::{Effort, Halt};
use crate::check::symbolic::question::{Acceptance, signals_of};
use crate::check::symbolic::system::{System, sorted};

/// An agent that reads more agents than this is looked at with one of them at a time.
const MOST_SOURCES: usize = 4;
const MOST_WINDOWS_PER_AGENT: usize = 8;
const MOST_NEAREST: usize = 8;

/// All that a window's findings depend on: its modules with their versions, the domains of their
/// signals, and their lemmas.
type Premises = (Vec<(usize, u64)>, Domains, Vec<Lemma>);

/// What each window gave.
#[derive(Clone, Debug, Default)]
pub struct Findings(Arc<FxHashMap<Premises, Vec<Arc<Narrowing>>>>);

pub struct Progress {
    pub propagation: Propagation,
    /// How many of its steps have been taken note of.
    noted: usize,
    /// The modules of each, and those of them that it finds lemmas about.
    windows: Vec<[Vec<usize>; 2]>,
    /// So many of the first are next to the automaton. Only those narrow domains, which is dearer.
    nearest: usize,
    /// For each module, the windows that have it.
    windows_of: FxHashMap<usize, Vec<usize>>,
    waiting: VecDeque<usize>,
    is_waiting: Vec<bool>,
    graphs: FxHashMap<usize, Option<Graph>>,
    lemmas: BTreeMap<Standstill, Lemma>,
    pub findings: Findings,
    earlier: Findings,
}

impl Progress {
    /// Goes on from `propagation`. What was found `earlier` is not worked out again.
    pub fn new(
        system: &System,
        acceptance: &Acceptance,
        propagation: Propagation,
        earlier: Findings,
    ) -> Self {
        let ((windows, nearest), mut windows_of) =
            (windows(system, acceptance), FxHashMap::default());
        for (place, [modules, _]) in windows.iter().enumerate() {
            for &id in modules {
                windows_of.entry(id).or_insert_with(Vec::new).push(place);
            }
        }
        Self {
            noted: propagation.steps.len(),
            propagation,
            waiting: (0..windows.len()).collect(),
            is_waiting: vec![true; windows.len()],
            windows,
            nearest,
            windows_of,
            graphs: FxHashMap::default(),
            lemmas: BTreeMap::new(),
            findings: Findings::default(),
            earlier,
        }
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
            self.propagation.spread(system, relations, acceptance, effort)?;
            self.note_steps(system);
            let is_done = self.propagation.leaves_no_cycle()
                || enough.is_some_and(|enough| self.propagation.domains.imply(enough));
            let Some(&place) = self.waiting.front().filter(|_| !is_done) else { return Ok(()) };
            let premises = self.premises(system, place, effort)?;
            let found = match self.findings.0.get(&premises).or(self.earlier.0.get(&premises)) {
                Some(known) => known.clone(),
                None => self.examine(system, relations, acceptance, (place, &premises), effort)?,
            };
            found.iter().for_each(|it| self.propagation.apply(system, Arc::clone(it)));
            Arc::make_mut(&mut self.findings.0).insert(premises, found);
            self.note_steps(system);
            self.is_waiting[place] = false;
            self.waiting.pop_front();
        }
    }

    fn premises(
        &self,
        system: &System,
        place: usize,
        effort: &mut Effort,
    ) -> Result<Premises, Halt> {
        let [modules, _] = &self.windows[place];
        let given = self.propagation.domains.about(system, modules, effort)?;
        let standstills = modules.iter().flat_map(|&id| Standstill::of(system, id));
        let lemmas = standstills.filter_map(|it| self.lemmas.get(&it)).cloned().collect();
        Ok((system.versions(modules), given, lemmas))
    }

    fn examine(
        &mut self,
        system: &mut System,
        relations: &mut Relations,
        acceptance: &Acceptance,
        (place, (_, given, lemmas)): (usize, &Premises),
        effort: &mut Effort,
    ) -> Result<Vec<Arc<Narrowing>>, Halt> {
        let [modules, subjects] = &self.windows[place];
        let (pairs, members) = acceptance.pairs_for(system, modules);
        let graph = match self.graphs.entry(place) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(unknown) => {
                let (members, signals) = ((members, &Grain::States), signals_of(system, &pairs));
                let cone = Cone::new(system, relations, members, &signals, effort)?;
                unknown.insert(Graph::new(cone, effort)?)
            }
        };
        let Some(graph) = graph else { return Ok(Vec::new()) };
        let window = Window::new(system, graph, given, &pairs, lemmas, effort)?;
        let (mut narrowings, narrowed) =
            (Vec::new(), (place < self.nearest).then_some(&modules[..]));
        for (found, recurrence) in window.findings(system, narrowed, subjects, effort)? {
            let walls = recurrence.walls(graph, effort)?;
            let certificate = graph.certificate(Grain::States, walls, effort)?;
            narrowings.push(Arc::new(Narrowing { given: given.clone(), found, certificate }));
        }
        Ok(narrowings)
    }

    /// Takes up the new lemmas, and has the windows looked at again that the new steps bear on.
    fn note_steps(&mut self, system: &System) {
        for step in &self.propagation.steps[self.noted..] {
            let modules = match &step.found {
                Found::NoCycle => Vec::new(),
                Found::Domains(domains) => {
                    let owners = domains.0.keys().map(|&signal| system.net[signal].module);
                    sorted(owners.flat_map(|id| system.readers(id).iter().copied().chain([id])))
                }
                Found::Lemma(lemma) => {
                    self.lemmas.insert(lemma.standstill, lemma.clone());
                    vec![lemma.standstill.agent]
                }
            };
            for &place in modules.iter().filter_map(|id| self.windows_of.get(id)).flatten() {
                if !std::mem::replace(&mut self.is_waiting[place], true) {
                    self.waiting.push_back(place);
                }
            }
        }
        self.noted = self.propagation.steps.len();
    }
}

/// Each agent that the question depends on, with those that it reads. The nearest come first, and
/// then the others from the farthest inward, since what an agent waits for is further out.
/// It also returns the number of the nearest.
fn windows(system: &System, acceptance: &Acceptance) -> (Vec<[Vec<usize>; 2]>, usize) {
    let sources = |id| sorted(system.sources(id).filter(|&it| !system.is_environment(it)));
    let (mut agents, mut seen) = (vec![acceptance.guess], BTreeSet::from([acceptance.guess]));
    let mut windows = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
    let mut nearest = 0;
    for done in 0.. {
        let Some(&id) = agents.get(done) else { break };
        let sources = sources(id);
        agents.extend(sources.iter().filter(|&&it| seen.insert(it)));
        for group in sources.chunks(if sources.len() <= MOST_SOURCES { MOST_SOURCES } else { 1 }) {
            let modules = system.with_environments(group.iter().copied().chain([id]));
            windows.entry(modules).or_default().extend((id < system.agents).then_some(id));
        }
        if id == acceptance.guess || system.sources(acceptance.guess).any(|it| it == id) {
            nearest = windows.len().min(MOST_NEAREST);
        }
        if windows.len() > MOST_WINDOWS_PER_AGENT * system.agents {
            break;
        }
    }
    let mut windows: Vec<_> = windows.into_iter().map(<[_; 2]>::from).collect();
    windows[nearest..].reverse();
    (windows, nearest)
}
