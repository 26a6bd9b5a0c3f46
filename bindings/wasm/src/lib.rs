//! The checker as a WebAssembly module that answers requests in JSON. It imports nothing, so it has
//! no clock, no files and no network. `playground/src/checker/protocol.ts` has the other side's types.

mod exports;
mod live;
mod protocol;
mod server;
