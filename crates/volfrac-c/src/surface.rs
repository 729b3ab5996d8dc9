//! Questions about a phase that is one surface: its regions, and whether it crosses itself.

use std::ffi::{c_char, c_int};

use volfrac_ffi::bad_argument;

use crate::arguments::{array, buffer, count, given, put};
use crate::handle::on_workers;
use crate::phase::Phase;
use crate::status::{Status, c_string, guard};

/// Gives 1 if some triangles of a surface pass through others, and else 0. They may after a move
/// without repair; move it with repair then. Parts that only touch do not count, nor does a part
/// that lies wholly in another.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_phase_crosses_itself(
    surface: Option<&Phase>,
    crosses: *mut c_int,
) -> Status {
    guard(|| {
        let surface = given("surface", surface)?.handle.surface()?;
        let found = on_workers(|| Ok(surface.crosses_itself()))?;
        Ok(unsafe { put("crosses", crosses, found.into()) }?)
    })
}

/// Gives the number of a surface's named regions: the solids of an ASCII STL, or the groups of an OBJ.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_phase_region_count(
    surface: Option<&Phase>,
    count: *mut i64,
) -> Status {
    guard(|| {
        let names = given("surface", surface)?.handle.surface()?.region_names();
        Ok(unsafe { put("count", count, names.len() as i64) }?)
    })
}

/// Gives the name of a region, counted from 0. The text lasts until the surface is freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_phase_region_name(
    surface: Option<&Phase>,
    region: i64,
    name: *mut *const c_char,
) -> Status {
    guard(|| {
        let phase = given("surface", surface)?;
        let texts = phase.handle.surface()?.region_names();
        let names =
            phase.region_names.get_or_init(|| texts.iter().cloned().map(c_string).collect());
        let found = names.get(count("region", region)?).ok_or_else(|| {
            let count = names.len();
            bad_argument(format!("the surface has only {count} regions; ask for one of those"))
        })?;
        Ok(unsafe { put("name", name, found.as_ptr()) }?)
    })
}

/// Gives the region of each of `count` triangles, which are `sources` of `volfrac_phase_closest`. Both
/// count from 0. The region is -1 for a triangle that is in none, and for a source that is no triangle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_phase_regions(
    surface: Option<&Phase>,
    sources: *const i64,
    count: i64,
    regions: *mut i64,
) -> Status {
    guard(|| {
        let surface = given("surface", surface)?.handle.surface()?;
        let region = |&source: &i64| surface.region(source.try_into().ok()?);
        // The sources are read first, so that the caller may pass one array as both.
        let found = Vec::from_iter(unsafe { array("sources", sources, count) }?.iter().map(region));
        for (place, region) in unsafe { buffer("regions", regions, count) }?.iter_mut().zip(found) {
            *place = region.map_or(-1, i64::from);
        }
        Ok(())
    })
}
