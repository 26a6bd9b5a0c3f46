//! One row of a table: what follows a state in each situation.

use std::borrow::Cow;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::expression::{Expression, Op};
use super::{Condition, Diagram, JointAction, JointState, StateId, TooLarge, Updates, Variable};

/// A function from joint actions to a number or to nothing. Equal tables compare equal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Table(Diagram);

impl Table {
    pub const EMPTY: Self = Self(Diagram::constant(0));

    /// The table whose leaves are written by [`Table::leaf`]. It must test only actions.
    pub fn from_diagram(diagram: Diagram) -> Self {
        debug_assert!(diagram.variables().all(|variable| variable.as_action().is_some()));
        Self(diagram)
    }

    pub fn diagram(&self) -> &Diagram {
        &self.0
    }

    /// The leaf that stands for `entry`: 0 for nothing.
    pub fn leaf(entry: Option<StateId>) -> u32 {
        entry.map_or(0, |target| target.0 + 1)
    }

    /// The entry that `leaf` stands for.
    pub fn entry_of(leaf: u32) -> Option<StateId> {
        leaf.checked_sub(1).map(StateId)
    }

    pub fn get(&self, action: &JointAction) -> Option<StateId> {
        Self::entry_of(self.0.evaluate(|variable| action[variable.actor()].0))
    }

    /// The table with `rewrite` applied to each entry within `guard`, which reads only actions.
    pub fn rewrite(
        &self,
        guard: &Condition,
        mut rewrite: impl FnMut(Option<StateId>) -> Option<StateId>,
    ) -> Result<Self, TooLarge> {
        let combine = |leaf, within| match within {
            0 => leaf,
            _ => Self::leaf(rewrite(Self::entry_of(leaf))),
        };
        self.0.zip(&*guard.to_diagram()?, combine).map(Self::from_diagram)
    }

    /// The joint actions whose entry is `entry`.
    pub fn guard_of(&self, entry: Option<StateId>) -> Condition {
        Condition::where_value(&self.0, |leaf| leaf == Self::leaf(entry))
    }

    /// The joint actions that have an entry.
    pub fn enabled(&self) -> Condition {
        Condition::where_value(&self.0, |leaf| leaf != 0)
    }

    pub fn leads_to(&self, target: StateId) -> bool {
        self.0.leaves().any(|leaf| leaf == Self::leaf(Some(target)))
    }

    /// The numbers that some entry has, in order.
    pub fn targets(&self) -> Vec<StateId> {
        let mut targets: Vec<_> = self.0.leaves().filter_map(Self::entry_of).collect();
        targets.sort_unstable();
        targets.dedup();
        targets
    }
}

/// Gives the situations within `on` a target and new values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rule<State = StateId> {
    pub on: Condition,
    pub target: State,
    pub updates: Updates,
}

impl<State> Rule<State> {
    /// A rule that assigns nothing.
    pub fn goto(on: Condition, target: State) -> Self {
        Self { on, target, updates: Updates::NONE }
    }
}

/// A function from situations to a next state with new values, or to nothing. It does not read
/// its own agent's state. Rows that compare equal are equal, and so is the converse for tables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Row(Form);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Form {
    /// Wherever only actions are read, nothing is assigned, and the diagram is small.
    Table(Table),
    Rules(Arc<Rules>),
}

#[derive(Debug, PartialEq, Eq, Hash)]
struct Rules {
    /// In the order of their targets. Each is satisfiable, and two agree wherever they overlap.
    rules: Box<[Rule]>,
    /// The union of the guards, which is often far simpler than any of them.
    enabled: Condition,
}

impl From<Table> for Row {
    fn from(table: Table) -> Self {
        Self(Form::Table(table))
    }
}

impl Row {
    /// The row with no entries.
    pub const EMPTY: Self = Self(Form::Table(Table::EMPTY));

    /// The row of `rules`, which agree wherever they overlap. `enabled` is the union of their
    /// guards, in the simplest form that the caller knows.
    pub fn from_rules(rules: Vec<Rule>, enabled: Condition) -> Result<Self, TooLarge> {
        let mut satisfiable = Vec::new();
        for rule in rules {
            satisfiable.extend(rule.on.is_satisfiable()?.then_some(rule));
        }
        Self::from_satisfiable_rules(satisfiable, enabled)
    }

