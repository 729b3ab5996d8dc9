//! Shapes from text.

use std::str::FromStr;

use super::Shape;
use crate::Error;

/// The names before the colon.
pub(crate) const KINDS: [&str; 5] = ["sphere", "ellipsoid", "plane", "box", "cylinder"];

/// Reads `sphere:X,Y,Z,R`, `ellipsoid:X,Y,Z,A,B,C`, `plane:PX,PY,PZ,NX,NY,NZ`,
/// `box:X0,Y0,Z0,X1,Y1,Z1` or `cylinder:X0,Y0,Z0,X1,Y1,Z1,R`.
///
/// ```
/// let block: volfrac::Shape = "box:0,0,0,1,2,3".parse()?;
/// assert_eq!(block.volume(), Some(6.0));
/// # Ok::<(), volfrac::Error>(())
/// ```
impl FromStr for Shape {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (kind, rest) = text.split_once(':').unwrap_or((text, ""));
        let form = |form: &'static str| {
            move |reason| Error::BadText { reason: format!("{reason}; write {form}") }
        };
        match kind.to_ascii_lowercase().as_str() {
            "sphere" => {
                let [x, y, z, radius] = numbers(rest).map_err(form("sphere:X,Y,Z,R"))?;
                Self::sphere([x, y, z], radius)
            }
            "ellipsoid" => {
                let [x, y, z, a, b, c] = numbers(rest).map_err(form("ellipsoid:X,Y,Z,A,B,C"))?;
                Self::ellipsoid([x, y, z], [a, b, c])
            }
            "plane" => {
                let [x, y, z, normal @ ..] =
                    numbers::<6>(rest).map_err(form("plane:PX,PY,PZ,NX,NY,NZ"))?;
                Self::plane([x, y, z], normal)
            }
            "box" => {
                let [x, y, z, opposite @ ..] =
                    numbers::<6>(rest).map_err(form("box:X0,Y0,Z0,X1,Y1,Z1"))?;
                Self::cuboid([x, y, z], opposite)
            }
            "cylinder" => {
                let [x, y, z, end @ .., radius] =
                    numbers::<7>(rest).map_err(form("cylinder:X0,Y0,Z0,X1,Y1,Z1,R"))?;
                Self::cylinder([x, y, z], end, radius)
            }
            _ => Err(Error::BadText {
                reason: format!("there is no shape {kind:?}; the shapes are {}", KINDS.join(", ")),
            }),
        }
    }
}

/// A finite number.
pub fn number(text: &str) -> Result<f64, String> {
    // Documents and web pages have a minus sign of their own.
    let parsed = text.trim().replace('−', "-").parse().ok();
    parsed
        .filter(|value: &f64| value.is_finite())
        .ok_or_else(|| format!("{text:?} is not a finite number"))
}

/// Numbers separated by commas, or as in OpenFOAM by spaces within brackets.
pub fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let text = text.trim();
    let text = text.strip_prefix('(').and_then(|text| text.strip_suffix(')')).unwrap_or(text);
    let parts: Vec<&str> = if text.contains(',') {
        text.split(',').collect()
    } else {
        text.split_whitespace().collect()
    };
    let values: Vec<f64> = parts.into_iter().map(number).collect::<Result<_, _>>()?;
    let count = values.len();
    values
        .try_into()
        .map_err(|_| format!("{N} numbers separated by commas are needed, not {count}"))
}
