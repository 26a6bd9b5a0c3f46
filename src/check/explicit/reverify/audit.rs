//! Checks that the evidence is what it claims to be, by the tables alone. A flaw in a proof shows
//! here at once, where it might take many steps to become a wrong verdict.

use crate::budget::Budget;
use crate::check::explicit::product::Product;
use crate::check::explicit::verify::{Evidence, Node, Proofs, Ranks};
use crate::model::{Claim, JointAction, Plan};

/// `actions` has a joint action for each way that the plan and its properties can tell apart.
pub fn audit<P: Product>(proofs: &Proofs<P>, plan: &Plan, actions: &[JointAction]) {
    let Some(reach) = proofs.reach.as_ref().map(|reach| &reach.states) else { return };
    let mut product = proofs.product.clone();
    assert!(proofs.roots.states.iter().all(|&root| reach.contains(root)));
    for (property, evidence) in proofs.evidence.iter().enumerate() {
        match evidence {
            Evidence::Ranked(ranks) => {
                assert!(proofs.roots.nodes(property).all(|root| ranks.contains(root)))
            }
            Evidence::Witnessed(witness) => assert!(witness.trace.replays(plan)),
            Evidence::Safe | Evidence::Unknown => {}
        }
    }
    for from in reach.iter() {
        let state = product.state(from);
        let mut id = |next| product.id(&next, &Budget::unlimited()).unwrap();
        let moves: Vec<_> = actions
            .iter()
            .filter_map(|action| Some((action, id(plan.next(&state, action)?))))
            .collect();
        assert!(moves.iter().all(|&(_, to)| reach.contains(to)), "the reach is not closed");
        for (property, evidence) in proofs.properties.iter().zip(&proofs.evidence) {
            match (evidence, &property.claim, &property.automaton) {
                (Evidence::Safe, Claim::Invariance { forbidden }, _) => {
                    assert!(moves.iter().all(|(action, _)| !forbidden.holds(&state, action)));
                    assert!(actions.iter().any(|action| !forbidden.holds(&state, action)));
                }
                (Evidence::Safe, ..) => assert!(!moves.is_empty(), "the reach has a dead end"),
                (Evidence::Ranked(ranks), _, Some(automaton)) => {
                    let component = automaton.components();
                    for node in ranks.nodes_over(from).filter(|&node| ranks.contains(node)) {
                        assert_ne!(ranks.get(node), Ranks::OPEN);
                        for transition in &automaton.transitions[node.phase().index()] {
                            let own = component[node.phase().index()];
                            let is_ranked = component[transition.target.index()] == own
                                && automaton.transitions.iter().zip(&component).any(
                                    |(leaving, &of)| {
                                        of == own
                                            && leaving.iter().any(|it| {
                                                it.accepting && component[it.target.index()] == own
                                            })
                                    },
                                );
                            for &(_, to) in moves
                                .iter()
                                .filter(|(action, _)| transition.on.holds(&state, action))
                            {
                                let below = ranks.get(Node::new(to, transition.target));
                                assert_ne!(below, Ranks::ABSENT, "the ranks are not closed");
                                assert!(
                                    !is_ranked
                                        || ranks.get(node)
                                            >= below + u32::from(transition.accepting)
                                );
                            }
                        }
                    }
                }
                _ => {}
            }
        }
    }
}
