//! The canonical layout.
//!
//! The formatter chooses only the space between tokens (and drops a list's trailing comma), so it
//! cannot lose a comment or change a spelling. Of the author's layout it keeps two things: where
//! there is a blank line, and whether a comment begins its line.

mod wrap;

use unicode_width::UnicodeWidthStr;

use super::lexer::Kind;
use super::{Parsed, Role, Token, parse, tokens};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::SourceId;

const INDENT: &str = "    ";

/// Lays out a file, unless it has syntax errors.
pub fn format(source: SourceId, text: &str) -> Result<String, Vec<Diagnostic>> {
    let Parsed { file, diagnostics } = parse(source, text);
    if !diagnostics.is_empty() {
        return Err(diagnostics);
    }
    let tokens = tokens(source, text, &file);
    drop(file);
    let mut writer = Writer { out: String::with_capacity(text.len()), ..Writer::default() };
    let (mut statement, mut comments) = (Vec::<Piece>::new(), vec![]);
    let mut previous_end = None;
    for Token { span, role, kind } in tokens {
        let space = previous_end.map_or("\n", |end| &text[end..span.start as usize]);
        let line_breaks = space.matches('\n').count();
        previous_end = Some(span.end as usize);
        let (before, text) = (&text[..span.start as usize], &text[span.range()]);
        if kind == Kind::Comment {
            comments.push(Comment { text: text.trim_end(), line_breaks, before });
            continue;
        }
        let comments = std::mem::take(&mut comments);
        let follows_operand = statement.last().is_some_and(Piece::ends_operand);
        push_piece(
            &mut statement,
            Piece { text, kind, role, follows_operand, line_breaks, comments },
        );
        if kind.ends_statement() {
            writer.statement(&statement);
            statement.clear();
        }
    }
    Ok(writer.finish(&comments))
}

/// A token, with the comments that come before it.
struct Piece<'text> {
    text: &'text str,
    kind: Kind,
    role: Role,
    /// Tells `a - b` from `-b`, `a[i]` from a list, and `f(a)` from a group.
    follows_operand: bool,
    /// How many the author put just before it.
    line_breaks: usize,
    comments: Vec<Comment<'text>>,
}

struct Comment<'text> {
    text: &'text str,
    line_breaks: usize,
    /// All the text before it.
    before: &'text str,
}

impl Piece<'_> {
    fn is_infix(&self) -> bool {
        self.role == Role::Operator && self.looseness().is_some()
    }

    /// How loosely it binds, if it is an infix operator.
    fn looseness(&self) -> Option<u8> {
        match (self.role, self.kind) {
            (Role::Operator, Kind::Colon) => Kind::Question.looseness(),
            (Role::Operator, kind) if self.follows_operand => kind.looseness(),
            (Role::Operator, kind) if !matches!(kind, Kind::Plus | Kind::Minus) => kind.looseness(),
            _ => None,
        }
    }

    fn ends_operand(&self) -> bool {
        self.kind.closes()
            || !matches!(self.role, Role::Keyword | Role::Operator | Role::Punctuation)
    }

    fn must_begin_line(&self) -> bool {
        self.comments.iter().any(|comment| comment.ends_line() || comment.line_breaks > 0)
    }

    fn is_spaced_from(&self, previous: &Self) -> bool {
        use Kind::*;
        let is_tight = match self.kind {
            Semicolon | Comma | Dot | CloseParen | CloseBracket | Through | Below => true,
            Colon => self.role != Role::Operator,
            OpenBracket => self.follows_operand,
            OpenParen => self.follows_operand || previous.kind == Initial,
            _ => false,
        };
        let is_sign = matches!(previous.kind, Plus | Minus) && !previous.follows_operand;
        !(is_tight
            || is_sign
            || previous.kind.opens()
            || matches!(previous.kind, Dot | Not | Through | Below))
    }
}

