//! The links between the pieces of neighbouring cells.

use glam::DVec3;
use mesh_core::{CellId, FaceId};

use super::cell::Dissected;
use super::contact::{Gauge, Opening, Window};
use super::remote::OpenFaces;
use super::{Beyond, Draft, Link};
use crate::Error;
use crate::cut_cells::{CutCells, in_waves};
use crate::geometry::tolerance::GRAZE;
use crate::mesh::{CellFace, grid};

/// The links of one face, while their openings are added up.
pub(super) struct FaceLinks {
    face: FaceId,
    /// Each link has its area, and its first moment about `origin` in place of its centroid.
    links: Vec<(Link, f64)>,
    origin: DVec3,
}

impl FaceLinks {
    pub(super) fn new(face: FaceId, origin: DVec3) -> Self {
        Self { face, links: Vec::new(), origin }
    }

    /// Adds an opening of a window of the face's owner, between these two.
    pub(super) fn add(
        &mut self,
        window: &Window,
        opening: &Opening,
        owner: u32,
        neighbour: Beyond,
    ) {
        let known = self
            .links
            .iter()
            .position(|(link, _)| (link.owner, link.neighbour) == (owner, neighbour));
        let place = known.unwrap_or_else(|| {
            self.links.push((
                Link {
                    face: self.face,
                    owner,
                    neighbour,
                    area_vector: [0.0; 3],
                    centroid: [0.0; 3],
                },
                0.0,
            ));
            self.links.len() - 1
        });
        let (link, area) = &mut self.links[place];
        link.area_vector =
            (DVec3::from(link.area_vector) + opening.area * window.polygon.plane.normal).into();
        link.centroid = (DVec3::from(link.centroid) + opening.moment).into();
        *area += opening.area;
    }

    pub(super) fn finish(self) -> impl Iterator<Item = Link> {
        let centred = move |(link, area): (Link, f64)| Link {
            centroid: (self.origin + DVec3::from(link.centroid) / area).into(),
            ..link
        };
        self.links.into_iter().map(centred)
    }
}

impl Draft<'_> {
    /// Returns all links of this rank's pieces. All ranks call this together.
    pub(super) fn links(&self, cut_cells: &CutCells<'_>) -> Result<Vec<Link>, Error> {
        let (context, open) = (self.context, self.open_faces(cut_cells));
        let of_run = |faces: &mut Vec<CellFace>, run: usize, links: &mut Vec<Link>| {
            let (cells, first) = &self.wet.runs[run];
            for (cell, piece) in cells.clone().zip(*first..) {
                context.cells.faces(cell as usize, faces);
                let cell = CellId::new(cell as usize);
                let (dissected, as_box) = (
                    self.dissected(cell),
                    context.cells.grid().map(|grid| grid::cell_bounds(grid, cell)),
                );
                for (place, face) in faces.iter().enumerate().filter(|(_, face)| face.owned) {
                    let whole = || match as_box {
                        Some(bounds) => grid::face_of_box(bounds, place).map(Into::into),
                        None => [
                            context.cells.mesh.face_area(face.face),
                            context.cells.mesh.face_centre(face.face),
                        ],
                    };
                    match dissected.and_then(|(dissected, is_split)| {
                        self.by_windows(dissected, *is_split, face, &open)
                    }) {
                        Some(found) => links.extend(found),
                        None => links.extend(self.by_moments(piece, face, whole)),
                    }
                }
            }
            Ok(())
        };
        cut_cells.comm.agree(in_waves(context, self.wet.runs.len(), Vec::new, of_run))
    }

    /// Returns the link of a face between cells that are each in one piece, if the face is wet. `whole`
    /// gives the area vector and the centre of all of the face.
    #[inline]
    fn by_moments(
        &self,
        owner: u32,
        &CellFace { face, across, .. }: &CellFace,
        whole: impl Fn() -> [[f64; 3]; 2],
    ) -> Option<Link> {
        let beyond = across.map_or(Some(None), |cell| self.wet.first_piece(cell).map(Some))?;
        let are_whole =
            [Some(owner), beyond].map(|piece| piece.map(|piece| self.are_whole[piece as usize]));
        let wet = if are_whole == [Some(true); 2] { None } else { self.moments.of_face(face) };
        let unlisted =
            || if are_whole[0] == Some(true) { 1.0 } else { self.moments.wet_fraction(face) };
        let fraction = wet.map_or_else(unlisted, |wet| wet.fraction);
        // A thin wall that covers the face between two cut cells leaves rounding noise of it wet.
        if fraction <= if are_whole == [Some(false); 2] { GRAZE } else { 0.0 } {
            return None;
        }
        let [area_vector, centroid] = match wet {
            Some(wet) => [wet.area_vector.into(), wet.wet_centroid().unwrap_or_else(|| whole()[1])],
            None => whole(),
        };
        Some(Link {
            face,
            owner,
            neighbour: beyond.map_or(Beyond::Wall, Beyond::Piece),
            area_vector,
            centroid,
        })
    }

    /// Returns the links of a face of a cell that was taken apart, or `None` if its moments will do.
    fn by_windows(
        &self,
        near: &Dissected,
        is_split: bool,
        face: &CellFace,
        open: &OpenFaces,
    ) -> Option<Vec<Link>> {
        let first = self.wet.first_piece(CellId::new(near.cell as usize))?;
        let (gauge, mut links) = (self.gauge(near), FaceLinks::new(face.face, near.origin));
        let windows = near.windows_in(face.face);
        match face.across {
            None if open.contains(face.face) => windows
                .for_each(|window| open.add_links(&gauge, (face.face, window), first, &mut links)),
            None if is_split => {
                for window in windows {
                    gauge.on_wall(window).iter().for_each(|opening| {
                        links.add(window, opening, first + opening.pieces[0], Beyond::Wall)
                    });
                }
            }
            None => return None,
            Some(cell) => {
                let far = self.dissected(cell);
                if !is_split && !far.is_some_and(|far| far.1) {
                    return None;
                }
                let (Some((far, _)), Some(beyond)) = (far, self.wet.first_piece(cell)) else {
                    return Some(Vec::new());
                };
                let tolerance = near.blur.max(far.blur);
                for (window, other) in windows
                    .flat_map(|window| far.windows_in(face.face).map(move |other| (window, other)))
                {
                    for opening @ Opening { pieces: [a, b], .. } in
                        &gauge.between([window, other], DVec3::ZERO, tolerance)
                    {
                        links.add(window, opening, first + a, Beyond::Piece(beyond + b));
                    }
                }
            }
        }
        Some(links.finish().collect())
    }

    fn gauge<'d>(&'d self, cell: &'d Dissected) -> Gauge<'d> {
        Gauge { scene: self.scene, baffles: &cell.baffles, blur: cell.blur }
    }
}
