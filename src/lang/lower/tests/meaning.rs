//! What correct files mean.

use super::*;
use crate::model::{
    ActionId, AgentId, Claim, Class, Condition, Edit, JointAction, JointState, Operation, StateId,
};

const ROVERS: &str = include_str!("../../../../examples/rovers.plan");
const A: AgentId = AgentId(0);
const B: AgentId = AgentId(2);

/// The joint action whose actions begin with `letters`, as the paper writes it.
fn by_initials(plan: &Plan, letters: &str) -> JointAction {
    let action = |((_, agent), letter): ((_, &crate::model::Agent), char)| {
        agent.actions.iter().find(|(_, name)| name.starts_with(letter)).unwrap().0
    };
    plan.iter().zip(letters.chars()).map(action).collect()
}

fn condition(text: &str) -> Condition {
    clean(with_agents(&format!("reward {text}: 1;"))).rewards.remove(0).when
}

#[test]
fn the_lander_has_the_papers_table_1() {
    let plan = clean(lower_text(ROVERS)).plan;
    let lander = &plan[plan.find_agent("L").unwrap()];
    let columns = "crt crr crp cdt cdr cdp drt drr drp ddt ddr ddp".split(' ');
    let row = |row: &crate::model::Row| -> String {
        let entries =
            columns.clone().map(|column| row.as_table().unwrap().get(&by_initials(&plan, column)));
        entries.map(|entry| entry.map_or("0", |state| &lander.states[state][..1])).collect()
    };
    let table: Vec<_> = lander.rows.iter().map(row).collect();
    assert_eq!(table, ["R0PT0TR0PT0T", "0T00R00T00R0", "00R00T00R00T"]);
}

#[test]
fn the_run_of_the_papers_section_3_1_replays() {
    let plan = clean(lower_text(ROVERS)).plan;
    let mut run = vec![plan.initial_states().next().unwrap()];
    for action in ["crt", "drr", "drt", "ddr"] {
        run.push(plan.next(run.last().unwrap(), &by_initials(&plan, action)).unwrap());
    }
    let initials = |state: &JointState| -> String {
        state.iter().map(|(agent, state)| &plan[agent].states[state][..1]).collect()
    };
    assert_eq!(run.iter().map(initials).collect::<Vec<_>>(), ["CRT", "DRR", "DRT", "DDR", "CRR"]);
}

#[test]
fn the_map_finds_the_rule_behind_an_entry() {
    let Outcome { lowered: Lowered { plan, map, .. }, sources, .. } = lower_text(ROVERS);
    let rule = |action| {
        let span =
            map.rule_for(AgentId(2), &plan.situation(|_| 0).state, &by_initials(&plan, action));
        span.map(|span| sources.text(span))
    };
    assert_eq!(rule("crp"), Some("on I.receive & pause goto PAUSING;"));
    assert_eq!(rule("cdt"), Some("else goto TRANSMITTING;"));
    assert_eq!(rule("crr"), None);
}

#[test]
fn a_bare_name_is_an_own_action_then_a_let_then_anyones_action() {
    let lowered = clean(with_agents(
        "let rest = later; let later = rain;
         learn A: change S on rest block;
         learn B: change U on rest block;
         learn B: change U on snow block;
         learn B: change U on work block;",
    ));
    let guard = |step: &WrittenStep| match &step.step.edits[..] {
        [Edit::Agent { operation: Operation::Change { on, .. }, .. }] => on.clone(),
        edits => panic!("{edits:?}"),
    };
    let guards: Vec<_> = lowered.steps.iter().map(guard).collect();
    assert_eq!(guards, ["A.rest", "W.rain", "W.snow", "B.work"].map(condition));
}

#[test]
fn the_class_is_read_from_the_formula_as_written() {
    let lets = "let wet = rain | snow; let ever = eventually wet; let owed = rest -> ever;";
    let classes = [
        (Class::Invariance, "never wet, always !wet, !eventually wet, G (rest -> wet), !ever"),
        (Class::Invariance, "(always (wet)), ¬◇ A is T, always true, !(ever)"),
        (Class::Response, "rest ~> wet, always (rest -> eventually wet), always owed"),
        (Class::FirstResponse, "first rest ~> wet, first always owed"),
        (Class::Ltl, "wet, true, !!always wet, always always wet, never ever, rest ~> ever"),
        (Class::Ltl, "always (!rest | ever), always wet & always rest, always (X wet | !X wet)"),
        (Class::Deadlock, "never deadlock"),
        (Class::Possibly, "possibly true, possibly never wet"),
    ];
    for (class, claims) in classes {
        for claim in claims.split(", ") {
            let Outcome { lowered, diagnostics, .. } =
                with_agents(&format!("property P: {claim}; {lets}"));
            let warned: Vec<_> = diagnostics.iter().map(|it| it.code.name).collect();
            let expected: &[&str] = match claim {
                "wet" => &["first-step-only"],
                "true" | "always true" | "always (X wet | !X wet)" => &["tautology"],
                _ => &[],
            };
            assert_eq!(warned, expected, "{claim}");
            let property = &lowered.properties[0];
            assert_eq!(property.claim.class(), class, "{claim}");
            let needs_automaton = !matches!(class, Class::Invariance | Class::Deadlock);
            assert_eq!(property.automaton.is_some(), needs_automaton, "{claim}");
        }
    }
}

