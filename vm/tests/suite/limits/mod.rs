//! The promises of `docs/limits.md`: what is too large is refused with an error, and all else works.

mod awkward;
mod depth;
mod interrupts;
#[cfg(all(feature = "cli", target_os = "linux"))]
mod process;
mod refusals;

/// Runs `work` on a thread with so much native stack. Running out of it ends the whole test binary.
fn with_stack(bytes: usize, work: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(bytes).spawn(work).unwrap().join().unwrap();
}
