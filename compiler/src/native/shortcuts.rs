//! Code for built-ins. The commonest cases of a few are done in place, and all else by the machine.

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::condcodes::IntCC;
use rrvm_runtime::{Tag, atom};

use super::Shortcut;
use super::lower::{Lowering, NEXT};
use super::path::{Tags, Word};
use crate::bytecode::{BuiltinId, Offset, Reg};

impl Lowering<'_> {
    pub fn builtin(&mut self, id: BuiltinId, args: &[Reg], otherwise: Offset) {
        if let Some(&(_, shortcut)) = self.request.shortcuts.iter().find(|known| known.0 == id) {
            self.order_integers(shortcut, args, otherwise);
        }
        let reply = self.perform_building();
        self.path.forget_unbound();
        self.fork(reply, NEXT, otherwise);
    }

    /// Goes on in a new block unless the last two arguments are small integers.
    fn order_integers(&mut self, shortcut: Shortcut, args: &[Reg], otherwise: Offset) {
        let mut resolved = |&reg: &Reg| {
            let word = self.read(reg);
            self.resolve(word)
        };
        let words: Vec<Word> = args.iter().map(&mut resolved).collect();
        let [a, b] = [2, 1].map(|back| words[words.len() - back].value);
        let (general, path, both) = (self.b.block(), self.path.clone(), self.b.ins().bor(a, b));
        let are_small = self.b.has_tag(both, Tag::Int);
        self.b.require(are_small, general, &[]);
        let [is_less, is_greater] = [IntCC::SignedLessThan, IntCC::SignedGreaterThan];
        match shortcut {
            Shortcut::Precedes { is_swapped, expected } => {
                let holds = self.b.compare(if is_swapped { is_greater } else { is_less }, a, b);
                let [yes, no] = if expected { [NEXT, otherwise] } else { [otherwise, NEXT] };
                self.fork(holds, yes, no);
            }
            Shortcut::Order => {
                let is_unbound = self.b.has_tag(words[0].value, Tag::Ref);
                self.b.require(is_unbound, general, &[]);
                let mut symbol = self.constant(atom::UNIFY.cell()).value;
                for (how, name) in [(is_less, atom::LESS), (is_greater, atom::GREATER)] {
                    let (holds, own) = (self.b.compare(how, a, b), self.constant(name.cell()).value);
                    symbol = self.b.ins().select(holds, own, symbol);
                }
                self.instantiate(words[0], Word::resolved(symbol, Tags::of(Tag::Atom)));
                self.goto(NEXT);
            }
        }
        self.b.switch_to(general);
        self.path = path;
    }
}
