//! The command line.

use std::num::NonZero;
use std::path::{Path, PathBuf};

use clap::builder::{OsStringValueParser, TypedValueParser};
use clap::{ArgGroup, Parser, ValueEnum, ValueHint};
use volfrac::files::{Fields, Location, Source};
use volfrac::method::{Choice, SmcaAuto, Smci};
use volfrac::{Amount, Extent, Grid, Open, Orientation, Placement, SurfaceOptions};

use crate::grid::{MeshName, mesh_name};
use crate::values::{self, Format, Output, Setting, Time, one_of};

const AFTER_HELP: &str = "\
A MESH without a file:
  grid:X0,Y0,Z0,X1,Y1,Z1,NX,NY,NZ  (a box of equal cells, numbered with x running fastest)

Shapes, in the mesh's coordinates:
  sphere:X,Y,Z,R                 ellipsoid:X,Y,Z,A,B,C
  box:X0,Y0,Z0,X1,Y1,Z1          cylinder:X0,Y0,Z0,X1,Y1,Z1,R  (the ends of its axis)
  torus:X,Y,Z,AX,AY,AZ,R,r       cone:X0,Y0,Z0,X1,Y1,Z1,R0,R1  (and the radius at each)
  capsule:X0,Y0,Z0,X1,Y1,Z1,R    (a cylinder with round ends)
  plane:PX,PY,PZ,NX,NY,NZ        (the phase is behind the normal)
  spheres:FILE                   (a list of centres and radii)
  profile:FILE                   (a polygon in the plane of a two-dimensional mesh)
  formula:TEXT                   (comparisons in x, y and z, joined by and, or, not)
On a two-dimensional mesh a shape may have two coordinates, as in sphere:X,Y,R or box:X0,Y0,X1,Y1.
After any one shape or file, in the order written:
  @scale=S  @rotate=X,Y,Z,DEGREES  @translate=X,Y,Z
  @flip (its other side)  @open=solid  @open=sheet

Examples:
  Do what the case's setFieldsDict says, exactly
    volfrac . --dict
  Set the water in an OpenFOAM case from a surface in millimetres
    volfrac damBreak drop.stl --scale 0.001 --field alpha.water
  A bubble in a pool, to look at in ParaView
    volfrac tank.msh plane:0,0,0.7,0,0,1 --minus sphere:0.5,0.5,0.25,0.2 -o alpha.vtu
  A wave around a turned pile
    volfrac tank 'formula:z < 0.5 + 0.1*sin(2*pi*x)' --minus pile.stl@rotate=0,0,1,30 -o alpha.vtu
  A part on a Cartesian grid, as an array for NumPy
    volfrac grid:0,0,0,2,1,1,512,256,256 part.stl -o alpha.npy
  Fill a tank to 40 %
    volfrac tank --fill-fraction 0.4 --up 0,0,1 --field alpha.water
  Pour 2 m³ of water into the basin on one side of a weir
    volfrac river --minus weir.stl --connected-to 1,0.5,0.2 --fill-volume 2 --field alpha.water
  A hot, moving disc in a two-dimensional case
    volfrac . sphere:0.5,0.5,0.1 --field alpha.water --set T=350 --set 'U=(0 -1 0)'
  A decomposed case, one rank for each processor folder
    mpirun -n 4 volfrac damBreak drop.stl --field alpha.water --decomposed

The exit status is 1 for bad input and 2 for bad usage.";

/// The options that conflict with `--dict`, since a dictionary names its regions, fields and patches.
const NOT_WITH_DICT: [&str; 19] = [
    "surfaces",
    "minus",
    "within",
    "invert",
    "everywhere",
    "fill",
    "period",
    "field",
    "set",
    "patches",
    "add",
    "exclude_field",
    "distance_field",
    "zone",
    "distance",
    "moments",
    "edges",
    "interface",
    "connected_to",
];

const ORIENTATIONS: &[(&str, Orientation)] =
    &[("auto", Orientation::Auto), ("as-given", Orientation::AsGiven)];
const OPEN_SHELLS: &[(&str, Open)] =
    &[("auto", Open::Auto), ("solid", Open::Solid), ("sheet", Open::Sheet)];
const EXTENTS: &[(&str, Extent)] = &[("band", Extent::Band), ("full", Extent::Everywhere)];

const PHASE: &str = "The phase";
const FILES: &str = "Surface files (scaled, then rotated, then translated)";
const METHOD: &str = "Method";
const FOAM: &str = "OpenFOAM";
const OUTPUT: &str = "Output";

