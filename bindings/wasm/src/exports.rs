//! The three functions that the host calls. Text passes through one buffer, in UTF-8.

#![expect(unsafe_code, reason = "an export needs `no_mangle`; there is no `unsafe` block")]

use std::cell::RefCell;

use crate::server::Server;

thread_local! {
    static BUFFER: RefCell<Vec<u8>> = RefCell::default();
    static SERVER: RefCell<Server> = RefCell::default();
}

/// Gives the buffer this `length`, and returns its address.
#[unsafe(no_mangle)]
extern "C" fn resize_buffer(length: usize) -> *mut u8 {
    BUFFER.with_borrow_mut(|buffer| {
        buffer.resize(length, 0);
        buffer.as_mut_ptr()
    })
}

#[unsafe(no_mangle)]
extern "C" fn buffer_length() -> usize {
    BUFFER.with_borrow(Vec::len)
}

/// Replaces the request in the buffer with its reply. After a trap the buffer has the message of the
/// panic, if there was one, and the instance must be dropped.
#[unsafe(no_mangle)]
extern "C" fn answer() {
    std::panic::set_hook(Box::new(|panic| BUFFER.set(panic.to_string().into_bytes())));
    let request = BUFFER.take();
    let reply = SERVER.with_borrow_mut(|server| server.answer(&request));
    BUFFER.set(serde_json::to_vec(&reply).expect("every key is a string"));
}
