//! A file that the editor has open, and how far its check has got.

use std::cell::OnceCell;
use std::time::{Duration, Instant};

use gen_lsp_types::{PublishDiagnosticsParams, TextDocumentContentChangeEvent, Uri};
use lsp_server::Request;

use super::analysis::Analysis;
use super::check::{Checker, Finding, News, Ticket, Verdicts};
use super::repairs::Repair;
use super::{diagnostics, positions};
use crate::lang::diagnostic::Diagnostic;

/// How long the diagnostics of a file without errors wait for its verdicts. Most checks end
/// sooner, and then a violation does not blink at each keystroke.
const GRACE: Duration = Duration::from_millis(200);

#[derive(Clone, Copy, PartialEq)]
pub enum Stage {
    /// The text has changed, and nothing has been made of it yet.
    Edited,
    Checking {
        grace_ends: Instant,
    },
    CheckingSlowly,
    /// The verdicts are in, and repairs are being looked for.
    Repairing,
    Done,
}

pub struct OpenFile {
    pub stage: Stage,
    pub repairs: Vec<Repair>,
    /// The requests about this version that wait for its check.
    pub waiting: Vec<Request>,
    uri: Uri,
    version: i32,
    text: String,
    analysis: OnceCell<Analysis>,
    verdicts: Option<Verdicts>,
    checker: Checker,
    /// The check of this version. Dropping it cancels the check.
    ticket: Option<Ticket>,
    has_news_for_editor: bool,
}

impl OpenFile {
    pub fn new(uri: Uri, version: i32, text: String, checker: Checker) -> Self {
        Self {
            stage: Stage::Edited,
            repairs: Vec::new(),
            waiting: Vec::new(),
            uri,
            version,
            text,
            analysis: OnceCell::new(),
            verdicts: None,
            checker,
            ticket: None,
            has_news_for_editor: false,
        }
    }

    pub fn edited(self, version: i32, changes: Vec<TextDocumentContentChangeEvent>) -> Self {
        let Self { uri, mut text, checker, .. } = self;
        changes.into_iter().for_each(|change| positions::apply(&mut text, change));
        Self::new(uri, version, text, checker)
    }

    pub fn analysis(&self) -> &Analysis {
        self.analysis.get_or_init(|| Analysis::new(self.uri.clone(), &self.text))
    }

    pub fn diagnostics(&self) -> &[Diagnostic] {
        self.verdicts.as_ref().map_or(&self.analysis().diagnostics, |it| &it.diagnostics)
    }

    pub fn findings(&self) -> &[Finding] {
        self.verdicts.as_ref().map_or(&[], |verdicts| &verdicts.findings)
    }

    /// Starts the check of an edited file, or ends its grace if that is over.
    pub fn advance(&mut self) {
        match self.stage {
            Stage::Edited if self.analysis().error_count() > 0 => self.announce(Stage::Done),
            Stage::Edited => {
                self.ticket = self.checker.check(self.analysis().source().clone());
                match self.ticket {
                    Some(_) => self.stage = Stage::Checking { grace_ends: Instant::now() + GRACE },
                    None => self.announce(Stage::Done),
                }
            }
            Stage::Checking { grace_ends } if grace_ends <= Instant::now() => {
                self.announce(Stage::CheckingSlowly);
            }
            _ => {}
        }
    }

    pub fn grace_ends(&self) -> Option<Instant> {
        if let Stage::Checking { grace_ends } = self.stage { Some(grace_ends) } else { None }
    }

    /// Takes in `news` of this version's check.
    pub fn hear(&mut self, news: News) {
        match news {
            News::Verdicts(verdicts) => {
                self.verdicts = Some(verdicts);
                self.announce(Stage::Repairing);
            }
            News::Repair(repair) => self.repairs.push(repair),
            News::Done => self.stage = Stage::Done,
        }
    }

    /// The diagnostics, if they have changed since the editor was last given them.
    pub fn take_publication(&mut self) -> Option<PublishDiagnosticsParams> {
        std::mem::take(&mut self.has_news_for_editor).then(|| PublishDiagnosticsParams {
            uri: self.uri.clone(),
            version: Some(self.version),
            diagnostics: diagnostics::publishable(self.analysis(), self.diagnostics()),
        })
    }

    fn announce(&mut self, stage: Stage) {
        (self.stage, self.has_news_for_editor) = (stage, true);
    }
}
