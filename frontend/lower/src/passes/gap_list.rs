//! A list that is cheap to change near where it was last changed.

use std::ops::{Index, Range};

use smallvec::SmallVec;

/// The items are those of `before`, and then those of `after` from its end.
#[derive(Clone)]
pub struct GapList<T> {
    before: SmallVec<[T; 2]>,
    after: Vec<T>,
}

impl<T> Default for GapList<T> {
    fn default() -> Self {
        GapList { before: SmallVec::new(), after: Vec::new() }
    }
}

impl<T> GapList<T> {
    pub fn len(&self) -> usize {
        self.before.len() + self.after.len()
    }

    pub fn get(&self, index: usize) -> Option<&T> {
        self.before.get(index).or_else(|| self.after.get(self.len().checked_sub(index + 1)?))
    }

    pub fn iter_from(&self, first: usize) -> impl Iterator<Item = &T> {
        (first..self.len()).map(|index| &self[index])
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &T> {
        self.before.iter().chain(self.after.iter().rev())
    }

    /// As for a slice: the count of leading items for which `holds` is true.
    pub fn partition_point(&self, holds: impl Fn(&T) -> bool) -> usize {
        match self.after.last() {
            Some(next) if holds(next) => self.len() - self.after.partition_point(|item| !holds(item)),
            _ => self.before.partition_point(holds),
        }
    }

    /// Puts one item in place of those in `range`, which may be empty.
    pub fn replace(&mut self, range: Range<usize>, item: T) {
        while self.before.len() > range.end {
            self.after.extend(self.before.pop());
        }
        for _ in self.before.len()..range.end {
            self.before.extend(self.after.pop());
        }
        self.before.truncate(range.start);
        self.before.push(item);
    }
}

impl<T> From<SmallVec<[T; 2]>> for GapList<T> {
    fn from(before: SmallVec<[T; 2]>) -> Self {
        GapList { before, after: Vec::new() }
    }
}

impl<T> Index<usize> for GapList<T> {
    type Output = T;

    fn index(&self, index: usize) -> &T {
        self.get(index).expect("the index is within the list")
    }
}
