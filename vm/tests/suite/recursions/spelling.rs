//! Writing an outline as Prolog, in one of the many ways in which people would.
//!
//! Two spellings agree on ordinary calls only. That is enough, as a program is compared with itself.

use crate::recursions::families::ORDERS;
use crate::recursions::outline::{Case, Predicate, closing, split, substitute, variables};
use crate::recursions::random::Random;

pub struct Program {
    pub text: String,
    /// For each predicate, the positions in the outline of its arguments as written.
    orders: Vec<(String, Vec<usize>)>,
}

impl Program {
    /// Goals of the outline, with the arguments of each call, however nested, in the order of the program.
    pub fn goal(&self, goal: &str) -> String {
        let (mut written, mut rest) = (String::new(), goal);
        while let Some((before, after)) = rest.split_once('(') {
            written += before;
            written.push('(');
            rest = after;
            let name = before.rsplit(|c: char| !c.is_alphanumeric() && c != '_').next();
            let Some((_, order)) = self.orders.iter().find(|order| Some(&*order.0) == name) else { continue };
            let (inside, after) = rest.split_at(closing(rest));
            let args = split(inside);
            written += &order.iter().map(|&at| self.goal(&args[at])).collect::<Vec<_>>().join(", ");
            rest = after;
        }
        written + rest
    }
}

struct Speller<'r> {
    random: &'r mut Random,
    program: Program,
    helpers: Vec<String>,
    /// Whether cuts may be missing where they are needed.
    is_careless: bool,
}

pub fn spell(predicates: &[Predicate], is_careless: bool, random: &mut Random) -> Program {
    let order = |predicate: &Predicate| {
        let mut order: Vec<_> = (0..predicate.parameters.len()).collect();
        if random.one_in(3) {
            random.shuffle(&mut order);
        }
        (predicate.name.clone(), order)
    };
    let program = Program { text: String::new(), orders: predicates.iter().map(order).collect() };
    let mut speller = Speller { random, program, helpers: Vec::new(), is_careless };
    predicates.iter().for_each(|predicate| speller.predicate(predicate));
    speller.program.text += &speller.helpers.concat();
    speller.program.text = speller.program.goal(&speller.program.text);
    speller.program
}

/// Whether the relations in the goal may belong to other goals inside it.
fn is_control(goal: &str) -> bool {
    goal.starts_with(['(', '\\'])
}

