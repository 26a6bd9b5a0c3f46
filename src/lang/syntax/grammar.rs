//! The parser that is generated from `grammar/plan.lalrpop`.

use super::builder::{Builder, Failure, Halt, Parsed};
use super::lexer::Lexeme;

lalrpop_util::lalrpop_mod!(
    #[allow(unused_imports, clippy::all, clippy::unwrap_used)]
    generated,
    "/plan.rs"
);

/// Parses up to the first fault.
pub fn run_grammar(
    text: &str,
    lexemes: impl Iterator<Item = Result<Lexeme, Halt>>,
) -> Result<Parsed, Failure> {
    let mut builder = Builder::new(text);
    let mut triples = lexemes.map(|lexeme| lexeme.map(|lexeme| ((), lexeme, ())));
    // Through `dyn`, so that the parser is compiled once for all its callers.
    generated::FileParser::new()
        .parse(&mut builder, &mut triples as &mut dyn Iterator<Item = _>)?;
    Ok(builder.finish())
}
