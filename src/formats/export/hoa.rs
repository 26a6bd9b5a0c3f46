//! Properties' automata in the Hanoi Omega-Automata format.

use indexmap::IndexSet;

use super::automaton::automaton_of;
use super::text::{Binding, Test, Text};
use super::{Export, ExportError, Notes, Refusal, commented};
use crate::lang::print;
use crate::model::expression::{Expressions, Node, Op, TermId};
use crate::model::{Automaton, Class, Condition, Plan, Property, Variable, VariableKind};
use crate::report::printable;

/// A longer part of a label becomes an alias, so the text is linear however much the label shares.
const MAX_UNNAMED_LENGTH: usize = 200;

/// One automaton after another. A property that has none is left out, unless all would be.
/// `written` has the actions and states that the user's formulas name, in order.
pub fn hoa(
    plan: &Plan,
    properties: &[Property],
    written: &[(Variable, u32)],
) -> Result<Export, ExportError> {
    let written = written.iter().copied().collect();
    let (mut text, mut notes) = (String::new(), Notes::default());
    for property in properties {
        match automaton(plan, property, &written) {
            Ok(one) => text += &one,
            Err(refusal) => notes.leave_out(property, refusal),
        }
    }
    let sees_finite_runs = |it: &Property| {
        matches!(it.claim.class(), Class::Invariance | Class::Deadline)
            || it.prefixes.monitor().is_some()
    };
    if properties.iter().any(sees_finite_runs) {
        let note = "a run into a dead end can violate a property too, but an automaton reads only infinite runs";
        notes.add(note.into());
    }
    if !plan.fairness.is_empty() {
        notes.add("the automata accept runs whether or not those satisfy the `fairness`".into());
    }
    notes.finish(text, properties)
}

fn automaton(
    plan: &Plan,
    property: &Property,
    written: &IndexSet<(Variable, u32)>,
) -> Result<String, Refusal> {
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
            let label = labels.write(&transition.on)?;
            let mark = if transition.accepting { " {0}" } else { "" };
            body += &format!("[{label}] {}{mark}\n", transition.target.0);
        }
    }
    let mut text = format!("HOA: v1\nname: {}\n", string(&property.name));
    let meaning = "At each step an agent is in one state and does one action.";
    text += &commented(&format!("Accepts {accepted}. {meaning}"));
    text += &format!("\nStates: {}\nStart: {start}\n", transitions.len());
    text += &format!("AP: {}", labels.propositions.len());
    text.extend(labels.propositions.iter().map(|name| format!(" {}", string(&printable(name)))));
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
    propositions: IndexSet<String>,
    aliases: IndexSet<String>,
}

impl Labels<'_> {
    fn write(&mut self, condition: &Condition) -> Result<String, Refusal> {
        let (expression, plan) = (condition.to_expression(), self.plan);
        let test = |term| Test::of(&expression, term, |variable| plan.count(variable));
        let is_connective = |term| {
            matches!(expression[term].op, Op::Not | Op::And | Op::Or) && test(term).is_none()
        };
        let terms = (0..expression.nodes().len()).map(TermId::from);
        // What lies under a comparison is part of that proposition's name.
        let mut is_needed = vec![false; terms.len()];
        is_needed[expression.root().index()] = true;
        for term in terms.clone().rev() {
            if is_needed[term.index()] && is_connective(term) {
                expression[term]
                    .operands
                    .iter()
                    .for_each(|operand| is_needed[operand.index()] = true);
            }
        }
        let (mut parts, mut in_parts) = (Expressions::default(), Vec::new());
        for Node { op, operands } in expression.nodes() {
            let operands: Vec<_> = operands.iter().map(|it| in_parts[it.index()]).collect();
            in_parts.push(parts.apply(*op, &operands));
        }
        let mut texts = vec![Text::atom(""); terms.len()];
        for term in terms.filter(|term| is_needed[term.index()]) {
            let operands: Vec<_> =
                expression[term].operands.iter().map(|it| texts[it.index()].clone()).collect();
            let text = match (expression[term].op, test(term)) {
                (_, Some(test)) if !matches!(test.variable.kind(), VariableKind::Var(_)) => {
                    self.test(&test)
                }
                (Op::Constant(value), _) => Text::atom(if value == 0 { "f" } else { "t" }),
                (Op::Not, _) => operands[0].not(),
                (Op::And, _) => Text::join(&operands, "&", Binding::And),
                (Op::Or, None) => Text::join(&operands, "|", Binding::Or),
                _ => self.proposition(print::truth_value(
                    plan,
                    None,
                    &parts.extract(in_parts[term.index()]),
                )?),
            };
            texts[term.index()] =
                match text.text.len() > MAX_UNNAMED_LENGTH && term != expression.root() {
                    true => Text::atom(format!("@part{}", self.aliases.insert_full(text.text).0)),
                    false => text,
                };
        }
        Ok(texts.swap_remove(expression.root().index()).text)
    }

    /// A test of a state or an action.
    fn test(&mut self, test: &Test) -> Text {
        let (variable, (mut numbers, mut passes)) = (test.variable, test.shorter_list());
        // Of two values one proposition tells all, and it is the one that the user wrote first.
        if let ([number], 2) = (&mut numbers[..], self.plan.count(variable)) {
            let place = |value| self.written.get_index_of(&(variable, value)).unwrap_or(usize::MAX);
            let named = u32::from(place(1) < place(0));
            (passes, *number) = (passes == (*number == named), named);
        }
        let atom = |number| self.proposition(print::atom(self.plan, None, variable, number));
        let atoms: Vec<_> = numbers.into_iter().map(atom).collect();
        match (atoms.is_empty(), passes) {
            (true, _) => Text::atom(if passes { "f" } else { "t" }),
            (false, true) => Text::join(&atoms, "|", Binding::Or),
            (false, false) => {
                Text::join(&atoms.iter().map(Text::not).collect::<Vec<_>>(), "&", Binding::And)
            }
        }
    }

    fn proposition(&mut self, name: String) -> Text {
        Text::atom(self.propositions.insert_full(name).0.to_string())
    }
}
