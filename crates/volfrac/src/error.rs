//! Why an immersion failed.

use mesh_core::{CellId, FaceId, MeshError};
use sign_diffusion::SignError;
use surface_octree::SurfaceError;

use crate::Warning;
use crate::method::DEEPEST_LEVEL;
use crate::remark::{IN_RUST, Remark, Remedy, Wording};
use crate::warning::{CROSSING_ADVICE, Extents, WORK_ADVICE};

/// Why an immersion, or the making of one of its inputs, failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum Error {
    #[error(transparent)]
    Mesh(#[from] MeshError),

    #[error(transparent)]
    Surface(#[from] SurfaceError),

    #[error(transparent)]
    Sign(#[from] SignError),

    #[cfg(feature = "io")]
    #[error(transparent)]
    Io(#[from] volfrac_io::Error),

    /// The `parameter` of a `shape`, such as the radius of a sphere, is not valid.
    #[error("{shape}: {reason}")]
    #[non_exhaustive]
    BadShape { shape: String, parameter: String, reason: String },

    #[error(
        "the refinement level (lmax) {level} is too deep: each level is four times the work; use at most {DEEPEST_LEVEL}, or SMCI, which is exact"
    )]
    #[non_exhaustive]
    LevelTooDeep { level: u32 },

    #[error(
        "SMCI cannot cut a surface that is known only by its distances; use SMCA, or give a smooth function as a LevelSet"
    )]
    #[non_exhaustive]
    NeedsSmca {},

    #[error(
        "a formula or an implicit surface gives {value} at {point:?}; it must be finite throughout the mesh"
    )]
    #[non_exhaustive]
    NonFiniteDistance { point: [f64; 3], value: f64 },

    #[error(
        "the implicit surface is at least {factor:.3} times as steep near {point:?} as its Lipschitz bound allows; raise the bound"
    )]
    #[non_exhaustive]
    TooSteep { point: [f64; 3], factor: f64 },

    #[error("moments are not available {reason}; they need SMCI, and cells that are not rounded")]
    #[non_exhaustive]
    NoMoments { reason: &'static str },

    /// `count` is the number of the periods, or of the copies or triangles that `reason` finds too many.
    #[error("bad periods: {reason}")]
    #[non_exhaustive]
    BadPeriods { count: usize, reason: &'static str },

    #[error(
        "cannot fill to a volume of {volume}: it must be between 0 and the {capacity} that there is room for"
    )]
    #[non_exhaustive]
    CannotFill { volume: f64, capacity: f64 },

    /// At `level` a basin joins another, and its volume jumps from the first of `holds` to the second.
    #[error(
        "cannot fill to a volume of {volume}: the basin holds {} up to the level {level}, where it spills, and {} once the basins beyond are as full; give a volume outside that range, or fill each basin by itself",
        holds[0], holds[1]
    )]
    #[non_exhaustive]
    Spills { volume: f64, level: f64, holds: [f64; 2] },

    #[error(
        "nothing is connected to the point {point:?}, since it is not in the phase or not in the mesh; give a point that is in both"
    )]
    #[non_exhaustive]
    NotInPhase { point: [f64; 3] },

    #[error("cell {cell} was asked for, but the mesh has only {count} cells")]
    #[non_exhaustive]
    NoSuchCell { cell: CellId, count: usize },

    #[error(
        "the faces shared with rank {rank} {reason}; both ranks must list the same boundary faces in the same order"
    )]
    #[non_exhaustive]
    BadSharedFaces { rank: usize, face: Option<FaceId>, reason: String },

    #[error("rank {rank} failed: {message}")]
    #[non_exhaustive]
    OtherRank { rank: usize, message: String },

    #[error("{}", self.worded(IN_RUST))]
    Strict(Box<Warning>),

    /// A job in strict mode ended with these `warnings`.
    #[error("{}", self.worded(IN_RUST))]
    #[non_exhaustive]
    StrictJob { warnings: Vec<Remark> },

    #[error("the immersion was cancelled")]
    #[non_exhaustive]
    Cancelled {},

    #[error("the surfaces of the phase have more than 2^32 triangles together; coarsen them")]
    #[non_exhaustive]
    TooManyTriangles {},

    /// The `text` that names a body, or this word of it, cannot be used.
    #[error("{reason}")]
    #[non_exhaustive]
    BadText { text: String, reason: String },

    #[error("bad placement: {reason}")]
    #[non_exhaustive]
    BadPlacement { reason: &'static str },

    /// A field of this `length` does not fit the mesh, or has no fraction in `cell`.
    #[error("the fractions to blend with {reason}; give one from 0 to 1 for each cell of the mesh")]
    #[non_exhaustive]
    BadBlend { length: usize, cell: Option<CellId>, reason: String },

    #[error("{name}: {cause}")]
    #[non_exhaustive]
    InBody { name: String, cause: Box<Error> },

    #[error("{}", self.worded(IN_RUST))]
    #[non_exhaustive]
    BadCase { folder: std::path::PathBuf, reason: String, remedy: Option<Remedy> },

    #[error("formula, column {column}: {reason}")]
    #[non_exhaustive]
    BadFormula { column: usize, reason: String },

    #[error(
        "formula, column {column}: {function} is not defined at {point:?}, where it is given {argument:e}; bound its argument with max or min, or rule that place out with \"and\""
    )]
    #[non_exhaustive]
    Undefined { function: &'static str, column: usize, argument: f64, point: [f64; 3] },

    #[error("{reason}")]
    #[non_exhaustive]
    NotPlanar { reason: &'static str },

    #[error(
        "{work} would take {:.1} GB for the {cells} cells of this grid, which is more memory than there is; use fewer cells, or take the grid in blocks",
        *bytes as f64 / 1e9
    )]
    #[non_exhaustive]
    TooManyCells { work: &'static str, cells: usize, bytes: usize },

    /// `place` is the box of the block, or of the mesh that cannot have blocks.
    #[error("bad block: {reason}")]
    #[non_exhaustive]
    BadBlock { place: [[f64; 3]; 2], reason: String },

    /// An array of this `length` cannot take the fractions of cells in this `shape`.
    #[error("the array for the fractions {reason}")]
    #[non_exhaustive]
    BadArray { length: usize, shape: [usize; 3], reason: String },

    #[error("the mesh could not be moved: {reason}")]
    #[non_exhaustive]
    BadMove { reason: &'static str },

    #[error("{reason}")]
    #[non_exhaustive]
    BadArgument { reason: String },

    /// A cell within the box `place` took too much work for its result to be near the truth.
    #[error("cell {cell} ({}) reached the limit of work: {}", Extents(*place), if *is_crossing { CROSSING_ADVICE } else { WORK_ADVICE })]
    #[non_exhaustive]
    WorkLimit { cell: CellId, place: [[f64; 3]; 2], is_crossing: bool },

    #[error(
        "the search for the boundary nearest to {point:?} reached the limit of work: a formula has no end of features about that far from it, or no gradient along its surface; write it another way, or ask for no distances"
    )]
    #[non_exhaustive]
    NoDistance { point: [f64; 3] },

    /// A lone sheet has the phase above it; see [`with_gravity`](crate::Immerser::with_gravity).
    #[error("{}", self.worded(IN_RUST))]
    #[non_exhaustive]
    FacesDown {},
}

