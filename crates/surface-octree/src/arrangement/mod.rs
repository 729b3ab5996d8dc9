//! Cutting triangles where they meet, and keeping the pieces that bound the phase.
//!
//! Each triangle is treated by itself. The side of its plane on which a vertex lies is decided
//! exactly, and the height is accurate however small it is, so the lines along which other
//! triangles cross the plane are right to rounding, even at a grazing angle. The triangle is split
//! along them into convex pieces. Each piece is judged by a ray from a point well inside it, which
//! is cast against the original triangles from the original plane: no rounded piece has a say.
//! Rounding can thus misjudge only strips as narrow as itself.

mod boolean;
mod budget;
mod burial;
mod conform;
mod contact;
mod loose;
mod pieces;
mod piercing;
mod polygon;
mod ray;
mod section;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::bvh::Bvh;
use crate::connectivity::{Adjacency, Groups, NONE, apex};
use crate::geometry::Geometry;
use crate::surface::{Faces, Origin, SurfaceError};
use budget::Budget;
pub(crate) use budget::Cost;
use burial::Burial;
pub(crate) use burial::Solids;
pub(crate) use conform::conform;
use contact::are_flush;
pub(crate) use contact::touch;
pub(crate) use loose::LooseVertices;
use pieces::Pieces;
pub(crate) use pieces::Verdict;
pub(crate) use piercing::passes_through;
pub(crate) use ray::{Probe, pierce};
use section::add_cuts;

/// New vertices, which follow the old ones, and the triangles that replace the old ones.
pub(crate) type Change = (Vec<[f64; 3]>, Faces);

/// A triangle that touches others.
struct Touched {
    triangle: u32,
    pieces: Pieces,
    /// The triangles that pass through this one's interior.
    cutters: Vec<u32>,
}

/// The part for which a probe stands.
enum Probed {
    Region(usize),
    Piece(usize, usize),
}

/// The pieces of the triangles that touch others, and the connected regions of the rest.
pub(crate) struct Arrangement<'a> {
    geometry: Geometry<'a>,
    components: &'a Groups,
    /// The connected sets of triangles that touch nothing. It is `None` if no triangle touches
    /// another, and the components then serve as the regions.
    regions: Option<Groups>,
    contacts: Vec<[u32; 2]>,
    touched: Vec<Touched>,
    parts: Vec<Probed>,
    /// There is one probe for each entry of `parts`.
    pub probes: Vec<Probe>,
    pub budget: Budget,
}

impl<'a> Arrangement<'a> {
    /// Finds the triangles that touch and cuts them. Triangles with the same label are known not to
    /// cross.
    pub fn new(
        geometry: Geometry<'a>,
        adjacency: &Adjacency,
        bvh: &Bvh,
        components: &'a Groups,
        labels: &[u32],
        solids: impl FnOnce() -> Solids,
    ) -> Result<Self, SurfaceError> {
        let Geometry { vertices, triangles, scale } = geometry;
        let budget = Budget::new(triangles.len());
        let most = budget.most(Cost::Contact);
        let contact = |a, b| touch(geometry, a, b).then_some([a, b]);
        let found =
            bvh.overlapping_pairs(vertices, triangles, scale.reach(), labels, most, contact);
        let mut contacts = found.ok_or_else(|| budget.refusal())?;
        budget.spend(Cost::Contact, contacts.len())?;
        contacts.extend(contacts.clone().into_iter().map(|[a, b]| [b, a]));
        contacts.par_sort_unstable();
        let solids = if contacts.is_empty() { Solids::default() } else { solids() };
        let burial = Burial::new(geometry, components, &contacts, &solids);
        let cut =
            |pairs| Touched::new(geometry, adjacency, components, pairs, burial.as_ref(), &budget);
        let touched: Vec<Touched> =
            contacts.par_chunk_by(|a, b| a[0] == b[0]).map(cut).collect::<Result<_, _>>()?;
        let regions = (!touched.is_empty()).then(|| {
            let is_broad = |triangle| !geometry.is_thin(triangle as u32);
            let mut is_plain: Vec<_> = (0..triangles.len()).into_par_iter().map(is_broad).collect();
            for touched in &touched {
                is_plain[touched.triangle as usize] = false;
            }
            let joins = |half_edge, _| adjacency.twin(triangles, half_edge).is_some();
            Groups::flood(adjacency, |t| is_plain[t as usize], joins)
        });

        let groups = regions.as_ref().unwrap_or(components);
        let of_regions = (0..groups.len()).into_par_iter().filter_map(|region| {
            let triangle = broad_member(geometry, groups.members(region))?;
            let probe = Probe::within(triangle, geometry.corners(triangle));
            Some((Probed::Region(region), probe))
        });
        let of_pieces = touched.par_iter().enumerate().flat_map_iter(|(slot, touched)| {
            let probe = |core| Probe::within(touched.triangle, core);
            touched.pieces.cores().map(move |(i, core)| (Probed::Piece(slot, i), probe(core)))
        });
        let (parts, probes) = of_regions.chain(of_pieces).unzip();
        Ok(Self { geometry, components, regions, contacts, touched, parts, probes, budget })
    }

