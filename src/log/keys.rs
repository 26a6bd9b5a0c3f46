//! What a log's keys and cells mean in a plan.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::values::{Ambiguous, Spellings, integers, is_gap, truth};
use crate::check::monitor::Observation;
use crate::lang::diagnostic::did_you_mean;
use crate::model::{Plan, VarId, Variable, VariableKind};
use crate::report::{abridged, listed};

/// The most ignored keys that are kept for the note.
const MOST_NOTED: usize = 1000;

/// The most odd spellings whose meaning is remembered.
const MOST_REMEMBERED: usize = 1 << 12;

/// The most characters of a key or a cell that a message quotes, and that are remembered.
const LONGEST_QUOTE: usize = 60;

/// The key by which `simulate` numbers its lines. That it is ignored is not worth a note.
pub(super) const STEP: &str = "step";

/// Where a key stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    /// `L` is an action, `L is` a state and `L.battery` a variable.
    Flat,
    /// In `"state"`, where `L` is a state.
    State,
}

#[derive(Clone, Debug)]
pub struct Keys {
    plan: Plan,
    /// For each section.
    keys: [Spellings<Variable>; 2],
    /// For each agent, its states and its actions.
    names: Vec<[Spellings<u32>; 2]>,
    odd_keys: [FxHashMap<Box<str>, Option<Variable>>; 2],
    odd_cells: FxHashMap<Variable, FxHashMap<Box<str>, Option<u32>>>,
    odd_cell_count: usize,
    ignored: IndexSet<String, FxBuildHasher>,
    has_matched: bool,
}

impl Keys {
    pub fn new(plan: &Plan) -> Self {
        let flat = columns(plan).map(|variable| (column(plan, variable), variable));
        let states = plan.stateful().map(|(id, it)| (it.name.to_string(), Variable::state(id)));
        let vars = plan.var_ids().map(|var| (plan.var_name(var), Variable::var(var)));
        let names = plan.agents.iter().map(|agent| {
            let states = Spellings::new(agent.states.iter().map(|(id, name)| (name, id.0)));
            [states, Spellings::new(agent.actions.iter().map(|(id, name)| (name, id.0)))]
        });
        Self {
            plan: plan.clone(),
            keys: [Spellings::new(flat), Spellings::new(states.chain(vars))],
            names: names.collect(),
            odd_keys: Default::default(),
            odd_cells: FxHashMap::default(),
            odd_cell_count: 0,
            ignored: IndexSet::default(),
            has_matched: false,
        }
    }

    /// What `key` names, if anything. Otherwise it is noted as ignored.
    #[inline]
    pub fn resolve(&mut self, section: Section, key: &str) -> Result<Option<Variable>, String> {
        let found = match self.keys[section as usize].exactly(key) {
            Some(variable) => Some(variable),
            None => self.resolve_odd(section, key)?,
        };
        self.has_matched |= found.is_some();
        Ok(found)
    }

    fn resolve_odd(&mut self, section: Section, key: &str) -> Result<Option<Variable>, String> {
        if let Some(&known) = self.odd_keys[section as usize].get(key) {
            return Ok(known);
        }
        let found = self.keys[section as usize].find(key).map_err(|Ambiguous| ambiguous(key))?;
        if found.is_none() {
            self.ignore(key);
        }
        let remembered = &mut self.odd_keys[section as usize];
        if remembered.len() < MOST_REMEMBERED && key.len() <= LONGEST_QUOTE {
            remembered.insert(key.into(), found);
        }
        Ok(found)
    }

    /// Whether `key` may head a column.
    pub(super) fn is_column(&self, key: &str) -> bool {
        !matches!(self.keys[Section::Flat as usize].find(key), Ok(None))
    }

    /// What `key` names, if it is spelt as the plan spells it.
    pub(super) fn exact_column(&self, key: &str) -> Option<Variable> {
        self.keys[Section::Flat as usize].exactly(key)
    }

    pub(super) fn ignore(&mut self, key: &str) {
        if self.ignored.len() < MOST_NOTED && !["", STEP].contains(&key.trim()) {
            self.ignored.insert(abridged(key.trim(), LONGEST_QUOTE).into());
        }
    }

    /// Whether any key has named something in the plan.
    pub fn has_matched(&self) -> bool {
        self.has_matched
    }

    /// The keys that named nothing, in words.
    pub fn ignored(&self) -> Option<String> {
        (!self.ignored.is_empty()).then(|| listed(self.ignored_keys().map(quoted)))
    }

    pub fn ignored_keys(&self) -> impl Iterator<Item = &str> {
        self.ignored.iter().map(String::as_str)
    }

    /// Some keys that a log of this plan could have, in words.
    pub(super) fn examples(&self) -> String {
        listed(columns(&self.plan).take(3).map(|it| quoted(&column(&self.plan, it))))
    }

