//! Bodies given as inequalities in x, y and z.

mod branches;
mod calls;
mod enclose;
mod graph;
mod lanes;
mod operation;
mod parse;
mod region;
mod tape;
mod tokens;

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use glam::DVec3;

use branches::Brancher;
use operation::Operation;
use parse::Comparison;
pub(crate) use region::Region;
pub(crate) use tape::Tape;

use super::smooth::Smooth;
use super::{Analytic, Operator, Placement};
use crate::Error;
use crate::geometry::tolerance::LONG_ROUNDING;
use crate::geometry::{Bounds, Interval, Section};

/// The limit on a formula's length, in characters.
const LONGEST: usize = 20_000;
/// The limit on a formula's nesting depth.
const DEEPEST: usize = 100;
const MOST_BRANCHES: usize = 4096;

/// The region in which a formula in `x`, `y` and `z` is true.
///
/// It is made of comparisons joined by `and`, `or` and `not`; a bare expression means `< 0`. It may
/// use `+ - * / ^`, `pi`, and `sin cos tan asin acos atan atan2 sinh cosh tanh exp log sqrt abs min
/// max pow`. Under SMCI each cell's fraction is right to 1e-10, or a [`Warning`](crate::Warning)
/// says that it is not. Cloning is cheap.
///
/// ```
/// use volfrac::{Formula, Method, PolyMesh, immerse};
///
/// let mesh = PolyMesh::cuboid([0.0; 3], [1.0; 3], [8; 3])?;
/// let wave = Formula::new("z < 0.4 + 0.1*sin(2*pi*x)")?;
/// assert!((immerse(&mesh, &wave, Method::Smci)?.volume() - 0.4).abs() < 1e-12);
/// # Ok::<(), volfrac::Error>(())
/// ```
#[derive(Clone)]
pub struct Formula(Arc<Compiled>);

struct Compiled {
    text: String,
    placement: Placement,
    /// If this formula is one operand of the text's `and`s and `or`s, the operand's index at each
    /// level. It is empty for the whole text.
    path: Vec<usize>,
    region: Region,
    boundaries: Vec<Boundary>,
    written: Written,
}

/// One of the planes and smooth surfaces that bound a formula's region.
pub(crate) enum Boundary {
    Plane(Analytic, Option<Seam>),
    Curved(Arc<Tape>),
}

/// How a formula behaves at a plane between two branches, neither of which may be evaluated beyond
/// that plane.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Seam {
    Kink,
    Jump,
}

/// The formula before it was resolved into branches, kept to check where it is defined.
struct Written {
    operations: Vec<Operation>,
    logic: Region,
    comparisons: Vec<Comparison>,
    guards: Vec<Guard>,
}

/// A call whose argument may leave the function's domain.
struct Guard {
    argument: u32,
    domain: Interval,
    name: &'static str,
    column: usize,
}

impl Formula {
    /// # Errors
    /// [`Error::BadFormula`], with the column, if the text has a mistake, is longer than 20,000
    /// characters or nested more than 100 deep, or has more than 4096 smooth branches.
    pub fn new(text: &str) -> Result<Self, Error> {
        Self::compile(text, &[], Placement::default(), None)
    }

    /// The same body, put somewhere else.
    ///
    /// # Errors
    /// If a constant overflows there.
    pub fn placed(&self, placement: &Placement) -> Result<Self, Error> {
        Self::compile(&self.0.text, &self.0.path, self.0.placement.then(placement), None)
    }

    /// Returns the formula's section, extruded along the normal: each point takes the value at its
    /// projection onto the plane.
    pub(crate) fn section(&self, section: Section) -> Result<Self, Error> {
        Self::compile(&self.0.text, &self.0.path, self.0.placement, Some(section))
    }

    /// Returns the outermost `and` or `or` with each of its operands as a formula, or `None` if
    /// there is no such operator.
    pub(crate) fn operands(&self) -> Result<Option<(Operator, Vec<Self>)>, Error> {
        let Compiled { text, path, placement, written, .. } = &*self.0;
        let Region::Group(operator, parts) = &written.logic else { return Ok(None) };
        let operand = |part| Self::compile(text, &[path, &[part][..]].concat(), *placement, None);
        Ok(Some((*operator, (0..parts.len()).map(operand).collect::<Result<_, _>>()?)))
    }

