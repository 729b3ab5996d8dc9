//! The moments of a cell that curved bodies cut.

use glam::DVec3;

use super::blades::Blades;
use super::interface::Interface;
use super::shadows::{Shadow, Shadows};
use crate::cut::LoadedCell;
use crate::cut::overlap::Overlap;
use crate::cut::sums::{Sums, Wet};
use crate::geometry::normal;
use crate::scene::{Node, expression};

pub(super) struct Task<'a> {
    pub(super) loaded: &'a LoadedCell,
    pub(super) blades: &'a Blades,
    pub(super) shadows: &'a Shadows,
    pub(super) interface: &'a Interface,
    /// What is left of the cell's expression at the apex: curved leaves alone.
    pub(super) at_apex: &'a [Node],
}

impl Task<'_> {
    /// The labels are the places of the cell's faces.
    pub(super) fn sums(&self, overlap: &mut Overlap<'_>) -> Sums {
        let (apex, faces) =
            (self.shadows.apex(), self.blades.wholes.iter().map(Wet::dry).collect());
        let mut sums =
            overlap.of_cell(self.loaded, apex, self.at_apex, Sums { faces, ..Sums::default() });
        for &Shadow { triangle, place, near, far, sign, is_tie } in self.shadows.pieces() {
            let facing = normal(self.interface.triangles[triangle]).dot(near[0]);
            let [front, back] = self.interface.sides(triangle);
            let [own, beyond] = if facing > 0.0 { [back, front] } else { [front, back] };
            // On a face the interface counts as shrunk into the phase, so what is wet only beyond
            // the face belongs to the next cell.
            let both = expression::intersection(own, beyond);
            let beyond = if is_tie { &both } else { beyond };

            let [near, far] = [near, far].map(|corners| corners.map(|corner| apex + corner));
            let base = Wet {
                outward: normal(near) * normal(near).dot(near[0] - apex).signum(),
                ..Wet::default()
            };
            let mut within = |corners: [DVec3; 3], face: &Wet, expression: &[Node], weight: f64| {
                let cone = Sums { faces: vec![Wet::dry(face)], weight, ..Sums::default() };
                overlap.of_cone(apex, corners, 0, expression, cone)
            };
            // The shadow is the cone over its far end, less that over its near one.
            let mut wet = [Wet::default(); 2];
            for (side, (expression, weight)) in
                [(own, -sign), (beyond, sign)].into_iter().enumerate()
            {
                let far = within(far, &self.blades.wholes[place], expression, weight);
                let near = within(near, &base, expression, -weight);
                sums.faces[place].merge(&far.faces[0]);
                [&far, &near].into_iter().for_each(|cone| sums.merge_without_faces(cone));
                wet[side] = near.faces[0];
            }
            // The flat interface is what is wet on one side, and not on both.
            let common = match (own, beyond) {
                ([Node::EVERYTHING], _) => wet[1].scaled(-1.0),
                _ if *beyond == both => wet[1].scaled(-1.0),
                (_, [Node::EVERYTHING]) => wet[0],
                _ => within(near, &base, &both, sign).faces[0],
            };
            sums.area += wet[0].area - wet[1].area - 2.0 * common.area;
            sums.area_moment += wet[0].moment - wet[1].moment - 2.0 * common.moment;
        }
        sums
    }
}
