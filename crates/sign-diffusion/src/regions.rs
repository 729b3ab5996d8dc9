//! Signs by connected region.

use std::collections::HashMap;

use mesh_core::CellId;
use rayon::prelude::*;

use crate::components::Components;
use crate::domain::Oracle;
use crate::{Domain, Sign, SignError};

const BLOCK: usize = 4096;
const INSIDE: u8 = 1;
const OUTSIDE: u8 = 2;
/// The region's sign came from the oracle, not from its border.
const ASKED: u8 = 4;

/// Which regions to leave to the Laplace solve.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Keep {
    Contested,
    Seeded,
}

/// Gives each region of unknown cells its sign, except for the regions that `keep` selects. Returns
/// the cells of those, in ascending order.
pub(crate) fn label(
    domain: &Domain<'_>,
    signs: &mut [Sign],
    keep: Keep,
) -> Result<Vec<u32>, SignError> {
    let cells = domain.graph().cell_count();
    if signs.len() != cells {
        return Err(SignError::LengthMismatch { signs: signs.len(), cells });
    }
    let mut regions = Labelling::new(domain, signs);
    regions.share_borders(domain, signs);
    regions.ask_about_the_rest(domain, signs);

    let Labelling { components, borders, .. } = regions;
    let assign = |(block, signs): (usize, &mut [Sign])| {
        let mut kept = Vec::new();
        for (cell, sign) in (block * BLOCK..).zip(signs).filter(|(_, sign)| **sign == Sign::Unknown)
        {
            let border = borders[components.root(cell)];
            let is_seeded = border != 0 && border & ASKED == 0;
            if border == INSIDE | OUTSIDE || (keep == Keep::Seeded && is_seeded) {
                kept.push(cell as u32);
            } else if border != 0 {
                *sign = if border & INSIDE != 0 { Sign::Inside } else { Sign::Outside };
            }
        }
        kept
    };
    Ok(signs.par_chunks_mut(BLOCK).enumerate().flat_map_iter(assign).collect())
}

fn bit(sign: Sign) -> u8 {
    match sign {
        Sign::Inside => INSIDE,
        Sign::Outside => OUTSIDE,
        Sign::Unknown | Sign::Cut => 0,
    }
}

/// Replaces the least distance of a listed region if `distance` is nearer, and says whether it was.
fn lower(least: &mut HashMap<usize, f64>, root: usize, distance: f64) -> bool {
    let farther =
        least.get_mut(&root).filter(|old| (distance.abs(), distance) < (old.abs(), **old));
    farther.map(|old| *old = distance).is_some()
}

struct Labelling {
    components: Components,
    /// The signs that border each region, as bits at the index of its root.
    borders: Vec<u8>,
    roots: Vec<usize>,
}

impl Labelling {
    fn new(domain: &Domain<'_>, signs: &[Sign]) -> Self {
        let (graph, components) = (domain.graph(), Components::new(signs.len()));
        // Each block lists the cells that were roots when it left them, and borders that it saw.
        let join_block = |(block, block_signs): (usize, &[Sign])| {
            let (mut neighbours, mut noted) = (Vec::new(), Vec::new());
            for (cell, _) in
                (block * BLOCK..).zip(block_signs).filter(|(_, sign)| **sign == Sign::Unknown)
            {
                neighbours.clear();
                graph.neighbours(CellId::new(cell), &mut neighbours);
                let (mut root, mut border) = (cell, 0);
                for other in neighbours.iter().map(|other| other.index()) {
                    border |= bit(signs[other]);
                    if other < cell && signs[other] == Sign::Unknown {
                        root = components.join(root, other);
                    }
                }
                if (root == cell || border != 0) && noted.last() != Some(&(root, border)) {
                    noted.push((root, border));
                }
            }
            noted
        };
        let noted: Vec<_> = signs.par_chunks(BLOCK).enumerate().map(join_block).collect();
        let (mut borders, mut roots) = (vec![0; signs.len()], Vec::new());
        for (cell, border) in noted.into_iter().flatten() {
            let root = components.root(cell);
            borders[root] |= border;
            roots.extend((root == cell).then_some(root));
        }
        roots.sort_unstable();
        roots.dedup();
        Self { components, borders, roots }
    }

    /// The root of the region at each shared face, where the cell is unknown.
    fn halo_roots(&self, domain: &Domain<'_>, signs: &[Sign]) -> Vec<Option<usize>> {
        let root = |cell: &CellId| {
            (signs[cell.index()] == Sign::Unknown).then(|| self.components.root(cell.index()))
        };
        domain.halo().cells().iter().map(root).collect()
    }

    /// Passes borders from rank to rank until none learns anything.
    fn share_borders(&mut self, domain: &Domain<'_>, signs: &[Sign]) {
        let (halo, roots) = (domain.halo(), self.halo_roots(domain, signs));
        loop {
            let known = |(root, cell): (&Option<usize>, &CellId)| {
                root.map_or(bit(signs[cell.index()]), |root| self.borders[root])
            };
            let sent: Vec<f64> = roots.iter().zip(halo.cells()).map(known).map(f64::from).collect();
            let mut learnt = false;
            for (root, remote) in roots.iter().zip(halo.swap(&sent)) {
                if let Some(border) = root.map(|root| &mut self.borders[root]) {
                    learnt |= remote as u8 & !*border != 0;
                    *border |= remote as u8;
                }
            }
            if halo.sum(f64::from(learnt)) == 0.0 {
                return;
            }
        }
    }

    fn ask_about_the_rest(&mut self, domain: &Domain<'_>, signs: &[Sign]) {
        self.roots.retain(|&root| self.borders[root] == 0);
        let distances: HashMap<usize, f64> = match domain.oracle {
            Oracle::Nobody => return,
            Oracle::AnyCell(distance) => {
                self.roots.par_iter().map(|&root| (root, distance(CellId::new(root)))).collect()
            }
            Oracle::NearestCell(distance) => self.least_distances(domain, signs, distance),
        };
        for (root, distance) in distances {
            self.borders[root] = ASKED | bit(Sign::of_distance(distance));
        }
    }

    /// The signed distance of least magnitude in each region without a border, over all ranks.
    fn least_distances(
        &self,
        domain: &Domain<'_>,
        signs: &[Sign],
        distance: &(dyn Fn(CellId) -> f64 + Sync),
    ) -> HashMap<usize, f64> {
        let mut least: HashMap<_, _> =
            self.roots.iter().map(|&root| (root, f64::INFINITY)).collect();
        if !self.roots.is_empty() {
            let unknown =
                (0..signs.len()).into_par_iter().filter(|&cell| signs[cell] == Sign::Unknown);
            let rooted = unknown
                .map(|cell| (self.components.root(cell), cell))
                .filter(|&(root, _)| self.borders[root] == 0);
            let distances: Vec<_> =
                rooted.map(|(root, cell)| (root, distance(CellId::new(cell)))).collect();
            for (root, distance) in distances {
                lower(&mut least, root, distance);
            }
        }
        let (halo, roots) = (domain.halo(), self.halo_roots(domain, signs));
        loop {
            let least_at = |root: &Option<usize>| least.get(root.as_ref()?).copied();
            let sent: Vec<f64> =
                roots.iter().map(|root| least_at(root).unwrap_or(f64::INFINITY)).collect();
            let mut learnt = false;
            for (root, remote) in roots.iter().zip(halo.swap(&sent)) {
                learnt |= root.is_some_and(|root| lower(&mut least, root, remote));
            }
            if halo.sum(f64::from(learnt)) == 0.0 {
                return least;
            }
        }
    }
}
