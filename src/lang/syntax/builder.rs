//! Assembles the tree as the grammar recognises its parts.
//!
//! Parts wait in lists until the part that holds them is complete and takes them.

use lalrpop_util::ParseError;

use super::lexer::Lexeme;
use super::*;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::Span;

/// Why a parse ended, other than at a lexeme that does not fit.
#[derive(Clone, Copy, Debug)]
pub enum Halt {
    /// This operator or parenthesis is past [`MAX_NESTING`].
    TooDeep(Span),
    /// Whoever feeds the parser has seen enough.
    Enough,
}

pub type Failure = ParseError<(), Lexeme, Halt>;

/// The words before a state's name.
pub struct Marks {
    pub start: Span,
    pub initial: bool,
    pub bad: bool,
}

#[derive(Default)]
pub struct Builder<'text> {
    text: &'text str,
    parsed: Parsed,
    nesting: u32,
    nodes: Vec<Node>,
    names: Vec<Name>,
    actions: Vec<NameList>,
    allow: Option<NameList>,
    rules: Vec<Rule>,
    states: Vec<State>,
    edit_rules: Vec<EditRule>,
    edits: Vec<Edit>,
}

/// Moves the parts to a list of just their size, and leaves the room for the next ones.
fn take<T>(parts: &mut Vec<T>) -> Vec<T> {
    let mut taken = Vec::with_capacity(parts.len());
    taken.append(parts);
    taken
}

impl<'text> Builder<'text> {
    pub fn new(text: &'text str) -> Self {
        Self { text, ..Self::default() }
    }

    pub fn finish(self) -> Parsed {
        self.parsed
    }

    pub fn name(&self, span: Span) -> Name {
        Name::read(&self.text[span.range()], span)
    }

    pub fn list_name(&mut self, span: Span) {
        self.names.push(self.name(span));
    }

    pub fn take_names(&mut self) -> Vec<Name> {
        take(&mut self.names)
    }

    pub fn agent(&mut self, keyword: Span, name: Span, body: Span) {
        let (name, states) = (self.name(name), std::mem::take(&mut self.states));
        if name.as_str() == "joint" {
            self.report(
                Diagnostic::error(&codes::RESERVED_NAME, "an agent cannot be called `joint`")
                    .primary(name.span, "in a step, this means all the agents together")
                    .help("choose another name"),
            );
        }
        for state in states.iter().filter(|state| state.bad) {
            self.report(
                Diagnostic::error(&codes::MISPLACED, "an agent's state cannot be `bad`")
                    .primary(state.span.to(state.name.span), "only a `forbids` state can")
                    .help(format!(
                        "to forbid it, write a property: `never {} is {}`",
                        quote(name.as_str()),
                        quote(state.name.as_str())
                    )),
            );
        }
        for state in &states {
            self.check_else_is_last(state.rules.iter().map(|rule| (rule.span, &rule.guard)));
        }
        let actions = take(&mut self.actions);
        self.parsed.file.agents.push(Agent { span: keyword.to(body), name, body, actions, states });
    }

    pub fn actions(&mut self, span: Span) {
        let names = self.take_names();
        self.actions.push(NameList { span, names });
    }

    pub fn state(&mut self, Marks { start, initial, bad }: Marks, name: Span, body: Span) {
        let (name, allow, rules) = (self.name(name), self.allow.take(), take(&mut self.rules));
        self.states.push(State { span: start.to(body), initial, bad, name, body, allow, rules });
    }

    pub fn allow(&mut self, span: Span) {
        let mut names = self.take_names();
        if let Some(first) = &mut self.allow {
            first.names.append(&mut names);
            let error = Diagnostic::error(&codes::MISPLACED, "a state has only one `allow`")
                .primary(span, "the second")
                .secondary(first.span, "the first")
                .help("list all the actions in one `allow`");
            return self.report(error);
        }
        if let Some(rule) = self.rules.first() {
            let error = Diagnostic::error(&codes::MISPLACED, "`allow` comes before the rules")
                .primary(span, "")
                .secondary(rule.span, "the first rule")
                .help("move it to the top of the state");
            self.report(error);
        }
        self.allow = Some(NameList { span, names });
    }

    pub fn rule(&mut self, (start, guard): (Span, Guard), target: Target, end: Span) {
        self.rules.push(Rule { span: start.to(end), guard, target });
    }

    pub fn definition(&mut self, span: Span, name: Span, formula: Formula) {
        self.parsed.file.lets.push(Let { span, name: self.name(name), formula });
    }

    pub fn property(&mut self, span: Span, name: Span, (claim_span, claim): (Span, Claim)) {
        let name = self.name(name);
        self.parsed.file.properties.push(Property { span, name, claim_span, claim });
    }

