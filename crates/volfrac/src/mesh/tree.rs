//! A hierarchy of boxes over the cells.
//!
//! Each node spans eight consecutive nodes of the level below. Meshes are nearly always numbered so
//! that neighbours are close, and then the tree needs no sorting and no pointers. For a grid, not
//! even the boxes are stored.

use std::ops::Range;

use glam::DVec3;
use mesh_core::internal::Polyhedron;
use mesh_core::{CellId, Grid};
use rayon::prelude::*;

use super::AnyMesh;
use super::lattice::Lattice;
use crate::geometry::tolerance::{GRAZE, ROUNDING, TOUCH};
use crate::geometry::{Bounds, absolute_bounds, meets};

/// The number of children of a node.
pub(crate) const FAN: usize = 8;

/// A box in a [`Frame`], in single precision. It only selects cells for the exact kernels. Rounding
/// is monotone, so two boxes that overlap still do after both are converted to this type.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SmallBox {
    /// The low corner, then the negated high corner, so that a union is one element-wise minimum.
    pub(crate) limits: [f32; 6],
}

impl SmallBox {
    pub(crate) const EMPTY: Self = Self { limits: [f32::INFINITY; 6] };

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.limits[0] == f32::INFINITY
    }

    #[inline]
    pub(crate) fn union(&self, other: &Self) -> Self {
        let lesser = |a: f32, b: f32| if a < b { a } else { b };
        Self { limits: std::array::from_fn(|i| lesser(self.limits[i], other.limits[i])) }
    }

    #[inline]
    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        (0..6).all(|i| self.limits[i] <= -other.limits[(i + 3) % 6])
    }

    #[inline]
    pub(crate) fn size(&self) -> [f32; 3] {
        std::array::from_fn(|axis| -self.limits[axis + 3] - self.limits[axis])
    }

    fn half_area(&self) -> f32 {
        let [x, y, z] = self.size();
        x * y + y * z + z * x
    }
}

/// Coordinates in which the mesh spans at most −1 to 1.
#[derive(Clone, Copy)]
pub(crate) struct Frame {
    centre: DVec3,
    pub(crate) scale: f64,
    unit: f64,
    /// The most that a box can lose on each side by `shrink` and the conversion back.
    slack: f64,
}

impl Frame {
    fn new(bounds: Bounds) -> Self {
        let unit = (0.5 * bounds.size().max_element()).max(f64::MIN_POSITIVE);
        let slack = unit * f64::from(f32::EPSILON) + ROUNDING * bounds.magnitude();
        Self { centre: bounds.centre(), scale: unit.recip(), unit, slack }
    }

    #[inline]
    pub(crate) fn locate(&self, point: DVec3) -> DVec3 {
        (point - self.centre) * self.scale
    }

    /// Converts a box to this frame and to single precision.
    #[inline]
    pub(crate) fn shrink(&self, bounds: Bounds) -> SmallBox {
        let (low, high) = (self.locate(bounds.low), (self.centre - bounds.high) * self.scale);
        SmallBox { limits: [low.x, low.y, low.z, high.x, high.y, high.z].map(|limit| limit as f32) }
    }

    pub(super) fn shrink_along(&self, axis: usize, coordinate: f64) -> f32 {
        ((coordinate - self.centre[axis]) * self.scale) as f32
    }

    /// Converts back to the mesh's coordinates. The result contains the box that `small` was made
    /// from.
    #[inline]
    pub(crate) fn restore(&self, small: &SmallBox) -> Bounds {
        let [a, b, c, d, e, f] = small.limits.map(f64::from);
        let low = self.centre + DVec3::new(a, b, c) * self.unit;
        let high = self.centre - DVec3::new(d, e, f) * self.unit;
        Bounds { low, high }.grown(self.slack)
    }
}

pub(crate) struct CellTree {
    magnitude: f64,
    pub(crate) frame: Frame,
    nodes: Nodes,
}

enum Nodes {
    Stored {
        /// The cells' boxes, then each level above, up to one of at most [`FAN`] nodes.
        levels: Vec<Vec<SmallBox>>,
        /// The cell at each position, if the mesh's own order was too scattered.
        order: Option<Vec<u32>>,
    },
    Lattice(Lattice),
}

