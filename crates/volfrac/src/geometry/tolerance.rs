//! Every tolerance of the crate, with its reason. None is an absolute length or volume.

const EPSILON: f64 = f64::EPSILON;

// Lengths, as fractions of the largest coordinate involved.

/// The error from rounding the input. A body that enters a cell no deeper only touches it.
pub(crate) const TOUCH: f64 = 2.0 * EPSILON;
/// The error of a few operations, such as a height over a plane. Also used for volumes and angles.
pub(crate) const ROUNDING: f64 = 4.0 * EPSILON;
/// The error of a longer chain, such as a distance to a triangle or a sum of solid angles.
pub(crate) const LONG_ROUNDING: f64 = 16.0 * EPSILON;
/// A surface this near to a face counts as lying on it. Too large a value costs only an extra
/// query, while too small a one lets a sign leak through, so it is far above rounding.
pub(crate) const GRAZE: f64 = 4096.0 * EPSILON;
/// A body that touches a wall from outside is grown by this, so that it surely wets it.
#[cfg(feature = "io")]
pub(crate) const SWELL: f64 = 16.0 * GRAZE;
/// The error of a dot product in single precision, in the frame of the tree of cells.
pub(crate) const SINGLE_ROUNDING: f64 = 16.0 * f32::EPSILON as f64;
/// The largest coordinate allowed. Beyond it, products of lengths overflow.
pub(crate) const LARGEST: f64 = 1e60;
/// The largest coordinate allowed in a surface, whose predicates multiply more lengths together.
pub(crate) const LARGEST_VERTEX: f64 = 1e50;

// Fractions of a cell's volume.

/// A face with no more warp than this counts as flat. Rotating a mesh warps its faces by about this
/// much through rounding.
pub(crate) const FLAT_FACE: f64 = 256.0 * EPSILON;
/// A face whose cone across the cell is no larger than this counts as having no area, and its plane
/// is rounding noise.
pub(crate) const NO_AREA: f64 = 1e6 * FLAT_FACE;
/// A convex piece no larger than this is a sliver left by splitting, and is ignored in deciding
/// whether a cell is cut.
pub(crate) const SLIVER_PIECE: f64 = 1e-12;
/// The most by which α may be wrong where curved bodies cross.
pub(crate) const OVERLAP_ERROR: f64 = 1e-6;
/// Bodies whose bounding box is below this fraction of a piece's size are cut from that box.
pub(crate) const SMALL_IN_PIECE: f64 = 1.0 / 8.0;
/// The box of such small bodies is grown by this fraction, so that no surface touches its sides.
pub(crate) const OWN_MARGIN: f64 = 0.0317;
/// A needle or a wafer with this aspect ratio or more is measured in its own axes. A body this many
/// times smaller than its cell is measured from its own centre.
pub(crate) const SLENDER: f64 = 200.0;
/// If a cell reaches a work limit with a larger error than this, it has no result.
pub(crate) const LARGE_ERROR: f64 = 1e-4;
/// A volume to fill may exceed the capacity by the accuracy of the fractions.
pub(crate) const OVERFILL: f64 = 1e-12;

// SMCI. An apex's clearance is the least fraction of the way from it to a face at which a triangle
// lies.

/// A clearance at which shadows magnify rounding too little to matter.
pub(crate) const CLEAR: f64 = 1.0 / 16.0;
/// The clearance that is enough for moments in a thin cell, whose broad faces magnify rounding
/// further.
pub(crate) const CLEAR_IF_THIN: f64 = 0.75;
/// A cell is thin if its triangles are this many times as long as it is thick.
pub(crate) const THIN_CELL: f64 = 500.0;
/// The rounding error of the shadows is only an estimate, so the sign of their sum is trusted only
/// if the sum is this many times as large.
pub(crate) const ABOVE_NOISE: f64 = 1000.0;
/// Normals whose sum cancels to this fraction of their area, as for a whole drop, have no mean
/// direction.
pub(crate) const CANCELLED_NORMALS: f64 = 1e-10;

// The kernel for boxes, in units of the box's size. A cell beyond these limits goes to the general
// kernel.

