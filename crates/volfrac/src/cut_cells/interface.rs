//! The interface as triangles.

use std::fmt;

use glam::DVec3;
use mesh_core::CellId;

use super::{CutCells, Rows};
use crate::cut::dissect::{CurvedPart, Dissector, InterfacePart, SurfacePoint};
use crate::error::bad_argument;
use crate::geometry::tolerance::LEAST_FACING;
use crate::geometry::{Bounds, normal};
use crate::phase::Body;
use crate::{Error, Warning};

/// The boundary of the phase within the mesh, as triangles that each lie in one cell, from
/// [`Immerser::interface`](crate::Immerser::interface).
///
/// The triangles are in the order of their cells, and wound anticlockwise as seen from outside the
/// phase. Their points are not welded.
#[derive(Clone, Default)]
pub struct Interface {
    points: Vec<[f64; 3]>,
    triangles: Vec<[u32; 3]>,
    cells: Vec<CellId>,
    bodies: Vec<u32>,
    sources: Vec<Option<u32>>,
    regions: Vec<Option<u32>>,
    region_names: Vec<String>,
    warnings: Vec<Warning>,
}

impl Interface {
    /// The default for how far a triangle may be from a curved surface, as a fraction of its cell.
    pub const CHORD: f64 = 1e-3;
    /// The least such distance that may be asked for. It takes some million triangles in each cell.
    pub const LEAST_CHORD: f64 = 1e-7;

    /// The corners of the triangles. Those on a curved body lie on its surface.
    pub fn points(&self) -> &[[f64; 3]] {
        &self.points
    }

    /// The indices of each triangle's [`points`](Self::points).
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.triangles
    }

    /// The cell of each triangle. One that lies on a face belongs to the cell on its wet side.
    pub fn cells(&self) -> &[CellId] {
        &self.cells
    }

    /// The body of each triangle, counted as in a [`Warning`].
    pub fn bodies(&self) -> &[u32] {
        &self.bodies
    }

    /// For each triangle, the index of the given triangle of its body that it is a part of. A shape,
    /// a formula and the cap of a hole have none.
    pub fn sources(&self) -> &[Option<u32>] {
        &self.sources
    }

    /// The region of each triangle, as an index into [`region_names`](Self::region_names).
    pub fn regions(&self) -> &[Option<u32>] {
        &self.regions
    }

    /// The names of the regions of all bodies, each once: an STL's solids, or an OBJ's groups.
    pub fn region_names(&self) -> &[String] {
        &self.region_names
    }

    /// The warnings about the phase, as for an [`Immersion`](crate::Immersion).
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Returns an error unless `chord` is within its limits.
    pub(crate) fn check_chord(chord: f64) -> Result<(), Error> {
        let reason = || {
            format!("the chord is {chord}, but must be at least {:e} of a cell", Self::LEAST_CHORD)
        };
        if chord >= Self::LEAST_CHORD { Ok(()) } else { Err(bad_argument(reason())) }
    }

    /// Adds a convex polygon as a fan.
    #[inline]
    fn add_polygon(&mut self, origin: DVec3, corners: &[DVec3]) {
        let first = self.points.len() as u32;
        self.points.extend(corners.iter().map(|corner| (origin + corner).to_array()));
        self.triangles.extend(
            (1..corners.len() as u32 - 1).map(|step| [first, first + step, first + step + 1]),
        );
    }

    /// Adds a lattice of triangles that is within `distance` of a curved part.
    fn add_lattice(&mut self, origin: DVec3, part: &CurvedPart<'_>, distance: f64) {
        let [mut rows, mut columns] = divisions(part, distance);
        let places =
            |count: usize| Vec::from_iter((0..=count).map(|step| step as f64 / count as f64));
        let (mut lattice, first) =
            ((part.lattice)(&places(rows), &places(columns)), self.points.len());
        // A part may bend more at one end than on the whole. At a tip no division would be enough.
        let finer = (greatest_sag(&lattice, columns) / distance).sqrt();
        if finer > 1.0 {
            [rows, columns] = [rows, columns]
                .map(|count| ((1.05 * finer).min(2.0) * count as f64).ceil() as usize);
            lattice = (part.lattice)(&places(rows), &places(columns));
        }
        self.points.extend(lattice.iter().map(|node| (origin + node.point).to_array()));
        for low in
            (0..rows).flat_map(|row| (0..columns).map(move |column| row * (columns + 1) + column))
        {
            let high = low + columns + 1;
            for [a, b, c] in [[low, high, high + 1], [low, high + 1, low + 1]] {
                let corners = [a, b, c].map(|node| DVec3::from(self.points[first + node]));
                // A patch that is narrower than the chord has triangles that stand upright on the surface.
                // They would add area, and cover next to nothing.
                let facing = normal(corners).normalize_or_zero().dot(lattice[a].normal);
                let wound = if facing < 0.0 { [a, c, b] } else { [a, b, c] };
                self.triangles.extend(
                    (facing.abs() > LEAST_FACING).then(|| wound.map(|node| (first + node) as u32)),
                );
            }
        }
    }
}

