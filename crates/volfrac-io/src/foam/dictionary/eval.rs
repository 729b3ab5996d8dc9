//! The arithmetic of `#eval`, on scalars, vectors and truth values.

use glam::DVec3;

use super::Kind;
use super::reader::DEEPEST_NESTING;
use crate::error::quoted;

#[derive(Clone, Copy)]
enum Value {
    Scalar(f64),
    Vector(DVec3),
    Truth(bool),
}

use Value::{Scalar, Truth, Vector};

/// The result of a subexpression, or the reason why it cannot be evaluated.
type Evaluated = Result<Value, String>;

/// The binary operators, from the lowest precedence to the highest. Within a level, `<=` must come
/// before `<`.
const OPERATORS: [&[&str]; 6] =
    [&["||"], &["&&"], &["==", "!="], &["<=", ">=", "<", ">"], &["+", "-"], &["*", "/", "%"]];

/// Evaluates an expression whose macros have been expanded, and returns the result as tokens.
pub(super) fn evaluate(expression: &str) -> Result<Vec<Kind>, String> {
    let rest = expression.trim_end_matches(|sign: char| sign == ';' || sign.is_whitespace());
    if rest.is_empty() {
        return Ok(Vec::new());
    }
    let mut parser = Parser { rest, depth: 0 };
    let value = parser.choice()?;
    if !parser.rest.trim_start().is_empty() {
        return Err(parser.unexpected());
    }
    refuse_non_finite(&[value])?;
    Ok(match value {
        Truth(truth) => vec![Kind::Number(f64::from(truth))],
        Scalar(number) => vec![Kind::Number(number)],
        Vector(vector) => {
            let [x, y, z] = vector.to_array().map(Kind::Number);
            vec![Kind::Mark(b'('), x, y, z, Kind::Mark(b')')]
        }
    })
}

struct Parser<'a> {
    rest: &'a str,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn accept(&mut self, sign: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(sign).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, sign: &str) -> Result<(), String> {
        if self.accept(sign) { Ok(()) } else { Err(self.unexpected()) }
    }

    fn unexpected(&self) -> String {
        match self.rest.trim_start() {
            "" => "it ends too soon".to_owned(),
            rest => format!("{} is not plain arithmetic", quoted(rest.as_bytes())),
        }
    }

    fn deeper(&mut self, parse: fn(&mut Self) -> Evaluated) -> Evaluated {
        self.depth += 1;
        if self.depth > DEEPEST_NESTING {
            return Err(format!("it nests more than {DEEPEST_NESTING} deep"));
        }
        parse(self).inspect(|_| self.depth -= 1)
    }

    fn choice(&mut self) -> Evaluated {
        let condition = self.binary(0)?;
        if !self.accept("?") {
            return Ok(condition);
        }
        let first = self.deeper(Self::choice)?;
        self.expect(":")?;
        let second = self.deeper(Self::choice)?;
        match condition {
            Truth(holds) => Ok(if holds { first } else { second }),
            _ => Err("`?` needs a comparison before it".to_owned()),
        }
    }

    fn binary(&mut self, level: usize) -> Evaluated {
        let Some(operators) = OPERATORS.get(level) else { return self.unary() };
        let mut left = self.binary(level + 1)?;
        while let Some(operator) = operators.iter().find(|operator| self.accept(operator)) {
            left = operate(left, operator, self.binary(level + 1)?)?;
        }
        Ok(left)
    }

    fn unary(&mut self) -> Evaluated {
        if self.accept("-") {
            return operate(Scalar(-1.0), "*", self.deeper(Self::unary)?);
        } else if self.accept("+") {
            return self.deeper(Self::unary);
        } else if self.accept("!") {
            return call("!", &[self.deeper(Self::unary)?]);
        }
        let mut value = self.operand()?;
        while self.accept(".") {
            let component = format!(".{}", self.name());
            self.expect("(")?;
            self.expect(")")?;
            value = call(&component, &[value])?;
        }
        Ok(value)
    }

    fn name(&mut self) -> &'a str {
        let length = self.rest.bytes().take_while(u8::is_ascii_alphanumeric).count();
        let name;
        (name, self.rest) = self.rest.split_at(length);
        name
    }

    fn operand(&mut self) -> Evaluated {
        if self.accept("(") {
            let value = self.deeper(Self::choice)?;
            return self.expect(")").map(|()| value);
        }
        if !self.rest.starts_with(|first: char| first.is_ascii_alphabetic()) {
            let (number, length) =
                fast_float2::parse_partial(self.rest).map_err(|_| self.unexpected())?;
            self.rest = &self.rest[length..];
            return Ok(Scalar(number));
        }
        let name = self.name();
        if !self.accept("(") {
            return match name {
                "true" | "false" => Ok(Truth(name == "true")),
                _ => Err(format!("{} is no number", quoted(name.as_bytes()))),
            };
        }
        let mut arguments = Vec::new();
        while !self.accept(")") {
            if !arguments.is_empty() {
                self.expect(",")?;
            }
            arguments.push(self.deeper(Self::choice)?);
        }
        call(name, &arguments)
    }
}