/// Finds, for every cell of a mesh, the fraction of its volume that lies inside a surface.
#[derive(Debug, Parser)]
#[command(name = "volfrac", version, after_help = AFTER_HELP, arg_required_else_help = true)]
#[command(
    override_usage = "volfrac MESH SURFACE... [--minus SURFACE...] [OPTIONS]\n       volfrac CASE --dict [FILE] [OPTIONS]"
)]
#[command(group = ArgGroup::new("fill").args(["fill_volume", "fill_fraction"]).conflicts_with_all(["zone", "exclude_field"]))]
pub struct Arguments {
    /// An OpenFOAM case or region, a Gmsh or VTK file, or a grid:
    #[arg(required_unless_present = "completions", value_hint = ValueHint::AnyPath)]
    #[arg(value_parser = OsStringValueParser::new().try_map(mesh_name))]
    mesh: Option<MeshName>,

    /// An STL, OBJ, PLY, OFF, VTK or VTP file, a shape or a formula; several are one phase
    #[arg(value_name = "SURFACE", value_hint = ValueHint::FilePath)]
    #[arg(value_parser = values::SourceParser)]
    #[arg(required_unless_present_any = ["completions", "everywhere", "fill", "dict"])]
    pub surfaces: Vec<Source>,

    /// Take these surfaces out of the phase
    #[arg(long, num_args = 1.., value_name = "SURFACE", value_hint = ValueHint::FilePath, help_heading = PHASE)]
    #[arg(value_parser = values::SourceParser)]
    pub minus: Vec<Source>,

    /// Keep the phase to the union of these surfaces, also when it is inverted
    #[arg(long, num_args = 1.., value_name = "SURFACE", value_hint = ValueHint::FilePath, help_heading = PHASE)]
    #[arg(value_parser = values::SourceParser)]
    pub within: Vec<Source>,

    /// Swap the phase and the rest
    #[arg(long, help_heading = PHASE)]
    pub invert: bool,

    /// Start from the whole mesh instead of a SURFACE
    #[arg(long, conflicts_with_all = ["surfaces", "invert"], help_heading = PHASE)]
    pub everywhere: bool,

    /// Fill the surfaces, or without any the mesh, to the level that gives this volume
    #[arg(long, value_name = "VOLUME", value_parser = values::volume, allow_negative_numbers = true, help_heading = PHASE)]
    pub fill_volume: Option<f64>,

    /// Fill the surfaces, or without any the mesh, to this fraction of their capacity
    #[arg(long, value_name = "FRACTION", value_parser = values::fraction, allow_negative_numbers = true, help_heading = PHASE)]
    pub fill_fraction: Option<f64>,

    /// The direction in which the level of a fill rises [default: against the case's constant/g]
    #[arg(long, value_name = "X,Y,Z", value_parser = values::direction, allow_hyphen_values = true, requires = "fill", help_heading = PHASE)]
    pub up: Option<[f64; 3]>,

