//! Grouping components into closed bodies and open sheets.

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::cycle::generic_solution;
use super::seams::{Seam, find_seams};
use super::walls::OpenBodies;
use crate::connectivity::{Adjacency, Groups, NONE, Partition};
use crate::geometry::tolerance::{CANCELLED_VOLUME, FLAT_FIN};
use crate::geometry::{GRAIN, Geometry, located, normal};
use crate::surface::{Faces, FindingKind, Origin, Report};

/// How a shell's winding number tells its inside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::repair) enum Kind {
    /// The shell is one closed component. Inside, the winding number has the sign of the volume.
    Simple,
    /// The shell is several components that are closed together. Inside, the weighted winding
    /// number is not zero.
    Compound,
    /// The shell has a rim, so it has a front and a back but no inside.
    Sheet,
}

pub(in crate::repair) struct Shell {
    pub kind: Kind,
    /// The volume, signed by the winding in which most of the triangles were given.
    pub volume: f64,
    /// Whether the shell was given equally often in both windings, so that it cannot be meant as a
    /// cavity.
    pub is_two_sided: bool,
    /// Whether the components close up in the windings and numbers of copies in which they were
    /// given.
    pub is_balanced: bool,
}

/// The components, and the shells that they form.
pub(in crate::repair) struct Shells {
    pub list: Vec<Shell>,
    pub components: Groups,
    /// The shell of each component, or `NONE` if it is left out.
    pub of_component: Vec<u32>,
    /// How often each component counts in its shell's winding number.
    pub weights: Vec<i64>,
    /// How often each component was given. Copies of opposite winding cancel.
    pub(super) votes: Vec<i64>,
    /// The components that were left out because they lie between two open bodies.
    party_walls: FxHashSet<u32>,
    pub(super) seams: Vec<Seam>,
}

impl Shells {
    pub fn new(
        geometry: Geometry,
        origins: &[Origin],
        adjacency: &Adjacency,
        components: Groups,
        report: &mut Report,
    ) -> Self {
        let seams = find_seams(geometry.triangles, adjacency, &components);
        let crowded = seams.iter().filter(|seam| seam.triangles.len() > 2);
        let crowded = located(geometry.vertices, crowded.map(|seam| seam.ends));
        report.add(FindingKind::NonManifold, crowded.len(), crowded);

        let count = components.len();
        let vote = |component| usual_multiplicity(components.members(component), origins);
        let votes: Vec<i64> = (0..count).into_par_iter().map(vote).collect();
        let mut shells = Self {
            list: Vec::new(),
            components,
            of_component: vec![NONE; count],
            weights: vec![0; count],
            votes,
            party_walls: FxHashSet::default(),
            seams: Vec::new(),
        };
        for (members, seams) in clusters(count, &seams) {
            shells.add_cluster(geometry, &members, &seams, report);
        }
        shells.seams = seams;
        shells.drop_fins(geometry, report);
        shells.measure(geometry);
        shells
    }

    /// The shell of a triangle, or `NONE`.
    pub fn of(&self, triangle: u32) -> u32 {
        self.of_component[self.components.of[triangle as usize] as usize]
    }

    pub fn weight(&self, triangle: u32) -> i64 {
        self.weights[self.components.of[triangle as usize] as usize]
    }

    /// How often the triangle's component was given.
    pub fn vote(&self, triangle: u32) -> i64 {
        self.votes[self.components.of[triangle as usize] as usize]
    }

    pub fn is_on_sheet(&self, triangle: u32) -> bool {
        self.kind_of_component(self.components.of[triangle as usize]) == Some(Kind::Sheet)
    }

    pub fn is_party_wall(&self, component: u32) -> bool {
        self.party_walls.contains(&component)
    }

    /// The faces without the party walls, whose open edges no cap of a rim would close.
    pub fn without_party_walls(&self, faces: &Faces) -> Faces {
        let mut faces = faces.clone();
        if !self.party_walls.is_empty() {
            let is_wall = |&component: &u32| self.is_party_wall(component);
            faces.remove(&self.components.of.iter().map(is_wall).collect::<Vec<_>>());
        }
        faces
    }

    pub fn kind_of_component(&self, component: u32) -> Option<Kind> {
        let shell = self.list.get(self.of_component[component as usize] as usize)?;
        Some(shell.kind)
    }

    fn add(&mut self, kind: Kind, components: impl IntoIterator<Item = (u32, i64)>) {
        for (component, weight) in components {
            // A wall between two bodies has no weight. If the bodies are open, it is left out here.
            if weight != 0 || kind != Kind::Sheet {
                self.of_component[component as usize] = self.list.len() as u32;
                self.weights[component as usize] = weight;
            }
        }
        self.list.push(Shell { kind, volume: 0.0, is_two_sided: false, is_balanced: true });
    }

