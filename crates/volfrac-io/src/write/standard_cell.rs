//! Recognises tetrahedra, pyramids, wedges and hexahedra by their faces.

/// The faces of one cell, each wound outward.
#[derive(Default)]
pub(super) struct Outline {
    pub(super) corners: Vec<i64>,
    pub(super) ends: Vec<usize>,
}

impl Outline {
    pub(super) fn faces(&self) -> impl Iterator<Item = &[i64]> + Clone {
        let face =
            |start: &mut usize, &end| Some(&self.corners[std::mem::replace(start, end)..end]);
        self.ends.iter().scan(0, face)
    }

    /// Appends the corners in VTK's order and returns VTK's type, if the cell is a standard one.
    pub(super) fn append_standard(&self, connectivity: &mut Vec<i64>) -> Option<u8> {
        let count = |size| self.faces().filter(|face| face.len() == size).count();
        // Each arm gives VTK's type, and the numbers of corners of the base and of the opposite end.
        let (kind, sides, opposite) = match (self.ends.len(), count(3), count(4)) {
            (4, 4, 0) => (10, 3, 1),
            (5, 4, 1) => (14, 4, 1),
            (5, 2, 3) => (13, 3, 3),
            (6, 0, 6) => (12, 4, 4),
            _ => return None,
        };
        let base = self.faces().find(|face| face.len() == sides)?;
        let mut points = [0; 8];
        let points = &mut points[..sides + opposite];
        let mut above_next = [0; 4];
        for corner in 0..sides {
            // Across each edge of the base lies a side that runs: next, here, above here, above next.
            let (here, next) = (base[corner], base[(corner + 1) % sides]);
            let (side, start) = self.faces().find_map(|face| {
                let start = face.iter().position(|&point| point == next)?;
                (face[(start + 1) % face.len()] == here).then_some((face, start))
            })?;
            if side.len() != 3 + usize::from(opposite > 1) {
                return None;
            }
            points[corner] = here;
            points[sides + corner % opposite] = side[(start + 2) % side.len()];
            above_next[corner] = side[(start + side.len() - 1) % side.len()];
        }
        let sides_meet =
            (0..sides).all(|corner| above_next[corner] == points[sides + (corner + 1) % opposite]);
        if !sides_meet || (1..points.len()).any(|index| points[..index].contains(&points[index])) {
            return None;
        }
        // In VTK the normal of the base points into the cell.
        points[..sides].reverse();
        points[sides..].reverse();
        connectivity.extend_from_slice(points);
        Some(kind)
    }
}