/// The largest slope of a triangle at which it magnifies rounding too little to matter.
pub(crate) const BOX_STEEP: f64 = 8.0;
/// The largest factor that the slopes of a needle-shaped triangle may lose to cancellation. The
/// needle's far tip multiplies that loss.
pub(crate) const BOX_NEEDLE: f64 = 32.0;
/// The least slope at which an edge may cross the top face. A shallower one would widen a rounding
/// crack between triangles too much.
pub(crate) const BOX_SHALLOW: f64 = 1.0 / 64.0;
/// A point this near to the top of the box counts as a tie. No rounding crack is this wide.
pub(crate) const BOX_TIE: f64 = 1e-6;
/// A fraction nearer to 0 or 1 than this times the largest coordinate may be within the rounding
/// error of the shadows, so it is left to them.
pub(crate) const BOX_NOISE: f64 = 16384.0 * EPSILON;
/// A shorter length adds nothing, and dividing by it may overflow.
pub(crate) const NO_LENGTH: f64 = 1e-100;

// Smooth surfaces.

/// The most by which a formula's α may be wrong without a warning.
pub(crate) const FORMULA_ERROR: f64 = 1e-10;
/// The error allowed to one polynomial fit of a surface, as a fraction of the cell: first for
/// volumes, then for moments. Areas are more sensitive where the surface meets a face at a slant.
pub(crate) const FIT_ERROR: [f64; 2] = [2e-12, 2e-14];
/// However small a piece is, it is allowed this fraction of the cell's `FIT_ERROR`, so that halving
/// ends at singular points.
pub(crate) const LEAST_SHARE: f64 = 1e-2;
/// The fraction of a fit's error that each part of a face may add.
pub(crate) const PART_OF_A_FIT: f64 = 0.1;
/// The terms that a fit omits are taken to be at least this fraction of its last terms, however
/// fast those decay.
pub(crate) const TRUSTED_DECAY: f64 = 1.0 / 30.0;
/// The counterpart of `TRUSTED_DECAY` for the eight-point Gauss rule, whose error begins ten
/// degrees higher.
pub(crate) const GAUSS_DECAY: f64 = 1e-5;
/// `GAUSS_DECAY` is trusted for a function that is analytic in the box enlarged by this factor.
pub(crate) const ANALYTIC_REACH: f64 = 4.0;
/// In that enlarged box the function may also change by at most this many times its rise across the
/// original box. By Cauchy's bound, the Gauss rule's error is then below 3e-13 of that rise.
pub(crate) const TAME_SWING: f64 = 64.0;
/// If the gradient turns by less than this in a box, in radians, the zeros there form a single
/// sheet.
pub(crate) const MONOTONE: f64 = 0.7;
/// If the gradient turns by less than this, most points have a unique closest point on the sheet.
pub(crate) const FLAT_SHEET: f64 = 0.25;
/// A slope that changes by less than this fraction is steady enough for Newton's method.
pub(crate) const STEADY_SLOPE: f64 = 0.7;
/// After a Newton step this short, relative to the piece's size, only rounding error is left.
pub(crate) const ROOT_STEP: f64 = 1e-8;
/// A sine or an exponential whose argument spans more than this may be missed by ten samples.
pub(crate) const UNSEEN_ARGUMENT: f64 = 12.0;
/// A sine or an exponential whose argument spans no more than this curves about alike throughout.
pub(crate) const ONE_BEND: f64 = 1.2;
/// Where the second derivative of half the squared distance along a surface is below this, the
/// query point is near a centre of curvature, and may have another closest point close by.
pub(crate) const FIRM_FOOT: f64 = 0.4;
/// To integrate the area of a fit, its normal may change by at most this fraction of its length.
pub(crate) const SMOOTH_NORMAL: f64 = 0.5;
/// A plane that separates two surfaces keeps this angle from each, in radians, so as to leave no
/// sliver.
pub(crate) const LEAST_ANGLE: f64 = 0.05;
/// Two surfaces coincide if they are within this many times the errors of their fits.
pub(crate) const SAME_SHEET: f64 = 32.0;
/// The two cells of a face agree on its wet fraction if they differ by no more.
pub(crate) const SAME_WETNESS: f64 = 1e-13;
/// Second derivatives may exceed their sampled values by this factor.
pub(crate) const SAMPLED_BEND: f64 = 1.5;
/// The slopes of a user's function may vary by this many times as much as their samples do.
pub(crate) const SAMPLED_SPREAD: f64 = 3.0;
/// The samples of a user's function are trusted in a box of at most this fraction of the mesh's
/// size.
pub(crate) const SAMPLED_BOX: f64 = 1.0 / 15.0;
/// Sixth differences of samples above this fraction of the second differences are a faint trace of
/// a feature between the samples. A sine reaches it at 35 samples per wavelength.
pub(crate) const FAINT_TRACE: f64 = 1e-3;
/// Sixth differences above this fraction are a clear trace. A sine reaches it at 9 samples per
/// wavelength.
pub(crate) const PLAIN_TRACE: f64 = 0.25;
/// A surface whose curvature times the mesh's size is below this has one closest point to any
/// point.
pub(crate) const LEAST_BEND: f64 = 0.1;

