//! Repairs of random plans, held against brute force.

use std::collections::BTreeSet;

use super::*;
use crate::budget::Budget;
use crate::check::engine::{Mode, Outcome};
use crate::lang::source::Source;
use crate::model::learn::apply;
use crate::model::random::Dice;
use crate::model::{
    ActionId, AgentId, Condition, Edit, JointAction, JointState, Operation, Plan, StateId,
};
use crate::session::{Document, Session};

/// The text's final plan, and whether all its steps were admitted.
fn load(text: &str) -> (Session, bool) {
    let document = Document::read(Source::new("test.plan", text));
    let document = document.unwrap_or_else(|invalid| panic!("{text}\n{:?}", invalid.diagnostics));
    let (mut session, mut admitted) =
        (Session::verify(document, Mode::Incremental, Budget::unlimited()), true);
    session
        .judge_file(|_, _, judgement| admitted &= matches!(judgement.outcome, Outcome::Admitted))
        .unwrap();
    (session, admitted)
}

/// An environment `E` and complete agents `A0`…, each with actions `a` and `b` and states `S0`….
fn random_agents(dice: &mut Dice, agents: usize, states: usize) -> String {
    let mut text = String::from("agent E { actions a, b; }\n");
    for agent in 0..agents {
        text += &format!("agent A{agent} {{ actions a, b;\n");
        for state in 0..states {
            let (allow, initial) =
                (dice.pick(&["a", "b", "a, b", "a, b"]), if state == 0 { "initial" } else { "" });
            let (guard, first, second) =
                (random_steps(dice, agents), dice.below(states), dice.below(states));
            text += &format!(
                "{initial} state S{state} {{ allow {allow}; on {guard} goto S{first}; else goto S{second}; }}\n"
            );
        }
        text += "}\n";
    }
    text
}

fn random_steps(dice: &mut Dice, agents: usize) -> String {
    let own = format!("A{}.{}", dice.below(agents), dice.pick(&["a", "b"]));
    format!("({own} {})", dice.pick(&["", "& E.a", "| E.b"]))
}

fn random_invariance(dice: &mut Dice, agents: usize, states: usize) -> String {
    format!(
        "never (A{} is S{} & {})",
        dice.below(agents),
        dice.below(states),
        random_steps(dice, agents)
    )
}

fn random_property(dice: &mut Dice, name: &str, agents: usize, states: usize) -> String {
    let (p, q) = (random_steps(dice, agents), random_steps(dice, agents));
    let claim = match dice.below(7) {
        0 => format!("{p} ~> {q}"),
        1 => format!("first {p} ~> {q}"),
        2 => format!("always ({p} -> next {q})"),
        3 => format!("possibly always eventually (A0 is S{} & {p})", dice.below(states)),
        _ => random_invariance(dice, agents, states),
    };
    format!("property {name}: {claim};\n")
}

fn holds(session: &Session, plan: &Plan) -> bool {
    let properties = session.engine().properties();
    let engine = Engine::verify(plan.clone(), properties, Mode::Total, Budget::unlimited());
    (0..properties.len()).all(|property| engine.verdict(property) == Verdict::Holds)
}

fn reachable_steps(plan: &Plan) -> BTreeSet<(JointState, JointAction)> {
    let (mut pending, mut steps) = (Vec::from_iter(plan.initial_states()), BTreeSet::new());
    while let Some(state) = pending.pop() {
        for action in plan.joint_actions() {
            let next = plan.next(&state, &action);
            pending.extend(next.filter(|_| steps.insert((state.clone(), action))));
        }
    }
    steps
}

/// Whether in each reachable state each agent has some actions, and they go with all the others'.
fn is_complete(plan: &Plan) -> bool {
    let steps = reachable_steps(plan);
    let targets = steps.iter().filter_map(|(state, action)| plan.next(state, action));
    targets.chain(plan.initial_states()).all(|state| {
        let enabled: Vec<_> =
            steps.iter().filter(|step| step.0 == state).map(|step| &step.1).collect();
        let choices =
            |agent| enabled.iter().map(|action| action[agent]).collect::<BTreeSet<_>>().len();
        let combinations: usize = plan.iter().map(|(agent, _)| choices(agent)).product();
        choices(AgentId(0)) == 2 && enabled.len() == combinations
    })
}

