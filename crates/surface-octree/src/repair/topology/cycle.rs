//! Weights under which components have no boundary, when their windings cannot be trusted.
//!
//! Such weights form a vector space. A generic member of it, taken modulo a prime, has a winding
//! number other than zero wherever any member has: in every region that some of the components enclose.

use rustc_hash::FxHashMap;

use super::PRIME;

/// The elimination gives up after this many terms, which takes about a second.
const WORK_LIMIT: usize = 100_000_000;

/// The terms of a linear equation, as (unknown, coefficient) in ascending order.
type Equation = Vec<(u32, i64)>;

/// A generic solution of the homogeneous equations, for each of the ascending `unknowns`;
/// `None` at the work limit.
pub(super) fn generic_solution(unknowns: &[u32], mut equations: Vec<Equation>) -> Option<Vec<i64>> {
    equations.sort_unstable_by(|a, b| a.len().cmp(&b.len()).then_with(|| a.cmp(b)));
    equations.dedup();
    // Each pivot row gives its last unknown in terms of earlier ones.
    let mut pivots: FxHashMap<u32, Equation> = FxHashMap::default();
    let mut work = 0;
    for mut row in equations {
        while let Some((last, coefficient)) = row.pop() {
            let Some(pivot) = pivots.get(&last) else {
                let factor = PRIME - inverse(coefficient);
                pivots.insert(last, add_multiple(&[], &row, factor));
                break;
            };
            work += row.len() + pivot.len() + 1;
            if work > WORK_LIMIT {
                return None;
            }
            row = add_multiple(&row, pivot, coefficient);
        }
    }
    let mut values: FxHashMap<u32, i64> = FxHashMap::default();
    let solve = |&unknown: &u32| {
        let add_term = |sum, term: &(u32, i64)| (sum + term.1 * values[&term.0]) % PRIME;
        let value = match pivots.get(&unknown) {
            Some(pivot) => pivot.iter().fold(0, add_term),
            None => scrambled(unknown),
        };
        values.insert(unknown, value);
        value
    };
    Some(unknowns.iter().map(solve).collect())
}

/// `row + factor · other`, without the terms that cancel.
fn add_multiple(row: &[(u32, i64)], other: &[(u32, i64)], factor: i64) -> Equation {
    let mut sum = Equation::with_capacity(row.len() + other.len());
    let mut rest = row.iter().copied().peekable();
    for &(unknown, coefficient) in other {
        sum.extend(std::iter::from_fn(|| rest.next_if(|term| term.0 < unknown)));
        let existing = rest.next_if(|term| term.0 == unknown).map_or(0, |t| t.1);
        let total = (existing + factor * coefficient).rem_euclid(PRIME);
        if total != 0 {
            sum.push((unknown, total));
        }
    }
    sum.extend(rest);
    sum
}

/// The inverse modulo `PRIME`, by Fermat's little theorem.
fn inverse(value: i64) -> i64 {
    let (mut result, mut power) = (1, value.rem_euclid(PRIME));
    for bit in 0..31 {
        if (PRIME - 2) >> bit & 1 == 1 {
            result = result * power % PRIME;
        }
        power = power * power % PRIME;
    }
    result
}

/// A value in 1..PRIME that bears no simple relation to those of other seeds.
fn scrambled(seed: u32) -> i64 {
    let mut bits = u64::from(seed) + 1;
    for _ in 0..3 {
        bits = bits.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        bits ^= bits >> 29;
    }
    1 + (bits % (PRIME as u64 - 1)) as i64
}
