//! `char_type/2` and `code_type/2`: the classes of characters.

use rrvm_runtime::error::Type;
use rrvm_runtime::{Cell, Error, Functor, Result, atom};

use self::CharType::{Related, Set, Weighted};
use super::atoms::{lower_case, upper_case};
use super::text::{char_atom, code, expect_any_char};
use crate::machine::{Machine, Next, Registry};

pub fn declare(registry: &mut Registry) {
    registry.relation("char_type", 2, |m| classify(m, Cell::TRUE));
    registry.relation("code_type", 2, |m| classify(m, atom::FALSE.cell()));
}

type Mapping = fn(char) -> Option<char>;

#[derive(Clone, Copy)]
enum CharType {
    Set(fn(char) -> bool),
    /// The digits of this radix, with their values.
    Weighted(u32),
    /// From the character to the argument, and back.
    Related(Mapping, Mapping),
}

/// In the order of enumeration.
const CLASSES: &[(&str, CharType)] = &[
    ("alnum", Set(char::is_alphanumeric)),
    ("alpha", Set(char::is_alphabetic)),
    ("csym", Set(is_identifier)),
    ("csymf", Set(|c| c.is_alphabetic() || c == '_')),
    ("prolog_var_start", Set(|c| c.is_uppercase() || c == '_')),
    ("prolog_atom_start", Set(|c| c.is_alphabetic() && !c.is_uppercase())),
    ("prolog_identifier_continue", Set(is_identifier)),
    ("prolog_symbol", Set(|c| is_punctuation(c) && !"!\"%'(),;[]_`{|}".contains(c))),
    ("decimal", Set(|c| c.is_ascii_digit())),
    ("decimal", Weighted(10)),
    ("ascii", Set(|c| c.is_ascii())),
    ("white", Set(|c| c == ' ' || c == '\t')),
    ("cntrl", Set(char::is_control)),
    ("digit", Set(|c| c.is_ascii_digit())),
    ("print", Set(|c| !c.is_control())),
    ("space", Set(char::is_whitespace)),
    ("graph", Set(is_graphic)),
    ("upper", Set(char::is_uppercase)),
    ("lower", Set(char::is_lowercase)),
    ("punct", Set(is_punctuation)),
    ("end_of_file", Set(|_| false)),
    ("end_of_line", Set(|c| c == '\n' || c == '\r')),
    ("newline", Set(|c| c == '\n')),
    ("period", Set(|c| ".?!".contains(c))),
    ("quote", Set(|c| "'\"`".contains(c))),
    ("lower", Related(raised, lowered)),
    ("upper", Related(lowered, raised)),
    ("to_lower", Related(|c| Some(upper_case(c)), |c| Some(lower_case(c)))),
    ("to_upper", Related(|c| Some(lower_case(c)), |c| Some(upper_case(c)))),
    ("paren", Related(|c| partner(c, "([{", ")]}"), |c| partner(c, ")]}", "([{"))),
    ("digit", Weighted(10)),
    ("xdigit", Weighted(16)),
];

