use std::fs;

use crate::checks;
use crate::common::{Run, root, run_with_input};

fn rovers() -> String {
    let text = fs::read_to_string(root().join("tests/cases/rovers.plan")).unwrap();
    let is_step = |line: &&str| line.starts_with("learn") || line.starts_with("refuse");
    text.lines().filter(|line| !is_step(line)).flat_map(|line| [line, "\n"]).collect()
}

fn talkative_rovers() -> String {
    rovers().replace("& transmit goto RECEIVING", "& transmit goto TRANSMITTING")
}

fn repair(plan: &str, flags: &[&str]) -> Run {
    run_with_input(&[&["repair", "-"], flags].concat(), plan)
}

/// The repair of `plan`, which must pass `check` when appended, and fail it before.
#[track_caller]
fn mended(plan: &str, flags: &[&str]) -> String {
    run_with_input(&["check", "-"], plan).exits(1);
    let steps = repair(plan, flags).exits(0).stdout;
    checks(&format!("{plan}{steps}"));
    steps
}

#[test]
fn one_wrong_goto_takes_one_step_that_says_what_it_prevents() {
    let steps = mended(&talkative_rovers(), &[]);
    assert!(steps.contains("// For P1: prevents F.deliver & I.deliver & L.transmit"), "{steps}");
    assert_eq!(steps.matches("learn ").count(), 1);
    assert_eq!(repair(&rovers(), &[]).exits(0).stdout, "");
}

#[test]
fn only_the_named_agent_is_edited_and_the_price_is_told() {
    let steps = mended(&talkative_rovers(), &["--agent", "F"]);
    assert!(
        steps
            .lines()
            .filter(|line| line.starts_with("learn"))
            .all(|line| line.starts_with("learn F:"))
    );
    assert!(steps.contains("// No longer reachable: F is DELIVERING"), "{steps}");
    assert!(repair(&rovers(), &["--agent", "f"]).exits(2).stderr.contains("did you mean `F`?"));
}

#[test]
fn after_a_joint_step_even_a_refused_one_only_the_product_is_edited() {
    let step = "refuse joint: stay (DELIVERING, RECEIVING, PAUSING) -> (DELIVERING, RECEIVING, RECEIVING);";
    let plan =
        rovers() + "property P3: never (L is TRANSMITTING & L.pause & F is DELIVERING);" + step;
    assert!(mended(&plan, &[]).contains("learn joint:"));
}

#[test]
fn every_class_of_property_is_repaired() {
    let agents = "agent E { actions calm, storm; }
        agent A { actions sail, moor;
            initial state PORT { allow moor; on E.calm goto SEA; else goto PORT; }
            state SEA { allow sail; on E.storm goto ADRIFT; else goto PORT; }
            state ADRIFT { allow sail; on E.storm goto WRECK; else goto ADRIFT; }
            state WRECK { else block; }
            state ISLAND { allow moor; else goto PORT; } }";
    for claim in [
        ": never A is WRECK;",
        ": sail ~> moor;",
        ": first sail ~> moor;",
        ": always eventually A is PORT;",
        " forbids { initial state OK { on true goto OK; on sail goto OUT; } bad state OUT { on sail goto OUT; } }",
        ": never deadlock;",
        ": possibly eventually A is ISLAND;",
    ] {
        let steps = mended(&format!("{agents} property P{claim} // no line end"), &[]);
        assert_eq!(steps.matches("// For P: prevents").count(), 1, "{claim}{steps}");
    }
}

/// A ring in which every other state allows a harmful action.
fn ring(states: usize) -> String {
    let state = |at: usize| {
        let initial = if at == 0 { "initial" } else { "" };
        format!("{initial} state S{at} {{ else goto S{}; }}\n", (at + 1) % states)
    };
    let harm: Vec<_> = (0..states).step_by(2).map(|at| format!("A is S{at}")).collect();
    format!(
        "agent A {{ actions rest, push; {} }}
        property Safe: never (push & ({}));
        property Useful: possibly always eventually (A is S{} & push);",
        (0..states).map(state).collect::<String>(),
        harm.join(" | "),
        states - 1
    )
}

#[test]
fn with_no_small_repair_each_state_gives_up_just_what_it_must() {
    let mut plan = ring(8);
    for at in 0..8 {
        plan += &format!("property Visits{at}: always eventually A is S{at};");
    }
    let steps = mended(&plan, &[]);
    let edits: Vec<_> =
        steps.lines().map(str::trim).filter(|line| line.starts_with("A:")).collect();
    assert_eq!(edits, [0, 2, 4, 6].map(|at| format!("A: delete action push in S{at};")));
    assert_eq!(mended(&ring(8), &["--restrict"]), steps);
    // One edit would do here, by making `push` or most of the ring unreachable.
    assert_eq!(mended(ring(8).split("property Useful").next().unwrap(), &[]), steps);
}

