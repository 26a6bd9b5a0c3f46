//! A machine's states, symbols and transitions, taken from its drawing.

use rustc_hash::{FxHashMap, FxHashSet};

use super::dot::{Attribute, MAX_TRANSITIONS, too_many_transitions};
use super::drawing::{Arrow, Drawing, warn_once};
use super::guard::Guard;
use super::letters::{LITERAL, Letters, MAX_ERRORS, Reading, unreadable};
use super::name::{Symbols, intern, symbol};
use super::{Kind, codes};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::Span;
use crate::model::{ActionId, Condition, TooLarge};

#[derive(Debug)]
pub struct Machine {
    pub kind: Kind,
    pub inputs: Symbols,
    /// If the inputs are conditions, one for each.
    pub guards: Vec<Guard>,
    pub propositions: Symbols,
    /// Empty for a DFA.
    pub outputs: Symbols,
    pub states: Vec<State>,
    pub start_is_guessed: bool,
}

#[derive(Debug)]
pub struct State {
    pub name: String,
    pub span: Span,
    pub is_initial: bool,
    pub is_accepting: bool,
    /// Whether every input and output has a transition.
    pub is_complete: bool,
    /// No two have the same input and output.
    pub transitions: Vec<Transition>,
}

/// Holds places in the machine's lists.
#[derive(Clone, Copy, Debug)]
pub struct Transition {
    pub input: usize,
    pub output: Option<usize>,
    pub target: usize,
}

type Letter = (usize, Option<usize>);
/// A letter whose input may be all those that a state does not list.
type Numbered = (Option<usize>, Option<usize>);

struct Reader<'a> {
    drawing: &'a Drawing<'a>,
    machine: Machine,
    /// For each node, its place among the states.
    state_of: Vec<usize>,
    /// For each state of a Moore machine, its output.
    output_of: Vec<usize>,
    /// The arrow that first gave each state and letter a target.
    taken: FxHashMap<(usize, Letter), &'a Arrow>,
    /// How many transitions have been read, with repeats.
    count: usize,
    errors: Vec<Diagnostic>,
}

impl Machine {
    /// `initial` holds nodes of the drawing.
    pub fn new(
        drawing: &Drawing,
        kind: Kind,
        initial: &[usize],
        letters: &Letters,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self, Vec<Diagnostic>> {
        let mut state_of = vec![0; drawing.graph.nodes.len()];
        let mut states = Vec::new();
        for &node in &drawing.states {
            state_of[node] = states.len();
            states.push(State {
                name: drawing.id(node).to_owned(),
                span: drawing.graph.nodes[node].span,
                is_initial: false,
                is_accepting: drawing.is_accepting(node),
                is_complete: false,
                transitions: Vec::new(),
            });
        }
        for &node in initial {
            states[state_of[node]].is_initial = true;
        }
        let (inputs, guards, propositions, outputs) = Default::default();
        let machine =
            Self { kind, inputs, guards, propositions, outputs, states, start_is_guessed: false };
        let (output_of, taken, errors) = Default::default();
        let mut reader = Reader { drawing, machine, state_of, output_of, taken, count: 0, errors };
        if kind == Kind::Moore {
            reader.read_outputs();
        }
        if reader.errors.is_empty()
            && let Err(error) = reader.read_transitions(letters, warnings)
        {
            reader.errors.push(*error);
        }
        if reader.errors.is_empty() { Ok(reader.machine) } else { Err(reader.errors) }
    }
}

impl<'a> Reader<'a> {
    fn read_outputs(&mut self) {
        for &node in &self.drawing.states {
            match self.output(node) {
                Ok(output) => self.output_of.push(output),
                Err(_) if self.errors.len() == MAX_ERRORS => return,
                Err(error) => self.errors.push(*error),
            }
        }
    }

