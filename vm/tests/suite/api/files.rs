//! Loading, in an engine without file access.

use rrvm::Engine;

use crate::common::answers;

#[test]
fn only_the_host_loads_files() {
    let directory = tempfile::tempdir().unwrap();
    let [main, secret] = ["main.pl", "secret.pl"].map(|name| directory.path().join(name));
    let text = ":- use_module(library(lists)).\n:- include(secret).\n:- ensure_loaded(secret).\nmain.";
    std::fs::write(&main, text).unwrap();
    std::fs::write(&secret, "secret.").unwrap();

    let mut engine = Engine::builder().file_access(false).build();
    let diagnostics = engine.consult_file(&main).unwrap();
    assert_eq!(diagnostics.len(), 2);
    assert!(diagnostics.iter().all(|diagnostic| diagnostic.message.contains("no permission")));
    assert!(engine.consult_file(directory.path().join("absent")).is_err());
    for goal in ["consult(F)", "[F]", "use_module(F)", "ensure_loaded(F)", "load_files(F, [])", "make"] {
        for path in [&main, &secret, &directory.path().join("absent")] {
            let found = answers(&mut engine, &format!("F = {:?}, {goal}", path.to_str().unwrap()));
            assert!(found[0].contains("no permission"), "{goal}: {found:?}");
        }
    }
    assert!(engine.run("main, \\+ current_predicate(secret/0), assertz(consult(_))").unwrap());
    assert!(engine.consult_file(&secret).unwrap().is_empty());
    assert!(engine.run("secret").unwrap());
}
