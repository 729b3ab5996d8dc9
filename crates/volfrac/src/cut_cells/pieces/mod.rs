//! The connected pieces of the phase in each cell, as a finite-volume mesh.
//!
//! Most cut cells are shown to be in one piece, and their moments are all that is needed. The other
//! cells are taken apart. A face of such a cell is measured from both sides, so its neighbours are
//! taken apart too, as are the cells whose neighbours are on another rank or a period away.

mod baffles;
mod basin;
mod cell;
mod components;
mod contact;
mod links;
mod remote;
mod split;

use std::fmt;

use glam::DVec3;
use mesh_core::internal::Polyhedron;
use mesh_core::{CellId, FaceId};

pub(crate) use basin::Basin;
pub(crate) use split::split_suspects;

use baffles::BaffleCells;
use cell::Dissected;

use super::{CutCells, Miss};
use crate::context::{Context, Role, check_memory};
use crate::cut::dissect::Dissector;
use crate::geometry::tolerance::{GRAZE, LONG_ROUNDING};
use crate::outputs::{Fractions, MomentTable, Moments};
use crate::phase::Phase;
use crate::scene::Scene;
use crate::{Error, Warning};

/// The phase as a finite-volume mesh, from [`Immerser::pieces`](crate::Immerser::pieces). Its cells
/// are the connected pieces of the phase in each cell, and its faces are the links between them.
///
/// The area vectors of a piece's links, taken outward, and that of its interface add up to zero.
#[derive(Clone, Default)]
pub struct Pieces {
    pieces: Vec<Piece>,
    links: Vec<Link>,
    component_volumes: Vec<f64>,
    warnings: Vec<Warning>,
}

/// A connected part of the phase in one cell. A full cell is one piece, unless a baffle cuts it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Piece {
    /// The cell that the piece is in.
    pub cell: CellId,
    /// The connected part of the whole phase that it belongs to. Components are numbered by falling
    /// volume, alike on all ranks.
    pub component: u32,
    /// Its volume. Those of a cell add up to α times the cell's volume.
    pub volume: f64,
    /// Its centroid, which may be outside a piece that is not convex.
    pub centroid: [f64; 3],
    /// The integral of the outward normal over the interface and the baffles that bound it.
    pub interface_area_vector: [f64; 3],
}

/// The wet part of a face that lies between two pieces, or between a piece and a wall.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Link {
    /// The face of the mesh that the link is a part of.
    pub face: FaceId,
    /// The index of the piece in the face's owner.
    pub owner: u32,
    /// What is on the other side.
    pub neighbour: Beyond,
    /// The area vector, which points out of the owner.
    pub area_vector: [f64; 3],
    /// The centroid of the wet area.
    pub centroid: [f64; 3],
}

/// What lies on the far side of a [`Link`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Beyond {
    /// A wall of the mesh, or the side of a block.
    Wall,
    /// The piece with this index. A pair of periodic faces has its links on one of the two.
    Piece(u32),
    /// A piece of another rank, which has the same link the other way round.
    Remote {
        /// That rank.
        rank: u32,
        /// The index of the piece there.
        piece: u32,
    },
}

impl Pieces {
    /// The pieces of all wet cells, in the order of the cells.
    pub fn pieces(&self) -> &[Piece] {
        &self.pieces
    }

    /// The links, in the order of their owners' cells.
    pub fn links(&self) -> &[Link] {
        &self.links
    }

    /// The volume of each component, over all ranks.
    pub fn component_volumes(&self) -> &[f64] {
        &self.component_volumes
    }

    /// The warnings about the phase, as for an [`Immersion`](crate::Immersion).
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Returns the cells that a component reaches, each with its portion of the phase's volume there.
    pub(crate) fn portions_of(&self, component: u32) -> impl Iterator<Item = (usize, f64)> {
        self.pieces.chunk_by(|a, b| a.cell == b.cell).filter_map(move |pieces| {
            let kept = pieces.iter().filter(|piece| piece.component == component);
            let kept: f64 = kept.map(|piece| piece.volume).sum();
            let all: f64 = pieces.iter().map(|piece| piece.volume).sum();
            (kept > 0.0).then(|| (pieces[0].cell.index(), kept / all))
        })
    }

    /// Sets the interface of each piece to what closes it.
    fn close(&mut self) {
        let mut areas = vec![0.0; self.pieces.len()];
        for link in &self.links {
            let mut add = |piece: u32, outward: DVec3| {
                let sum = &mut self.pieces[piece as usize].interface_area_vector;
                *sum = (DVec3::from(*sum) - outward).into();
                areas[piece as usize] += outward.abs().element_sum();
            };
            add(link.owner, link.area_vector.into());
            if let Beyond::Piece(neighbour) = link.neighbour {
                add(neighbour, -DVec3::from(link.area_vector));
            }
        }
        for (piece, area) in self.pieces.iter_mut().zip(areas) {
            if DVec3::from(piece.interface_area_vector).abs().element_sum() <= LONG_ROUNDING * area
            {
                piece.interface_area_vector = [0.0; 3];
            }
        }
    }
}

