//! The moments of a cell that curved bodies cut.

use glam::DVec3;

use super::interface::{Interface, Sides};
use super::shadows::{Shadow, Shadows};
use super::sub_faces::SubFaces;
use crate::cut::LoadedCell;
use crate::cut::csg::Csg;
use crate::cut::sums::{Sums, Wet};
use crate::geometry::{Convex, mean, normal};
use crate::scene::{Node, expression};

/// A cell with the shadows of its flat interface, over which the curved bodies are integrated.
pub(super) struct Task<'a> {
    pub(super) loaded: &'a LoadedCell,
    pub(super) sub_faces: &'a SubFaces,
    pub(super) shadows: &'a Shadows,
    pub(super) interface: &'a Interface,
    /// The cell's expression with the flat primitives replaced by their sides at the apex. Only
    /// curved primitives and seams are left.
    pub(super) at_apex: &'a [Node],
}

impl Task<'_> {
    /// Returns the cell's moments. The faces of the result are indexed like the cell's.
    pub(super) fn sums(&self, csg: &mut Csg<'_>) -> Sums {
        let (apex, faces) =
            (self.shadows.apex(), self.sub_faces.wholes.iter().map(Wet::dry).collect());
        let mut sums =
            csg.of_cell(self.loaded, apex, self.at_apex, Sums { faces, ..Sums::default() });
        for piece in self.shadows.pieces() {
            let Sides { beside, afar } = self.interface.sides(piece.triangle);
            let is_behind =
                normal(self.interface.triangles[piece.triangle]).dot(piece.near[0]) > 0.0;
            let (own, beyond) = (usize::from(is_behind), usize::from(!is_behind));
            self.add_area(csg, piece, [&beside[own], &beside[beyond]], &mut sums);
            if !piece.is_tie && afar[own] != afar[beyond] {
                self.add_shadow(csg, piece, &afar[own], -piece.sign, &mut sums);
                self.add_shadow(csg, piece, &afar[beyond], piece.sign, &mut sums);
            }
        }
        sums
    }

    /// Adds the moments of `expression` within one shadow, times `weight`. A shadow is the cone
    /// from the apex to its far end, minus the cone to its near end.
    fn add_shadow(
        &self,
        csg: &mut Csg<'_>,
        piece: &Shadow,
        expression: &[Node],
        weight: f64,
        sums: &mut Sums,
    ) {
        let apex = self.shadows.apex();
        for (base, label, weight) in
            [(piece.far, Some(piece.place as u32), weight), (piece.near, None, -weight)]
        {
            let cone = Convex::cone(apex, base.map(|corner| apex + corner), label);
            *sums = csg.of_cone(cone, expression, Sums { weight, ..std::mem::take(sums) });
        }
    }

    /// Adds the area of a flat piece that is wet on just one side, which is its share of the
    /// interface. A piece on a face counts as shrunk into the phase: the face is dry there, and
    /// what is wet only beyond the face belongs to the neighbouring cell.
    fn add_area(
        &self,
        csg: &mut Csg<'_>,
        piece: &Shadow,
        [own, beyond]: [&[Node]; 2],
        sums: &mut Sums,
    ) {
        /// The cone's height, as a fraction of the way to the apex. It is small, since only the
        /// base is wanted.
        const HEIGHT: f64 = 1.0 / 1024.0;
        let base = piece.near.map(|corner| self.shadows.apex() + corner);
        let outward = normal(base) * normal(base).dot(piece.near[0]).signum();
        for [wet, dry] in
            [[own, beyond], [beyond, own]].into_iter().take(2 - usize::from(piece.is_tie))
        {
            let cone = Convex::cone(mean(&base).lerp(self.shadows.apex(), HEIGHT), base, Some(0));
            let face = Sums {
                faces: vec![Wet { outward, ..Wet::default() }],
                weight: 1.0,
                ..Sums::default()
            };
            let only = csg.of_cone(cone, &expression::difference(wet, dry), face).faces[0]
                .scaled(piece.sign);
            sums.area += only.area;
            sums.area_moment += only.moment;
            if piece.is_tie {
                // The piece is removed from the face's wet area, with the sign of the face's
                // orientation.
                let face = &mut sums.faces[piece.place];
                face.add(
                    -only.area_vector,
                    1.0,
                    if only.area == 0.0 { DVec3::ZERO } else { only.moment / only.area },
                );
            }
        }
    }
}
