//! Bodies combined into one phase.

mod analytic;
mod closest;
mod formula;
mod function;
mod implicit;
mod in_plane;
mod own_axes;
mod parry;
mod periodic_box;
mod placed;
mod placement;
mod profile;
mod quadric;
mod revolved;
mod section;
pub(crate) mod shape;
pub(crate) mod smooth;
pub(crate) mod text;

use std::fmt;
use std::sync::Arc;

use surface_octree::Surface;

pub(crate) use analytic::{Analytic, QuadricForm, Turned};
pub use formula::Formula;
pub(crate) use formula::{Boundary, Region, Seam, Tape};
use function::Callback;
pub(crate) use function::UserFunction;
pub(crate) use implicit::Scaled;
pub use implicit::{Implicit, SignedDistance};
pub(crate) use own_axes::OwnAxes;
pub(crate) use periodic_box::PeriodicBox;
pub(crate) use placed::PlacedSurface;
pub use placement::Placement;
pub use profile::Profile;
pub(crate) use quadric::{Metric, Quadric};
pub(crate) use revolved::{Cone, Torus};
pub(crate) use section::Factor;
pub use shape::Shape;
pub(crate) use shape::{finite, unit_normal};
pub use smooth::LevelSet;

use crate::borrowed_or_shared::BorrowedOrShared;
use crate::remark::{Remark, Remedy};
use crate::{Error, Warning};

/// The region to fill: any mix of bodies, by union, difference and intersection.
///
/// Functions that take `impl Into<Phase>` also take a reference to a [`Surface`], a [`Shape`], a
/// [`Formula`] or an [`Implicit`] as it is. Under SMCI the result is as exact as the bodies are,
/// except in cells where a curved shape crosses another curved body: there α is right to 1e-6. Two
/// spheres, two parallel cylinders, or two ellipsoids of the same proportions stay exact.
///
/// A phase that is given its surfaces by value or in an [`Arc`] borrows nothing, and can be kept
/// as a `Phase<'static>`. Cloning it copies no body.
///
/// ```
/// use volfrac::{Method, Phase, PolyMesh, Shape, immerse};
///
/// let mesh = PolyMesh::cuboid([0.0; 3], [1.0; 3], [8; 3])?;
/// let pool = Shape::plane([0.0, 0.0, 0.5], [0.0, 0.0, 1.0])?;
/// let bubble = Shape::sphere([0.5; 3], 0.3)?;
/// let water = immerse(&mesh, Phase::from(&pool).difference(&bubble), Method::Smci)?;
/// assert!((water.volume() - (0.5 - 0.018 * std::f64::consts::PI)).abs() < 1e-15);
/// # Ok::<(), volfrac::Error>(())
/// ```
#[derive(Clone)]
pub struct Phase<'a> {
    pub(crate) term: Term<'a>,
    pub(crate) negated: bool,
    /// Whether the user has said which side of the body's open sheets is the phase. It is set only
    /// on a single body, never on a group.
    pub(crate) is_side_given: bool,
    /// Whether the parts of this group are layers, each of which gets its periodic copies
    /// separately.
    pub(crate) has_layers: bool,
    /// The name for messages. Only a single body has one, never a group.
    name: Option<Arc<Name>>,
}

/// What messages call a body.
struct Name {
    text: String,
    is_file: bool,
}

