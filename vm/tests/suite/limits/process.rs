//! The command survives a memory limit that is higher than the system allows.

use std::process::{Command, Stdio};

use super::refusals::runaway_names;

#[test]
fn the_memory_limit_comes_before_the_end_of_the_address_space() {
    let program = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/suite/limits/runaway.pl");
    for name in runaway_names() {
        let output = Command::new("sh")
            .args(["-c", r#"ulimit -v 160000 && exec "$@""#, "sh", env!("CARGO_BIN_EXE_rrvm")])
            .args(["--stack-limit=8g", program, "-g", &format!("is_refused({name})"), "-t", "halt"])
            .stdin(Stdio::null())
            .output()
            .unwrap();
        assert!(output.status.success(), "{name}: {output:?}");
    }
}
