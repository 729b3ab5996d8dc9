//! The geometry of cut cells as columns, which the bindings ask for one at a time.

use std::borrow::Cow;

use volfrac::{Beyond, CellId, Derivative, Error, Interface, Link, Pieces, Quadrature, Warning};

use crate::bad_argument;

/// The result of one of the four calls that take cut cells apart.
pub enum Geometry {
    Interface(Interface),
    Pieces(Pieces),
    Quadrature(Quadrature),
    Derivative(Derivative),
}

/// A column of real numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RealColumn {
    InterfacePoints,
    PieceVolumes,
    PieceCentroids,
    PieceAreaVectors,
    LinkAreaVectors,
    LinkCentroids,
    ComponentVolumes,
    NodePoints,
    NodeWeights,
    InterfaceNodePoints,
    InterfaceNodeWeights,
    InterfaceNodeNormals,
    Gradients,
}

/// A column of indices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IndexColumn {
    TriangleCorners,
    TriangleCells,
    TriangleBodies,
    TriangleSources,
    TriangleRegions,
    PieceCells,
    PieceComponents,
    LinkFaces,
    LinkOwners,
    LinkNeighbours,
    LinkRemoteRanks,
    LinkRemotePieces,
    NodeCells,
    InterfaceNodeCells,
    InterfaceNodeBodies,
    GradientCells,
    GradientBodies,
    GradientVertices,
}

impl RealColumn {
    /// The columns in the order of their numbers in the C header.
    pub const ALL: [Self; 13] = [
        Self::InterfacePoints,
        Self::PieceVolumes,
        Self::PieceCentroids,
        Self::PieceAreaVectors,
        Self::LinkAreaVectors,
        Self::LinkCentroids,
        Self::ComponentVolumes,
        Self::NodePoints,
        Self::NodeWeights,
        Self::InterfaceNodePoints,
        Self::InterfaceNodeWeights,
        Self::InterfaceNodeNormals,
        Self::Gradients,
    ];
}

impl IndexColumn {
    /// The columns in the order of their numbers in the C header.
    pub const ALL: [Self; 18] = [
        Self::TriangleCorners,
        Self::TriangleCells,
        Self::TriangleBodies,
        Self::TriangleSources,
        Self::TriangleRegions,
        Self::PieceCells,
        Self::PieceComponents,
        Self::LinkFaces,
        Self::LinkOwners,
        Self::LinkNeighbours,
        Self::LinkRemoteRanks,
        Self::LinkRemotePieces,
        Self::NodeCells,
        Self::InterfaceNodeCells,
        Self::InterfaceNodeBodies,
        Self::GradientCells,
        Self::GradientBodies,
        Self::GradientVertices,
    ];
}

impl Geometry {
    pub fn warnings(&self) -> &[Warning] {
        match self {
            Self::Interface(interface) => interface.warnings(),
            Self::Pieces(pieces) => pieces.warnings(),
            Self::Quadrature(rule) => rule.warnings(),
            Self::Derivative(derivative) => derivative.warnings(),
        }
    }

    pub fn interface(&self) -> Result<&Interface, Error> {
        if let Self::Interface(interface) = self { Ok(interface) } else { self.lacks("interface") }
    }

    pub fn pieces(&self) -> Result<&Pieces, Error> {
        if let Self::Pieces(pieces) = self { Ok(pieces) } else { self.lacks("pieces") }
    }

    pub fn quadrature(&self) -> Result<&Quadrature, Error> {
        if let Self::Quadrature(rule) = self { Ok(rule) } else { self.lacks("quadrature") }
    }

    pub fn derivative(&self) -> Result<&Derivative, Error> {
        if let Self::Derivative(rows) = self { Ok(rows) } else { self.lacks("derivative") }
    }

    fn lacks<T>(&self, wanted: &str) -> Result<T, Error> {
        let held = match self {
            Self::Interface(_) => "interface",
            Self::Pieces(_) => "pieces",
            Self::Quadrature(_) => "quadrature",
            Self::Derivative(_) => "derivative",
        };
        Err(bad_argument(format!(
            "this geometry holds the {held}, not the {wanted}; compute the {wanted} first"
        )))
    }

