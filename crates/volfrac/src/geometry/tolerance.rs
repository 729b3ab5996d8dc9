//! Every tolerance of the crate, with its reason. None is an absolute length or volume.

const EPSILON: f64 = f64::EPSILON;

// Lengths, as parts of the largest coordinate involved.

/// What rounding the input costs. A body that enters a cell no deeper only touches it.
pub(crate) const TOUCH: f64 = 2.0 * EPSILON;
/// The error of a few operations, such as a height over a plane. Also used of volumes and angles.
pub(crate) const ROUNDING: f64 = 4.0 * EPSILON;
/// The error of a longer chain, such as a distance to a triangle or a sum of solid angles.
pub(crate) const LONG_ROUNDING: f64 = 16.0 * EPSILON;
/// A surface this near to a face counts as lying on it. Too wide costs only a query, while too
/// narrow lets a sign leak through, so it is far above rounding.
pub(crate) const GRAZE: f64 = 4096.0 * EPSILON;
/// A body that touches a wall from outside is grown by this, so that it surely wets it.
#[cfg(feature = "io")]
pub(crate) const SWELL: f64 = 16.0 * GRAZE;
/// Covers a dot product in single precision, in the frame of the tree of cells.
pub(crate) const SINGLE_ROUNDING: f64 = 16.0 * f32::EPSILON as f64;
/// Beyond this, products of lengths overflow.
pub(crate) const LARGEST: f64 = 1e60;
/// The same for a surface, which multiplies more of them.
pub(crate) const LARGEST_VERTEX: f64 = 1e50;

// Parts of a cell's volume.

/// A face with no more warp is flat. Turning a mesh warps its faces about so much by rounding.
pub(crate) const FLAT_FACE: f64 = 256.0 * EPSILON;
/// A face whose cone over the cell is no larger has no area, and its plane is noise.
pub(crate) const NO_AREA: f64 = 1e6 * FLAT_FACE;
/// A convex piece no larger is a sliver of the splitting, and has no say in whether a cell is cut.
pub(crate) const SLIVER_PIECE: f64 = 1e-12;
/// The most by which α may be wrong where curved bodies cross.
pub(crate) const OVERLAP_ERROR: f64 = 1e-6;
/// Bodies whose box has less than this part of a piece's size are cut from that box,
pub(crate) const SMALL_IN_PIECE: f64 = 1.0 / 8.0;
/// which is grown by this part of itself, so that no surface touches its sides.
pub(crate) const OWN_MARGIN: f64 = 0.0317;
/// A needle or a wafer that is this many times as long as it is thick is measured in its own axes,
/// and a speck that is so much smaller than its cell from its own middle.
pub(crate) const SLENDER: f64 = 200.0;
/// A cell that meets a limit of work with a larger error than this has no result.
pub(crate) const LARGE_ERROR: f64 = 1e-4;
/// A volume to fill may exceed the capacity by the accuracy of the fractions.
pub(crate) const OVERFILL: f64 = 1e-12;

// SMCI. A clearance is the least part of the way from an apex to a face at which a triangle lies.

/// A clearance at which shadows magnify rounding too little to matter.
pub(crate) const CLEAR: f64 = 1.0 / 16.0;
/// The same for moments in a thin cell, whose broad faces magnify it further.
pub(crate) const CLEAR_IF_THIN: f64 = 0.75;
/// A cell is thin if its triangles are this many times as long as it is thick.
pub(crate) const THIN_CELL: f64 = 500.0;
/// The noise of the shadows is an estimate, so their sign is trusted only this far above it.
pub(crate) const ABOVE_NOISE: f64 = 1000.0;
/// Normals that cancel to this part of their area, as those of a whole drop do, have no direction.
pub(crate) const CANCELLED_NORMALS: f64 = 1e-10;

// The kernel for boxes, in sizes of the box.

/// A triangle with no greater slopes magnifies rounding too little to matter.
pub(crate) const BOX_STEEP: f64 = 8.0;
/// The slopes of a needle lose this factor to cancellation, and its far tip multiplies that loss.
pub(crate) const BOX_NEEDLE: f64 = 32.0;
/// An edge that crosses the top face at a lesser slope would widen a crack too much.
pub(crate) const BOX_SHALLOW: f64 = 1.0 / 64.0;
/// No crack of rounding is this wide.
pub(crate) const BOX_TIE: f64 = 1e-6;
/// A fraction nearer to 0 or 1, in the largest coordinate, may be one that the shadows doubt.
pub(crate) const BOX_NOISE: f64 = 16384.0 * EPSILON;
/// A shorter length adds nothing, and dividing by it may overflow.
pub(crate) const NO_LENGTH: f64 = 1e-100;

