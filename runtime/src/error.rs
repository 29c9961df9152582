//! Everything that can end a goal other than by success or failure.
//!
//! The variants up to `Syntax` become `error(Formal, Context)` terms when they are thrown.

use crate::arith::Number;
use crate::term::{Atoms, Cell, Functor, Heap, atom};

/// The error is boxed so that a `Result<bool>` or `Result<Cell>` travels in registers.
pub type Result<T> = std::result::Result<T, Box<Error>>;

/// Declares an enum whose variants stand for atoms in error terms.
macro_rules! vocabulary {
    ($(#[$doc:meta])* $name:ident { $($variant:ident = $text:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name { $($variant,)* }

        impl $name {
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $text,)* }
            }
        }
    };
}

vocabulary! {
    /// What a `type_error` expected.
    Type {
        AcyclicTerm = "acyclic_term",
        Atom = "atom",
        Atomic = "atomic",
        Bool = "bool",
        Byte = "byte",
        Callable = "callable",
        CharType = "char_type",
        Character = "character",
        CharacterCode = "character_code",
        Compound = "compound",
        Evaluable = "evaluable",
        Float = "float",
        InByte = "in_byte",
        InCharacter = "in_character",
        Integer = "integer",
        IntegerExpression = "integer_expression",
        List = "list",
        Module = "module",
        NotLessThanOne = "not_less_than_one",
        NotLessThanZero = "not_less_than_zero",
        Number = "number",
        Option = "option",
        Output = "output",
        Pair = "pair",
        PredicateIndicator = "predicate_indicator",
        RuleList = "rule_list",
        String = "string",
        Text = "text",
        UnfoldingRule = "unfolding_rule",
        VariableAssignment = "variable_assignment",
    }
}

vocabulary! {
    /// What a `domain_error` expected.
    Domain {
        BackQuotes = "back_quotes",
        Buffer = "buffer",
        CloseOption = "close_option",
        DoubleQuotes = "double_quotes",
        Encoding = "encoding",
        EofAction = "eof_action",
        FlagValue = "flag_value",
        IoMode = "io_mode",
        NonEmptyAtom = "non_empty_atom",
        Matrix = "matrix",
        NonEmptyList = "non_empty_list",
        NotLessThanOne = "not_less_than_one",
        NotLessThanZero = "not_less_than_zero",
        OperatorPriority = "operator_priority",
        OperatorSpecifier = "operator_specifier",
        Order = "order",
        PrologFlag = "prolog_flag",
        Radix = "radix",
        ReadOption = "read_option",
        SourceSink = "source_sink",
        Spacing = "spacing",
        StatisticsKey = "statistics_key",
        Stream = "stream",
        StreamAttribute = "stream_attribute",
        StreamOption = "stream_option",
        StreamOrAlias = "stream_or_alias",
        StreamPosition = "stream_position",
        StreamProperty = "stream_property",
        SyntaxErrors = "syntax_errors",
        Type = "type",
        Unknown = "unknown",
        VariableName = "variable_name",
        WriteOption = "write_option",
    }
}

vocabulary! {
    /// The kind of thing that does not exist, or on which an action is not permitted.
    Object {
        BinaryStream = "binary_stream",
        Directory = "directory",
        File = "file",
        Flag = "flag",
        FormatCharacter = "format_character",
        Operator = "operator",
        PastEndOfStream = "past_end_of_stream",
        PrivateProcedure = "private_procedure",
        Procedure = "procedure",
        SourceSink = "source_sink",
        StaticProcedure = "static_procedure",
        Stream = "stream",
        TextStream = "text_stream",
        Variable = "variable",
    }
}

vocabulary! {
    /// What a `permission_error` refused.
    Action {
        Access = "access",
        Create = "create",
        Delete = "delete",
        Input = "input",
        Modify = "modify",
        Open = "open",
        Output = "output",
        Rename = "rename",
        Reposition = "reposition",
        Unfold = "unfold",
    }
}

