//! Convex polyhedra that can be split by planes any number of times.
//!
//! Every vertex has exactly three edges, and a split only asks on which side each vertex lies.
//! So the result is a closed polyhedron however rounding falls, with no tolerance.

use glam::{DMat3, DVec3};
use mesh_core::internal::Polyhedron;

use super::tolerance::{FLAT_FACE, NO_AREA, SLENDER, TOUCH};
use super::{
    Bounds, Plane, Polygon, box_corners, encloses, extent, magnitude, mean, normal, range,
};

#[derive(Clone, Debug, Default)]
pub(crate) struct Convex {
    points: Vec<DVec3>,
    /// Half-edge `3 v + k` leaves vertex `v`; this is the one that comes back along the same edge.
    twins: Vec<usize>,
    /// The label of the face that each half-edge belongs to. It is empty if no face has a label.
    labels: Vec<u32>,
}

/// Given a half-edge's twin, returns the next half-edge around that half-edge's face.
fn turn(twin: usize) -> usize {
    if twin % 3 == 2 { twin - 2 } else { twin + 1 }
}

impl Convex {
    const UNLABELLED: u32 = u32::MAX;

    fn from_neighbours<const N: usize>(points: [DVec3; N], neighbours: [[usize; 3]; N]) -> Self {
        let twin = |edge: usize| {
            let other = neighbours[edge / 3][edge % 3];
            3 * other + neighbours[other].iter().take_while(|&&back| back != edge / 3).count()
        };
        Self { points: points.to_vec(), twins: (0..3 * N).map(twin).collect(), labels: Vec::new() }
    }

    pub(crate) fn cuboid(bounds: Bounds) -> Self {
        let around = |index: usize| {
            if index.count_ones().is_multiple_of(2) { [1, 2, 4] } else { [1, 4, 2] }
                .map(|bit| index ^ bit)
        };
        Self::from_neighbours(box_corners(bounds), std::array::from_fn(around))
    }

    /// Returns the part of a box that is behind all the planes.
    pub(crate) fn clipped_box(bounds: Bounds, planes: impl Iterator<Item = Plane>) -> Self {
        planes.fold(Self::cuboid(bounds), |piece, plane| piece.behind(plane))
    }

    /// The corners must have a positive determinant.
    fn tetrahedron(corners: [DVec3; 4]) -> Self {
        Self::from_neighbours(corners, [[1, 2, 3], [0, 3, 2], [0, 1, 3], [0, 2, 1]])
    }

    /// Returns the tetrahedron from `apex` to a triangle with the sign of its volume, or `None` if
    /// it is flat. The face on the triangle gets the `label`.
    pub(crate) fn cone(
        apex: DVec3,
        [a, b, c]: [DVec3; 3],
        label: Option<u32>,
    ) -> Option<(Self, f64)> {
        let (mut cone, sign) = match normal([a, b, c]).dot(a - apex) {
            0.0 => return None,
            0.0.. => (Self::tetrahedron([apex, a, b, c]), 1.0),
            _ => (Self::tetrahedron([apex, a, c, b]), -1.0),
        };
        if let Some(label) = label {
            let is_on_base = |edge: usize| {
                let next = turn(cone.twins[edge]);
                edge >= 3 && next >= 3 && cone.twins[next] >= 3
            };
            let of_edge = |edge| if is_on_base(edge) { label } else { Self::UNLABELLED };
            cone.labels = (0..12).map(of_edge).collect();
        }
        Some((cone, sign))
    }

    /// Splits the cell into convex pieces whose signed sum is the cell: a single piece if the cell
    /// is convex, and otherwise tetrahedra, each with its sign.
    pub(crate) fn signed_pieces(cell: &Polyhedron, volume: f64) -> Vec<(Self, f64)> {
        let (corners, slack) = (cell.corners(), FLAT_FACE * volume);
        let planes =
            || cell.facets().iter().map(|facet| Plane::through(facet.face_centre, facet.area));
        let heights = |plane: Plane| corners.iter().map(move |&corner| plane.height(corner));
        let is_flat = cell.facets().iter().all(|facet| facet.warp <= slack);
        if is_flat && planes().all(|plane| heights(plane).all(|height| height <= slack)) {
            let cuts = |&plane: &Plane| heights(plane).any(|height| height < -NO_AREA * volume);
            let whole = Self::clipped_box(cell.bounds().into(), planes().filter(cuts));
            if (whole.faceted(cell.origin()).volume() - volume).abs() <= slack {
                return vec![(whole, 1.0)];
            }
        }
        let apex = mean(corners);
        cell.triangles().filter_map(|triangle| Self::cone(apex, triangle, None)).collect()
    }

