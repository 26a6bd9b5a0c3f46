//! What a step costs, counted in joint states visited.

use super::*;
use crate::model::random::{Dice, blank_agent};
use crate::model::{ActionId, AgentId, Assumption, Fairness, Row, StateId, Table};

const STEP: ActionId = ActionId(0);
const REST: ActionId = ActionId(1);
const BOOM: ActionId = ActionId(2);

/// Agents that each go round their first `length` states when they `STEP`, and stay when they
/// `REST`. One more state, which nothing leads to, leads to the first.
fn clocks(lengths: &[usize]) -> Plan {
    let mut plan = Plan::new(lengths.iter().map(|&length| blank_agent(length + 1, 3)).collect());
    for (agent, &length) in lengths.iter().enumerate() {
        let [step, rest] = [STEP, REST].map(|action| plan.does(agent.into(), action));
        for state in 0..=length {
            let row = Table::EMPTY
                .rewrite(&step, |_| Some(((state + 1).min(length) % length).into()))
                .unwrap();
            plan.agents[agent].rows[state] =
                row.rewrite(&rest, |_| Some(state.into())).unwrap().into();
        }
    }
    plan
}

fn never_boom(plan: &Plan) -> Claim {
    Claim::Invariance { forbidden: plan.does(AgentId(0), BOOM) }
}

/// Holds of [`clocks`]: the first agent cannot step for ever without coming home.
fn comes_home(plan: &Plan) -> Claim {
    let (step, home) = (plan.does(AgentId(0), STEP), plan.is_in(AgentId(0), StateId(0)));
    Claim::Response { response: home.or(&step.not()).unwrap(), trigger: step }
}

fn methods(judgement: &Judgement) -> Vec<Method> {
    judgement.methods.iter().flatten().copied().collect()
}

#[test]
fn an_a_priori_step_visits_no_state() {
    let plan = clocks(&[10, 20, 30]);
    let mut engine = verify(&plan, vec![never_boom(&plan), comes_home(&plan)], Mode::Incremental);
    let judgement = engine.learn(&change(1, 4, plan.does(AgentId(1), STEP), None)).unwrap();
    assert_eq!((methods(&judgement), judgement.visited), (vec![Method::APriori; 2], 0));
}

#[test]
fn a_safe_step_visits_its_slice_and_what_it_newly_reaches() {
    let plan = clocks(&[10, 20, 30]);
    let mut engine = verify(&plan, vec![never_boom(&plan)], Mode::Incremental);
    let step = plan.does(AgentId(1), STEP);
    let within_reach = engine.learn(&change(1, 4, step.clone(), Some(9))).unwrap();
    assert_eq!(
        (methods(&within_reach), within_reach.visited),
        (vec![Method::Incremental], 10 * 30)
    );
    let beyond_reach = engine.learn(&change(1, 9, step, Some(20))).unwrap();
    assert_eq!(beyond_reach.visited, 2 * 10 * 30);
}

#[test]
fn generalizing_one_plan_looks_at_one_state() {
    let plan = clocks(&[500]);
    let mut engine = verify(&plan, vec![comes_home(&plan)], Mode::Incremental);
    let judgement = engine.learn(&change(0, 7, plan.does(AgentId(0), BOOM), Some(8))).unwrap();
    assert_eq!((methods(&judgement), judgement.visited), (vec![Method::Local], 1));
}

#[test]
fn a_refusal_visits_far_fewer_states_than_there_are() {
    let plan = Dice::new(1).plan(&[(60, 2), (60, 2), (60, 2)], 1.0);
    let forbidden = plan.is_in(AgentId(0), StateId(7)).and(&plan.does(AgentId(0), STEP)).unwrap();
    let mut engine = verify(&plan, vec![Claim::Invariance { forbidden }], Mode::Incremental);
    let step = |target| change(0, 7, plan.does(AgentId(0), STEP), target);
    assert!(is_admitted(&engine.learn(&step(None)).unwrap()));
    assert_eq!(engine.verdict(0), Verdict::Holds);
    let refusal = engine.learn(&step(Some(3))).unwrap();
    assert!(!is_admitted(&refusal));
    assert!(
        refusal.visited < engine.count_states().unwrap().unwrap() as u64 / 20,
        "{}",
        refusal.visited
    );
}