vocabulary! {
    /// The limit behind a `representation_error`.
    Limit {
        AcyclicTerm = "acyclic_term",
        Character = "character",
        CharacterCode = "character_code",
        InCharacterCode = "in_character_code",
        MaxArity = "max_arity",
        MaxProcedureArity = "max_procedure_arity",
        TaggedInteger = "tagged_integer",
    }
}

vocabulary! {
    /// The cause of an `evaluation_error`.
    Evaluation {
        FloatOverflow = "float_overflow",
        Undefined = "undefined",
        ZeroDivisor = "zero_divisor",
    }
}

vocabulary! {
    /// What a `resource_error` ran out of.
    Resource {
        LoadDepth = "load_depth",
        Memory = "memory",
    }
}

/// Why the host stopped a query. A program cannot catch these.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Halt(i32),
    Timeout,
    Cancelled,
}

/// Cells in an error stay valid because it is thrown before the next collection or backtrack.
#[derive(Debug)]
pub enum Error {
    Instantiation,
    Uninstantiation(Cell),
    Type(Type, Cell),
    /// A type error whose culprit is a temporary of an expression.
    NumberType(Type, Number),
    /// The same for a domain error.
    NumberDomain(Domain, Number),
    NotEvaluable(Functor),
    Domain(Domain, Cell),
    Existence(Object, Cell),
    Permission(Action, Object, Cell),
    Representation(Limit),
    Evaluation(Evaluation),
    Resource(Resource),
    /// A failure of the operating system, in its own words.
    System(String),
    /// The name of the fault, such as `illegal_number`.
    Syntax(&'static str),
    /// The argument of `throw/1`.
    Ball(Cell),
    Stop(Stop),
}

impl<T> From<Error> for Result<T> {
    #[cold]
    fn from(error: Error) -> Self {
        Err(Box::new(error))
    }
}

impl Error {
    pub const OUT_OF_MEMORY: Error = Error::Resource(Resource::Memory);

    /// The term that a catcher sees, or the reason why there is none.
    pub fn into_ball(
        self,
        context: Cell,
        heap: &mut Heap,
        atoms: &mut Atoms,
    ) -> std::result::Result<Cell, Stop> {
        let (name, words, culprit): (_, &[&str], _) = match self {
            Error::Ball(ball) => return Ok(ball),
            Error::Stop(stop) => return Err(stop),
            Error::Instantiation => ("instantiation_error", &[], None),
            Error::Uninstantiation(term) => ("uninstantiation_error", &[], Some(term)),
            Error::Type(kind, term) => ("type_error", &[kind.name()], Some(term)),
            Error::NumberType(kind, number) => ("type_error", &[kind.name()], Some(heap.number(number))),
            Error::NumberDomain(kind, number) => ("domain_error", &[kind.name()], Some(heap.number(number))),
            Error::NotEvaluable(functor) => ("type_error", &["evaluable"], Some(heap.indicator(functor))),
            Error::Domain(kind, term) => ("domain_error", &[kind.name()], Some(term)),
            Error::Existence(kind, term) => ("existence_error", &[kind.name()], Some(term)),
            Error::Permission(action, kind, term) => {
                ("permission_error", &[action.name(), kind.name()], Some(term))
            }
            Error::Representation(limit) => ("representation_error", &[limit.name()], None),
            Error::Evaluation(cause) => ("evaluation_error", &[cause.name()], None),
            Error::Resource(resource) => ("resource_error", &[resource.name()], None),
            Error::System(message) => ("system_error", &[], Some(atoms.intern(&message).cell())),
            Error::Syntax(fault) => ("syntax_error", &[fault], None),
        };
        let args: Vec<Cell> = words.iter().map(|word| atoms.intern(word).cell()).chain(culprit).collect();
        let formal = heap.compound(atoms.intern(name), &args);
        Ok(heap.compound(atom::ERROR, &[formal, context]))
    }
}
