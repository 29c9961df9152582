//! SWI-Prolog's libraries: those whose predicates are here without asking, and those that are refused.

const BUILT_IN: &str = "aggregate ansi_term apply apply_macros assoc backcomp between charsio codesio ctypes \
    dcg/basics dcg/high_order debug dialect edinburgh error filesex format gensym heaps lambda listing lists \
    main make occurs operators option ordsets pairs pio plunit porter_stem pure_input random rbtrees readln \
    readutil solution_sequences sort statistics strings system terms time ugraphs writef yall";

/// A feature with its verb, its libraries, and its predicates. A name that ends in `*` is a prefix.
const UNSUPPORTED: &[(&str, &str, &str)] = &[
    ("tabling is", "tabling tables wfs", "table untable tnot abolish_all_tables abolish_table_subgoals"),
    (
        "constraints are",
        "clpfd clp/clpfd clpz clpr clpq clpb clp/bounds chr dif when simplex",
        "freeze frozen when put_attr get_attr del_attr put_attrs get_attrs call_residue_vars label labeling \
         all_different all_distinct in ins chr_constraint {} #* fd_*",
    ),
    ("rational numbers are", "", "rational"),
    ("dicts are", "dicts", "is_dict get_dict put_dict del_dict get_dict_ex dict_*"),
    (
        "threads are",
        "thread thread_pool threadutil",
        "with_mutex first_solution concurrent concurrent_* thread_* mutex_* message_queue_*",
    ),
];

pub(super) fn is_built_in(library: &str) -> bool {
    BUILT_IN.split(' ').any(|name| name == library)
}

/// The sentence that says why there is no such library, if it belongs to a feature that is left out.
pub fn unsupported_library(library: &str) -> Option<String> {
    let row =
        UNSUPPORTED.iter().find(|(_, names, _)| names.split_whitespace().any(|name| name == library))?;
    Some(format!("{} not supported", row.0))
}

/// The same for the name of a predicate.
pub fn unsupported_predicate(predicate: &str) -> Option<String> {
    let fits =
        |name: &str| name.strip_suffix('*').map_or(name == predicate, |start| predicate.starts_with(start));
    let row = UNSUPPORTED.iter().find(|(.., names)| names.split(' ').any(fits))?;
    Some(format!("{} not supported", row.0))
}
