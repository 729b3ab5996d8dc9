//! Files of spheres and profiles as plain numbers, so that a pickled phase does not need its file.

use std::path::PathBuf;

use numpy::PyArray1;
use pyo3::prelude::*;
use volfrac::internal::in_body;
use volfrac::io::{self, Dimensions, PeriodicBox, SphereFile};
use volfrac::{Error, Phase, Placement, Profile, Shape};

use crate::arrays::Array;
use crate::call::abandonable;
use crate::errors::Failure;

/// The origin and the edges of a simulation's box, and whether it is periodic along each edge.
pub(crate) type SimulationBox = ([f64; 3], [[f64; 3]; 3], [bool; 3]);

/// Whether a file's spheres are discs, or `None` if they may be either.
pub(crate) type AreDiscs = Option<bool>;

/// Returns the centre and the radius of each sphere, and what else the file says.
#[pyfunction]
pub(crate) fn sphere_table(
    py: Python<'_>,
    path: PathBuf,
) -> Result<(Array<'_, f64>, AreDiscs, Option<SimulationBox>), Failure> {
    let file = abandonable(py, move || Ok(io::read_spheres(path)?))?;
    let rows = file.spheres.iter().flat_map(|&([x, y, z], radius)| [x, y, z, radius]);
    let are_discs = match file.dimensions {
        Dimensions::Three => Some(false),
        Dimensions::Two => Some(true),
        Dimensions::TwoOrThree => None,
    };
    let periodic_box = file.periodic_box.map(|cell| (cell.origin, cell.edges, cell.is_periodic));
    Ok((PyArray1::from_iter(py, rows), are_discs, periodic_box))
}

/// Returns the three coordinates of each point, and whether the file gives only two.
#[pyfunction]
pub(crate) fn profile_table(
    py: Python<'_>,
    path: PathBuf,
) -> Result<(Array<'_, f64>, bool), Failure> {
    let table = abandonable(py, move || Ok(io::read_profile(path)?))?;
    Ok((PyArray1::from_slice(py, table.points().as_flattened()), table.dimension() == 2))
}

/// The phase of what [`sphere_table`] returned for the file `name`.
pub(crate) fn of_spheres(
    name: &str,
    rows: &[[f64; 4]],
    are_discs: AreDiscs,
    periodic_box: Option<SimulationBox>,
) -> Result<Phase<'static>, Error> {
    let mut file = SphereFile::default();
    file.spheres = rows.iter().map(|&[x, y, z, radius]| ([x, y, z], radius)).collect();
    file.dimensions = match are_discs {
        Some(false) => Dimensions::Three,
        Some(true) => Dimensions::Two,
        None => Dimensions::TwoOrThree,
    };
    file.periodic_box =
        periodic_box.map(|(origin, edges, is_periodic)| PeriodicBox { origin, edges, is_periodic });
    // The command places every file, so this does too, and gets the same bits.
    named(name, Shape::try_from(file).and_then(|shape| shape.placed(&Placement::default())))
}

/// The phase of what [`profile_table`] returned for the file `name`.
pub(crate) fn of_profile(
    name: &str,
    points: &[[f64; 3]],
    are_pairs: bool,
) -> Result<Phase<'static>, Error> {
    let profile = match are_pairs {
        true => Profile::new(&Vec::from_iter(points.iter().map(|&[x, y, _]| [x, y]))),
        false => Profile::in_space(points),
    };
    named(name, profile)
}

fn named(
    name: &str,
    body: Result<impl Into<Phase<'static>>, Error>,
) -> Result<Phase<'static>, Error> {
    Ok(body.map_err(|cause| in_body(name, cause))?.into().with_file_name(name))
}
