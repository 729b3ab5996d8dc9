//! A polygon in the plane of a two-dimensional mesh.

use std::sync::Arc;

use glam::DVec3;

use super::Placement;
use super::shape::finite;
use crate::Error;
use crate::geometry::Section;

/// The inside of a polygon, for an immerser [`with_section`](crate::Immerser::with_section).
///
/// It may wind either way, and need not repeat its first point. Cloning is cheap.
///
/// ```
/// use volfrac::{Immerser, Method, PolyMesh, Profile};
///
/// let mesh = PolyMesh::cuboid([0.0; 3], [1.0, 1.0, 0.1], [8, 8, 1])?;
/// let immerser = Immerser::new(&mesh)?.with_section([0.0, 0.0, 0.05], [0.0, 0.0, 1.0])?;
/// let ramp = Profile::new(&[[0.1, 0.1], [0.9, 0.1], [0.9, 0.6]])?;
/// assert!((immerser.immerse(&ramp, Method::Smci)?.volume() - 0.02).abs() < 1e-15);
/// # Ok::<(), volfrac::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Profile {
    points: Arc<[DVec3]>,
    /// Whether the points have only the two coordinates of the plane.
    are_pairs: bool,
    placement: Placement,
}

impl Profile {
    /// Makes a polygon from the two coordinates that vary in the plane: x and y, x and z, or y and
    /// z.
    ///
    /// # Errors
    /// If there are fewer than three points, or one is not finite.
    pub fn new(points: &[[f64; 2]]) -> Result<Self, Error> {
        let points: Vec<_> = points.iter().map(|&[first, second]| [first, second, 0.0]).collect();
        Ok(Self { are_pairs: true, ..Self::in_space(&points)? })
    }

    /// Makes a polygon from points in space. They are projected onto the section's plane, which may
    /// have any orientation.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn in_space(points: &[[f64; 3]]) -> Result<Self, Error> {
        if points.len() < 3 {
            let reason = format!("it has {} points, but a polygon needs three", points.len());
            return Err(Error::bad_shape("profile", "points", reason));
        }
        let points = points.iter().map(|&point| finite("profile", "point", point));
        let points = points.collect::<Result<_, _>>()?;
        Ok(Self { points, are_pairs: false, placement: Placement::default() })
    }

    /// The same polygon, put somewhere else and projected onto the plane again.
    #[must_use]
    pub fn placed(&self, placement: &Placement) -> Self {
        Self { placement: self.placement.then(placement), ..self.clone() }
    }

    /// Returns the polygon's corners in space, placed and projected onto the section's plane.
    pub(crate) fn corners(&self, section: Section) -> Result<Vec<DVec3>, Error> {
        let across = DVec3::AXES.iter().position(|&axis| section.is_normal_to(axis));
        let in_space = |point: DVec3| match (self.are_pairs, across) {
            (false, _) | (true, Some(2)) => Ok(point),
            (true, Some(0)) => Ok(DVec3::new(0.0, point.x, point.y)),
            (true, Some(_)) => Ok(DVec3::new(point.x, 0.0, point.y)),
            (true, None) => Err(Error::NotPlanar {
                reason: "the mesh's plane is across none of the axes, so give a profile's points all three coordinates",
            }),
        };
        let place = |point: DVec3| section.project(self.placement.apply(point.into()).into());
        self.points.iter().map(|&point| in_space(point).map(place)).collect()
    }
}
