//! What each format says, as far as that can be seen with no outside tool.

use crate::common::{Folder, Run, command, finish, root, run, run_with_input, small_examples};
use crate::random::Generator;
use crate::{AWKWARD, awkward_plan};

const FORMATS: [&str; 7] = ["dot", "svg", "table", "csv", "promela", "smv", "hoa"];

fn case(name: &str, args: &[&str]) -> Run {
    run(&[&["export", &format!("tests/cases/{name}.plan")], args].concat())
}

/// Exports `plan` where Graphviz cannot be found.
pub fn export(plan: &str, args: &[&str]) -> Run {
    finish(command(&[&["export", "-"], args].concat()).env("PATH", ""), plan.as_bytes())
}

#[test]
fn the_rovers_in_each_text_format() {
    for format in ["dot", "table", "promela", "smv", "hoa"] {
        let run = case("rovers", &["--to", format, "--before-steps"]).exits(0);
        insta::assert_snapshot!(format, run.stdout + &run.stderr);
    }
}

#[test]
fn every_example_goes_into_every_format() {
    for path in small_examples() {
        let plan = std::fs::read_to_string(&path).unwrap();
        for format in FORMATS {
            let run = export(&plan, &["--to", format, "--before-steps"]).exits(0);
            assert!(run.stdout.ends_with('\n'), "{path:?}");
        }
    }
}

#[test]
fn csv_is_the_papers_table_before_the_steps_and_has_the_admitted_steps_after() {
    let initials = |args: &[&str]| -> Vec<String> {
        let csv =
            case("rovers", &[&["--to", "csv", "--agent", "L"], args].concat()).exits(0).stdout;
        csv.lines()
            .skip(1)
            .map(|row| row.split(',').skip(2).map(|cell| &cell[..1]).collect())
            .collect()
    };
    assert_eq!(initials(&["--before-steps"]), ["R0PT0TR0PT0T", "0T00R00T00R0", "00R00T00R00T"]);
    assert_eq!(initials(&[]), ["00R00T00R00T", "0T00R00T00R0", "00R00T00R00T"]);
}

#[test]
fn the_product_has_a_row_for_each_reachable_state() {
    let csv = case("rovers", &["--to", "csv", "--product", "--before-steps"]).exits(0).stdout;
    assert_eq!(csv.lines().count(), 1 + 7);
    assert!(csv.contains(
        "\n\"(COLLECTING, RECEIVING, PAUSING)\",0,0,\"(DELIVERING, RECEIVING, RECEIVING)\","
    ));
}

#[test]
fn a_step_that_is_left_out_is_noted() {
    let plan = "agent A { actions x; initial state S { else goto S; } }
        property Live: never deadlock;
        learn A: delete S -> S;";
    let run = export(plan, &["--to", "csv"]).exits(0);
    assert_eq!(run.stdout, "agent,state,A.x\nA,S,S\n");
    assert!(run.stderr.contains("warning[refused-step]"), "{}", run.stderr);
}

#[test]
fn joint_steps_are_never_dropped_in_silence() {
    let whole = case("joint-plan", &["--to", "dot"]).exits(0);
    assert_eq!(whole.stdout, case("joint-plan", &["--to", "dot", "--product"]).stdout);
    assert!(whole.stderr.contains("`joint` steps have edited the product"));
    let one = case("joint-plan", &["--to", "table", "--agent", "Left"]).exits(0);
    assert!(one.stderr.contains("in no agent's table"));
}

#[test]
fn a_counterexample_is_highlighted_and_numbered() {
    let highlighted = |property, view: &[&str]| {
        let args = [&["--to", "dot", "--counterexample", property], view].concat();
        let run = case("dead-end", &args).exits(0);
        let lines = run.stdout.lines().filter(|line| line.contains("penwidth"));
        let labels = lines.map(|line| line.split('"').nth(1).unwrap());
        (labels.collect::<Vec<_>>().join("; "), run.stderr)
    };
    assert_eq!(highlighted("Safe", &[]).0, r"UP\n{rest, boom}; boom\nstep 1");
    assert_eq!(highlighted("Live", &["--product"]).0, r"UP; DOWN\ndead end; A.boom\nstep 1");
    let note = "note: `Vacuous` holds, so nothing is highlighted\n";
    assert_eq!(highlighted("Vacuous", &[]), (String::new(), note.to_owned()));
}

