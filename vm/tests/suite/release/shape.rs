//! Every trait that a type implements, and the type of every method, field and variant.
#![allow(clippy::type_complexity)]

use std::fmt::{Debug, Display};
use std::io::{Empty, Sink};
use std::iter::FusedIterator;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::PathBuf;
use std::time::Duration;

use rrvm::num_bigint::{BigInt, BigUint};
use rrvm::report::{
    Class, Event, Explanation, FileCheck, Finding, Place, Refusal, Rule, SchemeCheck, Trace, Verdict,
};
use rrvm::{
    Answer, Answers, Arguments, Builder, CancelHandle, ConversionError, Diagnostic, Engine, Error, Exception,
    FromTerm, Inputs, Location, Mode, Outputs, PredicateError, Prepared, Severity, Stats, Term, ToTerm, View,
};

/// `implement!([Bounds] Type, ...)`.
macro_rules! implement {
    ([$($bounds:tt)*] $($type:ty),*) => {
        const _: () = {
            const fn check<T: ?Sized + $($bounds)*>() {}
            $(check::<$type>();)*
        };
    };
}

implement!([Debug + Send + Unpin] Engine, Builder, Answers);
implement!([Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe]
    Answer, Arguments, CancelHandle, ConversionError, Diagnostic, Error, Exception, Location, Mode,
    Prepared<0>, Prepared<3>, Severity, Stats, Term, View,
    Class, Event, Explanation, FileCheck, Finding, Place, Refusal, Rule, SchemeCheck, Trace, Verdict);
implement!([Copy] Class, Mode, Severity);
implement!([Default] Builder, Engine, Mode, Stats);
implement!([Eq] Class, ConversionError, Diagnostic, Location, Mode, Place, Severity, Term);
implement!([Ord] Place);
implement!([Display] Answer, Term, Event, Explanation, Finding, Place, Refusal, SchemeCheck, Trace);
implement!([std::error::Error + 'static] ConversionError, Diagnostic, Error, Exception);
implement!([From<ConversionError>] Error);
implement!([FusedIterator<Item = Result<Answer, Error>>] Answers);
implement!([FusedIterator<Item = Term> + DoubleEndedIterator + ExactSizeIterator] Arguments);

implement!([ToTerm + FromTerm]
    i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize, BigInt, BigUint, f32, f64, bool, String,
    Term, Vec<Own>);
implement!([ToTerm] str, &Own, &dyn ToTerm, [Own], [Own; 3]);
implement!([Inputs + Outputs](), (Own,));
implement!(
    [ToTerm + FromTerm + Inputs + Outputs](Own, u8),
    (Own, u8, u8),
    (Own, u8, u8, u8),
    (Own, u8, u8, u8, u8),
    (Own, u8, u8, u8, u8, u8),
    (Own, u8, u8, u8, u8, u8, u8),
    (Own, u8, u8, u8, u8, u8, u8, u8)
);

#[cfg(feature = "serde")]
implement!([serde::Serialize] Answer, Stats, Term);
#[cfg(feature = "serde")]
implement!([serde::de::DeserializeOwned] Term);

/// A host's type, with no trait but these two, and no method but those that they require.
struct Own(std::rc::Rc<Term>);

impl ToTerm for Own {
    fn to_term(&self) -> Term {
        Term::clone(&self.0)
    }
}

impl FromTerm for Own {
    fn from_term(term: &Term) -> Result<Own, ConversionError> {
        Ok(Own(term.clone().into()))
    }
}

const _: fn(PredicateError) -> Box<dyn std::error::Error> = |error| error;
const _: fn(Box<dyn std::error::Error>) -> PredicateError = |error| error;

const _: fn() -> Engine = Engine::new;
const _: fn() -> Builder = Engine::builder;
const _: fn(&mut Engine, &str, &str) -> Result<Vec<Diagnostic>, Error> = Engine::consult_str;
const _: fn(&mut Engine, PathBuf) -> Result<Vec<Diagnostic>, Error> = Engine::consult_file;
const _: for<'e> fn(&'e mut Engine, &str) -> Answers<'e> = Engine::query;
const _: fn(&mut Engine, &str) -> Result<bool, Error> = Engine::run;
const _: fn(&mut Engine, &str, [&str; 2]) -> Result<Prepared<2>, Error> = Engine::prepare::<2>;
const _: for<'e> fn(&'e mut Engine, &Prepared<2>, [&dyn ToTerm; 2]) -> Answers<'e> = Engine::execute::<2>;
const _: fn(&mut Engine, &str, fn((Own,)) -> Result<Option<(Own,)>, PredicateError>) -> Result<(), Error> =
    Engine::define::<(Own,), (Own,)>;
