//! The recursive-descent parser, which turns text into terms and comparisons.

use std::f64::consts::PI;
use std::ops::Range;

use glam::DVec3;

use super::calls::{FUNCTIONS, VALUES};
use super::graph::Graph;
use super::operation::Operation;
use super::region::Region;
use super::tokens::{Token, fault, nearest_name, tokens};
use super::{DEEPEST, Guard};
use crate::Error;
use crate::phase::Operator;

/// A formula as it was written.
pub(super) struct Parsed {
    pub(super) graph: Graph,
    /// The formula's `and`, `or` and `not`, as a region whose sides are indices into `comparisons`.
    pub(super) logic: Region,
    pub(super) comparisons: Vec<Comparison>,
    pub(super) guards: Vec<Guard>,
}

/// `term < 0`, or `term <= 0`. The two differ only where the term is constant.
pub(super) struct Comparison {
    pub(super) term: u32,
    pub(super) is_strict: bool,
    /// The columns of the text that the comparison occupies.
    pub(super) columns: Range<usize>,
}

enum Value {
    Number(u32),
    Truth(Region),
}

/// Parses a formula. `axes` gives the linear terms that x, y and z stand for, each as a gradient
/// and an offset.
pub(super) fn parse(text: &str, axes: [(DVec3, f64); 3]) -> Result<Parsed, Error> {
    let (graph, comparisons, guards) = Default::default();
    let parsed = Parsed { graph, logic: Region::Constant(false), comparisons, guards };
    let mut parser = Parser { tokens: tokens(text)?, next: 0, depth: 0, axes, parsed };
    let value = parser.either()?;
    match parser.peek() {
        Token::End => Ok(Parsed { logic: parser.truth(value, 1), ..parser.parsed }),
        Token::Symbol(")") => Err(parser.fault("this ) closes no bracket; remove it, or add a (")),
        _ => Err(parser.lacks_operator()),
    }
}

