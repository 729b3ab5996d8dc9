//! The fractions of shapes, and of any combination of bodies.
//!
//! The expression is passed down the tree of cells, losing at each node the bodies whose boundary
//! is not there. So a cell deals only with the bodies that cut it, however many there are.

use glam::DVec3;
use mesh_core::internal::Polyhedron;
use sign_diffusion::Sign;

use crate::Error;
use crate::expression::{self, Node};
use crate::geometry::{Bounds, edges};
use crate::immersion::Fractions;
use crate::job::{Job, Tally};
use crate::mesh::{Children, FAN, Sieve, Verdict};
use crate::overlap::{Overlap, Owned};
use crate::scene::{Leaf, Scene};
use crate::smca::{SceneField, Smca, SurfaceField};
use crate::smci::Kernel;
use crate::surface::{Blocked, Cuts};

/// `located` holds each of the scene's surfaces by itself, under SMCI.
pub(super) fn fractions(
    job: &Job<'_>,
    scene: &Scene<'_>,
    mut located: Vec<(Vec<Sign>, Cuts)>,
) -> Result<Fractions, Error> {
    located
        .iter_mut()
        .for_each(|(_, cuts)| cuts.blocked.sort_unstable_by_key(|blocked| blocked.cell));
    let (bodies, tree) = (Bodies { job, scene, located }, job.grid.tree);
    let band = tree.sift(&bodies, &scene.expression);
    let (cut, tally) = job.each(
        band.len(),
        || Measurer::new(&bodies),
        |measurer, entry, tally| {
            let (cell, expression) = band.entry(entry);
            let (alpha, volume) = measurer.measure(cell, expression, tally)?;
            Ok(if alpha > 0.0 {
                Some((cell as u32, alpha, job.grid.weight(cell, volume)?))
            } else {
                None
            })
        },
    )?;
    let mut signs = vec![Sign::Outside; job.grid.len()];
    band.full
        .iter()
        .cloned()
        .flatten()
        .for_each(|position| signs[tree.cell_at(position)] = Sign::Inside);
    Fractions::new(job.grid, &signs, cut.iter().copied(), tally)
}

struct Bodies<'a> {
    job: &'a Job<'a>,
    scene: &'a Scene<'a>,
    located: Vec<(Vec<Sign>, Cuts)>,
}

impl Bodies<'_> {
    fn blocked(&self, surface: usize, cell: usize) -> Option<&Blocked> {
        let blocked = &self.located[surface].1.blocked;
        blocked
            .binary_search_by_key(&(cell as u32), |blocked| blocked.cell)
            .ok()
            .map(|index| &blocked[index])
    }

    #[inline]
    fn holds(&self, leaf: u32, bounds: Bounds, cell: Option<usize>) -> Option<bool> {
        match self.scene.leaf(leaf) {
            Leaf::Solid(solid) => solid.holds_box(bounds),
            Leaf::Custom(..) => {
                let distance = self.scene.leaf_distance(leaf, bounds.centre());
                (distance.abs() > bounds.radius() && distance.is_finite()).then_some(distance < 0.0)
            }
            &Leaf::Surface(surface) => match self.located[surface].0[cell?] {
                Sign::Cut => self
                    .blocked(surface, cell?)
                    .filter(|blocked| blocked.alpha.fract() == 0.0)
                    .map(|blocked| blocked.alpha == 1.0),
                sign => Some(sign == Sign::Inside),
            },
        }
    }
}

impl Sieve for Bodies<'_> {
    type Item = Node;

    fn split(
        &self,
        expression: &[Node],
        children: &Children<'_>,
        lists: &mut [Vec<Node>; FAN],
    ) -> [Verdict; FAN] {
        let (tree, mut verdicts) = (self.job.grid.tree, [Verdict::Empty; FAN]);
        for (child, small) in children.boxes.iter().enumerate() {
            let (bounds, cell) = (
                tree.frame.restore(small),
                children.first_cell.map(|first| tree.cell_at(first + child)),
            );
            verdicts[child] = match expression::narrow(expression, &mut lists[child], &mut |leaf| {
                self.holds(leaf, bounds, cell)
            }) {
                Some(true) => Verdict::Full,
                Some(false) => Verdict::Empty,
                None => Verdict::Mixed,
            };
        }
        verdicts
    }
}