impl Comment<'_> {
    fn ends_line(&self) -> bool {
        self.text.starts_with("//")
    }
}

fn push_piece<'text>(statement: &mut Vec<Piece<'text>>, mut piece: Piece<'text>) {
    let closes_list = piece.kind == Kind::Semicolon || piece.kind.closes();
    if let Some(comma) = statement.pop_if(|last| closes_list && last.kind == Kind::Comma) {
        piece.comments.splice(0..0, comma.comments);
    }
    // Lines break before an operator, so a comment that ended the line after one moves before it.
    if let Some(operator) = statement.last_mut().filter(|last| last.is_infix())
        && piece.must_begin_line()
    {
        operator.comments.append(&mut piece.comments);
    }
    statement.push(piece);
}

/// How wide the last line of `text` is.
fn column(text: &str) -> usize {
    text.rsplit('\n').next().map_or(0, UnicodeWidthStr::width)
}

#[derive(Default)]
struct Writer {
    out: String,
    /// How many braces are open.
    depth: usize,
    /// Whether no line has been begun since the last `{`.
    is_body_empty: bool,
    in_line_comment: bool,
}

impl Writer {
    fn statement(&mut self, pieces: &[Piece]) {
        let first = &pieces[0];
        self.comments(&first.comments, self.depth, true);
        if first.kind == Kind::CloseBrace {
            self.depth -= 1;
            if !self.is_body_empty || !first.comments.is_empty() {
                self.begin_line(self.depth, false);
            }
        } else {
            self.begin_line(self.depth, first.line_breaks > 1);
        }
        self.out.push_str(first.text);
        let indents = wrap::line_indents(pieces, self.depth);
        for (pair, &indent) in pieces.windows(2).zip(&indents[1..]) {
            let piece = &pair[1];
            self.comments(&piece.comments, indent.unwrap_or(self.depth), false);
            if let Some(indent) = indent {
                self.begin_line(indent, false);
            } else if piece.is_spaced_from(&pair[0]) || !piece.comments.is_empty() {
                self.out.push(' ');
            }
            self.out.push_str(piece.text);
        }
        self.is_body_empty = pieces[pieces.len() - 1].kind == Kind::OpenBrace;
        self.depth += usize::from(self.is_body_empty);
    }

    fn comments(&mut self, comments: &[Comment], indent: usize, keeps_blank_lines: bool) {
        for comment in comments {
            if comment.line_breaks > 0 || self.in_line_comment {
                self.begin_line(indent, keeps_blank_lines && comment.line_breaks > 1);
            } else {
                self.out.push(' ');
            }
            self.comment(comment);
            self.in_line_comment = comment.ends_line();
        }
    }

    /// Moves the later lines of a comment as far as its first.
    fn comment(&mut self, comment: &Comment) {
        let Some((first, rest)) = comment.text.split_once('\n') else {
            return self.out.push_str(comment.text);
        };
        let (old, new) = (column(comment.before), column(&self.out));
        self.out.push_str(first);
        for line in rest.split('\n') {
            let margin = line.bytes().take(old).take_while(|byte| b" \t".contains(byte)).count();
            let indent =
                if line.trim().is_empty() { 0 } else { (margin + new).saturating_sub(old) };
            self.out.push('\n');
            self.out.extend(std::iter::repeat_n(' ', indent));
            self.out.push_str(&line[margin..]);
        }
    }

    fn begin_line(&mut self, indent: usize, after_blank_line: bool) {
        if !self.out.is_empty() {
            self.out.push_str(if after_blank_line && !self.is_body_empty { "\n\n" } else { "\n" });
        }
        self.out.extend(std::iter::repeat_n(INDENT, indent));
        (self.is_body_empty, self.in_line_comment) = (false, false);
    }

    fn finish(mut self, last_comments: &[Comment]) -> String {
        self.comments(last_comments, 0, true);
        self.begin_line(0, false);
        self.out
    }
}
