//! What the commands share: files, the standard streams, limits and exit codes.
//!
//! Nothing here panics on a failed read or write, as `println!` would.

mod cgroup;
mod exit;
mod files;
mod includes;
mod limits;
mod load;
mod memory;
mod moved;
mod progress;
mod read;
mod replace;
mod stderr;
mod stdout;

pub use exit::{Exit, Failure};
pub use files::{Output, create_file, save, spare, without_parent_steps, write_file};
pub use includes::{Disk, forget_included, read_included};
pub use limits::{Limits, parse_seconds, parse_size, safe_memory, while_idle};
pub use load::{EngineChoice, Loading, Reverify, parse_constant};
pub use moved::encode_for;
pub use progress::Progress;
pub use read::{is_standard_stream, read_source};
pub use stderr::{inform, show};
pub use stdout::{print, print_if_read, stdout_paint, stream};
