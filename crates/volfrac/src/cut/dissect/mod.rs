//! Takes a cell apart into regions that each count once and positively.
//!
//! Fractions and moments are signed sums of regions that overlap, which is the quickest way to a
//! number. An interface to plot, connected pieces and positive weights need the regions themselves.
//! The cell is split by planes until no flat body cuts a part, and then until the curved surfaces
//! in each part are heights along one direction. Such a part is called an atom.

mod atom;
mod cones;
mod level;
mod patch;
mod planes;
mod polygons;
mod sheet;
mod stack;
mod star;
mod trim;

use glam::DVec3;

pub(crate) use atom::Atom;
pub(crate) use patch::rule_for;
pub(crate) use sheet::{Sheet, Sides, for_each_patch_of, sides_at};

use atom::Refiner;
use planes::Splitter;
use polygons::Clipper;

use super::trace::Interface;
use super::triangles::OnFaces;
use super::{Candidate, LoadedCell};
use crate::Error;
use crate::context::Context;
use crate::geometry::tolerance::{SAME_PLANE, TOUCH};
use crate::geometry::{Bounds, Convex, Polygon, absolute_bounds, magnitude};
use crate::scene::{Node, Scene, expression};
use crate::sinks::{Cell, SubFaces, Triangle};

/// The most triangles in a cell that an impatient dissector takes apart.
const FEW_TRIANGLES: usize = 256;

/// A point of the interface, with its unit normal out of the phase. `stretch` is the area there per
/// unit area of the square that it is the image of.
#[derive(Clone, Copy)]
pub(crate) struct SurfacePoint {
    pub(crate) point: DVec3,
    pub(crate) normal: DVec3,
    pub(crate) stretch: f64,
}

/// Maps a lattice of the unit square to the interface, one row for each of its first coordinates.
pub(crate) type Lattice<'a> = &'a dyn Fn(&[f64], &[f64]) -> Vec<SurfacePoint>;

/// A part of the interface that is curved, or has curved edges.
pub(crate) struct CurvedPart<'a> {
    pub(crate) primitive: u32,
    /// The flat triangle that it is a part of, if any.
    pub(crate) triangle: Option<&'a Triangle>,
    pub(crate) smoothness: f64,
    pub(crate) lattice: Lattice<'a>,
}

/// A part of the interface in one cell, in the cell's coordinates.
pub(crate) enum InterfacePart<'a> {
    /// A convex part of a triangle. Both are wound anticlockwise as seen from outside the phase.
    Polygon(&'a Triangle, &'a [DVec3]),
    Curved(&'a CurvedPart<'a>),
}

/// Takes cells apart, one after another. Each thread has its own, and reuses its buffers.
pub(crate) struct Dissector<'a> {
    context: &'a Context<'a>,
    scene: &'a Scene<'a>,
    loaded: LoadedCell,
    faces: SubFaces,
    cell: usize,
    alpha: f64,
    /// The cell's expression without the curved primitives that miss it, and its nearby triangles.
    expression: Vec<Node>,
    triangles: &'a [u32],
    interface: Interface,
    clipper: Clipper,
    /// Whether a cell that is much work to take apart is an error at once.
    pub(crate) is_impatient: bool,
}

impl<'a> Dissector<'a> {
    pub(crate) fn new(context: &'a Context<'a>, scene: &'a Scene<'a>) -> Self {
        let (faces, expression, interface, clipper) = Default::default();
        let loaded = LoadedCell::new(context, scene);
        Self {
            context,
            scene,
            loaded,
            faces,
            cell: 0,
            alpha: 0.0,
            expression,
            triangles: &[],
            interface,
            clipper,
            is_impatient: false,
        }
    }

