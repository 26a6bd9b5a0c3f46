//! What must be proved of each class of property.

use super::{Ceiling, Ending, Monitor, Node, Ranks, Roots, SafetyCheck, Scope};
use crate::check::explicit::product::Product;
use crate::model::expression::{Expression, Op};
use crate::model::{
    Automaton, Claim, Condition, Plan, PrefixMonitor, Prefixes, Property, StateId, Transition,
    buchi,
};

/// The phases of a deadline's monitor.
const IDLE: StateId = StateId(0);
const WAITING: StateId = StateId(1);

/// A property of class `ltl` may have two of these, and every other has one.
#[derive(Debug)]
pub struct Obligation<Guard> {
    pub property: usize,
    pub kind: Kind<Guard>,
    pub monitor: Monitor<Guard>,
}

#[derive(Debug)]
pub enum Kind<Guard> {
    /// No reachable state fails this check.
    Safety(SafetyCheck<Guard>),
    /// The property's automaton accepts no run.
    Emptiness,
    /// It accepts no fair run.
    FairEmptiness,
    /// No run is hopeless, or ends where it could only become so.
    Prefixes,
    /// No dead end is reachable. With one there is no verdict, under [`Prefixes::TooComplex`].
    Endless,
    /// No run waits for more than this many steps, or ends while it waits.
    Deadline(u64),
    /// Every reachable state leads to a goal.
    Recovery(Goal<Guard>),
    NoVeto,
}

#[derive(Debug)]
pub enum Goal<Guard> {
    /// A state that this check finds.
    State(SafetyCheck<Guard>),
    FairCycle,
}

impl<Guard: Clone> Obligation<Guard> {
    /// Those of the property at `index`, the one whose counterexamples are preferred first.
    pub fn of(
        index: usize,
        property: &Property,
        plan: &Plan,
        product: &impl Product<Guard = Guard>,
    ) -> Vec<Self> {
        let with = |kind, monitor| Self { property: index, kind, monitor };
        let blind = |kind| with(kind, Monitor::blind(product));
        let emptiness = || {
            let kind = if plan.fairness.is_empty() { Kind::Emptiness } else { Kind::FairEmptiness };
            let automaton = property.automaton.as_ref().expect("this class has an automaton");
            with(kind, Monitor::new(automaton, product))
        };
        match (&property.claim, &property.prefixes) {
            (Claim::Invariance { forbidden }, _) => {
                vec![blind(Kind::Safety(SafetyCheck::for_steps(forbidden, product)))]
            }
            (Claim::NeverDeadlock, _) => {
                vec![blind(Kind::Safety(SafetyCheck::for_dead_ends(product)))]
            }
            (Claim::Deadline { trigger, response, within }, _) => {
                vec![with(Kind::Deadline(*within), deadline_monitor(trigger, response, product))]
            }
            (Claim::Recovery { goal }, _) => {
                vec![blind(Kind::Recovery(Goal::State(SafetyCheck::for_steps(goal, product))))]
            }
            (Claim::StaysFair, _) => {
                vec![with(Kind::Recovery(Goal::FairCycle), Monitor::of_any_run(product))]
            }
            (Claim::NoVeto, _) => vec![blind(Kind::NoVeto)],
            (Claim::Ltl(formula), Prefixes::Monitored(prefixes)) => {
                let finite = with(Kind::Prefixes, prefix_monitor(prefixes, product));
                [finite].into_iter().chain((!buchi::is_safety(formula)).then(emptiness)).collect()
            }
            (_, Prefixes::TooComplex) => {
                let mut endless = blind(Kind::Endless);
                endless.monitor.endings = vec![Ending::IfSome(Condition::TRUE)];
                vec![emptiness(), endless]
            }
            _ => vec![emptiness()],
        }
    }

    /// The phases that its monitor starts in.
    pub fn starts<'a>(&self, roots: &'a Roots) -> &'a [StateId] {
        let progress = &roots.progress[self.property];
        match self.kind {
            Kind::Emptiness | Kind::FairEmptiness => &progress.phases,
            Kind::Prefixes => progress.prefix.as_slice(),
            Kind::Deadline(_) if progress.waited > 0 => &[WAITING, IDLE],
            _ => &[IDLE],
        }
    }

    /// A trigger leaves a run `within` steps, the last of which must answer it. So fewer edges
    /// than that may follow in the waiting phase, whose lowest rank is 1.
    pub fn ceiling(&self, roots: &Roots) -> Ceiling {
        let Kind::Deadline(within) = self.kind else { return Ceiling::NONE };
        let rank = |steps: u64| steps.min(Ranks::MAX.into()) as u32;
        let used = roots.progress[self.property].waited.checked_sub(1);
        let root = |used| (Node::new(roots.states[0], WAITING), rank(within - used));
        Ceiling { top: rank(within), root: used.map(root) }
    }
}

/// The automaton of a Response, which also minds where runs end.
fn deadline_monitor<P: Product>(
    trigger: &Condition,
    response: &Condition,
    product: &P,
) -> Monitor<P::Guard> {
    let waits = response.not();
    let opens = trigger.and(&waits).unwrap_or_else(|_| {
        Condition::from(Expression::build(|builder| {
            let terms = [trigger.term(builder), waits.term(builder)];
            builder.apply(Op::And, &terms)
        }))
    });
    let edge = |on: &Condition, target, accepting| Transition { on: on.clone(), target, accepting };
    let transitions = vec![
        vec![edge(&Condition::TRUE, IDLE, false), edge(&opens, WAITING, false)],
        vec![edge(&waits, WAITING, true)],
    ];
    let mut monitor = Monitor::new(&Automaton { initial: vec![IDLE], transitions }, product);
    monitor.endings = vec![Ending::IfEvery(opens), Ending::IfSome(waits)];
    monitor
}

fn prefix_monitor<P: Product>(prefixes: &PrefixMonitor, product: &P) -> Monitor<P::Guard> {
    let mut automaton = prefixes.automaton.clone();
    automaton.transitions[prefixes.hopeless.index()].clear();
    automaton.transitions.iter_mut().flatten().for_each(|transition| transition.accepting = false);
    let mut monitor = Monitor::new(&automaton, product);
    monitor.endings = prefixes.fatal.iter().cloned().map(Ending::IfEvery).collect();
    monitor.endings[prefixes.hopeless.index()] = Ending::Hopeless;
    monitor
}

/// An obligation, with all that a search for it reads.
pub struct Task<'a, Guard> {
    pub property: &'a Property,
    pub obligation: &'a Obligation<Guard>,
    pub scope: Scope<'a>,
}
