//! Recognising `append` and ordered insertion by what their clauses do, under any name and spelling.
//!
//! Both are proofs by induction on the list. The helper is run symbolically on `[]` and on `[Y|Ys]`, the
//! latter once for each way in which the new item can compare with `Y`. Each run must have a single path
//! with no condition, and the result that the definition demands.

use std::cmp::Ordering;

use rrvm_runtime::Functor;

use crate::bytecode::PredicateId;
use crate::recursion::Analysis;
use crate::recursion::algebra::{Formula, Sym};
use crate::recursion::paths::{Aim, Joined, Oracle, OrderKind, Path, Value, World};

/// An associative way to add items to a list: adding them one by one is adding their join.
#[derive(Clone, Debug, PartialEq)]
pub enum Join {
    Append,
    Insert(Order),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Order {
    /// `Identity` if the comparisons are mixed, and so agree only on integers.
    pub kind: OrderKind,
    pub is_descending: bool,
    /// Whether a new item goes before those that are equal to it.
    pub is_new_first: bool,
    /// From an item to the part that is compared: each functor, and the position to take in it.
    pub key: Vec<(Functor, usize)>,
}

/// A call of the helper with symbols for the arguments.
struct Trial<'t> {
    helper: PredicateId,
    args: &'t [Value],
    list: usize,
    result: usize,
}

/// What the helper makes of a list.
enum Outcome {
    Ends(Value),
    /// `[Y|R]`, where `R` is what it makes of the tail.
    Recurses,
}

