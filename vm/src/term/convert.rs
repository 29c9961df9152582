//! Conversions between Rust values and terms.

use std::fmt;

use num_bigint::{BigInt, BigUint};
use num_traits::ToPrimitive;

use super::{Term, View};

/// A value that can go into an engine. [`FromTerm`] lists the conversions.
pub trait ToTerm {
    /// The term that stands for this value.
    fn to_term(&self) -> Term;
}

/// A value that can come out of an engine.
///
/// | Rust | Becomes | Is also read from |
/// |---|---|---|
/// | Integers of any width, `BigInt`, `BigUint` | An integer | |
/// | `f64`, `f32` | A float | An integer, rounded |
/// | `bool` | `true` or `false` | |
/// | `str`, `String` | A string | An atom |
/// | `Vec`, slices, arrays | A list | |
/// | Tuples of 2 to 8 | `(A, B, ...)` | |
/// | [`Term`] | Itself | |
///
/// ```
/// use rrvm::{ConversionError, FromTerm, Term, ToTerm, View};
///
/// #[derive(Debug, PartialEq)]
/// struct Metres(u32);
///
/// impl ToTerm for Metres {
///     fn to_term(&self) -> Term {
///         Term::compound("m", [self.0])
///     }
/// }
///
/// impl FromTerm for Metres {
///     fn from_term(term: &Term) -> Result<Metres, ConversionError> {
///         match term.view() {
///             View::Compound("m", mut parts) if parts.len() == 1 => parts.next().unwrap().to().map(Metres),
///             _ => Err(ConversionError::expected("length", term)),
///         }
///     }
/// }
///
/// assert_eq!([Metres(3)].to_term().to::<Vec<Metres>>()?, [Metres(3)]);
/// assert_eq!(7.to_term().to::<Metres>().unwrap_err().to_string(), "expected length, found 7");
/// # Ok::<(), ConversionError>(())
/// ```
pub trait FromTerm: Sized {
    /// The value that `term` stands for.
    ///
    /// # Errors
    /// If the term is of another kind, or out of range.
    fn from_term(term: &Term) -> Result<Self, ConversionError>;
}

/// Why a term is no value of a Rust type.
///
/// Out of a predicate written in Rust, it is an instantiation error if the term is unbound, a
/// representation error if it is out of range, and otherwise a type error.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ConversionError(Mismatch);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Mismatch {
    Kind(Box<str>, Term),
    Range(&'static str, Term),
    NoVariable(Box<str>),
}

impl ConversionError {
    /// `found` is not of the type that Prolog would call `kind`, such as `integer`.
    pub fn expected(kind: &str, found: &Term) -> ConversionError {
        ConversionError(Mismatch::Kind(kind.into(), found.clone()))
    }

    /// The term, or the part of it, that did not convert. There is none if an answer lacks the variable.
    pub fn found(&self) -> Option<&Term> {
        match &self.0 {
            Mismatch::Kind(_, found) | Mismatch::Range(_, found) => Some(found),
            Mismatch::NoVariable(_) => None,
        }
    }

    pub(crate) fn no_variable(name: &str) -> ConversionError {
        ConversionError(Mismatch::NoVariable(name.into()))
    }

    /// The first argument of `error/2`.
    pub(crate) fn formal(&self) -> Term {
        match &self.0 {
            Mismatch::Kind(_, found) if matches!(found.view(), View::Variable(_)) => {
                Term::atom("instantiation_error")
            }
            Mismatch::Kind(kind, found) => Term::compound("type_error", [&Term::atom(kind), found]),
            Mismatch::Range(kind, _) => Term::compound("representation_error", [Term::atom(kind)]),
            Mismatch::NoVariable(name) => {
                Term::compound("existence_error", [Term::atom("variable"), Term::string(name)])
            }
        }
    }
}

impl fmt::Display for ConversionError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Mismatch::Kind(kind, found) if matches!(found.view(), View::Variable(_)) => {
                write!(f, "expected {kind}, found an unbound variable")
            }
            Mismatch::Kind(kind, found) => write!(f, "expected {kind}, found {}", found.to_short_text()),
            Mismatch::Range(kind, found) => write!(f, "{} is out of range for {kind}", found.to_short_text()),
            Mismatch::NoVariable(name) => write!(f, "the answer has no variable {name}"),
        }
    }
}

impl std::error::Error for ConversionError {}

impl Term {
    /// This term as a Rust value.
    ///
    /// # Errors
    /// Those of [`FromTerm::from_term`].
    pub fn to<T: FromTerm>(&self) -> Result<T, ConversionError> {
        T::from_term(self)
    }

    /// The arguments, if it is `name(A, B)`.
    fn pair(&self, name: &str) -> Option<(Term, Term)> {
        match self.view() {
            View::Compound(own, mut pair) if own == name && pair.len() == 2 => pair.next().zip(pair.next()),
            _ => None,
        }
    }

    /// The items of a chain of list cells, and what ends it.
    pub(super) fn unchain(&self) -> (Vec<Term>, Term) {
        let (mut items, mut rest) = (Vec::new(), self.clone());
        while let Some((item, tail)) = rest.pair(".") {
            items.push(item);
            rest = tail;
        }
        (items, rest)
    }
}

