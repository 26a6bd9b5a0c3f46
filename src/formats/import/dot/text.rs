//! The text that Graphviz draws for a label: lines, each a list of cells.

use html_escape::decode_html_entities;

/// Collects a label's text cell by cell.
#[derive(Default)]
struct Lines {
    done: Vec<Vec<String>>,
    cells: Vec<String>,
    cell: String,
}

impl Lines {
    fn end_cell(&mut self) {
        self.cells.push(decode_html_entities(&std::mem::take(&mut self.cell)).into_owned());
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

/// `text` with each escape such as `\N` replaced by the name that `names` gives for its letter.
pub fn substitute(text: &str, names: &[(char, &str)]) -> String {
    let (mut result, mut chars) = (String::new(), text.chars());
    while let Some(char) = chars.next() {
        let escaped = (char == '\\').then(|| chars.next()).flatten();
        match names.iter().find(|&&(letter, _)| Some(letter) == escaped) {
            Some((_, name)) => result += name,
            None => result.extend([char].into_iter().chain(escaped)),
        }
    }
    result
}

/// The lines of a quoted label. A backslash that ends no line makes the next character plain.
pub fn plain(text: &str, is_record: bool) -> Vec<Vec<String>> {
    let mut lines = Lines::default();
    let last_port_end = text.bytes().rev().position(|byte| byte == b'>');
    let mut chars = text.chars();
    while let Some(char) = chars.next() {
        match char {
            '\\' => match chars.next() {
                Some('n' | 'l' | 'r') if is_record => lines.cell.push(' '),
                Some('n' | 'l' | 'r') => lines.end_line(),
                escaped => lines.cell.extend(escaped),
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

/// The lines of an HTML label.
pub fn html(text: &str) -> Vec<Vec<String>> {
    let text = without_comments(text);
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
        lines.cell += content;
    }
    lines.finish()
}

fn without_comments(mut html: &str) -> String {
    let mut kept = String::new();
    while let Some((before, comment)) = html.split_once("<!--") {
        kept += before;
        html = comment.split_once("-->").map_or("", |(_, after)| after);
    }
    kept + html
}
