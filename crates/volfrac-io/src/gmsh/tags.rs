//! From the tags of nodes, which may be sparse and in any order, to the indices of points.

use rustc_hash::FxHashMap;

use crate::error::{Fault, Parsed};

const ABSENT: u32 = u32::MAX;

pub(super) struct Tags {
    /// Only tags below this limit are stored in `dense`, which thus stays smaller than the file.
    dense_limit: usize,
    dense: Vec<u32>,
    sparse: FxHashMap<usize, u32>,
}

impl Tags {
    pub(super) fn for_file_of(size: usize) -> Self {
        Self { dense_limit: size / 8, dense: Vec::new(), sparse: FxHashMap::default() }
    }

    /// Gives `tag` its point, and returns the point that it had before, if any.
    pub(super) fn insert(&mut self, tag: usize, point: u32) -> Option<u32> {
        if tag >= self.dense_limit {
            return self.sparse.insert(tag, point);
        }
        if tag >= self.dense.len() {
            self.dense.resize(tag + 1, ABSENT);
        }
        Some(std::mem::replace(&mut self.dense[tag], point)).filter(|&old| old != ABSENT)
    }

    #[inline]
    pub(super) fn point(&self, tag: usize) -> Parsed<u32> {
        match self.dense.get(tag).or_else(|| self.sparse.get(&tag)) {
            Some(&point) if point != ABSENT => Ok(point),
            _ => Err(Fault::invalid(format!(
                "an element names node {tag}, which the file does not define; save the whole mesh again, in one file"
            ))),
        }
    }
}
