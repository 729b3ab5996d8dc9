//! A surface's shells, sorted into dividers, bubbles and solids.

use std::borrow::Cow;

use surface_octree::internal::{Components, Turn};
use surface_octree::{Report, Surface};

use super::judge::{Judge, Meaning};
use super::skirt::Divider;
use crate::context::Context;
use crate::geometry::normal;
use crate::geometry::tolerance::NEARLY_FLAT;
use crate::ranks::Link;
use crate::{Error, Warning};

/// A surface by its meaning: what is behind the dividers and in no bubble, and the solids.
#[derive(Default)]
pub(super) struct SortedShells<'a> {
    pub(super) dividers: Vec<Divider<'a>>,
    pub(super) bubbles: Option<Cow<'a, Surface>>,
    pub(super) solids: Option<Cow<'a, Surface>>,
    pub(super) report: Report,
    pub(super) warnings: Vec<Warning>,
}

impl<'a> SortedShells<'a> {
    pub(super) fn new(
        context: &Context<'_>,
        link: &Link<'_>,
        body: usize,
        surface: &'a Surface,
    ) -> Result<Self, Error> {
        let Some(components) = &Components::new(surface) else {
            let (solids, report) = (Some(Cow::Borrowed(surface)), surface.report().clone());
            return Ok(Self { solids, report, ..Self::default() });
        };
        let judge = Judge::new(context, link, surface, components);
        let (meanings, list) = (judge.meanings(link), &components.list);
        let (dividers, others): (Vec<_>, Vec<_>) = (0..list.len())
            .partition(|&shell| matches!(meanings[shell], Meaning::Divider | Meaning::Loose));
        let mut sorted = Self { report: components.report().clone(), ..Self::default() };
        let solids: Vec<_> = others
            .iter()
            .copied()
            .filter(|&shell| {
                meanings[shell] == Meaning::Solid && judge.openness(shell) < NEARLY_FLAT
            })
            .collect();
        for &shell in &dividers {
            let turn = judge.turn(shell, &dividers, &solids);
            if turn == Turn::Keep
                && judge.is_inward(shell)
                && dividers.iter().all(|&other| judge.openness(other) < NEARLY_FLAT)
            {
                sorted.warnings.push(Warning::Bubble { body });
            }
            let divider = judge.divider(surface, shell, meanings[shell], turn)?;
            match &divider.surface {
                Cow::Borrowed(whole) => sorted.report = whole.report().clone(),
                Cow::Owned(part) => sorted.report.merge(part.report()),
            }
            sorted.dividers.push(divider);
        }
        sorted.warnings.dedup();
        sorted.warnings.extend(judge.warnings(body, &dividers, &meanings));

        let (bubbles, solids): (Vec<_>, Vec<_>) =
            others.iter().partition(|&&shell| judge.is_bubble(shell, &others, &sorted.dividers));
        for (members, turn, slot) in [
            (bubbles, Turn::Reverse, &mut sorted.bubbles),
            (solids, Turn::Keep, &mut sorted.solids),
        ] {
            if !members.is_empty() {
                let part = components.part(&members, |_| true, turn)?;
                sorted.report.merge(part.report());
                *slot = Some(Cow::Owned(part));
            }
        }
        let area = |surface: &Surface| -> f64 {
            let corners = |triangle: &[u32; 3]| {
                triangle.map(|vertex| surface.vertices()[vertex as usize].into())
            };
            surface
                .triangles()
                .iter()
                .map(|triangle| 0.5 * normal(corners(triangle)).length())
                .sum()
        };
        // Shells that enclose nothing are flat, so the flat ones bound what was left out.
        let flat = others.iter().filter(|&&shell| {
            meanings[shell] == Meaning::Solid && judge.openness(shell) >= NEARLY_FLAT
        });
        let kept = sorted
            .dividers
            .iter()
            .map(|divider| &divider.surface)
            .chain(&sorted.solids)
            .chain(&sorted.bubbles);
        let flat = flat.map(|&shell| list[shell].area).sum::<f64>();
        if flat > 0.0 && (f64::MIN_POSITIVE..flat).contains(&kept.map(|part| area(part)).sum()) {
            sorted.warnings.push(Warning::MostlyLeftOut { body });
        }
        Ok(sorted)
    }
}
