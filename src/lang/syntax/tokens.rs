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
    Action,
    State,
    /// A `let`'s name where it is defined.
    Let,
    Property,
    Step,
    /// A bare name in a formula, which is an action or a `let`; or a name that the tree lacks.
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
        Semicolon | Colon | Comma | Dot | Equals => Role::Punctuation,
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
            self.add(Role::Agent, [&agent.name]);
            self.add(Role::Action, agent.actions.iter().flat_map(|list| &list.names));
            self.states(&agent.states);
        }
        for definition in &file.lets {
            self.add(Role::Let, [&definition.name]);
            self.formula(&definition.formula);
        }
        for property in &file.properties {
            self.add(Role::Property, [&property.name]);
            match &property.claim {
                Claim::Formula(f) | Claim::First(f) | Claim::Possibly(f) => self.formula(f),
                Claim::Forbids(states) => self.states(states),
                Claim::NeverDeadlock => {}
            }
        }
        for reward in &file.rewards {
            self.formula(&reward.formula);
        }
        for step in &file.steps {
            self.add(Role::Step, &step.name);
            step.edits.iter().for_each(|edit| self.edit(edit));
        }
    }

    fn states(&mut self, states: &[State]) {
        for state in states {
            self.add(Role::State, [&state.name]);
            self.add(Role::Action, state.allow.iter().flat_map(|list| &list.names));
            for rule in &state.rules {
                self.guard(&rule.guard);
                if let Target::Goto(name) = &rule.target {
                    self.add(Role::State, [name]);
                }
            }
        }
    }

    fn edit(&mut self, edit: &Edit) {
        if let Subject::Agent(name) = &edit.subject {
            self.add(Role::Agent, [name]);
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
                self.edit_target(target);
                (vec![state], Some(guard))
            }
            Operator::DeleteAction { action, state } => {
                self.action(action.agent.as_ref(), &action.action);
                (state.iter().collect(), None)
            }
            Operator::AddAction { action, state, rules } => {
                self.action(action.agent.as_ref(), &action.action);
                for rule in rules {
                    self.guard(&rule.guard);
                    self.edit_target(&rule.target);
                }
                (vec![state], None)
            }
        };
        self.add(Role::State, states.into_iter().flat_map(StateRef::names));
        if let Some(guard) = guard {
            self.formula(guard);
        }
    }

    fn edit_target(&mut self, target: &Target<StateRef>) {
        if let Target::Goto(state) = target {
            self.add(Role::State, state.names());
        }
    }

    fn action(&mut self, agent: Option<&Name>, action: &Name) {
        self.add(Role::Agent, agent);
        self.add(Role::Action, [action]);
    }

    fn guard(&mut self, guard: &Guard) {
        if let Guard::On(formula) = guard {
            self.formula(formula);
        }
    }

    fn formula(&mut self, formula: &Formula) {
        for node in formula.nodes() {
            match &node.kind {
                NodeKind::Name(name) => self.add(Role::Name, [name]),
                NodeKind::Action { agent, action } => self.action(Some(agent), action),
                NodeKind::Is { agent, state } => {
                    self.add(Role::Agent, [agent]);
                    self.add(Role::State, [state]);
                }
                _ => {}
            }
        }
    }
}
