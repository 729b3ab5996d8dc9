//! `--output`, `--wet-faces` and `--edges`.

use std::cell::LazyCell;
use std::path::Path;

use rayon::prelude::*;
use volfrac::internal::exchange_numbers;
use volfrac::io::{self, Column};
use volfrac::ranks::{Communicator, agree};
use volfrac::{Grid, Mesh, Moments, Warning};

use crate::arguments::Arguments;
use crate::columns::Values;
use crate::failure::Failure;
use crate::input::{AnyMesh, Input};
use crate::memory;
use crate::values::{Format, Output};

/// Refuses, before the work, what could not be written for this mesh.
pub fn check(arguments: &Arguments, input: Input<'_>) -> Result<(), Failure> {
    for Output { path, format } in &arguments.output {
        match format {
            Format::Vti => _ = io::vti_spacing(path, grid_for(path, input)?)?,
            Format::Vtr => _ = grid_for(path, input)?,
            Format::Csv | Format::Npy | Format::Vtu => {}
        }
    }
    input.grid().map_or(Ok(()), |grid| memory::check(arguments, input.path(), grid))
}

fn grid_for<'a>(output: &Path, input: Input<'a>) -> Result<&'a Grid, Failure> {
    input.grid().ok_or_else(|| {
        let reason = format!(
            "this format holds a grid whose coordinates rise along x, y and z, and {} is not read as one; write a .vtu file, or give the mesh as grid:",
            input.path().display()
        );
        Failure::about(output.display(), reason)
    })
}

/// The values for each cell that `--output` writes, apart from the cells' volumes.
pub struct Table<'a> {
    pub alpha: Values<'a>,
    pub distances: Option<&'a [f64]>,
    pub moments: Option<&'a Moments<'a>>,
}

impl Table<'_> {
    pub fn write(
        &self,
        outputs: &[Output],
        input: Input<'_>,
        ranks: &impl Communicator,
    ) -> Result<(), Failure> {
        let volumes = LazyCell::new(|| match input.mesh() {
            AnyMesh::Grid(grid) => Values::volumes(grid),
            AnyMesh::Listed(mesh) => Values::Stored(mesh.cell_volumes().into()),
        });
        for output @ Output { path, format } in outputs {
            if ranks.size() > 1 {
                write_gathered(output, self.parts(*format, &volumes), input, ranks)?;
                continue;
            }
            let mut columns = self.columns(*format);
            if matches!(format, Format::Csv | Format::Vtu) {
                columns.insert(0, volumes.column("volume"));
            }
            match (format, input.mesh()) {
                (Format::Csv, _) => io::write_csv(path, &columns)?,
                (Format::Npy, AnyMesh::Grid(grid)) => {
                    io::write_npy(path, &grid.shape(), columns[0])?
                }
                (Format::Npy, AnyMesh::Listed(mesh)) => {
                    io::write_npy(path, &[mesh.cell_count()], columns[0])?
                }
                (Format::Vti, _) => io::write_vti(path, grid_for(path, input)?, &columns)?,
                (Format::Vtr, _) => io::write_vtr(path, grid_for(path, input)?, &columns)?,
                (Format::Vtu, AnyMesh::Grid(grid)) => {
                    let failure = |error| Failure::about(path.display(), error);
                    io::write_vtu(path, &grid.to_poly_mesh().map_err(failure)?, &columns)?;
                }
                (Format::Vtu, AnyMesh::Listed(mesh)) => io::write_vtu(path, mesh, &columns)?,
            }
        }
        Ok(())
    }

    /// Lists the columns of a file in this format, from the fractions on.
    fn columns(&self, format: Format) -> Vec<Column<'_>> {
        let mut columns = vec![self.alpha.column("alpha")];
        columns.extend(self.distances.map(|distances| Column::scalar("distance", distances)));
        match (format, self.moments) {
            (Format::Npy, _) | (_, None) => {}
            (Format::Csv, Some(moments)) => columns.extend([
                Column::vector("centroid", moments.phase_centroids()),
                Column::scalar("area", moments.interface_areas()),
            ]),
            (Format::Vti | Format::Vtr | Format::Vtu, Some(moments)) => columns.extend([
                Column::scalar("area", moments.interface_areas()),
                Column::vector("centroid", moments.phase_centroids()),
                Column::vector("interface_centroid", moments.interface_centroids()),
                Column::vector("interface_normal", moments.interface_normals()),
            ]),
        }
        columns
    }

    /// Copies this rank's part of each column of a CSV or NumPy file.
    fn parts(&self, format: Format, volumes: &Values<'_>) -> Vec<(&'static str, Vec<f64>)> {
        let alpha = ("alpha", self.alpha.to_vec());
        if format == Format::Npy {
            return vec![alpha];
        }
        let mut parts = vec![("volume", volumes.to_vec()), alpha];
        parts.extend(self.distances.map(|distances| ("distance", distances.to_vec())));
        if let Some(moments) = self.moments {
            for (axis, name) in ["centroid_x", "centroid_y", "centroid_z"].into_iter().enumerate() {
                let centroids = moments.phase_centroids().iter();
                parts.push((name, centroids.map(|centroid| centroid[axis]).collect()));
            }
            parts.push(("area", moments.interface_areas().to_vec()));
        }
        parts
    }
}

/// Returns the values of all ranks, in rank order, on rank 0. The other ranks get an empty list.
fn gather(ranks: &impl Communicator, values: Vec<f64>) -> Vec<f64> {
    let mut outgoing = vec![Vec::new(); ranks.size()];
    outgoing[0] = values;
    exchange_numbers(ranks, &outgoing).concat()
}

/// Rank 0 writes the rows of all ranks, in the undivided mesh's order if the case records that.
fn write_gathered(
    Output { path, format }: &Output,
    parts: Vec<(&str, Vec<f64>)>,
    input: Input<'_>,
    ranks: &impl Communicator,
) -> Result<(), Failure> {
    let rows = input.case().map(|case| case.read_undivided_cells()).transpose();
    let rows = agree(ranks, rows.map_err(Failure::from))?.flatten().unwrap_or_default();
    let rows = gather(ranks, rows.into_iter().map(|row| row as f64).collect());
    let (names, mut columns): (Vec<_>, Vec<_>) =
        parts.into_iter().map(|(name, values)| (name, gather(ranks, values))).unzip();

    let mut order: Vec<usize> = (0..rows.len()).collect();
    order.par_sort_unstable_by_key(|&cell| rows[cell] as usize);
    let is_numbering = order.iter().enumerate().all(|(row, &cell)| rows[cell] == row as f64);
    if is_numbering && order.len() == columns[0].len() {
        for column in &mut columns {
            *column = order.iter().map(|&cell| column[cell]).collect();
        }
    }
    let named = names.iter().zip(&columns).map(|(name, values)| Column::scalar(name, values));
    let named: Vec<_> = named.collect();
    let written = match format {
        _ if ranks.rank() > 0 => Ok(()),
        Format::Npy => io::write_npy(path, &[columns[0].len()], named[0]),
        _ => io::write_csv(path, &named),
    };
    agree(ranks, written.map_err(Failure::from))
}

pub fn write_wet_faces(
    path: &Path,
    moments: &Moments,
    with_centroids: bool,
) -> Result<(), Failure> {
    let mut columns = vec![Column::scalar("wet_fraction", moments.wet_fractions())];
    columns.extend(with_centroids.then(|| Column::vector("centroid", moments.wet_centroids())));
    Ok(io::write_face_csv(path, &columns)?)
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