#[derive(Clone)]
pub(crate) enum Term<'a> {
    Body(Body<'a>),
    Group { operator: Operator, parts: Vec<Phase<'a>> },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Operator {
    Union,
    Intersection,
    /// The region that is inside at least this many of the parts. The number ranges from two to one
    /// less than the number of parts.
    AtLeast(u32),
}

#[derive(Clone)]
pub(crate) enum Body<'a> {
    Shape(Shape),
    Surface(PlacedSurface<'a>),
    Formula(Formula),
    Function(UserFunction<'a>),
    Profile(Profile),
}

impl Body<'_> {
    pub(crate) fn placed(&self, placement: &Placement) -> Result<Self, Error> {
        Ok(match self {
            Self::Shape(shape) => Self::Shape(shape.placed(placement)?),
            Self::Surface(surface) => Self::Surface(surface.placed(placement)?),
            Self::Formula(formula) => Self::Formula(formula.placed(placement)?),
            Self::Profile(profile) => Self::Profile(profile.placed(placement)),
            Self::Function(_) => {
                let reason = "a function of your own cannot be placed; move its points within it";
                return Err(Error::BadPlacement { reason });
            }
        })
    }
}

impl<'a> Phase<'a> {
    /// The empty phase, as a start for a union of many bodies.
    pub fn empty() -> Self {
        Self::of_term(Term::Group { operator: Operator::Union, parts: Vec::new() })
    }

    /// The region in which a user's own distance is negative, for SMCA.
    pub fn from_distance(distance: &'a dyn SignedDistance) -> Self {
        Self::of(Body::Function(Callback::Distance(BorrowedOrShared::Borrowed(distance)).into()))
    }

    /// As [`from_distance`](Self::from_distance), but the phase shares ownership of the function.
    pub fn from_shared_distance(distance: Arc<dyn SignedDistance + Send>) -> Self {
        Self::of(Body::Function(Callback::Distance(BorrowedOrShared::Shared(distance)).into()))
    }

    /// The region in which a user's own smooth function is negative, for any method.
    pub fn from_level_set(function: &'a dyn LevelSet) -> Self {
        Self::of(Body::Function(Callback::LevelSet(BorrowedOrShared::Borrowed(function)).into()))
    }

    /// As [`from_level_set`](Self::from_level_set), but the phase shares ownership of the function.
    pub fn from_shared_level_set(function: Arc<dyn LevelSet + Send>) -> Self {
        Self::of(Body::Function(Callback::LevelSet(BorrowedOrShared::Shared(function)).into()))
    }

    /// The same region, put somewhere else. Its surfaces are not copied, so one may stand for
    /// thousands of particles.
    ///
    /// # Errors
    /// If it has a [`LevelSet`] or a [`SignedDistance`], or a body's coordinates overflow there.
    pub fn placed(&self, placement: &Placement) -> Result<Self, Error> {
        let term = match &self.term {
            Term::Group { operator, parts } => {
                let parts = parts.iter().map(|part| part.placed(placement));
                Term::Group { operator: *operator, parts: parts.collect::<Result<_, _>>()? }
            }
            Term::Body(body) => Term::Body(body.placed(placement)?),
        };
        Ok(Self { term, name: self.name.clone(), ..*self })
    }

    /// Returns the region that is in this phase, in `other`, or in both.
    #[must_use]
    pub fn union(self, other: impl Into<Self>) -> Self {
        self.join(Operator::Union, other.into())
    }

    /// Returns the region that is in both this phase and `other`.
    #[must_use]
    pub fn intersection(self, other: impl Into<Self>) -> Self {
        self.join(Operator::Intersection, other.into())
    }

    /// Returns the region that is in this phase and not in `other`.
    #[must_use]
    pub fn difference(self, other: impl Into<Self>) -> Self {
        self.join(Operator::Intersection, other.into().complement())
    }

    /// Returns the region outside this phase.
    #[must_use]
    pub fn complement(self) -> Self {
        Self { negated: !self.negated, ..self }
    }

    /// Returns the [`complement`](Self::complement), and marks that side as the intended one. Use
    /// it for a sheet whose normals point the wrong way; see
    /// [`with_gravity`](crate::Immerser::with_gravity).
    #[must_use]
    pub fn flipped(mut self) -> Self {
        self.give_sides();
        self.complement()
    }

    /// Returns the part of this layer that a later `layer` does not cover. Calls can be chained,
    /// one for each later layer.
    pub(crate) fn beneath(self, layer: &Self) -> Self {
        let mut parts = match self.term {
            Term::Group { parts, .. } if self.has_layers => parts,
            _ => vec![self],
        };
        parts.push(layer.clone().complement());
        let term = Term::Group { operator: Operator::Intersection, parts };
        Self { has_layers: true, ..Self::of_term(term) }
    }

    /// Marks the side of every body as chosen by the user.
    fn give_sides(&mut self) {
        match &mut self.term {
            Term::Body(_) => self.is_side_given = true,
            Term::Group { parts, .. } => parts.iter_mut().for_each(Self::give_sides),
        }
    }

    /// Adds this body's name, if it has one, to an error that the body caused.
    pub(crate) fn blame(&self, cause: Error) -> Error {
        match &self.name {
            Some(name) => Error::InBody { name: name.text.clone(), cause: cause.into() },
            None => cause,
        }
    }

    fn of(body: Body<'a>) -> Self {
        Self::of_term(Term::Body(body))
    }

    fn of_term(term: Term<'a>) -> Self {
        Self { term, negated: false, is_side_given: false, has_layers: false, name: None }
    }

    /// Names the file that a single body was read from, for errors and [`remarks`](Self::remarks).
    #[must_use]
    pub fn with_file_name(self, file: &str) -> Self {
        self.named(file, true)
    }

    /// Gives a single body the name of the text or the file that it came from.
    pub(crate) fn named(self, text: &str, is_file: bool) -> Self {
        Self { name: Some(Arc::new(Name { text: text.to_owned(), is_file })), ..self }
    }

    /// Turns the `warnings` of an immersion of this phase into remarks. Each names its body, if
    /// that was read from a file or a text.
    pub fn remarks(&self, warnings: &[Warning]) -> Vec<Remark> {
        let names = if warnings.is_empty() { Vec::new() } else { self.names() };
        let remark = |warning: &Warning| {
            let mut remark = Remark::from(warning);
            let Some(name) = warning.body().and_then(|body| *names.get(body)?) else {
                return remark;
            };
            if let Some(Remedy::Scale { is_file, .. }) = &mut remark.remedy {
                *is_file = name.is_file;
            }
            remark.about(&name.text)
        };
        warnings.iter().map(remark).collect()
    }

    /// The name of each of the [`bodies`](Self::bodies), in the same order.
    fn names(&self) -> Vec<Option<&Name>> {
        match &self.term {
            Term::Body(_) => vec![self.name.as_deref()],
            Term::Group { parts, .. } => parts.iter().flat_map(Self::names).collect(),
        }
    }

    fn join(self, operator: Operator, other: Self) -> Self {
        // A long chain of unions stays flat, so it cannot overflow the stack.
        let spread = |phase: Self| match phase.term {
            Term::Group { operator: inner, parts } if inner == operator && !phase.negated => parts,
            _ => vec![phase],
        };
        let mut parts = spread(self);
        parts.extend(spread(other));
        Self::of_term(Term::Group { operator, parts })
    }

    /// Returns how deeply unions and intersections are nested. An immersion needs a little stack
    /// for each level, so a program that nests its users' input should limit this.
    pub fn nesting_depth(&self) -> usize {
        let Term::Group { parts, .. } = &self.term else { return 0 };
        1 + parts.iter().map(Self::nesting_depth).max().unwrap_or(0)
    }

    /// Whether the phase contains an open surface, whose sides can only be told from the whole
    /// mesh.
    pub(crate) fn has_open_surface(&self) -> bool {
        match &self.term {
            Term::Body(body) => {
                matches!(body, Body::Surface(placed) if !placed.surface.is_closed())
            }
            Term::Group { parts, .. } => parts.iter().any(Self::has_open_surface),
        }
    }

    /// The bodies, in the order in which they were written.
    pub(crate) fn bodies(&self) -> Vec<&Body<'a>> {
        match &self.term {
            Term::Body(body) => vec![body],
            Term::Group { parts, .. } => parts.iter().flat_map(Self::bodies).collect(),
        }
    }

    /// Whether nothing but union combines the bodies, each of which may be reversed.
    pub(crate) fn is_union_of_bodies(&self) -> bool {
        match &self.term {
            Term::Body(_) => true,
            Term::Group { operator, parts } => {
                (*operator == Operator::Union || parts.len() < 2)
                    && parts.iter().all(Self::is_union_of_bodies)
            }
        }
    }
}

