//! Image data, rectilinear grids and structured grids, in XML and in the legacy format.

mod legacy;
mod xml;

use glam::{DMat3, DVec3};

pub(crate) use xml::Listing;

use super::array::mismatch;
use super::ghosts::Ghosts;
use crate::error::{Fault, Parsed};
use crate::lattice::{Extent, Lattice, Places};
use crate::source::expansion_limit;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Structure {
    Image,
    Rectilinear,
    Curvilinear,
}

impl Structure {
    /// The structure that the XML or the legacy format calls `name`.
    pub(super) fn named(name: &[u8]) -> Option<Self> {
        match &*name.to_ascii_lowercase() {
            b"imagedata" | b"structured_points" => Some(Self::Image),
            b"rectilineargrid" | b"rectilinear_grid" => Some(Self::Rectilinear),
            b"structuredgrid" | b"structured_grid" => Some(Self::Curvilinear),
            _ => None,
        }
    }
}

/// Takes an extent in VTK's order: the first and the last index along x, then along y and z.
fn extent_of([x0, x1, y0, y1, z0, z1]: [i64; 6]) -> Parsed<Option<Extent>> {
    Extent::new([x0, y0, z0], [x1, y1, z1])
}

fn image(origin: [f64; 3], spacing: [f64; 3], direction: DMat3) -> Places {
    Places::Image { origin: origin.into(), steps: direction * DMat3::from_diagonal(spacing.into()) }
}

fn check_places(extent: Extent, places: &Places) -> Parsed<()> {
    let shape = extent.point_shape();
    let fault = match places {
        Places::Image { steps, .. } => {
            let flat = (0..3).find(|&axis| shape[axis] > 1 && steps.col(axis) == DVec3::ZERO);
            flat.map(|axis| {
                Fault::invalid(format!(
                    "the spacing along {} is 0, so the cells are flat; give their width",
                    ["x", "y", "z"][axis]
                ))
            })
        }
        Places::Axes(axes) => (0..3).find(|&axis| axes[axis].len() != shape[axis]).map(|axis| {
            let items = format!("coordinates along {}", ["x", "y", "z"][axis]);
            mismatch(&items, axes[axis].len(), shape[axis])
        }),
        Places::Points(points) => (points.len() != extent.point_count())
            .then(|| mismatch("points", points.len(), extent.point_count())),
    };
    fault.map_or(Ok(()), Err)
}

/// Builds one piece of a file of `size` bytes. A hidden point hides the cells round it.
fn piece(
    extent: Extent,
    places: Places,
    [cells, points]: [Ghosts; 2],
    size: usize,
) -> Parsed<Lattice> {
    check_places(extent, &places)?;
    let mut hidden = Vec::new();
    if !(cells.is_empty() && points.is_empty()) {
        let offsets = extent.corner_offsets();
        hidden.extend(extent.cells().enumerate().map(|(cell, index)| {
            let first = extent.point_number(index);
            cells.has_cell(cell) || offsets.iter().any(|offset| points.hides_point(first + offset))
        }));
    }
    Ok(Lattice { extent, places, hidden, allowance: expansion_limit(size) })
}