impl Analysis<'_> {
    /// The value that the call binds argument `result` to, if it joins something to a list.
    pub(in crate::recursion) fn join(
        &mut self,
        helper: PredicateId,
        args: &[Value],
        result: usize,
    ) -> Option<Joined> {
        let formal: Vec<Value> = args
            .iter()
            .map(|arg| {
                if matches!(arg, Value::Atom(_)) { arg.clone() } else { Value::Unknown(self.symbols.fresh()) }
            })
            .collect();
        let outer = self.oracle.take();
        let mut lists = (0..args.len())
            .filter(|&at| at != result && matches!(args[at], Value::Unknown(_) | Value::Joined(_)));
        let found = lists.find_map(|list| {
            let trial = Trial { helper, args: &formal, list, result };
            self.oracle = None;
            let Some(Outcome::Ends(items)) = self.outcome(&trial, Value::NIL) else { return None };
            let join = self.as_append(&trial).or_else(|| self.as_insertion(&trial, &items))?;
            let items = items.map(&mut |leaf| {
                formal.iter().position(|formal| formal == leaf).map_or(leaf, |at| &args[at]).clone()
            });
            Some(Joined { mark: self.symbols.fresh(), join, list: args[list].clone(), items })
        });
        self.oracle = outer;
        found
    }

    fn paths_on(&mut self, trial: &Trial, list: Value) -> (Vec<Path>, Vec<Value>) {
        let (mut world, mut args) = (World::default(), trial.args.to_vec());
        (args[trial.list], args[trial.result]) = (list, world.new_var());
        (self.explore(trial.helper, &args, world, Aim::AllPaths).paths, args)
    }

    fn outcome(&mut self, trial: &Trial, list: Value) -> Option<Outcome> {
        let (paths, mut args) = self.paths_on(trial, list.clone());
        let path = paths
            .into_iter()
            .find(|path| Formula::all(path.guard.clone()) == Formula::TRUE && path.world.shapes.is_empty())?;
        let result = &path.args[trial.result];
        match (&path.calls[..], list.args()) {
            ([], _) => (!result.any(&|part| matches!(part, Value::Var(_) | Value::Joined(_))))
                .then(|| Outcome::Ends(result.clone())),
            ([call], [head, tail]) if let [answer] = call.answers[..] => {
                (args[trial.list], args[trial.result]) = (tail.clone(), Value::Unknown(answer));
                (call.args == args && *result == Value::cons(head.clone(), Value::Unknown(answer)))
                    .then_some(Outcome::Recurses)
            }
            _ => None,
        }
    }

    fn unknown(&mut self) -> Value {
        Value::Unknown(self.symbols.fresh())
    }

    fn as_append(&mut self, trial: &Trial) -> Option<Join> {
        let list = Value::cons(self.unknown(), self.unknown());
        matches!(self.outcome(trial, list)?, Outcome::Recurses).then_some(Join::Append)
    }

    /// The form that the helper requires of an item that is one argument, and the arguments with that form.
    fn form_of_item(&mut self, trial: &Trial, item: &Value) -> Option<(Value, Vec<Value>)> {
        let position = trial.args.iter().position(|arg| arg == item)?;
        // A helper that sorts by a key takes its item apart.
        let list = Value::cons(self.unknown(), self.unknown());
        let paths = [Ordering::Less, Ordering::Greater].into_iter().flat_map(|ordering| {
            self.oracle = Some(Oracle { pairs: Vec::new(), ordering, asked: Vec::new() });
            self.paths_on(trial, list.clone()).0
        });
        let form = paths.map(|path| path.args[position].clone()).max_by_key(|form| form.args().len())?;
        let mut args = trial.args.to_vec();
        args[position] = form.clone();
        Some((form, args))
    }

    /// `alone` is what the helper makes of `[]`.
    fn as_insertion(&mut self, trial: &Trial, alone: &Value) -> Option<Join> {
        let (form, args) = match alone {
            Value::Compound(Functor::LIST, pair) if pair[1] == Value::NIL => match &pair[0] {
                item @ Value::Unknown(_) => self.form_of_item(trial, item)?,
                // The helper puts it together from several arguments.
                item @ Value::Compound(..) => (item.clone(), trial.args.to_vec()),
                _ => return None,
            },
            _ => return None,
        };
        let mut pairs = Vec::new();
        let other = form.map(&mut |leaf| match leaf {
            Value::Unknown(own) => Value::Unknown(pairs.push_mut((*own, self.symbols.fresh())).1),
            leaf => leaf.clone(),
        });
        // A part that stood in two places would not tell which of them is the key.
        if (1..pairs.len()).any(|at| pairs[..at].iter().any(|earlier| earlier.0 == pairs[at].0)) {
            return None;
        }
        let (trial, list) = (Trial { args: &args, ..*trial }, Value::cons(other, self.unknown()));

        let mut asked = Vec::new();
        let [less, equal, greater] = [Ordering::Less, Ordering::Equal, Ordering::Greater].map(|ordering| {
            self.oracle = Some(Oracle { pairs: pairs.clone(), ordering, asked: Vec::new() });
            let outcome = self.outcome(&trial, list.clone());
            asked.extend(self.oracle.take()?.asked);
            match outcome? {
                Outcome::Ends(result) => (result == Value::cons(form.clone(), list.clone())).then_some(true),
                Outcome::Recurses => Some(false),
            }
        });
        let &(_, compared) = asked.first().filter(|first| asked.iter().all(|other| other.1 == first.1))?;
        let uses = |kind| asked.iter().any(|asked| asked.0 == kind);
        let kind = match (uses(OrderKind::Arithmetic), uses(OrderKind::Standard) || uses(OrderKind::Identity))
        {
            (true, true) => OrderKind::Identity,
            (true, false) => OrderKind::Arithmetic,
            (false, _) => OrderKind::Standard,
        };
        let order = Order {
            kind,
            is_descending: greater?,
            is_new_first: equal?,
            key: key_path(&form, pairs[compared].0)?,
        };
        (less? != order.is_descending).then_some(Join::Insert(order))
    }
}

/// The way to `key`, if the form requires nothing of the other parts.
fn key_path(form: &Value, key: Sym) -> Option<Vec<(Functor, usize)>> {
    let Value::Compound(functor, args) = form else { return (*form == Value::Unknown(key)).then(Vec::new) };
    let position = args.iter().position(|arg| arg.mentions(&|sym| sym == key))?;
    let is_free = args.iter().enumerate().all(|(at, arg)| at == position || matches!(arg, Value::Unknown(_)));
    Some([vec![(*functor, position)], key_path(&args[position], key).filter(|_| is_free)?].concat())
}