    /// Returns the numbers of a column. They are borrowed if the library stores them in a row.
    pub fn reals(&self, column: RealColumn) -> Result<Cow<'_, [f64]>, Error> {
        use RealColumn::*;
        let (pieces, links) =
            (|| self.pieces().map(Pieces::pieces), || self.pieces().map(Pieces::links));
        let on_interface = || self.quadrature().map(Quadrature::interface);
        Ok(match column {
            InterfacePoints => self.interface()?.points().as_flattened().into(),
            PieceVolumes => gathered(pieces()?, |piece| [piece.volume]),
            PieceCentroids => gathered(pieces()?, |piece| piece.centroid),
            PieceAreaVectors => gathered(pieces()?, |piece| piece.interface_area_vector),
            LinkAreaVectors => gathered(links()?, |link| link.area_vector),
            LinkCentroids => gathered(links()?, |link| link.centroid),
            ComponentVolumes => self.pieces()?.component_volumes().into(),
            NodePoints => self.quadrature()?.points().as_flattened().into(),
            NodeWeights => self.quadrature()?.weights().into(),
            InterfaceNodePoints => on_interface()?.points().as_flattened().into(),
            InterfaceNodeWeights => on_interface()?.weights().into(),
            InterfaceNodeNormals => on_interface()?.normals().as_flattened().into(),
            Gradients => self.derivative()?.values().as_flattened().into(),
        })
    }

    /// Returns the indices of a column, counted from 0, with -1 where there is none.
    pub fn indices(&self, column: IndexColumn) -> Result<Vec<i64>, Error> {
        use IndexColumn::*;
        let (pieces, links) =
            (|| self.pieces().map(Pieces::pieces), || self.pieces().map(Pieces::links));
        let on_interface = || self.quadrature().map(Quadrature::interface);
        let cell = |cell: &CellId| Some(cell.index() as u32);
        let given = |index: &u32| Some(*index);
        let remote = |link: &Link| match link.neighbour {
            Beyond::Remote { rank, piece } => Some((rank, piece)),
            _ => None,
        };
        Ok(match column {
            TriangleCorners => widened(self.interface()?.triangles().as_flattened(), given),
            TriangleCells => widened(self.interface()?.cells(), cell),
            TriangleBodies => widened(self.interface()?.bodies(), given),
            TriangleSources => widened(self.interface()?.sources(), |source| *source),
            TriangleRegions => widened(self.interface()?.regions(), |region| *region),
            PieceCells => widened(pieces()?, |piece| cell(&piece.cell)),
            PieceComponents => widened(pieces()?, |piece| Some(piece.component)),
            LinkFaces => Vec::from_iter(links()?.iter().map(|link| link.face.index() as i64)),
            LinkOwners => widened(links()?, |link| Some(link.owner)),
            LinkNeighbours => widened(links()?, |link| match link.neighbour {
                Beyond::Piece(piece) => Some(piece),
                _ => None,
            }),
            LinkRemoteRanks => widened(links()?, |link| remote(link).map(|(rank, _)| rank)),
            LinkRemotePieces => widened(links()?, |link| remote(link).map(|(_, piece)| piece)),
            NodeCells => widened(self.quadrature()?.cells(), cell),
            InterfaceNodeCells => widened(on_interface()?.cells(), cell),
            InterfaceNodeBodies => widened(on_interface()?.bodies(), given),
            GradientCells => widened(self.derivative()?.cells(), cell),
            GradientBodies => widened(self.derivative()?.bodies(), given),
            GradientVertices => widened(self.derivative()?.vertices(), given),
        })
    }

    /// The numbers of rows. An interface has triangles and points. Pieces have pieces, links and
    /// components. A quadrature has nodes in the phase and on the interface. A derivative has one count.
    pub fn counts(&self) -> Vec<usize> {
        match self {
            Self::Interface(found) => vec![found.triangles().len(), found.points().len()],
            Self::Pieces(found) => {
                vec![found.pieces().len(), found.links().len(), found.component_volumes().len()]
            }
            Self::Quadrature(rule) => vec![rule.cells().len(), rule.interface().cells().len()],
            Self::Derivative(rows) => vec![rows.cells().len()],
        }
    }
}

fn gathered<Row, const N: usize>(
    rows: &[Row],
    value: impl Fn(&Row) -> [f64; N],
) -> Cow<'static, [f64]> {
    Vec::from_iter(rows.iter().map(value)).into_flattened().into()
}

fn widened<Row>(rows: &[Row], index: impl Fn(&Row) -> Option<u32>) -> Vec<i64> {
    rows.iter().map(|row| index(row).map_or(-1, i64::from)).collect()
}

/// Converts the degree of a quadrature. The library refuses one that is too high.
pub fn degree_of(degree: i64) -> Result<usize, Error> {
    let reason = || format!("the degree of a quadrature cannot be {degree}; it counts from 0");
    usize::try_from(degree).map_err(|_| bad_argument(reason()))
}
