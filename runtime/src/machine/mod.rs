//! The state of the abstract machine, which the interpreter and native code share, and its collector.

mod buffer;
mod gc;
mod separate;
mod state;
mod witness;

pub use buffer::{Buffer, address_space};
pub use gc::{Collection, LiveSlots, Reach};
pub use state::{CodePtr, State, choice, frame, offset};
pub(crate) use witness::Witnesses;
pub use witness::{Span, Witness};
