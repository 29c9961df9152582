//! An answer as a top level prints it, written straight from the heap.
//!
//! A value that is cyclic or too large is first copied as an [`Excerpt`]. The caller discards what that
//! adds to the heap.

mod cycles;
mod digits;
mod excerpt;

use hashbrown::{HashMap, HashSet};
use rrvm_runtime::arith::big::Budget;
use rrvm_runtime::syntax::{WriteOptions, write_term};
use rrvm_runtime::{Cell, Heap, Result};

use self::excerpt::{Excerpt, is_small};
use crate::machine::Machine;
use crate::term::invented_name;

/// How to write an answer.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    /// As [`Answer`](crate::Answer) displays itself, rather than as SWI-Prolog's top level would.
    pub is_one_line: bool,
    /// Whether a huge value loses parts, for which their size stands.
    pub shortens: bool,
}

/// An answer as text, without a full stop.
#[derive(Clone, Debug)]
pub struct Shown {
    /// The bindings, or `true`.
    pub text: String,
    /// Whether a part is left out.
    pub is_shortened: bool,
    /// Whether the query has left no alternative.
    pub is_last: bool,
}

/// Variables that have the same value.
struct Group<'a> {
    names: Vec<&'a str>,
    value: Cell,
}

pub fn show(m: &mut Machine, variables: &[(Cell, &str)], layout: Layout, is_last: bool) -> Result<Shown> {
    const RIGHT_OF_EQUALS: u16 = 699;
    let variables: Vec<_> = variables.iter().map(|&(cell, name)| (m.heap.deref(cell), name)).collect();
    let mut groups = group(&m.heap, &variables, layout);
    let mut fresh = Fresh { taken: variables.iter().map(|&(_, name)| name).collect(), count: 0 };

    // A subterm that contains itself goes by the name of a variable, which is made up if need be.
    let knots = cycles::knots(&m.heap, groups.iter().map(|group| group.value));
    let spare = (1..).map(|number| format!("_S{number}")).filter(|name| !fresh.taken.contains(&**name));
    let unnamed = knots.iter().filter(|&&knot| groups.iter().all(|group| group.value != knot));
    let made_up: Vec<(Cell, String)> = unnamed.copied().zip(spare).collect();
    groups.extend(made_up.iter().map(|(value, name)| Group { names: vec![name], value: *value }));
    let knots: HashSet<Cell> = knots.into_iter().collect();
    let named_knots = groups.iter().filter(|group| knots.contains(&group.value));
    let budget = Budget { room: m.heap.room(), threads: m.options.threads, interrupt: &m.interrupts };
    let mut excerpt =
        Excerpt::new(named_knots.map(|group| (group.value, group.last_name())).collect(), budget);
    for group in &mut groups {
        group.value = excerpt.of(&mut m.state.heap, &m.atoms, group.value, layout.shortens)?;
    }

    // Of several names for a variable the first in this list counts: the last one that is shown.
    let mut names: Vec<(Cell, &str)> = variables.iter().rev().copied().collect();
    names.sort_by_key(|(_, name)| layout.is_one_line && !crate::term::is_shown_name(name));
    names.extend(excerpt.labels.iter().map(|(cell, label)| (*cell, label.as_str())));
    let others = name_others(&m.heap, &groups, &names, &mut fresh, layout);
    names.extend(others.iter().map(|(cell, name)| (*cell, name.as_str())));

    let options = WriteOptions {
        quoted: true,
        numbervars: !layout.is_one_line,
        spacing: !layout.is_one_line,
        priority: RIGHT_OF_EQUALS,
        variable_names: &names,
        budget,
        ..WriteOptions::new(m.options.dialect)
    };
    let mut lines = Vec::new();
    for group in &groups {
        let mut equations: Vec<_> = group.names.windows(2).map(|pair| pair.join(" = ")).collect();
        let mut value = String::new();
        write_term(&mut value, group.value, &m.heap, &m.atoms, &m.ops, &options)?;
        if !(group.value.is_var() && value == group.last_name()) {
            equations.push(format!("{} = {value}", group.last_name()));
        }
        lines.extend((!equations.is_empty()).then(|| equations.join(", ")));
    }
    let separator = if layout.is_one_line { ", " } else { ",\n" };
    let text = if lines.is_empty() { "true".into() } else { lines.join(separator) };
    Ok(Shown { text, is_shortened: excerpt.is_shortened, is_last })
}

impl<'a> Group<'a> {
    fn last_name(&self) -> &'a str {
        self.names[self.names.len() - 1]
    }
}

fn group<'a>(heap: &Heap, variables: &[(Cell, &'a str)], layout: Layout) -> Vec<Group<'a>> {
    let mut groups: Vec<Group> = Vec::new();
    for &(value, name) in
        variables.iter().filter(|(_, name)| !layout.is_one_line || crate::term::is_shown_name(name))
    {
        // Comparing large terms could take longer than showing them.
        let may_compare = is_small(heap, value);
        let is_same = |other: Cell| other == value || may_compare && heap.identical(other, value);
        match groups.iter_mut().find(|group| !layout.is_one_line && is_same(group.value)) {
            Some(group) => group.names.push(name),
            None => groups.push(Group { names: vec![name], value }),
        }
    }
    groups
}

/// The source of names that the query does not use.
struct Fresh<'a> {
    taken: HashSet<&'a str>,
    count: usize,
}

/// Names the variables that have no name yet. One that occurs once is `_`, where the layout allows.
fn name_others(
    heap: &Heap,
    groups: &[Group],
    named: &[(Cell, &str)],
    fresh: &mut Fresh,
    layout: Layout,
) -> Vec<(Cell, String)> {
    let named: HashSet<Cell> = named.iter().map(|&(cell, _)| cell).collect();
    // A second visit finds every variable below to be shared, so none needs a third.
    let (mut visits, mut found) = (HashMap::<Cell, u8>::new(), Vec::new());
    let open = groups.iter().rev().map(|group| group.value).filter(|&value| !heap.is_ground(value));
    let mut waiting: Vec<Cell> = open.collect();
    while let Some(cell) = waiting.pop().map(|cell| heap.deref(cell)) {
        let count = visits.entry(cell).or_default();
        if *count < 2 {
            *count += 1;
            found.extend((*count == 1 && cell.is_var() && !named.contains(&cell)).then_some(cell));
            waiting.extend(heap.args(cell).iter().rev());
        }
    }
    let name = |cell| match visits[&cell] {
        1 if !layout.is_one_line => (cell, "_".into()),
        _ => (cell, invented_name(&mut fresh.count, &fresh.taken)),
    };
    found.into_iter().map(name).collect()
}
