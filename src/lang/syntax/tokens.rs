//! The part that each token plays, which for a keyword only the tree can tell.

use super::lexer::{Kind, Lexer};
use super::*;
use crate::lang::source::{SourceId, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub span: Span,
    pub role: Role,
    pub(super) kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Comment,
    Keyword,
    /// An operator of formulas, as a word or a sign, or the arrow of an edit.
    Operator,
    /// `true` or `false`.
    Constant,
    Punctuation,
    Number,
    Agent,
    /// An action, or whatever else follows a `.`.
    Action,
    State,
    /// The name of a `let`, a constant or a variable where it is declared or assigned.
    Let,
    /// A property or a fairness assumption.
    Property,
    Step,
    /// A bare name in a formula, an index or a parameter; a path; or a name that the tree lacks.
    Name,
    Invalid,
}

/// Every token and comment of `text`, in order, where `file` is the tree parsed from it.
pub fn tokens(source: SourceId, text: &str, file: &File) -> Vec<Token> {
    let mut names = NameRoles::default();
    names.file(file);
    names.0.sort_by_key(|&(span, _)| span.start);
    let mut names = names.0.into_iter().peekable();
    Lexer::new(source, text)
        .map(|lexeme| {
            while names.next_if(|(name, _)| name.end <= lexeme.span.start).is_some() {}
            let name = names.peek().filter(|(name, _)| name.contains(lexeme.span));
            let role = name.map_or_else(|| usual_role(lexeme.kind), |&(_, role)| role);
            Token { span: lexeme.span, role, kind: lexeme.kind }
        })
        .collect()
}

fn usual_role(kind: Kind) -> Role {
    use Kind::*;
    match kind {
        Comment | UnclosedComment => Role::Comment,
        True | False => Role::Constant,
        Word | Quoted => Role::Name,
        Number => Role::Number,
        OpenBrace | CloseBrace | OpenParen | CloseParen => Role::Punctuation,
        OpenBracket | CloseBracket => Role::Punctuation,
        Semicolon | Colon | Comma | Dot | Equals | Assign => Role::Punctuation,
        Through | Below => Role::Operator,
        _ if kind.is_operator() => Role::Operator,
        _ if kind.is_keyword() => Role::Keyword,
        _ => Role::Invalid,
    }
}

#[derive(Default)]
struct NameRoles(Vec<(Span, Role)>);

