//! Lowering, from text to tables.

mod errors;
mod families;
mod interpreter;
mod limits;
mod meaning;
mod random;
mod values;

use super::*;
use crate::lang::source::Source;

/// Two agents with states, which share the name of an action, and an environment.
const AGENTS: &str = "
agent A { actions work, rest; initial state S { else goto T; } state T { else goto S; } }
agent W { actions rain, shine, snow; }
agent B { actions work, wait; initial state U { else goto V; } state V { else goto U; } }
";

struct Outcome {
    lowered: Lowered,
    /// Those of the parser, then those of lowering.
    diagnostics: Vec<Diagnostic>,
    sources: Sources,
}

impl Outcome {
    /// Each diagnostic's code, and the text that it points at.
    fn summary(&self) -> Vec<String> {
        let summary = |diagnostic: &Diagnostic| {
            let span = diagnostic.primary_span().unwrap();
            format!("{}: {}", diagnostic.code.name, self.sources.text(span))
        };
        self.diagnostics.iter().map(summary).collect()
    }
}

fn lower_text(text: &str) -> Outcome {
    let mut sources = Sources::default();
    let id = sources.add(Source::new("test.plan", text));
    let mut parsed = syntax::parse(id, text);
    let (lowered, diagnostics) = lower(&sources, &parsed.file);
    parsed.diagnostics.extend(diagnostics);
    Outcome { lowered, diagnostics: parsed.diagnostics, sources }
}

fn with_agents(text: &str) -> Outcome {
    lower_text(&format!("{AGENTS}{text}"))
}

#[track_caller]
fn clean(outcome: Outcome) -> Lowered {
    assert_eq!(outcome.summary(), [""; 0]);
    outcome.lowered
}
