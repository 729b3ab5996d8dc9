//! The connected pieces of one cell.
//!
//! Each atom is halved until its wet part on each side of its surfaces is connected. Those parts are
//! called grains. Grains that share a wet area belong to the same piece.

use glam::DVec3;
use mesh_core::FaceId;
use surface_octree::internal::{BoxTree, Partition};

use super::contact::{Baffles, COVER, Gauge, Window};
use crate::Error;
use crate::cut::dissect::{Atom, Dissector, Sides, sides_at};
use crate::geometry::tolerance::{GRAZE, ROUNDING};
use crate::geometry::{Plane, Polygon, magnitude};
use crate::scene::Scene;

/// An atom is halved at most this often to part grains. A thin curved layer is connected, though no
/// straight way leads through it, and would be halved without end.
const MOST_PARTINGS: u32 = 6;

/// The volume of a grain or a piece, and its first moment about the cell's origin.
#[derive(Clone, Copy, Default)]
pub(super) struct Lump {
    pub(super) volume: f64,
    pub(super) moment: DVec3,
    /// A point within it, and the volume of the simple region that it is the middle of.
    pub(super) inner: (DVec3, f64),
    /// The area of the faces of its atoms that no curved surface cuts.
    flat_area: f64,
}

impl Lump {
    fn add(&mut self, other: Self) {
        (self.volume, self.moment) = (self.volume + other.volume, self.moment + other.moment);
        self.flat_area += other.flat_area;
        self.inner = if other.inner.1 > self.inner.1 { other.inner } else { self.inner };
    }

    fn add_point(&mut self, point: DVec3, weight: f64) {
        (self.volume, self.moment) = (self.volume + weight, self.moment + weight * point);
    }
}

/// A cell that has been taken apart.
pub(super) struct Dissected {
    pub(super) cell: u32,
    pub(super) origin: DVec3,
    pub(super) blur: f64,
    pub(super) pieces: Vec<Lump>,
    /// Whether each piece is so small that it may be rounding noise.
    pub(super) are_specks: Vec<bool>,
    /// The parts of the atoms' faces that lie in the cell's faces, sorted by face.
    pub(super) windows: Vec<(FaceId, Window)>,
    pub(super) baffles: Baffles,
    /// The piece that contains the point that was asked about, if any.
    pub(super) holder: Option<u32>,
}