fn is_identifier(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn is_graphic(c: char) -> bool {
    !c.is_control() && !c.is_whitespace()
}

fn is_punctuation(c: char) -> bool {
    is_graphic(c) && !c.is_alphanumeric()
}

fn raised(c: char) -> Option<char> {
    c.is_lowercase().then(|| upper_case(c))
}

fn lowered(c: char) -> Option<char> {
    c.is_uppercase().then(|| lower_case(c))
}

fn partner(c: char, own: &str, partners: &str) -> Option<char> {
    partners.chars().nth(own.find(c)?)
}

impl CharType {
    fn arity(self) -> usize {
        usize::from(!matches!(self, Set(_)))
    }

    fn contains(self, c: char) -> bool {
        match self {
            Set(test) => test(c),
            Weighted(radix) => c.is_digit(radix),
            Related(forth, _) => forth(c).is_some(),
        }
    }
}

fn class_of(m: &Machine, kind: Cell) -> Result<usize> {
    let is_it = |functor: Functor| {
        // The first byte rules out most without a call.
        let key = |name, arity| (str::bytes(name).next(), arity, name);
        let wanted = key(m.atoms.name(functor.name()), functor.arity());
        CLASSES.iter().position(|&(name, class)| key(name, class.arity()) == wanted)
    };
    Ok(m.heap.functor(kind).and_then(is_it).ok_or(Error::Type(Type::CharType, kind))?)
}

/// `as_atoms` is `true` if the characters in answers are atoms rather than codes.
fn character(m: &mut Machine, c: char, as_atoms: Cell) -> Cell {
    if as_atoms == Cell::TRUE { char_atom(m, c).cell() } else { code(c) }
}

/// Unifies `kind` with what a class says of `c`, which it contains.
fn unify_kind(m: &mut Machine, kind: Cell, (name, class): (&str, CharType), c: char, as_atoms: Cell) -> bool {
    let argument = match class {
        Set(_) => None,
        Weighted(radix) => c.to_digit(radix).map(|weight| Cell::count(weight as usize)),
        Related(forth, _) => forth(c).map(|other| character(m, other, as_atoms)),
    };
    let own = m.term(name, argument.as_slice());
    m.heap.unify(kind, own)
}

fn classify(m: &mut Machine, as_atoms: Cell) -> Result<Next> {
    let [subject, kind] = m.args();
    let index = if kind.is_var() { None } else { Some(class_of(m, kind)?) };
    let end_of_file = atom::END_OF_FILE.cell();
    if subject == end_of_file || subject == Cell::small(-1) {
        return Ok(m.heap.unify(kind, end_of_file).into());
    }
    if kind == end_of_file && subject.is_var() {
        return Ok(m.heap.unify(subject, if as_atoms == Cell::TRUE { kind } else { Cell::small(-1) }).into());
    }
    let known = if subject.is_var() { None } else { Some(expect_any_char(m, subject)?) };
    let argument = m.heap.args(kind).first().map(|&argument| m.heap.deref(argument));
    let only =
        match (index.map(|index| CLASSES[index]), known, argument.filter(|argument| !argument.is_var())) {
            (Some((_, Related(forth, back))), _, Some(other)) => {
                let other = expect_any_char(m, other)?;
                known.filter(|&c| forth(c) == Some(other)).or(back(other))
            }
            (Some((_, Weighted(radix))), None, Some(weight)) => {
                u32::try_from(m.expect_int(weight)?).ok().and_then(|weight| char::from_digit(weight, radix))
            }
            (Some(entry @ (_, class)), Some(c), _) => {
                return Ok((class.contains(c)
                    && (class.arity() == 0 || unify_kind(m, kind, entry, c, as_atoms)))
                .into());
            }
            (None, None, _) => return Error::Instantiation.into(),
            _ => {
                m.x[2..4].copy_from_slice(&[as_atoms, Cell::count(0)]);
                return if known.is_some() { each_class(m) } else { each_character(m) };
            }
        };
    let Some(only) = only else { return Ok(Next::Fail) };
    let found = character(m, only, as_atoms);
    Ok(known.map_or_else(|| m.heap.unify(subject, found), |c| c == only).into())
}

fn each_class(m: &mut Machine) -> Result<Next> {
    let [subject, kind, as_atoms, from] = m.args();
    let c = expect_any_char(m, subject)?;
    let mut fitting = (from.index()..CLASSES.len()).filter(|&index| CLASSES[index].1.contains(c));
    let Some(index) = fitting.next() else { return Ok(Next::Fail) };
    if let Some(next) = fitting.next() {
        m.otherwise(each_class, [subject, kind, as_atoms, Cell::count(next)])?;
    }
    Ok(unify_kind(m, kind, CLASSES[index], c, as_atoms).into())
}

fn each_character(m: &mut Machine) -> Result<Next> {
    let [subject, kind, as_atoms, from] = m.args();
    let entry @ (_, class) = CLASSES[class_of(m, kind)?];
    let mut candidates = (from.index() as u32..=char::MAX.into()).filter_map(char::from_u32);
    let Some(c) = candidates.find(|&c| class.contains(c)) else { return Ok(Next::Fail) };
    m.otherwise(each_character, [subject, kind, as_atoms, Cell::count(c as usize + 1)])?;
    let found = character(m, c, as_atoms);
    Ok((m.heap.unify(subject, found) && unify_kind(m, kind, entry, c, as_atoms)).into())
}
