//! All the files that the editor has open, some of which may include others.

use gen_lsp_types::{self as lsp, PublishDiagnosticsParams, Uri};
use indexmap::{IndexMap, IndexSet};

use super::analysis::Analysis;
use super::open_file::OpenFile;
use super::workspace::Buffers;

#[derive(Default)]
pub struct OpenFiles {
    pub all: IndexMap<Uri, OpenFile>,
    buffers: Buffers,
    /// What each plan last had to say of each of its files.
    reports: IndexMap<Uri, Vec<(Uri, Vec<lsp::Diagnostic>)>>,
    /// The files whose diagnostics the editor has yet to be given.
    outdated: IndexSet<Uri>,
}

impl OpenFiles {
    pub fn insert(&mut self, file: OpenFile) {
        let uri = file.uri.clone();
        self.all.insert(uri.clone(), file);
        self.edit(&uri, |_| {});
    }

    pub fn edit(&mut self, uri: &Uri, edit: impl FnOnce(&mut OpenFile)) {
        if let Some(file) = self.all.get_mut(uri) {
            edit(file);
            self.buffers.insert(uri, file.text.as_str().into());
            self.note_change(Some(uri));
        }
    }

    pub fn close(&mut self, uri: &Uri) {
        self.all.shift_remove(uri);
        self.buffers.remove(uri);
        self.report(uri, Vec::new());
        self.outdated.insert(uri.clone());
        self.note_change(Some(uri));
    }

    /// Has each plan read again that may include the file at `uri`, or with `None` any file.
    pub fn note_change(&mut self, uri: Option<&Uri>) {
        for file in self.all.values_mut().filter(|file| file.may_include(uri)) {
            file.restart();
        }
    }

    /// The plan that the file at `uri` is a part of, as seen from there.
    pub fn plan_of(&self, uri: &Uri) -> Option<(&OpenFile, Analysis)> {
        let own = self.all.get(uri)?;
        let file = self.host_of(own).unwrap_or(own);
        let analysis = file.analysis(&self.buffers);
        Some((file, analysis.seen_from(analysis.source_at(uri)?)))
    }

    /// Moves each file's check on, and returns the diagnostics that have changed.
    pub fn advance(&mut self) -> Vec<PublishDiagnosticsParams> {
        for place in 0..self.all.len() {
            let is_part = self.host_of(&self.all[place]).is_some();
            let file = &mut self.all[place];
            file.advance(&self.buffers, is_part);
            if let (uri, Some(report)) = (file.uri.clone(), file.take_report(&self.buffers)) {
                self.report(&uri, report);
            }
        }
        std::mem::take(&mut self.outdated).into_iter().map(|uri| self.publication(uri)).collect()
    }

    /// An open file that includes `part`, and that none includes. A part is not checked alone,
    /// since it may use names from the rest.
    fn host_of(&self, part: &OpenFile) -> Option<&OpenFile> {
        let includes = |host: &OpenFile, part: &OpenFile| {
            host.uri != part.uri && host.analysis(&self.buffers).source_at(&part.uri).is_some()
        };
        let is_whole = |file| !self.all.values().any(|host| includes(host, file));
        self.all.values().find(|host| includes(host, part) && is_whole(host))
    }

    fn report(&mut self, plan: &Uri, report: Vec<(Uri, Vec<lsp::Diagnostic>)>) {
        let earlier = self.reports.shift_remove(plan).unwrap_or_default();
        self.outdated.extend(earlier.iter().chain(&report).map(|(uri, _)| uri.clone()));
        self.reports.extend((!report.is_empty()).then(|| (plan.clone(), report)));
    }

    fn publication(&self, uri: Uri) -> PublishDiagnosticsParams {
        let mut diagnostics = Vec::new();
        for (_, more) in self.reports.values().flatten().filter(|(about, _)| *about == uri) {
            let fresh: Vec<_> = more.iter().filter(|it| !diagnostics.contains(*it)).collect();
            diagnostics.extend(fresh.into_iter().cloned());
        }
        let version = self.all.get(&uri).map(|file| file.version);
        PublishDiagnosticsParams { uri, version, diagnostics }
    }
}
