//! When a predicate becomes native code.
#![cfg(all(feature = "jit", any(target_arch = "x86_64", target_arch = "aarch64")))]

use std::time::Duration;

use rrvm::{Engine, Error, Mode};

const PROGRAM: &str = "
    count(0) :- !.
    count(N) :- M is N-1, count(M).
    spin :- spin.
    ping :- pong.
    pong :- ping.

    define(Name) :- Head =.. [Name, N], Call =.. [Name, M], assertz((Head :- N > 0 -> M is N-1, Call ; true)).
    heat(Name, Steps) :- define(Name), call(Name, Steps).
    lasting(I) :- atom_concat(lasting, I, Name), heat(Name, 1).
    passing :- heat(hot, 1), retract((hot(_) :- _)).
    % One block in a hundred stays.
    churn(First, Last) :- forall(between(First, Last, I), (I mod 100 =:= 0 -> lasting(I) ; passing)).
";

fn engine(jit: Mode, limit: Duration) -> Engine {
    let mut engine = Engine::builder().jit(jit).unfold(Mode::Off).timeout(limit).build();
    engine.consult_str("program", PROGRAM).unwrap();
    engine
}

/// It compiles all that it runs, and has room for 256 small compilations if a page has 4 KiB.
fn small_engine() -> Engine {
    let mut engine = Engine::builder().jit(Mode::Eager).unfold(Mode::Off).memory_limit(8 << 20).build();
    engine.consult_str("program", PROGRAM).unwrap();
    engine
}

fn compilations(engine: &mut Engine, goal: &str) -> u64 {
    let before = engine.stats().predicate_compilations;
    assert!(engine.run(goal).unwrap());
    engine.stats().predicate_compilations - before
}

#[test]
fn the_mode_says_when_a_predicate_is_compiled() {
    for (mode, counts) in [(Mode::Off, [0, 0]), (Mode::Auto, [0, 1]), (Mode::Eager, [1, 0])] {
        let mut engine = engine(mode, Duration::from_secs(120));
        assert_eq!(["count(100)", "count(100000)"].map(|goal| compilations(&mut engine, goal)), counts);
    }
}

#[test]
fn a_redefined_predicate_is_compiled_anew() {
    let mut engine = engine(Mode::Auto, Duration::from_secs(120));
    assert_eq!(compilations(&mut engine, "count(100000)"), 1);
    engine.consult_str("program", "count(N) :- N > 0, !, M is N-2, count(M). count(-1).").unwrap();
    assert_eq!(compilations(&mut engine, "count(100001), \\+ count(100000)"), 1);
}

#[test]
fn the_room_of_dead_code_is_used_again() {
    let mut engine = small_engine();
    assert!(compilations(&mut engine, "churn(1, 1000)") > 1000);
    // Besides the query's own code, and with none compiled twice.
    assert!((1000..1005).contains(&compilations(&mut engine, "churn(1001, 2000)")));
    assert_eq!(compilations(&mut engine, "lasting100(5)"), 0);
}

#[test]
fn code_that_is_hot_now_displaces_code_that_once_was() {
    let mut engine = small_engine();
    assert!(compilations(&mut engine, "forall(between(1, 400, I), lasting(I))") < 300);
    assert_eq!(compilations(&mut engine, "count(10)"), 0);
    assert_eq!(compilations(&mut engine, "count(2000000)"), 1);
    assert_eq!(compilations(&mut engine, "lasting1(5000)"), 1);
}

#[test]
fn native_code_counts_as_memory_in_use() {
    let [bytecode, native] = [Mode::Off, Mode::Eager].map(|mode| {
        let mut engine = engine(mode, Duration::from_secs(120));
        assert!(engine.run("forall(between(1, 100, I), lasting(I)), length(_, 100000), count(10)").unwrap());
        engine.stats().peak_memory
    });
    assert!(native >= bytecode + 100 * 4096, "{native} against {bytecode}");
}

#[test]
#[cfg(all(feature = "cli", target_os = "linux"))]
#[expect(unsafe_code, reason = "the system's policy is set between fork and exec")]
fn a_system_that_refuses_executable_memory_gets_bytecode() {
    use std::os::unix::process::CommandExt;

    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_rrvm"));
    command.args(["--jit=eager", "--stats", "-e", "numlist(1, 9999, _L), foldl(plus, _L, 0, S)"]);
    let refuse = || {
        let [policy, none] = [libc::PR_MDWE_REFUSE_EXEC_GAIN, 0].map(libc::c_ulong::from);
        // SAFETY: this option takes four integers.
        let status = unsafe { libc::prctl(libc::PR_SET_MDWE, policy, none, none, none) };
        if status == 0 { Ok(()) } else { Err(std::io::Error::last_os_error()) }
    };
    let compiles = |output: std::process::Output| {
        assert_eq!(String::from_utf8_lossy(&output.stdout), "S = 49995000\n", "{output:?}");
        let stats = String::from_utf8(output.stderr).unwrap();
        !stats.lines().find(|line| line.contains("predicate compilations")).unwrap().ends_with(" 0")
    };
    assert!(compiles(command.output().unwrap()));
    // SAFETY: the closure makes one system call, and allocates nothing.
    match unsafe { command.pre_exec(refuse) }.output() {
        Ok(output) => assert!(!compiles(output)),
        // Linux has the policy from 6.3 on.
        Err(error) => assert_eq!(error.raw_os_error(), Some(libc::EINVAL)),
    }
}

#[test]
fn native_loops_that_build_nothing_meet_the_timeout() {
    for goal in ["spin", "ping"] {
        assert!(matches!(engine(Mode::Eager, Duration::from_millis(100)).run(goal), Err(Error::Timeout)));
    }
}

#[test]
fn a_time_out_within_a_native_comparison_is_not_taken_for_its_result() {
    let mut engine = engine(Mode::Eager, Duration::from_millis(100));
    engine.consult_str("differ", "differ(A, B) :- ( A == B -> true ; differ(A, B) ).").unwrap();
    assert!(matches!(engine.run("differ(f(a), f(b))"), Err(Error::Timeout)));
}
