//! SMCA: a cell's fraction from signed distances on adaptively refined tetrahedra.

mod breadth;
mod field;
mod fraction;
mod refine;
mod uniform;

use glam::DVec3;
use mesh_core::internal::{Polyhedron, fan_centre};

use breadth::Batches;
use field::DistanceField;
use refine::Refiner;
use uniform::Slab;

use crate::Error;
use crate::context::Context;
use crate::geometry::tolerance::TOUCH;
use crate::geometry::{magnitude, normal};
use crate::method::{DEEPEST_AUTOMATIC_LEVEL, LEVEL_WITHOUT_TRIANGLES, Refinement};
use crate::scene::{AnyPrimitive, Node, Scene, expression};
use crate::sinks::VolumeSink;

/// The SMCA kernel. Each thread has its own, and reuses its buffers.
pub(super) struct Approximator<'a> {
    context: &'a Context<'a>,
    scene: &'a Scene<'a>,
    field: DistanceField<'a>,
    /// The cell's centre, the faces' centres and each corner once, in absolute coordinates.
    points: Vec<[f64; 3]>,
    distances: Vec<f64>,
    /// Each tetrahedron's indices into `points`, and six times its signed volume.
    tetrahedra: Vec<([usize; 4], f64)>,
    batches: Batches,
}

impl<'a> Approximator<'a> {
    /// Creates the kernel of one thread.
    pub(super) fn new(context: &'a Context<'a>, scene: &'a Scene<'a>) -> Self {
        let (points, distances, tetrahedra, batches) = Default::default();
        let field = DistanceField::new(scene);
        Self { context, scene, field, points, distances, tetrahedra, batches }
    }

    /// Returns the cell's approximate fraction. If the phase in the cell is one closed surface,
    /// `triangles` are all those that meet the cell's box.
    pub(super) fn fraction(
        &mut self,
        cell: &Polyhedron,
        triangles: Option<&[[DVec3; 3]]>,
        expression: &[Node],
        refinement: Refinement,
        cuts: &mut VolumeSink,
    ) -> Result<f64, Error> {
        self.divide(cell);
        self.field.start(expression);
        let level = match refinement {
            Refinement::Fixed(level) => level,
            Refinement::Automatic => {
                self.field.focus(&self.points);
                let edge = self.field.shortest_edge();
                edge.map_or(LEVEL_WITHOUT_TRIANGLES, |edge| self.automatic_level(edge, cuts))
            }
        };
        let instructions = self.context.options.kernels.instructions();
        let in_batches = instructions
            .filter(|&vectors| self.field.focus_for_batches(vectors, &self.points, level));
        if in_batches.is_none() && matches!(refinement, Refinement::Fixed(_)) {
            self.field.focus(&self.points);
        }
        self.distances.resize(self.points.len(), 0.0);
        self.field.distances(&self.points, &mut self.distances);
        self.field.fault.take().map_or(Ok(()), Err)?;
        for primitive in expression::primitives(expression) {
            if let AnyPrimitive::Implicit(function) = &self.scene.primitives[primitive as usize] {
                function.check(&self.points)?;
            }
        }
        let mut refiner = Refiner {
            field: &mut self.field,
            context: self.context,
            instructions,
            slab: triangles
                .map_or(Slab::ALL, |near| Slab::around(cell.origin(), magnitude(cell), near)),
            tolerance: TOUCH * magnitude(cell),
            tetrahedra: 0,
        };
        refiner.snap(&mut self.distances);
        let fractions = in_batches.map(|instructions| {
            let roots = self.tetrahedra.iter().map(|tetrahedron| tetrahedron.0);
            self.batches.start(&self.points, &self.distances, roots);
            self.batches.fractions(instructions, &mut refiner, level)
        });
        let (mut inside, mut total) = (0.0, 0.0);
        for (root, &(corners, volume)) in self.tetrahedra.iter().enumerate() {
            let depth_first = || {
                let points = corners.map(|corner| self.points[corner].into());
                refiner.fraction(points, corners.map(|corner| self.distances[corner]), level)
            };
            inside += volume * fractions.map_or_else(depth_first, |fractions| fractions[root]);
            total += volume;
        }
        cuts.tetrahedra += refiner.tetrahedra;
        self.field.fault.take().map_or(Ok(()), Err)?;
        self.context.check_cancelled()?;
        Ok((inside / total).clamp(0.0, 1.0))
    }

    /// Splits the cell into tetrahedra of its centre, a face's centre and an edge.
    fn divide(&mut self, cell: &Polyhedron) {
        let centre = cell.centroid();
        self.points.clear();
        self.tetrahedra.clear();
        self.points.push((cell.origin() + centre).into());
        for facet in cell.facets() {
            let corners = cell.corners_of(facet);
            let face_centre = fan_centre(corners);
            let mut index_of = |point: DVec3| {
                let point: [f64; 3] = (cell.origin() + point).into();
                self.points.iter().rposition(|&known| known == point).unwrap_or_else(|| {
                    self.points.push(point);
                    self.points.len() - 1
                })
            };
            let (centre_index, mut from) = (index_of(face_centre), corners[corners.len() - 1]);
            let mut from_index = index_of(from);
            for &to in corners {
                let to_index = index_of(to);
                let volume = normal([face_centre, from, to]).dot(face_centre - centre);
                self.tetrahedra.push(([0, centre_index, from_index, to_index], volume));
                (from, from_index) = (to, to_index);
            }
        }
    }

    /// Returns the lowest level at which the tetrahedra's mean edge is shorter than the triangles'
    /// shortest edge. A level above the cap is counted in `cuts`, and the cap is returned.
    fn automatic_level(&self, shortest_edge: f64, cuts: &mut VolumeSink) -> u32 {
        let length = |corners: [usize; 4], [a, b]: [usize; 2]| {
            DVec3::from(self.points[corners[a]]).distance(self.points[corners[b]].into())
        };
        let lengths = |&(corners, _): &_| refine::EDGES.map(|edge| length(corners, edge));
        let total: f64 = self.tetrahedra.iter().flat_map(lengths).sum();
        let ratio = total / (6 * self.tetrahedra.len()) as f64 / shortest_edge;
        let level = (0..=DEEPEST_AUTOMATIC_LEVEL).find(|&level| ratio < f64::from(1 << level));
        cuts.capped += usize::from(level.is_none());
        level.unwrap_or(DEEPEST_AUTOMATIC_LEVEL)
    }
}