#[test]
fn deep_ranks_are_mended_from_the_cheaper_end_and_without_recursion() {
    let plan = clocks(&[20_000]);
    let mut engine = verify(&plan, vec![comes_home(&plan)], Mode::Incremental);
    let step = plan.does(AgentId(0), STEP);
    let detour = engine.learn(&change(0, 19_999, step.clone(), Some(20_000))).unwrap();
    assert_eq!((is_admitted(&detour), methods(&detour)), (true, vec![Method::Incremental]));
    assert!(
        detour.visited < 10,
        "the edge's source has 20,000 ancestors, and its target no descendant"
    );
    let Outcome::Refused { counterexample: Some(trace), .. } =
        engine.learn(&change(0, 20_000, step, Some(5))).unwrap().outcome
    else {
        panic!("the agent never comes home");
    };
    assert_eq!((trace.prefix.len(), trace.cycle.len()), (5, 19_996));
    engine.checker.audit(&engine.plan, &plan.joint_actions().collect::<Vec<_>>());
}

#[test]
fn what_steps_cut_off_does_not_pile_up() {
    // The first agent's home leads to one of 400 dead ends at a time.
    let mut plan = clocks(&[401, 100]);
    plan.agents[0].rows[1..].fill(Row::EMPTY);
    let mut engine = verify(&plan, vec![never_boom(&plan)], Mode::Incremental);
    for target in 2..=400 {
        assert!(is_admitted(
            &engine.learn(&change(0, 0, plan.does(AgentId(0), STEP), Some(target))).unwrap()
        ));
        assert!(engine.checker.size() < 5000);
    }
    assert_eq!(engine.count_states(), Ok(Some(200)));
}

#[test]
fn a_stop_keeps_the_verdicts_already_reached() {
    let plan = clocks(&[200, 200, 200]);
    let claims = [Claim::Invariance { forbidden: plan.does(AgentId(0), REST) }, never_boom(&plan)];
    let budget = Budget::unlimited().with_max_memory(200_000);
    let properties = claims.map(|claim| property(claim, &plan));
    let strategy = Strategy { mode: Mode::Incremental, engine: EngineKind::Explicit };
    let mut engine = Engine::verify(plan, properties, strategy, budget);
    assert_eq!(
        (engine.stopped(), verdicts(&engine)),
        (Some(Stop::Memory), vec![Verdict::Violated, Verdict::Unknown])
    );
    assert_eq!(engine.learn(&Step::default()).err(), Some(StepError::Stopped(Stop::Memory)));
}

#[test]
fn properties_checked_together_get_the_evidence_that_each_gets_alone() {
    let mut dice = Dice::new(2);
    let plan = dice.plan(&[(20, 2), (20, 2), (20, 2)], 0.8);
    let mut claim = || Claim::Response {
        trigger: dice.condition(&plan, 2, 0.5),
        response: dice.condition(&plan, 3, 0.0),
    };
    let claims: Vec<_> = (0..8).map(|_| claim()).collect();
    let together = verify(&plan, claims.clone(), Mode::Incremental);
    assert!(
        together.count_states().unwrap().unwrap() > 2500,
        "too small to be shared among threads"
    );
    for (index, claim) in claims.into_iter().enumerate() {
        let alone = verify(&plan, vec![claim], Mode::Incremental);
        assert_eq!(
            (together.verdict(index), together.counterexample(index)),
            (alone.verdict(0), alone.counterexample(0))
        );
    }
}

/// The first agent steps home within `within` steps of stepping, unless it rests.
fn comes_home_within(plan: &Plan, within: u64) -> Claim {
    let Claim::Response { trigger, response } = comes_home(plan) else { unreachable!() };
    Claim::Deadline { trigger, response, within }
}

#[test]
fn a_bound_costs_nothing_and_is_exact() {
    let plan = clocks(&[50, 3]);
    let verify_within =
        |within| verify(&plan, vec![comes_home_within(&plan, within)], Mode::Incremental);
    assert_eq!(verify_within(48).counterexample(0).unwrap().prefix.len(), 1 + 49);
    for within in [49, 100_000, u64::MAX] {
        let mut engine = verify_within(within);
        let detour = engine.learn(&change(0, 49, plan.does(AgentId(0), STEP), Some(50))).unwrap();
        assert_eq!(
            (is_admitted(&detour), methods(&detour)),
            (within > 49, vec![Method::Incremental])
        );
        assert!(detour.visited < 1000, "{}", detour.visited);
    }
}

