//! The tables that agents stand for, and their product.

use std::rc::Rc;

use super::{Agent, Assumption, Entry, Fault, Formula, Local, Rule, Scope, State};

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
    pub agents: Rc<[Agent]>,
    pub fairness: Rc<[Assumption]>,
    /// Every tuple, in order. An environment is always in state 0.
    pub joint_states: Rc<[Vec<Local>]>,
    pub joint_actions: Rc<[Vec<usize>]>,
    pub initial: Vec<usize>,
    /// Whether a row has an entry for each situation. If not, it has one for each joint action, and
    /// no guard or effect may read or write more.
    pub reads_states: bool,
    locals: Rc<[Vec<Local>]>,
    tables: Vec<Rc<Vec<Vec<Entry>>>>,
    product: Vec<Vec<Entry>>,
}

fn tuples<T: Clone>(choices: impl Iterator<Item = Vec<T>>) -> Rc<[Vec<T>]> {
    let extend = |shorter: Vec<Vec<T>>, choices: Vec<T>| {
        let with = |tuple: &[T], last: &T| [tuple, std::slice::from_ref(last)].concat();
        shorter.iter().flat_map(|tuple| choices.iter().map(|last| with(tuple, last))).collect()
    };
    choices.fold(vec![Vec::new()], extend).into()
}

impl Plan {
    /// The plan of `agents`, with no entry in any table.
    pub fn blank(agents: &[Agent], reads_states: bool) -> Self {
        let locals: Rc<[_]> = agents.iter().map(|agent| agent.locals(false)).collect();
        let joint_states = tuples(locals.iter().cloned());
        let starts = tuples(agents.iter().map(|agent| agent.locals(true)));
        Self {
            agents: agents.into(),
            fairness: Rc::new([]),
            initial: (0..joint_states.len())
                .filter(|&it| starts.contains(&joint_states[it]))
                .collect(),
            joint_actions: tuples(agents.iter().map(|agent| (0..agent.actions).collect())),
            joint_states,
            reads_states,
            locals,
            tables: Vec::new(),
            product: Vec::new(),
        }
    }

    pub fn new(agents: &[Agent], reads_states: bool) -> Result<Self, Fault> {
        let mut plan = Self::blank(agents, reads_states);
        for (id, agent) in agents.iter().enumerate() {
            let row = |(own, state): (usize, &State)| {
                plan.written_row(id, own, &state.rules, state.allow.as_deref())
            };
            let table = agent.states.iter().enumerate().map(row).collect::<Result<_, _>>()?;
            plan.tables.push(Rc::new(table));
        }
        plan.multiply();
        Ok(plan)
    }

    /// The row of a state that has these rules in its body, where its indexes are in scope.
    pub fn written_row(
        &self,
        agent: usize,
        state: usize,
        rules: &[Rule],
        allow: Option<&[usize]>,
    ) -> Result<Vec<Entry>, Fault> {
        let (table, own) = (Table::Agent(agent), &self.agents[agent]);
        let entry = |moment: Moment| {
            let mut scope = self.scope(moment, table);
            scope.indexes.extend(own.family.as_ref().map(|family| (agent - family.start) as i64));
            scope.indexes.extend(own.has_state_family.then_some(state as i64));
            let is_allowed = allow.is_none_or(|allow| allow.contains(&scope.action[agent]));
            if is_allowed { scope.entry(rules, own.states.len()) } else { Ok(None) }
        };
        self.columns(table, state).into_iter().map(entry).collect()
    }

    /// The situations that a row has entries for.
    pub fn columns(&self, table: Table, row: usize) -> Vec<Moment> {
        let states = (0..self.joint_states.len()).filter(|&state| self.row_in(table, state) == row);
        let most = if self.reads_states { usize::MAX } else { 1 };
        states.take(most).flat_map(|state| self.moments(state)).collect()
    }

    /// The row of `table` that applies in a joint state.
    pub fn row_in(&self, table: Table, state: usize) -> usize {
        match table {
            Table::Agent(agent) => self.joint_states[state][agent].state,
            Table::Joint => state,
        }
    }

    pub fn scope(&self, moment: Moment, table: Table) -> Scope<'_> {
        Scope {
            agents: &self.agents,
            state: &self.joint_states[moment.state],
            action: &self.joint_actions[moment.action],
            own: if let Table::Agent(agent) = table { Some(agent) } else { None },
            indexes: Vec::new(),
        }
    }

    /// What the table of `agent`, which has states, says of `moment`.
    pub fn entry(&self, agent: usize, moment: Moment) -> Entry {
        self.entries(agent, moment.state)[moment.action]
    }

    fn entries(&self, agent: usize, state: usize) -> &[Entry] {
        let row = self.row_in(Table::Agent(agent), state);
        let is_alike = |it: &&Vec<Local>| it[agent].state == row;
        let earlier = &self.joint_states[..if self.reads_states { state } else { 0 }];
        &self.tables[agent][row]
            [earlier.iter().filter(is_alike).count() * self.joint_actions.len()..]
    }

    fn multiply(&mut self) {
        let row = |state: usize| {
            let mut row = vec![Some(Local::default()); self.joint_actions.len()];
            for agent in (0..self.agents.len()).filter(|&agent| !self.is_environment(agent)) {
                let locals = &self.locals[agent];
                for (joint, own) in row.iter_mut().zip(self.entries(agent, state)) {
                    *joint = joint.zip(*own).map(|(so_far, own)| {
                        let place =
                            locals.iter().position(|it| *it == own).expect("it is in range");
                        Local { state: so_far.state * locals.len() + place, ..so_far }
                    });
                }
            }
            row
        };
        self.product = (0..self.joint_states.len()).map(row).collect();
    }

    pub fn is_environment(&self, agent: usize) -> bool {
        self.agents[agent].states.is_empty()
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
                self.tables[agent] = Rc::new(rows);
                self.multiply();
            }
            Table::Joint => self.product = rows,
        }
    }

    pub fn next(&self, moment: Moment) -> Option<usize> {
        self.product[moment.state][moment.action].map(|entry| entry.state)
    }

    /// Every situation, reachable or not.
    pub fn situations(&self) -> impl Iterator<Item = Moment> {
        (0..self.joint_states.len()).flat_map(|state| self.moments(state))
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
        self.scope(moment, Table::Joint).truth(condition).expect("a property has no error")
    }

    /// The joint states that `starts` reach, each with its distance, nearest first.
    pub fn reachable(&self, starts: &[usize]) -> Vec<(usize, usize)> {
        let mut seen: Vec<_> = (0..self.product.len()).map(|s| starts.contains(&s)).collect();
        let mut found: Vec<_> = starts.iter().map(|&state| (state, 0)).collect();
        let mut done = 0;
        while let Some(&(state, distance)) = found.get(done) {
            for &Local { state: next, .. } in self.product[state].iter().flatten() {
                if !std::mem::replace(&mut seen[next], true) {
                    found.push((next, distance + 1));
                }
            }
            done += 1;
        }
        found
    }
}