impl Error {
    /// Makes the error for a `parameter` of a `shape` that is not valid.
    pub(crate) fn bad_shape(shape: &str, parameter: &str, reason: impl Into<String>) -> Self {
        Self::BadShape { shape: shape.into(), parameter: parameter.into(), reason: reason.into() }
    }

    /// Makes the error for a `text` that does not describe a body.
    pub(crate) fn bad_text(text: &str, reason: impl Into<String>) -> Self {
        Self::BadText { text: text.into(), reason: reason.into() }
    }

    /// Refuses periodic copies that have a `count` of something above its `limit`.
    pub(crate) fn check_copies(
        count: usize,
        limit: usize,
        reason: &'static str,
    ) -> Result<(), Self> {
        if count <= limit { Ok(()) } else { Err(Self::BadPeriods { count, reason }) }
    }

    /// Refuses the `remarks` that are no notes, as strict mode does.
    ///
    /// # Errors
    /// [`Error::StrictJob`] if there are any.
    pub fn check_strictly(remarks: &[Remark]) -> Result<(), Self> {
        let warnings = Vec::from_iter(remarks.iter().filter(|remark| !remark.is_note()).cloned());
        if warnings.is_empty() { Ok(()) } else { Err(Self::StrictJob { warnings }) }
    }

    /// The option that the message's advice refers to.
    pub fn remedy(&self) -> Option<Remedy> {
        match self {
            #[cfg(feature = "io")]
            Self::Io(error) => error.remedy().cloned().map(Remedy::File),
            Self::InBody { cause, .. } => cause.remedy(),
            Self::Strict(warning) => warning.remedy(),
            Self::StrictJob { warnings } => warnings.first()?.remedy().cloned(),
            Self::FacesDown {} => Some(Remedy::Side),
            Self::BadCase { remedy, .. } => remedy.clone(),
            _ => None,
        }
    }

    /// The message, with its remedy in a language's own words.
    pub fn worded(&self, wording: Wording<'_>) -> String {
        let remedied = |text| Remark::warning(text).remedied_by(self.remedy()).worded(wording);
        let strictly = |warnings: &[Remark]| {
            let texts = Vec::from_iter(warnings.iter().map(|warning| warning.worded(wording)));
            format!("refused in strict mode: {}", texts.join("; also "))
        };
        match self {
            #[cfg(feature = "io")]
            Self::Io(error) => remedied(error.text()),
            Self::InBody { name, cause } => format!("{name}: {}", cause.worded(wording)),
            Self::Strict(warning) => strictly(&[Remark::from(&**warning)]),
            Self::StrictJob { warnings } => strictly(warnings),
            Self::BadCase { folder, reason, .. } => {
                remedied(format!("{}: {reason}", folder.display()))
            }
            Self::FacesDown {} => remedied(
                "the open surface faces down, so it would stand for what is above it, which is seldom meant of a terrain or a level; take its other side, or say that its normals are right".into(),
            ),
            _ => self.to_string(),
        }
    }
}

/// The error for an argument that a caller in another language got wrong.
pub fn bad_argument(reason: impl Into<String>) -> Error {
    Error::BadArgument { reason: reason.into() }
}

/// The error for a rank whose exchange of messages failed.
pub fn rank_failed(rank: usize, message: String) -> Error {
    Error::OtherRank { rank, message }
}