    /// Keep only the connected part of the phase that holds this point, and fill only that; X,Y on a two-dimensional mesh
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, help_heading = PHASE)]
    pub connected_to: Option<Location>,

    /// Repeat the phase at this offset; once for each periodic direction
    #[arg(long, value_name = "X,Y,Z", value_parser = values::direction, allow_hyphen_values = true, help_heading = PHASE)]
    pub period: Vec<[f64; 3]>,

    /// On a mesh one cell thick, take the phase's section in the middle plane through all of it [default: on a two-dimensional mesh]
    #[arg(long, help_heading = PHASE)]
    planar: bool,

    /// Take the bodies as they are, also on a two-dimensional mesh
    #[arg(long, conflicts_with = "planar", help_heading = PHASE)]
    no_planar: bool,

    /// Multiply the coordinates, by 0.001 from millimetres to metres for example
    #[arg(long, value_name = "FACTOR", value_parser = values::scale, allow_negative_numbers = true, help_heading = FILES)]
    pub scale: Option<f64>,

    /// Turn about an axis through the origin, by the right-hand rule; may be repeated
    #[arg(long, value_name = "X,Y,Z,DEGREES", value_parser = values::rotation, allow_hyphen_values = true, help_heading = FILES)]
    pub rotate: Vec<([f64; 3], f64)>,

    /// Move, in the mesh's units
    #[arg(long, value_name = "X,Y,Z", value_parser = values::numbers::<3>, allow_hyphen_values = true, help_heading = FILES)]
    pub translate: Option<[f64; 3]>,

    /// Whether the phase is what a closed surface encloses, or what is behind its normals
    #[arg(long, value_parser = one_of(ORIENTATIONS), default_value = "auto", help_heading = FILES)]
    pub orientation: Orientation,

    /// Whether an open shell is a solid with holes, or a sheet that goes on to the walls
    #[arg(long, value_parser = one_of(OPEN_SHELLS), default_value = "auto", help_heading = FILES)]
    pub open: Open,

    /// Turn every repair and other warning into an error
    #[arg(long, help_heading = FILES)]
    pub strict: bool,

    /// Exact intersection, or approximation by adaptive refinement
    #[arg(long, value_enum, default_value_t, help_heading = METHOD)]
    pub method: Method,

    /// The levels of refinement of smca [default: auto]
    #[arg(long, value_name = "N|auto", value_parser = values::level, allow_negative_numbers = true, help_heading = METHOD)]
    pub lmax: Option<Choice>,

    /// Give each cell 0 or 1 by its centre, as setFields does
    #[arg(long, conflicts_with_all = ["moments", "cell_set"], help_heading = METHOD)]
    pub whole_cells: bool,

    /// The number of threads [default: all cores]
    #[arg(long, value_name = "N", value_parser = values::threads, help_heading = METHOD)]
    pub threads: Option<NonZero<usize>>,

    /// Do what a setFieldsDict or setAlphaFieldDict says [default: the case's own]
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = FOAM)]
    #[arg(conflicts_with_all = NOT_WITH_DICT)]
    pub dict: Option<Option<PathBuf>>,

    /// Write the fraction into this field of the case, keeping its boundary conditions
    #[arg(long, value_name = "NAME", help_heading = FOAM)]
    pub field: Option<String>,

    /// Write INSIDE in the phase, and OUTSIDE or what the field holds elsewhere; may be repeated
    #[arg(long, value_name = "NAME=INSIDE[:OUTSIDE]", value_parser = values::setting, conflicts_with = "add", help_heading = FOAM)]
    pub set: Vec<Setting>,

    /// The densities of the phases, for means by mass; a name without a field is the rest [default: the case's own]
    #[arg(long, value_name = "NAME=DENSITY,...", value_delimiter = ',', value_parser = values::density, help_heading = FOAM)]
    pub densities: Vec<(String, f64)>,

    /// Also write the values of these patches, from their wet fractions
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', help_heading = FOAM)]
    pub patches: Vec<String>,

    /// Write the cut cells as a cellSet of this name, for refineMesh or refineHexMesh
    #[arg(long, value_name = "NAME", help_heading = FOAM)]
    pub cell_set: Option<String>,

    /// Add the phase to what the field holds, instead of replacing that
    #[arg(long, requires = "field", conflicts_with = "moments", help_heading = FOAM)]
    pub add: bool,

    /// Keep out of the space that these fields fill
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', conflicts_with = "moments", help_heading = FOAM)]
    pub exclude_field: Vec<String>,

    /// Write the signed distance, negative inside, into this field
    #[arg(long, value_name = "NAME", help_heading = FOAM)]
    pub distance_field: Option<String>,

    /// Fill only the cells of this cell zone
    #[arg(long, value_name = "NAME", conflicts_with = "moments", help_heading = FOAM)]
    pub zone: Option<String>,

    /// Use this time, or latestTime, instead of the one that the solver starts from
    #[arg(long, value_parser = values::time, allow_negative_numbers = true, help_heading = FOAM)]
    pub time: Option<Time>,

    /// Work on the processor folders: one for each rank under mpirun, else all of them
    #[arg(long, help_heading = FOAM)]
    pub decomposed: bool,

    /// Write every cell's values to a .csv, .vtu, or for a grid .vti or .vtr file, or its fraction to a .npy file; may be repeated
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = OUTPUT)]
    #[arg(value_parser = OsStringValueParser::new().try_map(values::output))]
    pub output: Vec<Output>,

    /// Add the signed distance at cell centres, exact near the surface or everywhere
    #[arg(long, value_parser = one_of(EXTENTS), value_name = "WHERE", help_heading = OUTPUT)]
    pub distance: Option<Extent>,

    /// Add the phase's centroid and the interface's area
    #[arg(long, help_heading = OUTPUT)]
    pub moments: bool,

    /// With --moments, write the fraction of each face that is in the phase
    #[arg(long, value_name = "FILE.csv", value_hint = ValueHint::FilePath, help_heading = OUTPUT)]
    #[arg(requires = "moments", conflicts_with = "decomposed")]
    #[arg(value_parser = OsStringValueParser::new().try_map(|path| values::file_ending(path, ".csv")))]
    pub wet_faces: Option<PathBuf>,

    /// With --wet-faces, also write the centroid of each face's wet part
    #[arg(long, requires = "wet_faces", help_heading = OUTPUT)]
    pub wet_centroids: bool,

    /// Write the boundary of the phase, as triangles that each lie in one cell, for ParaView
    #[arg(long, value_name = "FILE.vtp|FILE.stl", value_hint = ValueHint::FilePath, help_heading = OUTPUT)]
    #[arg(value_parser = OsStringValueParser::new().try_map(values::interface))]
    pub interface: Option<PathBuf>,

    /// Write the edges at which surface files are open or were repaired, for ParaView
    #[arg(long, value_name = "FILE.vtp", value_hint = ValueHint::FilePath, help_heading = OUTPUT)]
    #[arg(value_parser = OsStringValueParser::new().try_map(|path| values::file_ending(path, ".vtp")))]
    pub edges: Option<PathBuf>,

    /// Print the summary as one JSON object
    #[arg(long, help_heading = OUTPUT)]
    pub json: bool,

    /// Print only warnings and errors
    #[arg(short, long, conflicts_with = "json", help_heading = OUTPUT)]
    pub quiet: bool,

    /// Print a completion script for this shell
    #[arg(long, value_name = "SHELL", exclusive = true)]
    pub completions: Option<clap_complete::Shell>,
}

