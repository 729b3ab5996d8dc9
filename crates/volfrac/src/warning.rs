//! Warnings about input that was repaired, or a result that looks suspicious.

use std::fmt;

use glam::DVec3;
use surface_octree::internal::Bounds;
use surface_octree::{Finding, FindingKind};

use crate::method::DEEPEST_AUTOMATIC_LEVEL;
use crate::remark::{Remark, Remedy};

/// Something that the user should know about a result.
///
/// `body` counts the surfaces, shapes and other bodies of the [`Phase`](crate::Phase) from
/// zero, in the order in which they were written.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant explains its fields")]
pub enum Warning {
    /// A surface was repaired, or could not be.
    #[non_exhaustive]
    Surface { body: usize, finding: Finding },

    /// An open surface ends inside the mesh, along `edges`.
    #[non_exhaustive]
    EndsInside { body: usize, edges: Vec<[[f64; 3]; 2]> },

    /// The normals of an open surface put one region of the mesh both inside and outside. The two
    /// meet at `faces` faces that are not on the surface, within the box `place`.
    #[non_exhaustive]
    Contradiction { body: usize, faces: usize, place: [[f64; 3]; 2] },

    /// A body touches no cell. `bounds` and `mesh` are the corners of the two bounding boxes, and
    /// `scale` is a change of units that would bring them together.
    #[non_exhaustive]
    MissesMesh { body: usize, bounds: [[f64; 3]; 2], mesh: [[f64; 3]; 2], scale: Option<f64> },

    /// The automatic level of SMCA was capped in `cells` cells.
    #[non_exhaustive]
    LevelCapped { cells: usize },

    /// Curved bodies run so close together that in `cells` cells the error in α may exceed 1e-6.
    #[non_exhaustive]
    OverlapUnresolved { cells: usize },

    /// A sheet ends up to a cell short of the walls, along `edges`, and was extended to them.
    #[non_exhaustive]
    EndsShort { body: usize, edges: Vec<[[f64; 3]; 2]> },

    /// Most of a surface is sheets that neither enclose anything nor reach the walls.
    #[non_exhaustive]
    MostlyLeftOut { body: usize },

    /// A sheet is so deeply hollow that its shape does not tell which side is meant. Its normals
    /// decide, and they put the phase around the hollow. This is only a note.
    #[non_exhaustive]
    Bubble { body: usize },

    /// A smooth surface reached the limit of work in `cells` cells, within the box `place`. Their
    /// α, or their moments, may be off by more than 1e-10 of a cell; `error` estimates the worst.
    #[non_exhaustive]
    WorkLimit { cells: usize, error: f64, place: [[f64; 3]; 2] },

    /// A body does not reach the plane of a [section](crate::Immerser::with_section). `heights` are
    /// the body's least and greatest heights above that plane.
    #[non_exhaustive]
    MissesPlane { body: usize, heights: [f64; 2] },

    /// The centres of `count` spheres are off the middle plane of a two-dimensional mesh, so their
    /// discs have smaller radii than the spheres. `height` and `radius` are the first sphere's.
    #[non_exhaustive]
    OffPlane { body: usize, count: usize, height: f64, radius: f64 },

    /// Spheres from a particle dump leave the dump's box along these `periods`, but were not
    /// repeated, since the mesh does not span the box in those directions.
    #[non_exhaustive]
    NotRepeated { body: usize, periods: Vec<[f64; 3]> },

    /// The phase is in several pieces in some cells, such as that with the box `place`, and their
    /// moments are those of all the pieces together. This is only a note.
    #[non_exhaustive]
    SplitCells { place: [[f64; 3]; 2] },
}

impl Warning {
    /// The body that this is about, if it is about one.
    pub fn body(&self) -> Option<usize> {
        match *self {
            Self::Surface { body, .. }
            | Self::EndsInside { body, .. }
            | Self::Contradiction { body, .. }
            | Self::EndsShort { body, .. }
            | Self::MostlyLeftOut { body }
            | Self::Bubble { body }
            | Self::MissesPlane { body, .. }
            | Self::OffPlane { body, .. }
            | Self::NotRepeated { body, .. }
            | Self::MissesMesh { body, .. } => Some(body),
            Self::LevelCapped { .. }
            | Self::OverlapUnresolved { .. }
            | Self::WorkLimit { .. }
            | Self::SplitCells { .. } => None,
        }
    }

