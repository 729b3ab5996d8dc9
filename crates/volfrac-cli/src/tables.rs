//! `--output`, `--wet-faces` and `--edges`.

use std::path::Path;

use rayon::prelude::*;
use volfrac::internal::exchange_numbers;
use volfrac::io::{self, Column};
use volfrac::ranks::{Communicator, agree};
use volfrac::{Moments, Warning};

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
    pub fn write(
        &self,
        output: &Output,
        input: Input<'_>,
        ranks: &impl Communicator,
    ) -> Result<(), Failure> {
        let mut scalars = vec![("volume", self.volumes), ("alpha", self.alpha)];
        scalars.extend(self.distances.map(|distances| ("distance", distances)));
        let areas = self.moments.map(|moments| ("area", moments.interface_areas()));

        if let Format::Vtu = output.format {
            let vectors = self.moments.into_iter().flat_map(|moments| {
                [
                    Column::vector("centroid", moments.phase_centroids()),
                    Column::vector("interface_centroid", moments.interface_centroids()),
                    Column::vector("interface_normal", moments.interface_normals()),
                ]
            });
            let scalars =
                scalars.into_iter().chain(areas).map(|(name, values)| Column::scalar(name, values));
            return Ok(io::write_vtu(
                &output.path,
                input.mesh(),
                &Vec::from_iter(scalars.chain(vectors)),
            )?);
        }
        let centroids = self.moments.map(|moments| centroid_columns(moments.phase_centroids()));
        scalars.extend(centroids.iter().flatten().map(|(name, values)| (*name, values.as_slice())));
        scalars.extend(areas);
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

pub fn write_wet_faces(
    path: &Path,
    moments: &Moments,
    with_centroids: bool,
) -> Result<(), Failure> {
    let centroids = with_centroids.then(|| centroid_columns(moments.wet_centroids()));
    let mut columns = vec![Column::scalar("wet_fraction", moments.wet_fractions())];
    columns.extend(centroids.iter().flatten().map(|(name, values)| Column::scalar(name, values)));
    Ok(io::write_face_csv(path, &columns)?)
}

fn centroid_columns(points: &[[f64; 3]]) -> [(&'static str, Vec<f64>); 3] {
    let names = ["centroid_x", "centroid_y", "centroid_z"];
    std::array::from_fn(|axis| (names[axis], points.iter().map(|point| point[axis]).collect()))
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
