//! Goes down several diagrams at once, and builds nothing.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::cursor::{Cursor, tested};
use super::{Diagram, MAX_DIAGRAM_SIZE, NodeRef, TooLarge, Variable};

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
pub fn walk<'a>(
    diagrams: &[&'a Diagram],
    mut visit: impl FnMut(&[NodeRef]) -> Visit,
) -> Result<bool, TooLarge> {
    let count = diagrams.len();
    let mut waiting = Vec::with_capacity(16 * count);
    waiting.extend(diagrams.iter().map(|it| it.root));
    match visit(&waiting) {
        Visit::Split => {}
        other => return Ok(other == Visit::Stop),
    }
    let at_root = |it: &&'a Diagram| (it.cells(), Cursor::new(it.cells(), it.root, Variable(0)));
    let mut cursors: SmallVec<[_; 8]> = diagrams.iter().map(at_root).collect();
    let (cursors, mut seen) = (&mut cursors[..], FxHashSet::<Box<[NodeRef]>>::default());
    for splits in 0.. {
        let Some(start) = waiting.len().checked_sub(count) else { break };
        let case = &waiting[start..];
        let first = cursors.iter().zip(case).map(|((cells, _), &link)| tested(cells, link)).min();
        let variable = first.expect("there is a diagram");
        for ((cells, cursor), &link) in cursors.iter_mut().zip(case) {
            *cursor = Cursor::new(cells, link, variable);
        }
        let is_new = splits <= SHORT_WALK || seen.insert(case.into());
        if seen.len() * count > 16 * MAX_DIAGRAM_SIZE {
            return Err(TooLarge);
        }
        waiting.truncate(start);
        let mut value = if is_new { 0 } else { u32::MAX };
        while value != u32::MAX {
            let (start, mut next) = (waiting.len(), u32::MAX);
            waiting.extend(cursors.iter_mut().map(|(cells, cursor)| {
                cursor.move_to(cells, value);
                next = next.min(cursor.until);
                cursor.link
            }));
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
