//! Rules and rule lists as terms, and the errors for those that are malformed.

use rrvm_compiler::bytecode::MAX_ARITY;
use rrvm_runtime::error::Type;
use rrvm_runtime::term::ListEnd;
use rrvm_runtime::{Cell, Error, Functor, Heap, Result, Tag, atom};

/// The dereferenced parts of `Head :- Guard, !, Before, Calls, After`.
#[derive(Clone, Copy)]
pub struct Rule {
    pub head: Cell,
    pub guard: Cell,
    pub before: Cell,
    /// `true` in a base case.
    pub calls: Cell,
    pub after: Cell,
}

impl Rule {
    #[inline(always)]
    pub fn parse(heap: &Heap, term: Cell) -> Result<Rule> {
        Self::try_parse(heap, term).ok_or_else(|| Error::Type(Type::UnfoldingRule, term).into())
    }

    #[inline(always)]
    pub fn try_parse(heap: &Heap, term: Cell) -> Option<Rule> {
        let [head, body] = heap.unpack(term, atom::NECK)?;
        let [guard, rest] = heap.unpack(body, atom::COMMA)?;
        let [cut, rest] = heap.unpack(rest, atom::COMMA)?;
        let [before, rest] = heap.unpack(rest, atom::COMMA)?;
        let [calls, after] = heap.unpack(rest, atom::COMMA)?;
        let is_goal = |part: Cell| match part.tag() {
            Tag::Struct => Functor::from_cell(heap.cells()[part.index()]).arity() <= MAX_ARITY,
            tag => tag == Tag::Atom || tag == Tag::List,
        };
        let is_rule = cut == atom::CUT.cell()
            && is_goal(head)
            && is_goal(guard)
            && is_goal(before)
            && is_goal(calls)
            && is_goal(after);
        is_rule.then_some(Rule { head, guard, before, calls, after })
    }

    pub fn build(self, heap: &mut Heap) -> Cell {
        let body = conjunction(heap, &[self.guard, atom::CUT.cell(), self.before, self.calls, self.after]);
        heap.compound(atom::NECK, &[self.head, body])
    }

    pub fn is_recursive(self) -> bool {
        self.calls != Cell::TRUE
    }
}

/// `true` if there are no goals.
pub fn conjunction(heap: &mut Heap, goals: &[Cell]) -> Cell {
    goals
        .iter()
        .rev()
        .copied()
        .reduce(|rest, goal| heap.compound(atom::COMMA, &[goal, rest]))
        .unwrap_or(Cell::TRUE)
}

/// The items of a list of rules or of rule lists.
pub fn items(heap: &Heap, list: Cell) -> Result<Vec<Cell>> {
    let mut iter = heap.iter_list(list);
    let items = iter.by_ref().collect();
    match iter.end() {
        ListEnd::Proper => Ok(items),
        ListEnd::Partial => Error::Instantiation.into(),
        ListEnd::Improper => Error::Type(Type::RuleList, list).into(),
    }
}

/// What one pass over a well-formed rule list finds.
#[derive(Clone, Copy, Default)]
pub struct Survey {
    pub recursive_rules: usize,
    /// Whether a rule makes several recursive calls.
    pub branches: bool,
}

impl Survey {
    pub fn of(heap: &Heap, rules: Cell) -> Result<Survey> {
        items(heap, rules)?.into_iter().try_fold(Survey::default(), |survey, rule| {
            let rule = Rule::parse(heap, rule)?;
            Ok(Survey {
                recursive_rules: survey.recursive_rules + usize::from(rule.is_recursive()),
                branches: survey.branches || heap.unpack::<2>(rule.calls, atom::COMMA).is_some(),
            })
        })
    }
}
