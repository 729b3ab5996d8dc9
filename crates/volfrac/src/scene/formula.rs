//! Formulas and users' smooth functions as primitives of the scene.

use std::borrow::Cow;
use std::sync::Arc;

use glam::DVec3;

use super::{AnyPrimitive, Builder, Node, Purpose, Scene, expression};
use crate::context::Context;
use crate::geometry::Bounds;
use crate::geometry::tolerance::SAME_ENCLOSURE;
use crate::phase::smooth::{Nearest, Sampled, Smooth};
use crate::phase::{Analytic, Boundary, Formula, Operator, Region, Tape};
use crate::ranks::Comm;

/// The region in which one smooth function is negative.
pub(crate) struct Curved<'a> {
    function: Function<'a>,
    pub(crate) nearest: Nearest,
}

/// Where a smooth function comes from: a branch of a formula, or the user's code.
enum Function<'a> {
    Branch(Arc<Tape>),
    User(Box<Sampled<'a>>),
}

impl<'a> Curved<'a> {
    /// Makes the region of a user's function, whose zeros are searched for within `domain`.
    pub(super) fn of_user(function: Sampled<'a>, domain: Bounds) -> Arc<Self> {
        let function = Function::User(Box::new(function));
        Arc::new(Self { function, nearest: Nearest::new(domain) })
    }

    /// Returns the function that is negative in the region.
    #[inline]
    pub(crate) fn function(&self) -> &dyn Smooth {
        match &self.function {
            Function::Branch(tape) => &**tape,
            Function::User(function) => &**function,
        }
    }
}

impl AnyPrimitive<'_> {
    /// Returns the primitive's function, if it is a branch of a formula.
    fn tape(&self) -> Option<&Tape> {
        let Self::Curved(curved) = self else { return None };
        let Function::Branch(tape) = &curved.function else { return None };
        Some(tape)
    }
}

impl Scene<'_> {
    /// Returns a scene for distances, in which the zeros of each user's function are known wherever
    /// they cut one of `cut_cells`, however fine those cells are. All ranks call this together.
    pub(crate) fn with_features_in(
        &self,
        context: &Context<'_>,
        comm: &Comm<'_>,
        cut_cells: impl Iterator<Item = usize> + Clone,
    ) -> Cow<'_, Self> {
        let mut scene = Cow::Borrowed(self);
        for primitive in expression::primitives(&self.distance_expression) {
            if let AnyPrimitive::Curved(curved) = &self.primitives[primitive as usize]
                && let Function::User(function) = &curved.function
                && let boxes = cut_cells.clone().map(|cell| context.cells.bounds_of(cell))
                && let Some(finer) = function.with_features_of(comm, boxes.collect())
            {
                let finer = Curved::of_user(finer, context.known_domain());
                scene.to_mut().primitives[primitive as usize] = AnyPrimitive::Curved(finer);
            }
        }
        scene
    }
}

/// A formula as a single primitive, for SMCA. If its branches were separate primitives, their
/// combined distance would be zero where they meet.
pub(crate) struct WholeFormula<'a> {
    pub(crate) formula: Formula,
    /// The planes and smooth surfaces that bound the formula's branches.
    pub(crate) sides: Vec<AnyPrimitive<'a>>,
    /// The distance to report if the formula is true everywhere or nowhere.
    pub(crate) far: f64,
}

