//! `setFieldsDict` and `setAlphaFieldDict` as plain data. Not public API.
//!
//! # What `setFields` does with it
//!
//! It takes the defaults, then each region in order, and for each value reads the field, changes it
//! and writes it. A field that the time folder lacks is sought in `constant`; if it is not there
//! either, or is of another type than the value, it is skipped with a warning.
//!
//! | Step | Cells | Patches |
//! |---|---|---|
//! | A default, or a source of cells | Those whose centre is selected take the value | *Every* face of every patch that accepts assignment takes the value of its cell, even if the source selects nothing. That undoes earlier sources of faces on those patches |
//! | A source of faces | Unchanged | Boundary faces whose centre is selected take the value, whatever the condition. Internal faces are ignored, and `empty` patches have no faces |
//!
//! - Conditions built on `fixedValue` (`totalPressure`, `noSlip`, most inlets) or on `mixed`
//!   (`inletOutlet`, `variableHeightFlowRate`), and `slip`, `partialSlip` and `fixedNormalSlip`, ignore
//!   assignment. The rest accept it: `calculated`, and those built on `fixedGradient`
//!   (`fixedFluxPressure`, contact angles), `zeroGradient` or `directionMixed`
//!   (`pressureInletOutletVelocity`). So do those of a library that `setFields` does not load, such
//!   as wall functions and coupled temperatures, which it takes for calculated ones.
//! - Only `value` changes, never `inletValue` or `refValue`. A condition that writes no `value`, such
//!   as `zeroGradient`, or computes it when it is read, keeps no trace of either step.
//! - There is no `correctBoundaryConditions`. OpenFOAM.com evaluates the coupled patches alone after
//!   each step, so a processor patch holds the values across it and a source of faces cannot set it.
//!   OpenFOAM.org ignores faces on processor patches.
//! - OpenFOAM.org forces the cells' values on the patches of [`SetFields::extrapolates`], in each
//!   step on cells.
//! - A box includes its boundary. Spheres, cylinders and half spaces do not.
//! - A name that matches no zone or patch draws a warning. A missing set is an error.
//!
//! # What `setAlphaField` does
//!
//! The field must exist. Each cell gets its fraction, and each face of every patch, whatever its
//! condition, its wetted fraction. `invert` then assigns 1 − α, which `fixedValue` patches miss:
//! they keep the fraction of the body that was not inverted. `inletOutlet` patches are inverted.
//!
//! Up to release 1912 it had other keywords (`invertAlpha`, `centre`, and `direction` for a plane,
//! which fills behind it), and its `sin` had the other sign.

mod implicit;
mod regions;
mod shapes;
mod surface;
#[cfg(test)]
mod tests;
mod zones;

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

pub use super::dictionary::Name;
use super::dictionary::{Dictionary, Expanded, Place, Surroundings};
use super::version::Version;
use super::{Case, Items, Patch, StoredField, file};
use crate::advice;
use crate::error::{Error, ErrorKind, Warning, quoted};
use crate::remedy::Remedy;

/// What a dictionary asks for.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SetFields {
    /// The path of the dictionary.
    pub path: PathBuf,
    /// The paths of the dictionary and of the files that it includes.
    pub files: Vec<PathBuf>,
    /// The values that all cells get before the regions are applied.
    pub defaults: Vec<Value>,
    /// The regions, of which the later cover the earlier.
    pub regions: Vec<Region>,
    /// Whether the file is a `setAlphaFieldDict`. It then has a default of 0 and one region of 1,
    /// with `invert` applied.
    pub is_fraction: bool,
    /// OpenFOAM.org's `extrapolatePatches`: patches, and their fields.
    pub extrapolated: Vec<(Name, Vec<Name>)>,
    /// Warnings about entries that have no effect.
    pub warnings: Vec<Warning>,
    /// Notes about what was assumed in reading the dictionary.
    pub notes: Vec<Warning>,
}

/// A field's value.
#[derive(Clone, Debug, PartialEq)]
pub struct Value {
    /// The field's name, which has no `/`.
    pub field: String,
    /// 1, 3, 6 or 9 finite numbers.
    pub components: Vec<f64>,
}

/// Some cells or faces, and their values.
#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    /// The region's name in messages, such as `boxToCell (system/setFieldsDict, line 25)`.
    pub name: String,
    /// Whether `source` selects cells or faces.
    pub target: Items,
    /// The body or the names that select the cells or faces.
    pub source: Source,
    /// The values that the selected cells or faces get.
    pub values: Vec<Value>,
}

