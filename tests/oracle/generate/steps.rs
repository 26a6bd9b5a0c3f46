//! Random steps. Stale proofs are where faults hide, so these cut states off, edit them while they
//! are out of reach, and connect them again.

use super::agents::only_guards;
use super::{Generator, runs_for_ever};
use crate::naive::{
    Edit, Effect, Entry, Formula, Infix, Moment, Operation, Plan, Property, Rule, Run, Step, Table,
};

impl Generator {
    /// Any step or, now and then, one picked for an effect that chance seldom has.
    pub fn step(&mut self, plan: &Plan, properties: &[Property], run: Option<&Run>) -> Step {
        let reached: Vec<_> = plan.reachable(&plan.initial).into_iter().map(|(s, _)| s).collect();
        self.ever_reached.extend(&reached);
        self.focus = match run {
            Some(run) if self.chance(0.6) => vec![run.state],
            _ => plan.initial.clone(),
        };
        let run_is_cut_off = run.is_some_and(|run| !reached.contains(&run.state));
        if self.chance(if run_is_cut_off { 0.2 } else { 0.6 }) {
            return self.any_step(plan);
        }
        let property = &properties[self.below(properties.len())];
        match run {
            _ if !property.holds(plan) => self.step_to(plan, |after| property.holds(after)),
            Some(Run { past, state }) if !run_is_cut_off && !past.is_empty() => {
                self.cut(plan, past[past.len() - 1].state, *state)
            }
            Some(run) => self.step_to(plan, |after| {
                !property.holds_for_continuations(after, run) && property.holds(after)
            }),
            // A safe step that a stale proof would take for an unsafe one.
            None => {
                self.focus = self.ever_reached.iter().copied().collect();
                let stale = self.focus.clone();
                self.step_to(plan, |after| {
                    !property.holds_from(after, &stale) && property.holds(after)
                })
            }
        }
    }

    /// The first of a few steps that gives a `wanted` plan, or else one more.
    fn step_to(&mut self, plan: &Plan, wanted: impl Fn(&Plan) -> bool) -> Step {
        for _ in 0..6 {
            let step = self.candidate(plan, false);
            if step.apply(plan).is_some_and(|(after, _)| wanted(&after)) {
                self.remember_cuts(plan, &step);
                return step;
            }
        }
        self.any_step(plan)
    }

    /// A step that is nearly always applicable to `plan`, and seldom leaves it no infinite run.
    fn any_step(&mut self, plan: &Plan) -> Step {
        let was_joint = self.joint;
        let turns_joint = !was_joint && self.chance(self.joint_chance);
        loop {
            self.joint = was_joint;
            let step = self.candidate(plan, turns_joint);
            let wanted = match step.apply(plan) {
                None => self.chance(0.08),
                Some((after, _)) => runs_for_ever(&after) || self.chance(0.1),
            };
            if wanted {
                self.remember_cuts(plan, &step);
                return step;
            }
        }
    }

    /// `plan` after a few edits to its agents.
    pub(super) fn neighbour(&mut self, plan: &Plan) -> Plan {
        self.focus = plan.initial.clone();
        (0..2 + self.below(6)).fold(plan.clone(), |plan, _| {
            let step = Step { edits: vec![self.edit(&plan)] };
            step.apply(&plan).map_or(plan, |(after, _)| after)
        })
    }

    fn candidate(&mut self, plan: &Plan, turns_joint: bool) -> Step {
        if !turns_joint && !self.reconnections.is_empty() && self.chance(0.15) {
            let chosen = self.below(self.reconnections.len());
            let step = self.reconnections.swap_remove(chosen);
            if step.edits_the_product() == self.joint {
                return step;
            }
        }
        let count = self.pick(&[1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 3, 5]);
        let turning_point = self.below(count);
        let (mut edits, mut so_far) = (Vec::new(), plan.clone());
        for place in 0..count {
            self.joint |= turns_joint && place == turning_point;
            let step = Step { edits: vec![self.edit(&so_far)] };
            so_far = step.apply(&so_far).map_or(so_far, |(after, _)| after);
            edits.extend(step.edits);
        }
        Step { edits }
    }

    fn remember_cuts(&mut self, plan: &Plan, step: &Step) {
        let (&[Edit { table, row: Some(state), .. }], Some((after, _))) =
            (&step.edits[..], step.apply(plan))
        else {
            return;
        };
        let (old, new) = (targets(&plan.rows(table)[state]), targets(&after.rows(table)[state]));
        if let Some(column) = old.iter().position(|it| it.is_some() && !new.contains(it)) {
            let guard = only(plan, plan.columns(table, state)[column]);
            let operation = Operation::Change { guard, effect: Effect::plain(old[column]) };
            let edits = vec![Edit { table, row: Some(state), operation }];
            self.reconnections.push(Step { edits });
        }
    }

    fn table(&mut self) -> Table {
        if self.joint { Table::Joint } else { Table::Agent(self.pick(&self.editable())) }
    }