    pub fn automaton(&mut self, span: Span, name: Span, claim_span: Span) {
        let mut states = std::mem::take(&mut self.states);
        for state in &mut states {
            if let Some(allow) = state.allow.take() {
                self.report(
                    Diagnostic::error(&codes::MISPLACED, "a `forbids` state has no `allow`")
                        .primary(allow.span, "an automaton only watches the agents")
                        .help("name the actions in the guards"),
                );
            }
            self.check_else_is_last(state.rules.iter().map(|rule| (rule.span, &rule.guard)));
        }
        self.property(span, name, (claim_span, Claim::Forbids(states)));
    }

    pub fn reward(&mut self, span: Span, formula: Formula, number: Span) {
        // Recovery passes on a number with a dash for its minus, which it has reported.
        let amount: f64 = self.text[number.range()].parse().unwrap_or(0.0);
        if amount.is_finite() {
            return self.parsed.file.rewards.push(Reward { span, formula, amount });
        }
        self.report(
            Diagnostic::error(&codes::NUMBER_TOO_LARGE, "this number is too large")
                .primary(number, "")
                .help("scale all the rewards down: only their ratios rank plans"),
        );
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
        let edits = take(&mut self.edits);
        self.parsed.file.steps.push(Step { span, kind, keyword, name, body, edits });
    }

    pub fn subject(&self, span: Span) -> Subject {
        match &self.text[span.range()] {
            "joint" => Subject::Joint(span),
            _ => Subject::Agent(self.name(span)),
        }
    }

    pub fn edit(&mut self, subject: Subject, operator: Operator, end: Span) -> Span {
        let (Subject::Joint(start) | Subject::Agent(Name { span: start, .. })) = subject;
        self.edits.push(Edit { span: start.to(end), subject, operator });
        end
    }

    pub fn edit_rule(&mut self, (start, guard): (Span, Guard), to: Target<StateRef>, end: Span) {
        self.edit_rules.push(EditRule { span: start.to(end), guard, target: to });
    }

    pub fn take_edit_rules(&mut self) -> Vec<EditRule> {
        let rules = take(&mut self.edit_rules);
        self.check_else_is_last(rules.iter().map(|rule| (rule.span, &rule.guard)));
        rules
    }

    pub fn nest(&mut self, opener: Span) -> Result<Span, Failure> {
        self.nesting += 1;
        if self.nesting > MAX_NESTING { Err(Halt::TooDeep(opener).into()) } else { Ok(opener) }
    }

    pub fn unnest(&mut self) {
        self.nesting -= 1;
    }

    pub fn node(&mut self, span: Span, kind: NodeKind) -> NodeId {
        self.nodes.push(Node { span, kind });
        NodeId(self.nodes.len() as u32 - 1)
    }

    pub fn group(&mut self, span: Span, inner: NodeId) -> NodeId {
        self.unnest();
        self.node(span, NodeKind::Group(inner))
    }

    pub fn prefix(&mut self, (operator, operator_span): (Prefix, Span), operand: NodeId) -> NodeId {
        self.unnest();
        let span = operator_span.to(self.nodes[operand.index()].span);
        self.node(span, NodeKind::Prefix { operator, operator_span, operand })
    }

    pub fn infix(&mut self, left: NodeId, (operator, at): (Infix, Span), right: NodeId) -> NodeId {
        let span = self.nodes[left.index()].span.to(self.nodes[right.index()].span);
        self.node(span, NodeKind::Infix { operator, operator_span: at, left, right })
    }

    pub fn right_infix(&mut self, left: NodeId, operator: (Infix, Span), right: NodeId) -> NodeId {
        self.unnest();
        self.infix(left, operator, right)
    }

    pub fn take_formula(&mut self) -> Formula {
        Formula { nodes: take(&mut self.nodes) }
    }

    pub fn broken_formula(&mut self, span: Span) -> Formula {
        self.node(span, NodeKind::Error);
        self.take_formula()
    }

    fn check_else_is_last<'a>(&mut self, rules: impl Iterator<Item = (Span, &'a Guard)>) {
        let mut from_else = rules.skip_while(|(_, guard)| matches!(guard, Guard::On(_)));
        if let (Some((otherwise, _)), Some((later, _))) = (from_else.next(), from_else.next()) {
            self.report(
                Diagnostic::error(&codes::MISPLACED, "`else` must be the last rule")
                    .primary(otherwise, "")
                    .secondary(later, "this rule follows it")
                    .help("keep one `else`, after the other rules"),
            );
        }
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        if self.parsed.diagnostics.len() < MAX_SYNTAX_ERRORS {
            self.parsed.diagnostics.push(diagnostic);
        }
    }
}
