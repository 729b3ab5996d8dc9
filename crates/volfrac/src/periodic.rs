//! The copies of a body that reach into a periodic domain.

use glam::{DMat3, DVec3};
use surface_octree::{Orientation, Soup, Surface, SurfaceOptions};

use crate::Error;
use crate::geometry::Bounds;

const MOST_COPIES: f64 = 4096.0;

#[derive(Clone, Debug, Default)]
pub(crate) struct Periods {
    /// Each period with its dual, which measures a vector in multiples of that period.
    axes: Vec<(DVec3, DVec3)>,
}

impl Periods {
    pub(crate) fn new(periods: &[[f64; 3]]) -> Result<Self, Error> {
        let vectors: Vec<DVec3> = periods.iter().map(|&period| period.into()).collect();
        let units: Vec<DVec3> = vectors.iter().map(|period| period.normalize_or_zero()).collect();
        let basis = match units[..] {
            [] => DMat3::IDENTITY,
            [a] if a != DVec3::ZERO => {
                DMat3::from_cols(a, a.any_orthonormal_pair().0, a.any_orthonormal_pair().1)
            }
            [a, b] => DMat3::from_cols(a, b, a.cross(b).normalize_or_zero()),
            [a, b, c] => DMat3::from_cols(a, b, c),
            _ => DMat3::ZERO,
        };
        if basis.determinant().abs() < 1e-6 {
            return Err(Error::BadPeriods {
                reason: "give at most three, finite, not zero, and in independent directions",
            });
        }
        let duals = basis.inverse();
        Ok(Self {
            axes: vectors
                .iter()
                .enumerate()
                .map(|(axis, &period)| (period, duals.row(axis) / period.length()))
                .collect(),
        })
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.axes.is_empty()
    }

    /// The farthest that a point can be from its nearest copy of anything.
    pub(crate) fn reach(&self) -> f64 {
        self.axes.iter().map(|(period, _)| 0.5 * period.length()).sum()
    }

    /// The shifts that bring `body` into `domain`; no shift at all if there are none. A sheet that
    /// is wider than a period already spans the domain, and is not repeated that way.
    pub(crate) fn shifts(
        &self,
        body: Bounds,
        is_sheet: bool,
        domain: Bounds,
    ) -> Result<Vec<DVec3>, Error> {
        let mut shifts = vec![DVec3::ZERO];
        if body.is_empty() || domain.is_empty() {
            return Ok(shifts);
        }
        for &(period, dual) in &self.axes {
            let ([low, high], [start, end]) = (body.along(dual), domain.along(dual));
            if is_sheet && high - low > 1.0 + 1e-6 {
                continue;
            }
            // A copy that only touches the domain adds nothing to it.
            let touch = 8.0 * f64::EPSILON * (low.abs() + high.abs() + start.abs() + end.abs());
            let (first, last) = ((start - high + touch).ceil(), (end - low - touch).floor());
            if (last - first + 1.0) * shifts.len() as f64 > MOST_COPIES {
                return Err(Error::BadPeriods {
                    reason: "more than 4096 copies of one body reach the mesh; check the units of the periods",
                });
            }
            let multiples =
                (0..(last - first + 1.0) as usize).map(|step| (first + step as f64) * period);
            shifts = multiples
                .flat_map(|multiple| shifts.iter().map(move |shift| shift + multiple))
                .collect();
        }
        shifts.retain(|&shift| body.moved(shift).overlaps(domain));
        Ok(if shifts.is_empty() { vec![DVec3::ZERO] } else { shifts })
    }

    /// The union of the surface's copies, unless the surface itself is the only one.
    pub(crate) fn repeat(
        &self,
        surface: &Surface,
        domain: Bounds,
    ) -> Result<Option<Surface>, Error> {
        let shifts = self.shifts(surface.bounds().into(), !surface.is_closed(), domain)?;
        if shifts == [DVec3::ZERO] || surface.triangles().is_empty() {
            return Ok(None);
        }
        let count = surface.vertices().len() as u32;
        if u64::from(count) * shifts.len() as u64 > u64::from(u32::MAX) {
            return Err(Error::BadPeriods {
                reason: "the copies of a surface have more than 2^32 vertices; check the units of the periods",
            });
        }
        let vertices = shifts.iter().flat_map(|shift| {
            surface.vertices().iter().map(move |&vertex| (DVec3::from(vertex) + shift).into())
        });
        let triangles = (0..shifts.len() as u32).flat_map(|copy| {
            surface
                .triangles()
                .iter()
                .map(move |corners| corners.map(|corner| corner + copy * count))
        });
        let options = SurfaceOptions::default().orientation(Orientation::AsGiven);
        Ok(Some(Surface::from_soup(Soup::new(vertices.collect(), triangles.collect())?, options)?))
    }
}