/// Returns into how many rows and columns a curved part must be divided for its triangles to be
/// within `distance` of it. Its bends along each and its twist get a third of that each.
fn divisions(part: &CurvedPart<'_>, distance: f64) -> [usize; 2] {
    const THIRDS: [f64; 4] = [0.0, 1.0 / 3.0, 2.0 / 3.0, 1.0];
    let lattice = (part.lattice)(&THIRDS, &THIRDS);
    let sag = |first: usize, step: usize| {
        let [a, b, c] = [0, 1, 2].map(|index| lattice[first + index * step].point);
        9.0 / 8.0 * (a + c - 2.0 * b).reject_from_normalized((c - a).normalize_or_zero()).length()
    };
    let along = (0..8).map(|first| sag(first, 4)).fold(0.0, f64::max);
    let across = (0..8).map(|index| sag(4 * (index / 2) + index % 2, 1)).fold(0.0, f64::max);
    let [a, b, c, d] = [0, 3, 12, 15].map(|corner| lattice[corner].point);
    let twist = 0.25 * (a + d - b - c).dot(lattice[5].normal).abs();
    let [rows, columns] = [along, across].map(|sag| (3.0 * sag / distance).sqrt().max(1.0));
    let finer = (3.0 * twist / (distance * rows * columns)).sqrt().max(1.0);
    [rows, columns].map(|count| (finer * count).ceil() as usize)
}

/// Returns how far the triangles of a lattice may be from the surface. An edge sags by an eighth of
/// its length times the turn of the normal along it, and a triangle by up to 4/3 of its worst edge.
fn greatest_sag(lattice: &[SurfacePoint], columns: usize) -> f64 {
    let sag = |a: &SurfacePoint, b: &SurfacePoint| {
        (a.normal - b.normal).dot(a.point - b.point).abs() / 6.0
    };
    let rows = lattice.chunks(columns + 1);
    let strips = rows.clone().zip(rows.skip(1));
    let quads = strips.flat_map(|(low, high)| low.windows(2).zip(high.windows(2)));
    let sags = quads.flat_map(|(low, high)| {
        [
            sag(&low[0], &low[1]),
            sag(&high[0], &high[1]),
            sag(&low[0], &high[0]),
            sag(&low[1], &high[1]),
            sag(&low[0], &high[1]),
        ]
    });
    sags.fold(0.0, f64::max)
}

impl CutCells<'_> {
    /// Returns the interface. Its triangles are within the fraction `chord` of a cell from it.
    pub(crate) fn interface(&self, chord: f64) -> Result<Interface, Error> {
        let (region_names, numbers) = self.region_names();
        let of_cell = |dissector: &mut Dissector<'_>, _: &mut (), found: &mut Interface| {
            let (id, origin) = (dissector.cell().id, dissector.cell().shape.origin());
            // The middle one of its sizes suits both a thin cell and the long one of a 2D mesh.
            let size = Bounds::from(dissector.cell().shape.bounds()).size();
            let distance = chord * (size.element_sum() - size.min_element() - size.max_element());
            dissector.for_each_part(&mut |part| {
                let (primitive, triangle) = match part {
                    InterfacePart::Polygon(triangle, corners) => {
                        found.add_polygon(origin, corners);
                        (triangle.primitive, Some(triangle))
                    }
                    InterfacePart::Curved(part) => {
                        found.add_lattice(origin, part, distance);
                        (part.primitive, part.triangle)
                    }
                };
                let source = triangle
                    .and_then(|triangle| self.scene.surface(primitive)?.source(triangle.number?));
                let body = self.scene.body(primitive);
                let region = match self.bodies[body] {
                    Body::Surface(placed) => {
                        source.and_then(|source| placed.surface.region(source))
                    }
                    _ => None,
                };
                let count = found.triangles.len();
                found.cells.resize(count, id);
                found.bodies.resize(count, body as u32);
                found.sources.resize(count, source);
                found.regions.resize(count, region.map(|region| numbers[body][region as usize]));
            })
        };
        let found = self.each(&self.band_cells(), of_cell)?;
        let reason =
            "the interface has more than 2^32 points; allow a longer chord, or divide the mesh";
        self.comm.agree(u32::try_from(found.points.len()).map_err(|_| bad_argument(reason)))?;
        Ok(Interface { region_names, warnings: self.warnings().to_vec(), ..found })
    }

    /// Returns the names of all regions, and for each body the index among them of each of its own.
    fn region_names(&self) -> (Vec<String>, Vec<Vec<u32>>) {
        let (mut names, mut known) = (Vec::new(), rustc_hash::FxHashMap::default());
        let mut numbers = vec![Vec::new(); self.bodies.len()];
        for (body, numbers) in self.bodies.iter().zip(&mut numbers) {
            let Body::Surface(placed) = body else { continue };
            for name in placed.surface.region_names() {
                numbers.push(*known.entry(name).or_insert_with(|| {
                    names.push(name.clone());
                    names.len() as u32 - 1
                }));
            }
        }
        (names, numbers)
    }
}

impl Rows for Interface {
    fn append(&mut self, next: Self) {
        let first = self.points.len() as u32;
        self.triangles.extend(
            next.triangles.iter().map(|triangle| triangle.map(|point| point.wrapping_add(first))),
        );
        self.points.extend(next.points);
        self.cells.extend(next.cells);
        self.bodies.extend(next.bodies);
        self.sources.extend(next.sources);
        self.regions.extend(next.regions);
    }
}

impl fmt::Debug for Interface {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Interface");
        fields.field("triangles", &self.triangles.len()).field("region_names", &self.region_names);
        fields.field("warnings", &self.warnings).finish_non_exhaustive()
    }
}
