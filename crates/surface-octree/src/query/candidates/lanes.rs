//! The closest triangle of sixteen points at once.

use fearless_simd::{f32x16, prelude::*};
use glam::DVec3;

use super::CandidateTriangles;
use crate::geometry::tolerance::PADDING;
use crate::surface::Surface;

const LANES: usize = 16;
/// This many triangles are tested between two checks of whether the rest can matter.
const STRIDE: usize = 4;

impl CandidateTriangles {
    #[inline(always)]
    pub(super) fn in_lanes<S: Simd>(
        &mut self,
        simd: S,
        surface: &Surface,
        points: &[[f64; 3]],
        out: &mut [f64],
    ) {
        let (centre, unit, rounding) = (self.centre, self.radius.recip(), self.rounding);
        for (points, out) in points.chunks(LANES).zip(out.chunks_mut(LANES)) {
            let mut rows = [[0.0; LANES]; 3];
            for lane in 0..LANES {
                let local = (DVec3::from(points[lane.min(points.len() - 1)]) - centre) * unit;
                [rows[0][lane], rows[1][lane], rows[2][lane]] = local.as_vec3().to_array();
            }
            let (places, clear) = self.closest(simd, surface, &rows);
            let mut doubtful = !clear & ((1 << points.len()) - 1);
            for (lane, (&point, out)) in points.iter().zip(&mut *out).enumerate() {
                let Some(prism) = self.prisms.get(places[lane] as usize) else { continue };
                let (beside, height) = prism.place(DVec3::from(point) - centre);
                *out = height;
                doubtful |= u64::from(!((beside < -rounding) & (height.abs() > rounding))) << lane;
            }
            while doubtful != 0 {
                let lane = doubtful.trailing_zeros() as usize;
                out[lane] = self.by_ties(surface, points[lane].into(), places[lane] as usize);
                doubtful &= doubtful - 1;
            }
        }
    }

    /// For each point, the place of the prism with the least bound; and the lanes in which all
    /// other triangles are clearly farther than that bound.
    #[inline(always)]
    fn closest<S: Simd>(
        &mut self,
        simd: S,
        surface: &Surface,
        [x, y, z]: &[[f32; LANES]; 3],
    ) -> ([f32; LANES], u64) {
        let (x, y, z) = (
            f32x16::load_array_ref(simd, x),
            f32x16::load_array_ref(simd, y),
            f32x16::load_array_ref(simd, z),
        );
        let unit = self.radius.recip();
        let margin = (2.0 * (PADDING + self.rounding * unit)) as f32;
        let offset = (x * x + y * y + z * z).sqrt() + margin;
        let mut least = f32x16::splat(simd, f32::INFINITY);
        let (mut second, mut places) = (least, f32x16::splat(simd, 0.0));
        let (mut start, mut place, mut is_complete) = (0, places, 0);
        while start < self.listed.len() && is_complete != (1 << LANES) - 1 {
            let end = self.listed.len().min(start + STRIDE);
            if self.prisms.len() < end {
                self.extend(surface, end);
            }
            for prism in &self.prisms[start..end] {
                let [a, b, c, plane] = &prism.rows;
                let (a, b, c) = (height(a, x, y, z), height(b, x, y, z), height(c, x, y, z));
                let (beside, above) = (a.max(b).max(c.max(0.0)), height(plane, x, y, z));
                let squared = beside.mul_add(beside, above * above);
                second = second.min(least.max(squared));
                places = squared.simd_lt(least).select(place, places);
                least = least.min(squared);
                place += 1.0;
            }
            let clearance =
                f32x16::splat(simd, (self.prisms[end - 1].beyond * unit) as f32) - offset;
            is_complete = least.simd_lt(clearance * clearance.abs()).to_bitmask();
            start = end;
        }
        (places.to_array(), is_complete & second.sqrt().simd_gt(least.sqrt() + margin).to_bitmask())
    }
}

#[inline(always)]
fn height<S: Simd>(plane: &[f32; 4], x: f32x16<S>, y: f32x16<S>, z: f32x16<S>) -> f32x16<S> {
    x.mul_add(plane[0], y.mul_add(plane[1], z.mul_add(plane[2], plane[3])))
}
