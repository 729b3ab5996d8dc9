//! The arrays of an immersion, which the bindings ask for by number.

use volfrac::ranks::Communicator;
use volfrac::{Error, Immerser, Immersion, Moments};

use crate::bad_argument;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    Alpha,
    CellDistances,
    PointDistances,
    PhaseCentroids,
    InterfaceAreas,
    InterfaceAreaVectors,
    InterfaceNormals,
    InterfaceCentroids,
    WetFractions,
    WetAreaVectors,
    WetCentroids,
}

impl Quantity {
    /// The index of each quantity in this list is its number in the C header.
    pub const ALL: [Self; 11] = [
        Self::Alpha,
        Self::CellDistances,
        Self::PointDistances,
        Self::PhaseCentroids,
        Self::InterfaceAreas,
        Self::InterfaceAreaVectors,
        Self::InterfaceNormals,
        Self::InterfaceCentroids,
        Self::WetFractions,
        Self::WetAreaVectors,
        Self::WetCentroids,
    ];

    /// Borrows this quantity's values from `immersion`. `immerser` belongs to the immersion's mesh,
    /// and `moments` is called only if the quantity is a moment.
    pub fn of<'i>(
        self,
        immersion: &'i Immersion,
        immerser: &Immerser<'_, impl Communicator>,
        moments: impl FnOnce() -> Result<Moments<'i>, Error>,
    ) -> Result<&'i [f64], Error> {
        let counts = immerser.counts()?;
        let asked = |distances: Option<_>| {
            distances.ok_or_else(|| {
                bad_argument("these distances were not computed; ask for them before immersing")
            })
        };
        let moments = |numbers| {
            immerser.check_memory(numbers)?;
            moments().map_err(for_bindings)
        };
        let (cells, faces) = (counts.cells, counts.faces);
        Ok(match self {
            Self::Alpha => immerser.check_memory(cells).map(|()| immersion.alpha())?,
            Self::CellDistances => asked(immersion.cell_distances())?,
            Self::PointDistances => asked(immersion.point_distances())?,
            Self::PhaseCentroids => moments(3 * cells)?.phase_centroids().as_flattened(),
            Self::InterfaceAreas => moments(cells)?.interface_areas(),
            Self::InterfaceAreaVectors => {
                moments(3 * cells)?.interface_area_vectors().as_flattened()
            }
            Self::InterfaceNormals => moments(3 * cells)?.interface_normals().as_flattened(),
            Self::InterfaceCentroids => moments(3 * cells)?.interface_centroids().as_flattened(),
            Self::WetFractions => moments(faces)?.wet_fractions(),
            Self::WetAreaVectors => moments(3 * faces)?.wet_area_vectors().as_flattened(),
            Self::WetCentroids => moments(3 * faces)?.wet_centroids().as_flattened(),
        })
    }
}

pub fn without_moments() -> Error {
    bad_argument(
        "the result has no moments on this mesh as it now is; ask for them before immersing",
    )
}

/// Rewords the error for missing moments, whose advice names a method of Rust.
pub fn for_bindings(error: Error) -> Error {
    if matches!(error, Error::NoMoments { .. }) { without_moments() } else { error }
}

/// Borrows the wet fractions of a grid's faces across one axis.
pub fn apertures<'i>(
    immerser: &Immerser<'_, impl Communicator>,
    moments: Moments<'i>,
    axis: i64,
) -> Result<&'i [f64], Error> {
    let axis @ 0..3 = axis else {
        return Err(bad_argument(format!("there is no axis {axis}; x, y and z are 0, 1 and 2")));
    };
    immerser.check_memory(immerser.counts()?.faces)?;
    let reason =
        "only a grid has apertures along axes; take the wet fractions of this mesh's faces";
    Ok(moments.apertures().ok_or_else(|| bad_argument(reason))?[axis as usize])
}
