//! Unions and intersections of primitives, stored as flat lists that are cheap to simplify.

use std::ops::Range;

use crate::geometry::tolerance::TIE;
use crate::phase::Operator;

/// One node of an expression. An expression is stored as its root followed by all the root's
/// descendants. Only primitives can be negated.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Node {
    Primitive {
        primitive: u32,
        negated: bool,
    },
    /// Combines the expressions that are stored in the next `len` nodes.
    Group {
        operator: Operator,
        len: u32,
    },
}

impl Node {
    /// Returns the expression that consists of one primitive.
    pub(crate) const fn of(primitive: u32) -> Self {
        Self::Primitive { primitive, negated: false }
    }

    pub(crate) const NOTHING: Self = Self::Group { operator: Operator::Union, len: 0 };
    pub(crate) const EVERYTHING: Self = Self::Group { operator: Operator::Intersection, len: 0 };
}

/// Turns an expression into its complement, by De Morgan's laws.
pub(super) fn complement(expression: &mut [Node]) {
    for node in expression {
        match node {
            Node::Primitive { negated, .. } => *negated = !*negated,
            Node::Group { operator, len } => {
                *operator = match *operator {
                    Operator::Union => Operator::Intersection,
                    Operator::Intersection => Operator::Union,
                    // The parts of such a group are all primitives, so `len` is their number.
                    Operator::AtLeast(need) => Operator::AtLeast(*len + 1 - need),
                }
            }
        }
    }
}

/// Returns the group that combines the `parts`, each of which holds any number of expressions.
pub(super) fn group(operator: Operator, parts: &[Vec<Node>]) -> Vec<Node> {
    let parts = parts.concat();
    [Node::Group { operator, len: parts.len() as u32 }].into_iter().chain(parts).collect()
}

/// Returns the expression for the region that is inside at least `need` of the `primitives`.
pub(crate) fn at_least(need: u32, primitives: Range<u32>) -> Vec<Node> {
    assigned(&group(Operator::AtLeast(need), &[primitives.map(Node::of).collect()]), &[])
}

/// Returns the expressions that a group is made of.
#[inline]
pub(crate) fn parts(group: &[Node]) -> impl Iterator<Item = &[Node]> {
    let mut rest = &group[1..];
    std::iter::from_fn(move || {
        let len = match rest.first()? {
            Node::Primitive { .. } => 1,
            Node::Group { len, .. } => 1 + *len as usize,
        };
        rest.split_off(..len)
    })
}

/// Returns the index of each primitive that an expression names, in order and with repeats.
pub(crate) fn primitives(expression: &[Node]) -> impl Iterator<Item = u32> + Clone {
    expression.iter().filter_map(|node| match *node {
        Node::Primitive { primitive, .. } => Some(primitive),
        Node::Group { .. } => None,
    })
}

/// Returns the index of each primitive that an expression names, sorted and without repeats.
pub(crate) fn members(expression: &[Node]) -> Vec<u32> {
    let mut members = Vec::from_iter(primitives(expression));
    members.sort_unstable();
    members.dedup();
    members
}

/// Ends the group that starts at `out[start]` and has `count` parts. A group of one part is
/// replaced by that part. A caller that has not counted the parts passes zero.
#[inline]
pub(crate) fn close_group(out: &mut Vec<Node>, start: usize, operator: Operator, count: usize) {
    if count == 1 {
        out.remove(start);
    } else {
        out[start] = Node::Group { operator, len: (out.len() - start - 1) as u32 };
    }
}

/// Simplifies an expression by substituting the primitives for which `known` says inside or
/// outside. Returns the expression's value if that decides it. Otherwise appends the simplified
/// expression to `out` and returns `None`.
#[inline]
pub(crate) fn narrow(
    expression: &[Node],
    out: &mut Vec<Node>,
    known: &mut impl FnMut(u32) -> Option<bool>,
) -> Option<bool> {
    match expression[0] {
        Node::Primitive { primitive, negated } => {
            let Some(inside) = known(primitive) else {
                out.push(expression[0]);
                return None;
            };
            Some(inside != negated)
        }
        Node::Group { operator: Operator::AtLeast(need), .. } => {
            narrow_count(expression, need, out, known)
        }
        Node::Group { operator, .. } => narrow_group(expression, operator, out, known),
    }
}