type Rows = Box<dyn Iterator<Item = Result<(u8,), PredicateError>> + Send>;
const _: fn(&mut Engine, &str, fn((Own,)) -> Result<Rows, PredicateError>) -> Result<(), Error> =
    Engine::define_many::<(Own,), (u8,), Rows>;
const _: fn(&Engine) -> CancelHandle = Engine::cancel_handle;
const _: fn(&Engine) -> Stats = Engine::stats;
const _: fn(&mut Engine) -> Result<Vec<Explanation>, Error> = Engine::explain;
const _: fn(&mut Engine) = Engine::start_trace;
const _: fn(&mut Engine) -> Trace = Engine::end_trace;
const _: fn(&mut Engine, PathBuf) -> Result<FileCheck, Error> = Engine::check_file;
const _: fn(&mut Engine) -> Result<Vec<SchemeCheck>, Error> = Engine::check_schemes;

const _: [fn(Builder, Mode) -> Builder; 2] = [Builder::jit, Builder::unfold];
const _: [fn(Builder, bool) -> Builder; 3] = [Builder::iso, Builder::file_access, Builder::line_buffered];
const _: [fn(Builder, usize) -> Builder; 2] = [Builder::memory_limit, Builder::threads];
const _: fn(Builder, Duration) -> Builder = Builder::timeout;
const _: [fn(Builder, Sink) -> Builder; 2] = [Builder::output, Builder::error_output];
const _: fn(Builder, Box<dyn std::io::Write + Send>) -> Builder = Builder::output;
const _: fn(Builder, Box<dyn std::io::Write + Send>) -> Builder = Builder::error_output;
const _: fn(Builder, Empty) -> Builder = Builder::input;
const _: fn(Builder, Box<dyn std::io::BufRead + Send>) -> Builder = Builder::input;
const _: fn(Builder, Box<dyn FnMut(&Diagnostic) + Send>) -> Builder = Builder::on_diagnostic;
const _: fn(Builder, Vec<char>) -> Builder = Builder::arguments;
const _: fn(Builder) -> Engine = Builder::build;

const _: fn(&CancelHandle) = CancelHandle::cancel;
const _: fn(&Location) -> &str = Location::source_line;
const _: fn(&Finding) -> bool = Finding::is_fault;
const _: [fn(Own) -> Exception; 2] = [Exception::new, Exception::error];
const _: fn(&str, &Term) -> ConversionError = ConversionError::expected;
const _: fn(&ConversionError) -> Option<&Term> = ConversionError::found;

const _: for<'a> fn(&'a Answer, &str) -> Option<&'a Term> = Answer::get;
const _: fn(&Answer, &str) -> Result<Own, ConversionError> = Answer::value::<Own>;
const _: fn(&Answer) -> Box<dyn Iterator<Item = (&str, &Term)> + Send + Sync + '_> =
    |answer| Box::new(answer.bindings());
const _: fn(&Answer) -> bool = Answer::is_last;

const _: [fn(&str) -> Term; 3] = [Term::atom, Term::string, Term::variable];
const _: fn(&str, Vec<Own>) -> Term = Term::compound;
const _: fn(Vec<Own>) -> Term = Term::list;
const _: fn(&Term) -> Result<Own, ConversionError> = Term::to::<Own>;
const _: fn(&Term) -> View<'_> = Term::view;
const _: fn(&Term) -> Option<i64> = Term::as_i64;
const _: fn(&Term) -> Option<BigInt> = Term::to_bigint;
const _: fn(&Term) -> Option<f64> = Term::as_f64;
const _: fn(&Term) -> Option<&str> = Term::as_text;
const _: fn(&Term) -> Option<Vec<Term>> = Term::to_list;