impl ToTerm for Term {
    fn to_term(&self) -> Term {
        self.clone()
    }
}

impl FromTerm for Term {
    fn from_term(term: &Term) -> Result<Term, ConversionError> {
        Ok(term.clone())
    }
}

impl<T: ToTerm + ?Sized> ToTerm for &T {
    fn to_term(&self) -> Term {
        (**self).to_term()
    }
}

macro_rules! integers {
    ($($integer:ident)*) => {$(
        impl ToTerm for $integer {
            fn to_term(&self) -> Term {
                self.to_i64().map_or_else(|| Term::integer(self.to_owned().into()), Term::small)
            }
        }

        impl FromTerm for $integer {
            fn from_term(term: &Term) -> Result<$integer, ConversionError> {
                let value = match term.view() {
                    View::Integer(value) => value.try_into().ok(),
                    View::BigInteger(value) => value.clone().try_into().ok(),
                    _ => return Err(ConversionError::expected("integer", term)),
                };
                value.ok_or_else(|| ConversionError(Mismatch::Range(stringify!($integer), term.clone())))
            }
        }
    )*};
}

integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize BigInt BigUint);

macro_rules! floats {
    ($($float:ident)*) => {$(
        impl ToTerm for $float {
            fn to_term(&self) -> Term {
                Term::float((*self).into())
            }
        }

        impl FromTerm for $float {
            fn from_term(term: &Term) -> Result<$float, ConversionError> {
                let value = match term.view() {
                    View::Float(value) if !value.is_finite() => return Ok(value as $float),
                    View::Float(value) => Some(value as $float),
                    View::Integer(value) => Some(value as $float),
                    View::BigInteger(value) => value.to_f64().map(|value| value as $float),
                    _ => return Err(ConversionError::expected("number", term)),
                };
                let value = value.filter(|value| value.is_finite());
                value.ok_or_else(|| ConversionError(Mismatch::Range(stringify!($float), term.clone())))
            }
        }
    )*};
}

floats!(f32 f64);

impl ToTerm for bool {
    fn to_term(&self) -> Term {
        Term::atom(if *self { "true" } else { "false" })
    }
}

impl FromTerm for bool {
    fn from_term(term: &Term) -> Result<bool, ConversionError> {
        match term.view() {
            View::Atom("true") => Ok(true),
            View::Atom("false") => Ok(false),
            _ => Err(ConversionError::expected("bool", term)),
        }
    }
}

impl ToTerm for str {
    fn to_term(&self) -> Term {
        Term::string(self)
    }
}

impl ToTerm for String {
    fn to_term(&self) -> Term {
        Term::string(self)
    }
}

impl FromTerm for String {
    fn from_term(term: &Term) -> Result<String, ConversionError> {
        term.as_text().map(String::from).ok_or_else(|| ConversionError::expected("text", term))
    }
}

impl<T: ToTerm> ToTerm for [T] {
    fn to_term(&self) -> Term {
        Term::list(self)
    }
}

impl<T: ToTerm, const N: usize> ToTerm for [T; N] {
    fn to_term(&self) -> Term {
        Term::list(self)
    }
}

impl<T: ToTerm> ToTerm for Vec<T> {
    fn to_term(&self) -> Term {
        Term::list(self)
    }
}

impl<T: FromTerm> FromTerm for Vec<T> {
    fn from_term(term: &Term) -> Result<Vec<T>, ConversionError> {
        let (items, end) = term.unchain();
        match end.view() {
            View::Atom("[]") => items.iter().map(T::from_term).collect(),
            View::Variable(_) => Err(ConversionError::expected("list", &end)),
            _ => Err(ConversionError::expected("list", term)),
        }
    }
}

/// Takes the first item off `rest`, which is a part of `whole`.
fn take_item(rest: &mut Term, whole: &Term) -> Result<Term, ConversionError> {
    let culprit = if let View::Variable(_) = rest.view() { &*rest } else { whole };
    let (item, tail) = rest.pair(",").ok_or_else(|| ConversionError::expected("tuple", culprit))?;
    *rest = tail;
    Ok(item)
}

macro_rules! tuples {
    ($(($($item:ident $at:tt),*; $last:ident $end:tt))*) => {$(
        impl<$($item: ToTerm,)* $last: ToTerm> ToTerm for ($($item,)* $last) {
            fn to_term(&self) -> Term {
                Term::chain(",", [$(self.$at.to_term()),*], self.$end.to_term())
            }
        }

        impl<$($item: FromTerm,)* $last: FromTerm> FromTerm for ($($item,)* $last) {
            fn from_term(term: &Term) -> Result<Self, ConversionError> {
                let mut rest = term.clone();
                Ok(($(take_item(&mut rest, term)?.to::<$item>()?,)* rest.to()?))
            }
        }
    )*};
}

tuples! {
    (A 0; B 1)
    (A 0, B 1; C 2)
    (A 0, B 1, C 2; D 3)
    (A 0, B 1, C 2, D 3; E 4)
    (A 0, B 1, C 2, D 3, E 4; F 5)
    (A 0, B 1, C 2, D 3, E 4, F 5; G 6)
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6; H 7)
}