    /// Splits the cell into as few convex pieces as it can, none of which overlap.
    pub(crate) fn positive_pieces(cell: &Polyhedron, volume: f64) -> Vec<Self> {
        if let Some(size) = cell.box_size() {
            return vec![Self::cuboid(Bounds { low: DVec3::ZERO, high: size })];
        }
        // Clipping a box would give a tetrahedron several copies of each corner.
        if cell.corners().len() == 12
            && let [a, b, c, ref rest @ ..] = *cell.corners()
        {
            let depth = |corner: &&DVec3| -normal([a, b, c]).dot(*corner - a);
            let apex = rest.iter().max_by(|first, second| depth(first).total_cmp(&depth(second)));
            if cell.facets().len() == 4
                && let Some((whole, _)) = apex.and_then(|&apex| Self::cone(apex, [a, b, c], None))
            {
                return vec![whole];
            }
        }
        let pieces = Self::signed_pieces(cell, volume);
        if pieces.iter().any(|piece| piece.1 < 0.0) {
            return Self::true_pieces(cell);
        }
        pieces.into_iter().map(|piece| piece.0).collect()
    }

    /// The cell as a union of convex pieces, none of which reaches outside it.
    pub(crate) fn true_pieces(cell: &Polyhedron) -> Vec<Self> {
        let (whole, tolerance) = (Self::cuboid(cell.bounds().into()), TOUCH * magnitude(cell));
        let mut pending = vec![(whole, Vec::from_iter(cell.triangles()))];
        let (mut pieces, mut shape) = (Vec::new(), Polyhedron::default());
        while let Some((piece, mut triangles)) = pending.pop() {
            piece.write_to(cell.origin(), &mut shape);
            triangles.retain(|&triangle| piece.may_be_cut_by(&shape, triangle, tolerance));
            if let Some(triangle) = triangles.pop() {
                let halves = piece.halves(Plane::through(triangle[0], normal(triangle)));
                pending.extend(halves.map(|half| (half, triangles.clone())));
            } else if !piece.points.is_empty() && encloses(cell, mean(&piece.points)) {
                pieces.push(piece);
            }
        }
        pieces
    }

    pub(crate) fn points(&self) -> &[DVec3] {
        &self.points
    }

    pub(crate) fn bounds(&self) -> Bounds {
        Bounds::of(self.points.iter().copied())
    }

    /// Returns the greatest value of `direction · point`.
    pub(crate) fn reach(&self, direction: DVec3) -> f64 {
        extent(&self.points, direction)[1]
    }

    /// Returns the width along a unit direction.
    pub(crate) fn breadth(&self, direction: DVec3) -> f64 {
        self.reach(direction) + self.reach(-direction)
    }

    /// Returns each edge once, as a vector.
    pub(crate) fn edges(&self) -> impl Iterator<Item = DVec3> {
        let once = self.twins.iter().enumerate().filter(|(edge, twin)| edge < twin);
        once.map(|(edge, twin)| self.points[twin / 3] - self.points[edge / 3])
    }

    /// Returns the faces that have any area, with their normals pointing out.
    pub(crate) fn polygons(&self) -> Vec<Polygon> {
        let mut faces = Vec::new();
        self.for_each_face(|face, _| {
            faces.extend(Polygon::new(face.iter().map(|&vertex| self.points[vertex]).collect()))
        });
        faces
    }

    /// Visits tetrahedra that fill the polyhedron, each as one corner and the three edges from it.
    pub(crate) fn for_each_tetrahedron(&self, mut visit: impl FnMut(DVec3, DMat3)) {
        self.for_each_face(|face, _| {
            if !face.contains(&0) {
                let edge = |vertex: usize| self.points[vertex] - self.points[0];
                for pair in face[1..].windows(2) {
                    visit(
                        self.points[0],
                        DMat3::from_cols(edge(face[0]), edge(pair[0]), edge(pair[1])),
                    );
                }
            }
        });
    }

