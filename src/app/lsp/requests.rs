//! The requests that the server answers about a file.

use gen_lsp_types::{
    CodeActionParams, InlayHintParams, ReferenceParams, RenameParams, SemanticTokens,
    TextDocumentPositionParams,
};
use lsp_server::{ErrorCode, Request, ResponseError};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::analysis::Analysis;
use super::open_file::{OpenFile, Stage};
use super::{diagnostics, hover, navigation, rename, tokens, writing};

pub type Answer = Result<Value, ResponseError>;

pub fn capabilities() -> Value {
    const INCREMENTAL: u8 = 2;
    json!({
        "positionEncoding": "utf-16",
        "textDocumentSync": { "openClose": true, "change": INCREMENTAL },
        "hoverProvider": true,
        "completionProvider": { "triggerCharacters": ["."] },
        "definitionProvider": true,
        "referencesProvider": true,
        "documentHighlightProvider": true,
        "renameProvider": { "prepareProvider": true },
        "documentSymbolProvider": true,
        "documentFormattingProvider": true,
        "inlayHintProvider": true,
        "codeActionProvider": { "codeActionKinds": ["quickfix"] },
        "semanticTokensProvider": {
            "legend": {
                "tokenTypes": tokens::TYPES,
                "tokenModifiers": tokens::MODIFIERS,
            },
            "full": true,
        },
    })
}

/// Whether `request` is better answered once the check of `file` has gone further.
pub fn should_wait(file: &OpenFile, analysis: &Analysis, request: &Request) -> bool {
    match (request.method.as_str(), file.stage) {
        ("textDocument/hover" | "textDocument/codeAction", Stage::Checking { .. }) => true,
        ("textDocument/inlayHint", Stage::Checking { .. } | Stage::CheckingSlowly) => true,
        ("textDocument/codeAction", Stage::Repairing) => {
            params(request).is_ok_and(|CodeActionParams { range, .. }| {
                let asked = analysis.span(range);
                file.findings().iter().any(|it| it.is_fault && diagnostics::meet(it.span, asked))
            })
        }
        _ => false,
    }
}

/// Answers from what is known now.
pub fn answer(file: &OpenFile, analysis: &Analysis, request: &Request) -> Answer {
    let position = || params(request).map(|TextDocumentPositionParams { position, .. }| position);
    match request.method.as_str() {
        "textDocument/hover" => reply(hover::hover(analysis, file.findings(), position()?)),
        "textDocument/completion" => reply(writing::completions(analysis, position()?)),
        "textDocument/formatting" => reply(writing::format(analysis)),
        "textDocument/definition" => reply(navigation::definition(analysis, position()?)),
        "textDocument/references" => {
            let ReferenceParams { context, .. } = params(request)?;
            reply(navigation::references(analysis, position()?, context.include_declaration))
        }
        "textDocument/documentHighlight" => {
            let places = navigation::references(analysis, position()?, true).unwrap_or_default();
            let here = places.iter().filter(|place| place.uri == *analysis.uri(analysis.focus));
            Ok(here.map(|place| json!({ "range": place.range })).collect())
        }
        "textDocument/documentSymbol" => {
            reply(analysis.with_tree(|tree| navigation::symbols(analysis, tree)))
        }
        "textDocument/prepareRename" => {
            reply(analysis.occurrence_at(position()?).map(|name| analysis.range(name.span)))
        }
        "textDocument/rename" => {
            let RenameParams { new_name, .. } = params(request)?;
            let edits = rename::rename(analysis, position()?, &new_name);
            reply(edits.map_err(|why| error(ErrorCode::RequestFailed, why))?)
        }
        "textDocument/semanticTokens/full" => {
            reply(SemanticTokens { result_id: None, data: tokens::semantic_tokens(analysis) })
        }
        // An empty list would wipe the hints that the editor shows, which this keeps.
        "textDocument/inlayHint" if should_wait(file, analysis, request) => {
            Err(error(ErrorCode::ContentModified, "the check did not finish"))
        }
        "textDocument/inlayHint" => {
            let InlayHintParams { range, .. } = params(request)?;
            reply(hover::inlay_hints(analysis, file.findings(), range))
        }
        "textDocument/codeAction" => {
            let CodeActionParams { range, .. } = params(request)?;
            reply(diagnostics::quick_fixes(
                analysis,
                file.diagnostics(analysis),
                &file.repairs,
                range,
            ))
        }
        _ => Err(unknown_method(request)),
    }
}

pub fn unknown_method(request: &Request) -> ResponseError {
    error(ErrorCode::MethodNotFound, format!("unknown method `{}`", request.method))
}

pub fn error(code: ErrorCode, message: impl ToString) -> ResponseError {
    ResponseError { code: code as i32, message: message.to_string(), data: None }
}

fn params<Params: DeserializeOwned>(request: &Request) -> Result<Params, ResponseError> {
    Params::deserialize(&request.params).map_err(|why| error(ErrorCode::InvalidParams, why))
}

fn reply(result: impl Serialize) -> Answer {
    serde_json::to_value(result).map_err(|why| error(ErrorCode::InternalError, why))
}
