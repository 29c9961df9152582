//! Measuring, joining and cutting atoms and strings.

use std::rc::Rc;

use rrvm_runtime::error::{Domain, Type};
use rrvm_runtime::syntax::Quotes as Form;
use rrvm_runtime::term::ListEnd;
use rrvm_runtime::{Cell, Error, Lookout, Result, Tag, View, atom};

use super::positions::{Measured, Positions};
use super::text::{
    atomic_text, code, expect_atomic, expect_name, expect_proper_text, expect_target, expect_text, is_among,
    make_text, match_text, unify_target, unify_text,
};
use crate::machine::{Machine, Next, Registry};

pub fn declare(registry: &mut Registry) {
    registry.pure("atom_length", atom_length).core();
    registry.pure("string_length", text_length);
    registry.pure("string_code", string_code);
    registry.relation("atom_concat", 3, atom_concat).core();
    registry.relation("string_concat", 3, |m| concat(m, Form::String, atomic));
    registry.relation("text_concat", 3, text_concat);
    registry.relation("sub_atom", 5, |m| sub_text(m, Form::Atom)).core();
    registry.relation("sub_string", 5, |m| sub_text(m, Form::String));
    registry.pure("atomic_list_concat", |m, [list, whole]| join(m, list, "", whole));
    registry.pure("atomic_list_concat", join_or_split);
    registry.pure("concat_atom", |m, [list, whole]| join(m, list, "", whole));
    registry.pure("concat_atom", join_or_split);
    registry.pure("split_string", split_string);
    registry.pure("upcase_atom", |m, [text, result]| map_chars(m, text, upper_case, Form::Atom, result));
    registry.pure("downcase_atom", |m, [text, result]| map_chars(m, text, lower_case, Form::Atom, result));
    registry.pure("string_upper", |m, [text, result]| map_chars(m, text, upper_case, Form::String, result));
    registry.pure("string_lower", |m, [text, result]| map_chars(m, text, lower_case, Form::String, result));
    registry.pure("normalize_space", normalize_space);
}

/// The forms by number, which is how one waits in a choice point.
const FORMS: [Form; 4] = [Form::Atom, Form::String, Form::Codes, Form::Chars];

fn form_cell(form: Form) -> Cell {
    Cell::count(FORMS.iter().take_while(|&&other| other != form).count())
}

/// How a predicate takes the text of an argument.
type Reading = fn(&Machine, Cell) -> Result<Rc<str>>;

fn atomic(m: &Machine, term: Cell) -> Result<Rc<str>> {
    expect_atomic(m, term, Type::Atomic)
}

fn any_text(m: &Machine, term: Cell) -> Result<Rc<str>> {
    expect_text(m, term, Type::Text)
}

fn optional(m: &Machine, term: Cell, read: Reading) -> Result<Option<Rc<str>>> {
    if term.is_var() { Ok(None) } else { read(m, term).map(Some) }
}

fn atom_length(m: &mut Machine, [name, length]: [Cell; 2]) -> Result<bool> {
    if m.is_iso() {
        m.expect_atom(name)?;
        m.optional_count(length)?;
        if name == Cell::NIL {
            return m.unify(length, Cell::count(m.atoms.name(atom::NIL).len()));
        }
    }
    text_length(m, [name, length])
}

fn text_length(m: &mut Machine, [text, length]: [Cell; 2]) -> Result<bool> {
    let text = any_text(m, text)?;
    if !length.is_var() {
        m.expect_int(length)?;
    }
    let own = m.stores.get_mut::<Positions>().measure(text).length;
    m.unify(length, Cell::count(own))
}

fn string_code(m: &mut Machine, [index, text, result]: [Cell; 3]) -> Result<bool> {
    let (position, text) = (m.expect_count(index)?.wrapping_sub(1), any_text(m, text)?);
    let text = m.stores.get_mut::<Positions>().measure(text);
    let found = text.text[text.offset(position)..].chars().next();
    Ok(found.is_some_and(|c| m.heap.unify(result, code(c))))
}

fn atom_concat(m: &mut Machine) -> Result<Next> {
    concat(m, Form::Atom, |m, term| expect_name(m, term, Type::Atomic))
}

/// The result is a string if an argument is, or else a list if one is, or else an atom.
fn text_concat(m: &mut Machine) -> Result<Next> {
    let form_of = |term| match m.heap.view(term) {
        View::Str(_) => Some(Form::String),
        View::Compound(_, &[first, _]) if m.heap.deref(first).tag() == Tag::Int => Some(Form::Codes),
        View::Compound(..) => Some(Form::Chars),
        _ => None,
    };
    let forms = m.args::<3>().into_iter().filter_map(form_of);
    let form = forms.min_by_key(|&form| form != Form::String).unwrap_or(Form::Atom);
    concat(m, form, any_text)
}

