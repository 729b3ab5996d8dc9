//! What a region covers: a body, a selection of whole cells or faces, or a mix of the two.

use crate::Error;
use crate::phase::Phase;

/// A region that covers the `phase` except in the `dropped` cells or faces, and also all of the
/// `selected` ones. Each of the three members is present on all ranks or on none.
#[derive(Default)]
pub(super) struct Cover<'a> {
    pub(super) phase: Option<Phase<'a>>,
    pub(super) dropped: Option<Vec<bool>>,
    pub(super) selected: Option<Vec<bool>>,
}

fn either(a: Option<Vec<bool>>, b: Option<Vec<bool>>) -> Option<Vec<bool>> {
    a.into_iter().chain(b).reduce(|a, b| a.into_iter().zip(b).map(|(a, b)| a | b).collect())
}

fn others(marks: Option<Vec<bool>>) -> Option<Vec<bool>> {
    marks.map(|marks| marks.into_iter().map(|mark| !mark).collect())
}

fn too_mixed() -> Error {
    let reason = "it mixes bodies with zones, sets or other choices of whole cells in too many ways; give them as regions one after the other";
    Error::bad_text("zones", reason)
}

impl<'a> Cover<'a> {
    pub(super) fn of(phase: impl Into<Phase<'a>>) -> Self {
        Self { phase: Some(phase.into()), ..Self::default() }
    }

    pub(super) fn of_marks(selected: Vec<bool>) -> Self {
        Self { selected: Some(selected), ..Self::default() }
    }

    pub(super) fn union(self, other: Self) -> Result<Self, Error> {
        let dropped = self.dropped.or(other.dropped);
        if dropped.is_some() && self.phase.is_some() && other.phase.is_some() {
            return Err(too_mixed());
        }
        let phase = self.phase.into_iter().chain(other.phase).reduce(Phase::union);
        Ok(Self { phase, dropped, selected: either(self.selected, other.selected) })
    }

    pub(super) fn complement(self) -> Result<Self, Error> {
        match self {
            Self { dropped: Some(_), selected: Some(_), .. } => Err(too_mixed()),
            Self { phase: None, selected: selected @ Some(_), .. } => {
                Ok(Self { selected: others(selected), ..Self::default() })
            }
            Self { phase, dropped, selected } => {
                let phase = Some(phase.unwrap_or_else(Phase::empty).complement());
                Ok(Self { phase, dropped: selected, selected: dropped })
            }
        }
    }

    /// Returns the fraction of a cell or a face that the region covers, given the fraction
    /// `of_phase` that its phase covers.
    pub(super) fn share(&self, item: usize, of_phase: f64) -> f64 {
        let is_in = |marks: &Option<Vec<bool>>| marks.as_ref().is_some_and(|marks| marks[item]);
        match (is_in(&self.selected), is_in(&self.dropped)) {
            (true, _) => 1.0,
            (_, true) => 0.0,
            _ => of_phase,
        }
    }
}
