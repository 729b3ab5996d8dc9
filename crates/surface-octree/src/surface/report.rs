//! What construction found and did.

use std::fmt;

use glam::DVec3;

use crate::geometry::Bounds;

/// What was found and repaired while a surface was built.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Report {
    findings: Vec<Finding>,
}

impl Report {
    /// At most one finding of each kind, in the order of [`FindingKind`].
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// Whether the surface was taken as it came.
    pub fn is_clean(&self) -> bool {
        self.findings.is_empty()
    }

    /// The edges that show where the faults of one kind are; none if there is no such fault.
    pub fn edges(&self, kind: FindingKind) -> &[[[f64; 3]; 2]] {
        self.findings.iter().find(|finding| finding.kind == kind).map_or(&[], Finding::edges)
    }

    /// Adds the findings of another part of the same surface.
    pub fn merge(&mut self, other: &Self) {
        for Finding { kind, count, place, edges } in other.findings.iter().cloned() {
            self.add_at(kind, count, edges, place);
        }
    }

    /// Adds `count` faults, which `edges` mark.
    pub(crate) fn add(&mut self, kind: FindingKind, count: usize, edges: Vec<[[f64; 3]; 2]>) {
        let place = Bounds::of(edges.as_flattened().iter().map(|&end| end.into()));
        self.add_at(kind, count, edges, place);
    }

    /// Adds `count` faults, which `edges` mark. The message will name `place` as their position.
    pub(crate) fn add_at(
        &mut self,
        kind: FindingKind,
        count: usize,
        edges: Vec<[[f64; 3]; 2]>,
        place: Bounds,
    ) {
        if count == 0 {
            return;
        }
        match self.findings.binary_search_by_key(&(kind as u8), |finding| finding.kind as u8) {
            Ok(index) => {
                let finding = &mut self.findings[index];
                finding.count += count;
                finding.edges.extend(edges);
                if kind != FindingKind::Holes {
                    finding.place = finding.place.union(place);
                } else if place.diagonal() > finding.size() {
                    finding.place = place;
                }
            }
            Err(index) => self.findings.insert(index, Finding { kind, count, place, edges }),
        }
    }
}

/// The faults that a surface can have. Each says what [`Finding::count`] counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FindingKind {
    /// Triangles without area, which were dropped.
    ZeroArea,
    /// Copies of a triangle beyond the first, in either winding.
    Repeated,
    /// Vertices that were merged with another to close a crack.
    Cracks,
    /// Vertices on another triangle's edge, which was split there.
    TJunctions,
    /// Edges of more than two triangles.
    NonManifold,
    /// Rims that were capped.
    Holes,
    /// Sheets that bound no volume, which were dropped.
    EnclosesNothing,
    /// Triangles whose winding was reversed.
    Flipped,
    /// Triangles that lay wholly or partly inside the phase, and were dropped or trimmed.
    Overlaps,
    /// Triangles at which two open sheets cross. The sheets were united.
    CrossingSheets,
    /// Triangles at which an open sheet crosses itself. This is not resolved.
    SelfCrossingSheet,
    /// Components that meet in too many edges to tell what they enclose. Each was taken as a sheet.
    Tangled,
}

impl FindingKind {
    /// A short name in lower case, for labels and file names.
    pub fn name(self) -> &'static str {
        match self {
            Self::ZeroArea => "zero-area",
            Self::Repeated => "repeated",
            Self::Cracks => "cracks",
            Self::TJunctions => "t-junctions",
            Self::NonManifold => "non-manifold",
            Self::Holes => "holes",
            Self::EnclosesNothing => "encloses-nothing",
            Self::Flipped => "flipped",
            Self::Overlaps => "overlaps",
            Self::CrossingSheets => "crossing-sheets",
            Self::SelfCrossingSheet => "self-crossing-sheet",
            Self::Tangled => "tangled",
        }
    }
}

/// All the faults of one kind. It displays as a warning for the user.
#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    kind: FindingKind,
    count: usize,
    place: Bounds,
    edges: Vec<[[f64; 3]; 2]>,
}