    /// Returns the volume if this polyhedron, whose faces are `shape`, is a needle. It is computed
    /// in the needle's own axes, where the long edges have only one large component, so their
    /// products do not cancel.
    pub(crate) fn volume_if_slender(&self, shape: &Polyhedron) -> Option<f64> {
        let (first, length) = (*self.points.first()?, self.bounds().diagonal());
        let faces = shape.facets().iter().map(|facet| facet.area.length_squared());
        if SLENDER * SLENDER * range(faces)[1] >= length.powi(4) {
            return None;
        }
        let offsets = self.points.iter().map(|point| point - first);
        let longest = offsets.max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))?;
        let along = longest.try_normalize()?;
        let across = along.any_orthonormal_vector();
        let turn = DMat3::from_cols(along, across, along.cross(across)).transpose();
        Some(self.mapped(|point| turn * (point - first)).faceted(DVec3::ZERO).volume())
    }

    /// Returns the image of the polyhedron under a rigid motion.
    pub(crate) fn mapped(&self, map: impl Fn(DVec3) -> DVec3) -> Self {
        let mut image = self.clone();
        image.points.iter_mut().for_each(|point| *point = map(*point));
        image
    }

    /// Returns the part within a box, and calls `visit` with each part that is cut off.
    pub(crate) fn within(&self, bounds: Bounds, mut visit: impl FnMut(Self)) -> Self {
        Plane::sides_of(bounds).fold(self.clone(), |piece, plane| {
            if piece.points.iter().all(|&point| plane.height(point) <= 0.0) {
                return piece;
            }
            visit(piece.behind(plane.reversed()));
            piece.behind(plane)
        })
    }

    /// Whether the triangle may cut this polyhedron, whose faces are `shape`. False is certain;
    /// true is not.
    pub(crate) fn may_be_cut_by(
        &self,
        shape: &Polyhedron,
        triangle: [DVec3; 3],
        tolerance: f64,
    ) -> bool {
        // Each face's normal is only used as a direction, so it does no harm if it is noise.
        let separates = |direction: DVec3| {
            let [low, high] = extent(&self.points, direction);
            let [start, end] = extent(&triangle, direction);
            let slack = tolerance * direction.abs().element_sum();
            direction != DVec3::ZERO && (start >= high - slack || end <= low + slack)
        };
        let [a, b, c] = triangle;
        let normal = normal(triangle);
        let across_edges = [b - a, c - b, a - c].map(|edge| edge.cross(normal));
        let of_faces = shape.facets().iter().map(|facet| facet.area);
        let mut directions = [normal].into_iter().chain(across_edges).chain(of_faces);
        normal != DVec3::ZERO && !directions.any(separates)
    }

    /// The parts behind and in front of the plane.
    pub(crate) fn halves(&self, plane: Plane) -> [Self; 2] {
        [self.behind(plane), self.behind(plane.reversed())]
    }

    pub(crate) fn behind(&self, plane: Plane) -> Self {
        let heights: Vec<f64> = self.points.iter().map(|&point| plane.height(point)).collect();
        if heights.iter().all(|&height| height <= 0.0) {
            return self.clone();
        }
        let is_kept = |edge: usize| heights[edge / 3] < 0.0;
        let mut points = Vec::with_capacity(heights.len() + 4);
        let mut renumbered = vec![0; heights.len()];
        for vertex in (0..heights.len()).filter(|vertex| is_kept(3 * vertex)) {
            renumbered[vertex] = points.len();
            points.push(self.points[vertex]);
        }
        let moved = |edge: usize| 3 * renumbered[edge / 3] + edge % 3;
        let kept_edges = || (0..self.twins.len()).filter(|&edge| is_kept(edge));
        let cut_edges = || kept_edges().filter(|&edge| !is_kept(self.twins[edge]));

        // If the plane is normal to an axis, new points are snapped exactly onto it. Snapping to
        // any other plane would move them off an axis-aligned plane that they already lie on.
        let is_aligned = plane.normal.cmpne(DVec3::ZERO).bitmask().count_ones() == 1;
        let snap =
            if is_aligned { plane.normal / plane.normal.length_squared() } else { DVec3::ZERO };
        let mut twins: Vec<usize> = kept_edges().map(|edge| moved(self.twins[edge])).collect();
        for edge in cut_edges() {
            let (from, to) = (edge / 3, self.twins[edge] / 3);
            let along = heights[from] / (heights[from] - heights[to]);
            let point = self.points[from] + along * (self.points[to] - self.points[from]);
            points.push(point - snap * plane.height(point));
            twins[moved(edge)] = twins.len();
            twins.extend([moved(edge), 0, 0]);
        }
        // Each cut face gets a new edge, from where it leaves the kept part to where it comes back.
        for edge in cut_edges() {
            let mut back = self.twins[edge];
            while !is_kept(back) {
                back = self.twins[turn(back)];
            }
            let (leaves, returns) = (twins[moved(edge)], twins[moved(back)]);
            (twins[leaves + 1], twins[returns + 2]) = (returns + 2, leaves + 1);
        }
        debug_assert!(twins.iter().enumerate().all(|(edge, &twin)| twins[twin] == edge));
        let mut labels = Vec::new();
        if !self.labels.is_empty() {
            let around =
                |edge: usize| [self.labels[self.twins[edge]], self.labels[edge], Self::UNLABELLED];
            let kept = kept_edges().map(|edge| self.labels[edge]);
            labels.extend(kept.chain(cut_edges().flat_map(around)));
        }
        Self { points, twins, labels }
    }

    /// Visits each face's vertices, anticlockwise from outside, with its label.
    fn for_each_face(&self, mut visit: impl FnMut(&[usize], u32)) {
        let (mut is_done, mut face) = (vec![false; self.twins.len()], Vec::with_capacity(8));
        for first in 0..self.twins.len() {
            let mut edge = first;
            face.clear();
            while !std::mem::replace(&mut is_done[edge], true) {
                face.push(edge / 3);
                edge = turn(self.twins[edge]);
            }
            if face.len() >= 3 {
                visit(&face, self.labels.get(first).copied().unwrap_or(Self::UNLABELLED));
            }
        }
    }

    /// Returns the labels of the faces, in the order in which `write_to` writes the faces.
    pub(crate) fn labels(&self) -> Vec<u32> {
        let mut labels = Vec::new();
        self.for_each_face(|_, label| labels.push(label));
        labels
    }

    /// Returns the faces as a new polyhedron. `write_to` reuses an old one's memory instead.
    pub(crate) fn faceted(&self, origin: DVec3) -> Polyhedron {
        let mut polyhedron = Polyhedron::default();
        self.write_to(origin, &mut polyhedron);
        polyhedron
    }

    pub(crate) fn write_to(&self, origin: DVec3, polyhedron: &mut Polyhedron) {
        polyhedron.clear(origin);
        self.for_each_face(|face, _| {
            polyhedron.push(face.iter().map(|&vertex| self.points[vertex]))
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn volume(convex: &Convex) -> f64 {
        convex.faceted(DVec3::ZERO).volume()
    }

    #[test]
    fn splits_through_corners_and_edges_lose_nothing() {
        let cube = Convex::cuboid(Bounds { low: DVec3::ZERO, high: DVec3::ONE });
        for (offset, expected) in
            [(0.0, 0.0), (1.0, 1.0 / 6.0), (1.5, 0.5), (2.0, 5.0 / 6.0), (3.0, 1.0)]
        {
            let [behind, before] = cube.halves(Plane { normal: DVec3::ONE, offset });
            assert!(
                (volume(&behind) - expected).abs() < 1e-15
                    && (volume(&before) + expected - 1.0).abs() < 1e-15
            );
        }
        let corner = Convex::tetrahedron([DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z]);
        let half = corner.behind(Plane { normal: DVec3::X - DVec3::Y, offset: 0.0 });
        assert!((volume(&half) - 1.0 / 12.0).abs() < 1e-16);
    }
}
