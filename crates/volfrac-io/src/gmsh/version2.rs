//! The nodes and elements of MSH 2.2.

use rustc_hash::FxHashSet;

use super::{ElementType, Reader};
use crate::error::Parsed;
use crate::geometry::Shape;
use crate::scalar::Scalar;

impl Reader<'_> {
    /// The count that leads a section is text, even in a binary file.
    fn section_count(&mut self, what: &str) -> Parsed<usize> {
        let count = self.values.cursor.unsigned(what)?;
        self.values.cursor.line();
        Ok(count)
    }

    pub(super) fn nodes_v2(&mut self, parametric: bool) -> Parsed<()> {
        for _ in 0..self.section_count("the number of nodes")? {
            let tag = self.tag("a node's tag")?;
            self.node(tag)?;
            if parametric {
                let dimension = self.tag("the dimension of a node's entity")?;
                self.values.skip(1, Scalar::I32, "a node's entity")?;
                self.values.skip(dimension % 3, Scalar::F64, "a node's parameter")?;
            }
        }
        Ok(())
    }

    pub(super) fn elements_v2(&mut self) -> Parsed<()> {
        let total = self.section_count("the number of elements")?;
        let mut elements = Vec::new();
        let mut groups = FxHashSet::default();
        while elements.len() < total {
            // Binary elements come in blocks of one type; in text each states its own.
            let is_binary = self.values.order.is_some();
            self.values.skip(usize::from(!is_binary), Scalar::I32, "an element")?;
            let kind = self.element_type()?;
            let count = if is_binary { self.tag("the size of a block")? } else { 1 };
            let tag_count = self.tag("an element's number of tags")?;
            for _ in 0..count {
                self.values.skip(usize::from(is_binary), Scalar::I32, "an element")?;
                if tag_count > 0 {
                    let group = self.values.number(Scalar::I32, "a physical group")?;
                    groups.insert((kind.shape, group.to_bits()));
                    self.values.skip(tag_count - 1, Scalar::I32, "an element's tag")?;
                }
                elements.push((kind, self.corners(kind)?));
            }
        }
        self.push_once_each(&elements, groups.iter().map(|group| group.0));
        Ok(())
    }

    /// Adds each element once, although Gmsh repeats it for each physical group that it is in.
    /// `grouped` yields a shape once for each group with elements of that shape.
    fn push_once_each(
        &mut self,
        elements: &[(ElementType, [u32; 8])],
        grouped: impl Iterator<Item = Shape>,
    ) {
        let mut shapes = FxHashSet::default();
        let may_repeat: FxHashSet<Shape> = grouped.filter(|&shape| !shapes.insert(shape)).collect();
        let mut seen = FxHashSet::default();
        for &(kind, corners) in elements {
            let is_repeated = may_repeat.contains(&kind.shape) && {
                // The key is sorted, since a group with a negative number has its elements reversed.
                let mut key = corners;
                key.sort_unstable();
                !seen.insert((kind.shape, key))
            };
            if !is_repeated {
                self.geometry.push(kind.shape, &corners, kind.is_curved());
            }
            self.geometry.end_elements(1);
        }
    }
}
