//! Rules with positive weights for the phase in each cell, and for the interface.

use std::fmt;

use glam::DVec3;
use mesh_core::CellId;

use super::pruning::{HIGHEST_DEGREE, Node, Pruner, polynomials};
use super::{CutCells, Miss, Rows};
use crate::context::{Context, check_memory};
use crate::cut::dissect::{CurvedPart, Dissector, InterfacePart, rule_for};
use crate::error::bad_argument;
use crate::geometry::{Gauss, SimplexRule, fan, normal};
use crate::outputs::cells_of;
use crate::scene::Scene;
use crate::{Error, Warning};

/// A rule is pruned on the way whenever it has this many nodes, which bounds its memory.
const MOST_NODES: usize = 1 << 18;

/// Points and weights that integrate over the phase in each cell, from
/// [`Immerser::quadrature`](crate::Immerser::quadrature).
///
/// The rule is exact for polynomials up to its degree d, and has at most (d + 1)(d + 2)(d + 3)/6
/// points in a cell. They lie in the phase and in their cell, their weights are positive, and they are
/// in the order of their cells.
#[derive(Clone, Default)]
pub struct Quadrature {
    cells: Vec<CellId>,
    points: Vec<[f64; 3]>,
    weights: Vec<f64>,
    interface: InterfaceQuadrature,
    warnings: Vec<Warning>,
}

/// Points and weights that integrate over the interface in each cell.
///
/// The rule is exact for polynomials up to its degree, and for those times the normal. The points lie
/// on the interface, their weights are positive, and they are in the order of their cells.
#[derive(Clone, Default)]
pub struct InterfaceQuadrature {
    cells: Vec<CellId>,
    bodies: Vec<u32>,
    points: Vec<[f64; 3]>,
    weights: Vec<f64>,
    normals: Vec<[f64; 3]>,
}

impl Quadrature {
    /// The highest degree that may be asked for.
    pub const HIGHEST_DEGREE: usize = HIGHEST_DEGREE;

    /// The cell of each point.
    pub fn cells(&self) -> &[CellId] {
        &self.cells
    }

    /// The points of all cells.
    pub fn points(&self) -> &[[f64; 3]] {
        &self.points
    }

    /// The weight of each point. Those of a cell add up to the phase's volume in it.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The rule of the same degree on the interface.
    pub fn interface(&self) -> &InterfaceQuadrature {
        &self.interface
    }

    /// The warnings about the phase, as for an [`Immersion`](crate::Immersion).
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Returns an error if there is no rule of this degree.
    pub(crate) fn check_degree(degree: usize) -> Result<(), Error> {
        let reason = || {
            format!("there is no quadrature of degree {degree}; the highest is {HIGHEST_DEGREE}")
        };
        if degree <= HIGHEST_DEGREE { Ok(()) } else { Err(bad_argument(reason())) }
    }
}

impl InterfaceQuadrature {
    /// The cell of each point. One on a face belongs to the cell on the wet side, which may be full.
    pub fn cells(&self) -> &[CellId] {
        &self.cells
    }

    /// The body that each point lies on. The points of each body are a rule by themselves.
    pub fn bodies(&self) -> &[u32] {
        &self.bodies
    }

    /// The points of all cells.
    pub fn points(&self) -> &[[f64; 3]] {
        &self.points
    }

    /// The weight of each point. Those of a cell add up to the interface's area in it.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The unit normal at each point, out of the phase.
    pub fn normals(&self) -> &[[f64; 3]] {
        &self.normals
    }

    #[inline]
    fn push(&mut self, cell: CellId, body: usize, origin: DVec3, node: Node) {
        self.cells.push(cell);
        self.bodies.push(body as u32);
        self.points.push((origin + node.point).into());
        self.weights.push(node.weight);
        self.normals.push(node.normal.into());
    }
}

/// The fine rules of the current cell, before they are pruned.
#[derive(Default)]
struct Buffers {
    pruner: Pruner,
    volume: Vec<Node>,
    bases: Vec<[DVec3; 3]>,
    /// The nodes on the curved parts of each body.
    curved: Vec<(usize, Vec<Node>)>,
}

/// What is the same for all cells.
struct Integrator<'a> {
    context: &'a Context<'a>,
    scene: &'a Scene<'a>,
    degree: usize,
    with_full_cells: bool,
    triangle: SimplexRule,
    tetrahedron: SimplexRule,
}

/// The rules of a stretch of cells, and the cells in which the weights miss the volume.
type Found = (Quadrature, Vec<Miss>);