/// A file of triangles, and the cells that are selected by it: all that any of the flags or
/// `near_distance` selects.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SurfaceSource {
    /// A regular file, perhaps gzipped.
    pub path: PathBuf,
    /// The factor for the file's coordinates.
    pub scale: f64,
    /// Whether inside is behind the normals, even if they point into a closed surface.
    pub follows_normals: bool,
    /// Without such points, the surface is closed and a centre is either inside or outside it.
    /// With them, a cell is cut if the surface crosses it, outside if it is reached from one of
    /// the points without passing a cut cell, and else inside.
    pub outside_points: Vec<[f64; 3]>,
    /// Whether the cut cells are selected.
    pub include_cut: bool,
    /// Whether the cells inside are selected.
    pub include_inside: bool,
    /// Whether the cells outside are selected.
    pub include_outside: bool,
    /// Cells are also selected if their centres are nearer than this to the surface.
    pub near_distance: Option<f64>,
}

/// A body, or a selection by name or index. Zones, sets and labels are those of the region's target.
#[allow(missing_docs)]
#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    All,
    /// A box, by its lowest and its highest corner. It may be flat if it selects faces, and as wide
    /// as 1e300.
    Box([f64; 3], [f64; 3]),
    /// A parallelepiped, whose edges are right-handed.
    Parallelepiped {
        origin: [f64; 3],
        edges: [[f64; 3]; 3],
    },
    Sphere {
        centre: [f64; 3],
        radius: f64,
    },
    Ellipsoid {
        centre: [f64; 3],
        semi_axes: [f64; 3],
    },
    /// A truncated cone or a cylinder. One radius may be zero.
    Cone {
        ends: [[f64; 3]; 2],
        radii: [f64; 2],
    },
    /// The half-space behind the normal, which is of unit length.
    HalfSpace {
        point: [f64; 3],
        normal: [f64; 3],
    },
    /// A formula in the language of `docs/formulas.md`.
    Formula(String),
    Surface(SurfaceSource),
    /// Zones or groups of zones.
    Zones(Vec<Name>),
    Sets(Vec<Name>),
    /// Patches or groups of patches.
    Patches(Vec<Name>),
    Labels(Vec<usize>),
    /// A union. The empty union selects nothing, and stands for shapes such as a box with its
    /// corners swapped.
    Union(Vec<Source>),
    Intersection(Vec<Source>),
    Not(Box<Source>),
}

impl Source {
    fn not(self) -> Self {
        match self {
            Self::Not(source) => *source,
            source => Self::Not(Box::new(source)),
        }
    }

    fn without(self, hole: Self) -> Self {
        Self::Intersection(vec![self, hole.not()])
    }

    fn union(parts: Vec<Self>) -> Self {
        <[Self; 1]>::try_from(parts).map_or_else(Self::Union, |[only]| only)
    }
}

impl SetFields {
    /// Whether a patch takes its cells' values of a field even if its condition ignores assignment.
    pub fn extrapolates(&self, patch: &str, field: &str) -> bool {
        let named = self.extrapolated.iter().find(|(name, _)| name.as_str() == patch);
        let entry =
            named.or_else(|| self.extrapolated.iter().rfind(|(name, _)| name.matches(patch)));
        entry.is_some_and(|(_, fields)| fields.iter().any(|name| name.matches(field)))
    }
}

impl Case {
    /// Reads the dictionary at `path`, or else the case's `setFieldsDict` or `setAlphaFieldDict`.
    #[doc(hidden)]
    pub fn read_set_fields(&self, path: Option<&Path>) -> Result<SetFields, Error> {
        self.check_region_is_chosen()?;
        let system = self.region_folder(&self.undivided_folder(), "system");
        let path = path.map_or_else(|| usual_dictionary(&system), |path| Ok(path.to_owned()))?;
        let area_meshes = ["constant/faMesh", "constant/finite-area/faMesh"];
        let has_area_mesh = area_meshes.iter().any(|mesh| self.folder.join(mesh).is_dir());
        let surroundings = self.surroundings();
        let version = &|| self.version(&path);
        interpret(&file::expand(&path, &surroundings)?, &surroundings, has_area_mesh, version)
    }

    /// Reads the regions of faces that give a patch of the `stored` field its values. Returns
    /// `None` unless the patch's `value` is OpenFOAM.org's function `zonal`, and all its zones are
    /// supported.
    #[doc(hidden)]
    pub fn read_zonal_function(&self, stored: &StoredField, patch: &Patch) -> Option<SetFields> {
        let surroundings = self.surroundings();
        let mut reading = Reading::new(&surroundings, false, &|| None);
        reading.zonal("value", stored.function_of(patch)?).ok()?;
        Some(reading.result)
    }
}

