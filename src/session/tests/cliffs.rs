//! Plans whose right answer is cheap, though a plain search of them never ends. Each must get that
//! answer within a count of work.

use super::*;
use crate::check::engine::{EngineKind, Method, Mode};

/// A plain search of any of these plans takes over a hundred times more.
const WORK: usize = 1 << 23;

fn verify_within(text: &str, budget: &Budget) -> Session {
    let document = Document::read(Source::new("cliff.plan", text)).unwrap();
    let strategy = Strategy { mode: Mode::Incremental, engine: EngineKind::Explicit };
    Session::verify(document, strategy, budget.clone())
}

fn allowing(work: usize) -> Budget {
    let mut budget = Budget::unlimited();
    budget.max_work = Some(work);
    budget
}

fn verify(text: &str) -> Session {
    verify_within(text, &allowing(WORK))
}

fn take(session: &mut Session, step: &str) -> Result<Judgement, StepError> {
    let (written, _) = session.read_step(Source::new("step", step)).unwrap();
    session.judge(&written)
}

fn is_admitted(session: &mut Session, step: &str) -> bool {
    matches!(take(session, step).unwrap().outcome, Outcome::Admitted)
}

/// Agents that may each flip at a step where `when` holds, which so opens 2^30 joint states.
fn bits(when: &str) -> String {
    format!(
        "agent B[i in 0..<30] {{ actions keep, flip;
            initial state OFF {{ on flip & {when} goto ON; else goto OFF; }}
            state ON {{ on flip & {when} goto OFF; else goto ON; }} }}"
    )
}

const GATE: &str = "agent Gate { actions calm, wild, boom;
    initial state HOME { allow calm; else goto HOME; }
    state ONE { allow wild; else goto TWO; }
    state TWO { allow boom; else goto HOME; } }
    property Safe: never Gate.boom;";

#[test]
fn what_an_unreachable_edit_opens_is_not_explored() {
    let gate = "agent Gate { actions calm, leave, wild, boom;
        initial state HOME { allow calm, leave; on leave goto OLD; else goto HOME; }
        state OLD { allow calm; else goto HOME; } }
        property Safe: never Gate.boom;";
    let mut session = verify(&format!("{gate} {}", bits("Gate.wild")));
    assert!(is_admitted(&mut session, "Gate: delete HOME -> OLD;"));
    assert!(is_admitted(&mut session, "Gate: add OLD -> OLD on wild;"));
    assert_eq!(session.engine().count_states(), Ok(Some(1)));
}

#[test]
fn a_violation_near_an_edit_is_found_before_all_that_it_opens() {
    let mut session = verify(&format!("{GATE} {}", bits("Gate.wild")));
    assert!(!is_admitted(&mut session, "Gate: add HOME -> ONE on wild;"));
}

#[test]
fn the_edit_may_be_far_from_the_start_and_the_way_on_narrow() {
    let gate = "agent Gate { actions wild, key[k in 0..<4];
        var walked: 0..600 = 0; var turns: 0..5 = 0;
        initial state WALK { on key[0] & walked < 600 do walked := walked + 1; else block; }
        state LOCK { on key[(turns * 3 + 1) % 4] & turns < 5 do turns := turns + 1; else do turns := 0; } }
        property Shut: never Gate.turns == 5;";
    let mut session = verify(&format!("{gate} {}", bits("Gate is LOCK")));
    assert!(!is_admitted(&mut session, "Gate: add WALK -> LOCK on wild & walked == 600;"));
}

#[test]
fn a_step_that_duplicates_a_token_is_refused() {
    let mut session = verify(
        "agent A[i in 0..<80] { actions wait, work, pass; var has: bool = i == 0;
            initial state ON {
                on has & work goto ON;
                on has & pass | !has & wait do has := A[(i + 79) % 80].pass;
                else block; } }
        property Exclusive: never (A[0].work & A[1].work);",
    );
    assert!(!is_admitted(&mut session, "A[40]: change ON on has & pass do has := true;"));
}

#[test]
fn a_short_lasso_does_not_wait_for_the_reach() {
    let desk = "agent Desk { actions ask, answer; initial state ON { else goto ON; } }
        property Answered: Desk.ask ~> Desk.answer; property Runs: possibly true;";
    let session = verify(&format!("{desk} {}", bits("true")));
    let engine = session.engine();
    assert_eq!(engine.stopped(), None);
    assert_eq!([0, 1].map(|it| engine.verdict(it)), [Verdict::Violated, Verdict::Holds]);
    assert!(engine.sanity_checks(&[]).unwrap().is_none());
}

