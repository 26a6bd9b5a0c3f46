//! A plan means the same however it was saved.

use crate::common::Folder;

type Save = fn(&str) -> Vec<u8>;

/// The forms that a rewritten file keeps.
pub const ENCODINGS: &[(&str, Save)] = &[
    ("byte-order mark", |text| format!("\u{feff}{text}").into()),
    ("CRLF", |text| text.replace('\n', "\r\n").into()),
    ("CR", |text| text.replace('\n', "\r").into()),
    ("UTF-16 LE", |text| {
        utf16(&format!("\u{feff}{}", text.replace('\n', "\r\n")), u16::to_le_bytes)
    }),
    ("UTF-16 BE", |text| utf16(&format!("\u{feff}{text}"), u16::to_be_bytes)),
    ("UTF-16 with no mark", |text| utf16(text, u16::to_le_bytes)),
    ("Windows-1252", |text| text.chars().map(|c| u8::try_from(c).unwrap()).collect()),
];

fn utf16(text: &str, bytes_of: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes_of).collect()
}

/// Forms that differ in their characters, though not in where the diagnostics point.
const RETYPINGS: &[(&str, Save)] = &[
    ("tabs", |text| text.replace(' ', "\t").into()),
    ("no-break spaces", |text| text.replace(' ', "\u{a0}").into()),
    ("NFD", |text| text.replacen('É', "E\u{301}", 1).into()),
    ("no last newline", |text| text.trim_end().into()),
];

/// Has a warning, a violation and a step, so that the report has lines, columns and names.
const PLAN: &str = "\
agent A {
    actions work, rest;
    initial state Étape { // à faire
        on work goto Étape; on false block;
        else block;
    }
}
property Idle: never (A is Étape & work);
learn A: change Étape on rest goto Étape;
";

const GRAPH: &str = "\
digraph {
    start [shape=none, label=\"\"];
    start -> Étape;
    Étape -> Étape [label=\"a/b\"];
}
";

#[test]
fn a_plan_gets_the_same_report_in_every_form() {
    let report = |bytes: Vec<u8>| {
        Folder::with("a.plan", bytes).run(&["check", "--format", "json", "a.plan"]).exits(1).json()
    };
    let expected = report(PLAN.into());
    let warning = &expected["diagnostics"][0]["labels"][0];
    assert_eq!([&warning["line"], &warning["column"]], [4, 32]);
    for (form, save) in ENCODINGS.iter().chain(RETYPINGS) {
        let mut found = report(save(PLAN));
        let diagnostics = found["diagnostics"].as_array_mut().unwrap();
        let guesses = diagnostics.extract_if(.., |it| it["code"] == "not-utf8").count();
        assert_eq!(guesses, usize::from(*form == "Windows-1252"), "{form}");
        assert_eq!(found, expected, "{form}");
    }
}

#[test]
fn a_graph_gives_the_same_plan_in_every_form() {
    let plan = |bytes: Vec<u8>| Folder::with("a.dot", bytes).run(&["import", "a.dot"]).exits(0);
    let expected = plan(GRAPH.into()).stdout;
    assert!(expected.contains("initial state Étape"), "{expected}");
    for (form, save) in ENCODINGS.iter().chain(RETYPINGS) {
        let run = plan(save(GRAPH));
        assert_eq!(run.stdout, expected, "{form}");
        assert_eq!(run.stderr.contains("not-utf8"), *form == "Windows-1252", "{form}");
    }
}

#[test]
fn steps_can_be_appended_to_a_plan_in_every_form() {
    let revised = GRAPH.replace("\"];\n}", "\"]; Étape -> Étape [label=\"c/b\"];\n}");
    let imported = "agent Input { actions a, c; }
        agent Machine { actions b; initial state Étape { on a goto Étape; else block; } }
        property P: possibly eventually c; // no line end";
    let broken = "agent A { actions a, b; initial state Étape { else goto Étape; } }
        property P: never b; // no line end";
    for (form, save) in ENCODINGS {
        for (plan, command) in [
            (broken, &["repair", "a.plan"][..]),
            (imported, &["import", "a.dot", "--as-steps", "a.plan"]),
        ] {
            let folder = Folder::with("a.plan", save(plan));
            folder.write("a.dot", &revised);
            folder.run(&["check", "a.plan"]).exits(1);
            folder.run(&[command, &["-o", "steps"]].concat()).exits(0);
            let steps = std::fs::read(folder.path("steps")).unwrap();
            folder.write("a.plan", [save(plan), steps].concat());
            assert_eq!(folder.run(&["check", "a.plan"]).code, 0, "{form}");
        }
    }
}

#[test]
fn an_input_is_not_replaced_by_something_else() {
    let folder = Folder::with("a.plan", PLAN);
    folder.write("a.dot", GRAPH);
    for command in [
        "repair a.plan -o ./a.plan",
        "export a.plan --to dot -o a.plan",
        "evolve a.plan --steps a.plan",
        "evolve a.plan --curve a.plan",
        "import a.dot -o a.dot",
        "import a.dot --as-steps a.plan -o a.plan",
    ] {
        let run = folder.run(&command.split(' ').collect::<Vec<_>>()).exits(2);
        assert!(run.stderr.contains("which is an input"), "{command}: {run:?}");
    }
    assert_eq!([folder.read("a.plan"), folder.read("a.dot")], [PLAN, GRAPH]);
}

#[test]
fn a_file_with_no_text_gets_a_short_ending() {
    for (bytes, code) in [(&b""[..], "empty-file"), (b"PK\x03\x04\x14\0\0\0", "binary-file")] {
        for command in ["check", "fmt", "import", "apply"] {
            let run = Folder::with("a", bytes).run(&[command, "a"]).exits(2);
            assert!(run.stderr.contains(code) && run.stderr.lines().count() < 6, "{run:?}");
        }
    }
}
