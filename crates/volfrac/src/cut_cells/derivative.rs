//! The derivatives of the fractions by the vertices of the surfaces.
//!
//! A vertex moves each point of its triangles by its hat function there. So the gradient of a cell's
//! volume by that vertex is the integral of the hat function times the normal over the interface in
//! the cell.

use std::fmt;

use glam::DVec3;
use mesh_core::CellId;
use sprs::CsMat;

use super::hats::{Hats, Vertices};
use super::{CutCells, Rows};
use crate::cut::dissect::{Dissector, InterfacePart, rule_for};
use crate::geometry::{fan, normal};
use crate::sinks::Triangle;
use crate::{Error, Warning};

/// The gradient of each cell's fraction by each vertex that changes it, from
/// [`Immerser::derivative`](crate::Immerser::derivative). The rows are in ascending order of cell,
/// body and vertex.
///
/// Where a triangle lies on a face, the fractions have a kink. The derivative is then that for a
/// motion into the phase.
#[derive(Clone, Default)]
pub struct Derivative {
    cells: Vec<CellId>,
    bodies: Vec<u32>,
    vertices: Vec<u32>,
    values: Vec<[f64; 3]>,
    cell_count: usize,
    /// The number of vertices of each body.
    vertex_counts: Vec<usize>,
    warnings: Vec<Warning>,
}

impl Derivative {
    /// The cell of each row.
    pub fn cells(&self) -> &[CellId] {
        &self.cells
    }

    /// The body of each row, counted as in a [`Warning`].
    pub fn bodies(&self) -> &[u32] {
        &self.bodies
    }

    /// The vertex of each row, as an index into its body's
    /// [`Surface::vertices`](crate::Surface::vertices). Points that the repair made where triangles
    /// cross have no rows, since they follow from the vertices that were given.
    pub fn vertices(&self) -> &[u32] {
        &self.vertices
    }

    /// The gradient of each row's fraction by its vertex, where that is after any
    /// [placement](crate::Phase::placed).
    pub fn values(&self) -> &[[f64; 3]] {
        &self.values
    }

    /// The Jacobian of the fractions by the vertices of one body, in compressed rows. It has a row for
    /// each cell, and the column 3 v + k for coordinate k of vertex v. A body that is no surface has no
    /// columns.
    pub fn matrix(&self, body: usize) -> CsMat<f64> {
        let (mut starts, mut columns, mut values) =
            (Vec::with_capacity(self.cell_count + 1), Vec::new(), Vec::new());
        for row in (0..self.cells.len()).filter(|&row| self.bodies[row] as usize == body) {
            starts.resize(self.cells[row].index() + 1, values.len());
            columns.extend([0, 1, 2].map(|axis| 3 * self.vertices[row] as usize + axis));
            values.extend(self.values[row]);
        }
        starts.resize(self.cell_count + 1, values.len());
        let shape = (self.cell_count, 3 * self.vertex_counts.get(body).copied().unwrap_or(0));
        CsMat::new(shape, starts, columns, values)
    }

    /// The warnings about the phase, as for an [`Immersion`](crate::Immersion).
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl CutCells<'_> {
    /// Returns the derivatives by the vertices of all surfaces.
    pub(crate) fn derivative(&self) -> Result<Derivative, Error> {
        let vertices = Vertices::new(self.context, self.scene, self.bodies);
        let of_cell = |dissector: &mut Dissector<'_>,
                       rows: &mut Vec<(u64, DVec3)>,
                       found: &mut Derivative| {
            let cell = dissector.cell();
            let (id, origin, per_volume) = (cell.id, cell.shape.origin(), cell.volume.recip());
            let mut cache = [0u32; 64];
            rows.clear();
            dissector.for_each_flat_part(&mut |part| {
                let Some((triangle, area, centroid)) = measure(&part) else { return };
                let body = self.scene.body(triangle.primitive) as u64;
                let Some(Hats { vertices, weights, direction }) =
                    vertices.hats(triangle, origin, centroid)
                else {
                    return;
                };
                let gradient = area * per_volume * direction;
                for (vertex, weight) in vertices.into_iter().zip(weights) {
                    // Neighbouring triangles share most of their vertices, so the last row of each is cached.
                    let (key, last) =
                        (body << 32 | u64::from(vertex), &mut cache[vertex as usize % 64]);
                    if rows.get(*last as usize).is_none_or(|row| row.0 != key) {
                        *last = rows.len() as u32;
                        rows.push((key, DVec3::ZERO));
                    }
                    rows[*last as usize].1 += weight * gradient;
                }
            })?;
            rows.sort_unstable_by_key(|row| row.0);
            for rows in rows.chunk_by(|a, b| a.0 == b.0) {
                found.cells.push(id);
                found.bodies.push((rows[0].0 >> 32) as u32);
                found.vertices.push(rows[0].0 as u32);
                found.values.push(rows.iter().map(|row| row.1).sum::<DVec3>().into());
            }
            Ok(())
        };
        let (found, cell_count) =
            (self.each(&self.band_cells(), of_cell)?, self.context.cells.len());
        Ok(Derivative {
            cell_count,
            vertex_counts: vertices.counts(),
            warnings: self.warnings().to_vec(),
            ..found
        })
    }
}

/// Returns the triangle of a flat part of the interface, with the multiple of its normal that is
/// the part's area vector, and the part's centroid. Returns
/// `None` if it has no area.
#[inline]
fn measure<'p>(part: &InterfacePart<'p>) -> Option<(&'p Triangle, f64, DVec3)> {
    let (mut area, mut moment) = (0.0, DVec3::ZERO);
    let triangle = match *part {
        InterfacePart::Polygon(triangle, corners) => {
            for [a, b, c] in fan(corners) {
                let part = normal([a, b, c]).dot(triangle.normal).max(0.0);
                (area, moment) = (area + part, moment + part * (a + b + c));
            }
            let centroid = moment * (3.0 * area).recip();
            return (area > 0.0)
                .then(|| (triangle, 0.5 * area / triangle.normal.length_squared(), centroid));
        }
        InterfacePart::Curved(part) => {
            let rule = rule_for(1, part.smoothness);
            for (at, weight) in
                (part.lattice)(&rule.nodes, &rule.nodes).into_iter().zip(rule.squared())
            {
                (area, moment) =
                    (area + weight * at.stretch, moment + weight * at.stretch * at.point);
            }
            part.triangle?
        }
    };
    (area > 0.0).then(|| (triangle, area / triangle.normal.length(), moment / area))
}

impl Rows for Derivative {
    fn append(&mut self, next: Self) {
        self.cells.extend(next.cells);
        self.bodies.extend(next.bodies);
        self.vertices.extend(next.vertices);
        self.values.extend(next.values);
    }
}

impl fmt::Debug for Derivative {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Derivative");
        fields
            .field("rows", &self.cells.len())
            .field("warnings", &self.warnings)
            .finish_non_exhaustive()
    }
}
