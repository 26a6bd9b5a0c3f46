//! Logs as people save them give the steps of the clean one.

use std::io::Read;

use super::lines::MAX_LINE_BYTES;
use super::*;
use crate::check::monitor::Observation;
use crate::model::random::blank_agent;
use crate::model::{Agent, AgentId, Plan, Var};

fn plan() -> Plan {
    let (actions, states) = (["pause", "café", "go[1,2]"], ["IDLE", "BUSY"]);
    let (actions, states) = (actions.into_iter().collect(), states.into_iter().collect());
    let mut plan =
        Plan::new(vec![Agent { name: "L".into(), actions, states, ..blank_agent(2, 3) }]);
    let var = |name: &str, count, is_bool| Var {
        owner: AgentId(0),
        name: name.into(),
        low: 0,
        count,
        is_bool,
        initial: None,
    };
    plan.vars = [var("n", 2000, false), var("on", 2, true)].into();
    plan
}

/// Gives one byte at a time, as a slow pipe would.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        self.0.read(&mut buffer[..1])
    }
}

type Steps = Vec<(u64, Vec<Option<u32>>)>;

fn read(input: impl Read) -> Result<Steps, String> {
    let plan = plan();
    let (mut keys, mut said, mut steps) = (Keys::new(&plan), Observation::new(&plan), Vec::new());
    let mut reader = Reader::new(input, &mut keys);
    let told =
        |LogError { line, cause }| line.map_or(cause.clone(), |it| format!("line {it}: {cause}"));
    while let Some(line) = reader.next(&mut said).map_err(told)? {
        steps.push((line, keys::columns(&plan).map(|it| said.get(it)).collect()));
    }
    Ok(steps)
}

const CLEAN: &str = "L,L is,L.n,L.on\npause,IDLE,3,true\ncafé,,0,\n\"go[1,2]\",BUSY,,false\n";

#[test]
fn every_way_to_save_a_log_gives_the_same_steps() {
    let expected = [
        vec![Some(0), Some(0), Some(3), Some(1)],
        vec![Some(1), None, Some(0), None],
        vec![Some(2), Some(1), None, Some(0)],
    ];
    let texts = [
        CLEAN.into(),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.trim_end().into(),
        format!("\u{feff}sep=,\n\nMonday's run, L\n,,,\n{}", CLEAN.replace('\n', "\n,,,\n \n")),
        " l ; L  IS ; l.N ;L.on;note\n PAUSE ;idle;3,0;TRUE;\"a;\n\nb\"\nCAFE\u{301};NA;0.0\nGo[1, 2];Busy;;FALSE;;;\n".into(),
        "L\tL is\tL.n\tL.on\npause\tIDLE\t+3\t1\ncafé\t\t0\t\ngo[1,2]\tBUSY\t\t0\n".into(),
        r#"{"action": {"L": "pause"}, "state": {"L": "IDLE", "L.n": 3.0, "L.on": true}, "t": [{}]}
           {"l": "café", "L is": null, "L.n": "0"}

           {"L": "go[1,2]", "State": {"l": "busy"}, "L.on": "FALSE"}"#.into(),
    ];
    let mut files: Vec<Vec<u8>> =
        texts.iter().map(|text: &String| text.clone().into_bytes()).collect();
    for text in [CLEAN.into(), format!("\u{feff}{CLEAN}")] {
        files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
    }
    files.push(encoding_rs::WINDOWS_1252.encode(CLEAN).0.into());
    for file in files {
        let steps = read(&file[..]).unwrap();
        assert_eq!(read(Trickle(&file)).unwrap(), steps);
        assert!(steps.iter().map(|it| &it.1).eq(&expected), "{}", String::from_utf8_lossy(&file));
    }
}

#[test]
fn a_step_has_the_line_of_the_file_on_which_it_begins() {
    let steps = read("title\r\n\r\nL,note\r\npause,\"a\r\nb\"\r\n,\r\n,c\r\n".as_bytes()).unwrap();
    assert_eq!(steps.iter().map(|it| it.0).collect::<Vec<_>>(), [4, 7]);
}

#[test]
fn a_fault_is_told_with_its_line_and_cause() {
    let long = format!("L\n{}", "x".repeat(MAX_LINE_BYTES + 1));
    let open = format!("L\n\"{}", "xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx\n".repeat(MAX_LINE_BYTES / 16));
    for (log, fault) in [
        ("L\npause\npasue\n", "line 3: `L` has no action `pasue`; did you mean `pause`?"),
        ("L\npau", "line 2: `L` has no action `pau` (the log ends in this line, so it may be cut"),
        ("L,L is\npause", "line 2: the header has 2 cells, and this row has 1 (the log ends"),
        ("t,L\n1,pause\n```\n", "line 3: the header has 2 cells, and this row has 1"),
        ("L\npause,x\n", "line 2: the header has 1 cell, and this row has 2"),
        ("L\n\"pause\n\n", "line 2: a quote opens here"),
        ("L.n\n2000\n", "line 2: `L.n` is in 0..1999, and cannot be `2000`"),
        ("L.n\n2.5\n", "line 2: `L.n` is in 0..1999, and cannot be `2.5`"),
        ("L.n;x\n1,000;\n", "line 2: `1,000` in `L.n` may be 1 or 1000"),
        ("L.on\n2\n", "line 2: `L.on` is true or false, and cannot be `2`"),
        ("L,L\npause,café\n", "line 2: `L` is given two values"),
        ("{\"L.n\": true}\n", "line 1: `L.n` is in 0..1999, and cannot be `true`"),
        ("{\"L.n\": 1.125}\n", "line 1: `L.n` is in 0..1999, and cannot be"),
        ("{\"L\": [1]}\n", "line 1: a list stands where"),
        (
            "{\"L\": \"pause\"}\n{\"L\": \"pa",
            "line 2: the JSON object does not end on its line (the",
        ),
        (
            "{\"L\": \"pause\"}\n{L: 1}\n",
            "line 2: this is not JSON: key must be a string at column 2",
        ),
        ("se\"}\n{\"L\": \"pause\"}\n", "line 1: this is not a JSON object"),
        ("[{\"L\": \"pause\"}]", "line 1: write one JSON object on each line"),
        ("PK\x03\x04\0\0", "line 1: this is not text"),
        ("", "the log names nothing in the plan, such as `L`, `L is` and `L.n`"),
        ("a,b\n1,2\n", "the log names nothing in the plan"),
        (
            "{\"M\": 1}\n",
            "the log names nothing in the plan, such as `L`, `L is` and `L.n`; it has `M`",
        ),
        (&long, "line 2: it is longer than the limit of 1 MiB"),
        (&open, "line 2: it is longer than the limit of 1 MiB"),
    ] {
        let found = read(log.as_bytes()).unwrap_err();
        assert!(found.starts_with(fault), "{found}");
    }
}
