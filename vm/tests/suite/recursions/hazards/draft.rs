//! An outline on its way to a program, and how the edits of a hazard change it.

use super::call::Call;
use super::catalogue::with_pools;
use super::edit::{Edit, Hazard};
use crate::recursions::families::with_helpers;
use crate::recursions::outline::{self, Case, Predicate, as_call, split, substitute, variables};
use crate::recursions::random::Random;
use crate::recursions::spelling::{self, Program};

pub struct Draft<'r> {
    random: &'r mut Random,
    /// The recursion comes first, and its helpers follow.
    predicates: Vec<Predicate>,
    /// The names of the predicates on the cycle.
    members: Vec<String>,
    clauses: String,
    call: Call,
    depth: usize,
    /// The variable that `$clock` stands for, once there is one.
    clock: Option<&'static str>,
    /// What placeholders stand for throughout the present hazard.
    names: Vec<(&'static str, String)>,
    /// The position of its `$out`.
    output: Option<usize>,
    hazards: u8,
}

fn is_call_of(members: &[String], goal: &str) -> bool {
    as_call(goal).is_some_and(|(name, _)| members.iter().any(|member| member == name))
}

/// Where a text is to stand.
struct Place<'p> {
    parameters: &'p [String],
    case: &'p mut Case,
    /// The positions of the recursive calls in the body.
    calls: Vec<usize>,
}