#[test]
fn what_was_found_before_a_stop_is_kept() {
    let gate = GATE.replace("allow calm; else goto HOME", "allow wild; else goto ONE");
    let text = format!("{gate} property Calm: never Gate.calm; {}", bits("true"));
    let session = verify_within(&text, &allowing(1 << 21));
    let engine = session.engine();
    assert_eq!(engine.stopped(), Some(Stop::Interrupted));
    assert_eq!([0, 1].map(|it| engine.verdict(it)), [Verdict::Violated, Verdict::Unknown]);
    assert!(!engine.is_shortest(0));
}

#[test]
fn a_veto_costs_the_same_wherever_its_agent_is_declared() {
    let session = verify_within(&format!("{} {GATE}", bits("Gate.wild")), &allowing(1 << 16));
    assert_eq!(session.engine().verdict(0), Verdict::Holds);
}

#[test]
fn pairs_that_are_far_apart_need_no_diagram() {
    let text = "agent A[i in 0..<40] { actions a, b; initial state S { allow a; else goto S; } }
        property Safe: never any(i in 0..<20: A[i].b & A[i + 20].b);";
    assert_eq!(verify(text).engine().verdict(0), Verdict::Holds);
}

/// Two agents that each go round `length` states, by one or by `leap`. No variable is used.
fn dials(length: usize, leap: usize) -> String {
    let state = |at| {
        let (next, far) = ((at + 1) % length, (at * leap + 2) % length);
        format!("state s{at} {{ on step goto s{next}; on leap goto s{far}; else block; }}")
    };
    let states: String = (0..length).map(state).collect();
    ["X", "Y"]
        .map(|it| format!("agent {it} {{ actions step, leap, boom; initial {states} }}"))
        .concat()
}

#[test]
fn actions_that_nothing_reads_cost_nothing() {
    let text = format!("{} property Safe: never X.boom;", dials(40, 7));
    let least = |text: &str| {
        (8..24).find(|it| verify_within(text, &allowing(1 << it)).engine().stopped().is_none())
    };
    let watched = format!("{text} agent E[i in 0..<5] {{ actions w, x, y, z; }}");
    assert_eq!(least(&watched), least(&text));

    let mut session = verify(&watched);
    let first_read = take(&mut session, "X: change s3 on step & E[2].x goto s9;").unwrap();
    assert_eq!(first_read.methods[..], [Some(Method::Incremental)]);
    let Outcome::Refused { counterexample: Some(trace), .. } =
        take(&mut session, "X: add s3 -> s3 on boom & E[4].z;").unwrap().outcome
    else {
        panic!("`boom` is forbidden");
    };
    assert_eq!(trace.prefix.last().unwrap().action.as_ref().unwrap().0[6].0, 3);
}

#[test]
fn a_witness_follows_a_live_run_without_a_new_search() {
    let text =
        format!("{} property Meets: possibly eventually (X is s5 & Y is s77);", dials(101, 7));
    let mut session = verify(&text);
    session.start(None).unwrap();
    let mut visits = Vec::new();
    for turn in 0..60_u32 {
        let action = [turn % 3 / 2, turn % 2].map(crate::model::ActionId).into_iter().collect();
        session.act(&action).unwrap();
        visits.push(take(&mut session, "refuse X: add s0 -> s0 on boom;").unwrap().visited);
    }
    let later: u64 = visits[20..].iter().sum();
    assert!(later / 40 < visits[0] / 10, "{visits:?}");
}

#[test]
fn steps_that_are_refused_or_stopped_leave_no_memory_behind() {
    let budget = allowing(WORK);
    let mut session = verify_within(&format!("{GATE} {}", bits("Gate.wild")), &budget);
    let opens = "Gate: add HOME -> ONE on wild;";
    assert!(!is_admitted(&mut session, opens));
    assert!(budget.memory_in_use() < 1 << 18, "{}", budget.memory_in_use());

    session.set_budget(budget.clone().with_max_memory(1 << 20));
    for _ in 0..3 {
        assert!(!matches!(
            take(&mut session, opens),
            Ok(Judgement { outcome: Outcome::Admitted, .. })
        ));
        assert!(budget.memory_in_use() < 1 << 18, "{}", budget.memory_in_use());
        assert!(is_admitted(&mut session, "Gate: change HOME on calm goto HOME;"));
    }
}

#[test]
fn a_step_visits_only_the_states_that_its_guard_allows() {
    let mut session = verify(
        "agent Walker { actions east, south; var x: 0..<60 = 0; var y: 0..<60 = 0;
            initial state ON { on east do x := (x + 1) % 60; on south do y := (y + 1) % 60; } }
        property Moves: never deadlock;",
    );
    let wall =
        take(&mut session, "Walker: change ON on east & x in 30..33 & y == 7 block;").unwrap();
    assert_eq!((matches!(wall.outcome, Outcome::Admitted), wall.visited), (true, 4));
    let trap = "{ Walker: change ON on south & x == 1 & y == 1 block;
        Walker: change ON on south & 60 * y + x == 452 block; }";
    assert!(!is_admitted(&mut session, trap));
}