/// Refuses infinities and NaNs. OpenFOAM guards a division by zero with a small number, so its
/// result would differ from that of IEEE arithmetic.
fn refuse_non_finite(values: &[Value]) -> Result<(), String> {
    let is_finite = |value: &Value| match value {
        Scalar(number) => number.is_finite(),
        Vector(vector) => vector.is_finite(),
        Truth(_) => true,
    };
    let cause = "it divides by zero, overflows or leaves a function's domain";
    if values.iter().all(is_finite) { Ok(()) } else { Err(cause.to_owned()) }
}

fn operate(left: Value, operator: &str, right: Value) -> Evaluated {
    refuse_non_finite(&[left, right])?;
    Ok(match (left, operator, right) {
        (Scalar(a), "+", Scalar(b)) => Scalar(a + b),
        (Scalar(a), "-", Scalar(b)) => Scalar(a - b),
        (Scalar(a), "*", Scalar(b)) => Scalar(a * b),
        (Scalar(a), "/", Scalar(b)) => Scalar(a / b),
        (Scalar(a), "%", Scalar(b)) => Scalar(a % b),
        (Vector(a), "+", Vector(b)) => Vector(a + b),
        (Vector(a), "-", Vector(b)) => Vector(a - b),
        (Vector(a), "*", Scalar(b)) | (Scalar(b), "*", Vector(a)) => Vector(a * b),
        (Vector(a), "/", Scalar(b)) => Vector(a / b),
        (Scalar(a), "<", Scalar(b)) => Truth(a < b),
        (Scalar(a), "<=", Scalar(b)) => Truth(a <= b),
        (Scalar(a), ">", Scalar(b)) => Truth(a > b),
        (Scalar(a), ">=", Scalar(b)) => Truth(a >= b),
        (Scalar(a), "==", Scalar(b)) => Truth(a == b),
        (Scalar(a), "!=", Scalar(b)) => Truth(a != b),
        (Truth(a), "&&", Truth(b)) => Truth(a && b),
        (Truth(a), "||", Truth(b)) => Truth(a || b),
        _ => return Err(format!("`{operator}` does not take these operands")),
    })
}

fn call(name: &str, arguments: &[Value]) -> Evaluated {
    refuse_non_finite(arguments)?;
    let unknown =
        || format!("{} is not a known function of these arguments", quoted(name.as_bytes()));
    Ok(Scalar(match (name, arguments) {
        ("vector", &[Scalar(x), Scalar(y), Scalar(z)]) => return Ok(Vector(DVec3::new(x, y, z))),
        ("bool", &[Scalar(a)]) => return Ok(Truth(a.abs() > 0.5)),
        ("bool", &[Truth(a)]) => return Ok(Truth(a)),
        ("!", &[Truth(a)]) => return Ok(Truth(!a)),
        ("pi", []) => std::f64::consts::PI,
        ("degToRad", []) => 1_f64.to_radians(),
        ("radToDeg", []) => 1_f64.to_degrees(),
        ("mag", [Vector(a)]) => a.length(),
        ("magSqr", [Vector(a)]) => a.length_squared(),
        (".x", [Vector(a)]) => a.x,
        (".y", [Vector(a)]) => a.y,
        (".z", [Vector(a)]) => a.z,
        ("pow", &[Scalar(a), Scalar(b)]) => a.powf(b),
        ("atan2", &[Scalar(a), Scalar(b)]) => a.atan2(b),
        ("hypot", &[Scalar(a), Scalar(b)]) => a.hypot(b),
        ("min", &[Scalar(a), Scalar(b)]) => a.min(b),
        ("max", &[Scalar(a), Scalar(b)]) => a.max(b),
        (_, &[Scalar(a)]) => of_scalar(name, a).ok_or_else(unknown)?,
        _ => return Err(unknown()),
    }))
}

fn of_scalar(name: &str, a: f64) -> Option<f64> {
    Some(match name {
        "degToRad" => a.to_radians(),
        "radToDeg" => a.to_degrees(),
        "sin" => a.sin(),
        "cos" => a.cos(),
        "tan" => a.tan(),
        "asin" => a.asin(),
        "acos" => a.acos(),
        "atan" => a.atan(),
        "sinh" => a.sinh(),
        "cosh" => a.cosh(),
        "tanh" => a.tanh(),
        "exp" => a.exp(),
        "log" => a.ln(),
        "log10" => a.log10(),
        "sqrt" => a.sqrt(),
        "cbrt" => a.cbrt(),
        "sqr" | "magSqr" => a * a,
        "mag" => a.abs(),
        "floor" => a.floor(),
        "ceil" => a.ceil(),
        "round" => a.round(),
        "sign" => 2.0 * f64::from(a >= 0.0) - 1.0,
        "pos" => f64::from(a > 0.0),
        "pos0" => f64::from(a >= 0.0),
        "neg" => f64::from(a < 0.0),
        "neg0" => f64::from(a <= 0.0),
        _ => return None,
    })
}