impl CellTree {
    pub(super) fn new(bounds: Bounds, boxes: impl FnOnce(&Frame) -> Vec<SmallBox>) -> Self {
        let frame = Frame::new(bounds);
        let mut levels = stack(boxes(&frame));
        let order = is_scattered(&levels).then(|| {
            let order = morton_order(&levels[0]);
            levels = stack(order.par_iter().map(|&cell| levels[0][cell as usize]).collect());
            order
        });
        Self { magnitude: bounds.magnitude(), frame, nodes: Nodes::Stored { levels, order } }
    }

    pub(super) fn of_grid(bounds: Bounds, grid: &Grid) -> Self {
        let frame = Frame::new(bounds);
        let nodes = Nodes::Lattice(Lattice::new(grid, &frame));
        Self { magnitude: bounds.magnitude(), frame, nodes }
    }

    pub(crate) fn of_subset(mesh: &dyn AnyMesh, subset: &[CellId]) -> Self {
        let bounds_of = |polyhedron: &mut Polyhedron, &cell| {
            mesh.load(cell, polyhedron);
            let bounds = absolute_bounds(polyhedron);
            bounds.grown(TOUCH * bounds.magnitude())
        };
        let boxes: Vec<Bounds> =
            subset.par_iter().map_init(Polyhedron::default, bounds_of).collect();
        let bounds = boxes.iter().copied().fold(Bounds::EMPTY, Bounds::union);
        Self::new(bounds, |frame| boxes.iter().map(|&bounds| frame.shrink(bounds)).collect())
    }

    #[inline]
    pub(crate) fn cell_at(&self, position: usize) -> usize {
        match &self.nodes {
            Nodes::Stored { order: Some(order), .. } => order[position] as usize,
            Nodes::Stored { .. } => position,
            Nodes::Lattice(lattice) => lattice.cell_at(position),
        }
    }

    /// Returns a cell's position in the tree of a grid, where that takes no search and the cells of
    /// each node are connected. Returns `None` for any other tree.
    pub(crate) fn position_of(&self, cell: usize) -> Option<usize> {
        let Nodes::Lattice(lattice) = &self.nodes else { return None };
        Some(lattice.position_of(cell))
    }

    /// Visits the cells at these positions, as runs of consecutive cells.
    pub(crate) fn for_each_run(
        &self,
        positions: Range<usize>,
        mut visit: impl FnMut(Range<usize>),
    ) {
        match &self.nodes {
            Nodes::Stored { levels, order } => {
                let positions = positions.start..positions.end.min(levels[0].len());
                let Some(order) = order else { return visit(positions) };
                order[positions].iter().for_each(|&cell| visit(cell as usize..cell as usize + 1));
            }
            Nodes::Lattice(lattice) => lattice.for_each_run(positions, visit),
        }
    }

    /// Returns the boxes of the children of `node` at `level`. At level 1 the children are cells. A
    /// child without cells gets an empty box. The root is node 0 of its level.
    #[inline]
    pub(crate) fn children(&self, level: usize, node: usize) -> [SmallBox; FAN] {
        match &self.nodes {
            Nodes::Stored { levels, .. } => {
                let below = &levels[level - 1][node * FAN..];
                std::array::from_fn(|child| *below.get(child).unwrap_or(&SmallBox::EMPTY))
            }
            Nodes::Lattice(lattice) => lattice.children(level, node),
        }
    }

    /// The level of the root.
    pub(crate) fn height(&self) -> usize {
        match &self.nodes {
            Nodes::Stored { levels, .. } => levels.len(),
            Nodes::Lattice(lattice) => lattice.height(),
        }
    }

    /// Visits every cell whose box overlaps `bounds`, and few others.
    pub(crate) fn for_each_near(&self, bounds: Bounds, visit: impl FnMut(usize)) {
        let query = self.frame.shrink(bounds);
        self.for_each_cell(|small| small.overlaps(&query), visit);
    }

