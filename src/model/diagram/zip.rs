//! Combines two diagrams into a reduced one, with an explicit stack.

use std::cell::Cell;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Branch, Diagram, NodeRef, TooLarge, Variable, View, node};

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
        let mut links = (left.root, right.root);
        for _ in 0..=WORK_PER_CELL * max_size {
            let pair = (left.descend(links.0, &known), right.descend(links.1, &known));
            let views = (left.view(pair.0), right.view(pair.1));
            let mut result = match views {
                (View::Leaf(a), View::Leaf(b)) => NodeRef::leaf(combine(a, b)),
                _ if let Some(&link) = self.done.get(&pair) => link,
                (a, b) => {
                    let variable = tested(a).min(tested(b));
                    let first_branch = self.branches.len();
                    self.stack.push(Frame { pair, variable, value: 0, first_branch });
                    links = (child(a, pair.0, variable, 0).0, child(b, pair.1, variable, 0).0);
                    continue;
                }
            };
            // Hand the result up until some node has a branch left to build.
            links = loop {
                let Some(frame) = self.stack.last_mut() else { return Ok(result) };
                let Frame { pair, variable, value, first_branch } = *frame;
                if self.branches[first_branch..].last().is_none_or(|last| last.link != result) {
                    self.branches.push(Branch { first: value, link: result });
                }
                let at = |value| {
                    let of_left = child(left.view(pair.0), pair.0, variable, value);
                    (of_left, child(right.view(pair.1), pair.1, variable, value))
                };
                let ((_, left_end), (_, right_end)) = at(value);
                frame.value = left_end.min(right_end);
                if frame.value != u32::MAX {
                    let ((a, _), (b, _)) = at(frame.value);
                    break (a, b);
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

/// The variable at the top of `view`. A leaf comes after every variable.
#[inline]
fn tested(view: View<'_>) -> Variable {
    match view {
        View::Leaf(_) => Variable(u32::MAX),
        View::Test(variable, _) => variable,
    }
}

/// Where `link` leads when `variable` has `value`, and the next value that may lead elsewhere.
#[inline]
fn child(view: View<'_>, link: NodeRef, variable: Variable, value: u32) -> (NodeRef, u32) {
    if tested(view) == variable { view.branch(value) } else { (link, u32::MAX) }
}
