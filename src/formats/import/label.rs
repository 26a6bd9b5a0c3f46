//! What the labels of nodes and edges say, in the dialects that learners write.

use super::dot::text;

/// A label as it is drawn: lines, each of one cell unless it is a table's row or a record.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    /// No line is empty, and every cell is trimmed.
    pub lines: Vec<Vec<String>>,
}

impl Label {
    pub fn of_edge(written: &str, is_html: bool) -> Self {
        Self::tidy(if is_html { text::html(written) } else { text::plain(written, false) })
    }

    /// Writers leave out `shape=record` on accepting nodes, so `|` always parts a node's fields.
    pub fn of_node(written: &str, is_html: bool) -> Self {
        let is_record = written.contains('|');
        Self::tidy(if is_html { text::html(written) } else { text::plain(written, is_record) })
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

/// The input and the output on one line.
pub fn pair(cells: &[String]) -> Option<(&str, &str)> {
    match cells {
        [line] => {
            let slash = *separators(line).first()?;
            Some((line[..slash].trim(), line[slash + 1..].trim()))
        }
        [input, slash, output] if slash == "/" => Some((input, output)),
        [input, output] => Some((input, output)),
        _ => None,
    }
}

/// The slashes that may part an input from its output: those outside brackets, and of these only
/// the ones between spaces, if there are any.
pub fn separators(line: &str) -> Vec<usize> {
    let mut slashes = outside_brackets(line, "/");
    if slashes.iter().any(|&at| is_spaced(line, at)) {
        slashes.retain(|&at| is_spaced(line, at));
    }
    slashes
}

pub fn is_spaced(line: &str, slash: usize) -> bool {
    line[..slash].ends_with(char::is_whitespace)
        && line[slash + 1..].starts_with(char::is_whitespace)
}

/// The places where `mark` stands outside brackets.
pub fn outside_brackets(line: &str, mark: &str) -> Vec<usize> {
    // A bracket that is never closed is part of a symbol, and hides nothing.
    let last_bracket = line.rfind([')', ']', '}']);
    let (mut depth, mut read) = (0_usize, 0);
    let is_outside = |&at: &usize| {
        for byte in line[read..at].bytes() {
            match byte {
                b'(' | b'[' | b'{' => depth += 1,
                b')' | b']' | b'}' => depth = depth.saturating_sub(1),
                _ => {}
            }
        }
        read = at;
        depth == 0 || last_bracket < Some(at)
    };
    line.match_indices(mark).map(|(at, _)| at).filter(is_outside).collect()
}
