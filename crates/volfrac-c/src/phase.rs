//! Making, combining and moving phases.

use std::ffi::{c_char, c_int, c_void};
use std::sync::Arc;

use volfrac::files::Source;
use volfrac::{Closest, Error, LevelSet, Open, Placement, Shape, SurfaceOptions};
use volfrac_ffi::{Index, Indices, PhaseHandle, soup};

use crate::arguments::{
    Context, Width, array, buffer, given, numbering, put, string, triple, triples, unknown,
};
use crate::handle::{Lease, create, on_workers};
use crate::result::copy;
use crate::status::{Failure, Status, guard};

/// The region to fill. One that is made from others does not need them afterwards.
pub struct Phase {
    pub(crate) held: PhaseHandle,
    _lease: Lease,
}

/// An open surface is judged by where its rims lie.
pub const VOLFRAC_OPEN_AUTO: c_int = 0;
/// An open surface is a body with holes.
pub const VOLFRAC_OPEN_SOLID: c_int = 1;
/// An open surface divides the mesh, and the phase is behind it.
pub const VOLFRAC_OPEN_SHEET: c_int = 2;

/// What is in either.
pub const VOLFRAC_UNION: c_int = 1;
/// What is in both.
pub const VOLFRAC_INTERSECTION: c_int = 2;
/// What is in the first and not in the second.
pub const VOLFRAC_DIFFERENCE: c_int = 3;

fn held(phase: impl Into<PhaseHandle>) -> Result<Phase, Failure> {
    Ok(Phase { held: phase.into(), _lease: Lease::new() })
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
    unsafe { create(phase, || held(read(string("text", text)?)?)) }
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
            held(volfrac::Phase::from(shape))
        })
    }
}

unsafe fn of_triangles<I: Index>(
    vertices: &[[f64; 3]],
    (triangles, count, base): (*const c_void, i64, u8),
    options: SurfaceOptions,
) -> Result<PhaseHandle, Error> {
    let corners = unsafe { triples::<I>("triangles", triangles.cast(), count) }?.as_flattened();
    on_workers(|| {
        PhaseHandle::of_soup(soup(vertices, Indices("triangles", corners), base)?, options)
    })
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
            let (vertices, options) =
                (triples("vertices", vertices, vertex_count)?, surface_options(open)?);
            let (width, base) = numbering(bits, base)?;
            held(match width {
                Width::Narrow => {
                    of_triangles::<i32>(vertices, (triangles, triangle_count, base), options)
                }
                Width::Wide => {
                    of_triangles::<i64>(vertices, (triangles, triangle_count, base), options)
                }
            }?)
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
    context: Context,
    bound: Option<f64>,
}

impl LevelSet for Callback {
    fn values(&self, points: &[[f64; 3]], values: &mut [f64]) {
        // A value that is not written must not pass for zero.
        values.fill(f64::NAN);
        let (context, count) = (self.context.get(), values.len() as i64);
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
/// the surface. One that is too low loses cells.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_phase_from_function(
    function: Function,
    context: *mut c_void,
    lipschitz_bound: f64,
    phase: *mut *mut Phase,
) -> Status {
    let (context, bound) = (Context::new(context), Some(lipschitz_bound).filter(|&own| own != 0.0));
    let callback =
        given("function", function).map(|function| Callback { function, context, bound });
    unsafe { create(phase, || held(volfrac::Phase::from_shared_level_set(Arc::new(callback?)))) }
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
        held(given("first", first)?.held.joined(&given("second", second)?.held, join)?)
    };
    unsafe { create(phase, combine) }
}

/// Everything outside a phase.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_phase_complement(
    inside: Option<&Phase>,
    phase: *mut *mut Phase,
) -> Status {
    unsafe { create(phase, || held(given("inside", inside)?.held.phase().complement())) }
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
            let original = given("original", original)?.held.phase();
            held(on_workers(|| original.placed(&placement))?)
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
        let target =
            unsafe { buffer(name, start, if start.is_null() { 0 } else { found.len() as i64 }) }?;
        target.iter_mut().zip(found).for_each(|(target, own)| *target = value(own));
        Ok(())
    }
    guard(|| unsafe {
        let (phase, points) =
            (given("phase", phase)?.held.phase(), triples("points", points, count)?);
        let found = &on_workers(|| phase.closest(points))?;
        fill("distances", distances, found, Closest::distance)?;
        fill("closest", closest.cast(), found, Closest::point)?;
        fill("normals", normals.cast(), found, Closest::normal)?;
        fill("bodies", bodies, found, |own| own.body() as i64)?;
        Ok(fill("sources", sources, found, |own| own.source().map_or(-1, |own| own as i64))?)
    })
}

/// Gives the number of vertices of a phase that is one surface.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_phase_vertex_count(
    surface: Option<&Phase>,
    count: *mut i64,
) -> Status {
    guard(|| {
        Ok(unsafe {
            put("count", count, given("surface", surface)?.held.vertices()?.len() as i64)
        }?)
    })
}

/// Copies those vertices. A surface from triangles keeps your numbering.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_phase_vertices(
    surface: Option<&Phase>,
    vertices: *mut f64,
    vertex_count: i64,
) -> Status {
    guard(|| {
        let target = unsafe { buffer::<[f64; 3]>("vertices", vertices.cast(), vertex_count) }?;
        Ok(copy("vertices", given("surface", surface)?.held.vertices()?, target)?)
    })
}

/// Moves those vertices. Phases that were made from it stay where they are.
///
/// Unless `repair` is 0, it is built and repaired anew. 0 is many times as fast, but then it must not
/// pass through itself, nor one of its parts into another: the fractions would be wrong.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_phase_move(
    surface: Option<&mut Phase>,
    vertices: *const f64,
    vertex_count: i64,
    repair: c_int,
) -> Status {
    let vertices = unsafe { triples("vertices", vertices, vertex_count) };
    guard(|| Ok(on_workers(|| given("surface", surface)?.held.move_to(vertices?, repair != 0))?))
}

/// Frees a phase, unless it is null.
#[unsafe(no_mangle)]
pub extern "C" fn volfrac_phase_free(phase: Option<Box<Phase>>) {
    drop(phase);
}