    /// Adds one sheet whose components count as they were given, in lowest terms.
    fn add_sheet(&mut self, members: &[u32]) {
        let votes: Vec<i64> = members.iter().map(|&member| self.votes[member as usize]).collect();
        let divisor = votes.iter().copied().fold(0, gcd);
        self.add(Kind::Sheet, members.iter().zip(votes).map(|(&c, vote)| (c, vote / divisor)));
    }

    /// Makes shells of components that share seams. It takes their windings as given if those make
    /// sense, and otherwise whatever the components enclose.
    fn add_cluster(
        &mut self,
        geometry: Geometry,
        members: &[u32],
        seams: &[&Seam],
        report: &mut Report,
    ) {
        if let [component] = *members {
            let kind = if seams.is_empty() { Kind::Simple } else { Kind::Sheet };
            return self.add(kind, [(component, 1)]);
        }
        let vote = |component: u32| self.votes[component as usize];
        let open = || seams.iter().filter(|seam| seam.is_open());
        let leaking: FxHashSet<u32> = open().map(|seam| seam.components[0].0).collect();
        let loose: FxHashSet<u32> = open().flat_map(|seam| seam.ends).collect();
        let is_at_hole = |seam: &Seam| seam.ends.iter().all(|end| loose.contains(end));
        let tight: Vec<u32> =
            (members.iter().copied()).filter(|component| !leaking.contains(component)).collect();
        let tight_vote =
            |component: u32| vote(component) * i64::from(!leaking.contains(&component));

        let is_balanced = seams.iter().all(|seam| seam.imbalance(tight_vote) == 0);
        let bodies = OpenBodies { geometry, shells: self, members, seams, leaking: &leaking };

        if is_balanced && self.has_volume(geometry, &tight) {
            let weighted: Vec<_> = tight.iter().map(|&member| (member, vote(member))).collect();
            self.add(Kind::Compound, weighted);
        } else if let Some(walls) = bodies.party_walls() {
            let marks = outline(geometry, seams.iter().copied(), &walls);
            report.add(FindingKind::EnclosesNothing, walls.len(), marks);
            let rest = members.iter().copied().filter(|member| !walls.contains(member));
            self.add_sheet(&Vec::from_iter(rest));
            return self.party_walls.extend(walls);
        } else if !leaking.is_empty()
            && leaking.iter().all(|&component| vote(component) != 0)
            && seams.iter().all(|seam| seam.imbalance(vote) == 0 || is_at_hole(seam))
        {
            // The windings are consistent everywhere but at the holes.
            return self.add_sheet(members);
        } else {
            let equations = seams.iter().map(|seam| {
                let terms = seam.components.iter().copied();
                terms.filter(|term| !leaking.contains(&term.0)).collect()
            });
            let weights = generic_solution(&tight, equations.collect()).unwrap_or_else(|| {
                let marks = located(geometry.vertices, seams.iter().map(|seam| seam.ends));
                report.add(FindingKind::Tangled, tight.len(), marks);
                Vec::new()
            });
            if weights.iter().any(|&weight| weight != 0) {
                let weighted = tight.iter().copied().zip(weights);
                self.add(Kind::Compound, weighted.filter(|term| term.1 != 0));
                let last = self.list.len() - 1;
                self.list[last].is_balanced = is_balanced;
            }
        }
        for &component in members {
            if self.of_component[component as usize] == NONE {
                self.add(Kind::Sheet, [(component, 1)]);
            }
        }
    }

    /// Whether closed components enclose anything as given. A body and its inverted copy do not.
    fn has_volume(&self, geometry: Geometry, components: &[u32]) -> bool {
        let (mut origin, mut volume, mut magnitude) = (None, 0.0, 0.0);
        for &component in components {
            for &triangle in self.components.members(component as usize) {
                let corners = geometry.corners(triangle);
                let cone = (corners[0] - *origin.get_or_insert(corners[0])).dot(normal(corners));
                volume += cone * self.votes[component as usize] as f64;
                magnitude += cone.abs();
            }
        }
        volume.abs() > CANCELLED_VOLUME * magnitude
    }

