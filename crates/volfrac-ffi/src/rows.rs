//! The quantities of chosen cells or faces, as rows that need no array over the whole mesh.

use rayon::prelude::*;
use volfrac::{CellId, CellMoments, Error, FaceId, FaceMoments, Immersion, Moments};

use crate::quantity::without_moments;
use crate::{Quantity, bad_argument};

/// The cells and faces that have a row.
pub struct Rows {
    pub cells: Vec<CellId>,
    pub faces: Vec<FaceId>,
}

impl Rows {
    /// The cells that the interface cuts or touches, and their faces.
    pub fn at_interface(immersion: &Immersion) -> Result<Self, Error> {
        let rows = immersion.cell_moments().zip(immersion.face_moments());
        let (cells, faces) = rows.ok_or_else(without_moments)?;
        Ok(Self {
            cells: cells.iter().map(CellMoments::cell).collect(),
            faces: faces.iter().map(FaceMoments::face).collect(),
        })
    }

    /// The values of a quantity in each row. They equal those in its array over the whole mesh.
    pub fn values(
        &self,
        quantity: Quantity,
        immersion: &Immersion,
        moments: Moments<'_>,
    ) -> Result<Vec<f64>, Error> {
        let (cells, faces) = (&self.cells[..], &self.faces[..]);
        Ok(match quantity {
            Quantity::Alpha => column(cells, |cell| [immersion.alpha_of(cell)]),
            Quantity::CellDistances | Quantity::PointDistances => {
                return Err(bad_argument("distances have no rows; copy them for the whole mesh"));
            }
            Quantity::PhaseCentroids => column(cells, |cell| moments.phase_centroid(cell)),
            Quantity::InterfaceAreas => column(cells, |cell| [moments.interface_area(cell)]),
            Quantity::InterfaceAreaVectors => {
                column(cells, |cell| moments.interface_area_vector(cell))
            }
            Quantity::InterfaceNormals => {
                column(cells, |cell| moments.interface_normal(cell).unwrap_or_default())
            }
            Quantity::InterfaceCentroids => column(cells, |cell| {
                moments.interface_centroid(cell).unwrap_or_else(|| moments.phase_centroid(cell))
            }),
            Quantity::WetFractions => column(faces, |face| [moments.wet_fraction(face)]),
            Quantity::WetAreaVectors => column(faces, |face| moments.wet_area_vector(face)),
            Quantity::WetCentroids => column(faces, |face| moments.wet_centroid(face)),
        })
    }
}

fn column<Id: Copy + Sync, const N: usize>(
    ids: &[Id],
    value: impl Fn(Id) -> [f64; N] + Sync,
) -> Vec<f64> {
    let rows: Vec<_> = ids.par_iter().with_min_len(1024).map(|&id| value(id)).collect();
    rows.into_flattened()
}
