//! Finds the engines, and makes the command that runs a goal on each.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::in_repository;

#[derive(Clone, Copy, PartialEq)]
pub enum Engine {
    Rrvm,
    Swi,
    /// GNU Prolog's compiler to native code.
    Gnu,
}

pub struct Engines {
    rrvm: PathBuf,
    /// Those that are installed, with their versions.
    pub versions: Vec<(Engine, String)>,
}

impl Engines {
    pub fn find(rrvm: Option<PathBuf>) -> Result<Self> {
        let rrvm = match rrvm {
            Some(path) => path.canonicalize().with_context(|| format!("cannot find {}", path.display()))?,
            None => build_rrvm()?,
        };
        let ours = version(&rrvm).with_context(|| format!("cannot run {}", rrvm.display()))?;
        let mut versions = vec![(Engine::Rrvm, ours)];
        for (engine, command) in [(Engine::Swi, "swipl"), (Engine::Gnu, "gplc")] {
            match version(Path::new(command)) {
                Some(version) => versions.push((engine, version)),
                None => eprintln!("{command} is not installed, so its measurements are skipped."),
            }
        }
        Ok(Self { rrvm, versions })
    }

    pub fn has(&self, engine: Engine) -> bool {
        self.versions.iter().any(|(installed, _)| *installed == engine)
    }

    /// A command that loads the files and runs the goal, which may read the wall clock with `bench_now/1`.
    pub fn command(
        &self,
        engine: Engine,
        options: &[&str],
        files: &[PathBuf],
        goal: &str,
        scratch: &Path,
    ) -> Result<Command> {
        let main = scratch.join("main.pl");
        let mut command = if engine == Engine::Gnu {
            let clock =
                "bench_now(Seconds) :- real_time(Milliseconds), Seconds is Milliseconds/1000.\nbench_afresh.";
            fs::write(&main, format!("{clock}\nbench_main :- {goal}.\n:- initialization(bench_main).\n"))?;
            let binary = scratch.join("native");
            let mut gplc = Command::new("gplc");
            let built = gplc.arg("--no-top-level").arg("-o").arg(&binary).args(files).arg(main).output()?;
            let messages = [built.stdout, built.stderr].concat();
            ensure!(built.status.success(), "gplc failed: {}", String::from_utf8_lossy(&messages));
            Command::new(binary)
        } else {
            fs::write(&main, "bench_now(Seconds) :- get_time(Seconds).\nbench_afresh :- get_time(_).\n")?;
            let mut command = self.interpreter(engine, goal);
            command.args(["-O", "--stack-limit=8g"]).args(options).args(files).arg(main);
            command
        };
        command.current_dir(scratch);
        Ok(command)
    }

    /// rrvm or SWI-Prolog, which take the same options, with nothing to load.
    pub fn interpreter(&self, engine: Engine, goal: &str) -> Command {
        let mut command = Command::new(if engine == Engine::Rrvm { &self.rrvm } else { Path::new("swipl") });
        command.args(["-q", "-g", goal, "-t", "halt"]);
        command
    }
}

fn version(command: &Path) -> Option<String> {
    let output = Command::new(command).arg("--version").output().ok()?;
    // gplc prints its version to stderr.
    let text = [output.stdout, output.stderr].concat();
    String::from_utf8_lossy(&text).lines().next().map(String::from)
}

/// Cargo says where the binary is, so any target directory works.
fn build_rrvm() -> Result<PathBuf> {
    let output = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
        .args([
            "build",
            "--release",
            "--package=rrvm",
            "--bin=rrvm",
            "--message-format=json-render-diagnostics",
        ])
        .current_dir(in_repository("vm"))
        .stderr(Stdio::inherit())
        .output()
        .context("cannot run cargo; name a binary with --rrvm")?;
    ensure!(output.status.success(), "rrvm did not build");
    String::from_utf8_lossy(&output.stdout)
        .lines()
        .filter_map(|line| serde_json::from_str::<Value>(line).ok())
        .find_map(|message| message["executable"].as_str().map(PathBuf::from))
        .context("cargo built no binary")
}