fn rows(plan: &Plan) -> Vec<(AgentId, StateId)> {
    plan.stateful()
        .flat_map(|(id, agent)| agent.states.ids().map(move |state| (id, state)))
        .collect()
}

fn after(
    plan: &Plan,
    (agent, state): (AgentId, StateId),
    operation: Operation<StateId>,
) -> Option<Plan> {
    let mut plan = plan.clone();
    apply(&mut plan, &Edit::Agent { agent, state, operation }.into()).ok().map(|_| plan)
}

fn without_one_action(plan: &Plan, row: (AgentId, StateId)) -> impl Iterator<Item = Plan> {
    let delete = move |action| {
        after(plan, row, Operation::DeleteAction { agent: row.0, action: ActionId(action) })
    };
    (0..2).filter_map(delete)
}

/// Every plan that one `move` of a whole edge or one `delete action` makes.
fn one_edit_away(plan: &Plan) -> Vec<Plan> {
    let mut plans = Vec::new();
    for row in rows(plan) {
        plans.extend(without_one_action(plan, row));
        for from in plan[row.0].states.ids() {
            let moved = |to| after(plan, row, Operation::Move { from, to, on: Condition::TRUE });
            plans.extend(plan[row.0].states.ids().filter_map(moved));
        }
    }
    plans
}

fn text_of(proposals: &[Proposal]) -> String {
    proposals.iter().map(|proposal| &*proposal.text).collect()
}

/// The plan after `proposals` are appended to `text`, which must pass `check` and not cheat.
fn appended(text: &str, proposals: &[Proposal]) -> Plan {
    let text = format!("{text}{}", text_of(proposals));
    let (session, admitted) = load(&text);
    assert!(admitted && holds(&session, session.plan()) && is_complete(session.plan()), "{text}");
    session.plan().clone()
}

fn repair_text(text: &str, editable: &Editable) -> Result<Vec<Proposal>, RepairError> {
    let (session, _) = load(text);
    repair(session.engine(), &session.lowered().map, editable)
}

#[test]
fn where_one_plain_edit_would_do_one_is_found_that_removes_no_more() {
    let mut repaired = 0;
    for seed in 0..100 {
        let dice = &mut Dice::new(seed);
        let text = random_agents(dice, 2, 3)
            + &random_property(dice, "P", 2, 3)
            + &random_property(dice, "Q", 2, 3);
        let (session, _) = load(&text);
        let before = reachable_steps(session.plan());
        let removed = |plan: &Plan| before.difference(&reachable_steps(plan)).count();
        let plans = one_edit_away(session.plan());
        let least = plans
            .iter()
            .filter(|plan| holds(&session, plan) && is_complete(plan))
            .map(removed)
            .min();
        if holds(&session, session.plan()) {
            assert!(repair_text(&text, &Editable::default()).unwrap().is_empty());
        } else if let Some(least) = least {
            let proposals = repair_text(&text, &Editable::default()).unwrap();
            let edits: Vec<_> =
                proposals.iter().flat_map(|proposal| &proposal.step.edits).collect();
            let gives_up = |edit: &&Edit| {
                matches!(edit, Edit::Agent { operation: Operation::DeleteAction { .. }, .. })
            };
            let lost = removed(&appended(&text, &proposals));
            let is_gentler_restriction = edits.iter().all(gives_up) && lost < least;
            assert!(
                (edits.len() == 1 && lost <= least) || is_gentler_restriction,
                "{text}{}",
                text_of(&proposals)
            );
            repaired += 1;
        }
    }
    assert!(repaired >= 20, "{repaired}");
}

#[test]
fn only_the_agents_that_are_named_are_edited_in_their_tables_or_the_product() {
    let mut repaired = [0, 0];
    for seed in 0..80 {
        let (dice, joint) = (&mut Dice::new(seed), seed % 2 == 0);
        let text = random_agents(dice, 2, 2)
            + &format!("property P: {};\n", random_invariance(dice, 2, 2));
        let (editable, (session, _)) = (Editable { agents: vec![AgentId(2)], joint }, load(&text));
        if restrict(session.engine(), &session.lowered().map, &editable).is_err() {
            continue;
        }
        let proposals = repair_text(&text, &editable).unwrap();
        let (before, plan) = (session.plan().clone(), appended(&text, &proposals));
        assert!(plan.overlay.is_empty() || joint);
        assert!(plan[AgentId(2)].rows == before[AgentId(2)].rows || !joint);
        for (state, action) in reachable_steps(&plan) {
            let other = |plan: &Plan| plan.next(&state, &action).map(|next| next[AgentId(1)]);
            assert_eq!(other(&plan), other(&before));
        }
        repaired[usize::from(joint)] += usize::from(!proposals.is_empty());
    }
    assert!(repaired.iter().all(|&count| count >= 2), "{repaired:?}");
}

