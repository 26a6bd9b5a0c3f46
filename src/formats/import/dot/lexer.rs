//! The tokens of DOT.

use logos::{Lexer, Logos};

/// Text that is no token.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Fault {
    #[default]
    Stray,
    /// Holds the name of what is never closed.
    Unclosed(&'static str),
}

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(error = Fault)]
#[logos(skip r"\s+")]
#[logos(skip(r"(//|#)[^\n]*", allow_greedy = true))]
#[logos(skip("/\\*", block_comment))]
pub enum Token {
    #[token("strict", ignore(case))]
    Strict,
    #[token("graph", ignore(case))]
    Graph,
    #[token("digraph", ignore(case))]
    Digraph,
    #[token("subgraph", ignore(case))]
    Subgraph,
    #[token("node", ignore(case))]
    Node,
    #[token("edge", ignore(case))]
    Edge,
    /// Graphviz takes all that is not ASCII for letters. Spaces, curly quotes and dashes are left
    /// out here, since they come from a word processor. A word may begin with a digit, as in
    /// `6D00`, where Graphviz would warn and see two.
    #[regex(r"[a-zA-Z0-9_[^\x00-\x7f\s“”‘’–—−]]+", priority = 1)]
    #[regex(r"-?(\.[0-9]+|[0-9]+(\.[0-9]*)?)", priority = 2)]
    Word,
    #[token("\"", quoted)]
    Quoted,
    #[token("<", html)]
    Html,
    #[token("->")]
    Arrow,
    #[token("--")]
    Line,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("=")]
    Equals,
    #[token("+")]
    Plus,
    #[token(":")]
    Colon,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    End,
}

fn block_comment(lexer: &mut Lexer<Token>) -> Result<(), Fault> {
    let end = lexer.remainder().find("*/").ok_or(Fault::Unclosed("comment"))?;
    lexer.bump(end + "*/".len());
    Ok(())
}

fn quoted(lexer: &mut Lexer<Token>) -> Result<(), Fault> {
    let mut escaped = false;
    let end = lexer.remainder().bytes().position(|byte| {
        let closes = byte == b'"' && !escaped;
        escaped = byte == b'\\' && !escaped;
        closes
    });
    lexer.bump(end.ok_or(Fault::Unclosed("string"))? + 1);
    Ok(())
}

fn html(lexer: &mut Lexer<Token>) -> Result<(), Fault> {
    let mut depth = 1_usize;
    let end = lexer.remainder().bytes().position(|byte| {
        depth = depth + usize::from(byte == b'<') - usize::from(byte == b'>');
        depth == 0
    });
    lexer.bump(end.ok_or(Fault::Unclosed("HTML string"))? + 1);
    Ok(())
}

/// Appends what stands between a quoted string's quotes.
pub fn unquote(token: &str, text: &mut String) {
    let mut chars = token[1..token.len() - 1].chars();
    while let Some(char) = chars.next() {
        match (char == '\\').then(|| chars.next()).flatten() {
            None => text.push(char),
            Some('\n') => {}
            Some('"') => text.push('"'),
            Some(escaped) => text.extend(['\\', escaped]),
        }
    }
}
