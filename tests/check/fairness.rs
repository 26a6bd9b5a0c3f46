//! The hint that a Response lacks only a fairness assumption.

use crate::common::run_with_input;

/// The property that the hint offers in place of `P`, after checking that it does hold.
fn offered(agents: &str, claim: &str) -> Option<String> {
    let check = |property: &str, flag| {
        run_with_input(&["check", "-", flag], format!("{agents}\n{property}"))
    };
    let error = check(&format!("property P: {claim};"), "--quiet").exits(1).stderr;
    let (_, after) = error.split_once("assume fairness:\n")?;
    let property = after.lines().next().unwrap().trim();
    check(property, "--deny-warnings").exits(0);
    Some(property.to_owned())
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
        "property P: ((always eventually (A is BUSY)) -> always eventually A.deliver) \
        -> (accept ~> deliver);"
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
        "property P: (always eventually Forth.pass & always eventually Back.pass) \
        -> (ask ~> finish);"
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
