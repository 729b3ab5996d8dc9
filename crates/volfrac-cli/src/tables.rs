//! `--output`, `--wet-faces` and `--edges`.

use std::path::Path;

use rayon::prelude::*;
use volfrac::internal::exchange_numbers;
use volfrac::io::{self, Column};
use volfrac::ranks::{Communicator, agree};
use volfrac::{CellId, FaceId, Mesh, Moments, Warning};

use crate::failure::Failure;
use crate::input::Input;
use crate::values::{Format, Output};

/// What is known of each cell.
pub struct Table<'a> {
    pub volumes: &'a [f64],
    pub alpha: &'a [f64],
    pub distances: Option<&'a [f64]>,
    pub moments: Option<&'a Moments<'a>>,
}

impl Table<'_> {
    fn per_cell<T: Send>(&self, value: impl Fn(&Moments, CellId) -> T + Sync) -> Option<Vec<T>> {
        let moments = self.moments?;
        Some(
            (0..self.alpha.len())
                .into_par_iter()
                .map(|cell| value(moments, CellId::new(cell)))
                .collect(),
        )
    }

    pub fn write(
        &self,
        output: &Output,
        input: Input<'_>,
        ranks: &impl Communicator,
    ) -> Result<(), Failure> {
        let centroids = self.per_cell(|moments, cell| moments.phase_centroid(cell));
        let areas = self.per_cell(|moments, cell| moments.interface_area(cell));
        let mut scalars = vec![("volume", self.volumes), ("alpha", self.alpha)];
        scalars.extend(self.distances.map(|distances| ("distance", distances)));

        if let Format::Vtu = output.format {
            let normals =
                self.per_cell(|moments, cell| moments.interface_normal(cell).unwrap_or_default());
            let centres = self.per_cell(|moments, cell| {
                moments.interface_centroid(cell).unwrap_or_else(|| moments.phase_centroid(cell))
            });
            scalars.extend(areas.as_deref().map(|areas| ("area", areas)));
            let vectors = [
                ("centroid", &centroids),
                ("interface_centroid", &centres),
                ("interface_normal", &normals),
            ];
            let vectors = vectors
                .into_iter()
                .filter_map(|(name, values)| Some(Column::vector(name, values.as_ref()?)));
            let columns: Vec<_> = scalars
                .iter()
                .map(|(name, values)| Column::scalar(name, values))
                .chain(vectors)
                .collect();
            return Ok(io::write_vtu(&output.path, input.mesh(), &columns)?);
        }
        let components: Vec<Vec<f64>> = centroids
            .iter()
            .flat_map(|centroids| {
                [0, 1, 2].map(|axis| centroids.iter().map(|point| point[axis]).collect())
            })
            .collect();
        scalars.extend(
            ["centroid_x", "centroid_y", "centroid_z"]
                .into_iter()
                .zip(components.iter().map(Vec::as_slice)),
        );
        scalars.extend(areas.as_deref().map(|areas| ("area", areas)));
        if ranks.size() == 1 {
            return write_csv(&output.path, scalars);
        }
        write_gathered(&output.path, &scalars, input, ranks)
    }
}

fn write_csv<'a>(
    path: &Path,
    scalars: impl IntoIterator<Item = (&'a str, &'a [f64])>,
) -> Result<(), Failure> {
    let columns: Vec<_> =
        scalars.into_iter().map(|(name, values)| Column::scalar(name, values)).collect();
    Ok(io::write_csv(path, &columns)?)
}

/// On rank 0, the values of all ranks in their order; elsewhere nothing.
fn gather(ranks: &impl Communicator, values: Vec<f64>) -> Vec<f64> {
    let mut outgoing = vec![Vec::new(); ranks.size()];
    outgoing[0] = values;
    exchange_numbers(ranks, &outgoing).concat()
}

/// Rank 0 writes the rows of all, in the undivided mesh's order if the case records that.
fn write_gathered(
    path: &Path,
    scalars: &[(&str, &[f64])],
    input: Input<'_>,
    ranks: &impl Communicator,
) -> Result<(), Failure> {
    let rows = input.case().map(|case| case.read_undivided_cells()).transpose();
    let rows = agree(ranks, rows.map_err(Failure::from))?.flatten().unwrap_or_default();
    let rows = gather(ranks, rows.into_iter().map(|row| row as f64).collect());
    let mut columns: Vec<Vec<f64>> =
        scalars.iter().map(|(_, values)| gather(ranks, values.to_vec())).collect();

    let mut order: Vec<usize> = (0..rows.len()).collect();
    order.par_sort_unstable_by_key(|&cell| rows[cell] as usize);
    let is_numbering = order.iter().enumerate().all(|(row, &cell)| rows[cell] == row as f64);
    if is_numbering && order.len() == columns[0].len() {
        columns
            .iter_mut()
            .for_each(|column| *column = order.iter().map(|&cell| column[cell]).collect());
    }
    let named = scalars.iter().zip(&columns).map(|((name, _), values)| (*name, values.as_slice()));
    agree(ranks, if ranks.rank() == 0 { write_csv(path, named) } else { Ok(()) })
}

pub fn write_wet_faces(path: &Path, input: Input<'_>, moments: &Moments) -> Result<(), Failure> {
    let faces = (0..input.mesh().face_count()).into_par_iter().map(FaceId::new);
    let wet: Vec<f64> = faces.map(|face| moments.wet_fraction(face)).collect();
    Ok(io::write_face_csv(path, &[Column::scalar("wet_fraction", &wet)])?)
}

pub fn write_edges(path: &Path, warnings: &[Warning]) -> Result<(), Failure> {
    let groups = warnings.iter().filter_map(|warning| match warning {
        Warning::Surface { finding, .. } => Some((finding.kind().name(), finding.edges())),
        Warning::EndsInside { edges, .. } => Some(("ends-inside", edges.as_slice())),
        Warning::EndsShort { edges, .. } => Some(("ends-short", edges.as_slice())),
        _ => None,
    });
    Ok(io::write_edges(path, &groups.collect::<Vec<_>>())?)
}