// Taking cells apart. A curved surface has the smoothness ρ if a polynomial of degree n follows it
// to about ρ⁻ⁿ.

/// A plane that enters a part of a cell by no more than this fraction of the largest coordinate
/// does not split it. A corner that several splits have made is about this uncertain.
pub(crate) const SAME_PLANE: f64 = 64.0 * EPSILON;
/// A region is halved until its surfaces are this smooth.
pub(crate) const SMOOTH_ENOUGH: f64 = 4.0;
/// Samples at the corners miss higher derivatives, so only a quadric counts as smoother than this.
pub(crate) const UNKNOWN_SMOOTHNESS: f64 = 8.0;
/// Gauss rules get enough points for ρ⁻ⁿ to fall to this. The true error is far smaller, since it
/// also has the factor by which the surface differs from a plane.
pub(crate) const RULE_ERROR: f64 = 1e-11;
/// If a function's gradient turns by less than this in a box, samples at the corners describe it.
pub(crate) const NEARLY_QUADRATIC: f64 = 0.35;
/// A surface is taken as a height only along a direction that has this cosine with its normal.
pub(crate) const LEAST_STEEP: f64 = 0.1;
/// If the interface's area vector is below this fraction of its area, a thin body may split the cell.
pub(crate) const OPPOSED_NORMALS: f64 = 0.5;
/// If no level gives a volume to this relative error, the liquid spills into another basin there.
pub(crate) const SPILL: f64 = 1e-6;
/// A triangle on a curved surface is kept only if its normal has this cosine with the true one.
pub(crate) const LEAST_FACING: f64 = 0.3;
/// The most by which one round of pruning may change a rule's moments, relative to its weight.
pub(crate) const PRUNING_ERROR: f64 = 2e-13;
/// Halving towards a tip or a crease ends at this fraction of the cell.
pub(crate) const SINGULAR_ATOM: f64 = 1e-6;

// Closest points.

/// Surfaces that meet at a lesser angle, in radians, only touch.
pub(crate) const LEAST_CROSSING: f64 = 1e-6;
/// Surfaces that meet at a lesser angle than this may only touch, so the phase is examined around
/// the point.
pub(crate) const CONTACT_ANGLE: f64 = 1e-3;
/// The phase is examined up to this fraction of the mesh's size from such a contact.
pub(crate) const CONTACT_REACH: f64 = 1e-3;
/// A tip, a cusp or a crease of a formula is located to within the first fraction of the mesh's
/// size, or the second if that takes too many boxes.
pub(crate) const SINGULAR_PLACE: [f64; 2] = [1e-11, 1e-7];

// Open surfaces: thresholds for judging what the user meant.

