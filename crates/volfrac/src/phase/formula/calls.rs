//! The functions that a formula may call by name, expressed in the basic operations.

use std::f64::consts::FRAC_PI_2;

use super::Guard;
use super::graph::Graph;
use super::operation::{Function, Operation};
use super::parse::Parsed;
use super::tokens::fault;
use crate::Error;

pub(super) const VALUES: [&str; 4] = ["x", "y", "z", "pi"];
pub(super) const FUNCTIONS: [&str; 17] = [
    "sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sinh", "cosh", "tanh", "exp", "log",
    "sqrt", "abs", "min", "max", "pow",
];

impl Parsed {
    /// Returns the term for a call of `name`, one of [`FUNCTIONS`], that was written at `column`.
    pub(super) fn call(
        &mut self,
        name: &'static str,
        terms: &[u32],
        column: usize,
    ) -> Result<u32, Error> {
        let graph = &mut self.graph;
        Ok(match (name, terms) {
            ("min" | "max", [_, _, ..]) => extreme(graph, name, terms),
            ("pow", &[base, exponent]) => self.power(base, exponent, name, column)?,
            ("atan2", &[y, x]) => graph.atan2(y, x),
            ("min" | "max" | "pow" | "atan2", _) | (_, [_, _, ..]) => {
                let count = match name {
                    "min" | "max" => "two or more arguments",
                    "pow" | "atan2" => "two arguments",
                    _ => "one argument",
                };
                return Err(fault(column, format!("{name} takes {count}, not {}", terms.len())));
            }
            _ => self.call_with_one(name, terms[0], column)?,
        })
    }

    fn call_with_one(&mut self, name: &'static str, a: u32, column: usize) -> Result<u32, Error> {
        let graph = &mut self.graph;
        let function = match name {
            "sin" => Function::Sin,
            "cos" => Function::Cos,
            "asin" | "acos" => Function::Asin,
            "sinh" => Function::Sinh,
            "cosh" => Function::Cosh,
            "tanh" => Function::Tanh,
            "exp" => Function::Exp,
            "log" => Function::Log,
            "sqrt" => Function::Sqrt,
            "atan" => return Ok(graph.atan(a)),
            "tan" => {
                let (sin, cos) = (graph.call(Function::Sin, a), graph.call(Function::Cos, a));
                return Ok(graph.divide(sin, cos));
            }
            _ => {
                let both = Operation::Max(a, graph.negate(a));
                return Ok(graph.push(both));
            }
        };
        let term = self.guarded(function, a, name, column)?;
        Ok(if name == "acos" { self.graph.scale(term, -1.0, FRAC_PI_2) } else { term })
    }

    /// Returns the term for `base^exponent`, with simpler operations if the exponent is constant.
    pub(super) fn power(
        &mut self,
        base: u32,
        exponent: u32,
        name: &'static str,
        column: usize,
    ) -> Result<u32, Error> {
        let graph = &mut self.graph;
        match (graph.as_constant(base), graph.as_constant(exponent)) {
            (Some(base), Some(exponent)) if base >= 0.0 || exponent.fract() == 0.0 => {
                Ok(graph.constant(base.powf(exponent)))
            }
            (_, Some(power)) if power.fract() == 0.0 && power.abs() < f64::from(i32::MAX) => {
                let one = graph.constant(1.0);
                let term = match power.abs() as i32 {
                    0 => one,
                    1 => base,
                    power => graph.call(Function::WholePower(power), base),
                };
                Ok(if power < 0.0 { graph.divide(one, term) } else { term })
            }
            (_, Some(0.5)) => self.guarded(Function::Sqrt, base, name, column),
            (_, Some(power)) => self.guarded(Function::Power(power), base, name, column),
            _ => {
                let log = self.guarded(Function::Log, base, name, column)?;
                let product = self.graph.push(Operation::Multiply(exponent, log));
                Ok(self.graph.call(Function::Exp, product))
            }
        }
    }

    /// Returns the term for a call, and records a guard if the argument may leave the function's
    /// domain.
    fn guarded(
        &mut self,
        function: Function,
        argument: u32,
        name: &'static str,
        column: usize,
    ) -> Result<u32, Error> {
        let (graph, domain) = (&mut self.graph, function.domain());
        let is_beyond = graph.range(argument).hull(domain) != domain;
        match graph.as_constant(argument) {
            Some(value) if is_beyond || (function, value) == (Function::Log, 0.0) => {
                return Err(fault(column, format!("{name} is not defined for {value}")));
            }
            _ if is_beyond => self.guards.push(Guard { argument, domain, name, column }),
            _ => {}
        }
        Ok(graph.call(function, argument))
    }
}

/// Returns the `min` or `max` of the terms. The list is halved recursively, so that a long one does
/// not nest deeply.
fn extreme(graph: &mut Graph, name: &str, terms: &[u32]) -> u32 {
    if let &[term] = terms {
        return term;
    }
    let (first, second) = terms.split_at(terms.len() / 2);
    let (a, b) = (extreme(graph, name, first), extreme(graph, name, second));
    if name == "min" { graph.min(a, b) } else { graph.push(Operation::Max(a, b)) }
}
