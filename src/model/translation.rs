//! From one plan's numbers to another's, by names.
//!
//! A translated condition means what it did in the situations that both plans have. It means
//! nothing elsewhere: only the text can tell `!A.a` from `A.b` once `A` has a third action.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::expression::{Expression, Expressions, Node, Op, TermId};
use super::{
    AgentId, Assumption, Claim, Condition, Fairness, Formula, Names, Plan, Rule, StateId, TooLarge,
    Updates, VarId, Variable, VariableKind,
};

#[derive(Clone, Debug)]
pub struct Translation<'a> {
    pub from: &'a Plan,
    pub to: &'a Plan,
    /// Of each variable that has one.
    counterparts: FxHashMap<Variable, Counterpart>,
    shared: OnceCell<Result<Condition, TooLarge>>,
}

#[derive(Clone, Debug)]
struct Counterpart {
    variable: Variable,
    /// The number of each state's or action's namesake. Empty for a `var`, which keeps its value.
    numbers: Vec<Option<u32>>,
    /// Whether nothing at all differs.
    is_identical: bool,
}

impl<'a> Translation<'a> {
    pub fn by_names(from: &'a Plan, to: &'a Plan) -> Self {
        let ids: FxHashMap<_, _> = to.iter().map(|(id, agent)| (&*agent.name, id)).collect();
        Self::new(from, to, |agent| ids.get(&*from[agent].name).map(|&id| [id, id]))
    }

    /// `places` gives the agent of `to` that has an agent's actions, and the one that has its
    /// states and variables.
    pub fn new(
        from: &'a Plan,
        to: &'a Plan,
        places: impl Fn(AgentId) -> Option<[AgentId; 2]>,
    ) -> Self {
        let mut counterparts = FxHashMap::default();
        for (id, agent) in from.iter() {
            let Some([actor, holder]) = places(id) else { continue };
            let named = [
                (
                    Variable::action(id),
                    Variable::action(actor),
                    namesakes(&agent.actions, &to[actor].actions),
                ),
                (
                    Variable::state(id),
                    Variable::state(holder),
                    namesakes(&agent.states, &to[holder].states),
                ),
            ];
            for (own, variable, numbers) in named {
                let in_order =
                    numbers.iter().copied().eq((0..to.count(variable).max(1) as u32).map(Some));
                counterparts.insert(
                    own,
                    Counterpart { variable, numbers, is_identical: own == variable && in_order },
                );
            }
            let vars: FxHashMap<_, _> = to.vars_of(holder).map(|it| (&*to[it].name, it)).collect();
            for var in from.vars_of(id) {
                let namesake =
                    vars.get(&*from[var].name).filter(|&&it| to[it].is_bool == from[var].is_bool);
                let Some(&other) = namesake else { continue };
                let is_identical = (var, from[var].low, from[var].count)
                    == (other, to[other].low, to[other].count);
                let counterpart =
                    Counterpart { variable: Variable::var(other), numbers: vec![], is_identical };
                counterparts.insert(Variable::var(var), counterpart);
            }
        }
        Self { from, to, counterparts, shared: OnceCell::new() }
    }

    pub fn variable(&self, variable: Variable) -> Option<Variable> {
        self.counterparts.get(&variable).map(|it| it.variable)
    }

    /// The agent that has the states of `agent`.
    pub fn agent(&self, agent: AgentId) -> Option<AgentId> {
        self.variable(Variable::state(agent)).map(|it| self.to.owner(it))
    }

    pub fn var(&self, var: VarId) -> Option<VarId> {
        let VariableKind::Var(other) = self.variable(Variable::var(var))?.kind() else {
            return None;
        };
        Some(other)
    }

    pub fn state(&self, agent: AgentId, state: StateId) -> Option<StateId> {
        self.number(Variable::state(agent), state.0).map(StateId)
    }

    /// The number that the counterpart of `variable` has for the same name or value.
    pub fn number(&self, variable: Variable, number: u32) -> Option<u32> {
        match variable.kind() {
            VariableKind::Var(var) => self.to[self.var(var)?].number(self.from[var].value(number)),
            _ => self.counterparts.get(&variable)?.numbers[number as usize],
        }
    }

    pub fn is_identical(&self, variable: Variable) -> bool {
        self.counterparts.get(&variable).is_some_and(|it| it.is_identical)
    }

    /// Where the counterpart of each of `variables` has a name or a value that `from` has too.
    pub fn common(
        &self,
        variables: impl IntoIterator<Item = Variable>,
    ) -> Result<Condition, TooLarge> {
        let altered = variables.into_iter().filter(|&it| !self.is_identical(it));
        let within = |variable| {
            Expression::build(|builder| self.within(variable, 0, u32::MAX, builder)).into()
        };
        Condition::all(altered.filter(|&it| self.variable(it).is_some()).map(within).collect())
    }

