//! The queue of pairs of a triangle and a cone that await clipping, so that clipping always runs on
//! full vectors.

use fearless_simd::prelude::*;
use glam::DVec3;

use super::cones::Cone;

/// The number of lanes in the widest vectors.
const WIDEST: usize = 8;
/// The queue is emptied once it has this many pairs.
const FULL: usize = 32;
/// A pair's first fields are the heights of the triangle's three corners above the cone's four sides
/// and below its base. The meaning of the other fields is up to the kernel that queues it.
pub(super) const HEIGHTS: usize = 15;
pub(super) const MOST_FIELDS: usize = 19;

/// The corners of one triangle in each vector lane.
pub(super) type Corners<S> = [[<S as Simd>::f64s; 3]; 3];

/// The queued pairs, stored field by field.
pub(super) struct Queue {
    pub(super) fields: [[f64; FULL + 2 * WIDEST]; MOST_FIELDS],
    len: usize,
}

impl Default for Queue {
    fn default() -> Self {
        Self { fields: [[0.0; FULL + 2 * WIDEST]; MOST_FIELDS], len: 0 }
    }
}

impl Queue {
    /// Appends the pairs in the chosen `lanes`.
    #[inline(always)]
    pub(super) fn push<S: Simd, const N: usize>(
        &mut self,
        fields: &[S::f64s; N],
        lanes: S::mask64s,
    ) {
        let slots = self.len..self.len + S::f64s::LEN;
        for field in 0..N {
            fields[field].compress(lanes).store_slice(&mut self.fields[field][slots.clone()]);
        }
        self.len += lanes.to_bitmask().count_ones() as usize;
    }

    /// Whether the queue must be emptied before the next push.
    #[inline(always)]
    pub(super) fn is_full(&self) -> bool {
        self.len >= FULL
    }

    /// Removes one vector of pairs. Returns the slot of the first, their fields and the lanes that
    /// they fill. The slots keep their values until the next push.
    #[inline(always)]
    pub(super) fn pop<S: Simd, const N: usize>(
        &mut self,
        simd: S,
    ) -> Option<(usize, [S::f64s; N], S::mask64s)> {
        let width = S::f64s::LEN;
        let start = self.len.checked_sub(1)? / width * width;
        let mut fields = [S::f64s::splat(simd, 0.0); N];
        for field in 0..N {
            fields[field] = S::f64s::from_slice(simd, &self.fields[field][start..start + width]);
        }
        let count = std::mem::replace(&mut self.len, start) - start;
        Some((start, fields, first_lanes(simd, count)))
    }
}

/// Returns the mask of the first `count` lanes.
#[inline(always)]
pub(super) fn first_lanes<S: Simd>(simd: S, count: usize) -> S::mask64s {
    S::mask64s::from_bitmask(simd, (1 << count) - 1)
}

/// Iterates over the lanes that are set in a bit mask.
#[inline(always)]
pub(super) fn lanes_in(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(lane)
    })
}

/// Loads up to one vector of triangles. The last one fills the remaining lanes.
#[inline(always)]
pub(super) fn load<S: Simd, T>(
    simd: S,
    group: &[T],
    corners_of: impl Fn(&T) -> &[DVec3; 3],
) -> Corners<S> {
    let mut corners = [[S::f64s::splat(simd, 0.0); 3]; 3];
    for lane in 0..S::f64s::LEN {
        let triangle = corners_of(&group[lane.min(group.len() - 1)]);
        for corner in 0..3 {
            for axis in 0..3 {
                corners[corner][axis].as_mut_slice()[lane] = triangle[corner][axis];
            }
        }
    }
    corners
}

/// Returns the corners relative to `origin`.
#[inline(always)]
pub(super) fn relative<S: Simd>(mut corners: Corners<S>, origin: DVec3) -> Corners<S> {
    for corner in &mut corners {
        *corner = [corner[0] - origin.x, corner[1] - origin.y, corner[2] - origin.z];
    }
    corners
}

/// Returns the dot product of `direction` with the point in each lane.
#[inline(always)]
pub(super) fn dot<S: Simd>(point: &[S::f64s; 3], direction: DVec3) -> S::f64s {
    point[0] * direction.x + point[1] * direction.y + point[2] * direction.z
}

/// Writes the heights of `corners`, which are relative to the apex, above the sides of a cone into
/// the first twelve fields.
#[inline(always)]
pub(super) fn write_sides<S: Simd>(cone: &Cone, corners: &Corners<S>, fields: &mut [S::f64s]) {
    for corner in 0..3 {
        for side in 0..4 {
            fields[3 * side + corner] = dot::<S>(&corners[corner], cone.sides[side]);
        }
    }
}
