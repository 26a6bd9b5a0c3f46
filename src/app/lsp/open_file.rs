//! A file that the editor has open, and how far its check has got.

use std::cell::OnceCell;
use std::time::{Duration, Instant};

use gen_lsp_types::{self as lsp, TextDocumentContentChangeEvent, TextDocumentItem, Uri};

use super::analysis::Analysis;
use super::check::{Checker, Finding, News, Ticket, Verdicts};
use super::repairs::Repair;
use super::settings::Settings;
use super::workspace::{Buffers, name_of};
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
    /// It is checked as a part of another open file.
    Included,
}

pub struct OpenFile {
    pub stage: Stage,
    pub repairs: Vec<Repair>,
    pub uri: Uri,
    pub version: i32,
    pub text: String,
    settings: Settings,
    analysis: OnceCell<Analysis>,
    verdicts: Option<Verdicts>,
    checker: Checker,
    /// The check of this version. Dropping it cancels the check.
    ticket: Option<Ticket>,
    has_news_for_editor: bool,
}

impl OpenFile {
    pub fn new(opened: TextDocumentItem, settings: Settings, checker: Checker) -> Self {
        Self {
            stage: Stage::Edited,
            repairs: Vec::new(),
            uri: opened.uri,
            version: opened.version,
            text: opened.text,
            settings,
            analysis: OnceCell::new(),
            verdicts: None,
            checker,
            ticket: None,
            has_news_for_editor: false,
        }
    }

    pub fn edit(&mut self, version: i32, changes: Vec<TextDocumentContentChangeEvent>) {
        changes.into_iter().for_each(|change| positions::apply(&mut self.text, change));
        self.version = version;
        self.restart();
    }

    /// Forgets all that was made of the text.
    pub fn restart(&mut self) {
        self.analysis.take();
        self.has_news_for_editor = false;
        self.drop_check(Stage::Edited);
    }

    pub fn analysis(&self, buffers: &Buffers) -> &Analysis {
        let analyse = || Analysis::new(&self.uri, &self.text, buffers.clone(), &self.settings);
        self.analysis.get_or_init(analyse)
    }

    /// Whether what was made of the text may depend on the file at `uri`, or on any other file.
    pub fn may_include(&self, uri: Option<&Uri>) -> bool {
        self.analysis.get().filter(|it| it.has_includes()).is_some_and(|analysis| {
            // The editor may have its own spelling for the URI of a file that it has just opened.
            let is_named = |uri| analysis.source_at(&analysis.files.in_editor(&name_of(uri)).0);
            analysis.error_count() > 0 || uri.is_none_or(|uri| is_named(uri).is_some())
        })
    }

    pub fn diagnostics<'a>(&'a self, analysis: &'a Analysis) -> &'a [Diagnostic] {
        self.verdicts.as_ref().map_or(&analysis.diagnostics, |it| &it.diagnostics)
    }

    pub fn findings(&self) -> &[Finding] {
        self.verdicts.as_ref().map_or(&[], |verdicts| &verdicts.findings)
    }

    /// Starts the check of an edited file, or ends its grace if that is over.
    pub fn advance(&mut self, buffers: &Buffers, is_part: bool) {
        match self.stage {
            Stage::Included if is_part => {}
            _ if is_part => {
                self.drop_check(Stage::Included);
                self.has_news_for_editor = true;
            }
            Stage::Edited | Stage::Included if self.analysis(buffers).error_count() > 0 => {
                self.announce(Stage::Done)
            }
            Stage::Edited | Stage::Included => {
                self.ticket = self.checker.check(self.analysis(buffers));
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

    /// The diagnostics of each file of the plan, if they have changed since they were last taken.
    pub fn take_report(&mut self, buffers: &Buffers) -> Option<Vec<(Uri, Vec<lsp::Diagnostic>)>> {
        std::mem::take(&mut self.has_news_for_editor).then(|| match self.stage {
            Stage::Included => Vec::new(),
            _ => {
                let analysis = self.analysis(buffers);
                diagnostics::publishable(analysis, self.diagnostics(analysis))
            }
        })
    }

    fn drop_check(&mut self, stage: Stage) {
        (self.stage, self.verdicts, self.ticket, self.repairs) = (stage, None, None, Vec::new());
    }

    fn announce(&mut self, stage: Stage) {
        (self.stage, self.has_news_for_editor) = (stage, true);
    }
}
