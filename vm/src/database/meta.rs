//! The calling context: a call hands its module to a meta-predicate by qualifying arguments with it.
//!
//! The system's predicates take an unqualified goal to be `user`'s. So calls to them from `user` need no
//! qualifiers, and a program without modules pays nothing.

use rrvm_compiler::bytecode::PredicateId;
use rrvm_compiler::ir::{MetaArgument, MetaSpec};
use rrvm_runtime::{Atom, Atoms, Cell, Functor, Heap, atom};

use super::Database;

/// The system's meta-predicates. Each arity has a word with a character for each argument, as in a
/// `meta_predicate` declaration, but with `/` for `//`.
const SYSTEM: &[(&str, &str)] = &[
    // Control
    ("call", "0 1? 2?? 3??? 4???? 5????? 6?????? 7??????? 8???????? 9????????? :??????????"),
    ("\\+ not once ignore time assertion", "0"),
    ("apply", ":?"),
    ("catch catch_with_backtrace", "0?0"),
    ("forall call_cleanup foreach", "00"),
    ("setup_call_cleanup", "000"),
    ("call_cleanup", "0?0"),
    ("setup_call_catcher_cleanup", "00?0"),
    ("call_with_time_limit with_output_to limit offset order_by ^", "?0"),
    (">>", "?0 ?:? ?:?? ?:??? ?:???? ?:????? ?:?????? ?:???????"),
    ("/", "?0 ?1? ?2?? ?3??? ?4???? ?5????? ?6?????? ?7???????"),
    ("\\", ":? :?? :??? :????"),
    // Answers
    ("findall", "?0? ?0??"),
    ("aggregate_all", "?0? ??0?"),
    ("bagof setof aggregate", "?^?"),
    ("aggregate group_by", "??^?"),
    ("findnsols", "??0? ??0??"),
    ("call_nth", "0?"),
    ("distinct", "0 ?0"),
    // Lists and trees
    ("maplist", "1? 2?? 3??? 4???? 5????? 6??????"),
    ("foldl scanl", "3??? 4???? 5????? 6??????"),
    ("checklist", "1?"),
    ("include exclude sublist", "1??"),
    ("partition", "1??? 2????"),
    ("convlist max_member min_member map_list_to_pairs mapargs mapsubterms", "2??"),
    ("predsort", "3??"),
    ("map_assoc", "1? 2??"),
    ("rb_map", "?1 ?2?"),
    ("rb_apply", "??2?"),
    ("rb_fold", "3???"),
    // Grammars
    ("phrase phrase_from_file", "/? /??"),
    ("phrase_from_stream", "/?"),
    ("call_dcg", "/??"),
    ("sequence", "3??? 3/??? /3//???"),
    ("optional", "//??"),
    ("foreach", "0/?? 0//??"),
    // Output. The module comes with the options, or else with an argument that cannot be a pair.
    ("write_term", "?: ??:"),
    ("term_string", "??:"),
    ("format", ":? ?:?"),
    ("sformat ansi_format debug", "?:?"),
    ("print_message", ":?"),
    ("print_message_lines", ":??"),
    // The database
    ("assert asserta assertz retract retractall abolish listing current_predicate", ":"),
    ("clause abolish predicate_property", ":?"),
    ("current_predicate", "?:"),
    ("dynamic discontiguous multifile meta_predicate export", ":"),
    // Loading
    ("consult reconsult ensure_loaded use_module autoload reexport", ":"),
    ("use_module autoload reexport load_files", ":?"),
    (".", "::"),
    ("initialization", "0 0?"),
    ("strip_module", ":??"),
    // Unfolding. The module of the goal is that of the rules too.
    ("unfold no_unfold", ": :?"),
    ("unf mip umr", ":? :??"),
];

impl Database {
    pub(super) fn declare_meta_predicates(&mut self, atoms: &Atoms) {
        for (names, words) in SYSTEM {
            for name in names.split(' ').filter_map(|name| atoms.find(name)) {
                for word in words.split(' ') {
                    let Some(id) = self.lookup(atom::SYSTEM, Functor::new(name, word.len())) else {
                        continue;
                    };
                    let spec = MetaSpec::new(word.bytes().filter_map(MetaArgument::from_symbol));
                    self[id].meta = spec.unwrap_or_default();
                }
            }
        }
    }

    /// The meta-predicate that a call in `module` means, even if it is only declared so far.
    pub fn meta_predicate(&mut self, module: Atom, functor: Functor) -> Option<PredicateId> {
        let is_meta = |db: &Database, id: PredicateId| db[id].meta != MetaSpec::PLAIN;
        let own = self.by_name.get(&(module, functor)).copied().filter(|&id| is_meta(self, id));
        own.or_else(|| self.lookup(module, functor)).filter(|&id| is_meta(self, id))
    }

    /// The arguments that a call from `module` must qualify.
    #[inline]
    pub fn to_qualify(&self, module: Atom, callee: PredicateId) -> MetaSpec {
        let goes_without_saying =
            matches!(module, atom::USER | atom::SYSTEM) && self[callee].module == atom::SYSTEM;
        if goes_without_saying { MetaSpec::PLAIN } else { self[callee].meta }
    }
}

/// `term` with exactly one qualifier, so that a recursive meta-predicate does not pile them up.
pub fn qualify(heap: &mut Heap, term: Cell, module: Atom) -> Cell {
    let (term, module) = strip_module(heap, term, module);
    match heap.unpack::<2>(term, atom::COLON) {
        Some(_) => term,
        None => heap.compound(atom::COLON, &[module.cell(), term]),
    }
}

/// Takes the qualifiers off `Module:Term`, and dereferences the term.
pub fn strip_module(heap: &Heap, mut term: Cell, mut module: Atom) -> (Cell, Atom) {
    // A cyclic qualification is left as it is, and names no predicate.
    for _ in 0..heap.top {
        match heap.unpack(term, atom::COLON) {
            Some([qualifier, inner]) if let Some(name) = qualifier.as_atom() => {
                (term, module) = (inner, name)
            }
            _ => break,
        }
    }
    (heap.deref(term), module)
}
