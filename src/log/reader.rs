//! Tells which format a log has, and gives its steps one by one.

use std::io::Read;

use super::keys::Keys;
use super::lines::{Line, Lines, MAX_LINE_BYTES, too_long};
use super::table::Table;
use super::{LogError, json};
use crate::check::monitor::Observation;

/// The most lines with text that may stand above a header.
const MOST_TITLE_LINES: usize = 100;

pub struct Reader<'k, R> {
    lines: Lines<R>,
    keys: &'k mut Keys,
    format: Format,
    is_whole: bool,
}

enum Format {
    /// So many lines of a title have come, from that line on.
    Undecided {
        titles: usize,
        first: u64,
    },
    /// The header on this line may yet turn out to be a title that has some agent's name in it.
    Headed(u64, Box<Table>),
    Table(Box<Table>),
    Json,
}

impl<'k, R: Read> Reader<'k, R> {
    pub fn new(input: R, keys: &'k mut Keys) -> Self {
        let format = Format::Undecided { titles: 0, first: 0 };
        Self { lines: Lines::new(input), keys, format, is_whole: true }
    }

    /// Whether a line end follows the latest step. If not, a cell of it may have been cut short.
    pub fn is_whole(&self) -> bool {
        self.is_whole || matches!(self.format, Format::Json)
    }

    /// Puts the next step into `said`, and returns the line on which it begins.
    pub fn next(&mut self, said: &mut Observation) -> Result<Option<u64>, LogError> {
        said.clear();
        let mut begins = 0;
        while let Some(line) = self.lines.next()? {
            let is_open = matches!(&self.format, Format::Table(table) if table.cells.is_open);
            // DOS ended a file with a Ctrl-Z.
            let text = line.text.trim_matches(|c: char| c.is_whitespace() || c == '\x1a');
            if text.is_empty() && !is_open {
                continue;
            }
            (begins, self.is_whole) = (if is_open { begins } else { line.number }, line.is_whole);
            self.format.decide(&line, self.keys)?;
            let read = match &mut self.format {
                Format::Undecided { .. } | Format::Headed(..) => continue,
                Format::Json => json::read(text, self.keys, said),
                Format::Table(table) => {
                    table.cells.push(line.text);
                    if table.cells.size() > MAX_LINE_BYTES + 1 {
                        return Err(too_long(begins));
                    } else if table.cells.is_open || table.cells.is_blank() {
                        continue;
                    }
                    table.read(line.is_whole, self.keys, said)
                }
            };
            let cut = if line.is_whole {
                ""
            } else {
                " (the log ends in this line, so it may be cut off)"
            };
            return read.map(|()| Some(begins)).map_err(|cause| LogError::at(begins, cause + cut));
        }
        match &mut self.format {
            Format::Table(table) if table.cells.is_open => {
                Err(LogError::at(begins, "a quote opens here, and the log ends before it closes"))
            }
            Format::Headed(line, table) => {
                table.settle(self.keys).map(|()| None).map_err(|cause| LogError::at(*line, cause))
            }
            _ if self.keys.has_matched() => Ok(None),
            _ => Err(names_nothing(self.keys)),
        }
    }
}

impl Format {
    /// Learns what it can from the next line that has text.
    #[inline]
    fn decide(&mut self, line: &Line, keys: &mut Keys) -> Result<(), LogError> {
        if matches!(self, Self::Table(_) | Self::Json) {
            return Ok(());
        }
        let (text, fault) = (line.text.trim(), |cause| Err(LogError::at(line.number, cause)));
        let header = Table::headed_by(line.text, keys).map(Box::new);
        *self = match (std::mem::replace(self, Self::Json), header) {
            _ if text.contains('\0') => {
                return fault("this is not text; save it as CSV or JSON Lines");
            }
            (Self::Headed(_, earlier), Some(better)) if better.matches > earlier.matches => {
                Self::Headed(line.number, better)
            }
            (Self::Headed(at, table), _) if text.chars().all(|c| ",;|\t ".contains(c)) => {
                Self::Headed(at, table)
            }
            (Self::Headed(at, mut table), _) => {
                table.settle(keys).map_err(|cause| LogError::at(at, cause))?;
                Self::Table(table)
            }
            (Self::Undecided { titles: 0, .. }, _) if text.starts_with('{') => Self::Json,
            (Self::Undecided { first, .. }, _) if text.starts_with('{') => {
                return Err(LogError::at(first, "this is not a JSON object, as each line must be"));
            }
            _ if text.starts_with("[{") => {
                return fault("write one JSON object on each line, and no list");
            }
            (_, Some(table)) => Self::Headed(line.number, table),
            (Self::Undecided { titles, first }, None) if titles < MOST_TITLE_LINES => {
                Self::Undecided {
                    titles: titles + 1,
                    first: if titles == 0 { line.number } else { first },
                }
            }
            _ => return Err(names_nothing(keys)),
        };
        Ok(())
    }
}

fn names_nothing(keys: &Keys) -> LogError {
    let found = keys.ignored().map(|names| format!("; it has {names}")).unwrap_or_default();
    let cause = format!("the log names nothing in the plan, such as {}{found}", keys.examples());
    LogError { line: None, cause }
}