#[test]
fn an_invariance_knows_its_condition_and_where_it_stands() {
    for (claim, forbidden, part) in [
        ("never (rain & rest)", "rain & rest", "forbids (rain & rest)"),
        ("!eventually A is T", "A is T", "forbids A is T"),
        ("always (rain | snow)", "shine", "requires (rain | snow)"),
    ] {
        let Outcome { lowered, sources, .. } = with_agents(&format!("property P: {claim};"));
        let Claim::Invariance { forbidden: found } = &lowered.properties[0].claim else { panic!() };
        assert_eq!(*found, condition(forbidden));
        let found = match lowered.map.properties[0].parts {
            Parts::Forbidden(span) => format!("forbids {}", sources.text(span)),
            Parts::Required(span) => format!("requires {}", sources.text(span)),
            parts => panic!("{parts:?}"),
        };
        assert_eq!(found, part);
    }
}

#[test]
fn an_automatons_rules_may_overlap_and_its_else_takes_the_rest() {
    let lowered = clean(with_agents(
        "property P forbids {
            initial state P { on rain | snow goto P; on rain & A is T goto Q; }
            bad state Q { on rain block; on snow goto P; else goto Q; }
        }",
    ));
    let Claim::Forbids(automaton) = &lowered.properties[0].claim else { panic!() };
    let transitions = automaton.transitions.iter().flatten();
    let found: Vec<_> = transitions.map(|it| (it.on.clone(), it.target.0, it.accepting)).collect();
    let expected =
        [("!shine", 0, false), ("rain & A is T", 1, false), ("snow", 0, true), ("shine", 1, true)];
    assert_eq!(found, expected.map(|(on, target, bad)| (condition(on), target, bad)));
    assert_eq!(automaton.initial, [StateId(0)]);
}

#[test]
fn each_edit_becomes_its_operation() {
    let (s, t, work) = (StateId(0), StateId(1), ActionId(0));
    let (rain, all) = (|| condition("rain"), || Condition::TRUE);
    let on_s = |operation| Edit::Agent { agent: A, state: s, operation };
    let added = vec![(condition("A.work & rain"), s), (condition("A.work & shine"), t)];
    for (text, expected) in [
        ("delete S -> T;", on_s(Operation::Clear { target: t, on: all() })),
        ("specialize S -> T without rain;", on_s(Operation::Clear { target: t, on: rain() })),
        ("add S -> T on rain;", on_s(Operation::fill(rain(), t))),
        ("generalize S -> T with rain;", on_s(Operation::fill(rain(), t))),
        ("move S -> S to T;", on_s(Operation::Move { from: s, to: t, on: all() })),
        ("stay S -> T on rain;", on_s(Operation::Move { from: t, to: s, on: rain() })),
        ("change S on rain goto T;", on_s(Operation::change(rain(), Some(t)))),
        ("change S on rain block;", on_s(Operation::change(rain(), None))),
        ("delete action work in S;", on_s(Operation::DeleteAction { agent: A, action: work })),
        ("delete action A.work;", Edit::DeleteActionEverywhere { agent: A, action: work }),
        (
            "add action work in S { on rain goto S; on snow block; else goto T; }",
            on_s(Operation::AddAction {
                agent: A,
                action: work,
                rules: added.into_iter().map(|(on, to)| crate::model::Rule::goto(on, to)).collect(),
            }),
        ),
    ] {
        let lowered = clean(with_agents(&format!("learn A: {text}")));
        assert_eq!(lowered.steps[0].step.edits, [expected], "{text}");
    }
}

#[test]
fn a_tuple_skips_environments() {
    let lowered =
        clean(with_agents("learn joint: add action B.wait in (T, U) { else goto (S, V); }"));
    let joint = |states: [u32; 3]| JointState::of_states(states.map(StateId));
    let rules = vec![crate::model::Rule::goto(condition("wait"), joint([0, 0, 1]))];
    let operation = Operation::AddAction { agent: B, action: ActionId(1), rules };
    assert_eq!(lowered.steps[0].step.edits, [Edit::Joint { state: joint([1, 0, 0]), operation }]);
}

#[test]
fn a_lone_step_means_what_it_would_in_the_file() {
    let text = "learn fix { A: stay S -> T on wet & work; B: delete action wait; }";
    let Outcome { lowered, sources, .. } = with_agents(&format!("let wet = !shine; {text}"));
    let step = syntax::parse_step(sources.next_id(), text).unwrap();
    let (alone, diagnostics) = lowered.scope.lower_step(&step, None, &Budget::unlimited());
    assert_eq!((alone.unwrap().step, diagnostics), (lowered.steps[0].step.clone(), vec![]));

    let (late, diagnostics) =
        lowered.scope.lower_step(&step, Some(Span::default()), &Budget::unlimited());
    assert!(late.is_none());
    assert_eq!(diagnostics[0].code, &codes::AGENT_EDIT_AFTER_JOINT);
}