#[test]
fn else_is_drawn_only_where_nothing_is_blocked() {
    let plan = |last| {
        format!(
            "agent E {{ actions a, b, c, d, e; }} agent A {{ actions x;
                initial state S {{ on a goto S; on b | c goto T; else {last}; }}
                state T {{ else goto T; }} }}"
        )
    };
    assert!(export(&plan("goto S"), &["--to", "dot"]).exits(0).stdout.contains("\"else\""));
    assert!(!export(&plan("block"), &["--to", "dot"]).exits(0).stdout.contains("\"else\""));
}

#[test]
fn svg_without_graphviz_draws_what_dot_describes() {
    for seed in 0..12 {
        let plan = Generator::new(seed).file(12);
        for view in
            [&[][..], &["--property", "P6"], &["--property", "P10"], &["--counterexample", "P2"]]
        {
            let [dot, svg] =
                ["dot", "svg"].map(|to| export(&plan, &[&["--to", to], view].concat()));
            let (dot, svg) = (dot.exits(0).stdout, svg.exits(0).stdout);
            let arrows = dot.lines().filter(|line| line.contains(" -> s")).count();
            assert_eq!(svg.matches("<polygon").count(), arrows, "seed {seed}");
            assert!(!svg.contains("NaN") && !svg.contains("inf,"), "seed {seed}");
        }
    }
}

#[test]
fn the_readme_shows_the_rovers_as_they_are_drawn() {
    let picture = std::fs::read_to_string(root().join("docs/rovers.svg")).unwrap();
    let dot = case("rovers", &["--to", "dot", "--before-steps"]).exits(0).stdout;
    let labels = dot.split("label=\"").skip(1).map(|rest| rest.split('"').next().unwrap());
    for line in labels.flat_map(|label| label.split("\\n")) {
        assert!(picture.contains(&line.replace('&', "&amp;")), "{line}");
    }
}

