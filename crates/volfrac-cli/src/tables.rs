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

/// What is known of each cell.
pub struct Table<'a> {
    pub alpha: Values<'a>,
    pub cut_cells: usize,
    pub distances: Option<&'a [f64]>,
    pub moments: Option<&'a Moments<'a>>,
}

impl<'a> Table<'a> {
    /// Of the fractions alone.
    pub fn new(alpha: &'a [f64]) -> Self {
        let cut_cells = alpha.iter().filter(|&&alpha| 0.0 < alpha && alpha < 1.0).count();
        Self { alpha: Values::Stored(alpha.into()), cut_cells, distances: None, moments: None }
    }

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
        let with_volumes = |rest| [vec![volumes.column("volume")], rest].concat();
        for output @ Output { path, format } in outputs {
            match (format, input.mesh()) {
                _ if ranks.size() > 1 => {
                    write_gathered(output, self.parts(*format, &volumes), input, ranks)?
                }
                (Format::Csv, _) => io::write_csv(path, &with_volumes(self.columns_of_csv()))?,
                (Format::Npy, AnyMesh::Grid(grid)) => {
                    io::write_npy(path, &grid.shape(), self.alpha())?
                }
                (Format::Npy, AnyMesh::Listed(mesh)) => {
                    io::write_npy(path, &[mesh.cell_count()], self.alpha())?
                }
                (Format::Vti, _) => {
                    io::write_vti(path, grid_for(path, input)?, &self.columns_of_vtk())?
                }
                (Format::Vtr, _) => {
                    io::write_vtr(path, grid_for(path, input)?, &self.columns_of_vtk())?
                }
                (Format::Vtu, AnyMesh::Grid(grid)) => {
                    let mesh = grid
                        .to_poly_mesh()
                        .map_err(|error| Failure::about(path.display(), error))?;
                    io::write_vtu(path, &mesh, &with_volumes(self.columns_of_vtk()))?;
                }
                (Format::Vtu, AnyMesh::Listed(mesh)) => {
                    io::write_vtu(path, mesh, &with_volumes(self.columns_of_vtk()))?
                }
            }
        }
        Ok(())
    }

    fn alpha(&self) -> Column<'_> {
        self.alpha.column("alpha")
    }

    fn scalars(&self) -> impl Iterator<Item = Column<'_>> {
        let distances = self.distances.map(|distances| Column::scalar("distance", distances));
        [self.alpha()].into_iter().chain(distances)
    }

    fn columns_of_csv(&self) -> Vec<Column<'_>> {
        let moments = self.moments.into_iter().flat_map(|moments| {
            [
                Column::vector("centroid", moments.phase_centroids()),
                Column::scalar("area", moments.interface_areas()),
            ]
        });
        self.scalars().chain(moments).collect()
    }

    fn columns_of_vtk(&self) -> Vec<Column<'_>> {
        let moments = self.moments.into_iter().flat_map(|moments| {
            [
                Column::scalar("area", moments.interface_areas()),
                Column::vector("centroid", moments.phase_centroids()),
                Column::vector("interface_centroid", moments.interface_centroids()),
                Column::vector("interface_normal", moments.interface_normals()),
            ]
        });
        self.scalars().chain(moments).collect()
    }

    /// This rank's part of each column of a CSV or NumPy file.
    fn parts(&self, format: Format, volumes: &Values<'_>) -> Vec<(&'static str, Vec<f64>)> {
        let alpha = ("alpha", self.alpha.to_vec());
        if format == Format::Npy {
            return vec![alpha];
        }
        let mut parts = vec![("volume", volumes.to_vec()), alpha];
        parts.extend(self.distances.map(|distances| ("distance", distances.to_vec())));
        if let Some(moments) = self.moments {
            for (axis, name) in ["centroid_x", "centroid_y", "centroid_z"].into_iter().enumerate() {
                parts.push((name, moments.phase_centroids().iter().map(|own| own[axis]).collect()));
            }
            parts.push(("area", moments.interface_areas().to_vec()));
        }
        parts
    }
}

/// On rank 0, the values of all ranks in their order; elsewhere nothing.
fn gather(ranks: &impl Communicator, values: Vec<f64>) -> Vec<f64> {
    let mut outgoing = vec![Vec::new(); ranks.size()];
    outgoing[0] = values;
    exchange_numbers(ranks, &outgoing).concat()
}

/// Rank 0 writes the rows of all, in the undivided mesh's order if the case records that.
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
        columns
            .iter_mut()
            .for_each(|column| *column = order.iter().map(|&cell| column[cell]).collect());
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
