//! Runs one child under a time limit, and reports its wall time and peak memory.

use std::io::{self, Read};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use wait4::Wait4;

pub struct Finished {
    pub status: ExitStatus,
    pub stdout: String,
    pub stderr: String,
    pub elapsed: Duration,
    /// The maximum resident set size.
    pub peak_bytes: u64,
}

/// `None` if the child had to be stopped.
pub fn run(mut command: Command, limit: Duration) -> Result<Option<Finished>> {
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let start = Instant::now();
    let mut child = command.spawn().with_context(|| format!("cannot start {command:?}"))?;
    let (stdout, stderr) = (read_all(child.stdout.take()), read_all(child.stderr.take()));
    // The pipe closes when the child exits, which gives a wait with a time limit and no polling.
    let Ok(stdout) = stdout.recv_timeout(limit) else {
        child.kill()?;
        child.wait()?;
        return Ok(None);
    };
    let usage = child.wait4()?;
    Ok(Some(Finished {
        elapsed: start.elapsed(),
        status: usage.status,
        stdout: stdout?,
        stderr: stderr.recv()??,
        peak_bytes: usage.rusage.maxrss,
    }))
}

fn read_all(pipe: Option<impl Read + Send + 'static>) -> mpsc::Receiver<io::Result<String>> {
    let mut pipe = pipe.expect("the stream is piped");
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        let mut bytes = Vec::new();
        let text = pipe.read_to_end(&mut bytes).map(|_| String::from_utf8_lossy(&bytes).into_owned());
        // Nobody listens once the child has been stopped.
        _ = sender.send(text);
    });
    receiver
}