impl Dissected {
    /// Finds the pieces of the dissector's current cell, and the one that contains `point`.
    pub(super) fn new(
        dissector: &mut Dissector<'_>,
        scene: &Scene<'_>,
        baffles: Baffles,
        point: Option<DVec3>,
    ) -> Result<Self, Error> {
        let corners = |triangle: &Polygon| [0, 1, 2].map(|corner| triangle.corners[corner]);
        let atoms = dissector.atoms(&Vec::from_iter(baffles.triangles.iter().map(corners)))?;
        let cell = dissector.cell();
        let (origin, blur) = (cell.shape.origin(), GRAZE * magnitude(cell.shape));
        let mut grains =
            Grains { origin, blur, point: point.map(|point| point - origin), ..Grains::default() };
        atoms.into_iter().for_each(|atom| grains.add_atom(atom, 0));

        let (gauge, mut sets) =
            (Gauge { scene, baffles: &baffles, blur }, Partition::new(grains.lumps.len()));
        let tree = BoxTree::new(grains.windows.iter().map(|window| window.polygon.bounds));
        for (index, near) in grains.windows.iter().enumerate() {
            for other in tree
                .overlapping(near.polygon.bounds.grown(blur))
                .into_iter()
                .filter(|&other| other as usize > index)
            {
                let far = &grains.windows[other as usize];
                let mut pairs =
                    near.pieces.iter().flat_map(|a| far.pieces.iter().map(move |b| (a.1, b.1)));
                if pairs.any(|(a, b)| sets.find(a) != sets.find(b)) {
                    let openings = gauge.between([near, far], DVec3::ZERO, blur);
                    openings
                        .into_iter()
                        .for_each(|opening| sets.join(opening.pieces[0], opening.pieces[1]));
                }
            }
        }
        let (mut pieces, mut numbers) = (Vec::<Lump>::new(), Vec::<u32>::new());
        for (grain, &lump) in grains.lumps.iter().enumerate() {
            let number = numbers
                .get(sets.find(grain as u32) as usize)
                .copied()
                .unwrap_or(pieces.len() as u32);
            pieces.resize(pieces.len().max(number as usize + 1), Lump::default());
            pieces[number as usize].add(lump);
            numbers.push(number);
        }

        let (mut windows, mut are_on_faces) = (Vec::new(), vec![false; pieces.len()]);
        for sub_face in &cell.faces.list {
            let mut corners = sub_face.outline(origin);
            corners.reverse();
            let Some(from_outside) = Polygon::new(corners) else { continue };
            for index in tree.overlapping(from_outside.bounds.grown(blur)) {
                let window = &grains.windows[index as usize];
                let Some(polygon) = window.polygon.contact(&from_outside, blur) else { continue };
                let pieces = Vec::from_iter(
                    window.pieces.iter().map(|&(sides, grain)| (sides, numbers[grain as usize])),
                );
                pieces.iter().for_each(|piece| are_on_faces[piece.1 as usize] = true);
                // The plane of a thin part of a face is less certain than that of the whole.
                let polygon = Polygon { plane: from_outside.plane.reversed(), ..polygon };
                let window =
                    Window { polygon, origin, primitives: window.primitives.clone(), pieces };
                windows.push((cell.faces.faces[sub_face.place].face, window));
            }
        }
        windows.sort_by_key(|window| window.0);
        let is_speck = |(piece, is_on_face): (&Lump, bool)| {
            piece.volume
                <= (COVER * blur * piece.flat_area).max(ROUNDING * cell.alpha * cell.volume)
                || (is_on_face && piece.volume <= GRAZE * cell.volume)
        };
        let are_specks = pieces.iter().zip(are_on_faces).map(is_speck).collect();
        let holder = grains.holder.map(|grain| numbers[grain as usize]);
        Ok(Self {
            cell: cell.id.index() as u32,
            origin,
            blur,
            pieces,
            are_specks,
            windows,
            baffles,
            holder,
        })
    }

    /// Returns the windows in one face of the cell.
    pub(super) fn windows_in(&self, face: FaceId) -> impl Iterator<Item = &Window> + Clone {
        let from = &self.windows[self.windows.partition_point(|window| window.0 < face)..];
        from.iter().take_while(move |window| window.0 == face).map(|window| &window.1)
    }

    /// Declares the cell to be one piece.
    pub(super) fn unite(&mut self) {
        self.windows
            .iter_mut()
            .flat_map(|window| &mut window.1.pieces)
            .for_each(|piece| piece.1 = 0);
        self.holder = self.holder.map(|_| 0);
    }
}

/// The grains of a cell, and the faces of their atoms.
#[derive(Default)]
struct Grains {
    origin: DVec3,
    blur: f64,
    lumps: Vec<Lump>,
    windows: Vec<Window>,
    /// A point, and the grain that contains it.
    point: Option<DVec3>,
    holder: Option<u32>,
}

impl Grains {
    /// Adds the grains of an atom that has been halved `partings` times for them.
    fn add_atom(&mut self, atom: Atom<'_>, partings: u32) {
        let (faces, first) = (atom.convex.polygons(), self.lumps.len() as u32);
        let mut pieces = vec![(0, first)];
        if atom.sheets.is_empty() {
            let mut lump =
                Lump { flat_area: faces.iter().map(|face| face.area).sum(), ..Lump::default() };
            atom.convex.for_each_tetrahedron(|corner, edges| {
                lump.add_point(corner + edges * DVec3::splat(0.25), edges.determinant() / 6.0);
            });
            if lump.volume <= 0.0 {
                return;
            }
            self.lumps.push(Lump {
                inner: (crate::geometry::mean(atom.convex.points()), lump.volume),
                ..lump
            });
        } else {
            let layers = Layers::new(&atom);
            if let Some(plane) = layers.obstacle(&atom).filter(|_| partings < MOST_PARTINGS) {
                return atom
                    .halves(plane)
                    .into_iter()
                    .for_each(|half| self.add_atom(half, partings + 1));
            }
            pieces = layers.measure(&atom, &mut self.lumps);
        }
        if let Some(point) = self.point
            && !faces.is_empty()
            && faces.iter().all(|face| {
                face.plane.normal.dot(point) <= atom.convex.reach(face.plane.normal) + self.blur
            })
        {
            let sides = sides_at(&atom.sheets, point, DVec3::ZERO);
            self.holder =
                self.holder.or(pieces.iter().find(|piece| piece.0 == sides).map(|piece| piece.1));
        }
        let primitives = Vec::from_iter(atom.sheets.iter().map(|sheet| sheet.primitive));
        let window = |polygon| Window {
            polygon,
            origin: self.origin,
            primitives: primitives.clone(),
            pieces: pieces.clone(),
        };
        self.windows.extend(faces.into_iter().filter(|_| !pieces.is_empty()).map(window));
    }
}

