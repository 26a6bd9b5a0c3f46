//! Where a live run stands in a plan of another shape.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::check::checker::Position;
use crate::model::{
    Claim, Formula, FormulaNode, Plan, Progress, Property, Situation, TooLarge, Translation,
    Variable, minterms,
};

/// The most steps of two automata that matching them up may take.
const MOST_STEPS: usize = 1 << 20;

/// What a live run would lose.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loss {
    /// The state or the value that it has here is gone.
    State(Variable),
    /// What this property remembers of it does not say enough in the new terms.
    Progress(usize),
}

/// States go by their names and variables keep their values. A new one has its first.
pub(super) fn carry(
    position: &Position,
    (old, old_properties): (&Plan, &[Property]),
    (new, new_properties): (&Plan, &[Property]),
) -> Result<Position, Loss> {
    let names = [Translation::by_names(old, new), Translation::by_names(new, old)];
    let mut state = new.initial_states().next().expect("a plan has an initial state");
    for (id, _) in old.stateful() {
        let (other, own) = (names[0].agent(id), names[0].state(id, position.state[id]));
        let (other, own) = other.zip(own).ok_or(Loss::State(Variable::state(id)))?;
        state[other] = own;
    }
    for (var, other) in old.var_ids().filter_map(|var| Some((var, names[0].var(var)?))) {
        let variable = Variable::var(var);
        state[other] =
            names[0].number(variable, position.state[var]).ok_or(Loss::State(variable))?;
    }
    let each = old_properties.iter().zip(new_properties).zip(&position.progress).enumerate();
    let progress = each.map(|(place, ((old, new), progress))| {
        progress_in(new, old, progress, &names).ok().flatten().ok_or(Loss::Progress(place))
    });
    Ok(Position {
        state,
        progress: progress.collect::<Result<_, _>>()?,
        pending: position.pending.clone(),
    })
}

/// A formula's automaton depends on which situations there are, so its states may have other
/// numbers. Both automata are then run side by side on every past that both plans can tell of.
fn progress_in(
    new: &Property,
    old: &Property,
    progress: &Progress,
    [forth, back]: &[Translation; 2],
) -> Result<Option<Progress>, TooLarge> {
    let ((Claim::Ltl(before), Claim::Ltl(after))
    | (Claim::Possibly(before), Claim::Possibly(after))) = (&old.claim, &new.claim)
    else {
        return Ok(Some(progress.clone()));
    };
    let monitors = [old, new].map(|it| it.prefixes.monitor().map(|monitor| &monitor.automaton));
    let is_unmoved =
        atoms(before).flat_map(|atom| atom.variables()).all(|it| forth.is_identical(it));
    if is_unmoved && old.automaton == new.automaton && monitors[0] == monitors[1] {
        return Ok(Some(progress.clone()));
    }
    let tests = atoms(before).cloned().chain(atoms(after).filter_map(|atom| back.condition(atom)));
    let mut steps = Vec::new();
    for (part, _) in minterms(back.shared()?.clone(), tests)? {
        let Some(Situation { state, action }) = forth.from.example(&part)? else { continue };
        let number =
            |it| back.variable(it).and_then(|own| forth.number(own, own.read(&state, &action)));
        steps.push((forth.to.situation(|it| number(it).unwrap_or(0)), Situation { state, action }));
    }
    let mut pairs: IndexSet<_, FxBuildHasher> =
        [[old, new].map(Progress::start)].into_iter().collect();
    let mut done = 0;
    while let Some(pair) = pairs.get_index(done).cloned() {
        pairs.extend(steps.iter().map(|(after, before)| {
            let mut next = pair.clone();
            next[0].advance(old, &before.state, &before.action);
            next[1].advance(new, &after.state, &after.action);
            next
        }));
        done += 1;
        if done * steps.len() > MOST_STEPS {
            return Err(TooLarge);
        }
    }
    // Of several pasts that the old automaton cannot tell apart, the run must be safe after each.
    let mut matches = pairs.into_iter().filter(|pair| pair[0] == *progress).map(|[_, it]| it);
    let first = matches.next();
    Ok(first.and_then(|first| {
        matches.try_fold(first, |mut all, other| {
            all.phases.extend(other.phases);
            all.phases.sort_unstable();
            all.phases.dedup();
            (all.prefix == other.prefix && matches!(new.claim, Claim::Ltl(_))).then_some(all)
        })
    }))
}

fn atoms(formula: &Formula) -> impl Iterator<Item = &crate::model::Condition> {
    formula
        .nodes()
        .filter_map(|(_, node)| if let FormulaNode::Now(atom) = node { Some(atom) } else { None })
}
