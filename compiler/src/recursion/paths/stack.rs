//! A stack that is cheap to clone.
//!
//! Each fork of a path clones its state, which grows with every round of a long period. Clones share
//! their chunks until one of them changes a chunk.

use std::ops::{Index, IndexMut};
use std::rc::Rc;

const CHUNK: usize = 32;

/// No chunk is empty, and all but the last are full. Chunks of chunks keep the outer vector short.
#[derive(Clone)]
pub struct Stack<T> {
    groups: Vec<Rc<Vec<Rc<Vec<T>>>>>,
    len: usize,
}

impl<T> Default for Stack<T> {
    fn default() -> Self {
        Stack { groups: Vec::new(), len: 0 }
    }
}

impl<T: Clone> Stack<T> {
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &T> {
        self.groups.iter().flat_map(|group| group.iter()).flat_map(|chunk| chunk.iter())
    }

    pub fn push(&mut self, item: T) {
        if self.len.is_multiple_of(CHUNK * CHUNK) {
            self.groups.push(Rc::default());
        }
        let group = Rc::make_mut(&mut self.groups[self.len / (CHUNK * CHUNK)]);
        if self.len.is_multiple_of(CHUNK) {
            group.push(Rc::default());
        }
        Rc::make_mut(&mut group[self.len / CHUNK % CHUNK]).push(item);
        self.len += 1;
    }

    pub fn pop(&mut self) -> Option<T> {
        let group = Rc::make_mut(self.groups.last_mut()?);
        let item = Rc::make_mut(group.last_mut()?).pop();
        group.pop_if(|chunk| chunk.is_empty());
        self.groups.pop_if(|group| group.is_empty());
        self.len -= 1;
        item
    }

    /// Removes the items from position `at` on, and gives them in order.
    pub fn split_off(&mut self, at: usize) -> Vec<T> {
        let mut removed: Vec<T> = (at..self.len).filter_map(|_| self.pop()).collect();
        removed.reverse();
        removed
    }
}

impl<T> Index<usize> for Stack<T> {
    type Output = T;

    fn index(&self, at: usize) -> &T {
        &self.groups[at / (CHUNK * CHUNK)][at / CHUNK % CHUNK][at % CHUNK]
    }
}

impl<T: Clone> IndexMut<usize> for Stack<T> {
    fn index_mut(&mut self, at: usize) -> &mut T {
        let group = Rc::make_mut(&mut self.groups[at / (CHUNK * CHUNK)]);
        &mut Rc::make_mut(&mut group[at / CHUNK % CHUNK])[at % CHUNK]
    }
}

impl<T: Clone> Extend<T> for Stack<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) {
        items.into_iter().for_each(|item| self.push(item));
    }
}

impl<T: Clone> From<T> for Stack<T> {
    fn from(item: T) -> Self {
        let mut stack = Stack::default();
        stack.push(item);
        stack
    }
}
