//! Changes to which states, actions and variables there are.

use std::sync::Arc;

use super::carry::{Loss, carry};
use super::growing::Growing;
use super::live::Run;
use super::{Engine, Judgement, Outcome};
use crate::budget::{Meter, Stop};
use crate::check::checker::{self, Checker};
use crate::check::verdict::{Methods, Violation};
use crate::model::learn::{Change, Operator};
use crate::model::{Plan, Property, Variable};

impl Engine {
    /// Judges `plan`, which may have another shape, in place of this one, by a search from scratch.
    /// `properties` are these in its terms. Unless it is refused, its engine comes too, with no
    /// history. Without `guard` only a live run can refuse it.
    pub fn reshaped(
        &mut self,
        plan: Plan,
        properties: &[Property],
        operator: Operator,
        guard: bool,
    ) -> Result<(Judgement, Option<Self>), Stop> {
        let visited = self.prepare()?;
        let (plan, properties) = (Arc::new(plan), Arc::<[Property]>::from(properties));
        let judgement = |outcome, methods, visited| Judgement {
            operator: Some(operator),
            outcome,
            methods,
            visited,
            plan: Some(Arc::clone(&plan)),
        };
        let carried = self
            .run
            .as_ref()
            .map(|run| carry(&run.position, (&self.plan, &self.properties), (&plan, &properties)));
        let position = match carried.transpose() {
            Ok(position) => position,
            Err(loss) => {
                return Ok((judgement(Outcome::LosesRun(loss), Methods::new(), visited), None));
            }
        };
        let (meter, mut fresh, mut methods) =
            (&mut Meter::new(&self.budget), Vec::new(), Methods::new());
        let live = self.run.as_ref().map(|_| (self.live_checker(), position.clone()));
        for (before, roots) in [(&self.checker, None)].into_iter().chain(live) {
            let live = roots.is_some();
            let (after, result) =
                self.strategy.engine.verify(&plan, Arc::clone(&properties), roots, meter);
            result?;
            let ruling =
                checker::compare(&**before, &*after, properties.len(), guard || position.is_some());
            methods = ruling.methods;
            if let Some(Violation { property, counterexample }) = ruling.violation {
                let outcome = Outcome::Refused { property, counterexample, live };
                return Ok((judgement(outcome, methods, visited + meter.visited()), None));
            }
            fresh.push(after);
        }
        let run = position.map(|position| Run { position, checker: fresh.pop(), has_moved: false });
        let mut engine = Self {
            plan: Arc::clone(&plan),
            properties,
            checker: fresh.swap_remove(0),
            run,
            ..self.clone()
        };
        engine.forget_history();
        Ok((judgement(Outcome::Admitted, methods, visited + meter.visited()), Some(engine)))
    }

    /// Readies the checkers for `change`, which the plan already has, and which adds or removes
    /// states. It fails if the live run stands in one that is removed.
    pub(super) fn make_room(&mut self, change: &Change) -> Result<(), Loss> {
        if let Some(state) = self.position()
            && let Some((gone, _)) =
                self.plan.stateful().find(|(id, it)| state[*id].index() >= it.rows.len())
        {
            return Err(Loss::State(Variable::state(gone)));
        }
        let live =
            self.run.as_mut().and_then(|run| Some((run.checker.as_mut()?, Some(&run.position))));
        for (checker, position) in [(&mut self.checker, None)].into_iter().chain(live) {
            if !checker.takes_new_states() {
                let (inner, mut before) = (Arc::clone(checker), (*self.plan).clone());
                change.take_back(&mut before);
                let growing = Growing::new(
                    inner,
                    before,
                    Arc::clone(&self.properties),
                    self.strategy.engine,
                    position.cloned(),
                );
                *checker = Arc::new(growing) as Arc<dyn Checker>;
            }
        }
        Ok(())
    }
}
