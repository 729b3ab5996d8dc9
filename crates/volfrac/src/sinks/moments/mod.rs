//! The sink for moments: the phase's centroid, the interface's area and centroid, and the wet part
//! of each face.

mod curved;
mod flat;
mod rows;

use glam::DVec3;
use mesh_core::internal::Polyhedron;

pub use rows::{CellMoments, FaceMoments};

use super::{Cell, Columns, Counting, FlatInterface, GeometrySink, Sink, Triangle, VolumeSink};
use crate::geometry::Bounds;
use crate::geometry::tolerance::ROUNDING;
use crate::mesh::CellFace;
use crate::phase::Torus;

#[derive(Default)]
pub(crate) struct MomentSink {
    pub(crate) volumes: VolumeSink,
    /// A cell whose side is not yet known has two entries, one as if it were empty and one as if it
    /// were full.
    pub(crate) cells: Vec<CellMoments>,
    /// The faces of each entry of `cells`.
    pub(crate) faces: Vec<Vec<FaceMoments>>,
    sums: Sums,
}

/// The volume, areas and first moments of the current cell.
#[derive(Default)]
struct Sums {
    /// The point about which moments are taken, relative to the cell's origin.
    pivot: DVec3,
    volume: f64,
    moment: DVec3,
    /// The area of the interface.
    area: f64,
    area_moment: DVec3,
    /// The wet part of each face, and each face as if it were fully wet.
    faces: Vec<Wet>,
    wholes: Vec<Wet>,
    /// The part of each sub-face that flat polygons hide, and that part times its centroid.
    hidden: Vec<(f64, DVec3)>,
}

/// The wet part of one face.
#[derive(Clone, Copy, Default)]
struct Wet {
    /// The face's outward direction. Areas that face against it count negatively.
    outward: DVec3,
    area_vector: DVec3,
    area: f64,
    moment: DVec3,
}

impl Wet {
    /// Returns a face with this outward direction and no wet area.
    fn dry(outward: DVec3) -> Self {
        Self { outward, ..Self::default() }
    }

    /// Adds the fraction `part` of a flat polygon with the given area vector. `moment` is `part`
    /// times the centroid of the wet area.
    #[inline]
    fn add(&mut self, area_vector: DVec3, part: f64, moment: DVec3) {
        let area = area_vector.length().copysign(area_vector.dot(self.outward));
        self.area_vector += part * area_vector;
        self.area += part * area;
        self.moment += area * moment;
    }
}

impl Sums {
    /// Starts on a cell, which is dry so far.
    fn reset(&mut self, cell: &Cell<'_>) {
        (self.pivot, self.volume, self.moment, self.area, self.area_moment) = Default::default();
        self.wholes.clear();
        for sub_faces in cell.faces.list.chunk_by(|a, b| a.place == b.place) {
            let mut whole = Wet::dry(sub_faces.iter().map(|part| part.area_vector()).sum());
            for part in sub_faces {
                let centroid = (part.origin - cell.shape.origin()) + part.centroid();
                whole.add(part.area_vector(), 1.0, centroid);
            }
            self.wholes.push(whole);
        }
        self.faces.clear();
        self.faces.extend(self.wholes.iter().map(|whole| Wet::dry(whole.outward)));
    }
}

impl Sink for MomentSink {
    fn volumes(&mut self) -> &mut VolumeSink {
        &mut self.volumes
    }

    fn geometry(&mut self) -> Option<&mut dyn GeometrySink> {
        Some(self)
    }

    fn append(&mut self, next: Self) {
        self.volumes.append(next.volumes);
        self.cells.extend(next.cells);
        self.faces.extend(next.faces);
    }
}

impl GeometrySink for MomentSink {
    fn add_flat(&mut self, cell: &Cell<'_>, triangles: &[Triangle], interface: &FlatInterface) {
        self.sums.reset(cell);
        let area_vector = self.sums.add_shadows(cell, triangles, interface);
        self.finish(cell, area_vector, false);
    }

    fn begin_curved(&mut self, cell: &Cell<'_>, _: &[Triangle]) {
        self.sums.reset(cell);
    }

    fn add_piece(&mut self, piece: &Polyhedron, labels: &[u32], counting: &Counting) {
        self.sums.add_piece(piece, labels, counting);
    }

    fn add_columns(&mut self, columns: &Columns<'_>, counting: &Counting) {
        self.sums.add_columns(columns, counting);
    }

    fn add_sector(&mut self, torus: Torus, half: f64, counting: &Counting) {
        self.sums.add_sector(torus, half, counting);
    }

    fn end_curved(&mut self, cell: &Cell<'_>) {
        self.sums.move_pivot(DVec3::ZERO);
        let closing = -self.sums.faces.iter().map(|face| face.area_vector).sum::<DVec3>();
        self.finish(cell, closing, true);
    }
}

impl MomentSink {
    /// Turns a cell's sums into centroids and wet fractions, and removes what is only rounding
    /// noise. `area_vector` is that of the interface.
    fn finish(&mut self, cell: &Cell<'_>, area_vector: DVec3, is_curved: bool) {
        let (&Cell { id, shape, alpha, .. }, sums) = (cell, &self.sums);
        let (origin, bounds) = (shape.origin(), Bounds::from(shape.bounds()));
        // The centroid of a tiny speck is a quotient of two rounding errors, so it is clamped to the
        // cell's box.
        let place = |point: DVec3| match point.is_finite() {
            true => origin + point.clamp(bounds.low, bounds.high),
            false => origin + shape.centroid(),
        };
        let (is_whole, reach) = (alpha.fract() == 0.0, bounds.moved(origin).magnitude());
        let of_face = |((wet, whole), &CellFace { face, owned, .. }): ((&Wet, &Wet), _)| {
            let ratio = if whole.area > 0.0 { wet.area / whole.area } else { alpha.round() };
            let fraction = ratio.clamp(0.0, 1.0);
            let noise = ROUNDING * (16.0 + reach / whole.area.sqrt());
            let nearest = f64::from(fraction >= 0.5);
            let is_uniform = (fraction - nearest).abs() <= noise;
            let measured = if is_uniform { whole } else { wet };
            FaceMoments {
                face,
                by_owner: owned,
                is_curved,
                fraction: if is_uniform { nearest } else { fraction },
                area_vector: if owned { wet.area_vector } else { -wet.area_vector },
                centroid: place(measured.moment / measured.area),
            }
        };
        let faces = sums.faces.iter().zip(&sums.wholes).zip(&cell.faces.faces);
        self.faces.push(faces.map(of_face).collect());
        // A surface that only runs along an edge leaves slivers as wide as the rounding.
        let is_sliver = is_whole && sums.area <= 4.0 * ROUNDING * bounds.radius() * reach;
        self.cells.push(CellMoments {
            cell: id,
            alpha,
            phase_centroid: place(if is_whole { DVec3::NAN } else { sums.moment / sums.volume }),
            area: if is_sliver { 0.0 } else { sums.area.max(0.0) },
            area_vector: if is_sliver { DVec3::ZERO } else { area_vector },
            interface_centroid: place(sums.area_moment / sums.area),
        });
    }
}
