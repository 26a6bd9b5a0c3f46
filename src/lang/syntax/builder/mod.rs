//! Assembles the tree as the grammar recognises its parts.
//!
//! Parts wait in lists until the part that holds them is complete and takes them.

mod nodes;
mod placement;

pub use nodes::{Failure, Halt, Operands};
use nodes::{Nodes, take};
use thin_vec::ThinVec;

use super::codes;
use super::formula::{Formula, NodeId, NodeKind};
use super::name::{Name, unquote};
use super::tree::*;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::Span;

/// After this many syntax errors the rest of the file is not read.
pub const MAX_SYNTAX_ERRORS: usize = 100;

/// A tree of all that could be read, and errors for the rest, in the order of the text.
#[derive(Clone, Debug, Default)]
pub struct Parsed {
    pub file: File,
    pub diagnostics: Vec<Diagnostic>,
}

/// The words before a state's name.
pub struct Marks {
    pub start: Span,
    pub initial: bool,
    pub only_if: Option<Formula>,
    pub bad: bool,
}

#[derive(Default)]
pub struct Builder<'text> {
    pub nodes: Nodes<'text>,
    text: &'text str,
    parsed: Parsed,
    parameters: Vec<Name>,
    references: Vec<Reference>,
    actions: Vec<Action>,
    action_lists: Vec<List<Action>>,
    vars: Vec<Var>,
    lets: Vec<Let>,
    allow: Option<List<Reference>>,
    assignments: Vec<Assignment>,
    rules: Vec<Rule>,
    rule_loops: Vec<Loop>,
    states: Vec<State>,
    edits: Vec<Edit>,
    edit_loops: Vec<Loop>,
}

#[inline]
fn take_thin<T>(parts: &mut Vec<T>) -> ThinVec<T> {
    if parts.is_empty() { ThinVec::new() } else { parts.drain(..).collect() }
}

/// A loop is complete before the one around it, but is listed after it.
fn take_loops(loops: &mut Vec<Loop>) -> Vec<Loop> {
    loops.sort_by_key(|repeated| repeated.span);
    take(loops)
}

impl<'text> Builder<'text> {
    pub fn new(text: &'text str) -> Self {
        Self { text, nodes: Nodes::new(text), ..Self::default() }
    }

    pub fn finish(self) -> Parsed {
        self.parsed
    }

    pub fn name(&self, span: Span) -> Name {
        Name::read(&self.text[span.range()], span)
    }

    pub fn reference(&self, name: Span, mut indexes: Vec<Formula>, end: Span) -> Reference {
        Reference { span: name.to(end), name: self.name(name), indexes: take_thin(&mut indexes) }
    }

    pub fn list_reference(&mut self, reference: Reference) {
        self.references.push(reference);
    }

    pub fn take_references(&mut self) -> Vec<Reference> {
        take(&mut self.references)
    }

    pub fn include(&mut self, span: Span, path_span: Span) {
        let path = unquote(&self.text[path_span.range()]);
        self.parsed.file.includes.push(Include { span, path, path_span });
    }

    pub fn agent(
        &mut self,
        fixed: Option<Span>,
        keyword: Span,
        name: Span,
        (binders, member): (Vec<Binder>, Vec<i64>),
        body: Span,
    ) {
        let agent = Agent {
            span: fixed.unwrap_or(keyword).to(body),
            is_fixed: fixed.is_some(),
            name: self.name(name),
            binders,
            member,
            body,
            actions: take(&mut self.action_lists),
            vars: take(&mut self.vars),
            lets: take(&mut self.lets),
            states: std::mem::take(&mut self.states),
        };
        self.report(placement::in_agent(&agent));
        self.parsed.file.agents.push(agent);
    }

    pub fn action(&mut self, name: Span, binders: Vec<Binder>) {
        self.actions.push(Action { name: self.name(name), binders });
    }

    pub fn actions(&mut self, span: Span) {
        self.action_lists.push(List { span, items: take(&mut self.actions) });
    }

    pub fn var(
        &mut self,
        span: Span,
        name: Span,
        binders: Vec<Binder>,
        range: Formula,
        initial: Option<Formula>,
    ) {
        let range = Some(range).filter(|range| &self.text[range.span().range()] != "bool");
        self.vars.push(Var { span, name: self.name(name), binders, range, initial });
    }

    pub fn state(&mut self, marks: Marks, name: Span, binders: Vec<Binder>, body: Span) {
        let Marks { start, initial, only_if, bad } = marks;
        let (span, name, allow) = (start.to(body), self.name(name), self.allow.take());
        let (rules, loops) = self.take_rules();
        let state = State { span, initial, only_if, bad, name, binders, body, allow, rules, loops };
        self.states.push(state);
    }

    pub fn allow(&mut self, span: Span) {
        let mut items = self.take_references();
        if let Some(first) = &mut self.allow {
            first.items.append(&mut items);
            let error = placement::second_allow(span, first.span);
            return self.report([error]);
        }
        self.report(self.rules.first().map(|rule| placement::late_allow(span, rule.span)));
        self.allow = Some(List { span, items });
    }

    pub fn assignment(&mut self, assignment: Assignment) {
        self.assignments.push(assignment);
    }

    pub fn rule(&mut self, span: Span, guard: Guard, target: Target) {
        self.rules.push(Rule {
            span,
            guard,
            target,
            assignments: take_thin(&mut self.assignments),
        });
    }

    pub fn repeat_rules(&mut self, span: Span, binders: Vec<Binder>) {
        self.rule_loops.push(Loop { span, binders });
    }

    pub fn take_rules(&mut self) -> (Vec<Rule>, Vec<Loop>) {
        self.report(placement::of_else(&self.rules, &self.rule_loops));
        (take(&mut self.rules), take_loops(&mut self.rule_loops))
    }

