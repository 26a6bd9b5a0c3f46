//! The whole shield of a plan, written out as one more agent.

use super::arena::Shield;
use super::defeat::named;
use super::error::ShieldError;
use super::objective::Enforcement;
use crate::budget::Meter;
use crate::check::engine::Engine;
use crate::lang::print::TooLong;
use crate::lang::source::SourceId;
use crate::lang::syntax;
use crate::model::{AgentId, Class, Progress};
use crate::report::counted;

pub struct Synthesis {
    /// The agent, after a comment that says what it enforces.
    pub text: String,
    /// One line of figures, and one for each thing that the shield does not promise.
    pub remarks: Vec<String>,
}

#[derive(Debug, thiserror::Error)]
pub enum SynthesisError {
    #[error(transparent)]
    Shield(#[from] ShieldError),
    /// With the run that shows it.
    #[error("there is no shield: {0}")]
    Loses(String),
    #[error("the shield is too large to write out; `serve` can still say what is safe")]
    TooLong(#[from] TooLong),
    #[error("a plan with `joint` edits cannot take a watcher; `serve` can still say what is safe")]
    JointEdits,
}

pub fn synthesize(engine: &Engine, players: &[AgentId]) -> Result<Synthesis, SynthesisError> {
    let (plan, properties) = (engine.plan(), engine.properties());
    if !plan.overlay.is_empty() {
        return Err(SynthesisError::JointEdits);
    }
    let mut shield = Shield::new(plan, properties, players, engine.budget())?;
    let (objective, fresh): (_, Vec<_>) =
        (shield.objective.clone(), properties.iter().map(Progress::start).collect());
    let roots = || plan.initial_states().map(|it| objective.position(&it, properties, &fresh));
    shield.is_exhaustive = true;
    shield.extend(plan, roots(), &mut Meter::new(engine.budget()))?;
    if let Some(node) = roots().filter_map(|it| shield.find(&it)).find(|&it| !shield.game.wins(it))
    {
        let defeat = shield.defeat(plan, node).map_err(ShieldError::from)?;
        return Err(SynthesisError::Loses(defeat.explain(plan, properties, players)));
    }

    let numbered = (2..).map(|number| format!("Shield{number}"));
    let mut names = ["Shield".to_owned()].into_iter().chain(numbered);
    let name = names.find(|name| plan.find_agent(name).is_none()).unwrap_or_default();
    let agent = shield.watcher(&name)?;
    let comment = format!("// Blocks the unsafe choices of {}.", named(plan, players));
    let text = format!("{}\n{agent}", crate::report::printable(&comment));
    let text = syntax::format(SourceId::FIRST, &text).map_err(|_| TooLong)?;

    let winning = shield.game.positions().filter(|&node| shield.game.wins(node)).count();
    let held = counted(shield.positions.len(), "position");
    let mut remarks = vec![format!("{} of {held} win", crate::report::grouped(winning))];
    remarks.extend(limits(engine, players));
    Ok(Synthesis { text, remarks })
}

fn limits(engine: &Engine, players: &[AgentId]) -> impl Iterator<Item = String> {
    let plays_the_world = players.iter().any(|&id| engine.plan()[id].is_fixed);
    engine.properties().iter().filter_map(move |property| {
        let (name, class) = (&property.name, property.claim.class());
        match Enforcement::of(property) {
            Enforcement::Whole => None,
            Enforcement::FiniteRuns => {
                Some(format!("`{name}` is enforced only as far as a finite run can break it"))
            }
            // Blocking a choice of the others blocks it whatever the fixed agents do.
            Enforcement::None if class == Class::Veto && !plays_the_world => None,
            Enforcement::None => Some(format!("`{name}` ({}) is not enforced", class.name())),
        }
    })
}
