//! Where a long statement breaks: at its loosest joints first, so that the layout shows the
//! grouping.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use super::{INDENT, Piece};
use crate::lang::syntax::Role;
use crate::lang::syntax::lexer::Kind;

const LINE_WIDTH: usize = 100;

/// From this indent on, lines are just filled. That also bounds the work and the output.
const DEEPEST_INDENT: usize = 12;

/// Looser than any operator: `goto`, `on`, `to` and the like.
const CLAUSE: u8 = u8::MAX;
/// After the binders of a fold.
const FOLD_BODY: u8 = CLAUSE - 1;
/// After a comma.
const ITEM: u8 = CLAUSE - 2;

/// For each piece after the first that begins a line, the indent of that line.
pub fn line_indents(pieces: &[Piece], indent: usize) -> Vec<Option<usize>> {
    let (joints, indents) = (joints(pieces), vec![None; pieces.len()]);
    let mut wrapper = Wrapper { pieces, joints, indents, pending: vec![] };
    wrapper.begin_line(0..pieces.len(), indent, indent + 1);
    while let Some(part) = wrapper.pending.pop() {
        wrapper.lay_out(&part);
    }
    wrapper.indents
}

/// Pieces that have their lines to themselves.
struct Part {
    range: Range<usize>,
    indent: usize,
    /// The indent of its later lines.
    hang: usize,
}

struct Wrapper<'a> {
    pieces: &'a [Piece<'a>],
    /// How loosely each piece is joined to the one before it, if a line may break there.
    joints: Vec<Option<u8>>,
    indents: Vec<Option<usize>>,
    pending: Vec<Part>,
}

impl Wrapper<'_> {
    fn begin_line(&mut self, range: Range<usize>, indent: usize, hang: usize) {
        self.indents[range.start] = Some(indent);
        self.pending.push(Part { range, indent, hang });
    }

    fn lay_out(&mut self, part: &Part) {
        let Range { start, end } = part.range;
        let is_one_line = !self.pieces[start + 1..end].iter().any(Piece::must_begin_line)
            && part.indent * INDENT.len() + self.width(start..end) <= LINE_WIDTH;
        if is_one_line {
            return;
        }
        if part.hang >= DEEPEST_INDENT || !(self.break_joints(part) || self.break_group(part)) {
            self.fill(part);
        }
    }

    /// Breaks before each of the loosest joints outside brackets, if there are any. A plain list
    /// is filled instead.
    fn break_joints(&mut self, part: &Part) -> bool {
        let mut depth = 0;
        let mut joints = vec![];
        for index in part.range.clone() {
            let piece = &self.pieces[index];
            if depth == 0 && index > part.range.start {
                joints.extend(self.joints[index].map(|looseness| (looseness, index)));
            }
            depth += i32::from(piece.kind.opens()) - i32::from(piece.kind.closes());
        }
        let assigns = self.pieces[part.range.clone()].iter().any(|it| it.kind == Kind::Assign);
        if !assigns && !joints.is_empty() && joints.iter().all(|&(looseness, _)| looseness == ITEM)
        {
            self.fill(part);
            return true;
        }
        let Some(&(loosest, _)) = joints.iter().max() else { return false };
        let joints = joints.into_iter().filter(|&(looseness, _)| looseness == loosest);
        let (mut start, mut indent) = (part.range.start, part.indent);
        for end in joints.map(|(_, index)| index).chain([part.range.end]) {
            // A guard's operators line up with the `goto` that follows them.
            let is_guard = loosest == CLAUSE && start == part.range.start;
            self.begin_line(start..end, indent, part.hang + usize::from(!is_guard));
            (start, indent) = (end, part.hang);
        }
        true
    }

    /// Gives what is in the part's longest pair of brackets lines of its own.
    fn break_group(&mut self, part: &Part) -> bool {
        let Range { start, end } = part.range;
        let (mut opened, mut pairs) = (vec![], vec![]);
        for index in start..end {
            if self.pieces[index].kind.opens() {
                opened.push(index);
            } else if self.pieces[index].kind.closes() {
                pairs.extend(opened.pop().map(|open| (open, index)));
            }
        }
        let longest = pairs.into_iter().max_by_key(|&(open, close)| close - open);
        let Some((open, close)) = longest else { return false };
        let inner = part.indent + 1;
        self.fill(&Part { range: start..open + 1, ..*part });
        self.begin_line(open + 1..close, inner, inner);
        self.indents[close] = Some(part.indent);
        self.fill(&Part { range: close..end, ..*part });
        true
    }

    /// Puts as much on each line as fits, breaking after commas, before joints and at comments.
    fn fill(&mut self, part: &Part) {
        let mut column = part.indent * INDENT.len();
        let mut start = part.range.start;
        while start < part.range.end {
            let may_break_before = |&index: &usize| {
                self.pieces[index].must_begin_line() || self.joints[index].is_some()
            };
            let end = (start + 1..part.range.end).find(may_break_before).unwrap_or(part.range.end);
            let width = self.width(start..end);
            if start == part.range.start {
                column += width;
            } else if self.pieces[start].must_begin_line() || column + 1 + width > LINE_WIDTH {
                self.indents[start] = Some(part.hang);
                column = part.hang * INDENT.len() + width;
            } else {
                column += 1 + width;
            }
            start = end;
        }
    }

    /// Comments do not count, so that writing one does not move the code.
    fn width(&self, range: Range<usize>) -> usize {
        let pieces = &self.pieces[range];
        let spaces = pieces.windows(2).filter(|pair| pair[1].is_spaced_from(&pair[0])).count();
        pieces.iter().map(|piece| piece.text.width()).sum::<usize>() + spaces
    }
}

fn joints(pieces: &[Piece]) -> Vec<Option<u8>> {
    use Kind::*;
    let mut depth = 0;
    let joint = |pair: &[Piece]| {
        let (previous, piece) = (&pair[0], &pair[1]);
        depth += i32::from(previous.kind.opens()) - i32::from(previous.kind.closes());
        match (piece.role, piece.kind) {
            _ if previous.kind == Comma => Some(ITEM),
            _ if previous.kind == Colon && previous.role != Role::Operator && depth > 0 => {
                Some(FOLD_BODY)
            }
            (Role::Keyword, Goto | Block | On | With | Without | To | Within) => Some(CLAUSE),
            (Role::Keyword, Do) if piece.follows_operand => Some(CLAUSE),
            (Role::Keyword, In) if previous.role == Role::Action => Some(CLAUSE),
            _ => piece.looseness(),
        }
    };
    std::iter::once(None).chain(pieces.windows(2).map(joint)).collect()
}