#[test]
fn a_restriction_is_most_permissive_and_none_is_denied_that_exists() {
    let (mut found, mut denied) = (0, 0);
    for seed in 0..160 {
        let (dice, (agents, states)) = (&mut Dice::new(seed), [(1, 4), (2, 2)][seed as usize % 2]);
        let mut text = random_agents(dice, agents, states);
        for name in ["P", "Q"] {
            text += &format!("property {name}: {};\n", random_invariance(dice, agents, states));
        }
        let (session, _) = load(&text);
        let mut plans = vec![session.plan().clone()];
        for row in rows(session.plan()) {
            plans.extend(
                plans.iter().flat_map(|plan| without_one_action(plan, row)).collect::<Vec<_>>(),
            );
        }
        plans.retain(|plan| is_complete(plan) && holds(&session, plan));
        match restrict(session.engine(), &session.lowered().map, &Editable::default()) {
            Ok(proposals) => {
                let kept = reachable_steps(&appended(&text, &proposals));
                for other in plans.iter().map(reachable_steps) {
                    // One agent has one greatest restriction; of several agents' none is greater.
                    assert!(
                        other.is_subset(&kept) || (agents > 1 && !kept.is_subset(&other)),
                        "{text}"
                    );
                }
                found += usize::from(!proposals.is_empty());
            }
            Err(RepairError::NotFound(failure)) => {
                assert!(plans.is_empty(), "{text}");
                assert!(failure.is_unavoidable || agents > 1, "{text}");
                let (trace, property) =
                    (failure.fault.trace.unwrap(), failure.fault.property.unwrap());
                assert!(
                    trace.replays(session.plan())
                        && session.plan().is_initial(&trace.prefix[0].state)
                );
                let crate::model::Claim::Invariance { forbidden } =
                    &session.engine().properties()[property].claim
                else {
                    unreachable!()
                };
                let last = trace.prefix.last().unwrap();
                assert!(forbidden.holds(&last.state, last.action.as_ref().unwrap()), "{text}");
                denied += 1;
            }
            Err(error) => panic!("{error}"),
        }
    }
    assert!(found >= 25 && denied >= 25, "{found} {denied}");
}

#[test]
fn both_ways_out_are_admitted_and_keep_what_they_can_of_the_step() {
    let (mut variants, mut repairs) = (0, 0);
    for seed in 0..1500 {
        let dice = &mut Dice::new(seed);
        let text = random_agents(dice, 2, 3) + &random_property(dice, "P", 2, 3);
        let step = format!(
            "learn A0: move S{} -> S{} to S{};",
            dice.below(3),
            dice.below(3),
            dice.below(3)
        );
        let (session, admitted) = load(&(text.clone() + &step));
        let (before, step) = (session.plan(), &session.lowered().steps[0].step);
        let mut wanted = before.clone();
        if admitted || !holds(&session, before) || apply(&mut wanted, step).is_err() {
            continue;
        }
        let ways =
            ways_out(session.engine(), &session.lowered().map, step, &Editable::default()).unwrap();
        let Edit::Agent { agent, state, .. } = step.edits[0] else { unreachable!() };
        let entries = |plan: &Plan| {
            Vec::from_iter(
                plan.joint_actions()
                    .map(|action| plan[agent].rows[state.index()].as_table().unwrap().get(&action)),
            )
        };
        let (old, new) = (entries(before), entries(&wanted));
        if let Some(variant) = ways.variant {
            let varied = entries(&appended(&text, &[variant]));
            assert!(
                varied != old
                    && (0..old.len()).all(|at| old[at] != new[at] || varied[at] == old[at])
            );
            variants += 1;
        }
        if let Some(repaired) = ways.repaired {
            assert_eq!(repaired.step.edits[0], step.edits[0]);
            let kept = entries(&appended(&text, &[repaired]));
            assert!((0..old.len()).all(|at| old[at] == new[at] || kept[at] == new[at]));
            repairs += 1;
        }
        if variants.min(repairs) == 4 {
            return;
        }
    }
    panic!("only {variants} variants and {repairs} repairs");
}