    /// The triangles with parts that have no probe, since a solid hides them. It must be asked
    /// before [`settle`](Self::settle).
    pub fn partly_hidden(&self) -> impl Iterator<Item = u32> {
        let hidden = self.touched.iter().filter(|touched| touched.pieces.is_partly_hidden());
        hidden.map(|touched| touched.triangle)
    }

    /// The pairs of a triangle and another that passes through its interior.
    pub fn crossings(&self) -> impl Iterator<Item = [u32; 2]> {
        (self.touched.iter())
            .flat_map(|touched| touched.cutters.iter().map(|&other| [touched.triangle, other]))
    }

    /// Takes a verdict for each probe, and gives one for each triangle.
    pub fn settle(&mut self, verdicts: &[Verdict]) -> Result<Vec<Verdict>, SurfaceError> {
        let groups = self.regions.as_ref().unwrap_or(self.components);
        let mut of_regions = vec![Verdict::Any; groups.len()];
        for (part, &verdict) in self.parts.iter().zip(verdicts) {
            match *part {
                Probed::Region(region) => of_regions[region] = verdict,
                Probed::Piece(slot, piece) => self.touched[slot].pieces.judge(piece, verdict),
            }
        }
        let mut fates: Vec<Verdict> = (groups.of.iter())
            .map(|&region| if region == NONE { Verdict::Any } else { of_regions[region as usize] })
            .collect();
        self.cancel_flush_pairs()?;
        for touched in &mut self.touched {
            fates[touched.triangle as usize] = touched.pieces.rejoin();
        }
        if fates.contains(&Verdict::Any) {
            // Thin triangles stay only where they hold an uncut component together.
            for members in self.components.iter() {
                let member_fates = members.iter().map(|&triangle| fates[triangle as usize]);
                let whole = member_fates.fold(Verdict::Any, Verdict::and);
                if matches!(whole, Verdict::Keep | Verdict::Flip) {
                    for &triangle in members {
                        fates[triangle as usize] = whole;
                    }
                }
            }
        }
        Ok(fates)
    }

    /// Faces that were flush before rounding leave a gap or a film of no thickness. This drops its
    /// two sides, a pair of triangles at a time, so that nothing is ever cancelled twice.
    fn cancel_flush_pairs(&mut self) -> Result<(), SurfaceError> {
        let geometry = self.geometry;
        let flush: Vec<[u32; 2]> = (self.contacts.par_iter().copied())
            .filter(|&[a, b]| {
                a < b && are_flush(geometry.corners(a), geometry.corners(b), geometry.scale.reach())
            })
            .collect();
        for pair in flush {
            let slots = pair.map(|t| self.touched.partition_point(|touched| touched.triangle < t));
            let Ok([first, second]) = self.touched.get_disjoint_mut(slots) else { continue };
            let before = first.pieces.count() + second.pieces.count();
            let agree = geometry.normal(pair[0]).dot(geometry.normal(pair[1])) > 0.0;
            for verdict in [Verdict::Keep, Verdict::Flip] {
                // The two sides cancel if they face opposite ways once they are wound as judged.
                let opposite =
                    if agree == (verdict == Verdict::Keep) { Verdict::Flip } else { Verdict::Keep };
                let theirs = second.pieces.facing(&first.pieces, opposite);
                if theirs.is_empty() {
                    continue;
                }
                for triangle in first.pieces.facing(&second.pieces, verdict) {
                    second.pieces.carve(triangle, opposite);
                }
                for triangle in theirs {
                    first.pieces.carve(triangle, verdict);
                }
            }
            let after = first.pieces.count() + second.pieces.count();
            self.budget.spend(Cost::Piece, after - before)?;
        }
        Ok(())
    }

