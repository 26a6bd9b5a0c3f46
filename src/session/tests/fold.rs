use super::*;
use crate::lang::print;
use crate::model::random::Dice;
use crate::model::{AgentId, Condition, Operation, Rule, StateId};

fn random_operation<State>(
    dice: &mut Dice,
    plan: &Plan,
    agent: AgentId,
    state: impl Fn(&mut Dice) -> State,
) -> Operation<State> {
    let on = if dice.chance(0.2) { Condition::TRUE } else { dice.condition(plan, 2, 0.0) };
    let action = dice.below(plan[agent].actions.len()).into();
    match dice.below(6) {
        0 => Operation::Clear { target: state(dice), on },
        1 => Operation::fill(on, state(dice)),
        2 => Operation::Move { from: state(dice), to: state(dice), on },
        3 => Operation::change(on, dice.chance(0.8).then(|| state(dice))),
        4 => Operation::DeleteAction { agent, action },
        _ => {
            let within = |guard: &Condition| guard.and(&plan.does(agent, action)).unwrap();
            let rules = vec![
                Rule::goto(within(&on), state(dice)),
                Rule::goto(within(&on.not()), state(dice)),
            ];
            Operation::AddAction { agent, action, rules }
        }
    }
}

fn random_edit(dice: &mut Dice, plan: &Plan, is_joint: bool) -> Edit {
    let agent = AgentId(dice.pick(&[0, 2]));
    let own = |dice: &mut Dice| StateId::from(dice.below(plan[agent].states.len()));
    if is_joint {
        let operation = random_operation(dice, plan, agent, |dice| dice.joint_state(plan));
        Edit::Joint { state: dice.joint_state(plan), operation }
    } else if dice.chance(0.05) {
        Edit::DeleteActionEverywhere { agent, action: dice.below(2).into() }
    } else {
        Edit::Agent { agent, state: own(dice), operation: random_operation(dice, plan, agent, own) }
    }
}

/// `text` with numbered comments and other layouts at random places between its words.
fn decorated(dice: &mut Dice, text: &str, comments: &mut usize) -> String {
    let gap = |word: &str| {
        *comments += 1;
        match dice.below(30) {
            0 => format!("{word} // c{comments}.\n"),
            1 => format!("{word} /* c{comments}. */ "),
            2..8 => format!("{word}\n\t"),
            _ => format!("{word} "),
        }
    };
    text.split_whitespace().map(gap).collect()
}

fn comments_of(text: &str) -> Vec<&str> {
    let mut comments: Vec<_> = text.split_whitespace().filter(|word| word.ends_with('.')).collect();
    comments.sort_unstable();
    comments
}

#[track_caller]
fn assert_same_plan(expected: &Plan, actual: &Plan, text: &str) {
    for (expected, actual) in expected.agents.iter().zip(&actual.agents) {
        assert_eq!(expected.rows, actual.rows, "{text}");
    }
    for state in expected.overlay.keys().chain(actual.overlay.keys()) {
        for action in expected.joint_actions() {
            assert_eq!(expected.next(state, &action), actual.next(state, &action), "{text}");
        }
    }
}

#[test]
fn the_folded_text_gives_the_same_plan_and_keeps_what_did_not_change() {
    let (mut folded_states, mut joint_steps) = (0, 0);
    for seed in 0..120 {
        let (dice, comments) = (&mut Dice::new(seed), &mut 0);
        let mut plan = dice.plan(&[(3, 3), (0, 2), (2, 2)], 0.6);
        (plan.agents[1].name, plan.agents[2].name) = ("B".into(), "C".into());
        let properties = "property P: A.a0 & B.a0 ~> C.a0; property Q: never deadlock;";
        let mut text = decorated(dice, &(print::agents(&plan).unwrap() + properties), comments);
        let first_joint = dice.below(24);
        let step_at = |dice: &mut Dice, turn: usize| {
            let turns = turn..turn + 1 + usize::from(dice.chance(0.2));
            Step {
                edits: turns.map(|turn| random_edit(dice, &plan, turn >= first_joint)).collect(),
            }
        };

        // The first steps are in the file, the next are typed or built, and some are undone.
        for turn in 0..8 {
            let step = step_at(dice, turn);
            text += &decorated(dice, &print::step(&plan, &step).unwrap(), comments);
        }
        let document = Document::read(Source::new("test.plan", &text)).unwrap();
        let mut session = Session::verify(document, Mode::Incremental, Budget::unlimited());
        session.judge_file(|_, _, _| {}).unwrap();
        for turn in 8..16 {
            let step = step_at(dice, turn);
            match dice.below(5) {
                0 => drop(session.undo().unwrap()),
                1 | 2 => drop(session.learn(&step).unwrap()),
                _ => {
                    let mut twin = session.clone();
                    twin.learn(&step).unwrap();
                    let typed = print::step(&plan, &step).unwrap();
                    learn(&mut session, &typed["learn".len()..]);
                    assert_same_plan(twin.plan(), session.plan(), &typed);
                }
            }
        }

        let folded = session.folded().unwrap().text;
        let reloaded = load(&folded);
        assert_same_plan(session.plan(), reloaded.plan(), &folded);
        assert!(reloaded.kept().all(|kept| kept.step.edits.iter().any(is_joint)), "{folded}");
        assert_eq!(comments_of(&folded), comments_of(&text), "{folded}");
        assert_eq!(reloaded.folded().unwrap().text, folded);
        let changed: Vec<_> = session.changed_states(session.plan()).collect();
        for (id, agent) in plan.iter() {
            for state in agent.states.ids().filter(|&state| !changed.contains(&(id, state))) {
                let [old, new] = [&session, &reloaded]
                    .map(|it| it.sources().text(it.lowered().map.state(id, state).span));
                assert_eq!(old, new);
            }
        }
        folded_states += changed.len();
        joint_steps += reloaded.kept().count();
    }
    assert!(folded_states > 150 && joint_steps > 50, "{folded_states} and {joint_steps}");
}

