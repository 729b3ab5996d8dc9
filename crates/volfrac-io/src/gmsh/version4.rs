//! The nodes and elements of MSH 4.1, which come in a block for each entity.

use super::Reader;
use crate::error::Parsed;
use crate::scalar::Scalar;

impl Reader<'_> {
    fn block_count(&mut self) -> Parsed<usize> {
        let count = self.tag("the number of blocks")?;
        self.values.skip(3, self.tag_type, "the section's totals")?;
        Ok(count)
    }

    pub(super) fn nodes_v4(&mut self) -> Parsed<()> {
        for _ in 0..self.block_count()? {
            let dimension = self.values.unsigned(Scalar::I32, "the dimension of a block")?;
            self.values.skip(1, Scalar::I32, "a block's entity")?;
            let parametric = self.values.unsigned(Scalar::I32, "a block's parametric flag")? != 0;
            let count = self.tag("the number of nodes")?;
            let tags: Vec<usize> =
                (0..count).map(|_| self.tag("a node's tag")).collect::<Parsed<_>>()?;
            for tag in tags {
                self.node(tag)?;
                if parametric {
                    self.values.skip(dimension, Scalar::F64, "a node's parameter")?;
                }
            }
        }
        Ok(())
    }

    pub(super) fn elements_v4(&mut self) -> Parsed<()> {
        for _ in 0..self.block_count()? {
            self.values.skip(2, Scalar::I32, "a block's entity")?;
            let kind = self.element_type()?;
            for _ in 0..self.tag("the number of elements")? {
                self.tag("an element's tag")?;
                let corners = self.corners(kind)?;
                self.geometry.push(kind.shape, &corners, kind.is_curved());
            }
        }
        Ok(())
    }
}
