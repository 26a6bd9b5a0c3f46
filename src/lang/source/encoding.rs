//! Between a file's bytes and its text, both ways.

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The most bytes that a file may have.
pub const MAX_SOURCE_BYTES: usize = 64 << 20;

const BYTE_ORDER_MARK: char = '\u{feff}';

/// Why a file's bytes are not a text that we can read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    #[error("the file is larger than the limit of {} MiB", MAX_SOURCE_BYTES >> 20)]
    TooLarge,
    #[error("the file is not text")]
    Binary,
    #[error("the file is empty")]
    Empty,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Encoding {
    Utf8,
    Utf16Le,
    Utf16Be,
    Windows1252,
}

/// How a text was saved.
#[derive(Clone, Copy, Debug)]
pub(super) struct Form {
    encoding: Encoding,
    has_mark: bool,
    /// The commonest one, if the file mixes them.
    line_end: &'static str,
}

impl Form {
    pub fn is_windows_1252(self) -> bool {
        self.encoding == Encoding::Windows1252
    }

    pub fn line_end(self) -> &'static str {
        self.line_end
    }

    pub fn encode(self, text: &str) -> Vec<u8> {
        // If the new text has a character that the old encoding lacks, losing it is worse.
        let text = String::from_iter(self.has_mark.then_some(BYTE_ORDER_MARK)) + text;
        let is_lossy = self.is_windows_1252() && WINDOWS_1252.encode(&text).2;
        let form = if is_lossy { Self { encoding: Encoding::Utf8, ..self } } else { self };
        form.encode_more(&text)
    }

    /// Bytes that can follow those of a text in this form.
    pub fn encode_more(self, text: &str) -> Vec<u8> {
        let text = text.replace('\n', self.line_end);
        match self.encoding {
            Encoding::Utf8 => text.into_bytes(),
            Encoding::Utf16Le => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Encoding::Utf16Be => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            Encoding::Windows1252 => WINDOWS_1252.encode(&text).0.into_owned(),
        }
    }
}

pub(super) fn decode(bytes: &[u8]) -> Result<(String, Form), DecodeError> {
    if bytes.len() > MAX_SOURCE_BYTES {
        return Err(DecodeError::TooLarge);
    }
    let strictly = |encoding: &'static encoding_rs::Encoding| {
        encoding.decode_without_bom_handling_and_without_replacement(bytes)
    };
    let encoding = guess_encoding(bytes);
    let text = match encoding {
        Encoding::Utf8 => strictly(UTF_8),
        Encoding::Utf16Le => strictly(UTF_16LE),
        Encoding::Utf16Be => strictly(UTF_16BE),
        // A UTF-8 mark outlives an editor that saved the rest in its own code page.
        Encoding::Windows1252 => {
            let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
            Some(WINDOWS_1252.decode_without_bom_handling(bytes).0)
        }
    };
    let text = text.filter(|text| !looks_binary(text, encoding)).ok_or(DecodeError::Binary)?;
    let (text, form) = normalize(text.into_owned());
    if text.trim().is_empty() {
        return Err(DecodeError::Empty);
    }
    Ok((text, Form { encoding, ..form }))
}

/// Takes off the byte-order mark and makes every line end `\n`.
pub(super) fn normalize(mut text: String) -> (String, Form) {
    let has_mark = text.starts_with(BYTE_ORDER_MARK);
    if has_mark {
        text.remove(0);
    }
    let mut line_end = "\n";
    if text.contains('\r') {
        let pairs = text.matches("\r\n").count();
        let lone = |end: char| text.matches(end).count() - pairs;
        let counts = [(lone('\r'), "\r"), (lone('\n'), "\n"), (pairs, "\r\n")];
        line_end = counts.into_iter().max_by_key(|&(count, _)| count).map_or("\n", |(_, end)| end);
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    (text, Form { encoding: Encoding::Utf8, has_mark, line_end })
}

fn guess_encoding(bytes: &[u8]) -> Encoding {
    // Without a mark, UTF-16 shows in the first character, which in a plan or a graph is Latin.
    match bytes {
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => Encoding::Utf16Le,
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => Encoding::Utf16Be,
        _ if str::from_utf8(bytes).is_ok() => Encoding::Utf8,
        _ => Encoding::Windows1252,
    }
}

/// No text has a NUL. And since any bytes pass for Windows-1252, it must also be mostly printable.
fn looks_binary(text: &str, encoding: Encoding) -> bool {
    let controls = || text.chars().filter(|c| c.is_control() && !c.is_whitespace()).count();
    text.contains('\0') || (encoding == Encoding::Windows1252 && controls() * 32 > text.len())
}
