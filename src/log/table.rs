//! A log as a table: a header, under whichever separator names the most of the plan, and rows.

use csv_core::{ReadRecordResult, ReaderBuilder, Terminator};

use super::keys::{Keys, Section};
use crate::check::monitor::Observation;
use crate::model::Variable;
use crate::report::counted;

const SEPARATORS: [u8; 5] = *b",\t;| ";

/// Splits rows into cells.
pub struct Cells {
    parser: csv_core::Reader,
    bytes: Vec<u8>,
    ends: Vec<usize>,
    /// How much of `bytes` and of `ends` the row fills.
    filled: (usize, usize),
    /// Whether a quoted cell goes on in the next line.
    pub is_open: bool,
}

impl Cells {
    fn new(separator: u8) -> Self {
        let parser =
            ReaderBuilder::new().delimiter(separator).terminator(Terminator::Any(b'\n')).build();
        Self { parser, bytes: Vec::new(), ends: Vec::new(), filled: (0, 0), is_open: false }
    }

    /// Takes the next line, which is not empty unless a cell is open.
    pub fn push(&mut self, line: &str) {
        if !self.is_open {
            self.filled = (0, 0);
        }
        let room = self.size() + line.len() + 2;
        self.bytes.resize(self.bytes.len().max(room), 0);
        self.ends.resize(self.ends.len().max(room), 0);
        for input in [line.as_bytes(), b"\n"].into_iter().filter(|input| !input.is_empty()) {
            let (bytes, ends) = (&mut self.bytes[self.filled.0..], &mut self.ends[self.filled.1..]);
            let (result, _, written, ended) = self.parser.read_record(input, bytes, ends);
            self.filled = (self.filled.0 + written, self.filled.1 + ended);
            self.is_open = result != ReadRecordResult::Record;
        }
    }

    /// The bytes of the row so far.
    pub fn size(&self) -> usize {
        self.filled.0 + self.filled.1
    }

    fn iter(&self) -> impl Iterator<Item = &str> {
        let text = str::from_utf8(&self.bytes[..self.filled.0]).expect("only ASCII was taken out");
        let cell =
            move |start: &mut usize, &end: &usize| Some(&text[std::mem::replace(start, end)..end]);
        self.ends[..self.filled.1].iter().scan(0, cell)
    }

    pub fn is_blank(&self) -> bool {
        self.iter().all(|cell| cell.trim().is_empty())
    }
}

pub struct Table {
    pub cells: Cells,
    headings: Vec<String>,
    /// What each column speaks of, once the header is settled.
    columns: Vec<Option<Variable>>,
    /// How many of the headings name something.
    pub matches: usize,
}

impl Table {
    /// The table that `line` heads, if it names anything in the plan.
    pub fn headed_by(line: &str, keys: &Keys) -> Option<Self> {
        let tables = SEPARATORS.into_iter().filter_map(|separator| {
            let mut cells = Cells::new(separator);
            cells.push(line);
            let headings: Vec<_> = cells.iter().map(str::to_owned).collect();
            let matches = headings.iter().filter(|heading| keys.is_column(heading)).count();
            // A title has spaces too, so under those every word must be a name.
            let least = if separator == b' ' { headings.len() } else { 1 };
            (matches >= least && !cells.is_open).then_some(Self {
                cells,
                headings,
                columns: vec![],
                matches,
            })
        });
        tables.rev().max_by_key(|table| table.matches)
    }

    /// Takes the header for good.
    pub fn settle(&mut self, keys: &mut Keys) -> Result<(), String> {
        let exact: Vec<_> = self.headings.iter().map(|it| keys.exact_column(it)).collect();
        for (heading, own) in self.headings.iter().zip(&exact) {
            let mut column = keys.resolve(Section::Flat, heading)?;
            // Beside a column `Time` for the agent of that name, `time` is something else.
            if own.is_none() && column.is_some() && exact.contains(&column) {
                keys.ignore(heading);
                column = None;
            }
            self.columns.push(column);
        }
        Ok(())
    }

    /// Reads the row in `cells`. A spreadsheet may leave out the empty cells at the end of one.
    pub fn read(
        &self,
        is_whole: bool,
        keys: &mut Keys,
        said: &mut Observation,
    ) -> Result<(), String> {
        let (count, wanted) = (self.cells.filled.1, self.columns.len());
        let has_more =
            count > wanted && self.cells.iter().skip(wanted).any(|it| !it.trim().is_empty());
        let cells = || self.columns.iter().zip(self.cells.iter());
        // A short row that says nothing of the plan is a footer, and must not count as a step.
        let speaks = || cells().any(|(column, cell)| column.is_some() && !cell.trim().is_empty());
        if has_more || count < wanted && !(is_whole && speaks()) {
            return Err(format!(
                "the header has {}, and this row has {count}",
                counted(wanted, "cell")
            ));
        }
        cells()
            .filter_map(|(column, cell)| column.zip(Some(cell)))
            .try_for_each(|(variable, cell)| keys.set(said, variable, cell))
    }
}