struct Parser<'a> {
    /// Each token with its column. The last is `Token::End`.
    tokens: Vec<(Token<'a>, usize)>,
    next: usize,
    depth: usize,
    axes: [(DVec3, f64); 3],
    parsed: Parsed,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Token<'a> {
        self.tokens[self.next].0
    }

    fn column(&self) -> usize {
        self.tokens[self.next].1
    }

    fn fault(&self, reason: impl Into<String>) -> Error {
        fault(self.column(), reason)
    }

    fn lacks_operator(&self) -> Error {
        self.fault(match self.peek() {
            Token::Symbol(",") => {
                "a comma only parts a function's arguments; a decimal has a point".into()
            }
            token => format!("an operator is missing before {token}; a product needs its *"),
        })
    }

    /// Consumes the next token if it is one of `symbols`.
    fn take(&mut self, symbols: &[&str]) -> Option<&'static str> {
        let Token::Symbol(symbol) = self.peek() else { return None };
        symbols.contains(&symbol).then(|| {
            self.next += 1;
            symbol
        })
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T, Error>) -> Result<T, Error> {
        if self.depth == DEEPEST {
            let reason = format!("it is nested more than {DEEPEST} deep; write it flatter");
            return Err(self.fault(reason));
        }
        self.depth += 1;
        let result = parse(self);
        self.depth -= 1;
        result
    }

    /// Converts the value that was parsed from column `start` up to here into a region. A bare
    /// number means `< 0`.
    fn truth(&mut self, value: Value, start: usize) -> Region {
        match value {
            Value::Number(term) => self.compare(term, true, start),
            Value::Truth(region) => region,
        }
    }

    /// Records the comparison of `term` with zero, and returns its region. An outermost `min` or
    /// `max` becomes an `or` or an `and`, so that each operand can get periodic copies of its own.
    fn compare(&mut self, term: u32, is_strict: bool, start: usize) -> Region {
        let graph = &mut self.parsed.graph;
        let (inner, factor, offset) = match graph.operation(term) {
            Operation::Scale(inner, factor, offset) => (inner, factor, offset),
            _ => (term, 1.0, 0.0),
        };
        if let Operation::Max(a, b) = graph.operation(inner)
            && graph.under_abs(inner).is_none()
            && self.depth < DEEPEST
        {
            let operands = [a, b].map(|operand| graph.scale(operand, factor, offset));
            self.depth += 1;
            let parts = operands.map(|operand| self.compare(operand, is_strict, start));
            self.depth -= 1;
            let operator = if factor > 0.0 { Operator::Intersection } else { Operator::Union };
            return Region::group(operator, parts);
        }
        self.parsed.comparisons.push(Comparison { term, is_strict, columns: start..self.column() });
        Region::Side { side: self.parsed.comparisons.len() as u32 - 1, negated: false }
    }

    fn number(&mut self, parse: fn(&mut Self) -> Result<Value, Error>) -> Result<u32, Error> {
        let column = self.column();
        Self::as_number(parse(self)?, column)
    }

    fn as_number(value: Value, column: usize) -> Result<u32, Error> {
        let reason = "a comparison is no number; join comparisons by and, or, not";
        let Value::Number(term) = value else { return Err(fault(column, reason)) };
        Ok(term)
    }

    /// Refuses a term that was made at `column`, if folding its constants overflowed.
    fn finite(&self, term: u32, column: usize) -> Result<Value, Error> {
        let sum = match self.parsed.graph.operation(term) {
            Operation::Linear(gradient, offset) => gradient.abs().element_sum() + offset.abs(),
            Operation::Scale(_, factor, offset) => factor.abs() + offset.abs(),
            Operation::Add(_, _, factor) => factor,
            _ => 0.0,
        };
        let reason = "this divides by zero or overflows, so it is not defined; check its constants";
        if sum.is_finite() { Ok(Value::Number(term)) } else { Err(fault(column, reason)) }
    }

    /// Parses a whole expression: an `or` of `and`s.
    fn either(&mut self) -> Result<Value, Error> {
        self.joined("or", Operator::Union, |parser| {
            parser.joined("and", Operator::Intersection, Self::negation)
        })
    }

    /// Parses one or more parts joined by the logical operator `word`.
    fn joined(
        &mut self,
        word: &str,
        operator: Operator,
        part: fn(&mut Self) -> Result<Value, Error>,
    ) -> Result<Value, Error> {
        let (mut start, mut value, mut parts) = (self.column(), part(self)?, Vec::new());
        while self.take(&[word]).is_some() {
            parts.push(self.truth(value, start));
            (start, value) = (self.column(), part(self)?);
        }
        if parts.is_empty() {
            return Ok(value);
        }
        parts.push(self.truth(value, start));
        Ok(Value::Truth(Region::group(operator, parts)))
    }

    fn negation(&mut self) -> Result<Value, Error> {
        if self.take(&["not"]).is_none() {
            return self.comparison();
        }
        let (start, value) = (self.column(), self.nested(Self::negation)?);
        Ok(Value::Truth(self.truth(value, start).complement()))
    }

    /// Parses a sum, or a chain of comparisons such as `0.2 < z < 0.4`, which is true where each of
    /// its comparisons is.
    fn comparison(&mut self) -> Result<Value, Error> {
        let (mut column, mut links) = (self.column(), Vec::new());
        let mut left = self.sum()?;
        while let Some(symbol) = self.take(&["<", "<=", ">", ">="]) {
            let a = Self::as_number(left, column)?;
            let (next, b) = (self.column(), self.number(Self::sum)?);
            let (less, more) = if symbol.starts_with('<') { (a, b) } else { (b, a) };
            let term = self.parsed.graph.subtract(less, more);
            self.finite(term, column)?;
            links.push(self.compare(term, symbol.len() == 1, column));
            (left, column) = (Value::Number(b), next);
        }
        let all = (!links.is_empty()).then(|| Region::group(Operator::Intersection, links));
        Ok(all.map_or(left, Value::Truth))
    }

    fn sum(&mut self) -> Result<Value, Error> {
        self.chain(["+", "-"], |parser| parser.chain(["*", "/"], Self::signed))
    }

    /// Parses operands joined by either of two left-associative arithmetic operators.
    fn chain(
        &mut self,
        symbols: [&str; 2],
        operand: fn(&mut Self) -> Result<Value, Error>,
    ) -> Result<Value, Error> {
        let (start, mut value) = (self.column(), operand(self)?);
        while let (column, Some(symbol)) = (self.column(), self.take(&symbols)) {
            let (a, b) = (Self::as_number(value, start)?, self.number(operand)?);
            let graph = &mut self.parsed.graph;
            let term = match symbol {
                "+" => graph.push(Operation::Add(a, b, 1.0)),
                "-" => graph.subtract(a, b),
                "*" => graph.push(Operation::Multiply(a, b)),
                _ => graph.divide(a, b),
            };
            value = self.finite(term, column)?;
        }
        Ok(value)
    }

    /// Parses a power with optional signs. A power binds more tightly than the sign before it, and
    /// associates to the right.
    fn signed(&mut self) -> Result<Value, Error> {
        if let Some(sign) = self.take(&["+", "-"]) {
            let term = self.nested(|parser| parser.number(Self::signed))?;
            let term = if sign == "-" { self.parsed.graph.negate(term) } else { term };
            return Ok(Value::Number(term));
        }
        let (start, base) = (self.column(), self.atom()?);
        let (column, Some(_)) = (self.column(), self.take(&["^"])) else { return Ok(base) };
        let base = Self::as_number(base, start)?;
        let exponent = self.nested(|parser| parser.number(Self::signed))?;
        let term = self.parsed.power(base, exponent, "the power", column)?;
        self.finite(term, column)
    }

    fn atom(&mut self) -> Result<Value, Error> {
        let (token, column) = self.tokens[self.next];
        if !matches!(token, Token::Number(_) | Token::Name(_) | Token::Symbol("(")) {
            return Err(self.fault(format!("a number, a name or ( is needed before {token}")));
        }
        self.next += 1;
        let linear = match token {
            Token::Number(value) => (DVec3::ZERO, value),
            Token::Name(name) => match VALUES.iter().position(|&known| known == name) {
                Some(axis) => self.axes.get(axis).copied().unwrap_or((DVec3::ZERO, PI)),
                None => return self.call(name, column),
            },
            _ => {
                let value = self.nested(Self::either)?;
                return self.close(column).map(|()| value);
            }
        };
        Ok(Value::Number(self.parsed.graph.push(Operation::Linear(linear.0, linear.1))))
    }

    /// Consumes the `)` that matches the bracket at column `opened`.
    fn close(&mut self, opened: usize) -> Result<(), Error> {
        match self.take(&[")"]) {
            Some(_) => Ok(()),
            None if self.peek() == Token::End => {
                Err(fault(opened, "this bracket is never closed; add a )"))
            }
            None => Err(self.lacks_operator()),
        }
    }

    fn call(&mut self, name: &str, column: usize) -> Result<Value, Error> {
        let Some(&name) = FUNCTIONS.iter().find(|&&known| known == name) else {
            return Err(fault(column, nearest_name(name, self.peek() == Token::Symbol("("))));
        };
        let (opened, Some(_)) = (self.column(), self.take(&["("])) else {
            return Err(fault(column, format!("{name} is a function; write {name}(...)")));
        };
        let mut terms = Vec::new();
        while terms.is_empty() || self.take(&[","]).is_some() {
            terms.push(self.nested(|parser| parser.number(Self::either))?);
        }
        self.close(opened)?;
        let term = self.parsed.call(name, &terms, column)?;
        self.finite(term, column)
    }
}