#[test]
fn what_the_environment_can_force_is_shown_and_not_overstated() {
    let plan = "agent E { actions heads, tails; }
        agent A { actions heads, tails; initial state S { else goto S; } }
        property Lucky: never (A.heads & E.tails | A.tails & E.heads);";
    let Run { stdout, stderr, .. } = repair(plan, &[]).exits(1);
    assert_eq!(stdout, "");
    for words in
        ["no repair was found for `Lucky`", "giving up actions of `A` cannot help", "tails"]
    {
        assert!(stderr.contains(words), "{stderr}");
    }
    let unfair = plan.replace("never (", "always eventually (");
    let stderr = repair(&unfair, &[]).exits(1).stderr;
    assert!(stderr.contains("may still exist") && !stderr.contains("cannot help"), "{stderr}");
    assert!(repair(plan, &["--agent", "E"]).exits(2).stderr.contains("environment"));
    repair(&talkative_rovers(), &["--timeout", "0"]).exits(3);
}

#[test]
fn a_refused_step_gets_two_replacements_that_are_admitted() {
    let run = repair(&(rovers() + "learn L: stay TRANSMITTING -> RECEIVING;"), &[]).exits(0);
    assert_eq!(run.stdout, "");
    let offers = run.stderr.split_once("= the nearest safe variant:").unwrap().1;
    let (variant, rest) = offers.split_once("= the step with a repair:").unwrap();
    let repaired = &rest[..=rest.find('}').unwrap()];
    assert!(variant.contains("learn L: stay TRANSMITTING -> RECEIVING on "), "{variant}");
    assert!(repaired.contains("L: stay TRANSMITTING -> RECEIVING;"), "{repaired}");
    checks(&(rovers() + variant));
    checks(&(rovers() + repaired));
}

#[test]
fn one_of_two_rules_with_one_target_is_redirected_alone() {
    let plan = "agent Lift {
            actions up, down;
            var floor: 0..3 = 0;
            initial state RISING {
                allow up;
                on floor < 3 do floor := floor + 1;
                on floor == 3 goto RISING;
            }
            state SINKING { allow down; on floor > 0 do floor := floor - 1; else goto RISING; }
        }
        property High: always eventually (Lift is RISING & floor == 3);
        property Low: always eventually floor == 0;\n";
    assert!(mended(plan, &[]).contains("move RISING -> RISING to SINKING on"));
}

const DRONE: &str = "fixed agent Wind { actions calm, gust; }
    agent Drone {
        actions fly, land;
        var charge: 0..9 = 9;
        initial state UP {
            on fly do charge := max(charge - (Wind.gust ? 2 : 1), 0);
            else do charge := 9;
        }
    }
    property Powered: never Drone.charge == 0;\n";

#[test]
fn an_action_is_given_up_just_below_a_threshold() {
    let steps = mended(DRONE, &[]);
    assert!(steps.contains("learn Drone: change UP on fly & charge <= 2 block;"), "{steps}");
}

#[test]
fn a_fixed_agent_is_left_alone_and_a_veto_is_mended() {
    let plan = "fixed agent Sky {
            actions sun, rain;
            initial state DRY { on rain goto WET; else goto DRY; }
            state WET { else goto DRY; }
        }
        agent Walker { actions walk; initial state OUT { on Sky.sun goto OUT; else block; } }\n";
    let steps = mended(plan, &[]);
    assert!(steps.contains("learn Walker: add OUT -> OUT on Sky.rain;"), "{steps}");
    let failure = repair(&format!("{plan}property Dry: never Sky is WET;"), &[]).exits(1);
    assert_eq!(failure.stdout, "");
    repair(plan, &["--agent", "Sky"]).exits(2);
}

#[test]
fn a_restriction_keeps_whatever_a_finite_run_can_break() {
    let bot = "fixed agent Owner { actions approve, ignore; }
        agent Bot {
            actions wait, erase, quit;
            initial state ON { on quit goto OFF; else goto ON; }
            state OFF { allow wait; else goto OFF; }
        }
        property Alive: never deadlock;\n";
    for (claim, given_up) in [
        ("!erase unless Owner.approve", "erase"),
        ("quit ~> erase within 3", "quit"),
        ("always possibly erase", "quit"),
    ] {
        let steps = mended(&format!("{bot}property P: {claim};\n"), &["--restrict"]);
        assert!(steps.contains(&format!("learn Bot: delete action {given_up} in ON;")), "{steps}");
    }
    let both =
        format!("{bot}property Asks: !erase unless Owner.approve; property Ends: eventually quit;");
    let failure = repair(&both, &["--restrict"]).exits(1).stderr;
    assert!(failure.contains("for `Ends`") && !failure.contains("`Asks`"), "{failure}");
}