    /// Visits every cell whose box passes a test. The boxes of all nodes above the cell must pass
    /// it too.
    pub(crate) fn for_each_where(&self, passes: impl Fn(Bounds) -> bool, visit: impl FnMut(usize)) {
        self.for_each_cell(|small| passes(self.frame.restore(small)), visit);
    }

    /// Visits every cell whose box a triangle meets or grazes, and few others. The triangle may be
    /// degenerate, so a segment works too.
    pub(crate) fn for_each_meeting(&self, triangle: [DVec3; 3], visit: impl FnMut(usize)) {
        let margin = self.graze(Bounds::of(triangle));
        let query = self.frame.shrink(Bounds::of(triangle).grown(margin));
        let is_met = |small: &SmallBox| {
            small.overlaps(&query) && meets(triangle, self.frame.restore(small).grown(margin))
        };
        self.for_each_cell(is_met, visit);
    }

    /// A bound on the distance at which something within `bounds` grazes any of the cells.
    #[inline]
    pub(crate) fn graze(&self, bounds: Bounds) -> f64 {
        2.0 * GRAZE * (self.magnitude + bounds.magnitude())
    }

    fn for_each_cell(&self, enters: impl Fn(&SmallBox) -> bool, mut visit: impl FnMut(usize)) {
        let mut pending = vec![(self.height(), 0)];
        while let Some((level, node)) = pending.pop() {
            let children = (node * FAN..).zip(self.children(level, node));
            for (child, _) in children.filter(|(_, small)| !small.is_empty() && enters(small)) {
                if level == 1 {
                    visit(self.cell_at(child))
                } else {
                    pending.push((level - 1, child))
                }
            }
        }
    }
}

/// Builds the levels of the tree, from the cells' boxes upwards.
fn stack(boxes: Vec<SmallBox>) -> Vec<Vec<SmallBox>> {
    let mut levels = vec![boxes];
    while let Some(top) = levels.last().filter(|top| top.len() > FAN) {
        let join = |children: &[SmallBox]| {
            children.iter().fold(SmallBox::EMPTY, |all, child| all.union(child))
        };
        levels.push(top.par_chunks(FAN).with_min_len(1024).map(join).collect());
    }
    levels
}

/// Whether the cell numbering is too scattered to build the tree on. It is if the boxes of some
/// level have far more surface area than those of the cells, which cannot happen if consecutive
/// cells are close together.
fn is_scattered(levels: &[Vec<SmallBox>]) -> bool {
    let area = |level: &Vec<SmallBox>| {
        // An odd stride does not fall in step with the rows of a block of cells.
        let sample = level.iter().step_by((level.len() / 2048) | 1);
        let count = sample.len() as f64;
        sample.map(|small| f64::from(small.half_area())).sum::<f64>() * level.len() as f64 / count
    };
    let cells = area(&levels[0]);
    levels[1..].iter().any(|level| area(level) > 3.0 * cells)
}

/// Returns the cells sorted along a Morton curve through the centres of their boxes.
fn morton_order(boxes: &[SmallBox]) -> Vec<u32> {
    let spread = |bits: u64| {
        let masks = [
            (32, 0x1f_0000_0000_ffff),
            (16, 0x1f_0000_ff00_00ff),
            (8, 0x100f_00f0_0f00_f00f),
            (4, 0x10c3_0c30_c30c_30c3),
            (2, 0x1249_2492_4924_9249),
        ];
        masks.iter().fold(bits, |bits, (shift, mask)| (bits | bits << shift) & mask)
    };
    let code = |small: &SmallBox| {
        let step = |axis: usize| {
            ((small.limits[axis] - small.limits[axis + 3] + 2.0) * (1 << 19) as f32) as u64
        };
        (0..3).map(|axis| spread(step(axis).min((1 << 21) - 1)) << axis).sum::<u64>()
    };
    let mut keyed: Vec<(u64, u32)> =
        boxes.par_iter().enumerate().map(|(cell, small)| (code(small), cell as u32)).collect();
    keyed.par_sort_unstable();
    keyed.par_iter().map(|&(_, cell)| cell).collect()
}
