//! What the surface does to each cell of the band.

use fearless_simd::Level;
use glam::DVec3;
use mesh_core::internal::Polyhedron;

use super::band::{GRAZE, narrow_band};
use super::planes::sides_of_planes;
use super::{Boundary, rims};
use crate::Error;
use crate::convex::Convex;
use crate::geometry::{Bounds, distance_to, face_probe, mean, rounding};
use crate::job::{Job, Tally};
use crate::mesh::{Band, inner_point};
use crate::smca::{Smca, SurfaceField};
use crate::smci::{CLEAR, Cut, Kernel, interior_apexes};

/// A cell that no sign may pass through: the surface cuts it, or lies on one of its faces.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Blocked {
    pub(crate) cell: u32,
    /// Its place in the band.
    pub(crate) entry: u32,
    pub(crate) alpha: f64,
    pub(crate) volume: f64,
    pub(super) is_cut: bool,
    /// Of the first 32 faces, those with a point that is plainly inside, and plainly outside.
    pub(super) plain_sides: [u32; 2],
}

/// The surface's effect on the band.
pub(crate) struct Cuts {
    pub(crate) band: Band<u32>,
    pub(crate) blocked: Vec<Blocked>,
    pub(crate) tally: Tally,
}

impl Cuts {
    /// `for_seeds` adds what makes seeds cheap.
    pub(crate) fn new(
        job: &Job<'_>,
        boundary: Boundary<'_>,
        for_seeds: bool,
    ) -> Result<Self, Error> {
        let band = narrow_band(job.grid.tree, boundary.surface.triangles().len(), |index| {
            boundary.triangle(index)
        });
        let at_rim = rims::cells_near_rims(job.grid, boundary.surface);
        let buffers = || (Cutter::new(job, boundary), Smca::default(), SurfaceField::default());
        let (blocked, tally) =
            job.each(band.len(), buffers, |(cutter, smca, field), entry, tally| {
                let (cell, triangles) = band.entry(entry);
                cutter.load(job, cell, triangles)?;
                let (alpha, is_cut) =
                    match (cutter.fraction(at_rim.binary_search(&cell).is_ok()), job.level) {
                        (Some(alpha), None) => (alpha, true),
                        (Some(_), Some(level)) => (
                            smca.fraction(&cutter.cell, field.of(boundary), level, job, tally)?,
                            true,
                        ),
                        (None, _) if cutter.is_grazed() => {
                            (f64::from(cutter.is_inside(inner_point(&cutter.cell))), false)
                        }
                        (None, _) => return Ok(None),
                    };
                let plain_sides = if for_seeds && is_cut { cutter.plain_sides() } else { [0; 2] };
                let volume = job.grid.weight(cell, cutter.volume)?;
                Ok(Some(Blocked {
                    cell: cell as u32,
                    entry: entry as u32,
                    alpha,
                    volume,
                    is_cut,
                    plain_sides,
                }))
            })?;
        Ok(Self { band, blocked, tally })
    }
}

/// One thread's view of one cell and its triangles.
pub(super) struct Cutter<'a> {
    boundary: Boundary<'a>,
    pub(super) kernel: Kernel,
    pub(super) cell: Polyhedron,
    pub(super) volume: f64,
    /// Relative to the cell's origin.
    pub(super) triangles: Vec<[DVec3; 3]>,
    /// A bound on the graze distance of any cell.
    greatest_graze: f64,
    level: Level,
}

impl<'a> Cutter<'a> {
    pub(super) fn new(job: &Job<'_>, boundary: Boundary<'a>) -> Self {
        Self {
            boundary,
            kernel: Kernel::new(job.vectorised),
            cell: Polyhedron::default(),
            volume: 0.0,
            triangles: Vec::new(),
            greatest_graze: 4.0
                * GRAZE
                * f64::EPSILON
                * (job.grid.bounds().magnitude() + boundary.bounds().magnitude()),
            level: Level::new(),
        }
    }

    pub(super) fn load(
        &mut self,
        job: &Job<'_>,
        cell: usize,
        triangles: &[u32],
    ) -> Result<(), Error> {
        self.volume = job.grid.load(cell, &mut self.cell)?;
        let (origin, boundary) = (self.cell.origin(), self.boundary);
        self.triangles.clear();
        self.triangles.extend(triangles.iter().map(|&index| boundary.triangle_from(origin, index)));
        Ok(())
    }

    pub(super) fn is_inside(&self, point: DVec3) -> bool {
        self.boundary.signed_distance(self.cell.origin() + point) < 0.0
    }

    /// The exact fraction, unless the cell is wholly on one side.
    fn fraction(&mut self, at_rim: bool) -> Option<f64> {
        let cut = if at_rim {
            self.cut_at_rim()
        } else {
            self.kernel.cut(&self.cell, self.volume, &self.triangles)
        };
        match cut {
            Cut::Fraction(alpha) => Some(alpha),
            Cut::Doubtful(alpha) => {
                (self.is_inside(inner_point(&self.cell)) == (alpha > 0.5)).then_some(alpha)
            }
            Cut::Uniform => None,
        }
    }

