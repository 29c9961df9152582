//! Counters of what an engine has done.

use std::time::Duration;

use num_bigint::BigUint;

/// What an engine has done since it was built.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Stats {
    /// Rules built by unfolding a rule with itself, or by solving a derived rule's guard.
    pub rules_built: u64,
    /// Recursive rules that the meta-interpreter applied.
    pub rules_applied: u64,
    /// The steps of the original recursions that those applications stood for.
    pub steps_covered: BigUint,
    /// Recursive calls answered by an equal call at the same level.
    pub calls_shared: u64,
    /// Calls answered from the table of earlier calls.
    pub calls_memoised: u64,
    /// Walks down a list that a side index has made needless.
    pub list_walks_saved: u64,
    /// Times that a predicate's clauses were rewritten.
    pub predicates_rewritten: u64,
    /// Folds over a range that jumped over steps. Those are among the steps covered.
    pub ranges_skipped: u64,
    /// Calls that gave up on a derived rule, and ran its steps as written.
    pub replays: u64,
    /// Derived rules that were not applied because the clauses' own tests failed at their first or last step.
    /// Any is a fault of the engine, though the answers are right.
    pub failed_spot_checks: u64,
    /// Times that a recursion was analysed.
    pub analyses: u64,
    /// The work of running the program. It is counted rather than timed, in units of about 2 ns or more.
    pub work: u64,
    /// The least further work that derived rules have saved. A rule's part in it is capped.
    pub work_saved: u64,
    /// The work of deriving rules and of trying them.
    pub unfolding_cost: u64,
    /// The work of compiling to native code.
    pub native_cost: u64,
    /// Look-ups that found a rule's skeleton and call shape in the rule cache.
    pub cache_hits: u64,
    /// Look-ups that added an entry to the rule cache.
    pub cache_misses: u64,
    /// Entries of the rule cache compiled to native code.
    pub rule_compilations: u64,
    /// Predicates compiled to native code.
    pub predicate_compilations: u64,
    /// Garbage collections.
    pub collections: u64,
    /// The most memory found in use, in bytes.
    pub peak_memory: usize,
    /// Time spent reading and storing clauses.
    pub load_time: Duration,
    /// Time spent deriving rules from recursive predicates.
    pub analysis_time: Duration,
    /// Time spent compiling to bytecode.
    pub bytecode_time: Duration,
    /// Time spent compiling to native code.
    pub native_time: Duration,
    /// Time spent in the unfolder, with the schemes and guards that it ran.
    pub unfold_time: Duration,
    /// Time spent collecting garbage.
    pub gc_time: Duration,
    /// Time spent running goals, all of the above included.
    pub run_time: Duration,
}

/// A map with the names of the fields. Times are in seconds, and `steps_covered` is a string of digits.
#[cfg(feature = "serde")]
impl serde::Serialize for Stats {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeMap;

        let counts = [
            ("rules_built", self.rules_built),
            ("rules_applied", self.rules_applied),
            ("calls_shared", self.calls_shared),
            ("calls_memoised", self.calls_memoised),
            ("list_walks_saved", self.list_walks_saved),
            ("predicates_rewritten", self.predicates_rewritten),
            ("ranges_skipped", self.ranges_skipped),
            ("replays", self.replays),
            ("failed_spot_checks", self.failed_spot_checks),
            ("analyses", self.analyses),
            ("work", self.work),
            ("work_saved", self.work_saved),
            ("unfolding_cost", self.unfolding_cost),
            ("native_cost", self.native_cost),
            ("cache_hits", self.cache_hits),
            ("cache_misses", self.cache_misses),
            ("rule_compilations", self.rule_compilations),
            ("predicate_compilations", self.predicate_compilations),
            ("collections", self.collections),
            ("peak_memory", self.peak_memory as u64),
        ];
        let times = [
            ("load_time", self.load_time),
            ("analysis_time", self.analysis_time),
            ("bytecode_time", self.bytecode_time),
            ("native_time", self.native_time),
            ("unfold_time", self.unfold_time),
            ("gc_time", self.gc_time),
            ("run_time", self.run_time),
        ];
        let mut map = serializer.serialize_map(Some(counts.len() + 1 + times.len()))?;
        counts.iter().try_for_each(|(name, count)| map.serialize_entry(name, count))?;
        map.serialize_entry("steps_covered", &self.steps_covered.to_string())?;
        times.iter().try_for_each(|(name, time)| map.serialize_entry(name, &time.as_secs_f64()))?;
        map.end()
    }
}
