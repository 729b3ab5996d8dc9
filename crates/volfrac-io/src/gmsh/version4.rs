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

    /// Reads the start of `$PartitionedEntities`.
    pub(super) fn ghost_entities(&mut self) -> Parsed<()> {
        self.tag("the number of partitions")?;
        let mut tags = Vec::new();
        for _ in 0..self.tag("the number of ghost entities")? {
            tags.push(self.values.unsigned(Scalar::I32, "a ghost entity")?);
            self.values.skip(1, Scalar::I32, "a ghost entity's partition")?;
        }
        // Ghosts have the highest dimension, and each dimension numbers its tags separately.
        self.values.skip(3, self.tag_type, "the numbers of entities")?;
        let dimension = if self.tag("the number of volumes")? > 0 { 3 } else { 2 };
        self.ghosts.extend(tags.into_iter().map(|tag| (dimension, tag)));
        Ok(())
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
            let dimension = self.values.unsigned(Scalar::I32, "the dimension of a block")?;
            let entity = self.values.number(Scalar::I32, "a block's entity")?;
            let is_ghost = self.ghosts.contains(&(dimension, entity as usize));
            let kind = self.element_type()?;
            for _ in 0..self.tag("the number of elements")? {
                self.tag("an element's tag")?;
                if is_ghost {
                    self.values.skip(kind.node_count, self.tag_type, "an element's node")?;
                } else {
                    let corners = self.corners(kind)?;
                    self.geometry.push(kind.shape, &corners, kind.is_curved());
                }
                self.geometry.end_elements(1);
            }
        }
        Ok(())
    }
}
