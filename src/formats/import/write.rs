//! A machine as the text of a plan, with a rule for each transition.

use std::borrow::Cow;

use super::guard::{FALSE_ACTION, Guard, TRUE_ACTION};
use super::machine::{Machine, State};
use super::name::Symbols;
use super::{Kind, codes};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::{MAX_SOURCE_BYTES, SourceId};
use crate::lang::syntax::{self, quote, quote_bare};

/// The names of the agents.
pub struct Roles<'a> {
    pub agent: &'a str,
    pub environment: &'a str,
}

/// The plan of `machine`, in the formatter's layout.
pub fn write_plan(machine: &Machine, roles: &Roles) -> Result<String, Box<Diagnostic>> {
    let (agent, environment) = (quote(roles.agent), quote(roles.environment));
    let list =
        |symbols: &Symbols| symbols.keys().map(|name| quote(name)).collect::<Vec<_>>().join(", ");
    let mut text = String::new();
    let inputs: Vec<Cow<str>> = if !machine.guards.is_empty() {
        text += &proposition_agents(machine, roles)?;
        machine.guards.iter().map(|guard| guard.text(&machine.propositions).into()).collect()
    } else if machine.kind == Kind::Dfa {
        machine.inputs.keys().map(|name| quote_bare(name)).collect()
    } else {
        text += &format!("agent {environment} {{\nactions {};\n}}\n\n", list(&machine.inputs));
        machine.inputs.keys().map(|name| format!("{environment}.{}", quote(name)).into()).collect()
    };
    let own_actions = match machine.kind {
        Kind::Dfa if machine.guards.is_empty() => list(&machine.inputs),
        Kind::Dfa => "read".to_owned(),
        Kind::Mealy | Kind::Moore => list(&machine.outputs),
    };
    let outputs: Vec<_> = machine.outputs.keys().map(|name| quote_bare(name)).collect();
    let states: Vec<_> = machine.states.iter().map(|state| quote(&state.name)).collect();

    text += &format!("agent {agent} {{\nactions {own_actions};\n\n");
    for (state, name) in machine.states.iter().zip(&states) {
        text.extend([if state.is_initial { "initial " } else { "" }, "state ", name, " {\n"]);
        for transition in &state.transitions {
            let input = &inputs[transition.input];
            match transition.output {
                None => text.extend(["on ", input]),
                Some(output) if machine.guards.get(transition.input).is_some_and(Guard::has_or) => {
                    text.extend(["on (", input, ") & ", &outputs[output]]);
                }
                Some(output) => text.extend(["on ", input, " & ", &outputs[output]]),
            }
            text.extend([" goto ", &states[transition.target], ";\n"]);
            if text.len() > MAX_SOURCE_BYTES {
                return Err(too_large());
            }
        }
        if !state.is_complete {
            text += "else block;\n";
        }
        text += "}\n";
    }
    text += "}\n";

    if machine.kind == Kind::Dfa {
        let accepting = machine.states.iter().filter(|state| state.is_accepting);
        let test = |state: &State| format!("{agent} is {}", quote(&state.name));
        let tests = accepting.map(test).collect::<Vec<_>>().join(" | ");
        text +=
            &format!("\nlet accepting = {};\n", if tests.is_empty() { "false" } else { &tests });
    }
    // The text is well formed, so only its size can trouble the formatter.
    let formatted = syntax::format(SourceId::FIRST, &text).ok();
    formatted.filter(|text| text.len() <= MAX_SOURCE_BYTES).ok_or_else(too_large)
}

/// An environment with two actions for each proposition.
fn proposition_agents(machine: &Machine, roles: &Roles) -> Result<String, Box<Diagnostic>> {
    let agent = |name: &String| {
        let why = match name.as_str() {
            "joint" => "no agent can have that name",
            _ if name == roles.agent => "so is the machine; `--agent` gives it another name",
            _ => {
                let name = quote(name);
                return Ok(format!(
                    "agent {name} {{\nactions {FALSE_ACTION}, {TRUE_ACTION};\n}}\n\n"
                ));
            }
        };
        let message = format!("a proposition is called `{name}`, and {why}");
        Err(Diagnostic::error(&codes::UNREADABLE_LABEL, message).into())
    };
    machine.propositions.keys().map(agent).collect()
}

fn too_large() -> Box<Diagnostic> {
    let message = format!("the plan would pass the limit of {} MiB", MAX_SOURCE_BYTES >> 20);
    Diagnostic::error(&codes::MACHINE_TOO_LARGE, message).into()
}