/// Finds the dictionary to read if the user names none.
fn usual_dictionary(system: &Path) -> Result<PathBuf, Error> {
    let find = |name| file::find(system, name);
    match [find("setFieldsDict"), find("setAlphaFieldDict")] {
        [Some(only), None] | [None, Some(only)] => Ok(only),
        [Some(first), Some(_)] => {
            let message = "it has both a setFieldsDict and a setAlphaFieldDict, and their order matters; name one at a time, in the order of the case's Allrun";
            Err(Error::new(system, ErrorKind::Invalid, message)
                .or_remedy(Remedy::Dictionary(Some(first))))
        }
        [None, None] => {
            if let Some(path) = find("setExprFieldsDict").or_else(|| find("funkySetFieldsDict")) {
                return Err(advice::expressions().in_file(&path, &[]));
            }
            let message =
                "it has neither a setFieldsDict nor a setAlphaFieldDict; name the dictionary";
            Err(Error::new(system, ErrorKind::NotFound, message))
        }
    }
}

pub(super) fn interpret(
    file: &Expanded,
    surroundings: &Surroundings,
    has_area_mesh: bool,
    version: &dyn Fn() -> Option<Version>,
) -> Result<SetFields, Error> {
    let (top, path) = (&file.top, &file.files[0]);
    let mut reading = Reading::new(surroundings, has_area_mesh, version);
    reading.result.path.clone_from(path);
    reading.result.files.clone_from(&file.files);
    let has = |keyword| top.stated(keyword).is_some();
    if has("expressions") {
        return Err(advice::expressions().in_file(path, &[]));
    } else if ["regions", "zones", "defaultFieldValues", "defaultValues"].into_iter().any(has) {
        reading.set_fields(top)?;
    } else if top.literal("field")?.is_some() {
        reading.set_alpha_field(top)?;
    } else {
        let message = "this is neither a setFieldsDict, which has `regions` or `zones`, nor a \
            setAlphaFieldDict, which has `field`; name one of those";
        return Err(Error::new(path, ErrorKind::WrongRole, message));
    }
    Ok(reading.result)
}

/// The state of reading a dictionary into [`SetFields`].
struct Reading<'a> {
    surroundings: &'a Surroundings,
    has_area_mesh: bool,
    version: &'a dyn Fn() -> Option<Version>,
    result: SetFields,
    /// The offsets of each file's line ends, since counting lines anew for each of many thousand
    /// regions is slow.
    line_ends: FxHashMap<PathBuf, Vec<usize>>,
    /// The place of the first value of a finite-area field that was skipped.
    area_value: Option<Place>,
}

impl<'a> Reading<'a> {
    fn new(
        surroundings: &'a Surroundings,
        has_area_mesh: bool,
        version: &'a dyn Fn() -> Option<Version>,
    ) -> Self {
        let (result, line_ends, area_value) = Default::default();
        Self { surroundings, has_area_mesh, version, result, line_ends, area_value }
    }

    fn line(&mut self, place: &Place) -> usize {
        let ends = self.line_ends.entry(place.file.path.clone());
        let ends = ends.or_insert_with(|| memchr::memchr_iter(b'\n', &place.file.bytes).collect());
        1 + ends.partition_point(|&end| end < place.range.start)
    }

    fn warn(&mut self, place: &Place, message: &str) {
        let message = format!("line {}: {message}", self.line(place));
        self.result.warnings.push(Warning::new(&place.file.path, message));
    }

    fn add(
        &mut self,
        kind: &str,
        place: &Place,
        target: Items,
        source: Source,
        values: Vec<Value>,
    ) {
        let kind = kind.replace(char::is_control, "?");
        let name = format!("{kind} ({}, line {})", place.file.path.display(), self.line(place));
        self.result.regions.push(Region { name, target, source, values });
    }
}

impl Value {
    fn new(field: &str, place: &Place, components: Vec<f64>) -> Result<Self, Error> {
        if matches!(field, "" | "." | "..")
            || field.contains(|sign: char| "/\\".contains(sign) || sign.is_control())
        {
            let message =
                format!("{} is not the name of a field; correct it", quoted(field.as_bytes()));
            return Err(place.error(ErrorKind::Invalid, message));
        }
        Ok(Self { field: field.to_owned(), components })
    }
}

/// Makes the error for a source, or an option of a source, that is not supported.
fn lacking(what: &str, name: &str, place: &Place) -> Error {
    let message = format!(
        "the {what} {} is not supported; make a set of it with topoSet and name that (cellToCell or faceToFace)",
        quoted(name.as_bytes())
    );
    place.error(ErrorKind::Unsupported, message)
}

fn optional_number(entries: &Dictionary, keyword: &str) -> Result<Option<f64>, Error> {
    entries.get(keyword)?.map(|entry| entry.number()).transpose()
}

fn flag(entries: &Dictionary, keyword: &str) -> Result<bool, Error> {
    entries.get(keyword)?.map_or(Ok(false), |entry| entry.switch())
}