    /// Makes a cell with the fraction `alpha` the current one.
    pub(crate) fn load(&mut self, candidate: Candidate<'a>, alpha: f64) -> Result<(), Error> {
        self.loaded.load(self.context.cells, candidate.cell)?;
        self.faces.load(self.context, self.scene, candidate.cell);
        (self.cell, self.alpha, self.triangles) = (candidate.cell, alpha, candidate.triangles);
        let whole = self.loaded.without_distant_curves(
            self.scene,
            candidate.expression,
            &mut self.expression,
        );
        self.expression
            .extend(whole.map(|inside| if inside { Node::EVERYTHING } else { Node::NOTHING }));
        Ok(())
    }

    pub(crate) fn cell(&self) -> Cell<'_> {
        let LoadedCell { id, ref shape, volume, .. } = self.loaded;
        Cell { id, shape, volume, alpha: self.alpha, faces: &self.faces }
    }

    /// Whether a curved surface may cut the cell.
    pub(crate) fn is_curved(&self) -> bool {
        expression::primitives(&self.expression)
            .any(|primitive| self.scene.primitive(primitive).smooth().is_some())
    }

    /// Returns the error for a cell whose curved surfaces are too much work.
    pub(crate) fn work_limit(&self) -> Error {
        let place = absolute_bounds(&self.loaded.shape).into();
        Error::WorkLimit { cell: self.loaded.id, place, is_crossing: false }
    }

    fn refiner(&self) -> Refiner<'a> {
        let shape = &self.loaded.shape;
        let (size, tolerance) = (Bounds::from(shape.bounds()).diagonal(), TOUCH * magnitude(shape));
        Refiner { scene: self.scene, origin: shape.origin(), size, tolerance }
    }

    /// Returns the atoms in which the phase lies. No triangle of `baffles`, which are in the cell's
    /// coordinates, cuts any of them.
    pub(crate) fn atoms(&mut self, baffles: &[[DVec3; 3]]) -> Result<Vec<Atom<'a>>, Error> {
        // The side of a cell that an open surface misses is known only from its neighbours.
        let is_full = self.alpha == 1.0 && !self.is_curved();
        let expression = if is_full { &[Node::EVERYTHING] } else { &self.expression[..] };
        let candidate =
            Candidate { entry: 0, cell: self.cell, expression, triangles: self.triangles };
        if self.is_impatient && self.triangles.len() > FEW_TRIANGLES {
            return Err(self.work_limit());
        }
        let (scene, loaded) = (self.scene, &mut self.loaded);
        let mut triangles = Vec::from_iter(baffles.iter().map(|&corners| (None, corners)));
        for primitive in expression::members(expression) {
            let Some(surface) = scene.surface(primitive) else { continue };
            loaded.load_triangles(surface, candidate);
            triangles.extend(loaded.triangles.iter().map(|&corners| (Some(primitive), corners)));
        }
        let (origin, reach) =
            (loaded.shape.origin(), Bounds::of(triangles.iter().flat_map(|triangle| triangle.1)));
        let tolerance = SAME_PLANE
            * magnitude(&loaded.shape).max(if reach.is_empty() { 0.0 } else { reach.magnitude() });
        let (mut splitter, mut parts) = (Splitter::new(scene, origin, tolerance), Vec::new());
        triangles.into_iter().for_each(|(primitive, corners)| splitter.add(primitive, corners));
        for convex in Convex::positive_pieces(&loaded.shape, loaded.volume) {
            let mut contains =
                |primitive, point| loaded.side_of(scene, candidate, primitive, origin + point);
            splitter.split(convex, expression, &mut contains, &mut parts);
        }
        self.refiner().atoms(parts, self.is_impatient).ok_or_else(|| self.work_limit())
    }

    /// Whether a point of the cell lies on a wall, where a surface is no interface.
    pub(crate) fn is_on_wall(&self, point: DVec3) -> bool {
        polygons::is_on_wall(&self.cell(), point)
    }

    /// Visits all parts of the interface in the cell.
    pub(crate) fn for_each_part(
        &mut self,
        visit: &mut dyn FnMut(InterfacePart<'_>),
    ) -> Result<(), Error> {
        self.for_each_flat_part(visit)?;
        if self.is_curved() {
            for atom in self.atoms(&[])?.iter().filter(|atom| !atom.sheets.is_empty()) {
                atom.for_each_stack(&mut |stack| {
                    stack.for_each_surface(
                        |point| self.is_on_wall(point),
                        |part| visit(InterfacePart::Curved(part)),
                    );
                });
            }
        }
        Ok(())
    }

    /// Visits the parts of the interface that lie on triangles and planes.
    pub(crate) fn for_each_flat_part(
        &mut self,
        visit: &mut dyn FnMut(InterfacePart<'_>),
    ) -> Result<(), Error> {
        if !self.is_curved() {
            self.gather_interface(OnFaces::Behind)?;
            self.for_each_gathered_polygon(visit);
            return Ok(());
        }
        self.gather_interface(OnFaces::Both)?;
        let refiner = self.refiner();
        let Self { loaded, faces, interface, clipper, alpha, .. } = self;
        let LoadedCell { id, ref shape, volume, ref mut buffers, .. } = *loaded;
        let cell = &Cell { id, shape, volume, alpha: *alpha, faces };
        // Curved bodies decide which side of a triangle is wet, so it is tried facing each way.
        let (mut triangles, mut wholes, mut sides) = (Vec::new(), Vec::new(), Vec::new());
        for (index, [before, behind]) in
            interface.sides.iter().map(|sides| &sides.beside).enumerate()
        {
            for (is_reversed, wet, dry) in [(false, behind, before), (true, before, behind)] {
                if wet != dry && *wet != [Node::NOTHING] && *dry != [Node::EVERYTHING] {
                    let facing = |triangle: Triangle| {
                        if is_reversed { triangle.reversed() } else { triangle }
                    };
                    triangles.push(facing(interface.triangles[index]));
                    wholes.push(facing(interface.wholes[index]));
                    sides.push([&wet[..], &dry[..]]);
                }
            }
        }
        clipper.for_each_polygon(
            cell,
            &mut buffers.kernel,
            [&triangles, &wholes],
            |index, corners| {
                if let Some(polygon) = Polygon::new(corners.to_vec()) {
                    refiner.trim(&triangles[index], polygon, sides[index], visit);
                }
            },
        );
        Ok(())
    }

    /// Visits the parts in the cell of the triangles that were gathered last.
    fn for_each_gathered_polygon(&mut self, visit: &mut dyn FnMut(InterfacePart<'_>)) {
        let Self { loaded, faces, interface, clipper, alpha, .. } = self;
        let LoadedCell { id, ref shape, volume, ref mut buffers, .. } = *loaded;
        let (cell, triangles) =
            (&Cell { id, shape, volume, alpha: *alpha, faces }, &interface.triangles);
        let visit =
            |index, corners: &[DVec3]| visit(InterfacePart::Polygon(&triangles[index], corners));
        clipper.for_each_polygon(cell, &mut buffers.kernel, [triangles, &interface.wholes], visit);
    }

    /// Whether a point of the cell is in the phase.
    fn contains(&mut self, point: DVec3) -> bool {
        let Self { scene, ref mut loaded, cell, ref expression, triangles, .. } = *self;
        let (candidate, point) =
            (Candidate { entry: 0, cell, expression, triangles }, loaded.shape.origin() + point);
        let mut known = |primitive| Some(loaded.side_of(scene, candidate, primitive, point));
        expression::narrow(expression, &mut Vec::new(), &mut known) == Some(true)
    }

    /// Finds the flat triangles of the interface near the cell.
    fn gather_interface(&mut self, on_faces: OnFaces) -> Result<(), Error> {
        let candidate = Candidate {
            entry: 0,
            cell: self.cell,
            expression: &self.expression,
            triangles: self.triangles,
        };
        self.interface.gather(self.context, self.scene, &mut self.loaded, candidate, on_faces)
    }
}