/// The pieces of one rank while their links are being found.
struct Draft<'a> {
    context: &'a Context<'a>,
    scene: &'a Scene<'a>,
    fractions: &'a Fractions,
    moments: Moments<'a>,
    /// The wet cells in ascending order, and the index of the first piece of each.
    wet: WetCells,
    /// The cells that were taken apart, in ascending order, each with whether its own pieces count.
    /// If they do not, the cell is known to be one piece.
    dissected: Vec<(Dissected, bool)>,
    pieces: Vec<Piece>,
    /// Whether each piece is in a full cell.
    are_whole: Vec<bool>,
    /// The pieces that are dropped unless links lead from them to another.
    specks: Vec<u32>,
    misses: Vec<Miss>,
}

/// Finds the first piece of a wet cell.
#[derive(Default)]
struct WetCells {
    /// Runs of cells, each with the index of its first piece. A cell that has not exactly one piece
    /// ends its run.
    runs: Vec<(std::ops::Range<u32>, u32)>,
}

impl WetCells {
    /// The runs are shared out among the threads, so none may be very long.
    const LONGEST: usize = 256;

    fn first_piece(&self, cell: CellId) -> Option<u32> {
        let cell = cell.index() as u32;
        let (run, first) = self.runs.get(self.runs.partition_point(|run| run.0.end <= cell))?;
        run.contains(&cell).then(|| first + (cell - run.start))
    }

    fn push(&mut self, cell: u32, piece: u32) {
        match self.runs.last_mut() {
            Some((run, first))
                if run.end == cell
                    && *first + run.len() as u32 == piece
                    && run.len() < Self::LONGEST =>
            {
                run.end += 1
            }
            _ => self.runs.push((cell..cell + 1, piece)),
        }
    }
}

impl<'a> CutCells<'a> {
    /// Returns the pieces of the phase, which the triangles of `baffles` part too. The moments must
    /// have been computed.
    pub(crate) fn pieces(&self, baffles: &Phase<'_>) -> Result<Pieces, Error> {
        let baffles = self.comm.agree(BaffleCells::new(self.context, baffles))?;
        let mut draft = Draft::new(self, &baffles, None)?;
        Ok(draft.finish(self)?.0)
    }

    /// Takes some cells apart.
    fn dissect(
        &self,
        cells: &[u32],
        baffles: &BaffleCells,
        point: Option<DVec3>,
    ) -> Result<(Vec<Dissected>, Vec<Miss>), Error> {
        let of_cell = |dissector: &mut Dissector<'_>, _: &mut (), found: &mut (Vec<_>, Vec<_>)| {
            let dissected =
                Dissected::new(dissector, self.scene, baffles.near(&dissector.cell()), point)?;
            found.1.extend(Miss::of(
                dissector,
                dissected.pieces.iter().map(|piece| piece.volume).sum(),
            )?);
            found.0.push(dissected);
            Ok(())
        };
        self.each(cells, of_cell)
    }

    /// Returns those of some cut cells that may be in several pieces.
    fn doubtful(&self, cells: &[u32]) -> Result<Vec<u32>, Error> {
        let of_cell = |dissector: &mut Dissector<'_>, _: &mut (), found: &mut Vec<u32>| {
            found.extend(
                (!dissector.is_in_one_piece()?).then(|| dissector.cell().id.index() as u32),
            );
            Ok(())
        };
        self.each(cells, of_cell)
    }

    fn moments(&self) -> Result<Moments<'a>, Error> {
        let table: &MomentTable =
            self.outputs.moments.as_ref().ok_or(Error::NoMoments { reason: "for pieces" })?;
        Ok(Moments::new(self.context.cells.mesh, &self.outputs.fractions, table))
    }
}

