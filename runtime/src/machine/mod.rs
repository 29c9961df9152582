//! The state of the abstract machine, which the interpreter and native code share, and its collector.

mod buffer;
mod gc;
mod separate;
mod state;

pub use buffer::{Buffer, address_space};
pub use gc::LiveSlots;
pub use state::{CodePtr, State, choice, frame, offset};
