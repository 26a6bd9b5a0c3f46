//! Goes down several diagrams at once, and builds nothing.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{Diagram, MAX_DIAGRAM_SIZE, NodeRef, TooLarge};

/// A walk that has gone below this many cases starts to remember them.
const SHORT_WALK: usize = 64;

/// What is to become of a case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Visit {
    /// Some diagram is not at a leaf, and the case is split on the next variable.
    Split,
    Skip,
    Stop,
}

/// Shows `visit` where each of `diagrams` stands in one case after another, from the roots down.
/// A case that has been split before may be left out. True if `visit` stopped it.
pub fn walk(
    diagrams: &[&Diagram],
    mut visit: impl FnMut(&[NodeRef]) -> Visit,
) -> Result<bool, TooLarge> {
    let count = diagrams.len();
    let mut waiting: SmallVec<[NodeRef; 64]> = diagrams.iter().map(|it| it.root).collect();
    match visit(&waiting) {
        Visit::Split => {}
        other => return Ok(other == Visit::Stop),
    }
    let mut seen = FxHashSet::<Box<[NodeRef]>>::default();
    for splits in 0.. {
        let Some(start) = waiting.len().checked_sub(count) else { break };
        let case: SmallVec<[_; 8]> = SmallVec::from_slice(&waiting[start..]);
        waiting.truncate(start);
        if splits > SHORT_WALK && !seen.insert(case[..].into()) {
            continue;
        } else if seen.len() * count > 16 * MAX_DIAGRAM_SIZE {
            return Err(TooLarge);
        }
        let views: SmallVec<[_; 8]> =
            diagrams.iter().zip(&case).map(|(diagram, &link)| diagram.view(link)).collect();
        let variable = views.iter().map(|view| view.tested()).min().expect("there is a diagram");
        let mut value = 0;
        while value != u32::MAX {
            let (start, mut next) = (waiting.len(), u32::MAX);
            for (view, &link) in views.iter().zip(&case) {
                let (child, end) = view.child(link, variable, value);
                waiting.push(child);
                next = next.min(end);
            }
            match visit(&waiting[start..]) {
                Visit::Split => {}
                Visit::Skip => waiting.truncate(start),
                Visit::Stop => return Ok(true),
            }
            value = next;
        }
    }
    Ok(false)
}
