//! The bags in which `findall/3` collects answers, out of reach of backtracking.
//!
//! A bag is open only while its goal runs to exhaustion, so bags nest like a stack.

use rrvm_runtime::term::Recorder;
use rrvm_runtime::{Cell, Result};

use super::Registry;
use crate::machine::Machine;

#[derive(Default)]
pub struct Bags {
    /// Those from `depth` on are closed, and kept for their buffers.
    bags: Vec<Recorder>,
    depth: usize,
    bytes: usize,
}

impl Bags {
    const KEPT: usize = 16;

    pub fn depth(&self) -> usize {
        self.depth
    }

    pub fn bytes(&self) -> usize {
        self.bytes + self.depth * size_of::<Recorder>()
    }

    pub fn truncate(&mut self, depth: usize) {
        for bag in self.bags.iter_mut().take(self.depth).skip(depth) {
            self.bytes -= bag.bytes();
            bag.clear();
        }
        self.depth = self.depth.min(depth);
        self.bags.truncate(self.depth + Self::KEPT);
    }
}

pub fn declare(registry: &mut Registry) {
    registry.pure("$bag_open", open);
    registry.pure("$bag_add", add);
    registry.pure("$bag_close", close);
}

fn open(m: &mut Machine, [result]: [Cell; 1]) -> Result<bool> {
    m.check_list_output(result)?;
    let Bags { bags, depth, bytes } = &mut m.bags;
    if bags.len() == *depth {
        bags.push(Recorder::default());
    }
    bags[*depth].clear();
    *bytes += bags[*depth].bytes();
    *depth += 1;
    Ok(true)
}

fn add(m: &mut Machine, [answer]: [Cell; 1]) -> Result<bool> {
    let Some(bag) = m.bags.bags[..m.bags.depth].last_mut() else { return Ok(false) };
    let before = bag.bytes();
    let added = bag.append(&mut m.state.heap, answer);
    m.bags.bytes = m.bags.bytes + bag.bytes() - before;
    added.and_then(|()| m.admit(0)).map(|()| true)
}

fn close(m: &mut Machine, [result, tail]: [Cell; 2]) -> Result<bool> {
    let Some(bag) = m.bags.bags[..m.bags.depth].last() else { return Ok(false) };
    let list = bag.load_list(&mut m.state.heap, tail)?;
    m.bags.truncate(m.bags.depth - 1);
    m.unify(result, list)
}