impl<'a> Draft<'a> {
    /// Finds the pieces of all wet cells. The cells that may contain `point` are taken apart.
    fn new(
        cut_cells: &'a CutCells<'a>,
        baffles: &BaffleCells,
        point: Option<DVec3>,
    ) -> Result<Self, Error> {
        let (context, fractions) = (cut_cells.context, &cut_cells.outputs.fractions);
        let count: usize = fractions.runs().map(|run| run.0.len()).sum();
        let bytes = count * 2 * (size_of::<Piece>() + 3 * size_of::<Link>());
        cut_cells.comm.agree(check_memory(context.cells, "a piece for each wet cell", bytes))?;

        let is_wet = |cell: &u32| fractions.of(*cell as usize) > 0.0;
        let mut split =
            cut_cells.doubtful(&Vec::from_iter(fractions.cut.iter().map(|cut| cut.0)))?;
        split.extend(
            baffles
                .cells()
                .chain(point.into_iter().flat_map(|point| basin::cells_around(cut_cells, point)))
                .filter(is_wet),
        );
        split.sort_unstable();
        split.dedup();
        let (mut cells, mut neighbours) = (split.clone(), Vec::new());
        split.iter().for_each(|&cell| {
            context.cells.mesh.neighbours(CellId::new(cell as usize), &mut neighbours)
        });
        if context.role != Role::Block {
            neighbours.extend(remote::cells_at_open_faces(cut_cells));
        }
        cells.extend(neighbours.iter().map(|cell| cell.index() as u32).filter(is_wet));
        cells.sort_unstable();
        cells.dedup();
        let (dissected, misses) = cut_cells.dissect(&cells, baffles, point)?;
        let with_flag = |mut cell: Dissected| {
            // A speck that the fraction shows may be too thin for any atom.
            let is_split = split.binary_search(&cell.cell).is_ok() && !cell.pieces.is_empty();
            if !is_split {
                cell.unite();
            }
            (cell, is_split)
        };
        let dissected = dissected.into_iter().map(with_flag).collect();
        let (wet, pieces, specks) = (WetCells::default(), Vec::with_capacity(count), Vec::new());
        let mut draft = Self {
            context,
            scene: cut_cells.scene,
            fractions,
            moments: cut_cells.moments()?,
            wet,
            dissected,
            pieces,
            specks,
            are_whole: Vec::with_capacity(count),
            misses,
        };
        cut_cells.comm.agree(draft.list_pieces())?;
        Ok(draft)
    }

    fn list_pieces(&mut self) -> Result<(), Error> {
        let (cells, mut shape) = (self.context.cells, Polyhedron::default());
        let mut split =
            self.dissected.iter().filter(|entry| entry.1).map(|entry| &entry.0).peekable();
        for (cell, alpha) in
            self.fractions.runs().flat_map(|(run, alpha)| run.map(move |cell| (cell, alpha)))
        {
            let (id, (volume, centroid)) =
                (cells.id(cell), cells.volume_and_centroid(cell, &mut shape)?);
            let weight = cells.weight(cell, volume)?;
            self.wet.push(cell as u32, self.pieces.len() as u32);
            let mut add = |volume, centroid: DVec3, is_speck: bool| {
                self.are_whole.push(alpha == 1.0);
                self.specks.extend(is_speck.then_some(self.pieces.len() as u32));
                self.pieces.push(Piece {
                    cell: id,
                    component: 0,
                    volume,
                    centroid: centroid.into(),
                    interface_area_vector: [0.0; 3],
                });
            };
            match split.next_if(|dissected| dissected.cell as usize == cell) {
                Some(Dissected { pieces, are_specks, origin, .. }) => {
                    for (piece, &is_speck) in pieces.iter().zip(are_specks) {
                        let offset = if piece.volume > 0.0 {
                            piece.moment / piece.volume
                        } else {
                            piece.inner.0
                        };
                        add(piece.volume * (weight / volume), origin + offset, is_speck);
                    }
                }
                None if alpha == 1.0 => add(weight, centroid, false),
                // A whole drop, however small, has no mean normal and is no speck.
                None => {
                    let is_drop = self.moments.interface_area(id) > 0.0
                        && self.moments.interface_normal(id).is_none();
                    let is_speck = alpha <= GRAZE && !is_drop;
                    add(alpha * weight, self.moments.phase_centroid(id).into(), is_speck);
                }
            }
        }
        Ok(())
    }

    /// Returns a cell that was taken apart, and whether its own pieces count.
    fn dissected(&self, cell: CellId) -> Option<&(Dissected, bool)> {
        let place =
            self.dissected.binary_search_by_key(&(cell.index() as u32), |entry| entry.0.cell);
        Some(&self.dissected[place.ok()?])
    }

    /// Links the pieces, and numbers their components. Also returns the new index of each piece of the
    /// draft, which a dropped speck does not have.
    fn finish(&mut self, cut_cells: &CutCells<'_>) -> Result<(Pieces, Vec<Option<u32>>), Error> {
        let links = self.links(cut_cells)?;
        let warnings = cut_cells.warnings_with(&self.misses)?;
        let mut pieces = Pieces {
            pieces: std::mem::take(&mut self.pieces),
            links,
            component_volumes: Vec::new(),
            warnings,
        };
        let numbers = pieces.drop_lone(&self.specks);
        pieces.number_components(cut_cells.comm, &numbers);
        pieces.close();
        Ok((pieces, numbers))
    }
}

impl fmt::Debug for Pieces {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Pieces");
        fields.field("pieces", &self.pieces.len()).field("links", &self.links.len());
        fields.field("components", &self.component_volumes.len());
        fields.field("warnings", &self.warnings).finish_non_exhaustive()
    }
}