    pub fn parameter(&mut self, name: Span) {
        self.parameters.push(self.name(name));
    }

    /// A `let`, which is the open agent's unless [`Self::file_let`] follows.
    pub fn definition(&mut self, span: Span, name: Span, formula: Formula) {
        let (name, parameters) = (self.name(name), take(&mut self.parameters));
        self.lets.push(Let { span, is_const: false, name, parameters, formula });
    }

    pub fn file_let(&mut self) {
        self.parsed.file.lets.append(&mut self.lets);
    }

    pub fn constant(&mut self, span: Span, name: Span, formula: Formula) {
        let (name, parameters) = (self.name(name), Vec::new());
        self.parsed.file.lets.push(Let { span, is_const: true, name, parameters, formula });
    }

    pub fn property(&mut self, span: Span, name: Span, binders: Vec<Binder>, claim: (Span, Claim)) {
        let (name, (claim_span, claim)) = (self.name(name), claim);
        self.parsed.file.properties.push(Property { span, name, binders, claim_span, claim });
    }

    pub fn automaton(&mut self, span: Span, name: Span, binders: Vec<Binder>, claim_span: Span) {
        let mut states = std::mem::take(&mut self.states);
        self.report(states.iter_mut().flat_map(placement::in_automaton));
        self.property(span, name, binders, (claim_span, Claim::Forbids(states)));
    }

    pub fn fairness(&mut self, span: Span, name: Span, binders: Vec<Binder>, formula: Formula) {
        self.parsed.file.fairness.push(Fairness { span, name: self.name(name), binders, formula });
    }

    pub fn reward(&mut self, span: Span, formula: Formula, sign: f64, number: Span) {
        let amount = sign * self.text[number.range()].parse().unwrap_or(f64::NAN);
        if amount.is_finite() {
            return self.parsed.file.rewards.push(Reward { span, formula, amount });
        }
        self.report([Diagnostic::error(&codes::NUMBER_TOO_LARGE, "this number is too large")
            .primary(number, "")
            .help("scale all the rewards down: only their ratios rank plans")]);
    }

    pub fn step(
        &mut self,
        (kind, keyword): (StepKind, Span),
        name: Option<Span>,
        body: Option<Span>,
        end: Span,
    ) {
        let (span, name) = (keyword.to(end), name.map(|name| self.name(name)));
        let keyword = (keyword.start < keyword.end).then_some(keyword);
        let (edits, loops) =
            (take(&mut self.edits), take_thin(&mut take_loops(&mut self.edit_loops)));
        self.parsed.file.steps.push(Step { span, kind, keyword, name, body, edits, loops });
    }

    pub fn edit(&mut self, subject: Reference, operator: Operator, end: Span) -> Span {
        let (span, assignments) = (subject.span.to(end), take_thin(&mut self.assignments));
        let subject = match &self.text[subject.span.range()] {
            "joint" => Subject::Joint(subject.span),
            _ => Subject::Agent(subject),
        };
        self.edits.push(Edit { span, subject, operator, assignments });
        end
    }

    pub fn new_state(
        &mut self,
        subject: Reference,
        start: Span,
        name: Reference,
        body: Span,
    ) -> Span {
        self.state(
            Marks { start, initial: false, only_if: None, bad: false },
            name.name.span,
            Vec::new(),
            body,
        );
        let state = Box::new(self.states.pop().expect("it was just added"));
        self.edit(subject, Operator::NewState { name, state }, body)
    }

    pub fn index(&mut self, minus: Option<Span>, number: Span) -> i64 {
        let written =
            format!("{}{}", if minus.is_some() { "-" } else { "" }, &self.text[number.range()]);
        written.parse().unwrap_or_else(|_| {
            let error =
                Diagnostic::error(&codes::UNEXPECTED_TOKEN, "expected an integer of 64 bits");
            self.report([error.primary(number, "")]);
            0
        })
    }

    pub fn repeat_edits(&mut self, span: Span, binders: Vec<Binder>) {
        self.edit_loops.push(Loop { span, binders });
    }

    pub fn integer(&mut self, span: Span) -> NodeId {
        let written = &self.text[span.range()];
        let error = match written.parse() {
            Ok(value) => return self.nodes.add(span, NodeKind::Integer(value)),
            Err(_) if written.bytes().all(|byte| byte.is_ascii_digit()) => {
                Diagnostic::error(&codes::NUMBER_TOO_LARGE, "this number is too large")
                    .help(format!("an integer has 64 bits, and is at most {}", i64::MAX))
            }
            Err(_) => Diagnostic::error(&codes::UNEXPECTED_TOKEN, "expected an integer")
                .help("only a reward may have a fraction or an exponent; a range is `a..b`"),
        };
        self.report([error.primary(span, "")]);
        self.nodes.add(span, NodeKind::Error)
    }

    pub fn fold(&mut self, name: Span, binders: u32, body: NodeId, end: Span) -> NodeId {
        self.nodes.fold(name, binders, body, end).unwrap_or_else(|other| {
            self.report([Diagnostic::error(&codes::UNEXPECTED_TOKEN, "expected `NAME in SET`")
                .primary(other, "")
                .help("a fold is written as in `all(i in 0..<N, j in 0..<i: FORMULA)`")]);
            self.nodes.add(name.to(end), NodeKind::Error)
        })
    }

    fn report(&mut self, errors: impl IntoIterator<Item = Diagnostic>) {
        for error in errors {
            if self.parsed.diagnostics.len() < MAX_SYNTAX_ERRORS {
                self.parsed.diagnostics.push(error);
            }
        }
    }
}
