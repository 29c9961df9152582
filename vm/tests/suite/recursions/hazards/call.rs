//! The queries of a program with hazards.

use super::edit::QueryEdit;
use crate::recursions::outline::split;
use crate::recursions::queries;
use crate::recursions::random::Random;

pub struct Call {
    /// The arguments that the family has given the recursion.
    template: &'static str,
    /// Those that hazards have added.
    added: Vec<String>,
    /// Each with its text, and the breaking point of its hazard.
    edits: Vec<(QueryEdit, String, usize)>,
}

impl Call {
    pub fn new(template: &'static str) -> Call {
        Call { template, added: Vec::new(), edits: Vec::new() }
    }

    pub fn add_argument(&mut self, template: String) {
        self.added.push(template);
    }

    pub fn edit(&mut self, edit: QueryEdit, text: String, at: usize) {
        self.edits.push((edit, text, at));
    }

    pub fn walks_list(&self) -> bool {
        self.template.starts_with("$l") || self.template.starts_with("$k")
    }

    pub fn outputs(&self) -> Vec<usize> {
        self.positions(|argument| ["X", "Y"].contains(&argument))
    }

    fn positions(&self, is_wanted: impl Fn(&str) -> bool) -> Vec<usize> {
        let arguments = split(self.template);
        (0..arguments.len()).filter(|&at| is_wanted(&arguments[at])).collect()
    }

    pub fn query(&self, depth: usize, random: &mut Random) -> String {
        let mut args = queries::arguments(self.template, depth, false, random);
        args.extend(self.added.iter().map(|added| random.fill(&added.replace("$depth", &depth.to_string()))));
        let mut items = Vec::new();
        if self.walks_list() {
            let list = std::mem::replace(&mut args[0], "In".into());
            items = split(&list[1..list.len() - 1]);
        }
        let (outputs, inputs) =
            (self.outputs(), self.positions(|argument| !argument.contains(['$', 'X', 'Y'])));
        let (mut first, mut then, mut around, mut tail) =
            (Vec::new(), Vec::new(), "$".to_string(), String::new());
        for (edit, text, at) in &self.edits {
            let replace = |old: &mut String, random: &mut Random| *old = random.fill(text).replace('$', old);
            match edit {
                QueryEdit::First(_) => first.push(random.fill(text)),
                // The engine then has its rules before it first meets these goals.
                QueryEdit::Then(_) if random.one_in(6) => {}
                QueryEdit::Then(_) => then.push(random.fill(text)),
                QueryEdit::Around(_) => replace(&mut around, random),
                QueryEdit::Output(_) if !outputs.is_empty() => {
                    replace(&mut args[random.choose(&outputs)], random)
                }
                QueryEdit::Input(_) if !inputs.is_empty() => {
                    replace(&mut args[random.choose(&inputs)], random)
                }
                QueryEdit::Items(_) => items.iter_mut().for_each(|item| replace(item, random)),
                QueryEdit::Item(_) if !items.is_empty() => {
                    replace(&mut items[depth.saturating_sub(*at)], random)
                }
                QueryEdit::Tail(_) => tail = random.fill(text),
                QueryEdit::Output(_) | QueryEdit::Input(_) | QueryEdit::Item(_) => {}
            }
        }
        if self.walks_list() {
            first.push(format!("In = [{}{tail}]", items.join(", ")));
        }
        first.push(around.replace('$', &format!("p({})", args.join(", "))));
        [first, then].concat().join(", ")
    }
}
