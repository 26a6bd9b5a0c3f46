//! Spin and NuSMV judge the exported final plan as `check` does.

use std::collections::BTreeMap;
use std::path::Path;

use super::{script, seeds, tool};
use crate::common::{Folder, plans_in, small_examples};
use crate::random::Generator;

struct Judge {
    format: &'static str,
    /// Whether each of the named claims holds of the file `model`.
    verdicts: fn(&Folder, &[String]) -> Vec<bool>,
    /// The classes that it cannot be asked.
    lacks: &'static [&'static str],
}

const SPIN: Judge = Judge { format: "promela", verdicts: spin, lacks: &["recovery", "fairness"] };
const NUSMV: Judge = Judge { format: "smv", verdicts: nusmv, lacks: &[] };

const CLASSES: usize = 11;
const MAX_STATES: u64 = 100_000;

fn spin(folder: &Folder, claims: &[String]) -> Vec<bool> {
    spin_with(folder, claims, &[], &[])
}

fn spin_with(folder: &Folder, claims: &[String], for_spin: &[&str], for_cc: &[&str]) -> Vec<bool> {
    let generated = tool(folder, "spin", &[for_spin, &["-a", "model"]].concat());
    assert!(!generated.contains("Error"), "{generated}");
    tool(folder, "cc", &[for_cc, &["-w", "-o", "pan", "pan.c"]].concat());
    let holds = |claim: &String| {
        let pan = folder.path("pan");
        let report =
            tool(folder, pan.to_str().unwrap(), &["-a", "-n", "-w18", "-m2000000", "-N", claim]);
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
    folder.write("commands", "go\ncheck_fsm\ncheck_property\nshow_property\nquit\n");
    let report = script(folder, "nusmv.py", &["-dcx", "-source", "commands", "model"]);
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

/// Exports the final plan to the file `model`, and returns the notes.
fn export(judge: &Judge, folder: &Folder, file: &str) -> String {
    folder.run(&["export", file, "--to", judge.format, "-o", "model"]).exits(0).stderr
}

fn agree(judge: &Judge, plan: &str) -> Vec<(String, bool)> {
    agree_on_file(judge, &Folder::with("a.plan", plan).path("a.plan"))
}

/// Asserts that `judge` agrees with us, and returns each property's class and verdict. A plan with
/// too many states for a judge has none.
fn agree_on_file(judge: &Judge, path: &Path) -> Vec<(String, bool)> {
    let (folder, file) = (Folder::empty(), path.to_str().unwrap());
    let plan = std::fs::read_to_string(path).unwrap();
    let report = folder.run(&["check", file, "--format", "json", "--stats"]).json();
    if report["states"].as_u64().is_none_or(|states| states > MAX_STATES) {
        println!("{file} is not judged");
        return Vec::new();
    }
    let notes = export(judge, &folder, file);
    let (mut claims, mut verdicts) = (Vec::new(), Vec::new());
    for property in report["properties"].as_array().unwrap() {
        let [name, class, verdict] =
            ["name", "class", "final"].map(|key| property[key].as_str().unwrap());
        assert_ne!(verdict, "unknown", "{name} of\n{plan}");
        if judge.lacks.contains(&class) {
            assert!(
                notes.lines().any(|note| note.contains("left out") && note.contains(name)),
                "{notes}"
            );
            continue;
        }
        let name = name.replace(['[', ',', ' '], "_").replace(']', "");
        assert!(class != "possibly" || notes.contains(&format!("`not_{name}` fails")), "{notes}");
        claims.push(if class == "possibly" { format!("not_{name}") } else { name });
        verdicts.push((class.to_owned(), verdict == "holds"));
    }
    let theirs = (judge.verdicts)(&folder, &claims);
    for ((claim, (class, holds)), theirs) in claims.iter().zip(&verdicts).zip(theirs) {
        assert_eq!(theirs, *holds != (class == "possibly"), "on {claim} of\n{plan}");
    }
    verdicts
}

/// Each seed gives a plan of tables, and one with variables.
fn agree_on_random_plans(judge: &Judge, seeds: std::ops::Range<u64>) {
    let mut counts = BTreeMap::new();
    for seed in seeds {
        for mut generator in [Generator::new(seed), Generator::with_variables(seed)] {
            for verdict in agree(judge, &format!("// Seed {seed}\n{}", generator.file(16))) {
                *counts.entry(verdict).or_insert(0) += 1;
            }
        }
    }
    println!("{counts:?}");
    assert_eq!(
        counts.len(),
        2 * (CLASSES - judge.lacks.len()),
        "each class must both hold and fail"
    );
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

fn agree_on_written_plans(judge: &Judge) {
    for path in [small_examples(), plans_in("tests/cases")].concat() {
        agree_on_file(judge, &path);
    }
    let holds: Vec<_> = agree(judge, &ring()).into_iter().map(|(_, holds)| holds).collect();
    assert_eq!(holds, [true, false, true, false, true, true]);
}

/// Each property of the awkward plan is violated, under the name that the notes give it.
fn read_awkward_names(judge: &Judge) {
    let folder = Folder::with("a.plan", crate::awkward_plan());
    let notes = export(judge, &folder, "a.plan");
    let renamed = notes.lines().filter_map(|note| note.strip_suffix("` there")?.rsplit('`').next());
    let kept = crate::AWKWARD.iter().filter(|name| !notes.contains(&format!("note: `{name}`")));
    let kept = kept.filter(|name| name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_'));
    let kept = kept.filter(|name| name.starts_with(char::is_alphabetic));
    let claims: Vec<_> = renamed.chain(kept.copied()).map(str::to_owned).collect();
    assert_eq!((judge.verdicts)(&folder, &claims), vec![false; crate::AWKWARD.len()]);
}

#[test]
#[ignore = "needs Spin and a C compiler"]
fn spin_agrees_on_random_plans() {
    agree_on_random_plans(&SPIN, seeds(0..20));
}

#[test]
#[ignore = "needs Spin and a C compiler"]
fn spin_agrees_on_written_plans() {
    agree_on_written_plans(&SPIN);
    read_awkward_names(&SPIN);
}

#[test]
#[ignore = "needs Spin and a C compiler"]
fn spin_passes_its_limits_as_the_notes_say() {
    let plan = "agent A { var x[i in 0..<600]: 0..300 = 0;
            initial state S { else do x[i in 0..<600] := i % 2 * ((x[i] + x[(i + 2) % 600] + 1) % 2); } }
        property P[i in 0..<300]: never A.x[i] == 1;";
    let folder = Folder::with("a.plan", plan);
    let notes = export(&SPIN, &folder, "a.plan");
    let flag = |name| notes.split(['`', ' ']).find(|word| word.starts_with(name)).expect(&notes);
    let for_cc = [flag("-DVECTORSZ=")];
    for (for_spin, last) in [(&[][..], 254), (&[flag("-DPLAN_PART=")], 298)] {
        let claims = [last - 1, last].map(|member| format!("P_{member}"));
        assert_eq!(spin_with(&folder, &claims, for_spin, &for_cc), [false, true]);
    }
}

/// The model is no larger than the plan, but for a state before the start and one that has stopped.
#[test]
#[ignore = "needs Spin and a C compiler"]
fn spin_stores_the_states_of_the_plan() {
    for seed in seeds(0..10) {
        let agents = Generator::with_variables(seed).agents_text();
        let folder = Folder::with("a.plan", agents.clone() + "property P: never false;");
        let report = folder.run(&["check", "a.plan", "--format", "json", "--stats"]).json();
        export(&SPIN, &folder, "a.plan");
        assert_eq!(spin(&folder, &["P".into()]), [true]);
        let output = tool(&folder, folder.path("pan").to_str().unwrap(), &["-n", "-w18"]);
        let stored =
            output.split(" states, stored").next().and_then(|it| it.rsplit([' ', '\n']).next());
        let extra = stored.unwrap().parse::<i64>().unwrap() - report["states"].as_i64().unwrap();
        // A variable that nothing reads is left out of Spin's states.
        assert!(extra <= 2, "{extra} more for\n{agents}");
    }
}

#[test]
#[ignore = "needs NuSMV"]
fn nusmv_agrees_on_random_plans() {
    agree_on_random_plans(&NUSMV, seeds(0..50));
}

#[test]
#[ignore = "needs NuSMV"]
fn nusmv_agrees_on_written_plans() {
    agree_on_written_plans(&NUSMV);
    read_awkward_names(&NUSMV);
}