    /// As [`from_rules`](Self::from_rules), for a caller who knows that each can apply.
    pub fn from_satisfiable_rules(rules: Vec<Rule>, enabled: Condition) -> Result<Self, TooLarge> {
        let mut guards: IndexMap<_, Vec<_>, FxBuildHasher> = IndexMap::default();
        for Rule { on, target, updates } in rules {
            guards.entry((target, updates)).or_default().push(on);
        }
        let join = |((target, updates), on)| Ok(Rule { on: Condition::any(on)?, target, updates });
        let mut rules = guards.into_iter().map(join).collect::<Result<Box<[_]>, _>>()?;
        rules.sort_by_key(|rule| rule.target);
        let fits_a_table = |rule: &Rule| {
            rule.updates.is_empty() && rule.on.as_diagram().is_some() && !rule.on.mentions_states()
        };
        let enter = |table: Table, rule: &Rule| table.rewrite(&rule.on, |_| Some(rule.target));
        if rules.iter().all(fits_a_table)
            && let Ok(table) = rules.iter().try_fold(Table::EMPTY, enter)
        {
            return Ok(table.into());
        }
        Ok(Self(Form::Rules(Arc::new(Rules { rules, enabled }))))
    }

    #[inline]
    pub fn as_table(&self) -> Option<&Table> {
        if let Form::Table(table) = &self.0 { Some(table) } else { None }
    }

    /// In the order of their targets. Each is satisfiable, and two agree wherever they overlap.
    pub fn rules(&self) -> Cow<'_, [Rule]> {
        match &self.0 {
            Form::Table(table) => {
                let rule = |target| Rule::goto(table.guard_of(Some(target)), target);
                table.targets().into_iter().map(rule).collect()
            }
            Form::Rules(row) => Cow::Borrowed(&row.rules),
        }
    }

    /// The entry for a situation.
    pub fn get(&self, state: &JointState, action: &JointAction) -> Option<(StateId, &Updates)> {
        match &self.0 {
            Form::Table(table) => table.get(action).map(|target| (target, &Updates::NONE)),
            Form::Rules(row) => {
                let rule = row.rules.iter().find(|rule| rule.on.holds(state, action))?;
                Some((rule.target, &rule.updates))
            }
        }
    }

    /// The target of the entry for a situation.
    pub fn target(&self, state: &JointState, action: &JointAction) -> Option<StateId> {
        self.get(state, action).map(|(target, _)| target)
    }

    /// The situations whose entry has `target`, whatever its values, or that have no entry.
    pub fn guard_of(&self, target: Option<StateId>) -> Condition {
        let row = match &self.0 {
            Form::Table(table) => return table.guard_of(target),
            Form::Rules(row) if target.is_none() => return row.enabled.not(),
            Form::Rules(row) => row,
        };
        let rules = row.rules.iter().filter(|rule| Some(rule.target) == target);
        let guards: Vec<_> = rules.map(|rule| rule.on.clone()).collect();
        Condition::any(guards.clone()).unwrap_or_else(|TooLarge| {
            Condition::from(Expression::build(|builder| {
                let terms: Vec<_> = guards.iter().map(|guard| guard.term(builder)).collect();
                builder.apply(Op::Or, &terms)
            }))
        })
    }

    /// The situations that have an entry.
    pub fn enabled(&self) -> Condition {
        match &self.0 {
            Form::Table(table) => table.enabled(),
            Form::Rules(row) => row.enabled.clone(),
        }
    }

    pub fn leads_to(&self, target: StateId) -> bool {
        match &self.0 {
            Form::Table(table) => table.leads_to(target),
            Form::Rules(row) => row.rules.iter().any(|rule| rule.target == target),
        }
    }

    /// The states that some entry leads to, in order.
    pub fn targets(&self) -> Vec<StateId> {
        match &self.0 {
            Form::Table(table) => table.targets(),
            Form::Rules(row) => {
                row.rules.chunk_by(|a, b| a.target == b.target).map(|same| same[0].target).collect()
            }
        }
    }

    /// What the guards and the new values may depend on, in order.
    pub fn variables(&self) -> Vec<Variable> {
        let mut variables = Vec::new();
        match &self.0 {
            Form::Table(table) => variables.extend(table.diagram().variables()),
            Form::Rules(row) => row.rules.iter().for_each(|Rule { on, updates, .. }| {
                variables.extend(on.variables());
                variables.extend(updates.iter().flat_map(|(_, value)| value.variables()));
            }),
        }
        variables.sort_unstable();
        variables.dedup();
        variables
    }
}

/// A row of the product. The entries of `row` are indices into `targets`.
#[derive(Clone, Debug)]
pub struct JointRow {
    pub row: Table,
    /// Distinct, and not all in use.
    pub targets: Vec<JointState>,
}

impl JointRow {
    pub fn get(&self, action: &JointAction) -> Option<&JointState> {
        self.row.get(action).map(|target| &self.targets[target.index()])
    }

    /// The entry that stands for `state`, which is added to the targets if need be.
    pub fn entry_for(&mut self, state: &JointState) -> StateId {
        let known = self.targets.iter().position(|target| target == state);
        StateId::from(known.unwrap_or_else(|| {
            self.targets.push(state.clone());
            self.targets.len() - 1
        }))
    }
}
