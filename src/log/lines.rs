//! A stream of bytes as lines of text, whatever its encoding and line ends.

use std::io::{ErrorKind, Read};

use encoding_rs::{Decoder, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::LogError;

/// The most bytes that a line may have, as UTF-8.
pub const MAX_LINE_BYTES: usize = 1 << 20;

const CHUNK_BYTES: usize = 1 << 16;

pub struct Line<'a> {
    /// From 1.
    pub number: u64,
    pub text: &'a str,
    /// Whether a line end follows it.
    pub is_whole: bool,
}

/// It asks for more input only when it has no whole line, so a pipe is answered as it is written.
pub struct Lines<R> {
    input: R,
    chunk: Box<[u8]>,
    encoding: Encoding,
    /// Bytes that are not UTF-16. Those before `start` have been given out.
    buffer: Vec<u8>,
    start: usize,
    /// The latest line, if it was not UTF-8.
    recoded: String,
    number: u64,
    follows_return: bool,
    is_at_end: bool,
}

enum Encoding {
    /// Fewer than two bytes have come.
    Undecided,
    /// UTF-8, but Windows-1252 on a line that is not.
    Narrow,
    Wide(Decoder),
}

impl<R: Read> Lines<R> {
    pub fn new(input: R) -> Self {
        Self {
            input,
            chunk: vec![0; CHUNK_BYTES].into(),
            encoding: Encoding::Undecided,
            buffer: Vec::new(),
            start: 0,
            recoded: String::new(),
            number: 0,
            follows_return: false,
            is_at_end: false,
        }
    }

    pub fn next(&mut self) -> Result<Option<Line<'_>>, LogError> {
        let mut searched = 0;
        let length = loop {
            if self.follows_return && self.start < self.buffer.len() {
                self.start += usize::from(self.buffer[self.start] == b'\n');
                self.follows_return = false;
            }
            let rest = &self.buffer[self.start..];
            let end = memchr::memchr2(b'\n', b'\r', &rest[searched..]).map(|at| searched + at);
            if end.unwrap_or(rest.len()) > MAX_LINE_BYTES {
                return Err(too_long(self.number + 1));
            }
            match end {
                Some(end) => break end,
                None if self.is_at_end && rest.is_empty() => return Ok(None),
                None if self.is_at_end => break rest.len(),
                None => searched = rest.len(),
            }
            self.fill()?;
        };
        let (bytes, ending) = self.buffer[self.start..].split_at(length);
        self.start += length + ending.len().min(1);
        self.follows_return = ending.first() == Some(&b'\r');
        self.number += 1;
        let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
        let text = str::from_utf8(bytes).unwrap_or_else(|_| {
            self.recoded = WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned();
            &self.recoded
        });
        Ok(Some(Line { number: self.number, text, is_whole: !ending.is_empty() }))
    }

    fn fill(&mut self) -> Result<(), LogError> {
        self.buffer.drain(..std::mem::take(&mut self.start));
        let mut count = self.read(0)?;
        if let Encoding::Undecided = self.encoding {
            if count == 1 {
                count += self.read(1)?;
            }
            self.encoding = match self.chunk[..count] {
                [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => Encoding::Wide(UTF_16LE.new_decoder()),
                [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => Encoding::Wide(UTF_16BE.new_decoder()),
                _ => Encoding::Narrow,
            };
        }
        self.is_at_end = count == 0;
        let bytes = &self.chunk[..count];
        if let Encoding::Wide(decoder) = &mut self.encoding {
            // Two bytes become at most three, and a few may be left over from the last chunk.
            let filled = self.buffer.len();
            self.buffer.resize(filled + 2 * count + 16, 0);
            let room = &mut self.buffer[filled..];
            let (_, _, written, _) = decoder.decode_to_utf8(bytes, room, self.is_at_end);
            self.buffer.truncate(filled + written);
        } else {
            self.buffer.extend_from_slice(bytes);
        }
        Ok(())
    }

    fn read(&mut self, offset: usize) -> Result<usize, LogError> {
        loop {
            match self.input.read(&mut self.chunk[offset..]) {
                Ok(count) => return Ok(count),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(LogError::at(self.number + 1, error.to_string())),
            }
        }
    }
}

pub fn too_long(line: u64) -> LogError {
    LogError::at(line, format!("it is longer than the limit of {} MiB", MAX_LINE_BYTES >> 20))
}
