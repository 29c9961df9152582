//! Code that looks at a term and branches: dereferencing, switches, key filters and tests.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use rrvm_runtime::{Cell, Functor, Tag};

use super::lower::{Lowering, NEXT};
use super::path::{Edge, Tags, Word, tag_of_key};
use crate::bytecode::{BoxedCases, Cases, Offset, Reg};
use crate::ir::{Literal, TypeTest};

/// The most keys that are compared one after the other.
const LINEAR_SEARCH: usize = 4;

/// One outcome of looking at a term: an unfinished block, and the dereferenced term there.
pub struct Case {
    edge: Edge,
    word: Word,
}

/// An outcome is `None` if what is known rules it out.
pub struct Sorted {
    pub expected: Option<Case>,
    pub unbound: Option<Case>,
    pub other: Option<Case>,
}

impl Lowering<'_> {
    /// Continues in the case's block.
    pub fn take(&mut self, case: Option<Case>) -> Option<Word> {
        let Case { edge, word } = case?;
        self.switch_to(edge);
        Some(word)
    }

    pub fn send(&mut self, case: Option<Case>, to: Offset) {
        if self.take(case).is_some() {
            self.goto(to);
        }
    }

    /// `word` is what the term in `original` turns out to be in `block`.
    fn case(&self, block: Block, original: Value, word: Word) -> Case {
        let mut path = self.path.clone();
        path.refine(original, word);
        Case { edge: Edge { block, path }, word }
    }

    /// Dereferences a term and branches on its tag, in one loop that asks for the `expected` tag first.
    pub fn sort(&mut self, word: Word, expected: Option<Tag>) -> Sorted {
        let chain = (!word.is_resolved).then(|| self.b.start_loop([word.value]));
        let cell = chain.map_or(word.value, |(_, [cell])| cell);
        let resolved = |tags| Word { value: cell, tags, is_resolved: true, ..word };
        let mut rest = word.tags;
        let mut split_off = |this: &mut Self, tag: Tag| {
            let mut block = rest.has(tag).then(|| this.b.current())?;
            rest = rest.without(tag);
            if rest != Tags::NONE {
                block = this.b.block();
                let has_tag = this.b.has_tag(cell, tag);
                this.b.divert(has_tag, block, &[]);
            }
            Some(this.case(block, word.value, resolved(Tags::of(tag))))
        };
        let expected = expected.and_then(|tag| split_off(self, tag));
        let mut unbound = split_off(self, Tag::Ref);
        let other = (rest != Tags::NONE).then(|| self.case(self.b.current(), word.value, resolved(rest)));
        if let (Some((header, _)), Some(case)) = (chain, &mut unbound) {
            self.b.switch_to(case.edge.block);
            self.step_along(cell, header);
            case.edge.block = self.b.current();
        }
        Sorted { expected, unbound, other }
    }

    /// Goes on if the `Ref` is unbound, and else back to `header` with its target.
    pub fn step_along(&mut self, var: Value, header: Block) {
        let next = self.follow(var, Tag::Ref, 0);
        let is_unbound = self.b.compare(IntCC::Equal, next, var);
        self.b.require(is_unbound, header, &[next]);
    }

    /// Dereferences a term, and goes on in one block whatever it is.
    pub fn resolve(&mut self, word: Word) -> Word {
        if word.is_resolved {
            return word;
        }
        let ((header, [cell]), done) = (self.b.start_loop([word.value]), self.b.block());
        let is_ref = self.b.has_tag(cell, Tag::Ref);
        self.b.require(is_ref, done, &[]);
        let next = self.follow(cell, Tag::Ref, 0);
        let is_unbound = self.b.compare(IntCC::Equal, next, cell);
        self.b.branch(is_unbound, (done, &[]), (header, &[next]));
        self.b.switch_to(done);
        let resolved = Word { value: cell, is_resolved: true, ..word };
        self.path.refine(word.value, resolved);
        resolved
    }

    /// Gives the cases in which a term has the key and is unbound. In all others, goes to the block that
    /// `otherwise` makes.
    pub fn match_key(
        &mut self,
        word: Word,
        key: Cell,
        otherwise: impl Fn(&mut Self) -> Block,
    ) -> [Option<Case>; 2] {
        let mismatch = |this: &mut Self| {
            let block = otherwise(this);
            this.b.jump(block, &[]);
        };
        match word.key {
            Some(known) if known == key => {
                return [Some(self.case(self.b.current(), word.value, word)), None];
            }
            Some(_) => {
                mismatch(self);
                return [None, None];
            }
            None => {}
        }
        let tag = tag_of_key(key);
        let is_immediate = Tags::IMMEDIATE.has(tag);
        let Sorted { expected, unbound, other } = self.sort(word, (!is_immediate).then_some(tag));
        let (candidate, other) = if is_immediate { (other, None) } else { (expected, other) };
        if self.take(other).is_some() {
            mismatch(self);
        }
        let matched = self.take(candidate).map(|word| {
            if is_immediate || tag == Tag::Struct {
                let own = if is_immediate { word.value } else { self.follow(word.value, tag, 0) };
                let (is_same, block) = (self.b.is(own, key), otherwise(self));
                self.b.require(is_same, block, &[]);
            }
            self.case(self.b.current(), word.value, Word::keyed(word.value, key))
        });
        [matched, unbound]
    }

    pub fn filter_key(&mut self, src: Reg, key: Cell, otherwise: Offset, if_unbound: Offset) {
        let word = self.read(src);
        let [matched, unbound] = self.match_key(word, key, |this| this.block_for(otherwise));
        self.send(matched, NEXT);
        self.send(unbound, if_unbound);
    }

    pub fn switch(&mut self, src: Reg, if_unbound: Offset, list: Offset, cases: &Cases) {
        let word = self.read(src);
        let Sorted { expected, unbound, other } =
            self.sort(word, (list != cases.default).then_some(Tag::List));
        if let Some(word) = self.take(expected) {
            self.path.refine(word.value, Word::keyed(word.value, Functor::LIST.cell()));
            self.goto(list);
        }
        self.send(unbound, if_unbound);
        let Some(word) = self.take(other) else { return };
        let keys_with = |tags: Tags| -> Vec<_> {
            cases.keys.iter().copied().filter(|case| tags.has(tag_of_key(case.0))).collect()
        };
        let (immediates, functors) = (keys_with(Tags::IMMEDIATE), keys_with(Tags::of(Tag::Struct)));
        let default = self.block_for(cases.default);
        if !functors.is_empty() {
            let (is_struct, rest) = (self.b.has_tag(word.value, Tag::Struct), self.b.block());
            self.b.require(is_struct, rest, &[]);
            let functor = self.follow(word.value, Tag::Struct, 0);
            self.search(Some(word), functor, &functors, default);
            self.b.switch_to(rest);
        }
        for (key, to) in keys_with(Tags::of(Tag::Boxed)) {
            let (is_boxed, block) =
                (self.b.has_tag(word.value, Tag::Boxed), self.block_with_key(word, key, to));
            self.b.divert(is_boxed, block, &[]);
        }
        self.search(Some(word), word.value, &immediates, default);
    }

    /// Floats are found by their bits. The machine looks for anything else.
    pub fn switch_boxed(&mut self, src: Reg, if_unbound: Offset, cases: &BoxedCases) {
        let word = self.read(src);
        let Sorted { expected, unbound, other } = self.sort(word, Some(Tag::Boxed));
        self.send(unbound, if_unbound);
        self.send(other, cases.default);
        let Some(word) = self.take(expected) else { return };
        let (mut floats, mut replies) = (Vec::new(), Vec::new());
        for &(ref key, to) in &cases.keys {
            match *key {
                Literal::Float(bits) => floats.push((Cell::from_bits(bits), to)),
                Literal::Blob(_) => replies.push((Cell::small(to.0.into()), to)),
            }
        }
        let default = self.block_for(cases.default);
        if !floats.is_empty() {
            let (is_float, rest) = (self.is_float(word.value), self.b.block());
            self.b.require(is_float, rest, &[]);
            let bits = self.follow(word.value, Tag::Boxed, 1);
            self.search(None, bits, &floats, default);
            self.b.switch_to(rest);
        }
        if replies.is_empty() {
            return self.b.jump(default, &[]);
        }
        replies.sort_unstable_by_key(|case| case.0.bits());
        replies.dedup();
        let reply = self.perform();
        self.search(None, reply, &replies, default);
    }

    /// Finishes the current block by finding `key` among the sorted `cases`. It may be the key of a `word`.
    fn search(&mut self, word: Option<Word>, key: Value, cases: &[(Cell, Offset)], default: Block) {
        if cases.len() <= LINEAR_SEARCH {
            for &(own, to) in cases {
                let is_same = self.b.is(key, own);
                let block = match word {
                    Some(word) => self.block_with_key(word, own, to),
                    None => self.block_for(to),
                };
                self.b.divert(is_same, block, &[]);
            }
            return self.b.jump(default, &[]);
        }
        let ((low, high), upper) = (cases.split_at(cases.len() / 2), self.b.block());
        let is_low = self.b.compare_to(IntCC::UnsignedLessThan, key, high[0].0.bits() as i64);
        self.b.require(is_low, upper, &[]);
        self.search(word, key, low, default);
        self.b.switch_to(upper);
        self.search(word, key, high, default);
    }

    fn block_with_key(&mut self, word: Word, key: Cell, to: Offset) -> Block {
        let before = self.path.clone();
        self.path.refine(word.value, Word::keyed(word.value, key));
        let block = self.block_for(to);
        self.path = before;
        block
    }

    pub fn test(&mut self, test: TypeTest, src: Reg, otherwise: Offset) {
        // The tags that pass for sure. Of boxed terms, some tests pass only one kind.
        let passing = match test {
            TypeTest::Var => Tags::of(Tag::Ref),
            TypeTest::Nonvar => Tags::BOUND,
            TypeTest::Atom => Tags::of(Tag::Atom),
            TypeTest::Number | TypeTest::Integer => Tags::of(Tag::Int),
            TypeTest::Atomic => Tags::IMMEDIATE.with(Tag::Boxed),
            TypeTest::Compound => Tags::COMPOUND,
            TypeTest::Callable => Tags::COMPOUND.with(Tag::Atom),
            TypeTest::Float => Tags::NONE,
            TypeTest::LongList => return self.test_long_list(src, otherwise),
        };
        let word = self.read(src);
        let first = [Tag::Int, Tag::Atom].into_iter().find(|&tag| passing == Tags::of(tag));
        let Sorted { expected, unbound, other } = self.sort(word, first);
        self.send(expected, NEXT);
        self.send(unbound, if passing.has(Tag::Ref) { NEXT } else { otherwise });
        let Some(word) = self.take(other) else { return };

        if matches!(test, TypeTest::Number | TypeTest::Integer | TypeTest::Float) && word.tags.has(Tag::Boxed)
        {
            let (is_boxed, no) = (self.b.has_tag(word.value, Tag::Boxed), self.block_for(otherwise));
            self.b.require(is_boxed, no, &[]);
            let is_float = self.is_float(word.value);
            if test == TypeTest::Float {
                return self.fork(is_float, NEXT, otherwise);
            }
            let for_float = self.block_for(if test == TypeTest::Number { NEXT } else { otherwise });
            self.b.divert(is_float, for_float, &[]);
            let holds = self.perform();
            self.fork(holds, NEXT, otherwise);
        } else if word.tags.is_within(passing) {
            self.goto(NEXT);
        } else if word.tags.0 & passing.0 == 0 {
            self.goto(otherwise);
        } else {
            let (set, tag) =
                (self.b.int(passing.0.into()), self.b.ins().band_imm_s(word.value, Cell::TAG_MASK as i64));
            let shifted = self.b.ins().ushr(set, tag);
            let holds = self.b.ins().band_imm_s(shifted, 1);
            self.fork(holds, NEXT, otherwise);
        }
    }

    fn test_long_list(&mut self, src: Reg, otherwise: Offset) {
        let (list, count) = (self.read(src).value, self.b.int(TypeTest::LONG as i64));
        let (header, [cell, wanted]) = self.b.start_loop([list, count]);
        let (long, short, other) = (self.block_for(NEXT), self.block_for(otherwise), self.b.block());
        let is_list = self.b.has_tag(cell, Tag::List);
        self.b.require(is_list, other, &[]);
        let fewer = self.b.add(wanted, -1);
        self.b.require(fewer, long, &[]);
        let tail = self.follow(cell, Tag::List, 1);
        self.b.jump(header, &[tail, fewer]);

        self.b.switch_to(other);
        let is_ref = self.b.has_tag(cell, Tag::Ref);
        self.b.require(is_ref, short, &[]);
        let next = self.follow(cell, Tag::Ref, 0);
        let is_unbound = self.b.compare(IntCC::Equal, next, cell);
        self.b.branch(is_unbound, (short, &[]), (header, &[next, wanted]));
    }

    pub fn is_float(&mut self, boxed: Value) -> Value {
        let header = self.follow(boxed, Tag::Boxed, 0);
        self.b.is(header, Cell::FLOAT_HEADER)
    }

    /// Not 0 if two different, bound, dereferenced cells might still be the same term.
    pub fn may_be_equal(&mut self, left: Value, right: Value) -> Value {
        const { assert!(Tag::Int as u8 & 3 == 0 && Tag::Atom as u8 & 3 == 0) };
        let (left, right) = (self.b.ins().band_imm_s(left, 3), self.b.ins().band_imm_s(right, 3));
        self.b.ins().band(left, right)
    }

    pub fn identical(&mut self, left: Reg, right: Reg, [same, different]: [Offset; 2]) {
        let [left, right] = [left, right].map(|reg| {
            let word = self.read(reg);
            self.resolve(word)
        });
        let is_same = self.b.compare(IntCC::Equal, left.value, right.value);
        if [left, right].iter().any(|word| word.tags.is_within(Tags::IMMEDIATE.with(Tag::Ref))) {
            return self.fork(is_same, same, different);
        }
        let (same, different) = (self.block_for(same), self.block_for(different));
        self.b.divert(is_same, same, &[]);
        let is_var = self.b.has_tag(left.value, Tag::Ref);
        self.b.divert(is_var, different, &[]);
        let may_be_equal = self.may_be_equal(left.value, right.value);
        self.b.require(may_be_equal, different, &[]);
        let reply = self.perform();
        self.b.branch(reply, (same, &[]), (different, &[]));
    }

    pub fn identical_const(&mut self, src: Reg, value: Cell, [same, different]: [Offset; 2]) {
        let word = self.read(src);
        let [matched, unbound] = self.match_key(word, value, |this| this.block_for(different));
        self.send(matched, same);
        self.send(unbound, different);
    }
}