    /// Has `said` say what `cell` says of `variable`.
    #[inline]
    pub fn set(
        &mut self,
        said: &mut Observation,
        variable: Variable,
        cell: &str,
    ) -> Result<(), String> {
        let plain = match variable.kind() {
            VariableKind::State(agent) => self.names[agent.index()][0].exactly(cell),
            VariableKind::Action(agent) => self.names[agent.index()][1].exactly(cell),
            VariableKind::Var(var) => cell.parse().ok().and_then(|it| self.plan[var].number(it)),
        };
        let number =
            if plain.is_some() || cell.is_empty() { plain } else { self.odd_cell(variable, cell)? };
        number.map_or(Ok(()), |number| self.set_number(said, variable, number))
    }

    /// As [`set`](Self::set), for a cell that is a number or a truth value already.
    pub(super) fn set_value(
        &mut self,
        said: &mut Observation,
        variable: Variable,
        (value, is_bool): (i64, bool),
    ) -> Result<(), String> {
        if let VariableKind::Var(var) = variable.kind()
            && let Some(number) = self.plan[var].number(value)
            && (self.plan[var].is_bool || !is_bool)
        {
            return self.set_number(said, variable, number);
        }
        let cell = if is_bool { (value != 0).to_string() } else { value.to_string() };
        self.set(said, variable, &cell)
    }

    #[inline]
    fn set_number(
        &self,
        said: &mut Observation,
        variable: Variable,
        number: u32,
    ) -> Result<(), String> {
        if said.get(variable).is_some_and(|earlier| earlier != number) {
            return Err(format!("`{}` is given two values", column(&self.plan, variable)));
        }
        said.set(variable, number);
        Ok(())
    }

    fn odd_cell(&mut self, variable: Variable, cell: &str) -> Result<Option<u32>, String> {
        if let Some(&known) = self.odd_cells.get(&variable).and_then(|cells| cells.get(cell)) {
            return Ok(known);
        }
        let found = match variable.kind() {
            VariableKind::Var(var) => self.value(var, cell),
            _ => self.name(variable, cell),
        };
        let number =
            found.map(Some).or_else(|why| if is_gap(cell) { Ok(None) } else { Err(why) })?;
        if self.odd_cell_count < MOST_REMEMBERED && cell.len() <= LONGEST_QUOTE {
            self.odd_cells.entry(variable).or_default().insert(cell.into(), number);
            self.odd_cell_count += 1;
        }
        Ok(number)
    }

    fn name(&self, variable: Variable, cell: &str) -> Result<u32, String> {
        let (owner, is_action) = (self.plan.owner(variable), variable.as_action().is_some());
        let (agent, names) =
            (&self.plan[owner], &self.names[owner.index()][usize::from(is_action)]);
        let found = names.find(cell).map_err(|Ambiguous| ambiguous(cell))?;
        found.or_else(|| names.exactly(&integers(cell).first()?.to_string())).ok_or_else(|| {
            let (noun, known): (_, Vec<_>) = match is_action {
                true => ("action", agent.actions.iter().map(|(_, name)| name).collect()),
                false => ("state", agent.states.iter().map(|(_, name)| name).collect()),
            };
            let guess =
                did_you_mean(cell.trim(), known).map(|it| format!("; did you mean `{it}`?"));
            format!("`{}` has no {noun} {}{}", agent.name, quoted(cell), guess.unwrap_or_default())
        })
    }

    fn value(&self, id: VarId, cell: &str) -> Result<u32, String> {
        let var = &self.plan[id];
        let mut readings = integers(cell);
        readings.extend(truth(cell).filter(|_| var.is_bool).map(i64::from));
        let numbers: Vec<_> = readings.iter().filter_map(|&value| var.number(value)).collect();
        let (name, cell) = (self.plan.var_name(id), quoted(cell));
        match (&numbers[..], &readings[..]) {
            (&[number], _) => Ok(number),
            ([_, _], [a, b]) => {
                Err(format!("{cell} in `{name}` may be {a} or {b}; write digits alone"))
            }
            _ if var.is_bool => Err(format!("`{name}` is true or false, and cannot be {cell}")),
            _ => Err(format!("`{name}` is in {}..{}, and cannot be {cell}", var.low, var.high())),
        }
    }
}

/// All that a log can say of a step, agent by agent.
pub(super) fn columns(plan: &Plan) -> impl Iterator<Item = Variable> {
    plan.iter().flat_map(|(id, agent)| {
        let action = (!agent.is_watcher).then(|| Variable::action(id));
        let state = (!agent.is_environment()).then(|| Variable::state(id));
        action.into_iter().chain(state).chain(plan.vars_of(id).map(Variable::var))
    })
}

/// The heading of a column.
pub(super) fn column(plan: &Plan, variable: Variable) -> String {
    match variable.kind() {
        VariableKind::Action(agent) => plan[agent].name.to_string(),
        VariableKind::State(agent) => format!("{} is", plan[agent].name),
        VariableKind::Var(var) => plan.var_name(var),
    }
}

pub(super) fn quoted(text: &str) -> String {
    format!("`{}`", abridged(text.trim(), LONGEST_QUOTE))
}

fn ambiguous(text: &str) -> String {
    format!("the plan has several names like {}; write one as the plan does", quoted(text))
}
