//! `asimovian serve`.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use serde_json::{Value, json};

use crate::common::{self, Folder};
use crate::{CARTS, CLOSE_THE_DOOR, DAWDLE, ERRAND, ROVERS};

fn replies(folder: &Folder, requests: &[Value]) -> Vec<Value> {
    let lines: String = requests.iter().map(|request| format!("{request}\n")).collect();
    let replies = folder.run_with_input(&["serve", "a.plan"], lines).exits(0).json_lines();
    assert_eq!(replies.len(), requests.len());
    replies
}

#[test]
fn a_reply_comes_before_the_next_request() {
    let mut command = common::command(&["serve", "--stats", "tests/cases/rovers.plan"]);
    let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(server.stdout.take().unwrap()).lines();
    for id in [json!(7), json!({"any": ["value"]})] {
        writeln!(server.stdin.as_ref().unwrap(), "{}", json!({"id": id, "op": "undo"})).unwrap();
        let reply: Value = serde_json::from_str(&lines.next().unwrap().unwrap()).unwrap();
        assert_eq!(
            (&reply["id"], &reply["outcome"], reply["micros"].is_f64()),
            (&id, &json!("admitted"), true)
        );
    }
    assert!(server.wait().unwrap().success());
}

#[test]
fn only_what_is_learned_and_not_undone_is_saved() {
    let folder = Folder::with("a.plan", ERRAND);
    let save = |path| json!({"op": "save", "path": path});
    let replies = replies(
        &folder,
        &[
            json!({"op": "try", "step": CLOSE_THE_DOOR}),
            json!({"op": "learn", "step": DAWDLE}),
            save("tried.plan"),
            json!({"op": "learn", "step": CLOSE_THE_DOOR}),
            save("learned.plan"),
            json!({"op": "undo"}),
            save("undone.plan"),
        ],
    );
    assert_eq!(
        [&replies[0]["outcome"], &replies[1]["outcome"], &replies[1]["violated"]],
        ["admitted", "refused", "Returns"]
    );
    assert_eq!([folder.read("tried.plan"), folder.read("undone.plan")], [ERRAND; 2]);
    assert!(folder.read("learned.plan").contains("state HOME { allow rest; else goto HOME; }"));
}

#[test]
fn a_live_run_refuses_a_step_and_an_undo_that_would_strand_it() {
    let stranded = ERRAND
        .replace("on leave goto AWAY", "on leave goto HOME")
        .replace("walk; else goto HOME", "walk; else goto AWAY");
    let act = |action| json!({"op": "act", "action": {"A": action}});
    let replies = replies(
        &Folder::with("a.plan", stranded),
        &[
            json!({"op": "learn", "step": "{ A: move AWAY -> AWAY to HOME; A: change HOME on leave goto AWAY; }"}),
            json!({"op": "start"}),
            act("leave"),
            json!({"op": "undo"}),
            json!({"op": "try", "step": format!("{{ {CLOSE_THE_DOOR} {DAWDLE} }}")}),
            json!({"op": "options"}),
            act("walk"),
            json!({"op": "options", "limit": 1}),
            json!({"op": "undo"}),
            json!({"op": "stop"}),
        ],
    );
    for refusal in &replies[3..5] {
        assert_eq!((&refusal["outcome"], &refusal["live"]), (&json!("refused"), &json!(true)));
    }
    assert_eq!(
        (&replies[5]["options"], &replies[5]["more"]),
        (&json!([{"A": "walk"}]), &json!(false))
    );
    assert_eq!(
        (&replies[7]["agents"], &replies[7]["more"]),
        (&json!({"A": ["rest", "leave"]}), &json!(true))
    );
    assert_eq!(
        (&replies[8]["outcome"], &replies[9]["state"]),
        (&json!("admitted"), &json!({"A": "HOME"}))
    );
}

#[test]
fn what_repair_offers_can_be_learned() {
    let folder = Folder::with("a.plan", format!("{ERRAND}property Lazy: never walk;"));
    let offered = &replies(&folder, &[json!({"op": "repair"})])[0]["steps"];
    let mut requests: Vec<_> = offered
        .as_array()
        .unwrap()
        .iter()
        .map(|step| json!({"op": "learn", "step": step}))
        .collect();
    requests.push(json!({"op": "check"}));
    let lazy = &replies(&folder, &requests).pop().unwrap()["properties"][1];
    assert_eq!([&lazy["initial"], &lazy["final"]], ["violated", "holds"]);

    let folder = Folder::with("a.plan", ERRAND);
    let ways = &replies(&folder, &[json!({"op": "repair", "step": DAWDLE})])[0];
    assert_eq!(
        replies(&folder, &[json!({"op": "learn", "step": ways["repaired"]})])[0]["outcome"],
        "admitted"
    );
}

