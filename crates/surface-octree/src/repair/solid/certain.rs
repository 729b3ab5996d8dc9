//! The shells that are known to be bodies before any probe is cast.

use crate::arrangement::Solids;
use crate::geometry::{Bounds, Geometry};
use crate::repair::topology::{Kind, Shell, Shells};

/// Finds the components that are certainly solid. A cavity is wound against the body around it, so
/// the shells of the prevailing winding are all bodies, except within the boxes of the other closed
/// shells.
pub(super) fn solids(geometry: Geometry, shells: &Shells) -> Solids {
    let list = &shells.list;
    // Behind a sheet, an inward shell is a bubble.
    let is_inward = list.iter().all(|shell| shell.kind != Kind::Sheet)
        && (list.iter().max_by(|a, b| a.volume.abs().total_cmp(&b.volume.abs())))
            .is_some_and(|largest| largest.volume < 0.0);
    let sense = if is_inward { -1 } else { 1 };
    let is_solid = |shell: &Shell| {
        shell.kind == Kind::Simple && !shell.is_two_sided && shell.volume * sense as f64 > 0.0
    };
    let mut exceptions = vec![Bounds::EMPTY; list.len()];
    for (members, &index) in shells.components.iter().zip(&shells.of_component) {
        let Some(shell) = list.get(index as usize) else { continue };
        if shell.kind != Kind::Sheet && !is_solid(shell) {
            let bounds = Bounds::of(members.iter().flat_map(|&t| geometry.corners(t)));
            exceptions[index as usize] = exceptions[index as usize].union(bounds);
        }
    }
    exceptions.retain(|bounds| !bounds.is_empty());
    let of_component = |&shell: &u32| list.get(shell as usize).is_some_and(is_solid);
    Solids { is_solid: shells.of_component.iter().map(of_component).collect(), sense, exceptions }
}
