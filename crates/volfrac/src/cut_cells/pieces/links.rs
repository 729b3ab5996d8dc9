//! The links between the pieces of neighbouring cells.

use glam::DVec3;
use mesh_core::{CellId, FaceId};

use super::cell::Dissected;
use super::contact::{Gauge, Opening, Window};
use super::remote::OpenFaces;
use super::{Beyond, Draft, Link};
use crate::Error;
use crate::context::Context;
use crate::cut_cells::{CutCells, joined};
use crate::geometry::tolerance::GRAZE;
use crate::mesh::CellFace;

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
            links.reserve(3 * cells.len());
            for (cell, piece) in cells.clone().zip(*first..) {
                context.cells.faces(cell as usize, faces);
                let cell = CellId::new(cell as usize);
                let (dissected, alpha) = (self.dissected(cell), self.fractions.of(cell.index()));
                for face in faces.iter().filter(|face| face.owned) {
                    match dissected.and_then(|(dissected, is_split)| {
                        self.by_windows(dissected, *is_split, face, &open)
                    }) {
                        Some(found) => links.extend(found),
                        None => links.extend(self.by_moments((piece, alpha), face)),
                    }
                }
            }
            Ok(())
        };
        let stretches =
            Context { progress: None, ..*context }.each(self.wet.runs.len(), Vec::new, of_run);
        Ok(joined(&mut cut_cells.comm.agree(stretches)?, |links| links))
    }

    /// Returns the link of a face between cells that are each in one piece, if the face is wet. The
    /// owner has this piece, and this fraction.
    fn by_moments(
        &self,
        (owner, alpha): (u32, f64),
        &CellFace { face, across, .. }: &CellFace,
    ) -> Option<Link> {
        let neighbour = match across {
            Some(cell) => Beyond::Piece(self.wet.first_piece(cell)?),
            None => Beyond::Wall,
        };
        let (fraction, area_vector, centroid) = self.moments.wet_part(face, alpha);
        // A thin wall that covers the face leaves rounding noise of it wet.
        let may_be_noise = fraction <= GRAZE
            && alpha < 1.0
            && across.is_some_and(|cell| self.fractions.of(cell.index()) < 1.0);
        (fraction > 0.0 && !may_be_noise).then_some(Link {
            face,
            owner,
            neighbour,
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