#[test]
fn a_bad_request_gets_an_error_and_changes_nothing() {
    let long = format!(r#"{{"op": "learn", "step": "{}"}}"#, " ".repeat(5 << 20));
    let deep = "[".repeat(100_000);
    let bad: [(&[u8], &str); 16] = [
        (b"{", "not JSON"),
        (b"\xff\xfe", "not JSON"),
        (deep.as_bytes(), "not JSON"),
        (long.as_bytes(), "at most 4194304 bytes"),
        (b"[1]", "is an object"),
        (br#"{"op": 2}"#, r#"needs an "op""#),
        (br#"{"op": "lern"}"#, "unknown op `lern`"),
        (br#"{"op": "learn"}"#, "missing field `step`"),
        (br#"{"op": "start", "stat": {}}"#, "unknown field `stat`"),
        (br#"{"op": "learn", "step": "L: stay PAUSNG -> RECEIVING;"}"#, "PAUSNG"),
        (br#"{"op": "learn", "step": "L: delete PAUSING -> RECEIVING; learn L: delete action pause;"}"#, "one step"),
        (br#"{"op": "options"}"#, "no run is live"),
        (br#"{"op": "act", "action": {"F": "collect"}}"#, "no run is live"),
        (br#"{"op": "start", "state": {"F": "DELIVERING", "L": "PAUSING"}}"#, "no state is given for `I`"),
        (br#"{"op": "save", "path": "no/such/folder.plan"}"#, "cannot write"),
        (br#"{"op": "save", "path": "-"}"#, "name a file"),
    ];
    let mut input = bad.map(|(line, _)| line).join(&b"\r\n\n"[..]);
    input.extend(b"\n{\"op\": \"save\", \"path\": \"b.plan\"}");
    let folder = Folder::with("a.plan", ROVERS);
    let replies = folder.run_with_input(&["serve", "a.plan"], input).exits(0).json_lines();
    assert_eq!(replies.len(), bad.len() + 1);
    for (reply, (_, expected)) in replies.iter().zip(bad) {
        assert!(reply["error"].as_str().unwrap().contains(expected), "{reply}");
    }
    assert_eq!(folder.read("b.plan"), folder.run(&["apply", "a.plan"]).stdout);
}

#[test]
fn an_id_comes_back_as_it_was_sent() {
    let folder = Folder::with("a.plan", ERRAND);
    for id in ["12345678901234567890123", "1.10", "1e400", "-0", r#"{"b":[0.30],"a":"\u00e9"}"#] {
        let run =
            folder.run_with_input(&["serve", "a.plan"], format!(r#"{{"op":"x","id": {id}}}"#));
        assert!(run.stdout.starts_with(&format!(r#"{{"id":{id},"error""#)), "{}", run.stdout);
    }
}

#[test]
fn an_action_that_is_blocked_is_told_by_whom_and_by_what() {
    let plan = "agent A { actions a, b, c;
    initial state S { allow a, b; on B.y block; else goto S; } }
agent B { actions x, y; }";
    let act = |own, other| json!({"op": "act", "action": {"A": own, "B": other}});
    let learn = json!({"op": "learn", "step": "A: delete action b;"});
    let requests = [json!({"op": "start"}), learn, act("c", "x"), act("a", "y"), act("b", "x")];
    let replies = replies(&Folder::with("a.plan", plan), &requests);
    let rules =
        ["`allow a, b;` (a.plan:2)", "`on B.y block;` (a.plan:2)", "`learn A: delete action b;`"];
    for (reply, rule) in replies[2..].iter().zip(rules) {
        let expected = format!("the joint action is not enabled: `A` in `S` blocks it by {rule}");
        assert_eq!(reply["error"], expected);
    }
}

#[test]
fn a_state_has_numbers_and_booleans_and_can_be_sent_back() {
    let state = json!({
        "Cart[0]": "ON", "Cart[0].at": 0, "Cart[1]": "ON", "Cart[1].at": 0,
        "Lamp": "ON", "Lamp.lit": false, "Lamp.tint": 1,
    });
    let replies = replies(
        &Folder::with("a.plan", CARTS),
        &[
            json!({"op": "start", "state": state}),
            json!({"op": "options", "limit": 1}),
            json!({"op": "act", "action": {"Cart[0]": "go[2]", "Cart[1]": "rest"}}),
            json!({"op": "check"}),
            json!({"op": "start", "state": {"Lamp.lit": 1}}),
            json!({"op": "start", "state": {"Lamp.lit": null}}),
            json!({"op": "act", "action": {"Lamp": ""}}),
            json!({"op": "learn", "step": "Lamp: delete ON -> ON;"}),
        ],
    );
    assert_eq!(replies[0]["state"], state);
    assert_eq!(replies[1]["options"], json!([{"Cart[0]": "rest", "Cart[1]": "rest"}]));
    assert_eq!(replies[1]["agents"].as_object().unwrap().len(), 2);
    assert_eq!(replies[2]["state"]["Cart[0].at"], 2);
    assert!(replies[3]["properties"][1]["witness"]["cycle"].is_array());
    for (reply, why) in replies[4..].iter().zip(["true or false", "a boolean", "watcher", "fixed"])
    {
        assert!(reply["error"].as_str().unwrap().contains(why), "{reply}");
    }
}