impl Finding {
    /// What is wrong.
    pub fn kind(&self) -> FindingKind {
        self.kind
    }

    /// How many faults there are.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The centre of the box around the faults; for holes, around the largest.
    pub fn centre(&self) -> [f64; 3] {
        self.place.centre().into()
    }

    /// The diagonal of the box around the faults; for holes, around the largest.
    pub fn size(&self) -> f64 {
        self.place.diagonal()
    }

    /// The two ends of each edge that marks a fault or outlines a faulty region.
    pub fn edges(&self) -> &[[[f64; 3]; 2]] {
        &self.edges
    }

    /// What is wrong and where, without what was done about it.
    pub(crate) fn fault(&self) -> String {
        let [one, many, _] = self.words();
        let what = if self.count == 1 { one } else { many };
        let which =
            if self.kind == FindingKind::Holes && self.count > 1 { "the largest " } else { "" };
        let (centre, size) = (DVec3::from(self.centre()), self.size());
        // Enough digits to find the place, however far it is from the origin.
        let resolution = if size > 0.0 { size } else { centre.abs().max_element() * 1e-3 };
        let [x, y, z] = self.centre().map(|x| rounded(x, resolution));
        let across = rounded(size, size);
        format!("{} {what} ({which}around {x}, {y}, {z}; {across} across)", self.count)
    }

    /// The fault in the singular and the plural, and the repair.
    fn words(&self) -> [&'static str; 3] {
        match self.kind {
            FindingKind::ZeroArea => {
                ["triangle without area", "triangles without area", "such triangles are left out"]
            }
            FindingKind::Repeated => {
                ["repeated triangle", "repeated triangles", "a triangle counts once at most"]
            }
            FindingKind::Cracks => [
                "vertex at a crack of rounding size",
                "vertices at cracks of rounding size",
                "the cracks were stitched",
            ],
            FindingKind::TJunctions => {
                ["T-junction", "T-junctions", "the edges were split to meet"]
            }
            FindingKind::NonManifold => [
                "edge shared by more than two triangles",
                "edges shared by more than two triangles",
                "the bodies that meet there were united",
            ],
            FindingKind::Holes => [
                "hole",
                "holes",
                "each hole was capped; if a rim should end on a wall, extend it to the mesh's boundary",
            ],
            FindingKind::EnclosesNothing => [
                "open or flat sheet that encloses nothing",
                "open or flat sheets that enclose nothing",
                "such sheets are left out; close a sheet, or extend it to the mesh's boundary, to make it count",
            ],
            FindingKind::Flipped => [
                "triangle that faces inward",
                "triangles that face inward",
                "their orientation was flipped",
            ],
            FindingKind::Overlaps => [
                "triangle where bodies overlap or share a face",
                "triangles where bodies overlap or share a face",
                "only the boundary of their union is kept",
            ],
            FindingKind::CrossingSheets => [
                "triangle where open sheets cross",
                "triangles where open sheets cross",
                "what lies behind another sheet was dropped, which is a guess near a rim; close the bodies to be sure",
            ],
            FindingKind::SelfCrossingSheet => [
                "triangle where an open sheet crosses itself",
                "triangles where an open sheet crosses itself",
                "this is unresolved and the result may be wrong there; close the surface or remove the crossing",
            ],
            FindingKind::Tangled => [
                "component in a tangle too large to resolve",
                "components in a tangle too large to resolve",
                "each was taken as an open sheet, so the result is probably wrong; export the outer boundary alone, or each body closed and wound outward",
            ],
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "the surface has {}; {}", self.fault(), self.words()[2])
    }
}

/// Formats `value`, rounded at the third significant digit of `resolution`.
fn rounded(value: f64, resolution: f64) -> String {
    let place = resolution.log10().floor() - 2.0;
    let digits = value.abs().log10().floor() - place;
    if digits.is_nan() || digits < 0.0 {
        return "0".to_owned();
    }
    let short: f64 = format!("{value:.*e}", digits.min(16.0) as usize).parse().unwrap_or(value);
    if (1e-4..1e9).contains(&short.abs()) { short.to_string() } else { format!("{short:e}") }
}
