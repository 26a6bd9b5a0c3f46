//! Properties' automata in the Hanoi Omega-Automata format.

use indexmap::IndexSet;

use super::boolean::{Dialect, expression};
use super::{Export, ExportError, automaton_of, commented, shown};
use crate::model::{ActionId, Automaton, Class, Plan, Property, StateId, Variable};

/// One automaton after another. A property that has none is left out, unless all would be.
/// `written` has the actions and states that the user's formulas name, in order.
pub fn hoa(
    plan: &Plan,
    properties: &[Property],
    written: &[(Variable, u32)],
) -> Result<Export, ExportError> {
    let written = written.iter().copied().collect();
    let (mut text, mut notes) = (String::new(), Vec::new());
    let has_any = properties.iter().any(|property| property.claim.class() != Class::Deadlock);
    for property in properties {
        match automaton(plan, property, &written) {
            Ok(one) => text += &one,
            Err(none @ ExportError::NoAutomaton(_)) if has_any => notes.push(none.to_string()),
            Err(error) => return Err(error),
        }
    }
    if properties.iter().any(|property| property.claim.class() == Class::Invariance) {
        notes.push(
            "a run into a dead end can violate an invariance too, but its automaton reads only \
             infinite runs"
                .into(),
        );
    }
    Ok(Export { text, notes })
}

fn automaton(
    plan: &Plan,
    property: &Property,
    written: &IndexSet<(Variable, u32)>,
) -> Result<String, ExportError> {
    let (automaton, accepted) = automaton_of(property)?;
    let Automaton { initial, mut transitions } = automaton.into_owned();
    // Many readers take exactly one start. A new state can begin as any initial one would.
    let start = if let [only] = initial[..] {
        only.index()
    } else {
        let leaving = initial.iter().flat_map(|state| &transitions[state.index()]);
        transitions.push(leaving.cloned().collect());
        transitions.len() - 1
    };
    let mut labels =
        Labels { plan, written, propositions: IndexSet::new(), aliases: IndexSet::new() };
    let mut body = String::new();
    for (state, leaving) in transitions.iter().enumerate() {
        body += &format!("State: {state}\n");
        for transition in leaving {
            let label = expression(plan, &transition.on, &mut labels);
            let mark = if transition.accepting { " {0}" } else { "" };
            body += &format!("[{label}] {}{mark}\n", transition.target.0);
        }
    }
    let mut text = format!("HOA: v1\nname: {}\n", string(&property.name));
    let meaning = "At each step an agent is in one state and does one action.";
    text += &commented(&format!("Accepts {accepted}. {meaning}"));
    text += &format!("\nStates: {}\nStart: {start}\n", transitions.len());
    text += &format!("AP: {}", labels.propositions.len());
    for &(variable, value) in &labels.propositions {
        let agent = &plan[crate::formats::export::owner(variable)];
        let name = match variable.as_action().is_none() {
            true => format!("{} is {}", shown(&agent.name), shown(&agent.states[StateId(value)])),
            false => format!("{}.{}", shown(&agent.name), shown(&agent.actions[ActionId(value)])),
        };
        text += &format!(" {}", string(&name));
    }
    text.push('\n');
    for (number, alias) in labels.aliases.iter().enumerate() {
        text += &format!("Alias: @part{number} {alias}\n");
    }
    text += "acc-name: Buchi\nAcceptance: 1 Inf(0)\n";
    Ok(text
        + "properties: trans-labels explicit-labels trans-acc\n--BODY--\n"
        + &body
        + "--END--\n")
}

fn string(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

struct Labels<'a> {
    plan: &'a Plan,
    written: &'a IndexSet<(Variable, u32)>,
    propositions: IndexSet<(Variable, u32)>,
    aliases: IndexSet<String>,
}

impl Dialect for Labels<'_> {
    const AND: &'static str = " & ";
    const OR: &'static str = " | ";
    const CONSTANTS: [&'static str; 2] = ["f", "t"];

    fn test(&mut self, variable: Variable, value: u32, has: bool) -> String {
        // Of two values one proposition tells all, and it is the one that the user wrote first.
        let place = |value| self.written.get_index_of(&(variable, value)).unwrap_or(usize::MAX);
        let (value, has) = match self.plan.count(variable) {
            2 => {
                let named = u32::from(place(1) < place(0));
                (named, has == (value == named))
            }
            _ => (value, has),
        };
        let number = self.propositions.insert_full((variable, value)).0;
        format!("{}{number}", if has { "" } else { "!" })
    }

    fn define(&mut self, expression: String) -> String {
        format!("@part{}", self.aliases.insert_full(expression).0)
    }
}
