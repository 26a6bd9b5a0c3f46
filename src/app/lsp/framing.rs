//! Reading messages off the wire, and refusing what is none.

use std::io::{self, BufRead, Read, Write};

use lsp_server::{ErrorCode, Message, ResponseError};
use serde_json::{Value, json};

use super::requests::error;

/// Room for the largest plan, with its escapes.
const MAX_MESSAGE_BYTES: u64 = 256 << 20;
const MAX_HEADER_BYTES: usize = 1024;

/// The answer to something that is no message, and so may have no id that can be told.
pub struct Rejection {
    id: Value,
    error: Box<ResponseError>,
}

impl Rejection {
    fn new(id: Value, code: ErrorCode, why: impl ToString) -> Self {
        Self { id, error: Box::new(error(code, why)) }
    }

    pub fn write(&self, output: &mut impl Write) -> io::Result<()> {
        let body = json!({ "jsonrpc": "2.0", "id": self.id, "error": self.error }).to_string();
        write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
        output.flush()
    }
}

/// `None` at the end of the input. A body that is not read is passed over by the next call, which
/// looks for a line that ends in a length. JSON has no such line.
pub fn read(input: &mut impl BufRead) -> Option<Result<Message, Rejection>> {
    let mut length = None;
    let length = loop {
        let line = end_of_line(input)?.to_ascii_lowercase();
        match (line.rsplit_once("content-length:"), length.take()) {
            (Some((_, value)), _) => length = Some(value.trim().to_owned()),
            (None, Some(length)) if line.trim().is_empty() => break length,
            (None, earlier) => length = earlier,
        }
    };
    let Some(length) = length.parse().ok().filter(|&length| length <= MAX_MESSAGE_BYTES) else {
        let why = format!("`Content-Length` must be a number up to {MAX_MESSAGE_BYTES}");
        return Some(Err(Rejection::new(Value::Null, ErrorCode::InvalidRequest, why)));
    };
    let mut body = Vec::new();
    let is_whole = input.take(length).read_to_end(&mut body).ok()? as u64 == length;
    is_whole.then(|| parse(&body))
}

fn parse(body: &[u8]) -> Result<Message, Rejection> {
    let value: Value = serde_json::from_slice(body)
        .map_err(|why| Rejection::new(Value::Null, ErrorCode::ParseError, why))?;
    let id = value.get("id").cloned();
    let is_response = value.get("result").or(value.get("error")).is_some();
    match serde_json::from_value(value) {
        Ok(message @ Message::Request(_)) => Ok(message),
        Ok(message @ Message::Response(_)) if is_response => Ok(message),
        Ok(message @ Message::Notification(_)) if id.is_none() => Ok(message),
        _ => {
            let id = id.filter(|id| id.is_number() || id.is_string()).unwrap_or_default();
            let why = "a request has a `method`, and an `id` that is a string or a 32-bit integer";
            Err(Rejection::new(id, ErrorCode::InvalidRequest, why))
        }
    }
}

/// The last bytes of the next line, however long it is.
fn end_of_line(input: &mut impl BufRead) -> Option<String> {
    let mut line = Vec::new();
    while !line.ends_with(b"\n") {
        line.drain(..line.len().saturating_sub(MAX_HEADER_BYTES));
        let read = input.take(MAX_HEADER_BYTES as u64).read_until(b'\n', &mut line);
        read.ok().filter(|&bytes| bytes > 0)?;
    }
    Some(String::from_utf8_lossy(&line).into_owned())
}
