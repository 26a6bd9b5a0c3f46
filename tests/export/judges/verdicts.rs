//! Spin and NuSMV judge the exported final plan as `check` does.

use std::collections::BTreeMap;

use super::{script, seeds, tool};
use crate::common::{Folder, plans_in};
use crate::random::Generator;

/// Whether each of the named claims holds of `a.plan`.
type Judge = fn(&Folder, &[String]) -> Vec<bool>;

fn spin(folder: &Folder, claims: &[String]) -> Vec<bool> {
    folder.run(&["export", "a.plan", "--to", "promela", "-o", "a.pml"]).exits(0);
    let generated = tool(folder, "spin", &["-a", "a.pml"]);
    assert!(!generated.contains("Error"), "{generated}");
    tool(folder, "cc", &["-w", "-o", "pan", "pan.c"]);
    let holds = |claim: &String| {
        let pan = folder.path("pan");
        let report =
            tool(folder, pan.to_str().unwrap(), &["-a", "-n", "-w16", "-m200000", "-N", claim]);
        // The verifier exits with 0 whatever it finds, and finds no error beyond its depth.
        assert!(!report.contains("too small"), "{report}");
        let violated =
            report.contains("acceptance cycle (at") || report.contains("assertion violated");
        assert!(report.contains(if violated { "errors: 1" } else { "errors: 0" }), "{report}");
        !violated
    };
    claims.iter().map(holds).collect()
}

fn nusmv(folder: &Folder, claims: &[String]) -> Vec<bool> {
    folder.run(&["export", "a.plan", "--to", "smv", "-o", "a.smv"]).exits(0);
    folder.write("commands", "go\ncheck_fsm\ncheck_property\nshow_property\nquit\n");
    let report = script(folder, "nusmv.py", &["-dcx", "-source", "commands", "a.smv"]);
    assert!(report.contains("The transition relation is total"), "{report}");
    let holds = |claim: &String| {
        let line = report.lines().find(|line| line.ends_with(&format!(" {claim}]")));
        match line.and_then(|line| line.split_whitespace().nth(1)) {
            Some("True") => true,
            Some("False") => false,
            _ => panic!("no verdict on {claim}:\n{report}"),
        }
    };
    claims.iter().map(holds).collect()
}

/// Asserts that `judge` agrees with us on `plan`, and returns each property's class and verdict.
fn agree(judge: Judge, plan: &str) -> Vec<(String, bool)> {
    let folder = Folder::with("a.plan", plan);
    let report = folder.run(&["check", "a.plan", "--format", "json"]).json();
    let notes = folder.run(&["export", "a.plan", "--to", "smv"]).exits(0).stderr;
    let (mut claims, mut verdicts) = (Vec::new(), Vec::new());
    for property in report["properties"].as_array().unwrap() {
        let [name, class, verdict] =
            ["name", "class", "final"].map(|key| property[key].as_str().unwrap());
        assert_ne!(verdict, "unknown");
        assert!(class != "possibly" || notes.contains(&format!("`not_{name}` fails")), "{notes}");
        claims.push(if class == "possibly" { format!("not_{name}") } else { name.to_owned() });
        verdicts.push((class.to_owned(), verdict == "holds"));
    }
    for ((claim, (class, holds)), theirs) in
        claims.iter().zip(&verdicts).zip(judge(&folder, &claims))
    {
        assert_eq!(theirs, *holds != (class == "possibly"), "on {claim} of\n{plan}");
    }
    verdicts
}

fn agree_on_random_plans(judge: Judge, seeds: std::ops::Range<u64>) {
    let mut counts = BTreeMap::new();
    for verdict in seeds.flat_map(|seed| agree(judge, &Generator::new(seed).file(24))) {
        *counts.entry(verdict).or_insert(0) += 1;
    }
    println!("{counts:?}");
    assert_eq!(counts.len(), 2 * 7, "each class must both hold and fail");
}

/// Eighty agents pass a token, and some conditions are on the parity of many actions.
fn ring() -> String {
    const COUNT: usize = 80;
    let mut text = "let odd0 = A0.pass;\n".to_owned();
    for own in 0..COUNT {
        let before = (own + COUNT - 1) % COUNT;
        let [has, lacks] = if own == 0 { ["initial", ""] } else { ["", "initial"] };
        text += &format!(
            "agent A{own} {{ actions idle, pass;
                {has} state HAS {{ on pass goto LACKS; else goto HAS; }}
                {lacks} state LACKS {{ allow idle; on A{before}.pass goto HAS; else goto LACKS; }} }}
            let odd{} = !(odd{own} <-> A{}.pass);\n",
            own + 1,
            (own + 1) % COUNT
        );
    }
    text + "property Single: never (A3 is HAS & A70 is HAS);
        property Still: never odd79;
        property Counted: always (A40.pass -> odd79);
        property Round: A0.pass ~> A79.pass;
        property Fair: G F odd15 -> (A0.pass ~> A79.pass);
        property Live: never deadlock;"
}

fn agree_on_written_plans(judge: Judge) {
    for path in [plans_in("examples"), plans_in("tests/cases")].concat() {
        agree(judge, &std::fs::read_to_string(path).unwrap());
    }
    let holds: Vec<_> = agree(judge, &ring()).into_iter().map(|(_, holds)| holds).collect();
    assert_eq!(holds, [true, false, true, false, true, true]);
}

/// Each property of the awkward plan is violated, under the name that the notes give it.
fn read_awkward_names(judge: Judge, format: &str) {
    let folder = Folder::with("a.plan", crate::awkward_plan());
    let notes = folder.run(&["export", "a.plan", "--to", format]).exits(0).stderr;
    let renamed = notes.lines().filter_map(|note| note.strip_suffix("` there")?.rsplit('`').next());
    let kept = crate::AWKWARD.iter().filter(|name| !notes.contains(&format!("note: `{name}`")));
    let kept = kept.filter(|name| name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_'));
    let kept = kept.filter(|name| name.starts_with(char::is_alphabetic));
    let claims: Vec<_> = renamed.chain(kept.copied()).map(str::to_owned).collect();
    assert_eq!(judge(&folder, &claims), vec![false; crate::AWKWARD.len()]);
}

#[test]
#[ignore = "needs Spin and a C compiler"]
fn spin_agrees_on_random_plans() {
    agree_on_random_plans(spin, seeds(0..30));
}

#[test]
#[ignore = "needs Spin and a C compiler"]
fn spin_agrees_on_written_plans() {
    agree_on_written_plans(spin);
    read_awkward_names(spin, "promela");
}

#[test]
#[ignore = "needs NuSMV"]
fn nusmv_agrees_on_random_plans() {
    agree_on_random_plans(nusmv, seeds(0..100));
}

#[test]
#[ignore = "needs NuSMV"]
fn nusmv_agrees_on_written_plans() {
    agree_on_written_plans(nusmv);
    read_awkward_names(nusmv, "smv");
}
