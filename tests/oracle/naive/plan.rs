//! Agents as they are written, and the tables that they stand for.

use std::rc::Rc;

use super::Formula;

/// A next state, or nothing.
pub type Entry = Option<usize>;

#[derive(Clone, Debug)]
pub struct Rule {
    /// `None` for `else`.
    pub guard: Option<Formula>,
    pub target: Entry,
}

#[derive(Clone, Debug)]
pub struct State {
    pub initial: bool,
    pub allow: Option<Vec<usize>>,
    pub rules: Vec<Rule>,
}

#[derive(Clone, Debug)]
pub struct Agent {
    pub actions: usize,
    pub states: Vec<State>,
}

/// Which table an edit is made to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Table {
    Agent(usize),
    Joint,
}

/// A joint state and a joint action, by their numbers.
#[derive(Clone, Copy, Debug)]
pub struct Moment {
    pub state: usize,
    pub action: usize,
}

#[derive(Clone, Debug)]
pub struct Plan {
    /// Every tuple, in order. An environment is always in state 0.
    pub joint_states: Rc<Vec<Vec<usize>>>,
    pub joint_actions: Rc<Vec<Vec<usize>>>,
    pub initial: Vec<usize>,
    tables: Vec<Vec<Vec<Entry>>>,
    product: Vec<Vec<Entry>>,
}

fn tuples(sizes: impl Iterator<Item = usize>) -> Rc<Vec<Vec<usize>>> {
    Rc::new(sizes.fold(vec![Vec::new()], |shorter, size| {
        let extended = |tuple: Vec<_>| (0..size).map(move |last| [&tuple[..], &[last]].concat());
        shorter.into_iter().flat_map(extended).collect()
    }))
}

impl Plan {
    pub fn new(agents: &[Agent]) -> Self {
        let joint_states = tuples(agents.iter().map(|agent| agent.states.len().max(1)));
        let is_initial = |state: &usize| {
            let mut parts = agents.iter().zip(&joint_states[*state]);
            parts.all(|(agent, &own)| agent.states.get(own).is_none_or(|state| state.initial))
        };
        let mut plan = Self {
            initial: (0..joint_states.len()).filter(is_initial).collect(),
            joint_actions: tuples(agents.iter().map(|agent| agent.actions)),
            joint_states,
            tables: Vec::new(),
            product: Vec::new(),
        };
        for (id, agent) in agents.iter().enumerate() {
            let row = |state: &State| {
                let allowed = |action: &[usize]| {
                    state.allow.as_ref().is_none_or(|allow| allow.contains(&action[id]))
                };
                plan.row_of(&state.rules, allowed).expect("no two rules disagree")
            };
            let table = agent.states.iter().map(row).collect();
            plan.tables.push(table);
        }
        plan.multiply();
        plan
    }

    /// The row that `rules` give to the `allowed` joint actions, unless two of them disagree.
    pub fn row_of(&self, rules: &[Rule], allowed: impl Fn(&[usize]) -> bool) -> Option<Vec<Entry>> {
        let entry = |action: &Vec<usize>| {
            if !allowed(action) {
                return Some(None);
            }
            let covers = |rule: &&Rule| rule.guard.as_ref().is_some_and(|g| g.holds(&[], action));
            let mut covering = rules.iter().filter(covers);
            match covering.next().or(rules.iter().find(|rule| rule.guard.is_none())) {
                Some(first) => covering.all(|r| r.target == first.target).then_some(first.target),
                None => Some(None),
            }
        };
        self.joint_actions.iter().map(entry).collect()
    }

    fn multiply(&mut self) {
        let next = |state: &[usize], action: usize| {
            self.tables.iter().zip(state).try_fold(0, |number, (table, &own)| match table.len() {
                0 => Some(number),
                size => Some(number * size + table[own][action]?),
            })
        };
        let row = |state| (0..self.joint_actions.len()).map(|action| next(state, action)).collect();
        self.product = self.joint_states.iter().map(|state| row(state)).collect();
    }

    pub fn is_environment(&self, agent: usize) -> bool {
        self.tables[agent].is_empty()
    }

    pub fn rows(&self, table: Table) -> &[Vec<Entry>] {
        match table {
            Table::Agent(agent) => &self.tables[agent],
            Table::Joint => &self.product,
        }
    }

    /// No agent's table may be replaced once the product has been.
    pub fn replace(&mut self, table: Table, rows: Vec<Vec<Entry>>) {
        match table {
            Table::Agent(agent) => {
                self.tables[agent] = rows;
                self.multiply();
            }
            Table::Joint => self.product = rows,
        }
    }

    pub fn next(&self, moment: Moment) -> Entry {
        self.product[moment.state][moment.action]
    }

    /// `state` with each joint action, enabled or not.
    pub fn moments(&self, state: usize) -> impl Iterator<Item = Moment> + use<> {
        (0..self.joint_actions.len()).map(move |action| Moment { state, action })
    }

    pub fn enabled(&self, state: usize) -> impl Iterator<Item = Moment> {
        self.moments(state).filter(|&moment| self.next(moment).is_some())
    }

    pub fn is_dead_end(&self, state: usize) -> bool {
        self.enabled(state).next().is_none()
    }

    pub fn satisfies(&self, moment: Moment, condition: &Formula) -> bool {
        condition.holds(&self.joint_states[moment.state], &self.joint_actions[moment.action])
    }

    /// The joint states that `starts` reach, each with its distance, nearest first.
    pub fn reachable(&self, starts: &[usize]) -> Vec<(usize, usize)> {
        let mut seen: Vec<_> = (0..self.product.len()).map(|s| starts.contains(&s)).collect();
        let mut found: Vec<_> = starts.iter().map(|&state| (state, 0)).collect();
        let mut done = 0;
        while let Some(&(state, distance)) = found.get(done) {
            for &next in self.product[state].iter().flatten() {
                if !std::mem::replace(&mut seen[next], true) {
                    found.push((next, distance + 1));
                }
            }
            done += 1;
        }
        found
    }
}