// The variants that a host can build. It can also cast those of an enum without fields.
const _: () = assert!(matches!([Mode::Auto as u8, Mode::Eager as u8, Mode::Off as u8], [0, 1, 2]));
const _: () = assert!(matches!([Severity::Warning as u8, Severity::Error as u8], [0, 1]));
const _: () = assert!(matches!([Class::SingleStep as u8, Class::Polynomial as u8], [0, 1]));
const _: () = assert!(matches!([Class::Linear as u8, Class::Product as u8], [2, 3]));
const _: () = assert!(matches!([Class::Append as u8, Class::Insertion as u8], [4, 5]));
const _: fn(Diagnostic) -> Error = Error::Syntax;
const _: fn() -> [Error; 2] = || [Error::Timeout, Error::Cancelled];
const _: fn(i32) -> Error = Error::Halt;
const _: fn(ConversionError) -> Error = Error::Conversion;
const _: [fn(&'static str) -> View<'static>; 3] = [View::Variable, View::Atom, View::String];
const _: fn(i64) -> View<'static> = View::Integer;
const _: fn(&'static BigInt) -> View<'static> = View::BigInteger;
const _: fn(f64) -> View<'static> = View::Float;
const _: fn(&'static str, Arguments<'static>) -> View<'static> = View::Compound;
const _: fn(Refusal) -> Verdict = Verdict::Refused;

/// `fields!(Type, Pattern { field: Type, ... })`. Each is moved out, which a `Drop` would forbid.
macro_rules! fields {
    ($type:ty, $($path:ident)::+ { $($field:ident: $field_type:ty),* }) => {
        #[allow(irrefutable_let_patterns)]
        const _: fn($type) -> Option<($($field_type,)*)> =
            |value| if let $($path)::+ { $($field,)* .. } = value { Some(($($field,)*)) } else { None };
    };
}

fields!(Error, Error::Exception { term: Term, message: String });
fields!(Diagnostic, Diagnostic { severity: Severity, message: String, location: Option<Location> });
fields!(Location, Location { file: String, line: usize, column: usize });
fields!(Stats, Stats { rules_built: u64, rules_applied: u64, steps_covered: BigUint, calls_shared: u64 });
fields!(Stats, Stats { replays: u64, cache_hits: u64, cache_misses: u64, rule_compilations: u64 });
fields!(Stats, Stats { predicate_compilations: u64, collections: u64, peak_memory: usize });
fields!(Stats, Stats { load_time: Duration, analysis_time: Duration, bytecode_time: Duration });
fields!(Stats, Stats { native_time: Duration, unfold_time: Duration, gc_time: Duration, run_time: Duration });

fields!(Place, Place { file: String, line: usize });
fields!(Explanation, Explanation { predicate: String, place: Option<Place>, verdict: Verdict });
fields!(Verdict, Verdict::Derived { rules: Vec<Rule>, refusals: Vec<Refusal> });
fields!(Verdict, Verdict::HandWritten { scheme: String, templates: Vec<String>, clauses: Vec<String> });
fields!(Rule, Rule { class: Class, description: String, line: Option<usize> });
fields!(Rule, Rule { template: String, scheme: String });
fields!(Refusal, Refusal { reason: String, goal: Option<String>, place: Option<Place> });
fields!(Trace, Trace { events: Vec<Event>, dropped: usize });
fields!(Event, Event::Built { predicate: String, levels: usize });
fields!(Event, Event::Applied { predicate: String, level: usize });
fields!(Event, Event::Derived { predicate: String, rule: usize, description: Option<String>, steps: BigUint });
fields!(Event, Event::Power { steps: BigUint });
fields!(Event, Event::Replayed { predicate: String });
fields!(FileCheck, FileCheck { diagnostics: Vec<Diagnostic>, undefined_calls: Vec<Diagnostic> });
fields!(SchemeCheck, SchemeCheck { predicate: String, place: Option<Place> });
fields!(SchemeCheck, SchemeCheck { rule: Option<usize>, finding: Finding });
fields!(Finding, Finding::Passed { level: usize, calls: usize, mode: String, limit: Option<String> });
fields!(Finding, Finding::Untested { reason: String });
fields!(Finding, Finding::Broken { level: usize, rule: String, outcome: String });
fields!(Finding, Finding::Counterexample { level: usize, call: String, rule: String, below: Option<String> });
fields!(Finding, Finding::Counterexample { expected: String, found: String });
