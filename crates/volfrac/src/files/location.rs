//! A point as a user gives it: by three coordinates, or by two on a two-dimensional mesh.

use std::str::FromStr;

use glam::DVec3;

use crate::Error;
use crate::geometry::Section;
use crate::immerser::Immerser;
use crate::phase::Phase;
use crate::phase::text::numbers;
use crate::ranks::Communicator;

/// A point, such as one to [connect to](Immerser::with_connected_to). It is parsed from `X,Y,Z` or
/// from `X,Y`.
///
/// ```
/// use volfrac::files::Location;
/// use volfrac::{Grid, Immerser, Phase};
///
/// let upright = Grid::new([0.0; 3], [1.0, 0.5, 1.0], [8, 1, 8])?;
/// let point = "0.1,0.7".parse::<Location>()?.in_space(&Immerser::new(&upright)?, &Phase::empty())?;
/// assert_eq!(point, [0.1, 0.25, 0.7]);
/// # Ok::<(), volfrac::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Location {
    /// All three coordinates.
    InSpace([f64; 3]),
    /// The two coordinates that vary in the plane of the mesh: x and y, x and z, or y and z.
    InPlane([f64; 2]),
}

impl FromStr for Location {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let parsed = numbers(text).map(Self::InPlane).or_else(|_| numbers(text).map(Self::InSpace));
        let advice = "write X,Y,Z, or X,Y on a two-dimensional mesh";
        parsed.map_err(|reason| Error::bad_text(text, format!("{reason}; {advice}")))
    }
}

impl Location {
    /// The three coordinates. A point with two lies in the plane in which `immerser` takes the
    /// section of `phase`, or else in the mesh's middle plane. All ranks call this together.
    ///
    /// # Errors
    /// If the point has two coordinates, and there is no such plane across an axis.
    pub fn in_space<C: Communicator>(
        self,
        immerser: &Immerser<'_, C>,
        phase: &Phase<'_>,
    ) -> Result<[f64; 3], Error> {
        let [first, second] = match self {
            Self::InSpace(point) => return Ok(point),
            Self::InPlane(coordinates) => coordinates,
        };
        let plane = immerser.section_of(phase)?.or_else(|| immerser.middle_plane());
        let point = match plane.map(Section::from) {
            Some(plane) if plane.is_normal_to(DVec3::X) => {
                plane.project([0.0, first, second].into())
            }
            Some(plane) if plane.is_normal_to(DVec3::Y) => {
                plane.project([first, 0.0, second].into())
            }
            Some(plane) if plane.is_normal_to(DVec3::Z) => {
                plane.project([first, second, 0.0].into())
            }
            _ => {
                let reason = "a point of two coordinates needs a two-dimensional mesh whose plane is across an axis; give all three";
                return Err(Error::NotPlanar { reason });
            }
        };
        Ok(point.into())
    }
}
