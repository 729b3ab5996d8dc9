//! The geometry of cut cells, and how its columns reach the caller's buffers.

use std::ffi::{CString, c_char, c_int};

use volfrac::{Error, Phase, Remark};
use volfrac_ffi::{IndexColumn, RealColumn, bad_argument};

use crate::arguments::{buffer, count, exact_buffer, given, index_base, put, unknown};
use crate::handle::Lease;
use crate::result::{copy, warning_lines};
use crate::status::{Status, c_string, guard};

/// An interface, pieces, a quadrature or a derivative. It needs neither its mesh nor its phase.
pub struct Geometry {
    found: volfrac_ffi::Geometry,
    region_names: Vec<CString>,
    warnings: CString,
    _lease: Lease,
}

impl Geometry {
    /// `earlier` are the warnings about the inputs, and `phase` supplies the names of the bodies.
    pub(crate) fn new(found: volfrac_ffi::Geometry, earlier: &[Remark], phase: &Phase<'_>) -> Self {
        let names = found.interface().map_or(&[][..], volfrac::Interface::region_names);
        let region_names = names.iter().cloned().map(c_string).collect();
        let warnings = warning_lines(earlier, phase, found.warnings());
        Self { found, region_names, warnings, _lease: Lease::new() }
    }
}

/// Count of an interface: its triangles.
pub const VOLFRAC_TRIANGLE_COUNT: c_int = 100;
/// Count of an interface: the points that are the corners of its triangles.
pub const VOLFRAC_CORNER_COUNT: c_int = 101;
/// Count of an interface: the named regions of all bodies.
pub const VOLFRAC_REGION_COUNT: c_int = 102;
/// Count of pieces: the connected parts of the phase in each cell.
pub const VOLFRAC_PIECE_COUNT: c_int = 103;
/// Count of pieces: the wet parts of faces.
pub const VOLFRAC_LINK_COUNT: c_int = 104;
/// Count of pieces: the connected parts of the whole phase, over all ranks.
pub const VOLFRAC_COMPONENT_COUNT: c_int = 105;
/// Count of a quadrature: its nodes in the phase.
pub const VOLFRAC_NODE_COUNT: c_int = 106;
/// Count of a quadrature: its nodes on the interface.
pub const VOLFRAC_INTERFACE_NODE_COUNT: c_int = 107;
/// Count of a derivative: its rows, each of which is the gradient of one fraction by one vertex.
pub const VOLFRAC_GRADIENT_COUNT: c_int = 108;

/// 3 for each corner: its coordinates. Corners are not welded.
pub const VOLFRAC_CORNER_POINTS: c_int = 200;
/// For each piece: its volume.
pub const VOLFRAC_PIECE_VOLUMES: c_int = 201;
/// 3 for each piece: its centroid.
pub const VOLFRAC_PIECE_CENTROIDS: c_int = 202;
/// 3 for each piece: the integral of the outward normal over its interface and its baffles.
pub const VOLFRAC_PIECE_AREA_VECTORS: c_int = 203;
/// 3 for each link: its area vector, out of its owner.
pub const VOLFRAC_LINK_AREA_VECTORS: c_int = 204;
/// 3 for each link: its centroid.
pub const VOLFRAC_LINK_CENTROIDS: c_int = 205;
/// For each component: its volume over all ranks. The largest comes first.
pub const VOLFRAC_COMPONENT_VOLUMES: c_int = 206;
/// 3 for each node: its coordinates.
pub const VOLFRAC_NODE_POINTS: c_int = 207;
/// For each node: its positive weight.
pub const VOLFRAC_NODE_WEIGHTS: c_int = 208;
/// 3 for each node on the interface: its coordinates.
pub const VOLFRAC_INTERFACE_NODE_POINTS: c_int = 209;
/// For each node on the interface: its positive weight.
pub const VOLFRAC_INTERFACE_NODE_WEIGHTS: c_int = 210;
/// 3 for each node on the interface: the unit normal, out of the phase.
pub const VOLFRAC_INTERFACE_NODE_NORMALS: c_int = 211;
/// 3 for each gradient: the derivatives of its cell's fraction by the coordinates of its vertex.
pub const VOLFRAC_GRADIENTS: c_int = 212;

