//! Making, combining and moving phases.

use std::ffi::{CString, c_char, c_int, c_void};
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use volfrac::files::Source;
use volfrac::{Closest, Error, LevelSet, Open, Placement, Shape, SurfaceOptions};
use volfrac_ffi::{Index, PhaseHandle};

use crate::arguments::{array, buffer, given, index_base, put, string, triple, triples, unknown};
use crate::handle::{Lease, create, on_workers};
use crate::result::copy;
use crate::status::{Failure, Status, guard};

/// The region to fill. A phase that is made from others does not need them afterwards.
pub struct Phase {
    pub(crate) handle: PhaseHandle,
    /// The names of a surface's regions for C, made on first use. No move changes them.
    pub(crate) region_names: OnceLock<Vec<CString>>,
    _lease: Lease,
}

/// An open surface is judged by where its rims lie.
pub const VOLFRAC_OPEN_AUTO: c_int = 0;
/// An open surface is a body with holes.
pub const VOLFRAC_OPEN_SOLID: c_int = 1;
/// An open surface divides the mesh, and the phase is behind it.
pub const VOLFRAC_OPEN_SHEET: c_int = 2;

/// Operation: the region that is in either phase.
pub const VOLFRAC_UNION: c_int = 1;
/// Operation: the region that is in both phases.
pub const VOLFRAC_INTERSECTION: c_int = 2;
/// Operation: the region that is in the first phase and not in the second.
pub const VOLFRAC_DIFFERENCE: c_int = 3;

fn new_phase(phase: impl Into<PhaseHandle>) -> Result<Phase, Failure> {
    Ok(Phase { handle: phase.into(), region_names: OnceLock::new(), _lease: Lease::new() })
}

fn surface_options(open: c_int) -> Result<SurfaceOptions, Error> {
    Ok(SurfaceOptions::default().open(match open {
        VOLFRAC_OPEN_AUTO => Open::Auto,
        VOLFRAC_OPEN_SOLID => Open::Solid,
        VOLFRAC_OPEN_SHEET => Open::Sheet,
        _ => return Err(unknown("open", open)),
    }))
}

/// A body as the command names it: `drop.stl`, `sphere:0,0,0,1`, `formula:z < 0.1*sin(x)`,
/// `spheres:bed.csv` or `drop.stl@scale=0.001`. `open` is one of the `VOLFRAC_OPEN_` values.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_phase_read(
    text: *const c_char,
    open: c_int,
    phase: *mut *mut Phase,
) -> Status {
    let read =
        |text: &str| on_workers(|| PhaseHandle::read(Source::parse(text)?, surface_options(open)?));
    unsafe { create(phase, || new_phase(read(string("text", text)?)?)) }
}

/// A shape from the name and the numbers of its text: `sphere`, with a centre and a radius, say.
/// For a two-dimensional mesh its points may have two coordinates.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_phase_shape(
    name: *const c_char,
    numbers: *const f64,
    length: i64,
    phase: *mut *mut Phase,
) -> Status {
    unsafe {
        create(phase, || {
            let shape = Shape::of_kind(string("name", name)?, array("numbers", numbers, length)?)?;
            new_phase(volfrac::Phase::from(shape))
        })
    }
}

unsafe fn of_triangles<I: Index>(
    vertices: &[[f64; 3]],
    triangles: *const c_void,
    count: i64,
    base: u8,
    options: SurfaceOptions,
) -> Result<Phase, Failure> {
    let corners = unsafe { triples::<I>("triangles", triangles.cast(), count) }?.as_flattened();
    new_phase(on_workers(|| PhaseHandle::of_triangles(vertices, corners, base, options))?)
}

/// A surface from three vertices for each triangle. The arrays are copied, and faults repaired.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_phase_from_triangles(
    vertices: *const f64,
    vertex_count: i64,
    triangles: *const c_void,
    triangle_count: i64,
    bits: c_int,
    base: c_int,
    open: c_int,
    phase: *mut *mut Phase,
) -> Status {
    unsafe {
        create(phase, || {
            let vertices = triples("vertices", vertices, vertex_count)?;
            let (options, base) = (surface_options(open)?, index_base(bits, base)?);
            match bits {
                32 => of_triangles::<i32>(vertices, triangles, triangle_count, base, options),
                _ => of_triangles::<i64>(vertices, triangles, triangle_count, base, options),
            }
        })
    }
}

/// Writes a value for each of `count` points. To fail, write NaN.
///
/// It is called from several threads at once, unless `volfrac_set_threads` gave 1, and also at
/// points a little beyond the mesh.
pub type Function = Option<
    unsafe extern "C" fn(context: *mut c_void, points: *const f64, count: i64, values: *mut f64),
>;

struct Callback {
    function: unsafe extern "C" fn(*mut c_void, *const f64, i64, *mut f64),
    /// The caller's pointer, which is only handed back. It is atomic so that threads may share it.
    context: AtomicPtr<c_void>,
    bound: Option<f64>,
}

impl LevelSet for Callback {
    fn values(&self, points: &[[f64; 3]], values: &mut [f64]) {
        // A value that is not written must not pass for zero.
        values.fill(f64::NAN);
        let (context, count) = (self.context.load(Relaxed), values.len() as i64);
        // SAFETY: the caller vouches for the function, and both arrays have `count` items.
        unsafe { (self.function)(context, points.as_ptr().cast(), count, values.as_mut_ptr()) }
    }

    fn lipschitz_bound(&self) -> Option<f64> {
        self.bound
    }
}

