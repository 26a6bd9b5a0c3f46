//! Variables, watchers and the classes that not every format can say.

use crate::formats::export;
use crate::random::Generator;

const TANK: &str = "
    fixed agent Rain { actions dry, wet; }
    agent Tank {
        actions hold, drain;
        var level: -1..1000 = 0;
        initial state ON {
            on hold & Rain.wet do level := min(level + 2, 4);
            on hold & Rain.dry goto ON;
            on drain & level >= 0 do level := (level - 1) / 2;
            else block;
        }
    }
    agent Alarm {
        var rang: bool = false;
        initial state ARMED { else do rang := Tank.level == 4; }
    }
    fairness Drains: always eventually Tank.drain;
    property Low: never (Alarm.rang & Tank.level > 3);
    property Soon: Alarm.rang ~> Tank.level < 4 within 2;
    property Empties: always possibly Tank.level == 0;
    property Falls: Tank.level == 4 ~> Tank.level < 4;";

#[test]
fn a_plan_with_variables_in_each_text_format() {
    for format in ["dot", "table", "csv", "promela", "smv", "hoa"] {
        let run = export(TANK, &["--to", format]).exits(0);
        insta::assert_snapshot!(format, run.stdout + &run.stderr);
    }
}

#[test]
fn what_a_format_cannot_say_is_refused_by_name() {
    for (format, name) in
        [("promela", "Empties"), ("promela", "stays fair"), ("hoa", "no veto"), ("aiger", "Soon")]
    {
        let notes = export(TANK, &["--to", format]).exits(0).stderr;
        assert!(
            notes.lines().any(|note| note.contains("left out") && note.contains(name)),
            "{notes}"
        );
        let alone = export(TANK, &["--to", format, "--property", name]).exits(2);
        assert!(alone.stdout.is_empty() && alone.stderr.contains(name), "{alone:?}");
    }
}

#[test]
fn integers_past_32_bits_are_refused_where_they_would_wrap() {
    let plan = "agent A { var x: 0..100000; initial state S { else do x := x * x % 7; } }
        property P: never A.x == 3;";
    for format in ["promela", "smv"] {
        assert!(export(plan, &["--to", format]).exits(2).stderr.contains("`A` may need integers"));
    }
    assert!(export(plan, &["--to", "aiger"]).exits(0).stdout.starts_with("aig "));
}

#[test]
fn the_product_shows_values_and_no_action_of_a_watcher() {
    let csv = export(TANK, &["--to", "csv", "--product"]).exits(0).stdout;
    assert!(csv.starts_with("state,Rain.dry & Tank.hold,"), "{csv}");
    assert!(csv.contains("\n\"(ON level=-1, ARMED rang=false)\","), "{csv}");
    let dot = export(TANK, &["--to", "dot", "--product"]).exits(0).stdout;
    assert!(dot.contains(r"ON\nlevel = 4\nARMED\nrang = true"), "{dot}");
}

#[test]
fn a_counterexample_takes_the_rule_that_applies() {
    let dot = export(TANK, &["--to", "dot", "--agent", "Tank", "--counterexample", "Low"])
        .exits(0)
        .stdout;
    let taken = dot.lines().find(|line| line.contains("step 1, 2")).expect(&dot);
    assert!(taken.contains("min(") && !taken.contains('/'), "{dot}");
}

#[test]
fn random_plans_go_into_every_format() {
    for seed in 0..4 {
        let plan = Generator::with_variables(seed).file(16);
        for format in ["dot", "svg", "table", "csv", "promela", "smv", "hoa", "aiger"] {
            assert!(
                export(&plan, &["--to", format, "--before-steps"]).exits(0).stdout.ends_with('\n')
            );
        }
    }
}

#[test]
fn a_fleet_is_exported_without_being_explored() {
    let plan = "agent S[i in 0..<400] {
            actions idle, pass;
            var load: 0..9;
            initial(i == 0) state HAS { on pass goto LACKS do load := (load + 1) % 10; else goto HAS; }
            initial(i > 0) state LACKS { allow idle; on S[(i + 399) % 400].pass goto HAS; else goto LACKS; }
        }
        property One: always count(i in 0..<400: S[i].pass) <= 1;
        property Live: never deadlock;";
    for format in ["smv", "aiger", "promela"] {
        assert!(export(plan, &["--to", format]).exits(0).stdout.len() < 1_000_000);
    }
}