impl CutCells<'_> {
    /// Returns the rules of the cut cells, and of the full ones if that is asked for.
    pub(crate) fn quadrature(
        &self,
        degree: usize,
        with_full_cells: bool,
    ) -> Result<Quadrature, Error> {
        let mut cells = self.band_cells();
        if with_full_cells {
            let full = self.outputs.fractions.full();
            let bytes =
                full.iter().map(|run| run.len()).sum::<usize>() * (degree / 2 + 1).pow(3) * 80;
            self.comm.agree(check_memory(
                self.context.cells,
                "a rule in every full cell",
                bytes,
            ))?;
            cells.extend(full.iter().flat_map(cells_of).map(|cell| cell as u32));
            cells.sort();
            cells.dedup();
        }
        let [triangle, tetrahedron] = [2, 3].map(|dimensions| SimplexRule::new(dimensions, degree));
        let integrator = Integrator {
            context: self.context,
            scene: self.scene,
            degree,
            with_full_cells,
            triangle,
            tetrahedron,
        };
        let (rules, misses) = self.each(&cells, |dissector, buffers, found| {
            integrator.add_cell(dissector, buffers, found)
        })?;
        Ok(Quadrature { warnings: self.warnings_with(&misses)?, ..rules })
    }
}

impl Integrator<'_> {
    fn add_cell(
        &self,
        dissector: &mut Dissector<'_>,
        buffers: &mut Buffers,
        (rules, misses): &mut Found,
    ) -> Result<(), Error> {
        let cell = dissector.cell();
        let (id, alpha, origin, size) =
            (cell.id, cell.alpha, cell.shape.origin(), cell.shape.box_size());
        buffers.volume.clear();
        dissector.for_each_flat_part(&mut |part| match part {
            InterfacePart::Curved(part) => self.add_curved(part, buffers),
            InterfacePart::Polygon(triangle, corners) => {
                let (body, unit) =
                    (self.scene.body(triangle.primitive), triangle.normal.normalize_or_zero());
                for [a, b, c] in fan(corners) {
                    let area = 0.5 * normal([a, b, c]).dot(unit);
                    for &(at, weight) in
                        self.triangle.0.iter().filter(|(_, weight)| weight * area > 0.0)
                    {
                        let node = Node {
                            point: a + at.x * (b - a) + at.y * (c - a),
                            weight: weight * area,
                            normal: unit,
                        };
                        rules.interface.push(id, body, origin, node);
                    }
                }
            }
        })?;
        let is_wanted = alpha > 0.0 && (alpha < 1.0 || self.with_full_cells);
        let mut needs_atoms = is_wanted;
        if is_wanted
            && alpha == 1.0
            && let Some(size) = size
        {
            self.add_box(size, &mut buffers.volume);
            needs_atoms = false;
        } else if is_wanted
            && alpha < 1.0
            && let Some(apex) = dissector.cones(&mut buffers.bases)?
        {
            self.add_cones(apex, buffers);
            needs_atoms = false;
        }
        if needs_atoms || dissector.is_curved() {
            self.add_atoms(dissector, needs_atoms, buffers)?;
        }
        if is_wanted {
            self.prune(&mut buffers.pruner, &mut buffers.volume, false);
            misses
                .extend(Miss::of(dissector, buffers.volume.iter().map(|node| node.weight).sum())?);
            rules.cells.extend(buffers.volume.iter().map(|_| id));
            rules.points.extend(buffers.volume.iter().map(|node| (origin + node.point).to_array()));
            rules.weights.extend(buffers.volume.iter().map(|node| node.weight));
        }
        for (body, mut nodes) in buffers.curved.drain(..) {
            self.prune(&mut buffers.pruner, &mut nodes, true);
            nodes.into_iter().for_each(|node| rules.interface.push(id, body, origin, node));
        }
        Ok(())
    }

    /// Adds the tensor product of Gauss rules in a full box.
    fn add_box(&self, size: DVec3, nodes: &mut Vec<Node>) {
        let rule = Gauss::legendre(self.degree / 2 + 1);
        debug_assert!(rule.nodes.len().pow(3) <= polynomials(self.degree));
        for ((z, c), (y, b)) in rule.points().flat_map(|z| rule.points().map(move |y| (z, y))) {
            let node = |(x, a): (f64, f64)| {
                Node::within(size * DVec3::new(x, y, z), a * b * c * size.element_product())
            };
            nodes.extend(rule.points().map(node));
        }
    }

    /// Adds the nodes in the cones from `apex` over the bases. A polynomial is one on the bases too, at
    /// any fraction of the way to the apex. So the rule on the bases is pruned first, and then extended.
    fn add_cones(&self, apex: DVec3, Buffers { pruner, volume, bases, .. }: &mut Buffers) {
        for &[a, b, c] in bases.iter() {
            let size = 0.5 * normal([a, b, c]).dot(a - apex);
            let node = |&(at, weight): &(DVec3, f64)| {
                Node::within(a + at.x * (b - a) + at.y * (c - a), weight * size)
            };
            volume.extend(self.triangle.0.iter().map(node));
        }
        self.prune(pruner, volume, false);
        let rule = Gauss::jacobi(self.degree / 2 + 1, 2);
        let towards_apex = |base: &Node| {
            let Node { point, weight: size, .. } = *base;
            rule.points()
                .map(move |(way, weight)| Node::within(point + way * (apex - point), weight * size))
        };
        let nodes = Vec::from_iter(volume.iter().flat_map(towards_apex));
        volume.clear();
        volume.extend(nodes);
    }

    /// Adds the nodes on the curved surfaces in the cell, and those `in_volume` if they are wanted.
    fn add_atoms(
        &self,
        dissector: &mut Dissector<'_>,
        in_volume: bool,
        buffers: &mut Buffers,
    ) -> Result<(), Error> {
        for atom in dissector.atoms(&[])? {
            self.context.check_cancelled()?;
            if !atom.sheets.is_empty() {
                atom.for_each_stack(&mut |stack| {
                    stack.for_each_surface(
                        |point| dissector.is_on_wall(point),
                        |part| self.add_curved(part, buffers),
                    );
                    for layer in stack.layers.iter().filter(|layer| in_volume && layer.is_wet) {
                        stack.for_each_point(layer, self.degree, |point, weight| {
                            buffers.volume.push(Node::within(point, weight))
                        });
                    }
                });
            } else if in_volume {
                atom.convex.for_each_tetrahedron(|corner, edges| {
                    let volume = edges.determinant() / 6.0;
                    if volume > 0.0 {
                        let node = |&(at, weight): &(DVec3, f64)| {
                            Node::within(corner + edges * at, weight * volume)
                        };
                        buffers.volume.extend(self.tetrahedron.0.iter().map(node));
                    }
                });
            }
            if buffers.volume.len() > MOST_NODES {
                self.prune(&mut buffers.pruner, &mut buffers.volume, false);
            }
        }
        Ok(())
    }

    fn add_curved(&self, part: &CurvedPart<'_>, Buffers { pruner, curved, .. }: &mut Buffers) {
        let body = self.scene.body(part.primitive);
        let place = curved.iter().position(|known| known.0 == body).unwrap_or_else(|| {
            curved.push((body, Vec::new()));
            curved.len() - 1
        });
        let (nodes, rule) = (&mut curved[place].1, rule_for(self.degree, part.smoothness));
        let lattice = (part.lattice)(&rule.nodes, &rule.nodes).into_iter().zip(rule.squared());
        nodes.extend(lattice.map(|(at, weight)| Node {
            point: at.point,
            weight: weight * at.stretch,
            normal: at.normal,
        }));
        if nodes.len() > MOST_NODES {
            self.prune(pruner, nodes, true);
        }
    }

    fn prune(&self, pruner: &mut Pruner, nodes: &mut Vec<Node>, normals: bool) {
        nodes.retain(|node| node.weight > 0.0 && node.weight.is_finite());
        pruner.prune(
            self.context.options.kernels.instructions_or_least(),
            nodes,
            self.degree,
            normals,
        );
    }
}

impl Node {
    fn within(point: DVec3, weight: f64) -> Self {
        Self { point, weight, normal: DVec3::ZERO }
    }
}

impl Rows for Quadrature {
    fn append(&mut self, next: Self) {
        self.interface.append(next.interface);
        self.cells.extend(next.cells);
        self.points.extend(next.points);
        self.weights.extend(next.weights);
    }
}

impl Rows for InterfaceQuadrature {
    fn append(&mut self, next: Self) {
        self.cells.extend(next.cells);
        self.bodies.extend(next.bodies);
        self.points.extend(next.points);
        self.weights.extend(next.weights);
        self.normals.extend(next.normals);
    }
}

impl fmt::Debug for Quadrature {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Quadrature");
        fields.field("points", &self.points.len()).field("interface", &self.interface);
        fields.field("warnings", &self.warnings).finish_non_exhaustive()
    }
}

impl fmt::Debug for InterfaceQuadrature {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("InterfaceQuadrature")
            .field("points", &self.points.len())
            .finish_non_exhaustive()
    }
}
