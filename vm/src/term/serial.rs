//! `serde` for terms, in the format of `--json`, which `docs/command-line.md` defines.
//!
//! `serde` recurses, so nesting is limited. A list is one level, however long it is.

use std::fmt;

use num_bigint::BigInt;
use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::ser::{self, SerializeMap};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Term, View};

const MAX_DEPTH: usize = 128;
const TOO_DEEP: &str = "the term is nested more than 128 levels deep";

/// The format is that of `rrvm --json`. Nesting beyond 128 levels is an error; a list is one level.
impl Serialize for Term {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Nested { term: self.clone(), depth: 0 }.serialize(serializer)
    }
}

struct Nested {
    term: Term,
    depth: usize,
}

impl Serialize for Nested {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.depth > MAX_DEPTH {
            return Err(ser::Error::custom(TOO_DEEP));
        }
        let nested = |term| Nested { term, depth: self.depth + 1 };
        let (items, end) = self.term.unchain();
        let is_proper = matches!(end.view(), View::Atom("[]"));
        let is_list = is_proper || !items.is_empty();
        let has_two = if is_list { !is_proper } else { matches!(end.view(), View::Compound(..)) };
        let mut map = serializer.serialize_map(Some(1 + usize::from(has_two)))?;
        match end.view() {
            _ if is_list => {
                map.serialize_entry("list", &items.into_iter().map(nested).collect::<Vec<_>>())?;
                if !is_proper {
                    map.serialize_entry("tail", &nested(end.clone()))?;
                }
            }
            View::Variable(name) => map.serialize_entry("variable", name)?,
            View::Integer(value) => map.serialize_entry("integer", &value.to_string())?,
            View::BigInteger(_) => map.serialize_entry("integer", &end.to_string())?,
            View::Float(value) if value.is_finite() => map.serialize_entry("float", &value)?,
            View::Float(value) => map.serialize_entry("float", &value.to_string().to_lowercase())?,
            View::Atom(name) => map.serialize_entry("atom", name)?,
            View::String(text) => map.serialize_entry("string", text)?,
            View::Compound(name, arguments) => {
                map.serialize_entry("compound", name)?;
                map.serialize_entry("args", &arguments.map(nested).collect::<Vec<_>>())?;
            }
        }
        map.end()
    }
}

/// Reads what `Serialize` writes, from a format that describes itself, to the same depth.
impl<'de> Deserialize<'de> for Term {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Term, D::Error> {
        One { depth: 0 }.deserialize(deserializer)
    }
}

#[derive(Clone, Copy)]
struct One {
    depth: usize,
}

impl<'de> DeserializeSeed<'de> for One {
    type Value = Term;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Term, D::Error> {
        if self.depth > MAX_DEPTH {
            return Err(de::Error::custom(TOO_DEEP));
        }
        deserializer.deserialize_map(self)
    }
}

impl<'de> Visitor<'de> for One {
    type Value = Term;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a Prolog term")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Term, A::Error> {
        let inner = One { depth: self.depth + 1 };
        let (mut leaves, mut name, mut args, mut items, mut tail) = (Vec::new(), None, None, None, None);
        while let Some(key) = map.next_key::<String>()? {
            match &*key {
                "variable" => leaves.push(Term::variable(&map.next_value::<String>()?)),
                "atom" => leaves.push(Term::atom(&map.next_value::<String>()?)),
                "string" => leaves.push(Term::string(&map.next_value::<String>()?)),
                "float" => leaves.push(Term::float(map.next_value_seed(Float)?)),
                "integer" => {
                    let value = map.next_value::<String>()?.parse::<BigInt>();
                    leaves.push(Term::integer(value.map_err(de::Error::custom)?));
                }
                "compound" => name = Some(map.next_value::<String>()?),
                "args" => args = Some(map.next_value_seed(Several(inner))?),
                "list" => items = Some(map.next_value_seed(Several(inner))?),
                "tail" => tail = Some(map.next_value_seed(inner)?),
                // The format may gain fields.
                _ => _ = map.next_value::<IgnoredAny>()?,
            }
        }
        match (&leaves[..], name, args, items, tail) {
            ([leaf], None, None, None, None) => Ok(leaf.clone()),
            ([], Some(name), Some(args), None, None) => Ok(Term::compound(&name, args)),
            ([], None, None, Some(items), tail) => {
                Ok(Term::chain(".", items, tail.unwrap_or_else(|| Term::atom("[]"))))
            }
            _ => Err(de::Error::custom("expected the fields of exactly one kind of term")),
        }
    }
}

struct Several(One);

impl<'de> DeserializeSeed<'de> for Several {
    type Value = Vec<Term>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Vec<Term>, D::Error> {
        deserializer.deserialize_seq(self)
    }
}

impl<'de> Visitor<'de> for Several {
    type Value = Vec<Term>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a sequence of Prolog terms")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Vec<Term>, A::Error> {
        std::iter::from_fn(|| items.next_element_seed(self.0).transpose()).collect()
    }
}

struct Float;

impl<'de> DeserializeSeed<'de> for Float {
    type Value = f64;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<f64, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl Visitor<'_> for Float {
    type Value = f64;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(r#"a number, "inf", "-inf" or "nan""#)
    }

    fn visit_f64<E>(self, value: f64) -> Result<f64, E> {
        Ok(value)
    }

    // JavaScript writes 1.0 as 1.
    fn visit_i64<E>(self, value: i64) -> Result<f64, E> {
        Ok(value as f64)
    }

    fn visit_u64<E>(self, value: u64) -> Result<f64, E> {
        Ok(value as f64)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<f64, E> {
        match text {
            "inf" => Ok(f64::INFINITY),
            "-inf" => Ok(f64::NEG_INFINITY),
            "nan" => Ok(f64::NAN),
            _ => Err(E::invalid_value(de::Unexpected::Str(text), &self)),
        }
    }
}
