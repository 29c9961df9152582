//! What can be wrong with a text, and where.

use std::fmt;

macro_rules! faults {
    ($($variant:ident = $name:literal: $sentence:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Fault { $($variant,)* }

        impl Fault {
            /// The argument of `syntax_error/1`: SWI-Prolog's, where it has one.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }
        }

        impl fmt::Display for Fault {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(match self { $(Self::$variant => $sentence,)* })
            }
        }
    };
}

faults! {
    OperatorExpected = "operator_expected": "an operator, a comma or a full stop is missing before this",
    OperatorClash = "operator_clash": "the priorities of the operators clash; add parentheses",
    OperatorAsOperand = "operator_clash": "an operator that is used as an operand needs parentheses",
    TermExpected = "cannot_start_term": "a term is missing before this",
    EndOfClause = "end_of_clause": "the clause ends where a term is expected",
    EndOfFile = "end_of_file": "the text ends before the full stop of the clause",
    UnclosedBracket = "unclosed_bracket": "this bracket is not closed before the clause ends",
    UnmatchedBracket = "cannot_start_term": "this closing bracket matches no opening one",
    SpaceBeforeArguments = "operator_expected": "no space may stand between a name and its arguments",
    VariableAsFunctor = "operator_expected": "a variable cannot take arguments; use call/N or =../2",
    ListRest = "list_rest": "only one term may follow the | of a list",
    UnclosedQuote = "end_of_file_in_quoted": "this quote is not closed",
    UnclosedComment = "end_of_file_in_block_comment": "this comment is not closed",
    UndefinedEscape = "undefined_char_escape": "this is not an escape sequence; write \\\\ for a backslash",
    IllegalCharacterCode = "illegal_character_code": "this escape sequence is not a Unicode character",
    ControlCharacter = "illegal_character": "a control character in quotes must be an escape sequence",
    IllegalCharacter = "illegal_character": "this character may appear only in quotes and comments",
    TypographicQuote = "typographic_quote": "this is a typographic quote; use a plain ' or \" instead",
    IllegalNumber = "illegal_number": "this is not a number",
    FloatOverflow = "float_overflow": "this number is too large for a float",
    Dict = "dicts_not_supported": "dicts are not supported; if this dot ends a clause, put a space after it",
    DictLiteral = "dicts_not_supported": "dicts are not supported",
    NoArguments = "empty_arguments_not_supported": "empty argument lists are not supported; leave out the ()",
    Rational = "rationals_not_supported": "rational numbers are not supported",
    Interrupted = "interrupted": "reading was interrupted",
    OutOfMemory = "out_of_memory": "the term does not fit in memory",
}

impl Fault {
    pub(super) fn at(self, offset: usize) -> SyntaxError {
        SyntaxError { fault: self, offset }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub fault: Fault,
    /// In bytes from the start of the text.
    pub offset: usize,
}

impl fmt::Display for SyntaxError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.fault.fmt(f)
    }
}

impl std::error::Error for SyntaxError {}

/// Where a byte offset lies. Both count from 1, and columns count characters.
pub fn line_and_column(text: &str, offset: usize) -> (usize, usize) {
    let before = &text[..text.floor_char_boundary(offset)];
    let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
    (before.bytes().filter(|&byte| byte == b'\n').count() + 1, before[line_start..].chars().count() + 1)
}