#[test]
fn a_deadline_that_is_running_counts_on_a_live_run() {
    let plan = clocks(&[6]);
    let (step, action) = (plan.does(AgentId(0), STEP), plan.joint_actions().next().unwrap());
    let mut engine = verify(&plan, vec![comes_home_within(&plan, 5)], Mode::Incremental);
    engine.start(plan.initial_states().next().unwrap()).unwrap();
    (0..5).for_each(|_| assert!(engine.act(&action).is_ok()));
    // A shortcut behind the run leaves room for a detour, but not to the run, which has not taken it.
    assert!(is_admitted(&engine.learn(&change(0, 1, step.clone(), Some(3))).unwrap()));
    assert!(is_admitted(&engine.learn(&change(0, 0, step.clone(), Some(2))).unwrap()));
    let detour = change(0, 5, step, Some(6));
    assert!(matches!(engine.learn(&detour).unwrap().outcome, Outcome::Refused { live: true, .. }));
    engine.act(&action).unwrap();
    assert!(is_admitted(&engine.learn(&detour).unwrap()));
}

#[test]
fn a_way_back_and_a_proof_under_fairness_are_mended_near_the_step() {
    let mut plan = clocks(&[2000]);
    let (step, home) = (plan.does(AgentId(0), STEP), plan.is_in(AgentId(0), StateId(0)));
    plan.fairness = [Assumption { name: "F".into(), form: Fairness::Weak(step.clone()) }].into();
    let returns = Claim::Response { trigger: Condition::TRUE, response: home.clone() };
    let mut engine =
        verify(&plan, vec![Claim::Recovery { goal: home }, returns], Mode::Incremental);
    let mut way_round = change(0, 1000, step.clone(), Some(2000));
    way_round.edits.extend(change(0, 2000, step.clone(), Some(1001)).edits);
    let detour = engine.learn(&way_round).unwrap();
    assert_eq!((is_admitted(&detour), methods(&detour)), (true, vec![Method::Incremental; 2]));
    assert!(detour.visited < 50, "{}", detour.visited);
    assert!(!is_admitted(&engine.learn(&change(0, 1500, step, Some(1000))).unwrap()));
}

#[test]
fn a_large_block_takes_in_a_new_state_without_being_divided() {
    // The first agent may rest for ever, while the second goes round.
    let mut plan = clocks(&[2, 3000]);
    let step = plan.does(AgentId(0), STEP);
    plan.fairness = [Assumption { name: "F".into(), form: Fairness::Weak(step) }].into();
    let returns =
        Claim::Response { trigger: Condition::TRUE, response: plan.is_in(AgentId(0), StateId(0)) };
    let mut engine = verify(&plan, vec![returns], Mode::Incremental);
    let detour = engine.learn(&change(1, 1500, plan.does(AgentId(1), BOOM), Some(3000))).unwrap();
    assert_eq!((is_admitted(&detour), methods(&detour)), (true, vec![Method::Incremental]));
    assert!(detour.visited < 100, "{}", detour.visited);
    engine.checker.audit(&engine.plan, &plan.joint_actions().collect::<Vec<_>>());
}

#[test]
fn a_live_run_has_no_proof_of_its_own_until_it_needs_one() {
    let plan = clocks(&[10]);
    let (step, action) = (plan.does(AgentId(0), STEP), plan.joint_actions().next().unwrap());
    let mut engine = verify(&plan, vec![never_boom(&plan)], Mode::Incremental);
    let is_shared = |engine: &Engine| engine.run.as_ref().unwrap().checker.is_none();
    engine.start(plan.initial_states().next().unwrap()).unwrap();
    (0..5).for_each(|_| assert!(engine.act(&action).is_ok()));
    // This cuts the run's state off from the initial one, but the proof still has it.
    assert!(is_admitted(&engine.learn(&change(0, 2, step, Some(0))).unwrap()));
    assert!(is_shared(&engine));
    let boom = engine.learn(&change(0, 7, plan.does(AgentId(0), BOOM), Some(7))).unwrap();
    assert!(matches!(boom.outcome, Outcome::Refused { live: true, .. }));
    assert_eq!((is_shared(&engine), methods(&boom)), (false, vec![Method::Incremental]));
}