    /// The situations of `to` that `from` has too.
    pub fn shared(&self) -> Result<&Condition, TooLarge> {
        let all = || {
            let mut variables: Vec<_> = self.counterparts.keys().copied().collect();
            variables.sort_unstable();
            self.common(variables)
        };
        self.shared.get_or_init(all).as_ref().map_err(|&error| error)
    }

    /// `None` if it reads something that has no counterpart, as with all that follows.
    pub fn condition(&self, condition: &Condition) -> Option<Condition> {
        let written = condition.as_expression().into_iter().flat_map(Expression::variables);
        if condition.variables().chain(written).all(|variable| self.is_identical(variable)) {
            return Some(condition.clone());
        }
        self.expression(&condition.to_expression()).map(Condition::from)
    }

    fn expression(&self, expression: &Expression) -> Option<Expression> {
        let (mut builder, mut terms) = (Expressions::default(), Vec::<TermId>::new());
        for Node { op, operands } in expression.nodes() {
            terms.push(match *op {
                Op::Within { variable, start, end } => {
                    self.variable(variable)?;
                    self.within(variable, start, end, &mut builder)
                }
                Op::Var { var, .. } => {
                    self.var(var).map(|it| self.to[it].term(it, &mut builder))?
                }
                op => {
                    let operands: SmallVec<[_; 4]> =
                        operands.iter().map(|it| terms[it.index()]).collect();
                    builder.apply(op, &operands)
                }
            });
        }
        Some(builder.extract(terms[expression.root().index()]))
    }

    /// That the counterpart of `variable` stands for one of its numbers in `start..end`.
    fn within(
        &self,
        variable: Variable,
        start: u32,
        end: u32,
        builder: &mut Expressions,
    ) -> TermId {
        let Counterpart { variable: other, numbers, .. } = &self.counterparts[&variable];
        let (end, count) =
            (end.min(self.from.count(variable).max(1) as u32), self.to.count(*other).max(1) as u32);
        if let (VariableKind::Var(own), VariableKind::Var(var)) = (variable.kind(), other.kind()) {
            let shift = i128::from(self.from[own].low) - i128::from(self.to[var].low);
            let [start, end] =
                [start, end].map(|it| (shift + i128::from(it)).clamp(0, count.into()) as u32);
            return builder.within(*other, count, start, end);
        }
        let mut found: Vec<_> =
            numbers[start as usize..end as usize].iter().flatten().copied().collect();
        found.sort_unstable();
        let runs = found.chunk_by(|&number, &next| number + 1 == next);
        let tests: Vec<_> = runs
            .map(|run| builder.within(*other, count, run[0], run[0] + run.len() as u32))
            .collect();
        builder.apply(Op::Or, &tests)
    }

    /// A rule of `agent`.
    pub fn rule(&self, agent: AgentId, Rule { on, target, updates }: &Rule) -> Option<Rule> {
        let updates = updates.iter().map(|(var, value)| self.var(var).zip(self.expression(value)));
        let updates: Updates = updates.collect::<Option<_>>()?;
        Some(Rule { on: self.condition(on)?, target: self.state(agent, *target)?, updates })
    }

    pub fn claim(&self, claim: &Claim) -> Option<Claim> {
        let mut claim = claim.clone();
        match &mut claim {
            Claim::Invariance { forbidden: it } | Claim::Recovery { goal: it } => {
                *it = self.condition(it)?
            }
            Claim::Response { trigger, response }
            | Claim::FirstResponse { trigger, response }
            | Claim::Deadline { trigger, response, .. } => {
                (*trigger, *response) = self.condition(trigger).zip(self.condition(response))?;
            }
            Claim::Ltl(formula) | Claim::Possibly(formula) => {
                let mut translated = Formula::default();
                translated.import(formula, |now| self.condition(now))?;
                *formula = translated;
            }
            Claim::Forbids(automaton) => {
                for transition in automaton.transitions.iter_mut().flatten() {
                    transition.on = self.condition(&transition.on)?;
                }
            }
            Claim::NeverDeadlock | Claim::StaysFair | Claim::NoVeto => {}
        }
        Some(claim)
    }

    pub fn assumption(&self, assumption: &Assumption) -> Option<Assumption> {
        let mut assumption = assumption.clone();
        match &mut assumption.form {
            Fairness::Weak(it) => *it = self.condition(it)?,
            Fairness::Strong { trigger, response } | Fairness::Response { trigger, response } => {
                (*trigger, *response) = self.condition(trigger).zip(self.condition(response))?;
            }
        }
        Some(assumption)
    }
}

/// An environment's one state has no name, like a watcher's one action.
fn namesakes<Id: From<usize> + Into<usize>>(
    own: &Names<Id>,
    others: &Names<Id>,
) -> Vec<Option<u32>> {
    let find = |name: &str| match others.is_empty() {
        true => name.is_empty().then_some(0),
        false => others.find(name).map(|id| id.into() as u32),
    };
    own.iter().map(|(_, name)| name).chain(own.is_empty().then_some("")).map(find).collect()
}
