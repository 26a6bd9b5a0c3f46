//! Diagnostics and their fixes, as the protocol has them.

use std::collections::BTreeMap;

use gen_lsp_types::{self as lsp, CodeAction, CodeActionKind, Range, Uri};

use super::analysis::Analysis;
use super::repairs::Repair;
use crate::lang::diagnostic::{Diagnostic, Fix, Severity};
use crate::lang::source::{SourceId, Span};

/// An editor slows down under a flood, so it gets this many, errors first.
const MAX_PUBLISHED: usize = 500;

/// The diagnostics of each file of the plan.
pub fn publishable(
    analysis: &Analysis,
    diagnostics: &[Diagnostic],
) -> Vec<(Uri, Vec<lsp::Diagnostic>)> {
    let (errors, warnings): (Vec<_>, _) = diagnostics.iter().partition(|it| it.is_error());
    let pointers = pointers(analysis, &errors);
    let shown: Vec<_> = pointers.iter().chain(errors).chain(warnings).take(MAX_PUBLISHED).collect();
    let of_file = |(source, uri): (_, &Uri)| {
        let own = shown.iter().filter(|it| it.primary_span().unwrap_or_default().source == source);
        (uri.clone(), own.map(|diagnostic| convert(analysis, diagnostic)).collect())
    };
    analysis.uris().map(of_file).collect()
}

/// For each `include`, the first error that it brings, since that file may be out of sight.
fn pointers(analysis: &Analysis, errors: &[&Diagnostic]) -> Vec<Diagnostic> {
    let mut includes = analysis.includes();
    // Sources are numbered as they are met, so each follows the one that led to it.
    includes.sort_by_key(|&(_, source)| source);
    let mut pointers = BTreeMap::new();
    for (error, at) in errors.iter().filter_map(|it| Some((it, it.primary_span()?))) {
        let earlier = includes.iter().rfind(|&&(_, source)| source <= at.source);
        if let Some(&(path, _)) = earlier.filter(|_| at.source != SourceId::FIRST) {
            pointers.entry(path).or_insert_with(|| {
                let message = format!("in an included file: {}", error.message);
                Diagnostic::error(error.code, message).primary(path, "").secondary(at, "")
            });
        }
    }
    pointers.into_values().collect()
}

fn convert(analysis: &Analysis, diagnostic: &Diagnostic) -> lsp::Diagnostic {
    let primary = diagnostic.labels.iter().position(|label| label.primary);
    let remark = primary.map(|at| diagnostic.labels[at].message.clone());
    let mut lines = vec![diagnostic.message.clone()];
    lines.extend(remark.filter(|remark| !remark.is_empty()).map(|it| format!("here: {it}")));
    lines.extend(diagnostic.notes.iter().cloned());
    lines.extend(diagnostic.help.iter().map(|help| format!("help: {help}")));

    let others = diagnostic.labels.iter().enumerate().filter(|&(at, _)| Some(at) != primary);
    let related = others.map(|(_, label)| lsp::DiagnosticRelatedInformation {
        location: analysis.location(label.span),
        // Editors reject an empty message.
        message: if label.message.is_empty() { "see here" } else { &label.message }.to_owned(),
    });
    lsp::Diagnostic {
        range: analysis.range(diagnostic.primary_span().unwrap_or_default()),
        severity: Some(match diagnostic.severity {
            Severity::Error => lsp::DiagnosticSeverity::Error,
            Severity::Warning => lsp::DiagnosticSeverity::Warning,
        }),
        code: Some(lsp::Code::String(diagnostic.code.name.into())),
        source: Some("asimovian".into()),
        message: lsp::Message::String(lines.join("\n")),
        related_information: Some(related.collect()),
        ..lsp::Diagnostic::default()
    }
}

/// The fixes of the diagnostics in `range`, and the repairs of the properties and steps there.
pub fn quick_fixes(
    analysis: &Analysis,
    diagnostics: &[Diagnostic],
    repairs: &[Repair],
    range: Range,
) -> Vec<CodeAction> {
    let asked = analysis.span(range);
    let action = |fix: &Fix, mended: Vec<&Diagnostic>| {
        let edits = fix.replacements.iter().map(|it| (it.span, &*it.text));
        CodeAction {
            title: fix.title.clone(),
            kind: Some(CodeActionKind::QuickFix),
            diagnostics: Some(mended.into_iter().map(|it| convert(analysis, it)).collect()),
            edit: Some(analysis.edits(edits)),
            ..CodeAction::default()
        }
    };
    let at = |span| {
        diagnostics.iter().filter(move |it| it.primary_span().is_some_and(|it| meet(it, span)))
    };
    let fixes = at(asked).filter_map(|it| Some(action(it.fix.as_ref()?, vec![it])));
    let repairs = repairs.iter().filter(|repair| meet(repair.at, asked));
    let repairs = repairs.map(|it| action(&it.fix, at(it.at).filter(|it| it.is_error()).collect()));
    fixes.take(MAX_PUBLISHED).chain(repairs).collect()
}

pub fn meet(a: Span, b: Span) -> bool {
    a.source == b.source && a.start <= b.end && b.start <= a.end
}
