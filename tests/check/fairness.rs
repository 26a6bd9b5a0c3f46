//! The hint that a Response lacks only a fairness assumption.

use crate::common::run_with_input;

/// The declarations that the hint offers, after checking that `P` holds under them.
fn offered(agents: &str, claim: &str) -> Option<String> {
    let check = |property: &str, flag| {
        run_with_input(&["check", "-", flag], format!("{agents}\n{property}"))
    };
    let error = check(&format!("property P: {claim};"), "--quiet").exits(1).stderr;
    let (_, after) = error.split_once("assume fairness:\n")?;
    let lines = after.lines().map(str::trim).take_while(|line| line.starts_with("fairness"));
    let declared = lines.collect::<Vec<_>>().join(" ");
    check(&format!("{declared} property P: {claim};"), "--deny-warnings").exits(0);
    Some(declared)
}

#[test]
fn an_agent_that_dawdles_is_asked_to_act_where_it_can() {
    let courier = "agent A {
        actions rest, accept, deliver;
        initial state FREE { allow rest, accept; on accept goto BUSY; else goto FREE; }
        state BUSY { allow rest, deliver; on deliver goto FREE; else goto BUSY; }
    }";
    assert_eq!(
        offered(courier, "accept ~> deliver").unwrap(),
        "fairness Fair: (always eventually (A is BUSY)) -> always eventually A.deliver;"
    );
}

#[test]
fn each_channel_that_matters_is_assumed_and_no_other() {
    let relay = "
        agent Noise { actions hum, hiss; }
        agent Forth { actions lose, pass; }
        agent Back { actions lose, pass; }
        agent A {
            actions ask, wait, finish;
            initial state ASKING { allow ask; else goto SENDING; }
            state SENDING { allow wait; on Forth.pass goto HEARING; else goto SENDING; }
            state HEARING { allow wait; on Back.pass goto DONE; else goto HEARING; }
            state DONE { allow finish; else goto ASKING; }
        }";
    assert_eq!(
        offered(relay, "ask ~> finish").unwrap(),
        "fairness Fair: always eventually Forth.pass; fairness Fair2: always eventually Back.pass;"
    );
}

/// `always eventually E.help` would make this hold, but only by assuming the trap away.
#[test]
fn a_real_trap_gets_no_hint() {
    let trapped = "
        agent E { actions idle, help, break_it; }
        agent A {
            actions ask, wait, finish;
            initial state ASKING { allow ask; else goto WAITING; }
            state WAITING {
                allow wait;
                on E.help goto DONE;
                on E.break_it goto TRAPPED;
                else goto WAITING;
            }
            state TRAPPED { allow wait; on E.help block; else goto TRAPPED; }
            state DONE { allow finish; else goto ASKING; }
        }";
    assert_eq!(offered(trapped, "ask ~> finish"), None);
    let without_trap = trapped.replace("on E.help block;", "on E.help goto DONE;");
    assert!(offered(&without_trap, "ask ~> finish").is_some());
}

/// The only way out is a dead end, so no fair run is left, and the Response would hold for nothing.
#[test]
fn an_assumption_that_no_run_meets_is_not_offered() {
    let doomed = "agent A {
        actions wait, quit, finish;
        initial state WAITING { allow wait, quit; on quit goto GONE; else goto WAITING; }
        state GONE { else block; }
    }";
    assert_eq!(offered(doomed, "wait ~> finish"), None);
}

#[test]
fn a_hint_adds_to_the_declarations_of_a_plan_with_variables() {
    let queue = "
        fixed agent Link { actions lose, pass; }
        fixed agent Server { actions nap, work; }
        agent Queue {
            var waiting: 0..2 = 0;
            initial state ON {
                on Link.pass & waiting == 0 do waiting := 2;
                on Server.work & waiting > 0 do waiting := waiting - 1;
                else goto ON;
            }
        }
        fairness Fair: always eventually Link.pass;";
    assert_eq!(
        offered(queue, "Queue.waiting == 2 ~> Queue.waiting == 0").unwrap(),
        "fairness Fair2: always eventually Server.work;"
    );
}