    fn compile(
        text: &str,
        path: &[usize],
        placement: Placement,
        section: Option<Section>,
    ) -> Result<Self, Error> {
        let axes = placement.inverse_rows().map(|(gradient, offset)| match section {
            Some(plane) => {
                (plane.flatten(gradient), offset + plane.offset * plane.normal.dot(gradient))
            }
            None => (gradient, offset),
        });
        let parse::Parsed { mut graph, mut logic, mut comparisons, mut guards } =
            parse::parse(text, axes)?;
        for &part in path {
            if let Region::Group(_, parts) = logic {
                logic = parts.into_iter().nth(part).unwrap_or(Region::Constant(false));
            }
        }
        let mut brancher = Brancher::new(&mut graph);
        let region = brancher.resolve(&logic, &comparisons).map_err(|_| {
            let reason = format!(
                "abs, min, max, poles and logic give it more than {MOST_BRANCHES} branches, or too many for its length; give it as several bodies"
            );
            tokens::fault(1, reason)
        })?;
        let boundaries = brancher.boundaries;

        let terms = comparisons.iter().map(|comparison| comparison.term);
        let parts = graph.parts(terms.chain(guards.iter().map(|guard| guard.argument)));
        let renumber = |term: &mut u32| *term = parts.partition_point(|part| part < term) as u32;
        comparisons.iter_mut().for_each(|comparison| renumber(&mut comparison.term));
        guards.iter_mut().for_each(|guard| renumber(&mut guard.argument));
        let written = Written { operations: graph.list(&parts), logic, comparisons, guards };
        let (text, path) = (text.into(), path.into());
        Ok(Self(Arc::new(Compiled { text, placement, path, region, boundaries, written })))
    }

    pub(crate) fn region(&self) -> &Region {
        &self.0.region
    }

    pub(crate) fn boundaries(&self) -> &[Boundary] {
        &self.0.boundaries
    }

    /// Returns `Some(true)` if interval arithmetic shows that the formula is true throughout a box,
    /// `Some(false)` if it shows it to be false throughout, and otherwise `None`.
    pub(crate) fn classify_box(&self, bounds: Bounds) -> Option<bool> {
        self.region().classify(&|side| match &self.0.boundaries[side as usize] {
            Boundary::Plane(plane, _) => plane.distances_in(bounds).is_negative(0.0),
            Boundary::Curved(tape) => tape.enclose(DVec3::ZERO, bounds).range.is_negative(0.0),
        })
    }

    pub(crate) fn is_defined_everywhere(&self) -> bool {
        self.0.written.guards.is_empty()
    }

    /// Whether the formula may depend on an undefined call somewhere in the box. False is certain;
    /// true is not.
    pub(crate) fn may_be_undefined(&self, bounds: Bounds) -> bool {
        let written = &self.0.written;
        let mut ranges = Vec::new();
        tape::ranges(&written.operations, &bounds, &mut ranges);
        let may_fail =
            |guard: &Guard| ranges[guard.argument as usize].hull(guard.domain) != guard.domain;
        written.judge(&ranges, may_fail).is_some()
    }

    /// Returns an error if the formula's value at a point depends on a call that is undefined
    /// there.
    pub(crate) fn fault_at(&self, point: DVec3) -> Option<Error> {
        let (written, mut values, mut blurred) = (&self.0.written, Vec::new(), Vec::new());
        tape::ranges(&written.operations, &Bounds::of([point]), &mut values);
        // An argument that leaves the domain only by rounding, as a difference of squares may,
        // counts as within the domain.
        let around = Bounds::around(point, LONG_ROUNDING * point.abs());
        for operation in &written.operations {
            let range: Interval = operation.range(&around, |operand| blurred[operand as usize]);
            let blur = LONG_ROUNDING * range.magnitude().min(f64::MAX);
            blurred.push(range + Interval::around(0.0, blur));
        }
        let guard = written.judge(&values, |guard| {
            let Interval { low, high } = blurred[guard.argument as usize];
            high < guard.domain.low || low > guard.domain.high
        })?;
        let (function, column) = (guard.name, guard.column);
        let argument = values[guard.argument as usize].middle();
        Some(Error::Undefined { function, column, argument, point: point.into() })
    }
}

impl Written {
    /// Returns the first guard that `fails`, unless the comparisons without a failed guard already
    /// decide the formula. `ranges` has the range of each operation.
    fn judge(&self, ranges: &[Interval], fails: impl Fn(&Guard) -> bool) -> Option<&Guard> {
        let failed: Vec<_> = self.guards.iter().filter(|guard| fails(guard)).collect();
        let first = *failed.first()?;
        let known = |side: u32| {
            let Comparison { term, is_strict, ref columns } = self.comparisons[side as usize];
            if failed.iter().any(|guard| columns.contains(&guard.column)) {
                return None;
            }
            let range = ranges[term as usize];
            range.is_negative(0.0).or((range.magnitude() == 0.0).then_some(!is_strict))
        };
        self.logic.classify(&known).is_none().then_some(first)
    }
}

/// As [`Formula::new`].
impl FromStr for Formula {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::new(text)
    }
}

impl fmt::Debug for Formula {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Formula").field("text", &self.0.text).finish_non_exhaustive()
    }
}
