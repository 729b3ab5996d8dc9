//! The `boundary` file.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Case;
use super::dictionary::{Dictionary, Entry, Kind, Token, named_dictionaries};
use crate::error::{Error, ErrorKind, quoted};
use crate::source::Source;

/// A named run of boundary faces.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Patch {
    name: String,
    kind: String,
    faces: Range<usize>,
    /// For a processor patch, this rank and the rank across the patch.
    ranks: Option<[usize; 2]>,
    /// The name of the other half of a cyclic patch, or of the cyclic patch from which a
    /// processorCyclic patch was cut.
    partner: Option<String>,
    groups: Vec<String>,
}

/// Whether the condition that a constraint patch dictates needs a `value`. It is `None` for any
/// other type of patch.
fn needs_value(kind: &str) -> Option<bool> {
    match kind {
        "empty" | "wedge" | "symmetry" | "symmetryPlane" | "internal" => Some(false),
        "cyclic" | "cyclicSlip" | "nonuniformTransformCyclic" | "nonConformalError" => Some(false),
        "cyclicAMI" | "cyclicACMI" | "cyclicPeriodicAMI" | "cyclicRepeatAMI" => Some(true),
        "nonConformalCyclic" | "overset" => Some(true),
        "processor" | "processorCyclic" | "nonConformalProcessorCyclic" => Some(true),
        _ => None,
    }
}

/// The `inGroups` of a patch or a zone.
pub(super) fn listed_groups(entries: &Dictionary) -> Vec<String> {
    let tokens = entries.stated("inGroups").and_then(Entry::known_tokens);
    let is_mark = |token: &&Token| matches!(token.kind, Kind::Mark(_));
    let list = tokens.iter().flat_map(|tokens| tokens.rest).skip_while(|token| !is_mark(token));
    list.filter(|token| !is_mark(token)).map(|token| token.text().into()).collect()
}

impl Patch {
    /// The patch's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The patch's `type`: `wall`, `empty`, `processor` and so on.
    pub fn kind(&self) -> &str {
        &self.kind
    }

    /// The indices of its faces in the mesh.
    pub fn faces(&self) -> Range<usize> {
        self.faces.clone()
    }

    /// The rank across a `processor` or `processorCyclic` patch.
    pub fn neighbour_rank(&self) -> Option<usize> {
        self.ranks.map(|[_, neighbour]| neighbour)
    }

    /// Whether the patch exists only in a processor folder, and not in the whole case. That is true
    /// of patches with a [`neighbour_rank`](Self::neighbour_rank), and of OpenFOAM.org's
    /// `nonConformalProcessorCyclic` patches, whose faces only a solver makes.
    pub fn is_between_ranks(&self) -> bool {
        self.ranks.is_some() || self.kind == "nonConformalProcessorCyclic"
    }

    /// Whether the cells across the patch are elsewhere in space, as across a `processorCyclic`
    /// patch, which to geometry is a boundary like any other.
    pub fn is_cyclic(&self) -> bool {
        self.kind.to_ascii_lowercase().contains("cyclic")
    }

    /// The patch's `inGroups`, and the group to which a wall or a constraint patch belongs by its
    /// type.
    pub fn groups(&self) -> &[String] {
        &self.groups
    }

    /// Whether its type dictates the condition of every field: `empty`, `cyclic` and so on.
    pub fn is_constraint(&self) -> bool {
        needs_value(&self.kind).is_some()
    }

    /// The type of condition that the patch gets in a field that is newly created.
    pub fn condition_in_new_field(&self) -> &str {
        match self.kind() {
            "cyclicPeriodicAMI" => "cyclicAMI",
            kind if self.is_constraint() => kind,
            _ => "zeroGradient",
        }
    }

    /// Whether the patch needs a `value` in a field that is newly created.
    pub(super) fn has_value_in_new_field(&self) -> bool {
        needs_value(&self.kind) == Some(true)
    }

    fn parse(name: String, entries: &Dictionary) -> Result<Self, Error> {
        let text = |keyword| Some(entries.stated(keyword)?.only_token()?.text().into_owned());
        let lacks = |keyword| {
            let name = quoted(name.as_bytes());
            let message = format!("the patch {name} has no valid `{keyword}`; make the mesh again");
            entries.place.error(ErrorKind::Malformed, message)
        };
        let number = |keyword| {
            let number = text(keyword).and_then(|text| text.parse::<u32>().ok());
            number.map(|number| number as usize).ok_or_else(|| lacks(keyword))
        };
        let kind = text("type").ok_or_else(|| lacks("type"))?;
        let start = number("startFace")?;
        let faces = start..start.saturating_add(number("nFaces")?);
        let ranks = match kind.as_str() {
            "processor" | "processorCyclic" => Some([number("myProcNo")?, number("neighbProcNo")?]),
            _ => None,
        };
        let partner = text("referPatch").or_else(|| text("neighbourPatch"));
        let mut groups = listed_groups(entries);
        let implied = match kind.as_str() {
            wall if wall == "wall" || wall.ends_with("Wall") => Some("wall"),
            other => needs_value(other).is_some().then_some(other),
        };
        if let Some(implied) = implied.filter(|name| !groups.iter().any(|group| group == name)) {
            groups.push(implied.to_owned());
        }
        Ok(Self { name, kind, faces, ranks, partner, groups })
    }
}

pub(super) fn parse_patches(source: Source) -> Result<Vec<Patch>, Error> {
    let items = named_dictionaries(source)?.into_iter();
    let mut patches: Vec<_> =
        items.map(|(name, entries)| Patch::parse(name, &entries)).collect::<Result<_, _>>()?;
    // OpenFOAM drops a group that has a patch's name.
    let names: FxHashSet<String> = patches.iter().map(|patch| patch.name.clone()).collect();
    patches.iter_mut().for_each(|patch| patch.groups.retain(|group| !names.contains(group)));
    Ok(patches)
}

impl Case {
    /// Reads the patches, in the order of their faces.
    ///
    /// # Errors
    /// If the `boundary` file is missing or damaged.
    pub fn read_patches(&self) -> Result<Vec<Patch>, Error> {
        parse_patches(Source::read(&self.mesh_file("boundary")?)?)
    }

    /// Reads the patches that border other ranks, sorted by [`Patch::neighbour_rank`].
    ///
    /// Two ranks list the patches between them in the same order, and matching patches list their
    /// faces in the same order.
    ///
    /// # Errors
    /// If the `boundary` file is missing or damaged.
    pub fn read_processor_patches(&self) -> Result<Vec<Patch>, Error> {
        let patches = self.read_patches()?;
        let pairs =
            patches.iter().filter_map(|patch| Some((patch.name(), patch.partner.as_deref()?)));
        let halves: FxHashMap<&str, &str> = pairs.collect();
        let mut between: Vec<Patch> =
            patches.iter().filter(|patch| patch.ranks.is_some()).cloned().collect();
        // Both sides sort a cyclic pair by the name of its half on the lower rank.
        between.sort_by_cached_key(|patch| {
            let [rank, neighbour] = patch.ranks.unwrap_or_default();
            let lower = match patch.partner.as_deref() {
                Some(half) if rank >= neighbour => halves.get(half).copied().or(Some(half)),
                half => half,
            };
            (neighbour, lower.map(str::to_owned))
        });
        Ok(between)
    }
}