    fn output(&mut self, node: usize) -> Result<usize, Box<Diagnostic>> {
        let (graph, id) = (self.drawing.graph, self.drawing.id(node));
        let written = graph.value(&graph.nodes[node].attributes, Attribute::Label);
        let span = written.map_or(graph.nodes[node].span, |label| label.span);
        let Some(label) = self.drawing.node_label(node) else {
            let help = format!("label it `{{ {id} | output }}`, or give another `--kind`");
            return Err(unreadable(format!("state `{id}` has no output"), span, help));
        };
        let output = label.output_after_name(id).unwrap_or_else(|| label.text());
        intern(&mut self.machine.outputs, &output, span)
    }

    fn read_transitions(
        &mut self,
        letters: &Letters,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<(), Box<Diagnostic>> {
        let numbered = letters.readings.iter().map(|reading| self.number(reading, &letters.others));
        let numbered = numbered.collect::<Result<Vec<_>, _>>()?;
        let mut defaults = Vec::new();
        for arrow in &self.drawing.arrows {
            let Some(label) = arrow.label else {
                let help =
                    "label it with its input; an edge that marks the start leaves `__start0`";
                self.complain(*unreadable("this edge has no label", arrow.span, help));
                continue;
            };
            for (place, &(input, output)) in numbered[label].iter().enumerate() {
                match input {
                    Some(input) => self.add(arrow, (input, output))?,
                    None => defaults.push((
                        arrow,
                        &*letters.readings[label].letters[place].input,
                        output,
                    )),
                }
            }
        }
        warnings.extend(self.add_defaults(&defaults, letters)?);
        if letters.are_conditions {
            return self.read_guards();
        }
        let Machine { inputs, outputs, states, .. } = &mut self.machine;
        for state in states {
            state.is_complete = state.transitions.len() == inputs.len() * outputs.len().max(1);
        }
        Ok(())
    }

    /// The places of each letter's input, unless that is one of `others`, and of its output.
    fn number(
        &mut self,
        reading: &Reading,
        others: &[String],
    ) -> Result<Vec<Numbered>, Box<Diagnostic>> {
        let Machine { inputs, outputs, .. } = &mut self.machine;
        let numbered = reading.letters.iter().map(|letter| {
            let input = Some(&letter.input).filter(|input| !others.contains(input));
            let input = input.map(|input| intern(inputs, input, reading.span)).transpose()?;
            let output = letter.output.as_ref().map(|output| intern(outputs, output, reading.span));
            Ok((input, output.transpose()?))
        });
        numbered.collect()
    }

    /// Gives each of `defaults` the inputs that its state does not list. Its own word becomes an
    /// input too if some state lists all the others, since that arrow would be lost.
    fn add_defaults(
        &mut self,
        defaults: &[(&'a Arrow, &str, Option<usize>)],
        letters: &Letters,
    ) -> Result<Option<Diagnostic>, Box<Diagnostic>> {
        let Some(&(first, word, _)) = defaults.first() else { return Ok(None) };
        let listed: FxHashSet<_> =
            self.taken.keys().map(|&(state, (input, _))| (state, input)).collect();
        let end_of_file =
            letters.end_of_file.and_then(|name| self.machine.inputs.get_index_of(name));
        let named = self.machine.inputs.len();
        let (mut widened, mut needs_word) = (Vec::new(), letters.end_of_file.is_some());
        for &(arrow, _, output) in defaults {
            let (state, before) = (self.state_of[arrow.from], self.count);
            let unlisted = (0..named).filter(|&input| !listed.contains(&(state, input)));
            for input in unlisted.filter(|&input| Some(input) != end_of_file) {
                self.add(arrow, (input, output))?;
            }
            if self.count == before { needs_word = true } else { widened.push(arrow.span) }
        }
        if needs_word {
            let input = intern(&mut self.machine.inputs, word, first.span)?;
            defaults.iter().try_for_each(|&(arrow, _, output)| self.add(arrow, (input, output)))?;
        }
        let message = format!("`{word}` is read as every input that its state does not list");
        let help = format!("`--other '{word}'` ends this warning; {LITERAL}");
        Ok(warn_once(&codes::GUESSED_LABEL, &widened, &message, &help)
            .filter(|_| letters.others_are_guessed))
    }

    /// Reads the inputs as conditions, of which two may overlap though they are written apart.
    fn read_guards(&mut self) -> Result<(), Box<Diagnostic>> {
        let Machine { inputs, guards, propositions, .. } = &mut self.machine;
        for (input, &span) in &*inputs {
            let guard = Guard::parse(input, span, propositions);
            guards.push(
                guard.ok_or_else(|| unreadable("this label is no condition", span, LITERAL))?,
            );
        }
        let too_large =
            |error: TooLarge| Diagnostic::error(&codes::MACHINE_TOO_LARGE, error.to_string());
        let holds = |atom: usize| Condition::does(atom.into(), 2, [ActionId(1)]);
        let conditions = guards.iter().map(|guard| guard.condition(holds));
        let conditions = conditions.collect::<Result<Vec<_>, _>>().map_err(too_large)?;
        for state in 0..self.machine.states.len() {
            self.find_overlap(state, &conditions).map_err(too_large)?;
        }
        Ok(())
    }

    /// Complains of the first overlap in `state`, and notes whether the state is complete.
    fn find_overlap(&mut self, state: usize, conditions: &[Condition]) -> Result<(), TooLarge> {
        let transitions = &self.machine.states[state].transitions;
        let mut covered = vec![Condition::FALSE; self.machine.outputs.len().max(1)];
        for (place, &Transition { input, output, target }) in transitions.iter().enumerate() {
            let (covered, on) = (&mut covered[output.unwrap_or(0)], &conditions[input]);
            let earlier = if covered.and(on)?.is_false() { &[] } else { &transitions[..place] };
            for rival in earlier.iter().filter(|it| it.output == output && it.target != target) {
                if !conditions[rival.input].and(on)?.is_false() {
                    let [first, second] =
                        [rival.input, input].map(|it| self.taken[&(state, (it, output))]);
                    let [one, other] =
                        [rival.input, input].map(|it| symbol(&self.machine.inputs, it));
                    self.complain(self.ambiguity(
                        first,
                        second,
                        &format!("({one}) & ({other})"),
                        output,
                    ));
                    return Ok(());
                }
            }
            *covered = covered.or(on)?;
        }
        self.machine.states[state].is_complete = covered.iter().all(Condition::is_true);
        Ok(())
    }

    fn add(&mut self, arrow: &'a Arrow, (input, output): Letter) -> Result<(), Box<Diagnostic>> {
        self.count += 1;
        if self.count > MAX_TRANSITIONS {
            return Err(too_many_transitions(arrow.span).into());
        }
        let (state, target) = (self.state_of[arrow.from], self.state_of[arrow.to]);
        let output = output.or(self.output_of.get(target).copied());
        match self.taken.get(&(state, (input, output))) {
            None => {
                self.taken.insert((state, (input, output)), arrow);
                self.machine.states[state].transitions.push(Transition { input, output, target });
            }
            Some(first) if first.to != arrow.to && self.errors.len() < MAX_ERRORS => {
                let input = symbol(&self.machine.inputs, input);
                self.errors.push(self.ambiguity(first, arrow, input, output));
            }
            Some(_) => {}
        }
        Ok(())
    }

    fn complain(&mut self, error: Diagnostic) {
        if self.errors.len() < MAX_ERRORS && self.errors.last() != Some(&error) {
            self.errors.push(error);
        }
    }

    fn ambiguity(
        &self,
        first: &Arrow,
        second: &Arrow,
        input: &str,
        output: Option<usize>,
    ) -> Diagnostic {
        let id = |node| self.drawing.id(node);
        let letter = match output {
            Some(output) => format!("{input} / {}", symbol(&self.machine.outputs, output)),
            None => input.to_owned(),
        };
        let message = format!("`{letter}` leads from `{}` to two states", id(first.from));
        Diagnostic::error(&codes::AMBIGUOUS_TRANSITION, message)
            .secondary(first.span, format!("to `{}` here", id(first.to)))
            .primary(second.span, format!("and to `{}` here", id(second.to)))
            .help("a plan has one next state for each joint action; keep one of the two edges")
    }
}