/// Does the work of `narrow` for a union or an intersection.
fn narrow_group(
    group: &[Node],
    operator: Operator,
    out: &mut Vec<Node>,
    known: &mut impl FnMut(u32) -> Option<bool>,
) -> Option<bool> {
    let (start, mut count) = (out.len(), 0);
    out.push(group[0]);
    // One part that is inside decides a union, and one part that is outside decides an
    // intersection.
    let decisive = operator == Operator::Union;
    for part in parts(group) {
        match narrow(part, out, known) {
            None => count += 1,
            Some(value) if value == decisive => {
                out.truncate(start);
                return Some(decisive);
            }
            Some(_) => {}
        }
    }
    if count == 0 {
        out.truncate(start);
        return Some(!decisive);
    }
    close_group(out, start, operator, count);
    None
}

/// Does the work of `narrow` for a group of which at least `need` parts must be inside.
fn narrow_count(
    group: &[Node],
    mut need: u32,
    out: &mut Vec<Node>,
    known: &mut impl FnMut(u32) -> Option<bool>,
) -> Option<bool> {
    let (start, mut count) = (out.len(), 0);
    out.push(group[0]);
    for part in parts(group) {
        match narrow(part, out, known) {
            None => count += 1,
            Some(inside) => need = need.saturating_sub(inside.into()),
        }
    }
    let operator = match need {
        _ if need == 0 || need > count => {
            out.truncate(start);
            return Some(need == 0);
        }
        1 => Operator::Union,
        _ if need == count => Operator::Intersection,
        _ => Operator::AtLeast(need),
    };
    close_group(out, start, operator, count as usize);
    None
}

/// Returns the expression simplified by fixing some primitives as inside (`true`) or outside.
pub(crate) fn assigned(expression: &[Node], values: &[(u32, bool)]) -> Vec<Node> {
    narrowed(expression, &mut |primitive| {
        values.iter().find(|&&(fixed, _)| fixed == primitive).map(|&(_, inside)| inside)
    })
}

/// Returns the expression simplified as by `narrow`. If that decides it, the result is
/// `Node::EVERYTHING` or `Node::NOTHING`.
pub(crate) fn narrowed(
    expression: &[Node],
    known: &mut impl FnMut(u32) -> Option<bool>,
) -> Vec<Node> {
    let mut out = Vec::with_capacity(expression.len().min(64));
    let value = narrow(expression, &mut out, known);
    out.extend(value.map(|inside| if inside { Node::EVERYTHING } else { Node::NOTHING }));
    out
}

/// Returns the expression with `primitive` replaced by `other`, or by the complement of `other` if
/// `is_opposite`.
pub(crate) fn renamed(
    expression: &[Node],
    primitive: u32,
    other: u32,
    is_opposite: bool,
) -> Vec<Node> {
    let rename = |node: &Node| match *node {
        Node::Primitive { primitive: named, negated } if named == primitive => {
            Node::Primitive { primitive: other, negated: negated != is_opposite }
        }
        node => node,
    };
    expression.iter().map(rename).collect()
}

/// Appends the expression to `out`, with each primitive replaced by what `add` appends for it.
pub(crate) fn expand(
    part: &[Node],
    out: &mut Vec<Node>,
    add: &mut impl FnMut(u32, &mut Vec<Node>),
) {
    let start = out.len();
    match part[0] {
        Node::Group { operator, .. } => {
            out.push(Node::NOTHING);
            parts(part).for_each(|inner| expand(inner, out, add));
            close_group(out, start, operator, 0);
        }
        Node::Primitive { primitive, negated } => {
            add(primitive, out);
            if negated {
                complement(&mut out[start..]);
            }
        }
    }
}

/// Returns the expression for the region that is in `a` and not in `b`.
pub(crate) fn difference(a: &[Node], b: &[Node]) -> Vec<Node> {
    let head = Node::Group { operator: Operator::Intersection, len: (a.len() + b.len()) as u32 };
    let mut both = [&[head], a, b].concat();
    complement(&mut both[1 + a.len()..]);
    assigned(&both, &[])
}