fn concat(m: &mut Machine, form: Form, read: Reading) -> Result<Next> {
    m.spend_on_walk()?;
    let [front, back, whole] = m.args();
    let texts = (optional(m, front, read)?, optional(m, back, read)?, optional(m, whole, read)?);
    let (unknown, text) = match &texts {
        (Some(front), Some(back), Some(whole)) => {
            return Ok((whole.strip_prefix(&**front) == Some(back)).into());
        }
        (Some(front), Some(back), None) => {
            m.heap.admit(front.len() + back.len())?;
            return unify_text(m, whole, form, &[&**front, back].concat()).map(Next::from);
        }
        (Some(front), None, Some(whole)) => (back, whole.strip_prefix(&**front)),
        (None, Some(back), Some(whole)) => (front, whole.strip_suffix(&**back)),
        (None, None, Some(text)) => {
            m.x[2] = m.heap.string(text.clone());
            (m.x[3], m.x[4]) = (form_cell(form), Cell::count(0));
            return each_split(m);
        }
        _ => return Error::Instantiation.into(),
    };
    text.map_or(Ok(false), |text| unify_text(m, unknown, form, text)).map(Next::from)
}

fn each_split(m: &mut Machine) -> Result<Next> {
    m.spend_on_walk()?;
    let [front, back, whole, form, offset] = m.args();
    let text = atomic(m, whole)?;
    let (left, right) = text.split_at(offset.index());
    if let Some(next) = right.chars().next() {
        m.otherwise(each_split, [front, back, whole, form, Cell::count(left.len() + next.len_utf8())])?;
    }
    let form = FORMS[form.index()];
    Ok((unify_text(m, front, form, left)? && unify_text(m, back, form, right)?).into())
}

fn sub_text(m: &mut Machine, form: Form) -> Result<Next> {
    m.spend_on_walk()?;
    let [whole, before, length, after, part] = m.args();
    let read: Reading = match form {
        Form::Atom => |m, term| expect_name(m, term, Type::Atom),
        _ => |m, term| expect_atomic(m, term, Type::String),
    };
    let (text, wanted) = (read(m, whole)?, optional(m, part, read)?);
    let text = m.stores.get_mut::<Positions>().measure(text);
    let (start, mut size, rest) =
        (m.optional_count(before)?, m.optional_count(length)?, m.optional_count(after)?);
    if let Some(wanted) = &wanted {
        let own = m.stores.get_mut::<Positions>().measure(wanted.clone()).length;
        if !m.heap.unify(length, Cell::count(own)) {
            return Ok(Next::Fail);
        }
        size = Some(own);
    }
    let Some(slack) = text.length.checked_sub([start, size, rest].into_iter().flatten().sum()) else {
        return Ok(Next::Fail);
    };
    match (start, size, rest, wanted) {
        (Some(start), Some(size), _, _) => answer(m, &text, form, start, size),
        (Some(start), None, Some(_), _) => answer(m, &text, form, start, slack),
        (None, Some(size), Some(_), _) => answer(m, &text, form, slack, size),
        (_, _, _, wanted) => {
            let first = match wanted {
                Some(wanted) => text.find(&wanted, 0),
                None => Some(start.unwrap_or(0)),
            };
            let Some(first) = first else { return Ok(Next::Fail) };
            let size = size.unwrap_or(if rest.is_some() { slack } else { 0 });
            m.x[5..8].copy_from_slice(&[form_cell(form), Cell::count(first), Cell::count(size)]);
            each_part(m)
        }
    }
}

/// The part at `start` fits the arguments that are bound. Finding the next one first leaves no choice
/// point after the last.
fn each_part(m: &mut Machine) -> Result<Next> {
    m.spend_on_walk()?;
    let [whole, before, length, after, part, form, start, size] = m.args();
    let text = atomic(m, whole)?;
    let (text, start, size) = (m.stores.get_mut::<Positions>().measure(text), start.index(), size.index());
    let has_room = start + size < text.length;
    let next = match (atomic_text(m, part)?, [before, length, after].map(Cell::is_var)) {
        (Some(wanted), _) => text.find(&wanted, start + 1).map(|start| (start, size)),
        (_, [_, false, _]) => has_room.then_some((start + 1, size)),
        (_, [_, _, false]) => size.checked_sub(1).map(|size| (start + 1, size)),
        _ if has_room => Some((start, size + 1)),
        (_, [is_free, _, _]) => (is_free && start < text.length).then_some((start + 1, 0)),
    };
    if let Some((start, size)) = next {
        m.otherwise(
            each_part,
            [whole, before, length, after, part, form, Cell::count(start), Cell::count(size)],
        )?;
    }
    answer(m, &text, FORMS[form.index()], start, size)
}

