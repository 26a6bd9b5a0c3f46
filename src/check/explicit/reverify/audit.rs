//! Checks that the evidence is what it claims to be, by the tables alone. A flaw in a proof shows
//! here at once, where it might take many steps to become a wrong verdict.

use crate::budget::Budget;
use crate::check::explicit::product::{Id, Product};
use crate::check::explicit::verify::{Distances, Evidence, Kind, Node, Proofs, Ranks, Task};
use crate::model::{Automaton, Claim, Condition, JointAction, JointState, Plan, Progress, StateId};

/// A state of the reach, as the tables have it.
struct Expanded<'a> {
    id: Id,
    state: JointState,
    actions: &'a [JointAction],
    moves: Vec<(&'a JointAction, Id)>,
}

/// `actions` has a joint action for each way that the plan and its properties can tell apart.
pub fn audit<P: Product>(proofs: &Proofs<P>, plan: &Plan, actions: &[JointAction]) {
    let Some(reach) = proofs.reach.as_ref().map(|reach| &reach.states) else { return };
    let mut product = proofs.product.clone();
    assert!(proofs.problem.roots.states.iter().all(|&root| reach.contains(root)));
    let expand = |id| {
        let state = product.state(id);
        let mut id_of = |next| product.id(&next, &Budget::unlimited()).unwrap();
        let moves =
            actions.iter().filter_map(|action| Some((action, id_of(plan.next(&state, action)?))));
        Expanded { id, moves: moves.collect(), state, actions }
    };
    let states: Vec<_> = reach.iter().map(expand).collect();
    let is_closed = states.iter().flat_map(|from| &from.moves).all(|&(_, to)| reach.contains(to));
    assert!(is_closed, "the reach is not closed");
    for (at, evidence) in proofs.evidence.iter().enumerate() {
        let task = proofs.problem.task(at, plan, reach);
        match evidence {
            Evidence::Unknown | Evidence::Moot => {}
            Evidence::Witnessed(witness) => assert!(witness.replays(plan)),
            Evidence::Safe => states.iter().for_each(|from| from.audit_safety(&task)),
            Evidence::Recoverable(distances) => {
                states.iter().for_each(|from| from.audit_distances(&task, distances))
            }
            Evidence::Ranked(ranks) => {
                assert!(task.scope.root_nodes().all(|root| ranks.contains(root)));
                states.iter().for_each(|from| from.audit_ranks(&task, ranks));
            }
            Evidence::Unfair(blocks) => {
                assert!(task.scope.root_nodes().all(|root| blocks.contains(root)));
                let automaton = task.property.automaton.as_ref().unwrap();
                for from in &states {
                    for (node, action, to, fall) in
                        from.edges(automaton, |node| blocks.contains(node))
                    {
                        assert!(blocks.contains(to), "the blocks are not closed");
                        if let Some(fall) = fall {
                            blocks.audit_step(
                                [node, to],
                                fall == 1,
                                (&from.state, action),
                                &plan.fairness,
                            );
                        }
                    }
                }
            }
        }
    }
}