#[test]
fn names_stay_names() {
    let text = |format| export(&awkward_plan(), &["--to", format]).exits(0).stdout;
    let csv = text("csv");
    assert!(csv.contains(r#","""=SUM(A1)""","#) && csv.contains(r#","""0""","#));
    assert!(!csv.contains(",=") && !csv.contains(",\"=") && !csv.contains("\n\"="));
    let (dot, svg) = (text("dot"), text("svg"));
    assert!(
        dot.contains(r#""say \"hi\"\n"#) && dot.contains(r#""\\N\n"#) && dot.contains("&amp;amp;")
    );
    assert!(svg.contains(">&lt;b&gt;&amp;amp;&lt;/b&gt;</text>") && !svg.contains("<b>"));

    let promela = text("promela");
    assert!(
        promela
            .lines()
            .skip(9)
            .all(|line| line.matches("/*").count() == line.matches("*/").count())
    );
    let macros =
        promela.lines().filter_map(|line| line.strip_prefix("#define ")?.split(' ').next());
    let macros: std::collections::BTreeSet<_> = macros.collect();
    assert_eq!(macros.len(), 3 + 2 * AWKWARD.len());
    assert!(macros.iter().all(|name| name.is_ascii()));
}

#[test]
fn no_cell_is_a_formula_where_semicolons_separate_cells() {
    let plan =
        r#"agent A { actions "a;=1+1", "b; @x", "c;d"; initial state ";-1" { else goto ";-1"; } }"#;
    for view in [&[][..], &["--product"]] {
        let csv = export(plan, &[&["--to", "csv"], view].concat()).exits(0).stdout;
        let mut cells = csv.split(';').map(|cell| cell.trim_start_matches([' ', '"']));
        assert!(
            !cells.any(|cell| cell.starts_with(['=', '@', '-'])) && csv.contains("c;d"),
            "{csv}"
        );
    }
}

#[test]
fn a_picture_spells_out_what_is_no_text() {
    let plan = "agent A { actions \"a\u{fffe}\u{200f}\"; initial state S { else goto S; } }";
    for format in ["dot", "svg"] {
        let text = export(plan, &["--to", format]).exits(0).stdout;
        assert!(text.is_ascii() && text.contains("u{fffe}") && text.contains("u{200f}"), "{text}");
    }
}

#[cfg(unix)]
#[test]
fn graphviz_is_not_waited_for_past_the_timeout() {
    use std::os::unix::fs::PermissionsExt;
    let folder = Folder::with("dot", "#!/bin/sh\nexec /bin/sleep 600\n");
    std::fs::set_permissions(folder.path("dot"), PermissionsExt::from_mode(0o755)).unwrap();
    let mut command = command(&["export", "-", "--to", "svg", "--timeout", "1"]);
    let plan = b"agent A { actions x; initial state S { else goto S; } }";
    assert_eq!(finish(command.env("PATH", folder.path("")), plan).exits(3).stdout, "");
}

#[test]
fn hoa_names_the_action_that_the_formula_names() {
    let plan = "agent A { actions x, y; initial state S { else goto S; } }
        let wanted = A.y; property P: G F wanted; property Live: never deadlock;";
    let run = export(plan, &["--to", "hoa"]).exits(0);
    assert!(run.stdout.contains("AP: 1 \"A.y\"\n") && run.stdout.contains("[!0] 1 {0}\n"));
    assert!(run.stderr.contains("`Live` is about dead ends"));
}

/// Forty agents that move freely have 2^40 joint states.
fn huge_plan() -> String {
    let agent = |n| {
        format!(
            "agent A{n} {{ actions x, y; initial state S {{ on x goto T; else goto S; }}
                initial state T {{ on x goto S; else goto T; }} }}\n"
        )
    };
    (0..40).map(agent).collect::<String>() + "property Live: never deadlock;"
}

#[test]
fn a_plan_is_exported_without_being_verified() {
    for format in ["promela", "smv", "dot", "table"] {
        export(&huge_plan(), &["--to", format, "--max-memory", "1"]).exits(0);
    }
    let with_step = huge_plan() + "learn A0: stay S -> T;";
    assert_eq!(
        export(&with_step, &["--to", "smv", "--engine=explicit", "--max-memory", "1"])
            .exits(3)
            .stdout,
        ""
    );
    export(&with_step, &["--to", "smv", "--max-memory", "1", "--before-steps"]).exits(0);
}

#[test]
fn shared_parts_do_not_swell_the_text() {
    let lets = (0..80).map(|n| format!("let f{} = f{n} | next f{n};\n", n + 1)).collect::<String>();
    let plan =
        "agent A { actions x, y; initial state S { else goto S; } } let f0 = x; property P: f80;";
    for format in ["promela", "smv", "hoa"] {
        assert!(export(&(lets.clone() + plan), &["--to", format]).exits(0).stdout.len() < 30_000);
    }
}

#[test]
fn what_cannot_be_exported_is_an_error() {
    let fails = |run: Run, message: &str| {
        let run = run.exits(2);
        assert!(run.stdout.is_empty() && run.stderr.contains(message), "{run:?}");
    };
    fails(case("rovers", &["--to", "dot", "--agent", "l"]), "did you mean `L`?");
    fails(case("rovers", &["--to", "hoa", "--property", "p2"]), "did you mean `P2`?");
    fails(case("rovers", &["--to", "smv", "--product"]), "`--product` goes with");
    fails(case("missed-cycle", &["--to", "csv", "--agent", "World"]), "has no states");
    fails(case("dead-end", &["--to", "svg", "--property", "Live"]), "has no automaton");
    fails(export(&huge_plan(), &["--to", "hoa"]), "has no automaton");
    fails(export(&huge_plan(), &["--to", "dot", "--product"]), "more than 50000 reachable states");
    fails(export(&huge_plan(), &["--to", "csv"]), "`--agent` picks one");
    fails(run_with_input(&["export", "-", "--to", "dot"], "agent A {"), "error[");
}

#[test]
fn a_failed_export_leaves_its_output_file_alone() {
    let folder = Folder::with("a.plan", huge_plan());
    folder.write("out", "kept");
    folder.run(&["export", "a.plan", "--to", "csv", "-o", "out"]).exits(2);
    assert_eq!(folder.read("out"), "kept");
    folder.run(&["export", "a.plan", "--to", "csv", "--agent", "A3", "-o", "out"]).exits(0);
    assert_eq!(folder.read("out"), "agent,state,A3.x,A3.y\nA3,S,T,S\nA3,T,S,T\n");
}