    /// Whether it only remarks on a result that is not in doubt. Strict mode lets such notes pass.
    pub fn is_note(&self) -> bool {
        matches!(self, Self::Bubble { .. } | Self::SplitCells { .. })
    }

    /// The option that its advice refers to.
    pub fn remedy(&self) -> Option<Remedy> {
        Some(match self {
            Self::EndsInside { .. } => Remedy::OpenEither,
            Self::Contradiction { .. } | Self::Bubble { .. } => Remedy::OpenSolid,
            Self::EndsShort { .. } | Self::MostlyLeftOut { .. } => Remedy::OpenSheet,
            Self::MissesMesh { scale, .. } => Remedy::Scale { factor: (*scale)?, is_file: false },
            Self::OffPlane { count: 2.., .. } => Remedy::Planar,
            Self::NotRepeated { periods, .. } => Remedy::Periods(periods.clone()),
            _ => return None,
        })
    }

    /// The sort key of warnings. Those that put the whole result in doubt come first.
    pub(crate) fn rank(&self) -> u8 {
        match self {
            Self::Contradiction { .. } | Self::MostlyLeftOut { .. } => 0,
            Self::EndsInside { .. } | Self::MissesMesh { .. } | Self::MissesPlane { .. } => 1,
            Self::Surface { finding, .. } => match finding.kind() {
                FindingKind::Tangled => 0,
                FindingKind::SelfCrossingSheet | FindingKind::EnclosesNothing => 2,
                _ => 3,
            },
            Self::Bubble { .. } | Self::SplitCells { .. } => 4,
            _ => 3,
        }
    }

    /// Makes the warning that a body misses the mesh, with the change of units that fits best, if
    /// one would help.
    pub(crate) fn misses_mesh(body: usize, bounds: Bounds, mesh: Bounds) -> Self {
        let scaled = |scale: f64| Bounds { low: scale * bounds.low, high: scale * bounds.high };
        // A body at a third of the mesh's size is typical.
        let misfit = |scale: f64| (3.0 * scaled(scale).radius() / mesh.radius()).ln().abs();
        let helps = |&scale: &f64| scaled(scale).overlaps(mesh) && misfit(scale) < misfit(1.0);
        let by_misfit = |a: &f64, b: &f64| misfit(*a).total_cmp(&misfit(*b));
        let scale = UNITS.iter().map(|&(scale, _)| scale).filter(helps).min_by(by_misfit);
        Self::MissesMesh { body, bounds: bounds.into(), mesh: mesh.into(), scale }
    }
}

pub(crate) const WORK_ADVICE: &str = "a curved surface there has thousands of bumps or a slanted thread far thinner than the cell, which finer cells resolve; or it has no end of them, or no gradient along a line or a sheet, as 0/0 and a square have, which only another formula mends";
pub(crate) const CROSSING_ADVICE: &str = "two curved bodies run close together there, or cross and are far thinner than the cell; refine the mesh there, or give one of them as triangles";

/// The usual mistakes of units: the factor that mends each, and the words for it.
const UNITS: [(f64, &str); 5] = [
    (1e-3, "it is in millimetres"),
    (1e-2, "it is in centimetres"),
    (0.0254, "it is in inches"),
    (1e-6, "it is in micrometres"),
    (1e3, "it is in metres and the mesh in millimetres"),
];

impl From<&Warning> for Remark {
    fn from(warning: &Warning) -> Self {
        let text = fmt::from_fn(|out| warning.describe(out)).to_string();
        Self { text, remedy: warning.remedy(), is_note: warning.is_note() }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        Remark::from(self).fmt(out)
    }
}

