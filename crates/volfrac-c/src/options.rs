//! What a mesh's immersions are to do.

use std::ffi::c_int;

use volfrac::Extent;
use volfrac_ffi::Workers;

use crate::arguments::{given, switch, triple, triples, unknown};
use crate::mesh::Mesh;
use crate::status::{Status, guard};

/// Option: signed distances at the cells' centres, negative inside. 0, or one of the two extents.
pub const VOLFRAC_WITH_CELL_DISTANCES: c_int = 1;
/// Option: signed distances at the mesh's points. 0, or one of the two extents.
pub const VOLFRAC_WITH_POINT_DISTANCES: c_int = 2;
/// Option: the moments, which need SMCI. 0 or 1.
pub const VOLFRAC_WITH_MOMENTS: c_int = 3;
/// Option: 0 or 1 in each cell, by the side of its centre. 0 or 1.
pub const VOLFRAC_WITH_WHOLE_CELLS: c_int = 4;
/// Option: every warning about the mesh or the phase is a failure. 0 or 1.
pub const VOLFRAC_STRICT: c_int = 5;
/// Option: whether a phase is its section in the middle plane of a mesh that is one cell thick. With
/// 0 the section is taken on a two-dimensional mesh, or if a body is drawn in that plane. The other
/// values are `VOLFRAC_PLANAR` and `VOLFRAC_NOT_PLANAR`.
pub const VOLFRAC_WITH_SECTION: c_int = 6;

/// Section: the section is always taken.
pub const VOLFRAC_PLANAR: c_int = 1;
/// Section: bodies are taken as they are.
pub const VOLFRAC_NOT_PLANAR: c_int = 2;

/// Extent: distances are exact within a few cells of the surface, and beyond have the right sign.
pub const VOLFRAC_BAND: c_int = 1;
/// Extent: distances are exact everywhere.
pub const VOLFRAC_EVERYWHERE: c_int = 2;

/// Sets how many threads do the work from now on; call it before `volfrac_mesh_set_ranks`.
///
/// The default, 0, is `RAYON_NUM_THREADS` or else all the cores that the process may use.
#[unsafe(no_mangle)]
pub extern "C" fn volfrac_set_threads(count: c_int) -> Status {
    guard(|| Ok(Workers::set_count(count.into())?))
}

/// Sets an option. All options are 0 at first.
#[unsafe(no_mangle)]
pub extern "C" fn volfrac_mesh_set_option(
    mesh: Option<&mut Mesh>,
    option: c_int,
    value: c_int,
) -> Status {
    guard(|| {
        let immerser = &mut given("mesh", mesh)?.immerser;
        let extent = match value {
            0 => Ok(None),
            VOLFRAC_BAND => Ok(Some(Extent::Band)),
            VOLFRAC_EVERYWHERE => Ok(Some(Extent::Everywhere)),
            _ => Err(unknown("the extent", value)),
        };
        let is_on = switch("the value", value);
        match option {
            VOLFRAC_WITH_CELL_DISTANCES => immerser.set_cell_distances(extent?),
            VOLFRAC_WITH_POINT_DISTANCES => immerser.set_point_distances(extent?),
            VOLFRAC_WITH_MOMENTS => immerser.set_moments(is_on?),
            VOLFRAC_WITH_WHOLE_CELLS => immerser.set_whole_cells(is_on?),
            VOLFRAC_STRICT => immerser.set_strict(is_on?),
            VOLFRAC_WITH_SECTION => immerser.set_planar(match value {
                0 => None,
                VOLFRAC_PLANAR | VOLFRAC_NOT_PLANAR => Some(value == VOLFRAC_PLANAR),
                _ => Err(unknown("the section", value))?,
            }),
            _ => Err(unknown("the option", option))?,
        }
        Ok(())
    })
}

/// Makes the domain periodic along up to three vectors: what leaves at one side comes in at the other.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_mesh_set_periods(
    mesh: Option<&mut Mesh>,
    periods: *const f64,
    period_count: i64,
) -> Status {
    let periods = unsafe { triples("periods", periods, period_count) };
    guard(|| Ok(given("mesh", mesh)?.immerser.set_periods(periods?)?))
}

/// Keeps only the connected part of a phase that holds `point`, and fills only that part of a container.
///
/// It gives fractions only, by SMCI. Null brings back the whole phase.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_mesh_set_connected_to(
    mesh: Option<&mut Mesh>,
    point: *const f64,
) -> Status {
    guard(|| {
        let point = if point.is_null() { None } else { Some(unsafe { triple("point", point) }?) };
        Ok(given("mesh", mesh)?.immerser.set_connected_to(point)?)
    })
}

/// Takes each phase as its section in a plane, carried on along the normal: a sphere becomes a disc.
///
/// It is for meshes that are one cell thick. Two null pointers bring back the default.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_mesh_set_section(
    mesh: Option<&mut Mesh>,
    point: *const f64,
    normal: *const f64,
) -> Status {
    guard(|| {
        let mesh = given("mesh", mesh)?;
        let plane = match point.is_null() && normal.is_null() {
            true => None,
            false => Some(unsafe { [triple("point", point)?, triple("normal", normal)?] }),
        };
        Ok(mesh.immerser.set_section(plane)?)
    })
}