    /// Deletes the move between two joint states or, to keep a way on, bends it back.
    fn cut(&mut self, plan: &Plan, from: usize, to: usize) -> Step {
        let table = self.table();
        let (row, target) = (plan.row_in(table, from), plan.row_in(table, to));
        let operation = match self.below(3) {
            0 => Operation::Delete { target, guard: None },
            1 => Operation::Move { from: target, to: row, guard: None },
            _ => Operation::Move {
                from: target,
                to: plan.row_in(table, plan.initial[0]),
                guard: None,
            },
        };
        Step { edits: vec![Edit { table, row: Some(row), operation }] }
    }

    fn edit(&mut self, plan: &Plan) -> Edit {
        loop {
            let edit = self.any_edit(plan);
            if edit.fault(plan).is_none() {
                return edit;
            }
        }
    }

    /// An edit that may have an error in its text.
    pub fn any_edit(&mut self, plan: &Plan) -> Edit {
        let table = self.table();
        let agent = match table {
            Table::Agent(agent) => *self.own.insert(agent),
            Table::Joint => self.below(self.agents.len()),
        };
        let own = |(state, _)| plan.row_in(table, state);
        let reached: Vec<_> = plan.reachable(&self.focus).into_iter().map(own).collect();
        let size = plan.rows(table).len();
        let state = if self.chance(0.6) { self.pick(&reached) } else { self.below(size) };
        let row = &targets(&plan.rows(table)[state]);
        let aimed =
            |this: &mut Self, entry| this.aimed(plan, &plan.columns(table, state), row, entry);
        let old = self.target_in(row).unwrap_or(state);
        let new = match self.below(8) {
            0 => state,
            1..=2 => self.target_in(row).unwrap_or(state),
            3 => self.pick(&reached),
            _ => self.below(size),
        };
        let action = self.below(self.agents[agent].actions);
        let operation = match self.below(if self.agents[agent].is_watcher { 20 } else { 24 }) {
            0..=1 => Operation::Delete { target: old, guard: None },
            2..=3 => Operation::Delete { target: old, guard: Some(aimed(self, Some(old))) },
            4..=6 => Operation::Add { guard: aimed(self, None), effect: self.leading_to(new) },
            7..=9 => Operation::Add { guard: aimed(self, None), effect: self.leading_to(old) },
            10..=12 => Operation::Move { from: old, to: new, guard: None },
            13..=15 => Operation::Move { from: old, to: new, guard: Some(aimed(self, Some(old))) },
            16..=19 => {
                let target = self.chance(0.8).then_some(new);
                Operation::Change { guard: self.guard(), effect: self.effect(target) }
            }
            20..=21 => Operation::DeleteAction { agent, action },
            _ => {
                let target = |this: &mut Self| this.chance(0.9).then(|| this.below(size));
                let fails = |action, rules| {
                    let operation = Operation::AddAction { agent, action, rules };
                    Edit { table, row: Some(state), operation }.fault(plan).is_some()
                };
                let has_error = |this: &Self, rules: &[Rule]| {
                    let mut actions =
                        (0..this.agents[agent].actions).filter(|_| this.has_variables);
                    fails(action, rules.to_vec()) || actions.any(|it| fails(it, only_guards(rules)))
                };
                let rules = self.rules(has_error, target);
                Operation::AddAction { agent, action, rules }
            }
        };
        self.own = None;
        let deletes_action = matches!(operation, Operation::DeleteAction { .. });
        let everywhere = deletes_action && !self.joint && self.chance(0.2);
        Edit { table, row: (!everywhere).then_some(state), operation }
    }

    fn leading_to(&mut self, target: usize) -> Effect {
        Effect { assignments: self.assignments(), ..Effect::plain(Some(target)) }
    }

    fn target_in(&mut self, row: &[Option<usize>]) -> Option<usize> {
        let targets: Vec<_> = row.iter().flatten().copied().collect();
        (!targets.is_empty()).then(|| self.pick(&targets))
    }

    /// Any guard, or one for just one of the `columns` in which `row` has `target`.
    fn aimed(
        &mut self,
        plan: &Plan,
        columns: &[Moment],
        row: &[Option<usize>],
        target: Option<usize>,
    ) -> Formula {
        let fitting: Vec<_> = columns.iter().zip(row).filter(|(_, it)| **it == target).collect();
        if fitting.is_empty() || self.chance(0.5) {
            return self.guard();
        }
        let guard = only(plan, *self.pick(&fitting).0);
        if self.has_variables && self.chance(0.3) {
            Infix::And.of(guard, self.guard())
        } else {
            guard
        }
    }
}

fn targets(row: &[Entry]) -> Vec<Option<usize>> {
    row.iter().map(|entry| entry.map(|entry| entry.state)).collect()
}

/// The guard that covers just the joint action of `moment`.
fn only(plan: &Plan, moment: Moment) -> Formula {
    let parts = plan.joint_actions[moment.action].iter().enumerate();
    let actors = parts.filter(|&(agent, _)| !plan.agents[agent].is_watcher);
    let atoms = actors.map(|(agent, &action)| Formula::does(agent, action));
    atoms.reduce(|left, right| Infix::And.of(left, right)).expect("some agent acts")
}