    /// Cuts a cell near which the surface ends. No ray may leave the cell and pass round the rim, so
    /// a cell that no point sees whole is split.
    fn cut_at_rim(&mut self) -> Cut {
        if let Some(cut) = vote(&mut self.kernel, &self.cell, self.volume, &self.triangles) {
            return cut;
        }
        let (mut shape, mut inside, mut total, mut is_cut) =
            (Polyhedron::default(), 0.0, 0.0, [false; 2]);
        for piece in Convex::true_pieces(&self.cell, 2.0 * rounding(&self.cell)) {
            piece.write_to(self.cell.origin(), &mut shape);
            let volume = shape.volume();
            let alpha = match vote(&mut self.kernel, &shape, volume, &self.triangles) {
                Some(Cut::Fraction(alpha)) => alpha,
                _ => f64::from(self.is_inside(mean(piece.points()))),
            };
            (inside, total) = (inside + alpha * volume, total + volume);
            let counts = volume > 1e-12 * self.volume;
            is_cut = [is_cut[0] || (counts && alpha > 0.0), is_cut[1] || (counts && alpha < 1.0)];
        }
        if is_cut == [true; 2] {
            Cut::Fraction((inside / total).clamp(0.0, 1.0))
        } else {
            Cut::Uniform
        }
    }

    /// How near a triangle must be to count as lying on a face.
    pub(super) fn graze_distance(&self) -> f64 {
        let reach = self
            .triangles
            .iter()
            .flatten()
            .fold(DVec3::ZERO, |reach, corner| reach.max(corner.abs()));
        GRAZE * (rounding(&self.cell) + f64::EPSILON * reach.max_element())
    }

    pub(super) fn is_grazed_at(&self, probe: DVec3, distance: f64) -> bool {
        let near = Bounds::around(probe, DVec3::splat(distance));
        self.triangles.iter().any(|triangle| {
            Bounds::of(*triangle).overlaps(near)
                && distance_to(triangle.map(|corner| corner - probe)) <= distance
        })
    }

    /// Two uncut cells differ in sign only if the surface covers the face between them, so one
    /// point of each face tells. A covered face has its hub in the plane of some triangle.
    fn is_grazed(&self) -> bool {
        let ([_, _, in_a_plane], mut distance) = (self.hub_sides(), None);
        let mut facets = self
            .cell
            .facets()
            .iter()
            .enumerate()
            .filter(|&(index, _)| index >= 32 || in_a_plane >> index & 1 == 1);
        facets.any(|(_, facet)| {
            self.is_grazed_at(
                face_probe(&self.cell, facet),
                *distance.get_or_insert_with(|| self.graze_distance()),
            )
        })
    }

    /// A point behind all the triangles is inside, and one in front of all is outside: whichever
    /// triangle a ray from it meets first says so.
    fn plain_sides(&self) -> [u32; 2] {
        let [behind_one, before_one, in_a_plane] = self.hub_sides();
        [behind_one & !before_one & !in_a_plane, before_one & !behind_one & !in_a_plane]
    }

    fn hub_sides(&self) -> [u32; 3] {
        sides_of_planes(self.level, self.cell.facets(), &self.triangles, self.greatest_graze)
    }
}

/// Looks from every corner and from points within, or returns `None` if none sees the whole cell.
///
/// A sheet that reaches the walls looks the same from all. If it falls a little short, the median
/// is the least disturbed. If it only pokes into the cell, they contradict each other, and the cell
/// is left to its neighbours.
fn vote(
    kernel: &mut Kernel,
    cell: &Polyhedron,
    volume: f64,
    triangles: &[[DVec3; 3]],
) -> Option<Cut> {
    let corners = cell.corners();
    let distinct = corners
        .iter()
        .enumerate()
        .filter(|(index, corner)| !corners[..*index].contains(corner))
        .map(|(_, &corner)| corner);
    // Where the views differ, the result must not depend on the order of the corners. These do not.
    let middle = mean(corners);
    let apexes = distinct.flat_map(|corner| [corner, middle.lerp(corner, 0.43)]).chain([middle]);
    let mut look = |apex| {
        Some(kernel.view(cell, volume, triangles, apex))
            .filter(|view| view.sees_all && view.clearance > 1e-3)
    };
    let mut views: Vec<_> = apexes.filter_map(&mut look).collect();
    if views.is_empty() {
        views.extend(interior_apexes(cell).filter_map(look));
    }
    let clearest = views.iter().copied().max_by(|a, b| a.clearance.total_cmp(&b.clearance))?;
    let fractions = |least: f64| {
        let fraction = |cut| if let Cut::Fraction(alpha) = cut { Some(alpha) } else { None };
        let mut fractions: Vec<f64> = views
            .iter()
            .filter(|view| view.clearance >= least)
            .filter_map(|view| fraction(view.cut))
            .collect();
        fractions.sort_by(f64::total_cmp);
        fractions
    };
    let (all, clear) = (fractions(0.0), fractions(clearest.clearance.min(CLEAR)));
    Some(match all[..] {
        [least, .., greatest] if greatest - least > 0.75 => Cut::Uniform,
        _ => clear.get(clear.len() / 2).map_or(clearest.cut, |&alpha| Cut::Fraction(alpha)),
    })
}
