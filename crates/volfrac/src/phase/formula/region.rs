//! The logic of a formula.

use crate::phase::Operator;

/// A Boolean expression of numbered sides. A side is the inside of one comparison or boundary.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Region {
    Constant(bool),
    Side {
        side: u32,
        negated: bool,
    },
    /// A union or an intersection.
    Group(Operator, Vec<Region>),
    /// Equal to the second region inside the first, and to the third region elsewhere.
    Switch(Box<[Region; 3]>),
}

impl Region {
    /// Returns the union or intersection of the parts, with constants folded and nested groups
    /// flattened.
    pub(super) fn group(operator: Operator, parts: impl IntoIterator<Item = Self>) -> Self {
        let (decisive, mut kept) = (operator == Operator::Union, Vec::new());
        for part in parts {
            match part {
                Self::Constant(value) if value == decisive => return part,
                Self::Constant(_) => {}
                Self::Group(inner, parts) if inner == operator => kept.extend(parts),
                part => kept.push(part),
            }
        }
        match kept.len() {
            0 => Self::Constant(!decisive),
            1 => kept.remove(0),
            _ => Self::Group(operator, kept),
        }
    }

    /// Returns the region that is `within` inside `test` and `beyond` outside it, simplified.
    pub(super) fn switch(test: Self, within: Self, beyond: Self) -> Self {
        match (test, within, beyond) {
            (_, within, beyond) if within == beyond => within,
            (Self::Constant(true), chosen, _) | (Self::Constant(false), _, chosen) => chosen,
            (test, Self::Constant(value), rest) => Self::masked(test, value, rest),
            (test, rest, Self::Constant(value)) => Self::masked(test.complement(), value, rest),
            parts => Self::Switch(Box::new(parts.into())),
        }
    }

    /// Returns the region that has the constant `value` inside `mask`, and is `rest` elsewhere.
    fn masked(mask: Self, value: bool, rest: Self) -> Self {
        if value {
            Self::group(Operator::Union, [mask, rest])
        } else {
            Self::group(Operator::Intersection, [mask.complement(), rest])
        }
    }

    pub(super) fn complement(self) -> Self {
        match self {
            Self::Constant(value) => Self::Constant(!value),
            Self::Side { side, negated } => Self::Side { side, negated: !negated },
            Self::Group(operator, parts) => Self::Group(
                if operator == Operator::Union { Operator::Intersection } else { Operator::Union },
                parts.into_iter().map(Self::complement).collect(),
            ),
            Self::Switch(parts) => {
                let [test, within, beyond] = *parts;
                Self::Switch(Box::new([test, within.complement(), beyond.complement()]))
            }
        }
    }

    /// The number of sides once each switch is written out, with its test twice.
    pub(super) fn size(&self) -> usize {
        match self {
            Self::Constant(_) | Self::Side { .. } => 1,
            Self::Group(_, parts) => parts.iter().map(Self::size).sum(),
            Self::Switch(parts) => 2 * parts[0].size() + parts[1].size() + parts[2].size(),
        }
    }

    /// Evaluates the expression from the sides that are `known`, or returns `None` if they do not
    /// decide it.
    pub(crate) fn classify(&self, known: &impl Fn(u32) -> Option<bool>) -> Option<bool> {
        match self {
            Self::Constant(value) => Some(*value),
            Self::Side { side, negated } => known(*side).map(|inside| inside != *negated),
            Self::Group(operator, parts) => {
                let (decisive, mut is_open) = (*operator == Operator::Union, false);
                for part in parts {
                    match part.classify(known) {
                        Some(value) if value == decisive => return Some(value),
                        value => is_open |= value.is_none(),
                    }
                }
                (!is_open).then_some(!decisive)
            }
            Self::Switch(parts) => match parts[0].classify(known) {
                Some(inside) => parts[2 - usize::from(inside)].classify(known),
                None => parts[1]
                    .classify(known)
                    .filter(|&inside| parts[2].classify(known) == Some(inside)),
            },
        }
    }
}