impl Expanded<'_> {
    fn every_action_has(&self, condition: &Condition) -> bool {
        self.actions.iter().all(|action| condition.holds(&self.state, action))
    }

    fn has_or_would_have(&self, condition: &Condition) -> bool {
        self.moves.iter().any(|(action, _)| condition.holds(&self.state, action))
            || self.every_action_has(condition)
    }

    /// The edges of the product with `automaton` from the nodes in some set, each with its fall.
    fn edges(
        &self,
        automaton: &Automaton,
        is_in: impl Fn(Node) -> bool,
    ) -> Vec<(Node, &JointAction, Node, Option<u32>)> {
        let (component, mut edges) = (automaton.components(), Vec::new());
        let phases = || automaton.transitions.iter().enumerate();
        let accepts = |own| {
            let mut inside =
                phases().filter(|&(phase, _)| component[phase] == own).flat_map(|it| it.1);
            inside.any(|it| it.accepting && component[it.target.index()] == own)
        };
        for (phase, leaving) in
            phases().filter(|&(phase, _)| is_in(Node::new(self.id, phase.into())))
        {
            for transition in leaving {
                let is_ranked = component[transition.target.index()] == component[phase]
                    && accepts(component[phase]);
                let fall = is_ranked.then_some(transition.accepting.into());
                let taken = self
                    .moves
                    .iter()
                    .filter(|(action, _)| transition.on.holds(&self.state, action));
                let from = Node::new(self.id, phase.into());
                edges.extend(
                    taken.map(|&(action, to)| {
                        (from, action, Node::new(to, transition.target), fall)
                    }),
                );
            }
        }
        edges
    }

    fn audit_safety<Guard>(&self, task: &Task<Guard>) {
        let plan = task.scope.plan;
        match &task.property.claim {
            Claim::Invariance { forbidden } => assert!(!self.has_or_would_have(forbidden)),
            Claim::NeverDeadlock => assert!(!self.moves.is_empty(), "the reach has a dead end"),
            _ => {
                let world = || plan.stateful().filter(|(_, agent)| agent.is_fixed);
                for b in self.actions.iter().filter(|b| plan.next(&self.state, b).is_none()) {
                    let allows = |(id, agent): (_, &crate::model::Agent)| {
                        agent.rows[self.state.states[id].index()].get(&self.state, b).is_some()
                    };
                    let is_like = |a: &JointAction| {
                        plan.iter().all(|(id, agent)| agent.is_fixed || a[id] == b[id])
                    };
                    assert!(
                        !(world().all(allows) && self.moves.iter().any(|(a, _)| is_like(a))),
                        "a veto"
                    );
                }
            }
        }
    }

    fn audit_distances<Guard>(&self, task: &Task<Guard>, distances: &Distances) {
        let plan = task.scope.plan;
        let is_goal = match &task.property.claim {
            Claim::Recovery { goal } => self.has_or_would_have(goal),
            _ => distances.cycle_at(self.id).is_some_and(|trace| {
                let occurs = |condition| trace.cycle.iter().any(|step| step.satisfies(condition));
                let mut forms = plan.fairness.iter().map(|it| &it.form);
                assert!(trace.replays(plan) && trace.cycle[0].state == self.state);
                forms.all(|form| occurs(form.response()) || !form.trigger().is_none_or(occurs))
            }),
        };
        let leads_below =
            self.moves.iter().any(|&(_, to)| distances.get(to) < distances.get(self.id));
        assert!(is_goal || leads_below, "a state has no way to a goal");
    }

    fn audit_ranks<Guard>(&self, task: &Task<Guard>, ranks: &Ranks) {
        let Task { property, obligation, scope } = task;
        let ranked = || ranks.nodes_over(self.id).filter(|&node| ranks.contains(node));
        assert!(ranked().all(|node| ranks.get(node) != Ranks::OPEN));
        let follow = |before: Progress, check: &dyn Fn(Id, &Progress)| {
            assert!(
                !self.moves.is_empty()
                    || !before.fails_at_dead_end(property, scope.plan, &self.state)
            );
            for &(action, to) in &self.moves {
                let mut after = before.clone();
                after.advance(property, &self.state, action);
                assert!(!after.is_hopeless(property));
                check(to, &after);
            }
        };
        match obligation.kind {
            Kind::Endless => assert!(ranked().count() == 0 || !self.moves.is_empty()),
            Kind::Prefixes => ranked().for_each(|node| {
                follow(
                    Progress { prefix: Some(node.phase()), ..Progress::default() },
                    &|to, after| {
                        assert!(
                            after.prefix.is_none_or(|phase| ranks.contains(Node::new(to, phase)))
                        );
                    },
                );
            }),
            Kind::Deadline(within) => {
                // The longest that a run in a state may have waited, by its rank.
                let longest = |state| match ranks.get(Node::new(state, StateId(1))) {
                    Ranks::ABSENT => 0,
                    rank => (within + 1)
                        .checked_sub(rank.into())
                        .filter(|&it| it > 0)
                        .expect("a rank is too high"),
                };
                let waited = scope.roots.progress[obligation.property].waited;
                assert!(scope.roots.states.iter().all(|&root| longest(root) >= waited));
                for node in ranked() {
                    let waited = if node.phase() == StateId(0) { 0 } else { longest(self.id) };
                    follow(Progress { waited, ..Progress::default() }, &|to, after| {
                        assert!(longest(to) >= after.waited);
                        assert!(waited > 0 || ranks.contains(Node::new(to, StateId(0))));
                    });
                }
            }
            _ => {
                let automaton = property.automaton.as_ref().unwrap();
                for (from, _, to, fall) in self.edges(automaton, |node| ranks.contains(node)) {
                    assert!(ranks.contains(to), "the ranks are not closed");
                    assert!(fall.is_none_or(|fall| ranks.get(from) >= ranks.get(to) + fall));
                }
            }
        }
    }
}