#[test]
fn the_nearest_variant_leaves_out_just_the_unsafe_entries() {
    let text = "agent E { actions x, y, z, w; }
        agent A { actions go; initial state S { else goto S; } state T { else goto S; } }
        property P: always (E.x | E.y -> next A is S);
        learn A: move S -> S to T;";
    let (session, _) = load(text);
    let step = &session.lowered().steps[0].step;
    let ways =
        ways_out(session.engine(), &session.lowered().map, step, &Editable::default()).unwrap();
    let on = Condition::does(AgentId(0), 4, [ActionId(2), ActionId(3)]);
    let operation = Operation::Move { from: StateId(0), to: StateId(1), on };
    assert_eq!(
        ways.variant.unwrap().step,
        Edit::Agent { agent: AgentId(1), state: StateId(0), operation }.into()
    );
    assert!(ways.repaired.is_none());
}

#[test]
fn a_dead_end_is_no_way_to_keep_a_promise() {
    let text = "agent A { actions ask, wait, answer;
            initial state S { allow ask; else goto T; }
            state T { allow wait; else goto T; }
            state END { else block; } }
        property P: ask ~> answer;";
    assert!(matches!(repair_text(text, &Editable::default()), Err(RepairError::NotFound(_))));
    let with_old_dead_end =
        text.replace("allow ask; else", "allow ask, wait; on wait goto END; else");
    let proposals = repair_text(&with_old_dead_end, &Editable::default()).unwrap();
    let (session, _) = load(&(with_old_dead_end + &text_of(&proposals)));
    assert!(
        session.engine().sanity_checks(&[]).unwrap().unwrap().has_infinite_run,
        "{}",
        text_of(&proposals)
    );
}

#[test]
fn an_agent_that_reacts_may_drop_one_answer_to_an_input_but_not_the_last() {
    let text = |rules: &str| {
        format!(
            "agent E {{ actions i, j; }}
            agent M {{ actions x, y; initial state S {{ on {rules} goto S; else block; }} }}
            property P: never (E.i & M.x);"
        )
    };
    let proposals = repair_text(&text("E.i | x"), &Editable::default()).unwrap();
    assert!(
        text_of(&proposals).ends_with("learn M: change S on E.i & x block;\n"),
        "{}",
        text_of(&proposals)
    );
    let Err(RepairError::NotFound(failure)) = repair_text(&text("E.i <-> x"), &Editable::default())
    else {
        panic!("the input was blocked");
    };
    assert!(failure.is_unavoidable);
}

#[test]
fn edits_that_would_be_refused_alone_make_one_block() {
    // Leaving `BAD` out must keep `Q`, which takes a way into `T` that `P` at first forbids.
    let text = "agent A { actions a, bad;
            initial state S { allow a; else goto BAD; }
            state BAD { allow bad; else goto T; }
            state T { allow a; else goto BAD; } }
        property P: never bad;
        property Q: possibly always eventually A is T;
        property R: possibly always eventually A is S;";
    let proposals = repair_text(text, &Editable::default()).unwrap();
    let (session, admitted) = load(&format!("{text}{}", text_of(&proposals)));
    assert!(admitted && holds(&session, session.plan()));
    assert_eq!(proposals.iter().map(|proposal| proposal.step.edits.len()).sum::<usize>(), 2);

    let (session, _) = load(text);
    let patch = |state, from, to| judge::Patch {
        edit: Edit::Agent {
            agent: AgentId(0),
            state: StateId(state),
            operation: Operation::Move {
                from: StateId(from),
                to: StateId(to),
                on: Condition::TRUE,
            },
        },
        prevents: error::Fault { property: None, trace: None }.into(),
    };
    let detour = proposal::in_order(
        &Judge::of_repairs(session.engine()).unwrap(),
        &[patch(0, 1, 0), patch(2, 1, 0), patch(0, 0, 2)],
    )
    .unwrap();
    assert_eq!(detour.iter().map(|proposal| proposal.step.edits.len()).collect::<Vec<_>>(), [3]);
}
