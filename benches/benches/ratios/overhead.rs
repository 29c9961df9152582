//! Programs that tempt the optimisers in vain: with the defaults, against the better of running without them.

use std::path::{Path, PathBuf};
use std::time::Duration;

use rrvm::{Engine, Mode};

use crate::{Effort, milliseconds, print_header, print_row, timed};

/// For unfolding and for native code. The first is the default.
const SETTINGS: [[Mode; 2]; 3] = [[Mode::Auto, Mode::Auto], [Mode::Off, Mode::Auto], [Mode::Off, Mode::Off]];
const ROUNDS: usize = 7;

/// The time from a new engine to the answer of `result/1`, and that answer.
fn run(program: &Path, [unfold, jit]: [Mode; 2]) -> (Duration, String) {
    let mut answer = String::new();
    let time = timed(|| {
        let mut engine = Engine::builder().unfold(unfold).jit(jit).build();
        assert!(engine.consult_file(program).unwrap().is_empty());
        answer = engine.query("result(R)").next().unwrap().unwrap().to_string();
    });
    (time, answer)
}

pub fn print(effort: Effort) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("programs/overhead");
    let mut programs: Vec<PathBuf> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    programs.sort();
    let (rounds, count) = if effort == Effort::Full { (ROUNDS, programs.len()) } else { (1, 2) };
    print_header("Programs that no optimiser helps:", &["Program", "Default", "Best without", "Ratio"]);
    for program in &programs[..count] {
        let (mut least, mut answers) = ([Duration::MAX; 3], Vec::new());
        for side in (0..rounds * SETTINGS.len()).map(|turn| turn % SETTINGS.len()) {
            let (time, answer) = run(program, SETTINGS[side]);
            least[side] = least[side].min(time);
            answers.push(answer);
        }
        assert!(answers.iter().all(|answer| *answer == answers[0]), "{answers:?}");
        let (name, best) = (program.file_stem().unwrap().display().to_string(), least[1].min(least[2]));
        let ratio = format!("{:.2}", least[0].div_duration_f64(best));
        print_row(&[name, milliseconds(least[0]), milliseconds(best), ratio]);
    }
}
