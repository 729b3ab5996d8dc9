//! The faces that have no twin, and which of them meet at each point.

use glam::DVec3;
use rayon::prelude::*;

use crate::elements::Elements;
use crate::face::area_vector;

/// A point with more walls than this is skipped. That happens only at the pole of a fan, where
/// comparing each wall with all others takes too long. The walls are still found from their other
/// corners.
const MOST_AT_A_POINT: usize = 256;

pub(super) struct Wall {
    pub(super) face: u32,
    pub(super) element: u32,
    /// The area vector, which points out of the element.
    pub(super) area: DVec3,
}

pub(super) struct Walls<'a> {
    points: &'a [[f64; 3]],
    elements: &'a Elements,
    volumes: &'a [f64],
    walls: Vec<Wall>,
    /// Where each point's walls start in `at_points`.
    starts: Vec<u32>,
    at_points: Vec<u32>,
}

impl<'a> Walls<'a> {
    pub(super) fn new(
        points: &'a [[f64; 3]],
        elements: &'a Elements,
        volumes: &'a [f64],
        is_paired: impl Fn(usize) -> bool,
    ) -> Self {
        let (mut walls, mut starts) = (Vec::new(), vec![0u32; points.len() + 1]);
        for element in 0..elements.len() {
            for face in elements.faces_of(element).filter(|&face| !is_paired(face)) {
                walls.push(Wall { face: face as u32, element: element as u32, area: DVec3::ZERO });
                elements.face(face).iter().for_each(|&point| starts[point as usize] += 1);
            }
        }
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut at_points = vec![0; total as usize];
        for (index, wall) in walls.iter().enumerate() {
            for &point in elements.face(wall.face as usize) {
                starts[point as usize] -= 1;
                at_points[starts[point as usize] as usize] = index as u32;
            }
        }
        walls.par_iter_mut().for_each_init(Vec::new, |corners, wall| {
            let face = elements.face(wall.face as usize);
            corners.clear();
            corners.extend(face.iter().map(|&point| DVec3::from(points[point as usize])));
            wall.area = area_vector(corners) * volumes[wall.element as usize].signum();
        });
        Self { points, elements, volumes, walls, starts, at_points }
    }

    pub(super) fn all(&self) -> &[Wall] {
        &self.walls
    }

    pub(super) fn at(&self, point: u32) -> impl Iterator<Item = &Wall> {
        let [start, end] = [0, 1].map(|next| self.starts[point as usize + next] as usize);
        let walls = if end - start > MOST_AT_A_POINT { &[] } else { &self.at_points[start..end] };
        walls.iter().map(|&wall| &self.walls[wall as usize])
    }

    pub(super) fn point(&self, point: u32) -> DVec3 {
        self.points[point as usize].into()
    }

    /// The corners of a wall, which may be wound either way.
    pub(super) fn corners(&self, wall: &Wall) -> &'a [u32] {
        self.elements.face(wall.face as usize)
    }

    /// The corners of a wall, anticlockwise as seen from outside its element.
    pub(super) fn outward_corners(&self, wall: &Wall) -> impl Iterator<Item = u32> + Clone {
        let (corners, is_inverted) =
            (self.corners(wall), self.volumes[wall.element as usize] < 0.0);
        (0..corners.len())
            .map(move |index| corners[if is_inverted { corners.len() - 1 - index } else { index }])
    }

    /// The corners of all faces of the wall's element.
    pub(super) fn cell_corners(&self, wall: &Wall) -> impl Iterator<Item = u32> {
        let faces = self.elements.faces_of(wall.element as usize);
        faces.flat_map(|face| self.elements.face(face)).copied()
    }

    /// The mean depth of the element behind the wall.
    pub(super) fn depth(&self, wall: &Wall) -> f64 {
        self.volumes[wall.element as usize].abs() / wall.area.length()
    }
}
