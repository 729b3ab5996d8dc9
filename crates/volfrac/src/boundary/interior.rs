//! Searches the boundary within the mesh only, for a phase that has open sheets among other bodies.
//!
//! Beyond its rim a sheet has no sides, so the part of another body that it hides ends at the
//! walls. The mesh is therefore searched as convex regions: its bounding box if it fills that box,
//! and otherwise each interface cell. A cell also carries the side of each sheet that its volume
//! fraction was computed with. In a U-tube no other side would be right, since the nearest point of
//! a sheet may lie in the other leg.
//!
//! A formula that is taken to be periodic already is searched the same way, between the periodic
//! sides and from each periodic copy of the query point, since its values beyond them do not count.

use glam::DVec3;
use mesh_core::internal::{Facet, Polyhedron};
use rayon::prelude::*;

use super::Foot;
use super::elements::{Element, Elements, Kind};
use super::tree::{Region, Search, Tree};
use super::walls::Walls;
use crate::Error;
use crate::context::Context;
use crate::cut::Primitive;
use crate::geometry::tolerance::{GRAZE, SIX_DIGITS};
use crate::geometry::{Bounds, Convex, Periods, Plane, box_from_slice, extent, inner_point};
use crate::mesh::CellFace;
use crate::ranks::Comm;
use crate::scene::{CellSide, Node, Scene, SceneSurface, TrueSides, expression};
use crate::sinks::InterfaceCell;

/// The search structure for the part of the boundary that lies within the mesh.
pub(super) struct Interior<'s> {
    context: &'s Context<'s>,
    scene: &'s Scene<'s>,
    elements: Elements<'s>,
    /// The tree over all regions, or `None` if no rank has an interface cell.
    tree: Option<Tree>,
    /// The translations to the periodic copies of the mesh, including zero for the mesh itself.
    pub(super) shifts: Vec<DVec3>,
}

