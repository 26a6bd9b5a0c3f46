use crate::checks;
use crate::common::{Folder, Run, run, run_with_input};

/// Sprinting pays most, but never twice in a row, so the best is (5 + 2) / 2. Doping pays more.
const RUNNER: &str = "// A comment that must stay.
agent Runner {
    actions stand, jog, sprint, dope;

    initial state A {
        allow stand;
        else goto A;
    }
    state B {
        allow stand;
        else goto A;
    }
}

property Clean: never dope;
property Rested: always (sprint -> next !sprint);

reward jog: 2;
reward sprint: 5;
reward dope: 50;
";

/// The fitness before and after, from the summary.
fn fitness(run: &Run) -> (f64, f64) {
    let line = run.stderr.lines().find(|line| line.starts_with("fitness ")).unwrap();
    let words: Vec<_> = line.split(' ').collect();
    (words[1].parse().unwrap(), words[3].parse().unwrap())
}

fn evolve(plan: &str, flags: &[&str]) -> Run {
    run_with_input(&[&["evolve", "-"], flags].concat(), plan)
}

// These tests breed a small part of the default generations. With more, the same ones come first.

#[test]
fn it_finds_the_best_allowed_plan_though_a_forbidden_action_pays_more() {
    for flags in [
        &["--seed=1", "--generations=20"][..],
        &["--seed=2", "--generations=10", "--random"],
        &["--seed=3", "--generations=1000", "--online"],
    ] {
        let run = evolve(RUNNER, flags).exits(0);
        assert_eq!(fitness(&run), (0.0, 3.5), "{flags:?}");
        assert!(run.stdout.starts_with("// A comment that must stay.\n"));
        checks(&run.stdout);
        assert_eq!(fitness(&evolve(&run.stdout, &["--generations=0"]).exits(0)), (3.5, 3.5));
    }
}

#[test]
fn it_finds_a_routine_whose_every_part_loses() {
    let plan = "agent A { actions rest, dig, sell;
            initial state S { allow rest; else goto S; }
            state T { allow rest; else goto S; }
            state U { allow rest; else goto S; } }
        let stocked = !sell unless (dig & next dig);
        property Honest: stocked & always (sell -> next stocked);
        reward rest: 1;
        reward dig: -2;
        reward sell: 10;";
    assert_eq!(fitness(&evolve(plan, &["--generations=25"]).exits(0)), (1.0, 2.0));
}

#[test]
fn the_examples_reach_the_best_fitness_that_they_state() {
    let dilemma =
        run(&["evolve", "examples/dilemma.plan", "--seed=1", "--generations=10"]).exits(0);
    assert_eq!(fitness(&dilemma), (2.0, 3.5));
    checks(&dilemma.stdout);
    let rovers =
        ["evolve", "examples/coevolving-rovers.plan", "--seed=1", "--online", "--generations=500"];
    let rovers = run(&rovers).exits(0);
    assert_eq!(fitness(&rovers), (0.625, 4.5));
    checks(&rovers.stdout);
}

#[test]
fn a_seed_repeats_and_the_steps_lead_to_the_same_plan() {
    let folder = Folder::with("runner.plan", RUNNER);
    let command =
        ["evolve", "runner.plan", "--seed=4", "--generations=5", "--steps=s.plan", "--curve=c.svg"];
    let (first, second) = (folder.run(&command).exits(0), folder.run(&command).exits(0));
    assert_eq!((&first.stdout, &first.stderr), (&second.stdout, &second.stderr));
    assert!(first.stderr.contains(" a-priori, ") && first.stderr.contains(" refused"));
    let with_steps = RUNNER.to_owned() + &folder.read("s.plan");
    checks(&with_steps);
    assert_eq!(
        run_with_input(&["apply", "-"], with_steps).exits(0).stdout.trim_end(),
        first.stdout.trim_end()
    );
    assert!(folder.read("c.svg").starts_with("<svg "));
}

#[test]
fn a_broken_plan_is_repaired_first_or_refused() {
    let doping = RUNNER.replacen("allow stand;", "allow stand, dope;", 1);
    let run = evolve(&doping, &["--generations=2"]).exits(0);
    assert!(run.stderr.contains("repaired first") && fitness(&run).1 <= 3.5, "{}", run.stderr);
    checks(&run.stdout);
    let hopeless = evolve(&format!("{RUNNER} property Never: never true;"), &[]).exits(1);
    assert!(hopeless.stdout.is_empty() && hopeless.stderr.contains("no-repair"));
}

#[test]
fn bad_input_gets_a_clear_error() {
    let unpaid = &RUNNER[..RUNNER.find("reward").unwrap()];
    assert!(evolve(unpaid, &[]).exits(2).stderr.contains("has no `reward`"));
    evolve(RUNNER, &["--population=0"]).exits(2);
    evolve(RUNNER, &["--agent=Nobody"]).exits(2);
}

#[test]
fn running_out_of_time_still_writes_the_best_plan_so_far() {
    let run = evolve(RUNNER, &["--generations=1000000000", "--timeout=1"]).exits(3);
    assert!(run.stderr.contains("the best plan so far"), "{}", run.stderr);
    checks(&run.stdout);
}

#[test]
fn it_learns_a_threshold_on_a_variable_and_leaves_the_world_alone() {
    let world = "fixed agent Wind {\n    actions calm, gust;\n}\n";
    let plan = format!(
        "{world}agent Drone {{
            actions fly, land;
            var charge: 0..4 = 4;
            initial state UP {{
                on fly & charge > 1 do charge := charge - 1;
                on land do charge := 4;
                else block;
            }}
        }}
        reward fly: 1;"
    );
    let run = evolve(&plan, &["--seed=1", "--generations=400", "--online"]).exits(0);
    let (before, after) = fitness(&run);
    assert!(before < 0.5 && after >= 0.75, "{}", run.stderr);
    assert!(run.stdout.starts_with(world));
    checks(&run.stdout);
}
