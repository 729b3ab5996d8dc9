//! The part of a domain's scene that one block needs.

use super::{Node, Scene, SceneSurface, Skirts, expression};
use crate::Error;
use crate::borrowed_or_shared::BorrowedOrShared;
use crate::context::Context;
use crate::mesh::Cells;

impl<'a> Scene<'a> {
    /// Returns the scene for one block, with only the primitives that the block needs. `near` is
    /// the expression simplified for the block's surroundings, and `domain` is the cells that
    /// `self` was made for. The shells of open surfaces keep the meaning that they have in the
    /// domain.
    pub(crate) fn of_block(
        &'a self,
        context: &Context<'_>,
        domain: Cells<'a>,
        near: &[Node],
    ) -> Result<Self, Error> {
        let mut kept: Vec<_> = [near, &self.distance_expression, &self.domain_expression]
            .into_iter()
            .flat_map(expression::primitives)
            .collect();
        kept.sort_unstable();
        kept.dedup();
        let renumbered = |nodes: &[Node]| {
            let renumber = |node: &Node| match *node {
                Node::Primitive { primitive, negated } => Node::Primitive {
                    primitive: kept.partition_point(|&other| other < primitive) as u32,
                    negated,
                },
                group => group,
            };
            nodes.iter().map(renumber).collect()
        };
        let mut scene = Self {
            expression: renumbered(near),
            distance_expression: renumbered(&self.distance_expression),
            domain_expression: renumbered(&self.domain_expression),
            periodic_sides: self.periodic_sides.clone(),
            true_sides: self.true_sides,
            ends_at_periodic_sides: self.ends_at_periodic_sides,
            ..Self::default()
        };
        for &primitive in &kept {
            match self.surface(primitive) {
                Some(surface) => _ = scene.push(surface.of_block(context, domain))?,
                None => {
                    scene.primitives.push(self.primitives[primitive as usize].clone());
                    scene.bodies.push(self.body(primitive));
                }
            }
        }
        Ok(scene)
    }
}

impl<'a> SceneSurface<'a> {
    /// Returns a view of this surface that has only the triangles near the block.
    fn of_block(&'a self, context: &Context<'_>, domain: Cells<'a>) -> Self {
        let bounds = context.cells.bounds();
        let selection = if self.triangles.is_empty() { Vec::new() } else { self.near(bounds) };
        let skirts = match (domain.grid(), context.cells.grid()) {
            (Some(domain), Some(block)) if !self.is_closed() => {
                self.skirts.of_block(domain, block, bounds)
            }
            _ => Skirts::default(),
        };
        Self {
            surface: BorrowedOrShared::Borrowed(&self.surface),
            triangles: 0..selection.len() as u32,
            selection: Some(selection),
            in_domain: self.sides.is_some().then_some((self, domain)),
            skirts,
            sides: None,
            ..*self
        }
    }
}