impl Place<'_> {
    fn insert(&mut self, position: usize, goals: &str) {
        self.case.body.splice(position..position, split(goals));
    }

    fn append(&mut self, goals: &str) {
        self.case.body.extend(split(goals));
    }

    fn arguments(&self, call: usize) -> Vec<String> {
        as_call(&self.case.body[call]).unwrap().1
    }

    fn pass(&mut self, call: usize, argument: &str) {
        let goal = &mut self.case.body[call];
        goal.insert_str(goal.len() - 1, &format!(", {argument}"));
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Cases {
    Recursive,
    Base,
    All,
}

impl<'r> Draft<'r> {
    pub fn new(template: &'static str, text: &str, depth: usize, random: &'r mut Random) -> Draft<'r> {
        let predicates = outline::parse(text);
        let calls = |predicate: &Predicate, members: &[String]| {
            predicate.cases.iter().flat_map(|case| &case.body).any(|goal| is_call_of(members, goal))
        };
        let mut members = vec![predicates[0].name.clone()];
        for predicate in predicates[1..].iter().rev() {
            if calls(predicate, &members) {
                members.push(predicate.name.clone());
            }
        }
        // A clock of its own would take several calls off their line.
        let branches = predicates[0]
            .cases
            .iter()
            .any(|case| case.body.iter().filter(|goal| is_call_of(&members, goal)).count() > 1);
        let clock = (split(template)[0] == "$n" && (branches || !random.one_in(5))).then_some("N");
        let (clauses, names, call) = (String::new(), Vec::new(), Call::new(template));
        Draft { random, predicates, members, clauses, call, depth, clock, names, output: None, hazards: 0 }
    }

    pub fn add(&mut self, Hazard(_, _, edits): &Hazard) {
        let (random, depth) = (&mut *self.random, self.depth);
        // The later it breaks, the surer it is that a rule has taken over by then.
        let bound = random.choose(&[4, depth / 3, depth / 3, depth, depth]);
        let at = 1 + random.below(bound);
        let width = random.choose(&[2, 5, depth / 2]);
        let to = at + random.below(width);
        self.names = vec![
            ("%", char::from(b'a' + self.hazards).into()),
            ("$at", at.to_string()),
            ("$to", to.to_string()),
        ];
        let outputs = self.call.outputs();
        self.output = (!outputs.is_empty()).then(|| random.choose(&outputs));
        self.hazards += 1;
        edits.iter().for_each(|&edit| self.apply(edit, at));
    }

    pub fn finish(mut self) -> (Program, Call) {
        let goals = self.predicates.iter().flat_map(|predicate| &predicate.cases);
        let goals: String = goals.flat_map(|case| [&case.guard, &case.body]).flatten().cloned().collect();
        let joins = with_helpers(&format!("{goals}{}", self.clauses.replace('\n', " ")), self.random);
        for join in joins.lines().skip(1).flat_map(outline::parse) {
            if self.predicates.iter().all(|predicate| predicate.name != join.name) {
                self.predicates.push(join);
            }
        }
        let Predicate { name, parameters, .. } = &self.predicates[self.random.below(self.predicates.len())];
        let usurper =
            format!("{name}({}{})", "_, ".repeat(parameters.len() - 1), self.random.fill("{7~[7]~_}"));
        let clauses = self.clauses.replace("$victim", &format!("{name}/{}", parameters.len()));
        let mut program = spelling::spell(&self.predicates, false, self.random);
        program.text += &program.goal(&clauses.replace("$usurper", &usurper));
        (program, self.call)
    }

    fn apply(&mut self, edit: Edit, at: usize) {
        match edit {
            Edit::Carry(name, start, passed) => {
                self.edit(Cases::Recursive, passed, |place, passed, _| {
                    place.calls.clone().into_iter().for_each(|call| place.pass(call, passed));
                });
                self.add_parameter(name, start);
            }
            Edit::Twin(start) => self.twin(start, false),
            Edit::AliasedTwin(start) => self.twin(start, true),
            Edit::Split => self.split(),
            Edit::Relay => self.relay(),
            Edit::Guard(tests) => {
                self.edit(Cases::Recursive, tests, |place, tests, _| place.case.guard.extend(split(tests)))
            }
            Edit::Rival(guard) => self.rival(guard, false),
            Edit::LastRival(guard) => self.rival(guard, true),
            Edit::Down(goals) => self.edit(Cases::Recursive, goals, |place, goals, _| {
                place.insert(place.calls[0], goals);
            }),
            Edit::Up(goals) => self.edit(Cases::Recursive, goals, |place, goals, _| place.append(goals)),
            Edit::Somewhere(goals) => {
                let mut count = 0;
                self.edit(Cases::Recursive, "", |_, _, _| count += 1);
                let mut turns = (0..count).map({
                    let chosen = self.random.below(count);
                    move |turn| turn == chosen
                });
                self.edit(Cases::Recursive, goals, |place, goals, random| {
                    if turns.next() == Some(true) {
                        place.insert(random.below(place.case.body.len() + 1), goals);
                    }
                });
            }
            Edit::Operand(expression) => self.edit(Cases::Recursive, expression, operand),
            Edit::Rewrite(old, new) => self.edit(Cases::Recursive, new, |place, new, _| {
                place.case.body.iter_mut().for_each(|goal| *goal = goal.replace(old, new));
            }),
            Edit::StepResult(goals) => self.result(Cases::Recursive, goals),
            Edit::BaseResult(goals) => self.result(Cases::Base, goals),
            Edit::Base(goals) => self.edit(Cases::Base, goals, |place, goals, random| {
                place.insert(random.choose(&[0, place.case.body.len()]), goals);
            }),
            Edit::SecondBase(body) => {
                let mut bodies = Vec::new();
                self.edit(Cases::Base, body, |place, body, _| {
                    bodies.push(Case { guard: place.case.guard.clone(), body: split(body) })
                });
                self.predicates[0].cases.insert(1, bodies.swap_remove(0));
            }
            Edit::Clauses(clauses) => {
                let clauses = self.named(clauses);
                self.clauses += &(self.random.fill(&clauses).replace(". ", ".\n") + "\n");
            }
            Edit::Query(edit) => self.call.edit(edit, self.named(edit.text()), at),
        }
    }

    fn named(&self, text: &str) -> String {
        self.names.iter().fold(with_pools(text), |text, (name, value)| text.replace(name, value))
    }

    fn add_parameter(&mut self, name: &str, start: &str) {
        let name = self.named(name);
        for predicate in &mut self.predicates[..self.members.len()] {
            predicate.parameters.push(name.clone());
        }
        self.call.add_argument(self.named(start));
    }

    fn clock(&mut self) -> &'static str {
        if self.clock.is_none() {
            self.apply(Edit::Carry("Clock", "$depth", "Tick"), 0);
            self.apply(Edit::Down("Tick is Clock - 1"), 0);
        }
        self.clock.get_or_insert("Clock")
    }

    /// Calls `change` on each of the cases, with the text as it reads there.
    fn edit(&mut self, which: Cases, text: &str, mut change: impl FnMut(&mut Place, &str, &mut Random)) {
        let mut text = self.named(text);
        let needs_clock = text.contains("$clock") || (text.contains("$item") && !self.call.walks_list());
        let clock = if needs_clock { self.clock() } else { "0" };
        text = text.replace("$clock", clock);
        for Predicate { parameters, cases, .. } in &mut self.predicates[..self.members.len()] {
            for case in cases {
                let is_call = |&at: &usize| is_call_of(&self.members, &case.body[at]);
                let calls: Vec<_> = (0..case.body.len()).filter(is_call).collect();
                if which == if calls.is_empty() { Cases::Recursive } else { Cases::Base } {
                    continue;
                }
                let has_item = case.guard.iter().any(|test| variables(test).contains(&"E"));
                let place = &mut Place { parameters, case, calls };
                let passed =
                    self.output.zip(place.calls.last()).map(|(at, &call)| place.arguments(call).remove(at));
                let text = text
                    .replace("$out", self.output.map_or("Out", |at| &parameters[at]))
                    .replace("$sub", passed.as_deref().unwrap_or("Sub"))
                    .replace("$item", if has_item { "E" } else { clock })
                    .replace("$any", &parameters[self.random.below(parameters.len())]);
                change(place, &self.random.fill(&text), self.random);
            }
        }
    }

    fn result(&mut self, which: Cases, goals: &str) {
        let (old, output) = (self.named("Old%"), self.output);
        self.edit(which, goals, |place, goals, _| {
            let Some(at) = output else { return };
            place.case.body.iter_mut().for_each(|goal| *goal = substitute(goal, &place.parameters[at], &old));
            place.append(goals);
        });
    }

    fn twin(&mut self, start: &str, is_aliased: bool) {
        let (twin, output) = (self.named("Twin%"), self.output);
        self.edit(Cases::All, "", |place, _, _| {
            let own = output.map_or("Out", |at| &place.parameters[at]);
            let mut renamings = vec![(own.to_string(), twin.clone())];
            for call in place.calls.clone() {
                let answer = output.map_or(own.into(), |at| place.arguments(call).remove(at));
                let passed = match () {
                    _ if is_aliased => answer.clone(),
                    _ if answer == own => twin.clone(),
                    _ => format!("{twin}{call}"),
                };
                place.pass(call, &passed);
                renamings.push((answer, passed));
            }
            let body = &place.case.body;
            let computes = |&at: &usize| !place.calls.contains(&at) && variables(&body[at]).contains(&own);
            let renamed = |at: usize| {
                renamings.iter().fold(body[at].clone(), |goal, (old, new)| substitute(&goal, old, new))
            };
            let copies: Vec<_> = (0..body.len()).filter(computes).map(renamed).collect();
            place.case.body.extend(copies);
        });
        self.add_parameter("Twin%", start);
    }

    fn split(&mut self) {
        let (clock, at) = (self.clock(), self.named("$at"));
        for predicate in &mut self.predicates[..self.members.len()] {
            let sides = |case: &Case| {
                if !case.body.iter().any(|goal| is_call_of(&self.members, goal)) {
                    return vec![case.clone()];
                }
                let guard = |relation| [&case.guard[..], &[format!("{clock} {relation} {at}")]].concat();
                [">", "=<"].map(|relation| Case { guard: guard(relation), body: case.body.clone() }).into()
            };
            predicate.cases = predicate.cases.iter().flat_map(sides).collect();
        }
    }

    fn relay(&mut self) {
        let (name, parameters) = (self.named("relay%"), self.predicates[0].parameters.clone());
        self.edit(Cases::Recursive, "", |place, _, _| {
            for goal in place.case.body.iter_mut().filter(|goal| goal.starts_with("p(")) {
                goal.replace_range(..1, &name);
            }
        });
        let cases = vec![Case { guard: Vec::new(), body: vec![format!("p({})", parameters.join(", "))] }];
        self.predicates.insert(self.members.len(), Predicate { name: name.clone(), parameters, cases });
        self.members.push(name);
    }

    fn rival(&mut self, guard: &str, is_last: bool) {
        // It sees what a step sees, so it is worded as for one.
        let text = format!("{guard} => {{!, ~!, ~}}$out = {{0~#~-#~stop~[]~$any}}");
        let mut rival = None;
        self.edit(Cases::Recursive, &text, |place, text, _| {
            let (guard, body) = text.split_once("=>").unwrap();
            let forms = place.case.guard.iter().filter(|test| test.starts_with("L = ")).cloned();
            rival.get_or_insert(Case { guard: forms.chain(split(guard)).collect(), body: split(body) });
        });
        let cases = &mut self.predicates[self.random.below(self.members.len())].cases;
        let position = if is_last { cases.len() } else { self.random.below(cases.len()) };
        cases.insert(position, rival.expect("a recursion has a recursive case"));
    }
}

/// Spares the counters, on which the end of the recursion depends.
fn operand(place: &mut Place, expression: &str, random: &mut Random) {
    let is_sum = |goal: &&mut String| {
        goal.split_once(" is ").is_some_and(|(left, right)| {
            left.chars().all(char::is_alphanumeric)
                && !right.starts_with("N - ")
                && !["M", "Tick"].contains(&left)
        })
    };
    let mut sums: Vec<_> = place.case.body.iter_mut().filter(is_sum).collect();
    random.shuffle(&mut sums);
    if let Some(goal) = sums.pop() {
        let (left, right) = goal.split_once(" is ").unwrap();
        *goal = format!("{left} is {}", expression.replace('$', &format!("({right})")));
    }
}