impl<'a> From<&'a Surface> for Phase<'a> {
    fn from(surface: &'a Surface) -> Self {
        Self::of(Body::Surface(BorrowedOrShared::Borrowed(surface).into()))
    }
}

impl From<Arc<Surface>> for Phase<'_> {
    fn from(surface: Arc<Surface>) -> Self {
        Self::of(Body::Surface(BorrowedOrShared::Shared(surface).into()))
    }
}

impl From<Surface> for Phase<'_> {
    fn from(surface: Surface) -> Self {
        Arc::new(surface).into()
    }
}

impl From<Shape> for Phase<'_> {
    fn from(shape: Shape) -> Self {
        Self::of(Body::Shape(shape))
    }
}

impl From<&Shape> for Phase<'_> {
    fn from(shape: &Shape) -> Self {
        shape.clone().into()
    }
}

impl From<Formula> for Phase<'_> {
    fn from(formula: Formula) -> Self {
        Self::of(Body::Formula(formula))
    }
}

impl From<&Formula> for Phase<'_> {
    fn from(formula: &Formula) -> Self {
        formula.clone().into()
    }
}

impl From<Profile> for Phase<'_> {
    fn from(profile: Profile) -> Self {
        Self::of(Body::Profile(profile))
    }
}

impl From<&Profile> for Phase<'_> {
    fn from(profile: &Profile) -> Self {
        profile.clone().into()
    }
}

impl<'a, F: Fn([f64; 3]) -> f64 + Sync> From<&'a Implicit<F>> for Phase<'a> {
    fn from(implicit: &'a Implicit<F>) -> Self {
        Self::from_distance(implicit)
    }
}

impl<'a> From<&Phase<'a>> for Phase<'a> {
    fn from(phase: &Self) -> Self {
        phase.clone()
    }
}

impl fmt::Debug for Phase<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bodies = self.bodies().len();
        formatter.debug_struct("Phase").field("bodies", &bodies).finish_non_exhaustive()
    }
}
