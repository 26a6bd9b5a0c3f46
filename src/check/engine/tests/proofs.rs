//! Long random sequences of steps on plans of hundreds of states, with the proofs audited.

use super::*;
use crate::model::random::{Dice, blank_agent, only};
use crate::model::{ActionId, Automaton, JointAction, StateId, Transition};

fn automaton(dice: &mut Dice, plan: &Plan) -> Automaton {
    let count = 2 + dice.below(3);
    let transition = |dice: &mut Dice| Transition {
        on: dice.condition(plan, 2, 0.15),
        target: dice.below(count).into(),
        accepting: dice.chance(0.4),
    };
    let mut transitions: Vec<Vec<_>> =
        (0..count).map(|_| (0..2).map(|_| transition(dice)).collect()).collect();
    if dice.chance(0.6) {
        transitions[0].push(Transition {
            on: Condition::TRUE,
            target: StateId(0),
            accepting: false,
        });
    }
    Automaton { initial: vec![StateId(0)], transitions }
}

fn claim(dice: &mut Dice, plan: &Plan) -> Claim {
    let (trigger, response) = (dice.condition(plan, 2, 0.3), dice.condition(plan, 2, 0.1));
    match dice.below(8) {
        0 => Claim::Invariance { forbidden: trigger.and(&dice.condition(plan, 2, 0.8)).unwrap() },
        1 => Claim::NeverDeadlock,
        2 => Claim::FirstResponse { trigger, response },
        3 | 4 => Claim::Response { trigger, response },
        _ => Claim::Forbids(automaton(dice, plan)),
    }
}

/// Mostly claims that hold, since they have proofs to mend.
fn claims(dice: &mut Dice, plan: &Plan) -> Vec<Claim> {
    let mut claims: Vec<_> = (0..16).map(|_| claim(dice, plan)).collect();
    let mut verdicts = verdicts(&verify(plan, claims.clone(), Mode::Total)).into_iter();
    claims.retain(|_| verdicts.next() == Some(Verdict::Holds) || dice.chance(0.15));
    claims.truncate(1 + dice.below(4));
    claims
}

struct Trial {
    dice: Dice,
    /// The plan as it was made, without the environment that may force the symbolic product.
    narrow: Plan,
    actions: Vec<JointAction>,
    mended: Engine,
    total: Engine,
}

impl Trial {
    fn new(seed: u64) -> Self {
        let mut dice = Dice::new(seed);
        let shapes: [(&[_], _); 4] = [
            (&[(40, 4)], 0.35),
            (&[(9, 2), (11, 2)], 0.65),
            (&[(5, 2), (0, 2), (4, 1), (6, 1)], 0.7),
            (&[(14, 3), (3, 1)], 0.7),
        ];
        let (shape, density) = dice.pick(&shapes);
        let narrow = dice.plan(shape, density);
        let claims = claims(&mut dice, &narrow);
        let mut plan = narrow.clone();
        plan.agents.push(blank_agent(0, if seed.is_multiple_of(2) { 1 } else { 1025 }));
        let widen = |action: JointAction| action.0.iter().copied().chain([ActionId(0)]).collect();
        let actions = narrow.joint_actions().map(widen).collect();
        let (mended, total) =
            (verify(&plan, claims.clone(), Mode::Incremental), verify(&plan, claims, Mode::Total));
        Self { dice, narrow, actions, mended, total }
    }

    fn edit(&mut self, is_joint: bool) -> Vec<Edit> {
        let Self { dice, narrow, total, .. } = self;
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
        let agent = dice.pick(&narrow.stateful().map(|(id, _)| id).collect::<Vec<_>>());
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

    /// Does one random thing to both engines, and returns the mending one's judgement.
    fn advance(&mut self, is_joint: bool, is_live: bool) -> Option<Judgement> {
        let count = self.dice.pick(&[1, 1, 1, 1, 2, 3]);
        let step = Step { edits: (0..count).flat_map(|_| self.edit(is_joint)).collect() };
        let both = [&mut self.mended, &mut self.total];
        let [mended, total] = match self.dice.below(12) {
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
        self.audit();
        mended
    }

    fn audit(&self) {
        let engine = &self.mended;
        engine.checker.audit(&engine.plan, &self.actions);
        engine.run.iter().for_each(|run| run.checker.audit(&engine.plan, &self.actions));
    }
}

/// `ASIMOVIAN_PROOF_SEEDS` asks for a longer run.
fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("ASIMOVIAN_PROOF_SEEDS").map_or(usual, |count| count.parse().unwrap())
}

#[test]
fn mended_proofs_are_proofs_and_give_the_outcomes_of_fresh_ones() {
    let (mut refused, mut mended) = (0, 0);
    for seed in seeds(36) {
        println!("seed {seed}");
        let mut trial = Trial::new(seed);
        for round in 0..120 {
            let Some(judgement) = trial.advance(seed % 5 == 0 && round > 40, seed % 3 == 0) else {
                continue;
            };
            refused += usize::from(!is_admitted(&judgement));
            mended += usize::from(
                is_admitted(&judgement) && judgement.methods.contains(&Some(Method::Incremental)),
            );
        }
        assert_eq!(trial.mended.count_states(), trial.total.count_states());
    }
    assert!(refused > 200 && mended > 1000, "{refused} refused, {mended} mended");
}

#[test]
fn a_step_that_is_stopped_leaves_the_proofs_as_they_were() {
    let mut stops = 0;
    for seed in seeds(16) {
        let mut trial = Trial::new(seed);
        for _ in 0..40 {
            let step = Step { edits: trial.edit(false) };
            trial.mended.budget.fuse = Some(trial.dice.below(60));
            stops += usize::from(trial.mended.try_step(&step).is_err());
            trial.mended.budget.fuse = None;
            trial.audit();
            trial.advance(false, seed % 3 == 0);
        }
    }
    assert!(stops > 50, "only {stops} steps were stopped");
}
