//! A machine as the text of a plan, with a rule for each transition.

use std::borrow::Cow;

use super::machine::{Machine, State, Symbols};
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
    let (own_actions, inputs): (_, Vec<Cow<str>>) = if machine.kind == Kind::Dfa {
        (&machine.inputs, machine.inputs.keys().map(|name| quote_bare(name)).collect())
    } else {
        text += &format!("agent {environment} {{\nactions {};\n}}\n\n", list(&machine.inputs));
        let qualified = |name: &String| format!("{environment}.{}", quote(name)).into();
        (&machine.outputs, machine.inputs.keys().map(qualified).collect())
    };
    let outputs: Vec<_> = machine.outputs.keys().map(|name| quote_bare(name)).collect();
    let states: Vec<_> = machine.states.iter().map(|state| quote(&state.name)).collect();

    text += &format!("agent {agent} {{\nactions {};\n\n", list(own_actions));
    for (state, name) in machine.states.iter().zip(&states) {
        text.extend([if state.is_initial { "initial " } else { "" }, "state ", name, " {\n"]);
        for transition in &state.transitions {
            text.extend(["on ", &inputs[transition.input]]);
            if let Some(output) = transition.output {
                text.extend([" & ", &outputs[output]]);
            }
            text.extend([" goto ", &states[transition.target], ";\n"]);
            if text.len() > MAX_SOURCE_BYTES {
                return Err(too_large());
            }
        }
        if state.transitions.len() < inputs.len() * outputs.len().max(1) {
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

fn too_large() -> Box<Diagnostic> {
    let message = format!("the plan would pass the limit of {} MiB", MAX_SOURCE_BYTES >> 20);
    Diagnostic::error(&codes::MACHINE_TOO_LARGE, message).into()
}
