//! The report of `--stats`.

use std::time::Duration;

use rrvm::Stats;

pub fn report(stats: &Stats) -> String {
    let steps = match stats.steps_covered.bits() {
        ..=64 => stats.steps_covered.to_string(),
        bits => format!("at least 2^{}", bits - 1),
    };
    let time = |time: Duration| format!("{:.3} ms", time.as_secs_f64() * 1e3);
    let rows = [
        ("rules built", stats.rules_built.to_string()),
        ("rules applied", stats.rules_applied.to_string()),
        ("steps covered", steps),
        ("calls shared", stats.calls_shared.to_string()),
        ("calls memoised", stats.calls_memoised.to_string()),
        ("list walks saved", stats.list_walks_saved.to_string()),
        ("predicates rewritten", stats.predicates_rewritten.to_string()),
        ("ranges skipped", stats.ranges_skipped.to_string()),
        ("calls replayed", stats.replays.to_string()),
        ("failed spot checks", stats.failed_spot_checks.to_string()),
        ("analyses", stats.analyses.to_string()),
        ("work", stats.work.to_string()),
        ("work saved", stats.work_saved.to_string()),
        ("cost of unfolding", stats.unfolding_cost.to_string()),
        ("cost of native code", stats.native_cost.to_string()),
        ("cache hits", stats.cache_hits.to_string()),
        ("cache misses", stats.cache_misses.to_string()),
        ("rule compilations", stats.rule_compilations.to_string()),
        ("predicate compilations", stats.predicate_compilations.to_string()),
        ("collections", stats.collections.to_string()),
        ("peak memory", format!("{} KiB", stats.peak_memory.div_ceil(1024))),
        ("time loading", time(stats.load_time)),
        ("time analysing", time(stats.analysis_time)),
        ("time compiling bytecode", time(stats.bytecode_time)),
        ("time compiling native", time(stats.native_time)),
        ("time unfolding", time(stats.unfold_time)),
        ("time collecting", time(stats.gc_time)),
        ("time in all", time(stats.run_time)),
    ];
    rows.map(|(name, value)| format!("{name:24} {value}")).join("\n")
}
