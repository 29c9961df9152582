//! A Prolog engine that unfolds recursions at run time and compiles them to native code.

mod builtins;
mod database;
mod diagnostic;
mod load;
mod machine;
mod options;
mod stats;
mod streams;
mod unfold;

pub use diagnostic::{Diagnostic, Location, Severity};
pub use options::Mode;
pub use stats::Stats;

/// Loads `files` and runs `goal`.
#[doc(hidden)]
pub fn smoke(files: &[String], goal: &str, stress_gc: bool) {
    let options = options::Options { stress_gc, ..Default::default() };
    let mut m = machine::Machine::new(options, streams::Streams::default());
    m.loader.reporter = Some(Box::new(|d| eprintln!("{d}")));
    for text in files.iter().map(|f| format!("consult('{f}').")).chain([format!("{goal}.")]) {
        let mm = &mut *m;
        let term = mm
            .reader
            .read(&text, &mut 0, &mut mm.state.heap, &mut mm.atoms, &mm.ops, mm.flags.read)
            .unwrap()
            .unwrap()
            .term;
        m.roots.push(term);
        match m.first_answer(term) {
            machine::Outcome::Answer { .. } => eprintln!("{}", m.show(m.roots[0])),
            machine::Outcome::Uncaught(r) => {
                let b = m.heap.load(&r).unwrap();
                eprintln!("{}", m.describe_ball(b))
            }
            o => eprintln!("{o:?}"),
        }
        m.reset();
    }
    eprintln!("{:?}", Stats { steps_covered: 0u8.into(), ..m.stats() });
}
