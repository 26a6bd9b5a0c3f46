//! What follows one joint state.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{
    AgentId, Condition, Diagram, JointAction, JointRow, JointState, MAX_DIAGRAM_SIZE, Plan,
    RowPatch, StateId, Table, TooLarge, VarId,
};

/// One agent's part of a joint state: its state, and then the number of each of its variables.
pub type LocalState = Box<[u32]>;

/// One agent's row in one joint state. The entries of `table` are indices into `targets`.
#[derive(Clone, Debug)]
pub struct LocalRow {
    pub table: Table,
    /// Distinct, and not all in use.
    pub targets: Vec<LocalState>,
}

impl Plan {
    #[inline]
    pub fn patch(&self, state: &JointState) -> Option<&RowPatch> {
        self.overlay.get(state).map(|patch| &**patch)
    }

    /// Where `action` leads from `state`, if it is enabled there.
    pub fn next(&self, state: &JointState, action: &JointAction) -> Option<JointState> {
        if let Some(entry) = self.patch(state).and_then(|patch| patch.get(action)) {
            return entry.cloned();
        }
        let mut next = state.clone();
        for (id, agent) in self.stateful() {
            let (target, updates) = agent.rows[state[id].index()].get(state, action)?;
            next[id] = target;
            for (var, value) in updates.iter() {
                next[var] = self.assigned(var, value.evaluate(|it| it.read(state, action)));
            }
        }
        Some(next)
    }

    /// The joint actions that are enabled in `state`.
    pub fn enabled(&self, state: &JointState) -> Result<Condition, TooLarge> {
        self.patched_enabled(state, self.patch(state))
    }

    /// As [`enabled`](Self::enabled), with `patch` in place of any that the plan has there.
    pub fn patched_enabled(
        &self,
        state: &JointState,
        patch: Option<&RowPatch>,
    ) -> Result<Condition, TooLarge> {
        let rows = self.stateful().map(|(id, agent)| &agent.rows[state[id].index()]);
        let own = Condition::all(rows.map(|row| row.enabled().at(state)).collect())?;
        let Some(patch) = patch else { return Ok(own) };
        let is_open = |leaf| Table::entry_of(leaf).and_then(|it| patch.entry(it)).is_some();
        let open = Condition::where_value(patch.table().diagram(), is_open);
        own.without(&patch.table().enabled())?.or(&open)
    }

    /// What `agent`, which has states, does next in `state` under each joint action.
    pub fn local_row(&self, agent: AgentId, state: &JointState) -> Result<LocalRow, TooLarge> {
        let mut targets: IndexSet<LocalState, FxBuildHasher> = IndexSet::default();
        let mut table = Diagram::constant(0);
        let own = || self.vars_of(agent);
        for rule in self[agent].rows[state[agent].index()].rules().iter() {
            let on = rule.on.at(state);
            let on = on.to_diagram()?;
            if on.root().as_leaf() == Some(0) {
                continue;
            }
            let kept = [rule.target.0].into_iter().chain(own().map(|var| state[var])).collect();
            let leaf = targets.insert_full(kept).0 as u32 + 1;
            let mut part = on.map(|holds| holds * leaf);
            for (place, var) in own().enumerate() {
                let Some(value) = rule.updates.get(var) else { continue };
                let new = value.restrict(|it| it.in_state(state)).tabulate(4 * MAX_DIAGRAM_SIZE)?;
                part = part.zip(&new.diagram, |leaf, value| {
                    Table::leaf(Table::entry_of(leaf).map(|entry| {
                        let mut target = targets[entry.index()].clone();
                        target[1 + place] = self.assigned(var, new.values[value as usize]);
                        targets.insert_full(target).0.into()
                    }))
                })?;
            }
            table = table.zip(&part, |earlier, own| if earlier == 0 { own } else { earlier })?;
        }
        Ok(LocalRow { table: Table::from_diagram(table), targets: targets.into_iter().collect() })
    }

    /// The row of the product at `state`.
    pub fn joint_row(&self, state: &JointState) -> Result<JointRow, TooLarge> {
        self.patched_row(state, self.patch(state), MAX_DIAGRAM_SIZE)
    }

    /// The row of the product at `state` with `patch`, unless it or a step on the way has a size
    /// above `most`.
    pub fn patched_row(
        &self,
        state: &JointState,
        patch: Option<&RowPatch>,
        most: usize,
    ) -> Result<JointRow, TooLarge> {
        let mut joint = self.product_row(state, most)?;
        if let Some(patch) = patch {
            let own = joint.row.clone();
            let write = |own, written| match Table::entry_of(written) {
                Some(place) => Table::leaf(patch.entry(place).map(|to| joint.entry_for(to))),
                None => own,
            };
            let diagram = own.diagram().zip_within(patch.table().diagram(), most, write)?;
            joint.row = Table::from_diagram(diagram);
        }
        Ok(joint)
    }

    fn product_row(&self, state: &JointState, most: usize) -> Result<JointRow, TooLarge> {
        // Targets form a tree: each is an earlier target extended by one more agent's entry.
        let mut tree: IndexSet<(u32, u32), FxBuildHasher> = [(0, 0), (0, 1)].into_iter().collect();
        let (mut product, mut local_targets) = (Diagram::constant(1), Vec::new());
        for (id, agent) in self.stateful() {
            let extend = |so_far, own| match (so_far, own) {
                (0, _) | (_, 0) => 0,
                pair => tree.insert_full(pair).0 as u32,
            };
            let (table, targets) = match agent.rows[state[id].index()].as_table() {
                Some(table) => (table.clone(), None),
                None => self.local_row(id, state).map(|row| (row.table, Some(row.targets)))?,
            };
            product = product.zip_within(table.diagram(), most, extend)?;
            local_targets.push((id, targets));
        }
        let mut leaves: IndexSet<u32, FxBuildHasher> = [0].into_iter().collect();
        let row = Table::from_diagram(product.map(|leaf| leaves.insert_full(leaf).0 as u32));
        let target = |&leaf: &u32| {
            let (mut target, mut at) = (state.clone(), leaf);
            for (id, targets) in local_targets.iter().rev() {
                let (earlier, own) = tree[at as usize];
                match targets {
                    Some(targets) => self.put(*id, &targets[own as usize - 1], &mut target),
                    None => target[*id] = StateId(own - 1),
                }
                at = earlier;
            }
            target
        };
        Ok(JointRow { row, targets: leaves.iter().skip(1).map(target).collect() })
    }

    /// The number of a value that a rule assigns where it applies.
    #[inline]
    pub fn assigned(&self, var: VarId, value: i64) -> u32 {
        self[var].number(value).expect("lowering has proved that the value is in range")
    }

    fn put(&self, agent: AgentId, local: &LocalState, state: &mut JointState) {
        state[agent] = StateId(local[0]);
        self.vars_of(agent).zip(&local[1..]).for_each(|(var, &number)| state[var] = number);
    }
}