impl<'a> Builder<'_, 'a> {
    /// Appends a formula, either as one primitive or as an expression of its planes and smooth
    /// surfaces, according to the purpose.
    pub(super) fn add_formula(&mut self, formula: &Formula) {
        let domain = self.context.bounds.grown(self.context.bounds.diagonal());
        let sides = formula.boundaries().iter().map(|boundary| match boundary {
            Boundary::Plane(plane, None) => AnyPrimitive::Analytic(*plane),
            Boundary::Plane(plane, Some(seam)) => AnyPrimitive::Seam(*plane, *seam),
            Boundary::Curved(tape) => AnyPrimitive::Curved(Arc::new(Curved {
                function: Function::Branch(Arc::clone(tape)),
                nearest: Nearest::new(domain),
            })),
        });
        if matches!(self.purpose, Purpose::Smca | Purpose::Domains) {
            let (sides, far) = (sides.collect(), domain.diagonal());
            let whole = WholeFormula { formula: formula.clone(), sides, far };
            return self.add_primitive(AnyPrimitive::Formula(Arc::new(whole)));
        }
        // Two copies of a surface would have to be told apart in every cell, which fails at a singular
        // point. So they share one primitive.
        let primitives = &mut self.scene.primitives;
        let mut number = |side: AnyPrimitive<'a>| {
            let is_copy = |known: &AnyPrimitive<'_>| {
                known.tape().zip(side.tape()).is_some_and(|(a, b)| a.is_copy_of(b))
            };
            let known = side.tape().and_then(|_| primitives.iter().position(is_copy));
            known.unwrap_or_else(|| {
                primitives.push(side);
                primitives.len() - 1
            }) as u32
        };
        let numbers = Vec::from_iter(sides.map(&mut number));
        self.add_region(formula.region(), &numbers);
    }

    /// Appends the expression of a formula's region. `numbers` has the primitive of each of the
    /// formula's boundaries.
    fn add_region(&mut self, region: &Region, numbers: &[u32]) {
        match region {
            Region::Constant(true) => self.nodes.push(Node::EVERYTHING),
            Region::Constant(false) => self.nodes.push(Node::NOTHING),
            &Region::Side { side, negated } => {
                self.nodes.push(Node::Primitive { primitive: numbers[side as usize], negated })
            }
            Region::Group(operator, parts) => self.add_group(*operator, |builder| {
                parts.iter().for_each(|part| builder.add_region(part, numbers))
            }),
            // The first branch counts where the condition, `parts[0]`, holds, and the second
            // elsewhere.
            Region::Switch(parts) => self.add_group(Operator::Union, |builder| {
                for branch in [1, 2] {
                    builder.add_group(Operator::Intersection, |builder| {
                        let start = builder.nodes.len();
                        builder.add_region(&parts[0], numbers);
                        if branch == 2 {
                            expression::complement(&mut builder.nodes[start..]);
                        }
                        builder.add_region(&parts[branch], numbers);
                    });
                }
            }),
        }
    }
}

/// Whether a formula equals its own copies one period away, as a sine wave does. Its interval
/// enclosures are compared, since those show a bump however narrow it is.
pub(super) fn is_periodic(context: &Context<'_>, formula: &Formula) -> bool {
    let (low, part) = (context.bounds.low, 0.25 * context.bounds.size());
    let boxes = (0..64).map(|index| {
        let low = low + part * DVec3::from([1, 4, 16].map(|stride| f64::from(index / stride % 4)));
        Bounds { low, high: low + part }
    });
    let repeats = |boundary: &Boundary, shift: DVec3| match boundary {
        Boundary::Plane(Analytic::HalfSpace { normal, .. }, _) => normal.dot(shift) == 0.0,
        Boundary::Plane(..) => false,
        Boundary::Curved(tape) => boxes.clone().all(|bounds| {
            let [here, there] =
                [bounds, bounds.moved(shift)].map(|at| tape.enclose(DVec3::ZERO, at));
            let changes = DVec3::new(
                here.value - there.value,
                here.range.low - there.range.low,
                here.range.high - there.range.high,
            );
            let change = changes.abs().element_sum() + (here.spread - there.spread).abs().dot(part);
            change.is_finite()
                && change <= SAME_ENCLOSURE * (here.value.abs() + here.range.radius())
        }),
    };
    let mut shifts = context.options.periods.axes.iter().flat_map(|&(period, _)| [period, -period]);
    shifts.all(|shift| formula.boundaries().iter().all(|boundary| repeats(boundary, shift)))
}