impl Arguments {
    /// The MESH argument. It is empty only with `--completions`, which needs no mesh.
    pub fn mesh(&self) -> &Path {
        self.mesh.as_ref().map_or(Path::new(""), |mesh| &mesh.path)
    }

    /// The mesh, if it is given as `grid:`.
    pub fn grid(&self) -> Option<&Grid> {
        self.mesh.as_ref()?.grid.as_ref()
    }

    pub fn writes(&self, format: Format) -> bool {
        self.output.iter().any(|output| output.format == format)
    }

    pub fn sources(&self) -> impl Iterator<Item = &Source> {
        self.surfaces.iter().chain(&self.minus).chain(&self.within)
    }

    pub fn written_fields(&self) -> impl Iterator<Item = &String> {
        let settings = self.set.iter().map(|setting| &setting.name);
        self.field.iter().chain(&self.distance_field).chain(settings)
    }

    /// The first option that makes sense only for an OpenFOAM case.
    pub fn option_for_case(&self) -> Option<&'static str> {
        let options = [
            (self.decomposed, "--decomposed"),
            (self.dict.is_some(), "--dict"),
            (self.field.is_some(), "--field"),
            (self.distance_field.is_some(), "--distance-field"),
            (!self.set.is_empty(), "--set"),
            (!self.exclude_field.is_empty(), "--exclude-field"),
            (self.cell_set.is_some(), "--cell-set"),
            (self.zone.is_some(), "--zone"),
            (self.time.is_some(), "--time"),
        ];
        options.into_iter().find_map(|(is_given, name)| is_given.then_some(name))
    }

    pub fn fields(&self) -> Fields {
        let mut fields = self.exclude_field.iter().fold(Fields::default(), Fields::excluding);
        fields = self.field.iter().fold(fields, Fields::fraction);
        fields = self.distance_field.iter().fold(fields, Fields::distance);
        fields = self.zone.iter().fold(fields, Fields::zone);
        fields = self.patches.iter().fold(fields, Fields::patch);
        fields = self.cell_set.iter().fold(fields, Fields::cell_set);
        for Setting { name, inside, outside } in &self.set {
            fields = fields.setting(name, inside, outside.as_deref());
        }
        for (phase, density) in &self.densities {
            fields = fields.density(phase, *density);
        }
        if self.add { fields.adding() } else { fields }
    }

    /// The amount to fill to, if a fill was asked for.
    pub fn fill_amount(&self) -> Option<Amount> {
        self.fill_volume.map(Amount::Volume).or(self.fill_fraction.map(Amount::Fraction))
    }

    /// Whether to take the phase's section. With `None` the mesh and the bodies decide.
    pub fn is_planar(&self) -> Option<bool> {
        (self.planar || self.no_planar).then_some(self.planar)
    }

    pub fn scale_factor(&self) -> f64 {
        self.scale.unwrap_or(1.0)
    }

    pub fn placement(&self) -> Result<Placement, volfrac::Error> {
        let scaled = Placement::default().scaled(self.scale_factor())?;
        let turn = |placement: Placement, &(axis, degrees)| placement.rotated(axis, degrees);
        self.rotate.iter().try_fold(scaled, turn)?.translated(self.translate.unwrap_or_default())
    }

    pub fn surface_options(&self) -> SurfaceOptions {
        SurfaceOptions::default().open(self.open).orientation(self.orientation)
    }

    pub fn choice(&self) -> Choice {
        match self.method {
            Method::Smci => Smci.into(),
            Method::Smca => self.lmax.unwrap_or(SmcaAuto.into()),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, ValueEnum)]
pub enum Method {
    #[default]
    Smci,
    Smca,
}
