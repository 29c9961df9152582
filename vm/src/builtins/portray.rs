//! A clause as people write it: `portray_clause/1`.

use rrvm_runtime::error::Limit;
use rrvm_runtime::syntax::WriteOptions;
use rrvm_runtime::{Atom, Cell, Dialect, Error, Result, View, atom};

use super::io::{Named, put_text, text_output};
use super::output::{append_term, push_full_stop};
use crate::machine::{Machine, Registry};

const INDENT: usize = 4;

pub fn declare(registry: &mut Registry) {
    registry.effect("portray_clause", |m, [clause]| portray_clause(m, None, clause));
    registry.effect("portray_clause", |m, [to, clause]| portray_clause(m, Some(to), clause));
}

fn portray_clause(m: &mut Machine, to: Named, clause: Cell) -> Result<bool> {
    let (id, text) = (text_output(m, to)?, clause_text(m, clause)?);
    put_text(m, id, &text)
}

pub(super) fn clause_text(m: &mut Machine, clause: Cell) -> Result<String> {
    if m.heap.is_cyclic(clause) {
        return Error::Representation(Limit::AcyclicTerm).into();
    }
    m.with_scratch(|m| {
        let clause = m.copy(clause)?;
        for (variable, letter) in m.letters_for_variables(clause) {
            m.heap.reserve(2)?;
            let letter = m.atom(&letter).cell();
            let name = m.heap.compound(atom::VAR_NAME, &[letter]);
            m.heap.overwrite(variable.index(), name);
        }
        Printer { m, out: String::new(), tasks: Vec::new() }.clause(clause)
    })
}

/// The numbers of goals and lines are the columns at which they start.
#[derive(Clone, Copy)]
enum Task {
    Text(&'static str),
    Line(usize),
    Term(Cell, u16),
    /// A conjunction, one goal to a line.
    Goals(Cell, usize),
    /// One goal of a conjunction.
    Goal(Cell, usize),
    /// The branches between a pair of parentheses, whose operators bind no less tightly than this.
    Branches(Cell, usize, u16),
}

struct Printer<'m> {
    m: &'m Machine,
    out: String,
    /// The last is next.
    tasks: Vec<Task>,
}

/// The text and the priority of an operator that starts a branch.
fn branch(name: Atom) -> Option<(&'static str, u16)> {
    match name {
        atom::SEMICOLON => Some((";   ", 1100)),
        atom::ARROW => Some(("->  ", 1050)),
        atom::SOFT_ARROW => Some(("*-> ", 1050)),
        _ => None,
    }
}

impl Printer<'_> {
    fn plan<const N: usize>(&mut self, tasks: [Task; N]) {
        self.tasks.extend(tasks.into_iter().rev());
    }

    fn clause(mut self, clause: Cell) -> Result<String> {
        use Task::{Goals, Line, Term, Text};
        match self.m.heap.view(clause) {
            View::Compound(atom::NECK, &[head, body]) if self.m.heap.deref(body) == Cell::TRUE => {
                self.plan([Term(head, 1199)]);
            }
            View::Compound(neck @ (atom::NECK | atom::GRAMMAR), &[head, body]) => {
                let neck = if neck == atom::NECK { " :-" } else { " -->" };
                self.plan([Term(head, 1199), Text(neck), Line(INDENT), Goals(body, INDENT)]);
            }
            View::Compound(atom::NECK, &[body]) => self.plan([Text(":- "), Goals(body, 3)]),
            View::Compound(atom::COMMA, [_, _]) => self.plan([Goals(clause, 0)]),
            _ => self.plan([Term(clause, 1200)]),
        }
        while let Some(task) = self.tasks.pop() {
            self.perform(task)?;
            self.m.heap.admit(self.out.len())?;
        }
        push_full_stop(&mut self.out);
        Ok(self.out + "\n")
    }

    fn perform(&mut self, task: Task) -> Result<()> {
        use Task::{Branches, Goal, Goals, Line, Term, Text};
        let heap = &self.m.heap;
        match task {
            Text(text) => self.out.push_str(text),
            Line(column) => self.out.extend(["\n", &" ".repeat(column)]),
            Term(term, priority) => {
                // Only this dialect writes `'$VAR'('A')` as a variable.
                let base = WriteOptions::new(Dialect::Swi);
                let options =
                    WriteOptions { quoted: true, numbervars: true, spacing: true, priority, ..base };
                append_term(self.m, &mut self.out, term, &options)?;
            }
            Goals(goals, at) => match heap.unpack(goals, atom::COMMA) {
                Some([first, rest]) => self.plan([Goal(first, at), Text(","), Line(at), Goals(rest, at)]),
                None => self.plan([Goal(goals, at)]),
            },
            Goal(goal, at) => match heap.view(goal) {
                View::Compound(atom::COMMA, [_, _]) => {
                    self.plan([Text("( "), Goals(goal, at + 2), Line(at), Text(")")]);
                }
                View::Compound(name, [_, _]) if branch(name).is_some() => {
                    self.plan([Text("(   "), Branches(goal, at, 1100), Line(at), Text(")")]);
                }
                View::Compound(atom::NOT_PROVABLE, &[inner]) => {
                    self.plan([Text("\\+ "), Goal(inner, at + 3)])
                }
                _ => self.plan([Term(goal, 999)]),
            },
            Branches(goal, at, most) => match heap.view(goal) {
                View::Compound(name, &[left, right])
                    if let Some((text, priority)) = branch(name).filter(|&(_, own)| own <= most) =>
                {
                    self.plan([
                        Branches(left, at, priority - 1),
                        Line(at),
                        Text(text),
                        Branches(right, at, priority),
                    ]);
                }
                _ => self.plan([Goals(goal, at + INDENT)]),
            },
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::options::Options;
    use crate::streams::Streams;

    fn read(text: &str) -> (Box<Machine>, Cell) {
        let mut registry = Registry::default();
        crate::load::declare(&mut registry);
        let mut m = Machine::new(Options::default(), Streams::default(), registry);
        let Machine { reader, state, atoms, ops, flags, .. } = &mut *m;
        let term = reader.read(text, &mut 0, &mut state.heap, atoms, ops, flags.read).unwrap().unwrap().term;
        (m, term)
    }

    #[test]
    fn a_clause_in_the_customary_layout_stays_as_it_is() {
        let rule = r"h(A, _) :-
    a,
    (   b
    ->  (   c
        ;   d
        )
    ;   e
    *-> f,
        g
    ;   \+ i(A)
    ),
    \+ ( j,
         k
       ),
    A is 1+2.
";
        for text in [rule, "f(A, A, \"s\", 'B', [1, 2|_]).\n", ":- a.\n", "a -->\n    b,\n    c.\n", "+ .\n"]
        {
            let (mut m, clause) = read(text);
            assert_eq!(clause_text(&mut m, clause).unwrap(), text);
        }
    }
}