/// One thread's buffers.
struct Measurer<'a> {
    bodies: &'a Bodies<'a>,
    cell: Polyhedron,
    expression: Vec<Node>,
    triangles: Vec<Owned>,
    overlap: Overlap<'a>,
    smca: Smca,
    scene_field: SceneField<'a>,
    surface_field: SurfaceField<'a>,
}

impl<'a> Measurer<'a> {
    fn new(bodies: &'a Bodies<'a>) -> Self {
        let (cell, expression, triangles, smca, surface_field) = Default::default();
        let (overlap, scene_field) = (
            Overlap::new(bodies.scene, Kernel::new(bodies.job.vectorised)),
            SceneField::new(bodies.scene),
        );
        Self { bodies, cell, expression, triangles, overlap, smca, scene_field, surface_field }
    }

    /// The cell's fraction and volume.
    fn measure(
        &mut self,
        cell: usize,
        expression: &[Node],
        tally: &mut Tally,
    ) -> Result<(f64, f64), Error> {
        let Bodies { job, scene, .. } = *self.bodies;
        let volume = job.grid.load(cell, &mut self.cell)?;
        self.overlap.enter(&self.cell);
        self.expression.clear();
        let decided = expression::narrow(expression, &mut self.expression, &mut |leaf| match scene
            .leaf(leaf)
        {
            Leaf::Solid(solid) => self.overlap.holds(*solid, self.cell.corners()),
            _ => None,
        });
        if let Some(inside) = decided {
            return Ok((f64::from(inside), volume));
        }
        let lone = scene.lone_surface(&self.expression);
        let lone_alpha = self.gather_triangles(cell, lone.is_some());
        let alpha = match (job.level, lone) {
            (None, Some((_, negated))) => {
                if negated {
                    1.0 - lone_alpha
                } else {
                    lone_alpha
                }
            }
            (None, None) => {
                let (alpha, is_resolved) =
                    self.overlap.fraction(&self.cell, volume, &self.expression, &self.triangles);
                tally.unresolved += usize::from(!is_resolved);
                alpha
            }
            (Some(level), Some((settled, negated))) => self.smca.fraction(
                &self.cell,
                self.surface_field.of(settled.boundary(negated)),
                level,
                job,
                tally,
            )?,
            (Some(level), None) => {
                let lengths = self
                    .triangles
                    .iter()
                    .flat_map(|(_, triangle)| edges(triangle).map(|[a, b]| DVec3::distance(a, b)));
                self.smca.fraction(
                    &self.cell,
                    self.scene_field.of(&self.expression, lengths.reduce(f64::min)),
                    level,
                    job,
                    tally,
                )?
            }
        };
        Ok((alpha, volume))
    }

    /// Gathers the triangles of the surfaces that cut the cell. A lone one needs only its fraction.
    fn gather_triangles(&mut self, cell: usize, is_lone: bool) -> f64 {
        self.triangles.clear();
        for leaf in expression::leaves(&self.expression) {
            let &Leaf::Surface(surface) = self.bodies.scene.leaf(leaf) else { continue };
            let Some(blocked) = self.bodies.blocked(surface, cell) else { continue };
            if is_lone {
                return blocked.alpha;
            }
            let (boundary, origin) =
                (self.bodies.scene.surfaces[surface].boundary(false), self.cell.origin());
            let (_, triangles) = self.bodies.located[surface].1.band.entry(blocked.entry as usize);
            self.triangles.extend(
                triangles.iter().map(|&triangle| (leaf, boundary.triangle_from(origin, triangle))),
            );
        }
        0.0
    }
}