impl<'s> Interior<'s> {
    /// Builds the search regions. All ranks call this together.
    pub(super) fn new(
        context: &'s Context<'s>,
        comm: &Comm<'_>,
        scene: &'s Scene<'s>,
        (mut elements, walls): (Elements<'s>, &Walls),
        interface: &[InterfaceCell],
    ) -> Result<Self, Error> {
        let open = |(index, element): (u32, &Element<'s>)| match element.kind {
            Kind::Surface(surface) if surface.sides.is_some() => Some((index, surface)),
            _ => None,
        };
        let open = Vec::from_iter((0..).zip(&elements.list).filter_map(open));
        let numbers = if scene.true_sides <= TrueSides::InBox {
            let (bounds, margin) = (context.bounds, SIX_DIGITS * context.bounds.diagonal());
            let cuts_box = |side: &Plane| bounds.along(side.normal)[1] - side.offset > margin;
            let piece = Convex::clipped_box(bounds, scene.periodic_sides.planes().filter(cuts_box));
            describe_piece(context, &piece, DVec3::ZERO, &vec![None; open.len()], &[])
        } else {
            let describe =
                |cut: &InterfaceCell| describe_cell(context, scene, &open, cut.cell as usize);
            comm.gather(&interface.par_iter().flat_map_iter(describe).collect::<Vec<_>>()).concat()
        };

        let (mut regions, mut rest) = (Vec::new(), &numbers[..]);
        while let [plane_count, tail @ ..] = rest {
            let (bounds, tail) = tail.split_at(6);
            let (sides, tail) = tail.split_at(open.len());
            let (planes, tail) = tail.split_at(4 * *plane_count as usize);
            let known = open.iter().zip(sides).filter(|(_, side)| !side.is_nan());
            let first = elements.list.len() as u32;
            elements.list.extend(planes.chunks_exact(4).map(|plane| {
                Element::cell_face(Plane { normal: DVec3::from_slice(plane), offset: plane[3] })
            }));
            regions.push(Region {
                bounds: box_from_slice(bounds),
                known: known.map(|(&(element, _), &side)| (element, side == 1.0)).collect(),
                faces: first..elements.list.len() as u32,
            });
            rest = tail;
        }
        let tree = Tree::over(context, &elements, walls, regions);
        // The full expression would give wrong sides outside a region, so it is emptied: no point
        // is then accepted beyond its own region.
        elements.expression = vec![Node::NOTHING];
        let periods = &context.options.periods;
        let wraps = scene.ends_at_periodic_sides;
        let strides = if wraps { &scene.periodic_sides.strides } else { &periods.axes };
        let extents = strides.iter().map(|&axis| (axis, context.bounds.along(axis.1)));
        let shifts = Periods::multiples(extents, periods.swept(context.bounds, 0.5))?;
        Ok(Self { context, scene, elements, tree, shifts })
    }

    /// Returns the closest boundary point in the mesh or its periodic copies, or `None` if there is
    /// none nearer than `limit`.
    pub(super) fn nearest(
        &self,
        walls: &Walls,
        point: DVec3,
        mut limit: f64,
    ) -> Result<Option<Foot>, Error> {
        let Some(tree) = &self.tree else { return Ok(None) };
        let mut nearest = None;
        let search = Search { elements: &self.elements, walls, accepts: &|_| true };
        for &shift in &self.shifts {
            if let Some(foot) = tree.nearest(&search, point - shift, limit)? {
                limit = foot.point.distance(point - shift);
                nearest = Some(Foot { point: foot.point + shift, ..foot });
            }
        }
        Ok(nearest)
    }

    /// Whether a point of a cut cell is in the phase.
    pub(super) fn contains(&self, cell: usize, point: DVec3) -> bool {
        // A small step into the cell moves the point off any hidden face or wall that it lies on.
        let step = 1024.0 * GRAZE * self.context.bounds.magnitude();
        let point = point.move_towards(self.context.cells.inner_point(cell), step)
            + 0.01 * step * super::ASKEW;
        let mut of_primitive = |primitive| self.scene.side_in_cell(primitive, cell, point);
        expression::distance(&self.scene.distance_expression, &mut of_primitive) < 0.0
    }
}

/// Encodes each convex piece of a cell as a region, in the format of [`describe_piece`].
fn describe_cell(
    context: &Context<'_>,
    scene: &Scene<'_>,
    open: &[(u32, &SceneSurface<'_>)],
    cell: usize,
) -> Vec<f64> {
    let shape = context.cells.polyhedron(cell);
    let sides =
        Vec::from_iter(open.iter().map(|(_, surface)| constant_side(surface, cell, &shape)));
    let mut faces = Vec::new();
    context.cells.faces(cell, &mut faces);
    let is_wall = |(face, facet): &(&CellFace, &Facet)| {
        context.is_wall(face)
            && !scene.periodic_sides.contain([shape.origin() + facet.face_centre].into_iter())
    };
    let walls =
        Vec::from_iter(faces.iter().zip(shape.facets()).filter(is_wall).map(|(_, facet)| facet));
    let describe = |piece| describe_piece(context, &piece, shape.origin(), &sides, &walls);
    Convex::true_pieces(&shape).into_iter().flat_map(describe).collect()
}

/// Encodes a region as numbers that ranks can exchange: the number of its planes, its bounding box,
/// its side of each open surface (NaN if not constant), and its planes.
fn describe_piece(
    context: &Context<'_>,
    piece: &Convex,
    origin: DVec3,
    sides: &[Option<bool>],
    walls: &[&Facet],
) -> Vec<f64> {
    // The region is grown by this margin, so that it contains both sides of an interface that lies
    // on a cell face. At a wall it is shrunk instead, to exclude what touches the wall from behind.
    let margin = 6.0 * GRAZE * context.bounds.magnitude();
    // Under a section, distances are measured within the plane, so the cell's front and back faces
    // do not limit the region.
    let across = context.section.map_or(DVec3::ZERO, |plane| plane.normal);
    let faceted = piece.faceted(origin);
    let normals = faceted.facets().iter().filter_map(|facet| facet.area.try_normalize());
    let planes =
        Vec::from_iter(normals.filter(|normal| normal.dot(across).abs() <= 0.5).map(|normal| {
            let reach = extent(piece.points(), normal)[1];
            let lies_in = |wall: &&Facet| {
                normal.dot(wall.area) > 0.0
                    && (normal.dot(wall.face_centre) - reach).abs() <= margin
            };
            let outward = if walls.iter().any(lies_in) { -margin } else { margin };
            normal.extend(normal.dot(origin) + reach + outward).to_array()
        }));
    let ([low, high], bounds) = (context.bounds.along(across), piece.bounds().moved(origin));
    let reach = 0.5 * bounds.size() + (high - low) * across.abs() + 2.0 * margin;
    let corners = <[[f64; 3]; 2]>::from(Bounds::around(bounds.centre(), reach));
    let sides = Vec::from_iter(sides.iter().map(|side| side.map_or(f64::NAN, f64::from)));
    [&[planes.len() as f64], corners.as_flattened(), &sides, planes.as_flattened()].concat()
}

/// Whether a whole cell is inside an open surface. Returns `None` if the surface cuts the cell or
/// may lie on one of its faces; the surface's triangles must then decide.
fn constant_side(surface: &SceneSurface<'_>, cell: usize, shape: &Polyhedron) -> Option<bool> {
    match surface.sides.as_ref()?.of(cell) {
        CellSide::Cut => None,
        CellSide::Bulk(inside) => Some(inside),
        CellSide::Border(inside) => {
            // A rim that touches the cell from behind a baffle would divide the cell where there is
            // no surface. So the cell's own side is kept if the triangles contradict it near a
            // corner.
            let middle = inner_point(shape);
            let mut corners =
                shape.corners().iter().map(|corner| shape.origin() + corner.lerp(middle, 0.01));
            corners.any(|corner| (surface.distance(corner) < 0.0) != inside).then_some(inside)
        }
    }
}