impl NameRoles {
    fn add<'a>(&mut self, role: Role, names: impl IntoIterator<Item = &'a Name>) {
        self.0.extend(names.into_iter().map(|name| (name.span, role)));
    }

    fn file(&mut self, file: &File) {
        for agent in &file.agents {
            self.declaration(Role::Agent, &agent.name, &agent.binders);
            for action in agent.all_actions() {
                self.declaration(Role::Action, &action.name, &action.binders);
            }
            for var in &agent.vars {
                self.declaration(Role::Let, &var.name, &var.binders);
                self.formulas(var.range.iter().chain(&var.initial));
            }
            self.lets(&agent.lets);
            self.states(&agent.states);
        }
        self.lets(&file.lets);
        for property in &file.properties {
            self.declaration(Role::Property, &property.name, &property.binders);
            match &property.claim {
                Claim::Formula(f) | Claim::First(f) => self.formulas([f]),
                Claim::Possibly(f) | Claim::AlwaysPossibly(f) => self.formulas([f]),
                Claim::Within(f, steps) => self.formulas([f, steps]),
                Claim::Forbids(states) => self.states(states),
                Claim::NeverDeadlock => {}
            }
        }
        for fairness in &file.fairness {
            self.declaration(Role::Property, &fairness.name, &fairness.binders);
            self.formulas([&fairness.formula]);
        }
        self.formulas(file.rewards.iter().map(|reward| &reward.formula));
        for step in &file.steps {
            self.add(Role::Step, &step.name);
            step.loops.iter().for_each(|it| self.binders(&it.binders));
            step.edits.iter().for_each(|edit| self.edit(edit));
        }
    }

    fn declaration(&mut self, role: Role, name: &Name, binders: &[Binder]) {
        self.add(role, [name]);
        self.binders(binders);
    }

    fn binders(&mut self, binders: &[Binder]) {
        self.add(Role::Name, binders.iter().map(|binder| &binder.name));
        self.formulas(binders.iter().map(|binder| &binder.set));
    }

    fn lets(&mut self, lets: &[Let]) {
        for definition in lets {
            self.add(Role::Let, [&definition.name]);
            self.add(Role::Name, &definition.parameters);
            self.formulas([&definition.formula]);
        }
    }

    fn states(&mut self, states: &[State]) {
        for state in states {
            self.declaration(Role::State, &state.name, &state.binders);
            self.formulas(&state.only_if);
            self.references(Role::Action, state.allow.iter().flat_map(|list| &list.items));
            self.rules(&state.rules, &state.loops);
        }
    }

    fn rules(&mut self, rules: &[Rule], loops: &[Loop]) {
        loops.iter().for_each(|it| self.binders(&it.binders));
        for rule in rules {
            if let Guard::On(formula) = &rule.guard {
                self.formulas([formula]);
            }
            self.target(&rule.target);
            self.assignments(&rule.assignments);
        }
    }

    fn edit(&mut self, edit: &Edit) {
        if let Subject::Agent(agent) = &edit.subject {
            self.references(Role::Agent, [agent]);
        }
        let (states, guard) = match &edit.operator {
            Operator::Delete { from, to } => (vec![from, to], None),
            Operator::Specialize { from, to, guard } | Operator::Add { from, to, guard } => {
                (vec![from, to], Some(guard))
            }
            Operator::Move { from, to, new_target, guard } => {
                (vec![from, to, new_target], guard.as_ref())
            }
            Operator::Stay { from, to, guard } => (vec![from, to], guard.as_ref()),
            Operator::Change { state, guard, target } => {
                self.target(target);
                (vec![state], Some(guard))
            }
            Operator::DeleteAction { action, state } => {
                self.qualified(Role::Action, action);
                (state.iter().collect(), None)
            }
            Operator::NewState { name, state } => {
                self.formulas(&name.indexes);
                return self.states(std::slice::from_ref(state));
            }
            Operator::AddAction { action, state, rules, loops } => {
                self.qualified(Role::Action, action);
                self.rules(rules, loops);
                (vec![state], None)
            }
        };
        self.references(Role::State, states.into_iter().flat_map(StateRef::names));
        self.formulas(guard);
        self.assignments(&edit.assignments);
    }

    fn target(&mut self, target: &Target) {
        if let Target::Goto(state) = target {
            self.references(Role::State, state.names());
        }
    }

    fn assignments(&mut self, assignments: &[Assignment]) {
        for Assignment { variable, value } in assignments {
            self.qualified(Role::Let, variable);
            self.formulas([value]);
        }
    }

    fn qualified(&mut self, role: Role, Qualified { agent, member }: &Qualified) {
        self.references(Role::Agent, agent);
        self.references(role, [member]);
    }

    fn references<'a>(&mut self, role: Role, references: impl IntoIterator<Item = &'a Reference>) {
        for reference in references {
            self.add(role, [&reference.name]);
            self.formulas(&reference.indexes);
        }
    }

    fn formulas<'a>(&mut self, formulas: impl IntoIterator<Item = &'a Formula>) {
        for node in formulas.into_iter().flat_map(Formula::nodes) {
            match &node.kind {
                NodeKind::Name(Indexed { name, .. })
                | NodeKind::Call { name, .. }
                | NodeKind::Fold { name, .. } => self.add(Role::Name, [name]),
                NodeKind::Member { agent, member } => {
                    self.add(Role::Agent, [&agent.name]);
                    self.add(Role::Action, [&member.name]);
                }
                NodeKind::Is { agent, state } => {
                    self.add(Role::Agent, [&agent.name]);
                    self.add(Role::State, [&state.name]);
                }
                NodeKind::Conditional { colon, .. } => self.0.push((*colon, Role::Operator)),
                _ => {}
            }
        }
    }
}