/// Index, 3 for each triangle: its corners, anticlockwise as seen from outside the phase.
pub const VOLFRAC_TRIANGLE_CORNERS: c_int = 300;
/// Index for each triangle: its cell. One that lies on a face belongs to the cell on its wet side.
pub const VOLFRAC_TRIANGLE_CELLS: c_int = 301;
/// Index for each triangle: its body, in the order in which the bodies were combined.
pub const VOLFRAC_TRIANGLE_BODIES: c_int = 302;
/// Index for each triangle: the given triangle of its body that it is a part of, or none.
pub const VOLFRAC_TRIANGLE_SOURCES: c_int = 303;
/// Index for each triangle: its region, or none. See `volfrac_geometry_region_name`.
pub const VOLFRAC_TRIANGLE_REGIONS: c_int = 304;
/// Index for each piece: its cell, in ascending order.
pub const VOLFRAC_PIECE_CELLS: c_int = 305;
/// Index for each piece: its component, which has the same number on all ranks.
pub const VOLFRAC_PIECE_COMPONENTS: c_int = 306;
/// Index for each link: the face that it is a part of.
pub const VOLFRAC_LINK_FACES: c_int = 307;
/// Index for each link: the piece that its area vector points out of.
pub const VOLFRAC_LINK_OWNERS: c_int = 308;
/// Index for each link: the piece on its other side, or none at a wall or another rank.
pub const VOLFRAC_LINK_NEIGHBOURS: c_int = 309;
/// Index for each link: the other rank that it leads to, or -1. Ranks count from 0 with any base.
pub const VOLFRAC_LINK_REMOTE_RANKS: c_int = 310;
/// Index for each link: the piece of that other rank, or none.
pub const VOLFRAC_LINK_REMOTE_PIECES: c_int = 311;
/// Index for each node: its cell, in ascending order.
pub const VOLFRAC_NODE_CELLS: c_int = 312;
/// Index for each node on the interface: its cell, in ascending order.
pub const VOLFRAC_INTERFACE_NODE_CELLS: c_int = 313;
/// Index for each node on the interface: the body that it lies on.
pub const VOLFRAC_INTERFACE_NODE_BODIES: c_int = 314;
/// Index for each gradient: its cell, in ascending order.
pub const VOLFRAC_GRADIENT_CELLS: c_int = 315;
/// Index for each gradient: its body.
pub const VOLFRAC_GRADIENT_BODIES: c_int = 316;
/// Index for each gradient: its vertex, among the `volfrac_phase_vertices` of its body.
pub const VOLFRAC_GRADIENT_VERTICES: c_int = 317;

/// Returns the index of `column` among `count` columns that are numbered from `first`.
fn place_of(column: c_int, first: c_int, count: usize) -> Option<usize> {
    usize::try_from(column.checked_sub(first)?).ok().filter(|&place| place < count)
}

fn real_column(column: c_int) -> Result<RealColumn, Error> {
    let reason = || {
        format!(
            "{column} is no column of real numbers; volfrac.h lists them, and volfrac_geometry_indices copies indices"
        )
    };
    let place = place_of(column, VOLFRAC_CORNER_POINTS, RealColumn::ALL.len());
    place.map(|place| RealColumn::ALL[place]).ok_or_else(|| bad_argument(reason()))
}

fn index_column(column: c_int) -> Result<IndexColumn, Error> {
    let reason = || {
        format!(
            "{column} is no column of indices; volfrac.h lists them, and volfrac_geometry_copy copies real numbers"
        )
    };
    let place = place_of(column, VOLFRAC_TRIANGLE_CORNERS, IndexColumn::ALL.len());
    place.map(|place| IndexColumn::ALL[place]).ok_or_else(|| bad_argument(reason()))
}