// Smooth surfaces.

/// The most by which a formula's α may be wrong without a warning.
pub(crate) const FORMULA_ERROR: f64 = 1e-10;
/// The part of a cell that one fit of its surface may get wrong, and the same for moments, whose
/// areas feel it more where the surface meets a face at a slant.
pub(crate) const FIT_ERROR: [f64; 2] = [2e-12, 2e-14];
/// However small a piece is, it may have this part of that error, so that singular points end.
pub(crate) const LEAST_SHARE: f64 = 1e-2;
/// The part of a fit's error that each part of a face may add.
pub(crate) const PART_OF_A_FIT: f64 = 0.1;
/// The terms beyond a fit are taken to be at least this part of its last, however fast those fell.
pub(crate) const TRUSTED_DECAY: f64 = 1.0 / 30.0;
/// The same for what Gauss's rule of eight points misses, which begins ten degrees further on.
pub(crate) const GAUSS_DECAY: f64 = 1e-5;
/// That holds of a function that is analytic in a box made this many times as large,
pub(crate) const ANALYTIC_REACH: f64 = 4.0;
/// and changes there by at most this many times its rise across the box. By Cauchy's bound, what
/// the rule misses of such a function is below 3e-13 of that rise.
pub(crate) const TAME_SWING: f64 = 64.0;
/// A gradient that turns by less in a box, in radians, leaves a single sheet there,
pub(crate) const MONOTONE: f64 = 0.7;
/// and by less than this, one with a single point nearest to most others.
pub(crate) const FLAT_SHEET: f64 = 0.25;
/// A slope that changes by less than this part of itself is steady enough for Newton's method.
pub(crate) const STEADY_SLOPE: f64 = 0.7;
/// After a step of Newton's method this short, in sizes of the piece, the error is rounding.
pub(crate) const ROOT_STEP: f64 = 1e-8;
/// A sine or an exponential whose argument spans more may hide from ten samples.
pub(crate) const UNSEEN_ARGUMENT: f64 = 12.0;
/// One whose argument spans no more bends about alike throughout.
pub(crate) const ONE_BEND: f64 = 1.2;
/// Where half the squared distance curves by less along a surface, a point is near a centre of
/// curvature, and may have another closest point close by.
pub(crate) const FIRM_FOOT: f64 = 0.4;
/// For its area, the normal of a fit may change by this part of its length.
pub(crate) const SMOOTH_NORMAL: f64 = 0.5;
/// A plane that parts two surfaces keeps this far from each, in radians, so as to leave no sliver.
pub(crate) const LEAST_ANGLE: f64 = 0.05;
/// Two surfaces coincide if they are within this many times the errors of their fits.
pub(crate) const SAME_SHEET: f64 = 32.0;
/// The two cells of a face agree on its wet fraction if they differ by no more.
pub(crate) const SAME_WETNESS: f64 = 1e-13;
/// Second derivatives, and the slopes of a user's function, may exceed their samples by these factors.
pub(crate) const SAMPLED_BEND: f64 = 1.5;
pub(crate) const SAMPLED_SPREAD: f64 = 3.0;
/// The samples of a user's function are believed in a box of at most this part of the mesh's size.
pub(crate) const SAMPLED_BOX: f64 = 1.0 / 15.0;
/// Sixth differences of samples above these parts of the second ones are a faint trace, and a plain
/// one, of a feature between the samples. A sine reaches them at 35 and at 9 samples to a wave.
pub(crate) const FAINT_TRACE: f64 = 1e-3;
pub(crate) const PLAIN_TRACE: f64 = 0.25;
/// A surface whose curvature times the mesh's size is below this has one closest point to any point.
pub(crate) const LEAST_BEND: f64 = 0.1;

// Closest points.

/// Surfaces that meet at a lesser angle, in radians, only touch.
pub(crate) const LEAST_CROSSING: f64 = 1e-6;
/// At a lesser angle than this they may, and the phase is looked at around the point,
pub(crate) const CONTACT_ANGLE: f64 = 1e-3;
/// up to this part of the mesh's size away.
pub(crate) const CONTACT_REACH: f64 = 1e-3;
/// A tip, a cusp or a crease of a formula is placed to the first part of the mesh's size, or to the
/// second if that takes too many boxes.
pub(crate) const SINGULAR_PLACE: [f64; 2] = [1e-11, 1e-7];