impl Speller<'_> {
    fn predicate(&mut self, Predicate { name, parameters, cases }: &Predicate) {
        let head = format!("{name}({})", parameters.join(", "));
        if self.is_careless && self.random.one_in(20) {
            self.program.text += &format!(":- dynamic {name}/{}.\n", parameters.len());
        }
        let mut cases = cases.clone();
        if self.random.one_in(3) {
            self.random.shuffle(&mut cases);
        }
        let style = self.random.below(6);
        if matches!(style, 0 | 1) {
            // The last case needs no tests, as the others commit. It must still take its terms apart.
            cases.last_mut().unwrap().guard.retain(|test| test.contains(" = "));
        }
        if matches!(style, 0 | 2) {
            return self.one_clause(&head, &cases, if style == 0 { " -> " } else { ", " });
        }
        for (position, case) in cases.iter().enumerate() {
            let must_cut = style == 1 && position + 1 < cases.len();
            self.clause(head.clone(), parameters, case.clone(), must_cut);
        }
    }

    fn one_clause(&mut self, head: &str, cases: &[Case], arrow: &str) {
        let branch = |case: &Case| {
            let (guard, body) = (self.guard(&case.guard).join(", "), self.body(&case.body).join(", "));
            if guard.is_empty() { body } else { format!("{guard}{arrow}{body}") }
        };
        let branches: Vec<_> = cases.iter().map(branch).collect();
        self.program.text += &format!("{head} :-\n    ( {}\n    ).\n", branches.join("\n    ; "));
    }

    fn clause(&mut self, mut head: String, parameters: &[String], mut case: Case, must_cut: bool) {
        if !self.random.one_in(4) {
            // A parameter moves into the head, unless a goal has seen it before it gets its value.
            let seen = case.guard.join(", ");
            for parameter in parameters {
                let value_in = |goal: &String| {
                    let rest = goal.strip_prefix(parameter)?;
                    let number = rest.strip_prefix(" =:= ").filter(|value| value.parse::<i32>().is_ok());
                    rest.strip_prefix(" = ").or(number).map(String::from)
                };
                let is_tested = variables(&seen).contains(&parameter.as_str());
                let goals = if is_tested { &mut case.guard } else { &mut case.body };
                let Some(at) = goals.iter().position(|goal| value_in(goal).is_some()) else { continue };
                let value = value_in(&goals.remove(at)).unwrap();
                for text in case.guard.iter_mut().chain(&mut case.body).chain([&mut head]) {
                    *text = substitute(text, parameter, &value);
                }
            }
        }
        let (guard, mut body) = (self.guard(&case.guard), self.body(&case.body));
        let is_forgotten = self.is_careless && self.random.one_in(8);
        if (must_cut && !is_forgotten) || self.random.one_in(4) {
            let position = if self.random.one_in(3) { self.random.below(body.len() + 1) } else { 0 };
            body.insert(position, "!".into());
        }
        if self.random.one_in(10) {
            body.push("!".into());
        }
        let goals = [guard, body].concat().join(", ");
        self.program.text +=
            &if goals.is_empty() { format!("{head}.\n") } else { format!("{head} :- {goals}.\n") };
    }

    fn guard(&mut self, tests: &[String]) -> Vec<String> {
        let respell = |test: &String| {
            if is_control(test) {
                return test.clone();
            }
            let mut relations = ORDERS.into_iter().chain([("=:=", "=\\="), ("=\\=", "=:=")]);
            let Some((relation, opposite)) = relations.find(|pair| test.contains(&format!(" {} ", pair.0)))
            else {
                return test.clone();
            };
            let (left, right) = test.split_once(&format!(" {relation} ")).unwrap();
            match (self.random.below(10), relation) {
                (0, _) => format!("\\+ {left} {opposite} {right}"),
                (1, "<") => format!("{right} > {left}"),
                (1, ">") => format!("{right} < {left}"),
                (1, "=<") => format!("({left} < {right} ; {left} =:= {right})"),
                (1, "@<") => format!("compare(<, {left}, {right})"),
                (2, _) => self.helper(test),
                _ => test.clone(),
            }
        };
        tests.iter().map(respell).collect()
    }

    fn body(&mut self, goals: &[String]) -> Vec<String> {
        let mut goals = goals.to_vec();
        for at in 1..goals.len() {
            let are_independent =
                variables(&goals[at]).iter().all(|name| !variables(&goals[at - 1]).contains(name));
            if are_independent && self.random.one_in(3) {
                goals.swap(at - 1, at);
            }
        }
        goals.iter().map(|goal| self.goal(goal)).collect()
    }

    fn goal(&mut self, goal: &str) -> String {
        let is_simple = |operand: &str| operand.chars().all(char::is_alphanumeric);
        let Some((result, expression)) = goal.split_once(" is ").filter(|(result, _)| is_simple(result))
        else {
            return goal.into();
        };
        match (self.random.below(10), &expression.split(' ').collect::<Vec<_>>()[..]) {
            (0 | 1, ["N", "-", "1"]) => format!("succ({result}, N)"),
            (0 | 1, ["S", "+", "1"]) => format!("succ(S, {result})"),
            (2, [a, "+", b]) if is_simple(a) && is_simple(b) => format!("plus({a}, {b}, {result})"),
            (2, [a, "-", b]) if is_simple(a) && is_simple(b) => format!("plus({result}, {b}, {a})"),
            (3, _) => format!("{result}1 is {expression}, {result} {} {result}1", self.random.fill("{=~is}")),
            (4, _) => self.helper(goal),
            _ => goal.into(),
        }
    }

    /// A call of a new predicate that runs the goal.
    fn helper(&mut self, goal: &str) -> String {
        let head = format!("h{}({})", self.helpers.len(), variables(goal).join(", ")).replace("()", "");
        self.helpers.push(format!("{head} :- {goal}.\n"));
        head
    }
}
