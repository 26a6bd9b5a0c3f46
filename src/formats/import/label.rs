//! What the labels of nodes and edges say, in the dialects that learners write.

use unicode_normalization::UnicodeNormalization;

use super::codes;
use super::dot::Text;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::Span;

/// `text` as a plan can hold it: in NFC, on one line, with plain spaces.
pub fn name(text: &str, span: Span) -> Result<String, Box<Diagnostic>> {
    let plain = |char: char| if char.is_whitespace() { ' ' } else { char };
    let name: String = if text.is_ascii() {
        text.chars().map(plain).collect()
    } else {
        text.nfc().map(plain).collect()
    };
    match name.chars().find(|char| char.is_control()) {
        None => Ok(name),
        Some(control) => {
            let message = format!("a name holds the control character U+{:04X}", control as u32);
            Err(Diagnostic::error(&codes::UNREADABLE_LABEL, message).primary(span, "").into())
        }
    }
}

/// A label as it is drawn: lines, each of one cell unless it is a table's row or a record.
#[derive(Debug, PartialEq, Eq)]
pub struct Label {
    /// No line is empty, and every cell is trimmed.
    lines: Vec<Vec<String>>,
}

impl Label {
    pub fn of_edge(label: &Text) -> Self {
        Self::tidy(if label.is_html {
            html(&label.text)
        } else {
            escaped(&label.text, None, false)
        })
    }

    /// Writers leave out `shape=record` on accepting nodes, so `|` always parts a node's fields.
    pub fn of_node(label: &Text, id: &str) -> Self {
        if label.is_html {
            return Self::tidy(html(&label.text));
        }
        Self::tidy(escaped(&label.text, Some(id), label.text.contains('|')))
    }

    fn tidy(mut lines: Vec<Vec<String>>) -> Self {
        for cell in lines.iter_mut().flatten() {
            *cell = cell.trim().to_owned();
        }
        lines.retain(|line| line.iter().any(|cell| !cell.is_empty()));
        Self { lines }
    }

    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    /// The whole label on one line.
    pub fn text(&self) -> String {
        self.symbols().join(" ")
    }

    /// One symbol for each line.
    pub fn symbols(&self) -> Vec<String> {
        self.lines.iter().map(|cells| cells.concat()).collect()
    }

    /// The inputs and outputs of a Mealy machine's edge.
    pub fn pairs(&self) -> Option<Vec<(String, String)>> {
        let owned = |(input, output): (&str, &str)| (input.to_owned(), output.to_owned());
        let each_line: Option<Vec<_>> =
            self.lines.iter().map(|cells| pair(cells).map(owned)).collect();
        each_line.filter(|pairs| !pairs.is_empty())
    }

    /// The pairs of a Mealy machine's edge that has `a | b` on one line and their output below.
    pub fn stacked_pairs(&self) -> Option<Vec<(String, String)>> {
        let [inputs, output] = &self.symbols()[..] else { return None };
        Some(inputs.split(" | ").map(|input| (input.trim().to_owned(), output.clone())).collect())
    }

    /// The output in a Moore machine's node, if the label gives it after a name.
    pub fn output_after_name(&self, id: &str) -> Option<String> {
        match &self.lines[..] {
            [cells] if cells.len() > 1 && cells[1] != "/" => Some(cells[1..].join("|")),
            [cells] => {
                let (name, output) = pair(cells)?;
                // An output such as `N/A` has a slash too, but no spaces and no name before it.
                let is_spaced =
                    cells.len() > 1 || cells[0].contains(" /") || cells[0].contains("/ ");
                (is_spaced || is_name_of(name, id)).then(|| output.to_owned())
            }
            [name, _, ..] if is_name_of(&name.concat(), id) => Some(self.symbols()[1..].join(" ")),
            _ => None,
        }
    }
}

/// Whether `text` only repeats a node's id, as `s3`, `3` and `q3` do for `s3`.
pub fn is_name_of(text: &str, id: &str) -> bool {
    let number = |name| str::trim_start_matches(name, |char: char| char.is_alphabetic());
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    text == id || (is_number(number(text)) && number(text) == number(id))
}

fn pair(cells: &[String]) -> Option<(&str, &str)> {
    match cells {
        [line] => {
            let slash = separator(line)?;
            Some((line[..slash].trim(), line[slash + 1..].trim()))
        }
        [input, slash, output] if slash == "/" => Some((input, output)),
        [input, output] => Some((input, output)),
        _ => None,
    }
}

