//! SMCA: a cell's fraction from signed distances on adaptively refined tetrahedra.

mod field;
mod fraction;
mod refine;

use fearless_simd::Level as Instructions;
use glam::DVec3;
use mesh_core::internal::{Polyhedron, fan_centre};

pub(crate) use field::{Field, SceneField, SurfaceField};

use crate::Error;
use crate::geometry::{normal, rounding};
use crate::job::{Job, Tally};
use crate::method::{DEEPEST_AUTOMATIC_LEVEL, LEVEL_WITHOUT_TRIANGLES, Level};
use refine::Refiner;

/// One thread's buffers.
#[derive(Default)]
pub(crate) struct Smca {
    /// The cell's centre, the faces' centres and each corner once, in absolute coordinates.
    points: Vec<[f64; 3]>,
    distances: Vec<f64>,
    /// Indices into `points`, and six times the signed volume.
    tetrahedra: Vec<([usize; 4], f64)>,
}

impl Smca {
    pub(crate) fn fraction(
        &mut self,
        cell: &Polyhedron,
        field: &mut impl Field,
        level: Level,
        job: &Job<'_>,
        tally: &mut Tally,
    ) -> Result<f64, Error> {
        self.divide(cell);
        field.focus(&self.points);
        self.distances.resize(self.points.len(), 0.0);
        field.distances(&self.points, &mut self.distances);
        field.check(&self.points, &self.distances)?;
        let level = match level {
            Level::Fixed(level) => level,
            Level::Automatic => field
                .shortest_edge()
                .map_or(LEVEL_WITHOUT_TRIANGLES, |edge| self.automatic_level(edge, tally)),
        };
        let instructions = job.vectorised.then(Instructions::new);
        let mut refiner =
            Refiner { field, job, instructions, tolerance: 2.0 * rounding(cell), tetrahedra: 0 };
        refiner.snap(&mut self.distances);
        let (mut inside, mut total) = (0.0, 0.0);
        for &(corners, volume) in &self.tetrahedra {
            inside += volume
                * refiner.fraction(
                    corners.map(|corner| self.points[corner].into()),
                    corners.map(|corner| self.distances[corner]),
                    level,
                );
            total += volume;
        }
        tally.tetrahedra += refiner.tetrahedra;
        field.check(&[], &[])?;
        job.check_cancelled()?;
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
            let hub = fan_centre(corners);
            let mut index_of = |point: DVec3| {
                let point: [f64; 3] = (cell.origin() + point).into();
                self.points.iter().rposition(|&known| known == point).unwrap_or_else(|| {
                    self.points.push(point);
                    self.points.len() - 1
                })
            };
            let (hub_index, mut from) = (index_of(hub), corners[corners.len() - 1]);
            let mut from_index = index_of(from);
            for &to in corners {
                let to_index = index_of(to);
                self.tetrahedra.push((
                    [0, hub_index, from_index, to_index],
                    normal([hub, from, to]).dot(hub - centre),
                ));
                (from, from_index) = (to, to_index);
            }
        }
    }

    /// The least level at which the tetrahedra's mean edge is below the triangles' shortest.
    fn automatic_level(&self, shortest_edge: f64, tally: &mut Tally) -> u32 {
        let length = |corners: [usize; 4], [a, b]: [usize; 2]| {
            DVec3::from(self.points[corners[a]]).distance(self.points[corners[b]].into())
        };
        let total: f64 = self
            .tetrahedra
            .iter()
            .flat_map(|&(corners, _)| refine::EDGES.map(|edge| length(corners, edge)))
            .sum();
        let ratio = total / (6 * self.tetrahedra.len()) as f64 / shortest_edge;
        (0..=DEEPEST_AUTOMATIC_LEVEL).find(|&level| ratio < f64::from(1 << level)).unwrap_or_else(
            || {
                tally.capped += 1;
                DEEPEST_AUTOMATIC_LEVEL
            },
        )
    }
}