/// Gives the number of a geometry's rows of one kind, such as `VOLFRAC_PIECE_COUNT`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_geometry_count(
    geometry: Option<&Geometry>,
    kind: c_int,
    count: *mut i64,
) -> Status {
    guard(|| {
        let found = &given("geometry", geometry)?.found;
        let rows = match kind {
            VOLFRAC_TRIANGLE_COUNT => found.interface()?.triangles().len(),
            VOLFRAC_CORNER_COUNT => found.interface()?.points().len(),
            VOLFRAC_REGION_COUNT => found.interface()?.region_names().len(),
            VOLFRAC_PIECE_COUNT => found.pieces()?.pieces().len(),
            VOLFRAC_LINK_COUNT => found.pieces()?.links().len(),
            VOLFRAC_COMPONENT_COUNT => found.pieces()?.component_volumes().len(),
            VOLFRAC_NODE_COUNT => found.quadrature()?.cells().len(),
            VOLFRAC_INTERFACE_NODE_COUNT => found.quadrature()?.interface().cells().len(),
            VOLFRAC_GRADIENT_COUNT => found.derivative()?.cells().len(),
            _ => Err(unknown("the kind of count", kind))?,
        };
        Ok(unsafe { put("count", count, rows as i64) }?)
    })
}

/// Copies a column of real numbers, such as `VOLFRAC_PIECE_VOLUMES`. `length` counts numbers, and must
/// be exact.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_geometry_copy(
    geometry: Option<&Geometry>,
    column: c_int,
    values: *mut f64,
    length: i64,
) -> Status {
    guard(|| {
        let found = given("geometry", geometry)?.found.reals(real_column(column)?)?;
        Ok(copy("values", &found, unsafe { buffer("values", values, length) }?)?)
    })
}

/// Copies a column of indices, such as `VOLFRAC_PIECE_CELLS`, counted from `base`. Where there is none
/// it has `base - 1`. `length` counts numbers, and must be exact.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_geometry_indices(
    geometry: Option<&Geometry>,
    column: c_int,
    indices: *mut i64,
    length: i64,
    base: c_int,
) -> Status {
    guard(|| {
        let (column, base) = (index_column(column)?, index_base(64, base)?);
        let first = if column == IndexColumn::LinkRemoteRanks { 0 } else { i64::from(base) };
        let found = given("geometry", geometry)?.found.indices(column)?;
        let places = unsafe { exact_buffer("indices", indices, length, found.len()) }?;
        for (place, index) in places.iter_mut().zip(found) {
            *place = first + index;
        }
        Ok(())
    })
}

/// Gives the name of an interface's region, counted from 0. The text lasts until the geometry is freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_geometry_region_name(
    geometry: Option<&Geometry>,
    region: i64,
    name: *mut *const c_char,
) -> Status {
    guard(|| {
        let geometry = given("geometry", geometry)?;
        let known = geometry.found.interface()?.region_names().len();
        let found = geometry.region_names.get(count("region", region)?).ok_or_else(|| {
            bad_argument(format!("the interface has only {known} regions; ask for one of those"))
        })?;
        Ok(unsafe { put("name", name, found.as_ptr()) }?)
    })
}

/// Like `volfrac_result_warnings`. The text lasts until the geometry is freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_geometry_warnings(
    geometry: Option<&Geometry>,
    text: *mut *const c_char,
) -> Status {
    guard(|| Ok(unsafe { put("text", text, given("geometry", geometry)?.warnings.as_ptr()) }?))
}

/// Frees a geometry, unless it is null.
#[unsafe(no_mangle)]
pub extern "C" fn volfrac_geometry_free(geometry: Option<Box<Geometry>>) {
    drop(geometry);
}