/// The first slash outside brackets, one between spaces by preference.
fn separator(line: &str) -> Option<usize> {
    let mut depth = 0_usize;
    let slashes = line.bytes().enumerate().filter_map(|(at, byte)| {
        match byte {
            b'(' | b'[' | b'{' => depth += 1,
            b')' | b']' | b'}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        (byte == b'/').then_some((at, depth > 0))
    });
    let is_spaced = |at: usize| {
        line[..at].ends_with(char::is_whitespace) && line[at + 1..].starts_with(char::is_whitespace)
    };
    // A bracket that is never closed is part of a symbol, and hides nothing.
    let last_bracket = line.rfind([')', ']', '}']);
    let open = slashes.filter(|&(at, within)| !within || last_bracket < Some(at));
    open.map(|(at, _)| at).min_by_key(|&at| !is_spaced(at))
}

/// Collects a label's text cell by cell.
#[derive(Default)]
struct Lines {
    done: Vec<Vec<String>>,
    cells: Vec<String>,
    cell: String,
}

impl Lines {
    fn end_cell(&mut self) {
        self.cells.push(std::mem::take(&mut self.cell));
    }

    fn end_line(&mut self) {
        if !self.cell.trim().is_empty() {
            self.end_cell();
        }
        self.cell.clear();
        self.done.push(std::mem::take(&mut self.cells));
    }

    fn finish(mut self) -> Vec<Vec<String>> {
        self.end_line();
        self.done
    }
}

/// Reads a label with Graphviz's backslash escapes, in which `\N` stands for the node's id.
fn escaped(text: &str, id: Option<&str>, is_record: bool) -> Vec<Vec<String>> {
    let mut lines = Lines::default();
    let last_port_end = text.bytes().rev().position(|byte| byte == b'>');
    let mut chars = text.chars();
    while let Some(char) = chars.next() {
        match char {
            '\\' => match (chars.next(), id) {
                (Some('n' | 'l' | 'r'), _) if is_record => lines.cell.push(' '),
                (Some('n' | 'l' | 'r'), _) => lines.end_line(),
                (Some('N'), Some(id)) => lines.cell.push_str(id),
                (Some(plain @ ('\\' | '|' | '{' | '}' | '<' | '>' | ' ')), _) => {
                    lines.cell.push(plain);
                }
                (other, _) => lines.cell.extend(['\\'].into_iter().chain(other)),
            },
            '\n' if !is_record => lines.end_line(),
            '{' | '}' if is_record => {}
            '|' if is_record => lines.end_cell(),
            // A port, which is not drawn.
            '<' if is_record && last_port_end.is_some_and(|end| end < chars.as_str().len()) => {
                chars.find(|&char| char == '>');
            }
            _ => lines.cell.push(char),
        }
    }
    lines.finish()
}

fn html(text: &str) -> Vec<Vec<String>> {
    let mut lines = Lines::default();
    let mut in_cell = false;
    // Before the first `<` there is no tag, and after each there is one.
    for (place, piece) in text.split('<').enumerate() {
        let (tag, content) = piece.split_once('>').filter(|_| place > 0).unwrap_or(("", piece));
        let tag = tag.split_whitespace().next().unwrap_or_default().trim_end_matches('/');
        match tag.to_ascii_lowercase().as_str() {
            "td" => (lines.cell, in_cell) = (String::new(), true),
            "/td" => {
                lines.end_cell();
                in_cell = false;
            }
            "br" if in_cell => lines.cell.push(' '),
            "br" | "/tr" => lines.end_line(),
            _ => {}
        }
        push_unescaped(content, &mut lines.cell);
    }
    lines.finish()
}

fn push_unescaped(content: &str, cell: &mut String) {
    let mut pieces = content.split('&');
    cell.extend(pieces.next());
    for piece in pieces {
        match piece.split_once(';').and_then(|(name, rest)| Some((entity(name)?, rest))) {
            Some((char, rest)) => {
                cell.push(char);
                cell.push_str(rest);
            }
            None => cell.extend(["&", piece]),
        }
    }
}

fn entity(name: &str) -> Option<char> {
    match name {
        "amp" => Some('&'),
        "lt" => Some('<'),
        "gt" => Some('>'),
        "quot" => Some('"'),
        "apos" => Some('\''),
        "nbsp" => Some(' '),
        _ => {
            let number = name.strip_prefix('#')?;
            let code = match number.strip_prefix(['x', 'X']) {
                Some(digits) => u32::from_str_radix(digits, 16),
                None => number.parse(),
            };
            char::from_u32(code.ok()?)
        }
    }
}
