//! The signs of all cells, without an earlier result.

use mesh_core::CellId;
use rayon::prelude::*;
use sign_diffusion::{Domain, Graph, Halo, Regions, Sign, SignPropagation};

use super::{Signer, Signs, needs_seeds};
use crate::geometry::Bounds;
use crate::mesh::{CellFace, Cells};
use crate::ranks::Link;
use crate::scene::SceneSurface;
use crate::{Error, Warning};

impl Signer<'_> {
    /// Collective if the phase is an open surface. A closed one can be asked anywhere.
    pub(super) fn bulk(self, link: &Link<'_>) -> Result<Signs, Error> {
        let Self { context, scene, band, cuts } = self;
        let (cells, tree) = (context.cells, context.cells.tree());
        let seeded =
            scene.lone_surface(&scene.expression).filter(|lone| needs_seeds(context, lone.0));
        let open = seeded.map(|lone| lone.0).filter(|surface| !surface.is_closed());
        let link = if open.is_some() { link } else { &Link::alone() };

        let mut signs =
            vec![if seeded.is_some() { Sign::Unknown } else { Sign::Outside }; cells.len()];
        for (positions, sign) in band.bulk.iter().filter(|_| seeded.is_none()) {
            tree.fill(positions.clone(), &mut signs, *sign);
        }
        (0..band.len()).for_each(|entry| signs[band.candidate(tree, entry).cell] = Sign::Unknown);
        let block = |signs: &mut [Sign]| {
            cuts.cells.iter().for_each(|cut| signs[cut.cell as usize] = Sign::Cut)
        };
        block(&mut signs);
        // Ties go to the outside of the surface, not of the phase, so that its complement is exact.
        let sense = if seeded.is_some_and(|lone| lone.1) { -1.0 } else { 1.0 };
        if seeded.is_some() {
            plant_seeds(self, link, sense, &mut signs)?;
        }

        // A part of the mesh that a divider does not enter is behind it only if all its cells are
        // covered: the least magnitude decides, so one that is not has the last word.
        let distance = |cell: CellId| match open {
            Some(SceneSurface { surface, facing, .. }) => {
                let is_covered = facing
                    .is_some_and(|facing| surface.covers(cells.inner_point(cell.index()), facing));
                if is_covered { -2.0 } else { 1.0 }
            }
            None => sense * self.ask(cell.index()),
        };
        let domain = Domain::new(&cells).with_halo(link);
        let domain = if open.is_some() {
            domain.ask_nearest_cell(&distance)
        } else {
            domain.ask_any_cell(&distance)
        };
        if let Some(propagation) = context.options.propagation.as_ref().filter(|_| seeded.is_some())
        {
            link.agree(propagation.propagate(&domain, &mut signs).map_err(Error::from))?;
            let unknown = signs
                .par_iter_mut()
                .enumerate()
                .filter(|(_, sign)| !matches!(sign, Sign::Inside | Sign::Outside));
            unknown.for_each(|(cell, sign)| *sign = Sign::of_distance(sense * self.ask(cell)));
            block(&mut signs);
        } else if open.is_some() || signs.contains(&Sign::Unknown) {
            link.agree(Regions::new().propagate(&domain, &mut signs).map_err(Error::from))?;
        }

        for sign in signs.iter_mut().take_while(|_| sense < 0.0).filter(|sign| **sign != Sign::Cut)
        {
            *sign = if *sign == Sign::Inside { Sign::Outside } else { Sign::Inside };
        }

        let contradicted = open.map_or(Vec::new(), |_| contradicted(cells, link, &signs));
        let faces = link.count(contradicted.len());
        let place = link
            .union_of_bounds(Bounds::of(contradicted.iter().map(|&cell| cells.inner_point(cell))))
            .into();
        let warning = open
            .filter(|surface| faces > 0 && !surface.ends_inside)
            .map(|surface| Warning::Contradiction { body: surface.body, faces, place });
        Ok(Signs {
            cells: signs,
            interface: self.interface(),
            changes: None,
            contradicted,
            warning,
        })
    }
}

fn plant_seeds(
    signer: Signer<'_>,
    link: &Link<'_>,
    sense: f64,
    signs: &mut [Sign],
) -> Result<(), Error> {
    let shared = link.faces();
    let wanted = |face: &CellFace| {
        face.across.map_or_else(
            || shared.place_of(face.face).is_some(),
            |cell| signs[cell.index()] != Sign::Cut,
        )
    };
    let seeds = link.agree(signer.seeds(wanted, |_| true))?;

    // A cell between sheets that disagree takes the majority, which no order of cells can change.
    let vote = |sign| if sign == Sign::Inside { -sense } else { sense };
    let mut votes: Vec<(CellId, f64)> =
        seeds.iter().filter_map(|seed| Some((seed.at.across?, vote(seed.sign)))).collect();
    let mut outgoing = vec![0.0; link.cells().len()];
    for seed in &seeds {
        if let Some(place) = shared.place_of(seed.at.face) {
            outgoing[place] = vote(seed.sign);
        }
    }
    votes.extend(
        link.cells()
            .iter()
            .copied()
            .zip(link.swap(&outgoing))
            .filter(|&(cell, vote)| vote != 0.0 && signs[cell.index()] != Sign::Cut),
    );
    votes.par_sort_unstable_by_key(|vote| vote.0);
    for votes in votes.chunk_by(|a, b| a.0 == b.0) {
        signs[votes[0].0.index()] = Sign::of_distance(votes.iter().map(|vote| vote.1).sum());
    }
    Ok(())
}

/// The cell on the inner side of each face at which opposite signs meet with no surface between.
fn contradicted(cells: Cells<'_>, link: &Link<'_>, signs: &[Sign]) -> Vec<usize> {
    let repeated = |neighbours: &mut Vec<CellId>, cell| {
        cells.neighbours(CellId::new(cell), neighbours);
        let outside = neighbours.drain(..).filter(|other| signs[other.index()] == Sign::Outside);
        std::iter::repeat_n(cell, outside.count())
    };
    let inside = (0..signs.len()).into_par_iter().filter(|&cell| signs[cell] == Sign::Inside);
    let mut found: Vec<usize> = inside.map_init(Vec::new, repeated).flatten_iter().collect();
    let shared = || link.cells().iter().map(|cell| cell.index());
    let is_outside: Vec<f64> =
        shared().map(|cell| f64::from(signs[cell] == Sign::Outside)).collect();
    let across = shared().zip(link.swap(&is_outside));
    found.extend(
        across
            .filter(|&(cell, outside)| outside == 1.0 && signs[cell] == Sign::Inside)
            .map(|face| face.0),
    );
    found
}