impl Warning {
    /// Writes the text of the warning, without the name of its remedy.
    fn describe(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Surface { finding, .. } => write!(out, "{finding}"),
            Self::EndsInside { edges, .. } => {
                let bounds = Bounds::of(edges.iter().flatten().map(|&end| DVec3::from(end)));
                write!(
                    out,
                    "the surface is open and ends inside the mesh, along {} edges within {}; the phase is taken to be behind its normals, and beyond the rim that is a guess; extend it to the walls or close it, or say which is meant",
                    edges.len(),
                    Extents(bounds.into())
                )
            }
            Self::Contradiction { faces, place, .. } => write!(
                out,
                "the result is probably wrong: the open surface has one region of the mesh both in front of it and behind it, so the phase ends at {faces} cell faces within {} that are not on the surface; extend it to the walls, or say that it is a body with holes",
                Extents(*place)
            ),
            Self::MissesMesh { bounds, mesh, scale, .. } => {
                let (bounds, mesh) = (Extents(*bounds), Extents(*mesh));
                write!(out, "the surface ({bounds}) touches no cell of the mesh ({mesh}); ")?;
                match UNITS.iter().find(|(factor, _)| Some(*factor) == *scale) {
                    Some((scale, guess)) => write!(out, "if {guess}, scale it by {scale}"),
                    None => write!(out, "check its position, and scale it if the units differ"),
                }
            }
            Self::MissesPlane { heights: [low, high], .. } => write!(
                out,
                "the body has no section in the middle plane of the mesh, since it lies from {} to {} along that plane's normal; move it onto the plane",
                *low as f32, *high as f32
            ),
            Self::OffPlane { count: 1, height, radius, .. } => write!(
                out,
                "a sphere's centre is {} off the middle plane of the two-dimensional mesh, so its disc has the radius {} and not {}; move it onto the plane, or give its centre two coordinates",
                height.abs() as f32,
                (radius * radius - height * height).sqrt() as f32,
                *radius as f32
            ),
            Self::OffPlane { count, .. } => write!(
                out,
                "the centres of {count} spheres are off the middle plane of the two-dimensional mesh, so their discs are smaller than they are; move them onto the plane, or say that this section is meant"
            ),
            Self::NotRepeated { .. } => write!(
                out,
                "spheres cross or lie beyond a periodic side of the dump's box, but were not repeated, since the mesh does not span that box; check the units, or give the periods to bring them in at the other side"
            ),
            Self::EndsShort { edges, .. } => write!(
                out,
                "the open surface ends up to a cell short of the walls, along {} edges, and was carried on to them; extend it, or say that this is meant",
                edges.len()
            ),
            Self::MostlyLeftOut { .. } => write!(
                out,
                "the result is probably wrong: most of the surface is open sheets that enclose nothing and do not reach the walls, and was left out; close them, or have them carried on to the walls"
            ),
            Self::Bubble { .. } => write!(
                out,
                "the surface is a hollow sheet from wall to wall, so its normals decide, and the phase is around the hollow; if it is a body, say so"
            ),
            Self::SplitCells { place } => write!(
                out,
                "a thin body splits cells, such as that within {}; their moments join both sides, so a solver that uses them lets flow through the body; use the pieces instead",
                Extents(*place)
            ),
            Self::LevelCapped { cells } => write!(
                out,
                "the automatic level was capped at {DEEPEST_AUTOMATIC_LEVEL} in {cells} cells, whose triangles have very short edges; give a level, or use SMCI"
            ),
            Self::WorkLimit { cells, error, place } => write!(
                out,
                "in {cells} cells within {} the limit of work was reached, and the fraction or the moments may be off by {error:.0e} of a cell: {WORK_ADVICE}",
                Extents(*place)
            ),
            Self::OverlapUnresolved { cells } => write!(
                out,
                "in {cells} cells the fraction may be off by more than 1e-6: {CROSSING_ADVICE}"
            ),
        }
    }
}

/// Displays a box's ranges, rounded to about five digits of its size however far it is from the
/// origin.
pub(crate) struct Extents(pub(crate) [[f64; 3]; 2]);

impl fmt::Display for Extents {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let decimals = (4.0 - Bounds::from(self.0).diagonal().log10()).clamp(0.0, 17.0) as usize;
        let rounded = |x: f64| format!("{x:.decimals$}").parse().map_or(x, |x: f64| x + 0.0);
        let [x, y, z] = [0, 1, 2]
            .map(|axis| format!("{}…{}", rounded(self.0[0][axis]), rounded(self.0[1][axis])));
        write!(out, "{x} × {y} × {z}")
    }
}