/// The wet layers of an atom, in groups. Those on the same sides of all sheets are in one group, and
/// so are those that lie on each other.
struct Layers {
    /// The sides of each layer, and its middle.
    middles: Vec<(Sides, DVec3)>,
    /// The distinct sides, each with the first of those in its group.
    groups: Vec<(Sides, Sides)>,
}

impl Layers {
    fn new(atom: &Atom<'_>) -> Self {
        let (mut middles, mut groups) = (Vec::new(), Vec::<(Sides, Sides)>::new());
        atom.for_each_stack(&mut |stack| {
            for run in stack.layers.split(|layer| !layer.is_wet) {
                let mut below = None;
                for layer in run {
                    middles.extend(
                        (!atom.is_on_a_sheet(layer.middle)).then_some((layer.sides, layer.middle)),
                    );
                    let known =
                        groups.iter().find(|group| group.0 == layer.sides).map(|group| group.1);
                    let (own, joint) = (
                        known.unwrap_or(layer.sides),
                        *below.get_or_insert(known.unwrap_or(layer.sides)),
                    );
                    groups.extend(known.is_none().then_some((layer.sides, own)));
                    groups
                        .iter_mut()
                        .filter(|group| group.1 == own)
                        .for_each(|group| group.1 = joint);
                }
            }
        });
        Self { middles, groups }
    }

    fn group_of(&self, sides: Sides) -> Option<Sides> {
        self.groups.iter().find(|group| group.0 == sides).map(|group| group.1)
    }

    /// Returns a plane that parts two layers of one group, unless straight ways through the phase lead
    /// from each layer of a group to all the others.
    fn obstacle(&self, atom: &Atom<'_>) -> Option<Plane> {
        let mut unreached = Vec::from_iter(
            self.middles.iter().map(|&(sides, middle)| (self.group_of(sides), middle)),
        );
        while let Some((group, start)) = unreached.pop() {
            let (mut reached, mut nearest) = (vec![start], Vec::new());
            while let Some(from) = reached.pop() {
                unreached.retain(|&(other, to)| {
                    let obstacle =
                        if other == group { atom.obstacle([from, to]) } else { return true };
                    match obstacle {
                        Some(plane) => nearest.push((from.distance(to), to, plane)),
                        None => reached.push(to),
                    }
                    obstacle.is_some()
                });
            }
            nearest.retain(|blocked| unreached.contains(&(group, blocked.1)));
            if let Some(blocked) = nearest.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)) {
                return Some(blocked.2);
            }
        }
        None
    }

    /// Appends a grain for each group, and returns the grain on each of the sides.
    fn measure(&self, atom: &Atom<'_>, lumps: &mut Vec<Lump>) -> Vec<(Sides, u32)> {
        let mut names = Vec::from_iter(self.groups.iter().map(|group| group.1));
        names.sort_unstable();
        names.dedup();
        let first = lumps.len();
        let grain = |sides| Some(first + names.binary_search(&self.group_of(sides)?).ok()?);
        lumps.resize(first + names.len(), Lump::default());
        atom.for_each_stack(&mut |stack| {
            for layer in &stack.layers {
                let (Some(grain), mut lump) = (grain(layer.sides), Lump::default()) else {
                    continue;
                };
                stack.for_each_point(layer, 1, |point, weight| lump.add_point(point, weight));
                lumps[grain].add(Lump { inner: (layer.middle, lump.volume), ..lump });
            }
        });
        self.groups.iter().filter_map(|group| Some((group.0, grain(group.0)? as u32))).collect()
    }
}
