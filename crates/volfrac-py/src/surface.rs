//! Surfaces as plain arrays: their regions, and the state from which a pickle builds them again.

use numpy::PyArray1;
use pyo3::prelude::*;
use volfrac::{Error, Open, Soup, SurfaceOptions};
use volfrac_ffi::{Moves, SurfaceState, bad_argument};

use crate::arrays::{Array, Given, copied, triples};
use crate::errors::Failure;

const OPEN: [(&str, Open); 3] =
    [("auto", Open::Auto), ("solid", Open::Solid), ("sheet", Open::Sheet)];

/// The names of the regions, and the region of each triangle or -1.
pub(crate) type Regions<I> = (Vec<String>, I);

/// The vertices and corners, the regions, the two [`Moves`], and then `open`, the file's name and
/// whether the triangles are kept as given.
pub(crate) type State<F, C, I> =
    (F, C, Regions<I>, (Option<F>, Option<F>), (String, Option<String>, bool));

pub(crate) type NewState<'py> = State<Array<'py, f64>, Array<'py, u32>, Array<'py, i64>>;
pub(crate) type GivenState<'py> = State<Given<'py, f64>, Given<'py, u32>, Given<'py, i64>>;

pub(crate) fn options(open: &str) -> Result<SurfaceOptions, Error> {
    match OPEN.iter().find(|(name, _)| *name == open) {
        Some(&(_, open)) => Ok(SurfaceOptions::default().open(open)),
        None => Err(bad_argument(format!(r#"open is "auto", "solid" or "sheet", not {open:?}"#))),
    }
}

/// Copies the regions, and returns a closure that gives them to a soup, which can run without the GIL.
pub(crate) fn naming(
    (names, regions): Regions<Given<'_, i64>>,
) -> PyResult<impl FnOnce(Soup) -> Result<Soup, Error> + use<>> {
    let regions = copied(&regions)?;
    Ok(move |soup: Soup| {
        if names.is_empty() && regions.is_empty() {
            return Ok(soup);
        }
        if let Some(region) =
            regions.iter().find(|region| !(-1..=u32::MAX.into()).contains(*region))
        {
            return Err(bad_argument(format!(
                "regions has {region}; give each triangle an index into region_names, or -1 for none"
            )));
        }
        Ok(soup.with_regions(names, regions.iter().map(|&region| region.try_into().ok()))?)
    })
}

pub(crate) fn region_array(
    py: Python<'_>,
    regions: impl Iterator<Item = Option<u32>>,
) -> Array<'_, i64> {
    PyArray1::from_iter(py, regions.map(|region| region.map_or(-1, i64::from)))
}

pub(crate) fn arrays_of(py: Python<'_>, state: SurfaceState) -> NewState<'_> {
    let SurfaceState { soup, moves, options: chosen, file, keeps_given } = state;
    let floats = |points: Vec<[f64; 3]>| PyArray1::from_vec(py, points.into_flattened());
    let count = if soup.region_names().is_empty() { 0 } else { soup.triangles().len() as u32 };
    let regions = region_array(py, (0..count).map(|triangle| soup.region(triangle)));
    let open = OPEN.iter().find(|(_, open)| chosen.open(*open) == chosen).unwrap_or(&OPEN[0]).0;
    (
        PyArray1::from_slice(py, soup.vertices().as_flattened()),
        PyArray1::from_slice(py, soup.triangles().as_flattened()),
        (soup.region_names().to_vec(), regions),
        (moves.tree.map(floats), moves.last.map(floats)),
        (open.to_owned(), file, keeps_given),
    )
}

/// Copies the arrays, and returns a closure that checks them, which can run without the GIL.
pub(crate) fn state_of(
    (vertices, corners, regions, (tree, last), (open, file, keeps_given)): GivenState<'_>,
) -> Result<impl FnOnce() -> Result<SurfaceState, Error> + use<>, Failure> {
    let (vertices, corners) = (triples(&vertices)?, copied(&corners)?);
    let [tree, last] = [tree, last].map(|points| points.as_ref().map(triples).transpose());
    let (moves, options, name) =
        (Moves { tree: tree?, last: last? }, options(&open)?, naming(regions)?);
    Ok(move || {
        let soup = name(Soup::new(vertices, corners.as_chunks().0.to_vec())?)?;
        Ok(SurfaceState { soup, moves, options, file, keeps_given })
    })
}