// Open surfaces: judgements of what was meant.

/// A rim this near to a wall, as a part of the largest coordinate, is on it to single precision,
pub(crate) const ON_WALL: f64 = 4.0 * f32::EPSILON as f64;
/// but never farther than this part of the cell's thickness, however far the mesh is from the origin.
pub(crate) const ON_WALL_IN_CELLS: f64 = 1e-2;
/// A rim may fall short of a wall by this part of the cell at the wall,
pub(crate) const GAP_IN_CELLS: f64 = 0.2;
/// and by this part of its own size, so that a small hole near a wall is still a hole.
pub(crate) const GAP_IN_RIMS: f64 = 0.05;
/// That of a flat sheet may fall short by a whole cell, and by this part of its size.
pub(crate) const SHEET_GAP_IN_RIMS: f64 = 0.5;
/// A shell whose caps would have less than this part of its area is a solid with holes.
pub(crate) const NEARLY_CLOSED: f64 = 0.1;
/// One whose normals add up to this part of its area is flat, unless this part of its rim turns up.
pub(crate) const NEARLY_FLAT: f64 = 0.75;
/// A flat shell bulges if its normals lose this part of its area, as those of a drop at 4° do,
pub(crate) const CURVED: f64 = 1e-3;
/// and the cones over its triangles add up to this part of their volumes.
pub(crate) const ONE_WAY: f64 = 0.75;
/// This part of what a rounded shell encloses may lie beyond its box, as it does on a hollow wall.
pub(crate) const BEYOND_BOX: f64 = 0.1;
/// Walls are parallel or square to each other to within this angle, in radians.
pub(crate) const SQUARE_WALLS: f64 = 1e-3;
/// A sheet faces down if its mean normal has this part along gravity.
pub(crate) const FACES_DOWN: f64 = 0.5;
/// A rim stands on another body if it is within this part of its size from it.
pub(crate) const FOOTING: f64 = 1e-3;
/// A rim within this part of its size from one plane may be the outline of a drop on a wall.
pub(crate) const FLAT_RIM: f64 = 1e-3;
/// A rim below this part of its shell's largest is a hole in it, unless it reaches the walls.
pub(crate) const LESSER_RIM: f64 = 0.5;
/// A shell below this part of the mesh's size, within the box of the solids, is a part of them.
pub(crate) const SMALL_PART: f64 = 0.25;
/// A skirt is this many times a rim's distance from a wall, for a sheet that meets it at a slant.
pub(crate) const SLANT: f64 = 64.0;
/// A corner of a skirt reaches at most this many times as far as its sides.
pub(crate) const MITRE: f64 = 64.0;
/// The interface is gathered this part of a cell beyond it, so that no piece ends on a face.
pub(crate) const BEYOND_FACES: f64 = 1e-3;

// Two dimensions.

/// Normals with no more than this part across the plane are in it, and with all but this, across it.
pub(crate) const EXTRUDED: f64 = 1e-3;
/// A sphere whose centre is off the plane by a lesser part of its radius loses under a millionth
/// of its disc.
pub(crate) const OFF_PLANE: f64 = 1e-3;
/// A flat sheet that covers all but this part of a thin mesh's plane covers all of it.
pub(crate) const UNCOVERED: f64 = 0.01;

// The rest.

/// The width of a part of the phase is found to this part of a period.
pub(crate) const FINEST_EXTENT: f64 = 2e-3;
/// Ratios that exact arithmetic would tie are compared with this margin, which is above single
/// precision, so that rounding cannot choose.
pub(crate) const TIE: f64 = 1e-6;
/// Touching may swell a round solid by no more than this part of its radius, however tiny it is.
pub(crate) const PART_OF_A_RADIUS: f64 = 1e-3;
/// A move off an ellipsoid's planes of symmetry, in its semi-axes, that no distance can show.
pub(crate) const OFF_SYMMETRY: f64 = 1e-20;
/// A slope over the Lipschitz bound that is more than the user's rounding of that bound.
pub(crate) const TOO_STEEP: f64 = 1.01;
/// Two ranks' copies of a face may lie this part of its size apart, as in a file of few digits.
pub(crate) const SAME_FACE: f64 = 0.1;
/// A field that OpenFOAM wrote again, or a dump of particles, may have only six digits.
pub(crate) const SIX_DIGITS: f64 = 1e-5;
/// Solvers overshoot 0 and 1 a little; a pressure or a distance does so by far more.
pub(crate) const OVERSHOOT: f64 = 0.01;
