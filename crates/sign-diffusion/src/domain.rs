//! The input of a propagation: which cells touch, on this rank and across ranks, and the distances
//! that decide isolated regions.

use std::fmt;

use mesh_core::{CellId, Mesh, PolyMesh};

use crate::Sign;

/// Which cells share a face. The relation must be symmetric.
pub trait Graph: Sync {
    /// The number of cells.
    fn cell_count(&self) -> usize;

    /// Appends the cell across each internal face of `cell`.
    fn neighbours(&self, cell: CellId, neighbours: &mut Vec<CellId>);
}

impl Graph for PolyMesh {
    fn cell_count(&self) -> usize {
        Mesh::cell_count(self)
    }

    fn neighbours(&self, cell: CellId, neighbours: &mut Vec<CellId>) {
        let across = |face| {
            self.neighbour(face).map(|other| if other == cell { self.owner(face) } else { other })
        };
        neighbours.extend(self.cell_faces(cell).filter_map(across));
    }
}

/// The faces that this rank shares with others. Only the calling thread uses it.
pub trait Halo {
    /// This rank's cell at each shared face.
    fn cells(&self) -> &[CellId];

    /// Sends a value across each shared face, and returns those that come back. Collective.
    fn swap(&self, values: &[f64]) -> Vec<f64>;

    /// The sum over all ranks, with the same bits on each. Collective.
    fn sum(&self, value: f64) -> f64;
}

struct Alone;

impl Halo for Alone {
    fn cells(&self) -> &[CellId] {
        &[]
    }

    fn swap(&self, _: &[f64]) -> Vec<f64> {
        Vec::new()
    }

    fn sum(&self, value: f64) -> f64 {
        value
    }
}

type Distance<'a> = &'a (dyn Fn(CellId) -> f64 + Sync);

/// Where the sign comes from for a region that no known sign borders.
#[derive(Clone, Copy)]
pub(crate) enum Oracle<'a> {
    Nobody,
    AnyCell(Distance<'a>),
    NearestCell(Distance<'a>),
}

/// The cells that signs spread through.
#[derive(Clone, Copy)]
pub struct Domain<'a> {
    graph: &'a dyn Graph,
    halo: &'a dyn Halo,
    pub(crate) oracle: Oracle<'a>,
}

impl<'a> Domain<'a> {
    /// The domain of a whole mesh. Regions that no known sign borders stay unknown.
    pub fn new(graph: &'a dyn Graph) -> Self {
        Self { graph, halo: &Alone, oracle: Oracle::Nobody }
    }

    /// Makes this one rank's part of a larger mesh.
    #[must_use]
    pub fn with_halo(self, halo: &'a dyn Halo) -> Self {
        Self { halo, ..self }
    }

    /// A region that no known sign borders asks `distance` once, at any of its cells. That suits a
    /// closed surface, whose signed distance has the right sign everywhere.
    #[must_use]
    pub fn ask_any_cell(self, distance: &'a (dyn Fn(CellId) -> f64 + Sync)) -> Self {
        Self { oracle: Oracle::AnyCell(distance), ..self }
    }

    /// A region that no known sign borders takes the sign of its cell of least `distance`. That
    /// suits an open surface, whose sign may change beyond its rim.
    #[must_use]
    pub fn ask_nearest_cell(self, distance: &'a (dyn Fn(CellId) -> f64 + Sync)) -> Self {
        Self { oracle: Oracle::NearestCell(distance), ..self }
    }

    /// This rank's cells.
    pub fn graph(&self) -> &'a dyn Graph {
        self.graph
    }

    /// The faces shared with other ranks; none for a whole mesh.
    pub fn halo(&self) -> &'a dyn Halo {
        self.halo
    }

    /// The sign across each shared face. Collective.
    pub(crate) fn remote_signs(&self, signs: &[Sign]) -> Vec<Sign> {
        const CODES: [Sign; 4] = [Sign::Unknown, Sign::Inside, Sign::Outside, Sign::Cut];
        let sent: Vec<f64> =
            self.halo.cells().iter().map(|cell| f64::from(signs[cell.index()] as u8)).collect();
        self.halo.swap(&sent).into_iter().map(|code| CODES[code as usize]).collect()
    }
}

impl fmt::Debug for Domain<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cells = self.graph.cell_count();
        formatter.debug_struct("Domain").field("cells", &cells).finish_non_exhaustive()
    }
}