/// The region in which a smooth function is negative. `context` must last as long as any phase made
/// from this.
///
/// `lipschitz_bound` is 0, or a bound on the length of the gradient, which spares the samples far from
/// the surface. A bound that is too low loses cells.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_phase_from_function(
    function: Function,
    context: *mut c_void,
    lipschitz_bound: f64,
    phase: *mut *mut Phase,
) -> Status {
    let make = || {
        let (function, context) = (given("function", function)?, AtomicPtr::new(context));
        let bound = (lipschitz_bound != 0.0).then_some(lipschitz_bound);
        let callback = Arc::new(Callback { function, context, bound });
        new_phase(volfrac::Phase::from_shared_level_set(callback))
    };
    unsafe { create(phase, make) }
}

/// The union, intersection or difference of two phases.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_phase_combine(
    first: Option<&Phase>,
    operation: c_int,
    second: Option<&Phase>,
    phase: *mut *mut Phase,
) -> Status {
    let combine = || {
        let join = match operation {
            VOLFRAC_UNION => volfrac::Phase::union,
            VOLFRAC_INTERSECTION => volfrac::Phase::intersection,
            VOLFRAC_DIFFERENCE => volfrac::Phase::difference,
            _ => Err(unknown("operation", operation))?,
        };
        new_phase(given("first", first)?.handle.joined(&given("second", second)?.handle, join)?)
    };
    unsafe { create(phase, combine) }
}

/// Everything outside a phase.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_phase_complement(
    inside: Option<&Phase>,
    phase: *mut *mut Phase,
) -> Status {
    unsafe { create(phase, || new_phase(given("inside", inside)?.handle.phase().complement())) }
}

/// A phase scaled, then turned about an `axis` through the origin, then moved by an `offset`.
///
/// Its surfaces are not copied. A function cannot be placed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_phase_place(
    original: Option<&Phase>,
    scale: f64,
    axis: *const f64,
    degrees: f64,
    offset: *const f64,
    phase: *mut *mut Phase,
) -> Status {
    unsafe {
        create(phase, || {
            let turned =
                Placement::default().scaled(scale)?.rotated(triple("axis", axis)?, degrees)?;
            let placement = turned.translated(triple("offset", offset)?)?;
            let original = given("original", original)?.handle.phase();
            new_phase(on_workers(|| original.placed(&placement))?)
        })
    }
}

/// Finds the point of a phase's boundary that is closest to each of `count` points.
///
/// Each output may be null. `distances` are negative inside. `closest` and `normals` get three
/// numbers for each point. `bodies` counts the bodies in the order in which they were combined, and
/// `sources` the triangles of a surface, both from 0; a source is -1 for any other body. With no mesh
/// there are no walls, and an open sheet ends at its rim.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_phase_closest(
    phase: Option<&Phase>,
    points: *const f64,
    count: i64,
    distances: *mut f64,
    closest: *mut f64,
    normals: *mut f64,
    bodies: *mut i64,
    sources: *mut i64,
) -> Status {
    unsafe fn fill<T>(
        name: &str,
        start: *mut T,
        found: &[Closest],
        value: fn(&Closest) -> T,
    ) -> Result<(), Error> {
        let length = if start.is_null() { 0 } else { found.len() as i64 };
        let target = unsafe { buffer(name, start, length) }?;
        target.iter_mut().zip(found).for_each(|(target, closest)| *target = value(closest));
        Ok(())
    }
    guard(|| unsafe {
        let phase = given("phase", phase)?.handle.phase();
        let points = triples("points", points, count)?;
        let found = &on_workers(|| phase.closest(points))?;
        fill("distances", distances, found, Closest::distance)?;
        fill("closest", closest.cast(), found, Closest::point)?;
        fill("normals", normals.cast(), found, Closest::normal)?;
        fill("bodies", bodies, found, |closest| closest.body() as i64)?;
        let source = |closest: &Closest| closest.source().map_or(-1, |triangle| triangle as i64);
        Ok(fill("sources", sources, found, source)?)
    })
}

/// Gives the number of vertices of a phase that is one surface.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_phase_vertex_count(
    surface: Option<&Phase>,
    count: *mut i64,
) -> Status {
    guard(|| {
        let vertices = given("surface", surface)?.handle.vertices()?;
        Ok(unsafe { put("count", count, vertices.len() as i64) }?)
    })
}

/// Copies the vertices of a phase that is one surface. A surface from triangles keeps your numbering.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_phase_vertices(
    surface: Option<&Phase>,
    vertices: *mut f64,
    vertex_count: i64,
) -> Status {
    guard(|| {
        let target = unsafe { buffer::<[f64; 3]>("vertices", vertices.cast(), vertex_count) }?;
        Ok(copy("vertices", given("surface", surface)?.handle.vertices()?, target)?)
    })
}

/// Moves the vertices of a phase that is one surface. Phases that were made from it stay where they are.
///
/// Unless `repair` is 0, the surface is built and repaired anew. With 0 a move is many times as fast,
/// but the surface must not pass through itself, nor one of its parts into another: the fractions
/// would be wrong.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_phase_move(
    surface: Option<&mut Phase>,
    vertices: *const f64,
    vertex_count: i64,
    repair: c_int,
) -> Status {
    let vertices = unsafe { triples("vertices", vertices, vertex_count) };
    guard(|| Ok(on_workers(|| given("surface", surface)?.handle.move_to(vertices?, repair != 0))?))
}

/// Frees a phase, unless it is null.
#[unsafe(no_mangle)]
pub extern "C" fn volfrac_phase_free(phase: Option<Box<Phase>>) {
    drop(phase);
}
