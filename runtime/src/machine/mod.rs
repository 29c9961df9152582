//! The state of the abstract machine, which the interpreter and native code share, and its collector.

mod gc;
mod region;
mod state;

pub use gc::LiveSlots;
pub use region::{Region, address_space};
pub use state::{CodePtr, State, choice, frame};
