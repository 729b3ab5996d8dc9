//! The names that a file gives to runs of its faces: the solids of STL, and the groups of OBJ.

use std::collections::HashMap;

use surface_octree::{Soup, SurfaceError};

use crate::encoding::decoded;

/// A place among a file's faces, as the numbers of triangles and of larger polygons before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Place {
    pub(crate) triangles: usize,
    pub(crate) polygons: usize,
}

impl Place {
    /// Converts a place in one run of a file to a place in the file. The run begins at `start`.
    pub(crate) fn after(self, start: Self) -> Self {
        Self {
            triangles: start.triangles + self.triangles,
            polygons: start.polygons + self.polygons,
        }
    }
}

/// The name of the faces from `place` up to the next label. An empty name means no region.
pub(crate) struct Label {
    pub(crate) place: Place,
    pub(crate) name: String,
}

/// Decodes a name, without the space around it.
pub(crate) fn name_of(bytes: &[u8]) -> String {
    decoded(bytes).trim_matches(|letter| letter <= ' ').to_owned()
}

/// Gives the soup the regions that the labels name. A name without faces is left out.
///
/// The soup has the file's triangles first, and then those of its polygons. `polygon_starts` tells
/// where the triangles of each polygon start in the soup, and where those of the last end.
pub(crate) fn with_labels(
    soup: Soup,
    labels: &[Label],
    polygon_starts: &[usize],
) -> Result<Soup, SurfaceError> {
    let Some(first) = labels.first() else { return Ok(soup) };
    let end = Place { triangles: polygon_starts[0], polygons: polygon_starts.len() - 1 };
    let counts = |from: Place, to: Place| {
        [to.triangles - from.triangles, polygon_starts[to.polygons] - polygon_starts[from.polygons]]
    };
    let (mut names, mut numbers) = (Vec::new(), HashMap::new());
    let mut runs = vec![(None, counts(Place::default(), first.place))];
    let ends = labels[1..].iter().map(|label| label.place).chain([end]);
    for (Label { place, name }, end) in labels.iter().zip(ends) {
        let counts = counts(*place, end);
        let region = (!name.is_empty() && counts != [0, 0]).then(|| {
            *numbers.entry(name).or_insert_with(|| {
                names.push(name);
                names.len() as u32 - 1
            })
        });
        runs.push((region, counts));
    }
    let of_kind = |kind: usize| runs.iter().map(move |&(region, counts)| (region, counts[kind]));
    soup.with_region_runs(names, of_kind(0).chain(of_kind(1)))
}