/// The arguments of `sub_atom/5` are in the registers.
fn answer(m: &mut Machine, text: &Measured, form: Form, start: usize, size: usize) -> Result<Next> {
    let [_, before, length, after, part] = m.args();
    let counts = [(before, start), (length, size), (after, text.length - start - size)];
    if !counts.into_iter().all(|(term, count)| m.heap.unify(term, Cell::count(count))) {
        return Ok(Next::Fail);
    }
    match atomic_text(m, part)?.filter(|_| !part.is_var()) {
        Some(wanted) => Ok((*wanted == *text.slice(start, size)).into()),
        None => unify_text(m, part, form, text.slice(start, size)).map(Next::from),
    }
}

fn join(m: &mut Machine, list: Cell, separator: &str, whole: Cell) -> Result<bool> {
    let (mut text, lookout) = (String::new(), Lookout::new(&m.interrupts));
    for (i, item) in m.heap.list_items(list)?.into_iter().enumerate() {
        let item = expect_atomic(m, item, Type::Text)?;
        lookout.note(1 + separator.len() + item.len())?;
        m.heap.admit(text.len() + separator.len() + item.len())?;
        text.extend([if i > 0 { separator } else { "" }, &item]);
    }
    unify_text(m, whole, Form::Atom, &text)
}

fn join_or_split(m: &mut Machine, [list, separator, whole]: [Cell; 3]) -> Result<bool> {
    let between = expect_atomic(m, separator, Type::Text)?;
    let mut items = m.heap.iter_list(list);
    if !items.any(Cell::is_var) && items.end() != ListEnd::Partial {
        return join(m, list, &between, whole);
    }
    let text = atomic(m, whole)?;
    if between.is_empty() {
        return Error::Domain(Domain::NonEmptyAtom, separator).into();
    }
    unify_parts(m, list, Form::Atom, text.split(&*between))
}

fn unify_parts<'t>(
    m: &mut Machine,
    list: Cell,
    form: Form,
    parts: impl Iterator<Item = &'t str>,
) -> Result<bool> {
    const PARTS_PER_WALK: usize = 256;
    let mut items = Vec::new();
    for part in parts {
        if (items.len() + 1).is_multiple_of(PARTS_PER_WALK) {
            m.spend_on_walk()?;
        }
        m.heap.admit(2 * size_of_val(&*items))?;
        m.heap.reserve(1)?;
        items.push(make_text(m, form, part)?);
    }
    let items = m.heap.list(&items)?;
    m.unify(list, items)
}

/// Padding is skipped before the search for a separator, so separators that are also padding merge.
fn split_string(m: &mut Machine, [text, separators, padding, list]: [Cell; 4]) -> Result<bool> {
    let text = expect_proper_text(m, text)?;
    let (separators, padding) = (expect_proper_text(m, separators)?, expect_proper_text(m, padding)?);
    let (is_separator, is_padding) = (&is_among(&separators), &is_among(&padding));
    let mut rest = Some(text.trim_end_matches(is_padding));
    let fields = std::iter::from_fn(|| {
        let start = rest?.trim_start_matches(is_padding);
        let split = start.split_once(is_separator);
        rest = split.map(|(_, after)| after);
        Some(split.map_or(start, |(field, _)| field).trim_end_matches(is_padding))
    });
    unify_parts(m, list, Form::String, fields)
}

/// A character whose other case is several characters, such as `ß`, stays as it is.
fn single(mut mapped: impl ExactSizeIterator<Item = char>, original: char) -> char {
    if mapped.len() == 1 { mapped.next().unwrap_or(original) } else { original }
}

pub fn upper_case(c: char) -> char {
    single(c.to_uppercase(), c)
}

pub fn lower_case(c: char) -> char {
    single(c.to_lowercase(), c)
}

fn map_chars(m: &mut Machine, text: Cell, map: fn(char) -> char, form: Form, result: Cell) -> Result<bool> {
    let mapped: String = atomic(m, text)?.chars().map(map).collect();
    match_text(m, result, form, &mapped)
}

fn normalize_space(m: &mut Machine, [target, text]: [Cell; 2]) -> Result<bool> {
    let target = expect_target(m, target)?;
    let text = expect_text(m, text, Type::Atomic)?;
    let mut words = String::new();
    for word in text.split_whitespace() {
        words.extend([if words.is_empty() { "" } else { " " }, word]);
    }
    unify_target(m, target, &words)
}