    /// Drops the sheets that hang on a closed body: walls across it, and flat fins smaller than it.
    fn drop_fins(&mut self, geometry: Geometry, report: &mut Report) {
        let count = self.components.len();
        let (mut hosts, mut is_free) = (vec![NONE; count], vec![false; count]);
        for seam in &self.seams {
            let host = (seam.triangles.iter())
                .map(|&(triangle, _)| self.of(triangle))
                .find(|&shell| shell != NONE && self.list[shell as usize].kind != Kind::Sheet);
            for &(component, _) in &seam.components {
                match host {
                    _ if self.kind_of_component(component) != Some(Kind::Sheet) => {}
                    Some(host) => hosts[component as usize] = host,
                    None => is_free[component as usize] = true,
                }
            }
        }
        if hosts.iter().all(|&host| host == NONE) {
            return;
        }
        let normals =
            |component| (self.components.members(component).iter()).map(|&t| geometry.normal(t));
        let area = |component| normals(component).map(DVec3::length).sum::<f64>();
        let mut areas = vec![0.0; self.list.len()];
        for component in (0..count).filter(|&component| self.of_component[component] != NONE) {
            areas[self.of_component[component] as usize] += area(component);
        }
        let is_fin = |component: usize| {
            let Some(&host_area) = areas.get(hosts[component] as usize) else { return false };
            let area = area(component);
            let is_flat = normals(component).sum::<DVec3>().length() >= FLAT_FIN * area;
            !is_free[component] || (is_flat && area < host_area)
        };
        let fins: FxHashSet<u32> = (0..count as u32).filter(|&c| is_fin(c as usize)).collect();
        let marks = outline(geometry, self.seams.iter(), &fins);
        report.add(FindingKind::EnclosesNothing, fins.len(), marks);
        for fin in fins {
            self.of_component[fin as usize] = NONE;
        }
    }

    fn measure(&mut self, geometry: Geometry) {
        let mut origins = vec![DVec3::ZERO; self.list.len()];
        for (members, &shell) in self.components.iter().zip(&self.of_component) {
            if shell != NONE {
                origins[shell as usize] = geometry.corners(members[0])[0];
            }
        }
        let cones: Vec<f64> = (self.of_component.par_iter().enumerate())
            .map(|(component, &shell)| {
                let Some(&origin) = origins.get(shell as usize) else { return 0.0 };
                let cone = |&triangle: &u32| {
                    let corners = geometry.corners(triangle);
                    (corners[0] - origin).dot(normal(corners))
                };
                let sum = |chunk: &[u32]| chunk.iter().map(cone).sum::<f64>();
                let members = self.components.members(component);
                if members.len() <= GRAIN {
                    return sum(members) / 6.0;
                }
                let sums: Vec<f64> = members.par_chunks(GRAIN).map(sum).collect();
                sums.iter().sum::<f64>() / 6.0
            })
            .collect();
        for (component, &shell) in self.of_component.iter().enumerate() {
            match self.list.get_mut(shell as usize) {
                Some(shell) if shell.kind == Kind::Simple => {
                    shell.volume = cones[component];
                    shell.is_two_sided = self.votes[component] == 0;
                }
                Some(shell) => shell.volume += cones[component] * self.votes[component] as f64,
                None => {}
            }
        }
    }
}

/// The positions of the seams at which any of these components end.
fn outline<'a>(
    geometry: Geometry,
    seams: impl Iterator<Item = &'a Seam>,
    components: &FxHashSet<u32>,
) -> Vec<[[f64; 3]; 2]> {
    let seams = seams.filter(|seam| seam.components.iter().any(|end| components.contains(&end.0)));
    located(geometry.vertices, seams.map(|seam| seam.ends))
}

/// The median of how often the triangles of a component count, copies of opposite winding cancelling.
fn usual_multiplicity(members: &[u32], origins: &[Origin]) -> i64 {
    let given = members.iter().map(|&triangle| origins[triangle as usize]);
    let nets = (given.filter(|&origin| origin != Origin::CAP)).map(|origin| origin.net().abs());
    if nets.clone().all(|net| net == 1) {
        return 1;
    }
    let mut nets: Vec<i64> = nets.collect();
    let middle = nets.len() / 2;
    *nets.select_nth_unstable(middle).1
}

/// Sorts the components into clusters that are joined by seams. Each cluster lists its components
/// in ascending order, and its seams.
fn clusters(component_count: usize, seams: &[Seam]) -> Vec<(Vec<u32>, Vec<&Seam>)> {
    let mut partition = Partition::new(component_count);
    for pair in seams.iter().flat_map(|seam| seam.components.windows(2)) {
        partition.join(pair[0].0, pair[1].0);
    }
    let mut clusters = vec![(Vec::new(), Vec::new()); component_count];
    for component in 0..component_count as u32 {
        clusters[partition.find(component) as usize].0.push(component);
    }
    for seam in seams {
        if let Some(&(component, _)) = seam.components.first() {
            clusters[partition.find(component) as usize].1.push(seam);
        }
    }
    clusters.retain(|cluster| !cluster.0.is_empty());
    clusters
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