/// Simplifies an expression that names just one primitive, several times, to that primitive or its
/// complement. If the value does not depend on the primitive, clears the expression and returns the
/// value.
pub(crate) fn collapse(expression: &mut Vec<Node>) -> Option<bool> {
    let primitive = primitives(expression).next()?;
    if expression.len() == 1 || primitives(expression).any(|other| other != primitive) {
        return None;
    }
    let [within, beyond] = [true, false]
        .map(|inside| assigned(expression, &[(primitive, inside)]) == [Node::EVERYTHING]);
    expression.clear();
    expression.extend((within != beyond).then_some(Node::Primitive { primitive, negated: beyond }));
    (within == beyond).then_some(within)
}

/// Combines the signed distances of the primitives, taking the least in a union and the greatest in
/// an intersection. The result has the right sign, and no point of the boundary is nearer than its
/// magnitude.
#[inline]
pub(crate) fn distance(expression: &[Node], of_primitive: &mut impl FnMut(u32) -> f64) -> f64 {
    match expression[0] {
        Node::Primitive { primitive, negated } => {
            of_primitive(primitive) * if negated { -1.0 } else { 1.0 }
        }
        Node::Group { operator, .. } => group_distance(expression, operator, of_primitive),
    }
}

/// Returns the [`distance`] at `count` points at once. `columns` yields the distances of each
/// primitive at those points, in the order in which the expression names the primitives.
pub(crate) fn distances<'c>(
    expression: &[Node],
    count: usize,
    columns: &mut impl Iterator<Item = &'c [f64]>,
) -> Vec<f64> {
    let sign = match expression[0] {
        Node::Group { operator: Operator::Union, .. } => 1.0,
        Node::Group { operator: Operator::Intersection, .. } => -1.0,
        Node::Primitive { negated, .. } => {
            let column = columns.next().unwrap_or_default().iter();
            return column.map(|&value| if negated { -value } else { value }).collect();
        }
        Node::Group { .. } => {
            let taken = Vec::from_iter(columns.take(primitives(expression).count()));
            let at = |index: usize| {
                let mut values = taken.iter().map(|column| column[index]);
                distance(expression, &mut |_| values.next().unwrap_or_default())
            };
            return (0..count).map(at).collect();
        }
    };
    let mut all = vec![sign * f64::INFINITY; count];
    for part in parts(expression) {
        for (all, value) in all.iter_mut().zip(distances(part, count, columns)) {
            *all = if sign * value < sign * *all { value } else { *all };
        }
    }
    all
}

/// Does the work of [`distance`] for a group.
fn group_distance(
    group: &[Node],
    operator: Operator,
    of_primitive: &mut impl FnMut(u32) -> f64,
) -> f64 {
    if let Operator::AtLeast(need) = operator {
        let mut values: Vec<f64> = parts(group).map(|part| distance(part, of_primitive)).collect();
        return *values.select_nth_unstable_by(need as usize - 1, f64::total_cmp).1;
    }
    let sign = if operator == Operator::Union { 1.0 } else { -1.0 };
    let values = parts(group).map(|part| sign * distance(part, of_primitive));
    sign * values.fold(f64::INFINITY, f64::min)
}

/// Appends the expression without the parts that cannot give its [`distance`] anywhere within
/// `radius` of the point at which `of_primitive` measures.
pub(crate) fn keep_nearest(
    expression: &[Node],
    radius: f64,
    out: &mut Vec<Node>,
    of_primitive: &mut impl FnMut(u32) -> f64,
) {
    let Node::Group { operator: operator @ (Operator::Union | Operator::Intersection), .. } =
        expression[0]
    else {
        return out.extend(expression);
    };
    let sign = if operator == Operator::Union { 1.0 } else { -1.0 };
    let values: Vec<f64> =
        parts(expression).map(|part| sign * distance(part, of_primitive)).collect();
    let limit = values.iter().copied().fold(f64::INFINITY, f64::min) + (2.0 + TIE) * radius;
    let (start, mut count) = (out.len(), 0);
    out.push(expression[0]);
    for (part, value) in parts(expression).zip(values) {
        if value <= limit || value.is_nan() {
            keep_nearest(part, radius, out, of_primitive);
            count += 1;
        }
    }
    close_group(out, start, operator, count);
}
