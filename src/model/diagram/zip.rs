//! Combines two diagrams into a reduced one, with an explicit stack.

use std::cell::Cell;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::cursor::{Cursor, tested};
use super::{Branch, Diagram, NodeRef, TooLarge, Variable, node};

/// Buffers that outlive a call, so that a small operation allocates only its result.
#[derive(Default)]
struct Workspace {
    cells: Vec<Branch>,
    unique: HashTable<NodeRef>,
    done: FxHashMap<(NodeRef, NodeRef), NodeRef>,
    stack: Vec<Frame>,
    /// The finished branches of the nodes on `stack`.
    branches: Vec<Branch>,
}

/// A pair of nodes whose branches are being merged.
struct Frame {
    pair: (NodeRef, NodeRef),
    variable: Variable,
    /// The value whose branch is being built.
    value: u32,
    sides: [Cursor; 2],
    first_branch: usize,
}

thread_local! {
    static WORKSPACE: Cell<Option<Box<Workspace>>> = const { Cell::new(None) };
}

/// A large workspace is dropped, since clearing it would tax every later small operation.
const KEPT_PAIRS: usize = 256;

/// Two diagrams can meet in many pairs of nodes and still give a small result.
const WORK_PER_CELL: usize = 8;

pub(super) fn zip(
    left: &Diagram,
    right: &Diagram,
    max_size: usize,
    known: impl Fn(Variable) -> Option<u32>,
    combine: impl FnMut(u32, u32) -> u32,
) -> Result<Diagram, TooLarge> {
    let mut workspace = WORKSPACE.take().unwrap_or_default();
    let root = workspace.merge(left, right, max_size, known, combine)?;
    let cells = (!workspace.cells.is_empty()).then(|| workspace.cells[..].into());
    if workspace.done.len() <= KEPT_PAIRS {
        workspace.cells.clear();
        workspace.unique.clear();
        workspace.done.clear();
        WORKSPACE.set(Some(workspace));
    }
    Ok(Diagram { root, cells })
}

impl Workspace {
    fn merge(
        &mut self,
        left: &Diagram,
        right: &Diagram,
        max_size: usize,
        known: impl Fn(Variable) -> Option<u32>,
        mut combine: impl FnMut(u32, u32) -> u32,
    ) -> Result<NodeRef, TooLarge> {
        let max_size = max_size.max(left.size());
        let (mut links, cells) = ((left.root, right.root), [left.cells(), right.cells()]);
        for _ in 0..=WORK_PER_CELL * max_size {
            let pair = (left.descend(links.0, &known), right.descend(links.1, &known));
            let mut result = match (pair.0.as_leaf(), pair.1.as_leaf()) {
                (Some(a), Some(b)) => NodeRef::leaf(combine(a, b)),
                _ if let Some(&link) = self.done.get(&pair) => link,
                _ => {
                    let variable = tested(cells[0], pair.0).min(tested(cells[1], pair.1));
                    let sides = [
                        Cursor::new(cells[0], pair.0, variable),
                        Cursor::new(cells[1], pair.1, variable),
                    ];
                    let first_branch = self.branches.len();
                    self.stack.push(Frame { pair, variable, value: 0, sides, first_branch });
                    links = (sides[0].link, sides[1].link);
                    continue;
                }
            };
            // Hand the result up until some node has a branch left to build.
            links = loop {
                let Some(frame) = self.stack.last_mut() else { return Ok(result) };
                let Frame { pair, variable, value, first_branch, .. } = *frame;
                if self.branches[first_branch..].last().is_none_or(|last| last.link != result) {
                    self.branches.push(Branch { first: value, link: result });
                }
                frame.value = frame.sides[0].until.min(frame.sides[1].until);
                if frame.value != u32::MAX {
                    frame.sides[0].move_to(cells[0], frame.value);
                    frame.sides[1].move_to(cells[1], frame.value);
                    break (frame.sides[0].link, frame.sides[1].link);
                }
                self.stack.pop();
                result = self.finish_node(variable, first_branch);
                self.done.insert(pair, result);
                if self.cells.len() > max_size {
                    return Err(TooLarge);
                }
            };
        }
        Err(TooLarge)
    }

    /// The one link for the node whose branches start at `first_branch`.
    fn finish_node(&mut self, variable: Variable, first_branch: usize) -> NodeRef {
        let Self { cells, unique, branches, .. } = self;
        let link = match &branches[first_branch..] {
            [only] => only.link,
            wanted => {
                let hash = |node: (Variable, &[Branch])| FxBuildHasher.hash_one(node);
                let is_wanted = |&link: &NodeRef| node(cells, link) == (variable, wanted);
                let rehash = |&link: &NodeRef| hash(node(cells, link));
                let fresh = NodeRef(cells.len() as u32);
                let entry = unique.entry(hash((variable, wanted)), is_wanted, rehash);
                let link = *entry.or_insert(fresh).get();
                if link == fresh {
                    cells.push(Branch { first: variable.0, link: NodeRef(wanted.len() as u32) });
                    cells.extend_from_slice(wanted);
                }
                link
            }
        };
        branches.truncate(first_branch);
        link
    }
}
