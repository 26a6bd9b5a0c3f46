//! Episodes of growing length, until a lane answers the question.

use super::lasso::Lassos;
use super::program::{Lanes, Wire};
use super::simulator::{ALL_LANES, Simulator};
use crate::budget::List;
use crate::check::symbolic::effort::{Effort, Halt};
use crate::check::symbolic::question::{Acceptance, Goal, either};
use crate::check::symbolic::system::{End, Signal, Sketch, System};

/// The lanes in which modules with the same choices make the same one.
const ALIKE: Lanes = 0x7575_7575_7575_7575;

/// The most words that the actions of one episode may take.
const MOST_WORDS: usize = 1 << 22;

#[derive(Debug)]
pub struct Simulation {
    simulator: Simulator,
    watch: Watch,
    /// For each module, whether the question is about it.
    is_focus: Vec<bool>,
    episode: u64,
    time: usize,
    /// The length of the longest run so far.
    pub longest: usize,
    start: Vec<Lanes>,
    /// For each step, the lanes that took it and then its action.
    history: List<Lanes>,
}

#[derive(Debug)]
enum Watch {
    /// A step, and a state.
    Goals([Wire; 2]),
    /// With the lanes in which each module goes on choosing once the others have settled.
    Lassos(Box<Lassos>, Vec<Lanes>),
}

impl Simulation {
    pub fn of_goals(
        system: &mut System,
        goals: &[Goal],
        focus: &[usize],
        effort: &mut Effort,
    ) -> Result<Self, Halt> {
        let mut simulator = Simulator::new(system, focus, effort)?;
        let wires = either(system, goals).map(|bit| simulator.program.add(&system.net, bit));
        Ok(Self::new(system, simulator, Watch::Goals(wires), focus))
    }

    pub fn of_cycles(
        system: &mut System,
        acceptance: &Acceptance,
        focus: &[usize],
        effort: &mut Effort,
    ) -> Result<Self, Halt> {
        let mut simulator = Simulator::new(system, focus, effort)?;
        let lassos = Lassos::new(system, acceptance, &mut simulator);
        let mut lively = vec![0xC000_C000_C000_C000; system.modules.len()];
        focus.iter().for_each(|&id| lively[id] = 0xF000_F000_F000_F000);
        acceptance
            .fairness
            .iter()
            .flat_map(|it| &it.agents)
            .for_each(|&id| lively[id] = 0xFFFC_FFFC_FFFC_FFFC);
        Ok(Self::new(system, simulator, Watch::Lassos(Box::new(lassos), lively), focus))
    }

    fn new(system: &System, simulator: Simulator, watch: Watch, focus: &[usize]) -> Self {
        let mut is_focus = vec![false; system.modules.len()];
        focus.iter().for_each(|&id| is_focus[id] = true);
        let (start, history) = Default::default();
        Self { simulator, watch, is_focus, episode: 0, time: 0, longest: 0, start, history }
    }

    /// Every other episode is short. The others begin long enough to cross the plan, and grow.
    fn length(&self) -> usize {
        let actors = self.simulator.inputs().count();
        let growth = match self.episode / 2 {
            _ if self.episode.is_multiple_of(2) => return 32,
            first @ 0..2 => first as u32,
            later => later.trailing_zeros(),
        };
        let long = (8 * actors).next_power_of_two().max(128) << growth.min(12);
        long.min(MOST_WORDS / (1 + 4 * actors)).max(32)
    }

    /// After a halt it can go on.
    pub fn run(&mut self, system: &System, effort: &mut Effort) -> Result<Sketch, Halt> {
        loop {
            let length = self.length();
            while self.time < length {
                let watching =
                    if let Watch::Lassos(lassos, _) = &self.watch { lassos.cost() } else { 0 };
                effort.spend(self.simulator.cost() + watching)?;
                if let Some((lanes, end)) = self.step(system, length, effort)? {
                    return Ok(self.sketch(system, lanes.trailing_zeros(), end));
                }
                self.time += 1;
                self.longest = self.longest.max(self.time);
            }
            (self.episode, self.time) = (self.episode + 1, 0);
        }
    }

    fn step(
        &mut self,
        system: &System,
        length: usize,
        effort: &mut Effort,
    ) -> Result<Option<(Lanes, End)>, Halt> {
        let Self { simulator, is_focus, time, episode, .. } = self;
        let alike = |id: usize| if is_focus[id] { 0 } else { ALIKE };
        if *time == 0 {
            simulator.seed(*episode);
            simulator.start(system);
            simulator.draw_policies(|_| ALL_LANES, alike);
            self.start = simulator.state().collect();
            self.history.clear();
        }
        let (enabled, found) = match &mut self.watch {
            Watch::Goals([step, state]) => {
                let enabled = simulator.choose(|_, usual| usual);
                let met = [
                    (simulator.program.get(*step) & enabled, End::Step),
                    (simulator.program.get(*state), End::State),
                ];
                (enabled, met.into_iter().find(|&(lanes, _)| lanes != 0))
            }
            Watch::Lassos(lassos, lively) => {
                if let Some((lanes, first)) = lassos.closed(simulator, *time) {
                    return Ok(Some((lanes, End::Loop(first))));
                }
                // A lane can only close a cycle once its choices repeat.
                let (settling, period) =
                    (length / 4, [4, 16, length / 8][*episode as usize / 2 % 3]);
                if *time == settling {
                    simulator.draw_policies(
                        |id| if is_focus[id] { 0 } else { ALIKE & 0xFFFF_FFFF_FFFF },
                        alike,
                    );
                }
                if *time >= settling && time.is_multiple_of(period) {
                    simulator.seed(!*episode);
                }
                let lanes = |id: usize| if *time < settling { ALL_LANES } else { lively[id] };
                let enabled = simulator.choose(|id, usual| usual & lanes(id));
                lassos.follow(simulator, enabled);
                (enabled, None)
            }
        };
        if !matches!(found, Some((_, End::State))) {
            let words: Vec<_> = [enabled].into_iter().chain(simulator.action()).collect();
            self.history.extend(words.into_iter(), effort.budget())?;
        }
        simulator.advance(enabled);
        Ok(found)
    }

    fn sketch(&self, system: &System, lane: u32, end: End) -> Sketch {
        let decode = |signals: &mut dyn Iterator<Item = Signal>, mut words: &[Lanes]| {
            let value = |signal| {
                let own = words.split_off(..system.net.bits(signal).len()).unwrap_or_default();
                (signal, own.iter().rfold(0, |high, word| high << 1 | word >> lane & 1))
            };
            signals.map(value).collect()
        };
        let steps = self.history.chunks(1 + self.simulator.action().count());
        let is_taken = |step: &&[Lanes]| step[0] >> lane & 1 != 0;
        Sketch {
            start: decode(&mut self.simulator.registers.iter().copied(), &self.start),
            end: match end {
                End::Loop(first) => End::Loop(steps.clone().take(first).filter(is_taken).count()),
                _ => end,
            },
            steps: steps
                .filter(is_taken)
                .map(|step| decode(&mut self.simulator.inputs(), &step[1..]))
                .collect(),
        }
    }
}
