//! Character positions in UTF-8 text.
//!
//! Programs walk a text by calling `sub_atom/5` or `string_code/3` once for each position. To keep
//! such a walk linear, the long texts that were used last keep an index.

use std::rc::Rc;

use crate::machine::Store;
use rrvm_runtime::term::Marks;

/// The characters between two marks of an index, and the bytes up to which a text needs none.
const STRIDE: usize = 64;
const KEPT: usize = 4;

#[derive(Clone)]
pub struct Measured {
    pub text: Rc<str>,
    /// In characters.
    pub length: usize,
    /// The byte offset of every `STRIDE`th character, if the text is long and not ASCII.
    marks: Option<Rc<[usize]>>,
}

impl Measured {
    fn new(text: Rc<str>) -> Measured {
        let length = text.chars().count();
        let needs_marks = text.len() > STRIDE && length < text.len();
        let marks = needs_marks.then(|| text.char_indices().step_by(STRIDE).map(|(at, _)| at).collect());
        Measured { text, length, marks }
    }

    /// The byte offset of a position, or of the end if it lies beyond.
    pub fn offset(&self, position: usize) -> usize {
        if position >= self.length {
            return self.text.len();
        }
        let (start, rest) = match &self.marks {
            Some(marks) => (marks[position / STRIDE], position % STRIDE),
            None if self.length == self.text.len() => return position,
            None => (0, position),
        };
        start + self.text[start..].chars().take(rest).map(char::len_utf8).sum::<usize>()
    }

    pub fn slice(&self, start: usize, length: usize) -> &str {
        &self.text[self.offset(start)..self.offset(start + length)]
    }

    /// The position of the first occurrence of `part` at or after `from`.
    pub fn find(&self, part: &str, from: usize) -> Option<usize> {
        let rest = &self.text[self.offset(from)..];
        Some(from + rest[..rest.find(part)?].chars().count()).filter(|&found| found <= self.length)
    }
}

/// Most recently used first. An entry keeps its text alive, so the text's address identifies it.
#[derive(Default)]
pub struct Positions(Vec<Measured>);

impl Store for Positions {
    /// Only the indexes: the texts count where they are in use.
    fn bytes(&self) -> usize {
        self.0.iter().filter_map(|known| known.marks.as_deref()).map(size_of_val).sum()
    }

    fn mark_atoms(&self, _: &mut Marks) {}
}

impl Positions {
    pub fn measure(&mut self, text: Rc<str>) -> Measured {
        if text.len() <= STRIDE {
            return Measured::new(text);
        }
        match self.0.iter().position(|known| Rc::ptr_eq(&known.text, &text)) {
            Some(found) => self.0[..=found].rotate_right(1),
            None => {
                self.0.retain(|known| Rc::strong_count(&known.text) > 1);
                self.0.truncate(KEPT - 1);
                self.0.insert(0, Measured::new(text));
            }
        }
        self.0[0].clone()
    }
}