/// A rim this near to a wall, as a fraction of the largest coordinate, is on it to single
/// precision.
pub(crate) const ON_WALL: f64 = 4.0 * f32::EPSILON as f64;
/// The limit on `ON_WALL` as a fraction of the cell's thickness, for a mesh far from the origin.
pub(crate) const ON_WALL_IN_CELLS: f64 = 1e-2;
/// A rim may fall short of a wall by this fraction of the size of the cell at the wall.
pub(crate) const GAP_IN_CELLS: f64 = 0.2;
/// That gap is also limited to this fraction of the rim's size, so that a small hole near a wall is
/// still a hole.
pub(crate) const GAP_IN_RIMS: f64 = 0.05;
/// The rim of a flat sheet may fall short by a whole cell, up to this fraction of the rim's size.
pub(crate) const SHEET_GAP_IN_RIMS: f64 = 0.5;
/// A shell whose caps would have less than this fraction of its area is a solid with holes.
pub(crate) const NEARLY_CLOSED: f64 = 0.1;
/// A shell whose normals add up to this fraction of its area is flat, unless this fraction of its
/// rim turns up.
pub(crate) const NEARLY_FLAT: f64 = 0.75;
/// A flat shell bulges only if the sum of its normals falls short of its area by this fraction, as
/// for a drop with a contact angle of 4°.
pub(crate) const CURVED: f64 = 1e-3;
/// For a shell to bulge, the signed cones over its triangles must also add up to this fraction of
/// their unsigned volumes.
pub(crate) const ONE_WAY: f64 = 0.75;
/// This fraction of what a rounded shell encloses may lie beyond its bounding box, as it does on a
/// concave wall.
pub(crate) const BEYOND_BOX: f64 = 0.1;
/// Walls are parallel or square to each other to within this angle, in radians.
pub(crate) const SQUARE_WALLS: f64 = 1e-3;
/// A sheet faces down if its unit mean normal has more than this component along gravity.
pub(crate) const FACES_DOWN: f64 = 0.5;
/// A rim stands on another body if it is within this fraction of its own size from that body.
pub(crate) const FOOTING: f64 = 1e-3;
/// A rim within this fraction of its size from one plane may be the outline of a drop on a wall.
pub(crate) const FLAT_RIM: f64 = 1e-3;
/// A rim below this fraction of its shell's largest rim is a hole, unless it reaches the walls.
pub(crate) const LESSER_RIM: f64 = 0.5;
/// A shell below this fraction of the mesh's size that lies within the box of the solids is a part
/// of them.
pub(crate) const SMALL_PART: f64 = 0.25;
/// A skirt is this many times as wide as the rim's distance from a wall, to allow for a sheet that
/// meets the wall at a slant.
pub(crate) const SLANT: f64 = 64.0;
/// A corner of a skirt reaches at most this many times as far as its sides.
pub(crate) const MITRE: f64 = 64.0;
/// The interface is gathered up to this fraction of a cell beyond the cell, so that no piece ends
/// on a face.
pub(crate) const BEYOND_FACES: f64 = 1e-3;

// Two dimensions.

/// A unit normal lies in the plane if its component across the plane is at most this, and is
/// perpendicular to the plane if that component is within this of one.
pub(crate) const EXTRUDED: f64 = 1e-3;
/// A sphere whose centre is off the plane by less than this fraction of its radius loses under a
/// millionth of its disc.
pub(crate) const OFF_PLANE: f64 = 1e-3;
/// A flat sheet that covers all but this fraction of a thin mesh's plane counts as covering it all.
pub(crate) const UNCOVERED: f64 = 0.01;

// The rest.

/// The width of a part of the phase is found to within this fraction of a period.
pub(crate) const FINEST_EXTENT: f64 = 2e-3;
/// Ratios that would be equal in exact arithmetic are compared with this margin, which is above
/// single precision, so that rounding cannot decide the outcome.
pub(crate) const TIE: f64 = 1e-6;
/// The tolerance for touching a quadric is at most this fraction of its radius, however small that
/// is.
pub(crate) const PART_OF_A_RADIUS: f64 = 1e-3;
/// A point is moved off an ellipsoid's planes of symmetry by this fraction of the semi-axes, which
/// is too little to change any distance.
pub(crate) const OFF_SYMMETRY: f64 = 1e-20;
/// A slope that exceeds the Lipschitz bound by this factor is more than the user's rounding of that
/// bound.
pub(crate) const TOO_STEEP: f64 = 1.01;
/// Two ranks' copies of a face may lie this fraction of its size apart, as they may in a file with
/// few digits.
pub(crate) const SAME_FACE: f64 = 0.1;
/// The relative error of a field that OpenFOAM has rewritten, or of a particle dump, which may have
/// only six digits.
pub(crate) const SIX_DIGITS: f64 = 1e-5;
/// How far a volume fraction may lie outside 0 to 1. Solvers overshoot a little; a pressure or a
/// distance does so by far more.
pub(crate) const OVERSHOOT: f64 = 0.01;
/// A formula is periodic if its enclosures change by less than this part from one period to the next.
pub(crate) const SAME_ENCLOSURE: f64 = 1e-11;
