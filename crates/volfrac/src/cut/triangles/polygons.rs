//! The clipped triangles of [`super::polygon`], one in each vector lane.

use fearless_simd::prelude::*;

/// A convex polygon in each lane. All have the same number of corners, some of them repeated.
pub(super) struct Polygons<S: Simd> {
    pub(super) x: [S::f64s; 8],
    pub(super) y: [S::f64s; 8],
    /// The lanes whose polygon has not been clipped away.
    pub(super) alive: S::mask64s,
    /// Lanes in which rounding made the polygon cross a line more than twice.
    pub(super) irregular: S::mask64s,
}

impl<S: Simd> Polygons<S> {
    /// Returns the whole triangle in each of the `present` lanes.
    #[inline(always)]
    pub(super) fn triangles(simd: S, present: S::mask64s) -> Self {
        let (o, i) = (S::f64s::splat(simd, 0.0), S::f64s::splat(simd, 1.0));
        let (x, y) = ([o, i, o, o, o, o, o, o], [o, o, i, o, o, o, o, o]);
        Self { x, y, alive: present, irregular: present & !present }
    }

    /// Clips the triangles by five planes, each given as the heights of the three corners, and
    /// returns the polygons' number of corners. It works in place, because returning the polygons
    /// would copy a kilobyte.
    #[inline(always)]
    pub(super) fn clip_by(&mut self, simd: S, planes: &[S::f64s]) -> usize {
        let mut len = 3;
        for heights in planes.chunks_exact(3) {
            if (self.alive & heights[0].min(heights[1]).min(heights[2]).simd_lt(0.0)).any_true() {
                match len {
                    3 => self.clip::<3>(simd, heights),
                    4 => self.clip::<4>(simd, heights),
                    5 => self.clip::<5>(simd, heights),
                    6 => self.clip::<6>(simd, heights),
                    _ => self.clip::<7>(simd, heights),
                }
                len += 1;
            }
        }
        len
    }

    /// Clips polygons of `N` corners by one plane, leaving `N + 1` corners. The corners outside
    /// move to the point where the outline leaves the kept side, and the point where it comes back
    /// is inserted.
    #[inline(always)]
    fn clip<const N: usize>(&mut self, simd: S, heights: &[S::f64s]) {
        let (x, y, none) = (self.x, self.y, S::mask64s::splat(simd, false));
        let (slope_x, slope_y) = (heights[1] - heights[0], heights[2] - heights[0]);
        let (mut height, mut inside, mut any_inside) = ([heights[0]; N], [none; N], none);
        for i in 0..N {
            height[i] = heights[0] + x[i] * slope_x + y[i] * slope_y;
            inside[i] = height[i].simd_ge(0.0);
            any_inside |= inside[i];
        }
        let (mut exit, mut crossing, mut has_left) = ([x[0], y[0]], [[x[0]; 2]; N], none);
        for i in 0..N {
            let j = (i + 1) % N;
            let along = height[i] / (height[i] - height[j]);
            crossing[i] = [x[i] + along * (x[j] - x[i]), y[i] + along * (y[j] - y[i])];
            let leaves = inside[i] & !inside[j];
            exit = [leaves.select(crossing[i][0], exit[0]), leaves.select(crossing[i][1], exit[1])];
            self.irregular |= self.alive & has_left & leaves;
            has_left |= leaves;
        }
        self.alive &= any_inside;
        let mut previous = [inside[0].select(x[0], exit[0]), inside[0].select(y[0], exit[1])];
        [self.x[0], self.y[0]] = previous;
        let mut is_back = none;
        for i in 0..N {
            let j = (i + 1) % N;
            let next = if j == 0 {
                previous
            } else {
                [inside[j].select(x[j], exit[0]), inside[j].select(y[j], exit[1])]
            };
            let enters = !inside[i] & inside[j];
            self.x[i + 1] = is_back.select(previous[0], enters.select(crossing[i][0], next[0]));
            self.y[i + 1] = is_back.select(previous[1], enters.select(crossing[i][1], next[1]));
            is_back |= enters;
            previous = next;
        }
    }
}