#[test]
fn a_changed_state_keeps_its_layout_comments_and_lets() {
    let session = load(
        "agent A {
  actions a, b, c;
  initial state S {
    allow a, b; // never c
    // Flee first.
    on danger goto T;
    on a & !danger goto U; // the usual way
    else goto S;
    // That is all.
  }
  state T { else goto S; }
  state U {else   goto S;}
}
agent E { actions x, y, z; }
let danger = E.x | E.y & A.b;

// Why.
learn A: move S -> U to S on E.z; // Beside.

learn A: change U on a goto S;

learn A: delete action c in T;
",
    );
    let expected = "agent A {
  actions a, b, c;
  initial state S {
    allow a, b; // never c
    // Flee first.
    on danger goto T;
    on E.z goto S;
    else goto U; // the usual way
    // That is all.
  }
  state T { allow a, b; else goto S; }
  state U {else   goto S;}
}
agent E { actions x, y, z; }
let danger = E.x | E.y & A.b;

// Why.
// Beside.
";
    assert_eq!(session.folded().unwrap().text, expected);
}

#[test]
fn a_step_whose_guard_has_no_short_formula_stays_a_step() {
    let mut text =
        "agent A { actions a; initial state S { else goto S; } state T { else goto S; } }\n"
            .to_owned();
    // `n{i}_{k}`: at least k of the first i + 1 environments do x.
    for i in 0..40 {
        text += &format!("agent E{i} {{ actions x, y; }}\nlet n{i}_0 = true;\n");
        for k in 1..=20 {
            let earlier =
                |k: usize| if i == 0 { (k == 0).to_string() } else { format!("n{}_{k}", i - 1) };
            text += &format!("let n{i}_{k} = {} | E{i}.x & {};\n", earlier(k), earlier(k - 1));
        }
    }
    text += "learn A: change S on n39_20 goto T;\n";
    assert_eq!(load(&text).folded().unwrap().text, text);
}

const GUARDED: &str = "agent A { actions a, b, c; initial state S { allow a; else goto S; } }
property P: never b;
";

#[test]
fn a_test_stays_only_if_the_folded_plan_refuses_it() {
    let stays = "// Why.\nrefuse A: change S on b goto S;\n";
    let session = load(&format!(
        "{GUARDED}{stays}refuse {{ A: add S -> S on c; A: add S -> S on b; }}\nlearn A: add S -> S on c;\n"
    ));
    let Folded { text, warnings, .. } = session.folded().unwrap();
    assert_eq!(text, format!("{}{stays}", GUARDED.replace("allow a;", "allow a, c;")));
    assert_eq!(
        Vec::from_iter(warnings.iter().map(|it| &it.labels[0].message)),
        ["would not apply"]
    );
    load(&text);
}

#[test]
fn a_test_is_judged_where_it_stands_among_the_joint_steps() {
    let steps = "refuse joint: change (S) on a block;
learn joint: add (S) -> (S) on c;
refuse joint: change (S) on true block;
";
    let text = format!("{GUARDED}property Q: never deadlock;\n{steps}");
    let typed = ["refuse A: add S -> S on b;", "refuse joint: add (S) -> (S) on b;"];
    let folded = load(&text).folded_with(typed.map(|it| Source::new("typed", it))).unwrap();
    assert_eq!(folded.text, format!("{text}\n{}\n", typed[1]));
    assert_eq!(folded.warnings.len(), 1);
}

#[test]
fn a_test_that_there_is_no_time_to_judge_is_not_lost() {
    let text = format!("{GUARDED}refuse A: add S -> S on b;\n");
    let (mut session, spent) = (load(&text), Budget::unlimited());
    spent.cancel();
    session.set_budget(spent);
    let folded = session.folded().unwrap();
    assert_eq!((folded.text, folded.warnings[0].code), (text, &codes::UNJUDGED_TEST));
}
