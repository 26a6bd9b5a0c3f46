//! A verified plan, the ways to reverify it after a mutation, and table 7's choice among them.

use std::time::Duration;

use super::fsa::{Atoms, Fsa, Mutation};
use super::search::{Errors, Search};
use super::{generalization, product};
use crate::budget::Budget;
use crate::model::learn::Operator;

#[derive(Clone, Debug)]
pub enum Property {
    Invariance {
        forbidden: Atoms,
    },
    /// The searches check only its first trigger.
    Response {
        trigger: Atoms,
        response: Atoms,
    },
}

/// A product algorithm with the verification algorithm that follows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Method {
    /// No reverification.
    APriori,
    /// `Inc_gen-I` or `Inc_gen-R`, which need no product.
    Generalization,
    /// `Inc_prod-NI`, then `Inc_I-NI` or `Inc_AT-NI`.
    NewInitialStates,
    /// `Inc_prod`, then `Total_I` or `Total_AT`.
    IncrementalProduct,
    /// `Total_prod`, then `Total_I` or `Total_AT`.
    Total,
}

/// What a method found, and how long each half took.
#[derive(Clone, Copy, Debug)]
pub struct Reverification {
    pub errors: Errors,
    /// Zero where the paper forms no product.
    pub product_time: Duration,
    pub verification_time: Duration,
}

#[derive(Clone, Debug)]
pub struct Checker {
    property: Property,
    /// The agents and then, for a Response, its negation.
    factors: Vec<Fsa>,
    /// `SIT_1agent` or `SIT_1plan`, as against `SIT_multplans`.
    single_plan: bool,
    product: Fsa,
    search: Search,
}

impl Checker {
    /// Total verification, which the incremental methods assume has found no error.
    pub fn verify(mut factors: Vec<Fsa>, property: Property, budget: &Budget) -> (Self, Errors) {
        let single_plan = factors.len() == 1;
        if let Property::Response { trigger, response } = &property {
            factors.push(Fsa::unanswered_first_trigger(trigger, response));
        }
        let product = product::total(&factors);
        let search = Search::new(product.states());
        let mut checker = Self { property, factors, single_plan, product, search };
        let errors = checker.search_from_scratch(budget);
        (checker, errors)
    }

    /// Table 7. The operators that it leaves out get total reverification.
    pub fn fastest_method(&self, operator: Operator) -> Method {
        use Operator::*;
        let invariance = matches!(self.property, Property::Invariance { .. });
        match operator {
            Delete | Spec | DeleteAction | None => Method::APriori,
            DeleteGen | SpecGen | Stay if self.single_plan && invariance => Method::APriori,
            Gen | DeleteGen | SpecGen if self.single_plan => Method::Generalization,
            Gen | DeleteGen | SpecGen | Stay | Add | DeleteAdd | SpecAdd | Change => {
                Method::NewInitialStates
            }
            AddAction | Batch | NewState | Revision => Method::Total,
        }
    }

    /// Makes `mutation` and keeps it, whatever is found. Every method revises the product, since a
    /// later one may need it.
    pub fn reverify(
        &mut self,
        mutation: Mutation,
        method: Method,
        budget: &Budget,
    ) -> Reverification {
        self.factors[mutation.agent].set(mutation.state, mutation.atom, mutation.entry);
        let start = budget.now();
        self.form_product(mutation, method);
        let formed = budget.now();
        let errors = self.look_for_errors(mutation, method, budget);
        let verification_time = budget.now() - formed;
        let needs_product =
            self.factors.len() > 1 && !matches!(method, Method::APriori | Method::Generalization);
        let product_time = if needs_product { formed - start } else { Duration::ZERO };
        Reverification { errors, product_time, verification_time }
    }

    fn form_product(&mut self, mutation: Mutation, method: Method) {
        let Self { product, factors, search, .. } = self;
        match method {
            Method::Total => *product = product::total(factors),
            Method::NewInitialStates => {
                search.forget_restarts();
                product::incremental(product, factors, mutation, |v| search.restart_if_visited(v));
            }
            Method::APriori | Method::Generalization | Method::IncrementalProduct => {
                product::incremental(product, factors, mutation, |_| ());
            }
        }
    }

    fn look_for_errors(&mut self, mutation: Mutation, method: Method, budget: &Budget) -> Errors {
        let avoid_unless = |succeeds: bool| Errors { count: (!succeeds).into(), cut_short: false };
        match (method, &self.property) {
            (Method::APriori, _) => Errors::default(),
            (Method::Generalization, Property::Invariance { forbidden }) => avoid_unless(
                generalization::keeps_invariance(mutation, &self.search.visited, forbidden),
            ),
            (Method::Generalization, Property::Response { trigger, response }) => {
                let plan = &self.factors[mutation.agent];
                avoid_unless(generalization::keeps_response(plan, mutation, trigger, response))
            }
            (Method::NewInitialStates, Property::Invariance { forbidden }) => {
                self.search.incremental_invariance(&self.product, forbidden, mutation.atom)
            }
            (Method::NewInitialStates, Property::Response { .. }) => {
                self.search.incremental_buchi(&self.product, mutation.atom, budget)
            }
            (Method::IncrementalProduct | Method::Total, _) => self.search_from_scratch(budget),
        }
    }

    fn search_from_scratch(&mut self, budget: &Budget) -> Errors {
        match &self.property {
            Property::Invariance { forbidden } => {
                self.search.total_invariance(&self.product, forbidden)
            }
            Property::Response { .. } => self.search.total_buchi(&self.product, budget),
        }
    }
}
