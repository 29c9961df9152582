//! Clocks, the seed of the random numbers, and what the engine has used.

use std::hash::{BuildHasher, RandomState};
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

use rrvm_runtime::error::{Domain, Type};
use rrvm_runtime::term::Marks;
use rrvm_runtime::{Cell, Error, Result, View};

use crate::machine::{Machine, Registry, Store};
use crate::memo::Memo;

/// The last reading of each clock that also reports the time since then.
#[derive(Default)]
struct Laps {
    runtime: usize,
    walltime: usize,
    real_time: usize,
}

impl Store for Laps {
    fn bytes(&self) -> usize {
        0
    }

    fn mark_atoms(&self, _: &mut Marks) {}
}

pub fn declare(registry: &mut Registry) {
    registry.store(Laps::default());
    registry.effect("get_time", |m, [time]| {
        begin_timing(m);
        let now = m.heap.float(seconds_since_epoch());
        m.unify(time, now)
    });
    registry.effect("statistics", statistics);
    registry.effect("sleep", sleep);
    // Anything but an integer asks for a seed that cannot be foreseen.
    registry.effect("$seed_random", |m, [seed]| {
        let seed = m.expect_int(seed).map_or_else(|_| RandomState::new().hash_one(0), i64::cast_unsigned);
        m.evaluator.seed(seed);
        Ok(true)
    });
}

/// A program that reads a clock means to time a computation, and not the look-up of its answer.
fn begin_timing(m: &mut Machine) {
    m.stores.get_mut::<Memo>().forget();
}

fn sleep(m: &mut Machine, [time]: [Cell; 1]) -> Result<bool> {
    /// The longest that an interrupt has to wait.
    const NAP: Duration = Duration::from_millis(10);
    let seconds = match m.heap.view(time) {
        View::Int(seconds) => seconds as f64,
        View::Float(seconds) => seconds,
        View::Big(seconds) => num_traits::ToPrimitive::to_f64(&**seconds).unwrap_or_default(),
        _ => return m.wrong_type(Type::Float, time),
    };
    let length = Duration::try_from_secs_f64(seconds.max(0.0)).unwrap_or(Duration::MAX);
    m.streams.flush()?;
    let start = Instant::now();
    while let Some(left) = length.checked_sub(start.elapsed()) {
        std::thread::sleep(left.min(NAP));
        m.interrupts.check()?;
    }
    Ok(true)
}

fn seconds_since_epoch() -> f64 {
    SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs_f64()
}

fn lap(last: &mut usize, now: f64) -> [Cell; 2] {
    let now = now as usize;
    [now, now.saturating_sub(std::mem::replace(last, now))].map(Cell::count)
}

fn statistics(m: &mut Machine, [key, value]: [Cell; 2]) -> Result<bool> {
    begin_timing(m);
    let (cputime, age) = (m.evaluator.cputime(), m.time_since(Cell::count(0)).as_secs_f64());
    let (used, limit) = (m.memory_in_use(), m.options.memory_limit);
    let key_name = m.expect_atom(key)?;
    let (heap, laps) = (&mut m.state.heap, m.stores.get_mut::<Laps>());
    let found = match m.atoms.name(key_name) {
        "runtime" => heap.list(&lap(&mut laps.runtime, cputime * 1e3))?,
        "walltime" => heap.list(&lap(&mut laps.walltime, age * 1e3))?,
        "real_time" => heap.list(&lap(&mut laps.real_time, seconds_since_epoch()))?,
        "cputime" | "process_cputime" => heap.float(cputime),
        "epoch" | "process_epoch" => heap.float(seconds_since_epoch() - age),
        "memory" | "core" => heap.list(&[used, limit.saturating_sub(used)].map(clamped))?,
        "globalused" => clamped(size_of_val(heap.cells())),
        "trailused" => clamped(heap.trail_top * size_of::<u32>()),
        "localused" => clamped(m.stack_bytes()),
        "stack" => clamped(m.heap.bytes() + m.stack_bytes()),
        "stack_limit" => clamped(m.stack_limit()),
        "collections" => heap.int(m.stats.collections as i64),
        _ => return Error::Domain(Domain::StatisticsKey, key).into(),
    };
    m.unify(value, found)
}

/// A host may set a limit beyond the small integers.
pub fn clamped(bytes: usize) -> Cell {
    Cell::small(i64::try_from(bytes).unwrap_or(i64::MAX).min(Cell::MAX_INT))
}
