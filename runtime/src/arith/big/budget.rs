//! What one operation on large integers may spend: memory, threads, and the patience of the host.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::{Error, Result};

/// Whoever may want a long operation to end early.
pub trait Interrupt {
    /// An error abandons the operation, and becomes its result.
    fn check(&self) -> Result<()>;
}

/// Lets every operation finish.
impl Interrupt for () {
    fn check(&self) -> Result<()> {
        Ok(())
    }
}

#[derive(Clone, Copy)]
pub struct Budget<'b> {
    /// The bytes that the result and its temporaries may take.
    pub room: usize,
    /// With the calling one. No operation uses more than two.
    pub threads: usize,
    /// Asked only on the calling thread, about once a millisecond or more often.
    pub interrupt: &'b dyn Interrupt,
}

impl std::fmt::Debug for Budget<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Budget")
            .field("room", &self.room)
            .field("threads", &self.threads)
            .finish_non_exhaustive()
    }
}

/// Work was left unfinished. The reason stays with [`Budget::both`], since an [`Error`] is not `Send`.
pub(super) struct Stopped;

pub(super) type Progress = std::result::Result<(), Stopped>;

/// What work that may run on either thread calls now and then.
pub(super) type Poll<'p> = &'p dyn Fn() -> Progress;

/// Beyond any memory, so that a generous `room` cannot let an absurd size reach the allocator.
const MAX_BITS: u64 = 1 << 40;

/// From this many bytes, it costs next to nothing to ask the system first.
const PROBED: usize = 1 << 22;

impl Budget<'static> {
    /// For operands that are known to be modest, and for callers that cannot fail.
    pub const UNLIMITED: Self = Budget::with_room(usize::MAX);

    /// One thread, and no interruption.
    pub const fn with_room(room: usize) -> Self {
        Budget { room, threads: 1, interrupt: &() }
    }
}

impl Budget<'_> {
    /// Refuses `copies` numbers of `bits` each, unless both the budget and the system have room for them.
    #[inline]
    pub fn admit(&self, bits: u64, copies: u64) -> Result<()> {
        match usize::try_from(bits.div_ceil(8).saturating_mul(copies)) {
            Ok(bytes) if bytes <= self.room && bytes < PROBED => Ok(()),
            // `num-bigint` aborts when an allocation fails, so one that may fail goes first.
            Ok(bytes) if bytes <= self.room && bits <= MAX_BITS => {
                std::hint::black_box(reserved::<u8>(bytes)?);
                self.interrupt.check()
            }
            _ => Error::OUT_OF_MEMORY.into(),
        }
    }

    /// What is left while numbers of `bits` in all are held.
    pub(super) fn holding(self, bits: u64) -> Self {
        Budget { room: self.room.saturating_sub(usize::try_from(bits / 8).unwrap_or(usize::MAX)), ..self }
    }

    /// Does `work` on the calling thread.
    pub(super) fn alone(&self, work: impl FnOnce(Poll) -> Progress) -> Result<()> {
        let reason = std::cell::Cell::new(None);
        let poll = || self.interrupt.check().map_err(|error| reason.set(Some(error))).map_err(|()| Stopped);
        work(&poll).map_err(|Stopped| reason.take().expect("only a poll stops the work"))
    }

    /// Does `work` on both `parts`, at the same time if a thread can be had.
    pub(super) fn both<T: Send>(
        &self,
        parts: [T; 2],
        work: impl Fn(T, Poll) -> Progress + Sync,
    ) -> Result<()> {
        // Parts go to whoever asks first, so a thread that starts late or never delays nothing much.
        let (parts, abandoned) = (Mutex::new(parts.into_iter()), AtomicBool::new(false));
        let next = || parts.lock().ok()?.next();
        let drain = |poll: Poll| std::iter::from_fn(next).try_for_each(|part| work(part, poll));
        std::thread::scope(|scope| {
            if self.threads > 1 {
                let help =
                    || drain(&|| if abandoned.load(Ordering::Relaxed) { Err(Stopped) } else { Ok(()) });
                _ = std::thread::Builder::new().spawn_scoped(scope, help);
            }
            self.alone(drain).inspect_err(|_| abandoned.store(true, Ordering::Relaxed))
        })
    }
}

/// An empty vector that takes `capacity` items without another allocation.
pub(super) fn reserved<T>(capacity: usize) -> Result<Vec<T>> {
    let mut items = Vec::new();
    items.try_reserve_exact(capacity).map_err(|_| Error::OUT_OF_MEMORY)?;
    Ok(items)
}