    /// The triangles that these fates leave, in their old order.
    pub fn assemble(&self, fates: &[Verdict], origins: &[Origin]) -> Change {
        let Geometry { vertices, triangles, .. } = self.geometry;
        let key = |point: [f64; 3]| point.map(|x| (x + 0.0).to_bits());
        let mut numbers: FxHashMap<[u64; 3], u32> = (self.touched.iter())
            .flat_map(|touched| triangles[touched.triangle as usize])
            .map(|vertex| (key(vertices[vertex as usize]), vertex))
            .collect();
        let (mut added, mut kept) = (Vec::new(), Faces::default());
        for ((&[a, b, c], fate), index) in triangles.iter().zip(fates).zip(0..) {
            let origin = origins[index as usize];
            match fate {
                Verdict::Keep => kept.push([a, b, c], origin),
                Verdict::Flip => kept.push([a, c, b], origin),
                Verdict::Drop | Verdict::Any => {}
                Verdict::Mixed => {
                    let slot = self.touched.partition_point(|touched| touched.triangle < index);
                    for piece in self.touched[slot].pieces.triangles() {
                        let corners = piece.map(|point| {
                            *numbers.entry(key(point.into())).or_insert_with(|| {
                                added.push(point.into());
                                (vertices.len() + added.len() - 1) as u32
                            })
                        });
                        kept.push(corners, origin);
                    }
                }
            }
        }
        (added, kept)
    }
}

impl Touched {
    /// Cuts one triangle. `pairs` are its contacts, each with that triangle first.
    fn new(
        geometry: Geometry,
        adjacency: &Adjacency,
        components: &Groups,
        pairs: &[[u32; 2]],
        burial: Option<&Burial>,
        budget: &Budget,
    ) -> Result<Self, SurfaceError> {
        let triangle = pairs[0][0];
        let corners = geometry.corners(triangle);
        let axis = geometry.normal(triangle).abs().max_position();
        let (mut cuts, mut cutters) = (Vec::new(), Vec::new());
        for &[_, other] in pairs {
            let before = cuts.len();
            let theirs = geometry.corners(other);
            // Of coinciding triangles in one component the lower index stays, so within a component
            // every edge must cut.
            let is_foreign = components.of[other as usize] != components.of[triangle as usize];
            let beyond = |side: u32| {
                let twin = adjacency.twin(geometry.triangles, 3 * other + side)?;
                (is_foreign && !geometry.is_thin(twin / 3))
                    .then(|| geometry.point(apex(geometry.triangles, twin)))
            };
            let solid = burial.map_or(NONE, |burial| burial.solid_of(other));
            add_cuts(corners, (theirs, solid), beyond, axis, geometry.scale, &mut cuts);
            if cuts.len() > before {
                cutters.push(other);
            }
        }
        cuts.sort_by_key(|cut| cut.solid);
        let near = burial.map_or(Vec::new(), |burial| burial.near(triangle));
        let view = (axis, geometry.scale.blur());
        let pieces = Pieces::new(corners, view, cuts, (burial, near), budget)?;
        Ok(Self { triangle, pieces, cutters })
    }
}

/// The largest of the first few members that are not thin.
fn broad_member(geometry: Geometry, members: &[u32]) -> Option<u32> {
    let area = |&triangle: &u32| geometry.normal(triangle).length_squared();
    (members.iter().copied())
        .filter(|&triangle| !geometry.is_thin(triangle))
        .take(8)
        .max_by(|a, b| area(a).total_cmp(&area(b)))
}
