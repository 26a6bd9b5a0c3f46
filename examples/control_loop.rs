//! A controller that tries to improve its own plan at every tick, and can never make it unsafe.
//!
//!     cargo run --example control_loop --no-default-features

use std::time::{Duration, Instant};

use asimovian::{Budget, Edit, Error, Guard, Joint, Outcome, Session};

/// The time that a tick can spare for judging a step.
const ALLOWANCE: Duration = Duration::from_millis(50);

fn main() -> Result<(), Error> {
    let mut session = Session::load(include_str!("irrigation.plan"))?;
    session.start(None)?;
    for tick in 1..=24 {
        // Sense, and act as the plan says.
        let sky = if tick % 3 == 0 || tick % 7 == 0 { "rain" } else { "sun" };
        let before = session.position().ok_or(Error::NotLive)?;
        let action = session.options()?.find(|action| action.get("Sky") == Some(sky));
        let action = action.ok_or(Error::NotEnabled)?;
        let after = session.act(&action)?;
        println!("{tick:2}  {sky:4}  {}", pump(&action));

        // A greedy idea: the next time that this happens, go straight back to watering.
        if !matches!(pump(&after), "FIRST" | "SECOND") {
            let (from, to) = (pump(&before), pump(&after));
            let idea = Edit::redirect("Pump", from, to, "FIRST").on(Guard::does("Sky", sky));
            session.set_budget(Budget::unlimited().with_deadline(Instant::now() + ALLOWANCE));
            match session.learn(idea).map(|judgement| judgement.outcome) {
                Ok(Outcome::Admitted) => println!("    learned: after {from} in {sky}, skip {to}"),
                Ok(Outcome::Refused { property, .. }) => {
                    println!("    refused: {property} needs {to}")
                }
                // With no verdict in time the plan is as it was, and the loop goes on.
                Ok(_) | Err(Error::Stopped(_)) => {}
                Err(error) => return Err(error),
            }
        }
    }
    assert!(session.holds());
    Ok(())
}

/// The pump's part of a joint state or action.
fn pump(joint: &Joint) -> &str {
    joint.get("Pump").unwrap_or_default()
}
