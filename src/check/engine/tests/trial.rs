//! Two engines, one mending and one searching afresh, that are put through the same random steps.

use super::*;
use crate::model::random::{Dice, blank_agent, only};
use crate::model::{ActionId, JointAction};

pub struct Trial {
    dice: Dice,
    /// The plan as it was made, without the environment that may force the hashed product.
    narrow: Plan,
    pub actions: Vec<JointAction>,
    pub mended: Engine,
    pub total: Engine,
}

impl Trial {
    pub fn new(dice: Dice, narrow: Plan, claims: Vec<Claim>, has_few_actions: bool) -> Self {
        let mut plan = narrow.clone();
        plan.agents.push(blank_agent(0, if has_few_actions { 1 } else { 1025 }));
        let widen = |action: JointAction| action.0.iter().copied().chain([ActionId(0)]).collect();
        let actions = narrow.joint_actions().map(widen).collect();
        let (mended, total) =
            (verify(&plan, claims.clone(), Mode::Incremental), verify(&plan, claims, Mode::Total));
        Self { dice, narrow, actions, mended, total }
    }

    /// Has the symbolic engine do the mending.
    pub fn symbolic(mut self) -> Self {
        let (plan, properties) = (self.total.plan().clone(), self.total.properties().to_vec());
        let strategy = Strategy { mode: Mode::Incremental, engine: EngineKind::Symbolic };
        self.mended = Engine::verify(plan, properties, strategy, Budget::unlimited());
        self
    }

    fn edit(&mut self, is_joint: bool) -> Vec<Edit> {
        let Self { dice, narrow, total, .. } = self;
        if !narrow.vars.is_empty() {
            return vec![dice.edit(&Plan {
                agents: total.plan().agents[..narrow.agents.len()].to_vec(),
                ..narrow.clone()
            })];
        }
        let on = if dice.chance(0.7) {
            only(narrow, &dice.joint_action(narrow))
        } else {
            dice.condition(narrow, 1, 0.0)
        };
        if is_joint {
            let states = total.reachable_states(usize::MAX).unwrap().unwrap();
            let mut state = || match dice.chance(0.7) {
                true => states[dice.below(states.len())].clone(),
                false => dice.joint_state(total.plan()),
            };
            let (state, target) = (state(), state());
            let operation = Operation::change(on, dice.chance(0.75).then_some(target));
            return vec![Edit::Joint { state, operation }];
        }
        let learners = narrow.stateful().filter(|(_, agent)| !agent.is_fixed);
        let agent = dice.pick(&learners.map(|(id, _)| id).collect::<Vec<_>>());
        let states = narrow[agent].states.len();
        change(agent.index(), dice.below(states), on, dice.chance(0.7).then(|| dice.below(states)))
            .edits
    }

    fn advance_run(&mut self) {
        let action = &self.actions[self.dice.below(self.actions.len())];
        if self.total.position().is_none() {
            let start = self.total.plan().initial_states().last().unwrap();
            assert_eq!(
                (self.mended.start(start.clone()), self.total.start(start)),
                (Ok(()), Ok(()))
            );
        } else if self.dice.chance(0.1) {
            assert!(self.mended.stop() && self.total.stop());
        } else {
            assert_eq!(self.mended.act(action), self.total.act(action));
        }
    }

    /// Does one random thing to both engines, and returns the mending one's judgement, with the step
    /// unless it was an undo.
    pub fn advance(&mut self, is_joint: bool, is_live: bool) -> Option<(Option<Step>, Judgement)> {
        let count = self.dice.pick(&[1, 1, 1, 1, 2, 3]);
        let step = Step { edits: (0..count).flat_map(|_| self.edit(is_joint)).collect() };
        let both = [&mut self.mended, &mut self.total];
        let choice = self.dice.below(12);
        let [mended, total] = match choice {
            0 => both.map(|engine| engine.undo().unwrap()),
            1 => both.map(|engine| engine.try_step(&step).ok()),
            2..6 if is_live => {
                self.advance_run();
                return None;
            }
            _ => both.map(|engine| engine.learn(&step).ok()),
        };
        assert_eq!(mended.as_ref().map(is_admitted), total.as_ref().map(is_admitted));
        assert_eq!(verdicts(&self.mended), verdicts(&self.total));
        let agrees = |at| self.mended.live_verdict(at) == self.total.live_verdict(at);
        assert!((0..self.total.properties().len()).all(agrees));
        self.audit();
        Some(((choice != 0).then_some(step), mended?))
    }

    /// Verifies the plan with one more step in it, whatever that breaks.
    pub fn force_a_step(&mut self) {
        let (mut plan, properties) = (self.total.plan().clone(), self.total.properties().to_vec());
        if learn::apply(&mut plan, &Step { edits: self.edit(false) }).is_ok() {
            self.total = Engine::verify(plan, properties, Mode::Total, Budget::unlimited());
        }
    }

    /// Interrupts every other step somewhere, and counts those that did not end first.
    pub fn stop_steps(&mut self, rounds: usize, is_live: bool) -> usize {
        let round = |_| {
            let step = Step { edits: self.edit(false) };
            self.mended.budget.max_work = Some(self.dice.below(60));
            let is_stopped = self.mended.try_step(&step).is_err();
            self.mended.budget.max_work = None;
            self.audit();
            self.advance(false, is_live);
            usize::from(is_stopped)
        };
        (0..rounds).map(round).sum()
    }

    fn audit(&self) {
        let engine = &self.mended;
        engine.checker.audit(&engine.plan, &self.actions);
        let live = engine.run.iter().filter_map(|run| run.checker.as_ref());
        live.for_each(|checker| checker.audit(&engine.plan, &self.actions));
    }
}

/// `ASIMOVIAN_PROOF_SEEDS` asks for a longer run.
pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("ASIMOVIAN_PROOF_SEEDS").map_or(usual, |count| count.parse().unwrap())
}
