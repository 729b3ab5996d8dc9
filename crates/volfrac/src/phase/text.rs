//! Shapes from text.

use std::str::FromStr;

use super::{Placement, Shape};
use crate::Error;

/// The kinds of shape, as they are written before the colon.
pub(crate) const KINDS: [&str; 8] =
    ["sphere", "ellipsoid", "plane", "box", "cylinder", "capsule", "cone", "torus"];
/// The numbers that each of the `KINDS` takes in three dimensions, and in two.
const FORMS: [[&str; 2]; 8] = [
    ["X,Y,Z,R", "X,Y,R"],
    ["X,Y,Z,A,B,C", "X,Y,A,B"],
    ["PX,PY,PZ,NX,NY,NZ", "PX,PY,NX,NY"],
    ["X0,Y0,Z0,X1,Y1,Z1", "X0,Y0,X1,Y1"],
    ["X0,Y0,Z0,X1,Y1,Z1,R", "X0,Y0,X1,Y1,R"],
    ["X0,Y0,Z0,X1,Y1,Z1,R", "X0,Y0,X1,Y1,R"],
    ["X0,Y0,Z0,X1,Y1,Z1,R0,R1", "X0,Y0,X1,Y1,R0,R1"],
    ["X,Y,Z,AX,AY,AZ,R,r", "X,Y,R,r"],
];

/// Reads `sphere:X,Y,Z,R`, `ellipsoid:X,Y,Z,A,B,C`, `plane:PX,PY,PZ,NX,NY,NZ`,
/// `box:X0,Y0,Z0,X1,Y1,Z1`, `cylinder:X0,Y0,Z0,X1,Y1,Z1,R`, `capsule:` with the same numbers,
/// `cone:X0,Y0,Z0,X1,Y1,Z1,R0,R1` or
/// `torus:X,Y,Z,AX,AY,AZ,R,r`, and after it any of `@scale=S`, `@rotate=X,Y,Z,DEGREES` and
/// `@translate=X,Y,Z`, which apply in their order. With its z left out, as in `sphere:X,Y,R`, a
/// shape is [in the plane](Shape::in_plane) of the mesh; a torus then has no axis either.
///
/// ```
/// let block: volfrac::Shape = "box:0,0,0,1,2,3".parse()?;
/// assert_eq!(block.volume(), Some(6.0));
/// # Ok::<(), volfrac::Error>(())
/// ```
impl FromStr for Shape {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        if let Some((shape, steps)) = text.split_once('@') {
            return shape.parse::<Self>()?.placed(&placement(steps)?);
        }
        let (kind, rest) = text.split_once(':').unwrap_or((text, ""));
        let (kind, forms) = kind_and_form(kind)?;
        Self::of_kind(kind, &list(rest).map_err(form(text, &written(kind, forms)))?)
    }
}

impl Shape {
    /// The shape that the text `kind:numbers` stands for, such as `sphere` with a centre and a
    /// radius.
    ///
    /// # Errors
    /// If there is no such kind, or the numbers do not suit it.
    pub fn of_kind(kind: &str, numbers: &[f64]) -> Result<Self, Error> {
        let (kind, forms) = kind_and_form(kind)?;
        match (kind, numbers) {
            ("sphere", &[x, y, z, radius]) => Self::sphere([x, y, z], radius),
            ("ellipsoid", &[x, y, z, a, b, c]) => Self::ellipsoid([x, y, z], [a, b, c]),
            ("plane", &[x, y, z, a, b, c]) => Self::plane([x, y, z], [a, b, c]),
            ("box", &[x, y, z, a, b, c]) => Self::cuboid([x, y, z], [a, b, c]),
            ("cylinder", &[x, y, z, a, b, c, radius]) => {
                Self::cylinder([x, y, z], [a, b, c], radius)
            }
            ("capsule", &[x, y, z, a, b, c, radius]) => Self::capsule([x, y, z], [a, b, c], radius),
            ("cone", &[x, y, z, a, b, c, first, last]) => {
                Self::cone([x, y, z], [a, b, c], first, last)
            }
            ("torus", &[x, y, z, a, b, c, major, minor]) => {
                Self::torus([x, y, z], [a, b, c], major, minor)
            }
            _ if let Some(numbers) = in_space(kind, numbers) => {
                Self::of_kind(kind, &numbers).map(Self::in_plane)
            }
            _ => {
                let needed = forms[0].split(',').count();
                Err(form(kind, &written(kind, forms))(wrong_count(needed, numbers.len())))
            }
        }
    }
}

/// Given the numbers of a two-dimensional shape, returns those of a three-dimensional one whose
/// section at z = 0 it is. Returns `None` if the numbers do not suit the kind.
fn in_space(kind: &str, numbers: &[f64]) -> Option<Vec<f64>> {
    Some(match (kind, numbers) {
        ("sphere", &[x, y, radius]) => vec![x, y, 0.0, radius],
        ("ellipsoid", &[x, y, a, b]) => vec![x, y, 0.0, a, b, a.max(b)],
        ("plane", &[x, y, a, b]) => vec![x, y, 0.0, a, b, 0.0],
        ("box", &[x, y, a, b]) => {
            let half = (a - x).abs().max((b - y).abs());
            vec![x, y, -half, a, b, half]
        }
        ("cylinder" | "capsule", &[x, y, a, b, radius]) => vec![x, y, 0.0, a, b, 0.0, radius],
        ("cone", &[x, y, a, b, first, last]) => vec![x, y, 0.0, a, b, 0.0, first, last],
        ("torus", &[x, y, major, minor]) => vec![x, y, 0.0, 0.0, 0.0, 1.0, major, minor],
        _ => return None,
    })
}

fn kind_and_form(kind: &str) -> Result<(&'static str, [&'static str; 2]), Error> {
    let known = KINDS.into_iter().zip(FORMS).find(|(name, _)| name.eq_ignore_ascii_case(kind));
    let reason = || format!("there is no shape {kind:?}; the shapes are {}", KINDS.join(", "));
    known.ok_or_else(|| Error::bad_text(kind, reason()))
}

fn written(kind: &str, [in_space, in_plane]: [&str; 2]) -> String {
    format!("{kind}:{in_space}, or on a two-dimensional mesh {kind}:{in_plane}")
}

/// Returns a function that turns a reason into an error which shows the correct form to write.
fn form(text: &str, form: &str) -> impl Fn(String) -> Error {
    move |reason| Error::bad_text(text, format!("{reason}; write {form}"))
}

/// Parses placement steps such as `scale=2@translate=1,0,0`.
pub(crate) fn placement(steps: &str) -> Result<Placement, Error> {
    steps.split('@').try_fold(Placement::default(), |placement, step| {
        let (name, rest) = step.split_once('=').unwrap_or((step, ""));
        match name.trim().to_ascii_lowercase().as_str() {
            "scale" => placement.scaled(number(rest).map_err(form(step, "@scale=S"))?),
            "rotate" => {
                let [axis @ .., degrees] =
                    numbers::<4>(rest).map_err(form(step, "@rotate=X,Y,Z,DEGREES"))?;
                placement.rotated(axis, degrees)
            }
            "translate" => {
                placement.translated(numbers(rest).map_err(form(step, "@translate=X,Y,Z"))?)
            }
            _ => Err(form(step, "@scale=S, @rotate=X,Y,Z,DEGREES or @translate=X,Y,Z")(format!(
                "there is no step @{name}"
            ))),
        }
    })
}

/// Truncates a text for a message, since a formula may be pages long.
pub fn shortened(text: &str) -> String {
    const SHOWN: usize = 120;
    match text.char_indices().nth(SHOWN) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// Parses a finite number.
pub fn number(text: &str) -> Result<f64, String> {
    // Text that is pasted from a document or a web page may have the Unicode minus sign.
    let finite = text.trim().replace('−', "-").parse::<f64>().ok().filter(|x| x.is_finite());
    finite.ok_or_else(|| format!("{text:?} is not a finite number"))
}

/// Parses `N` numbers separated by commas, or as in OpenFOAM by spaces within brackets.
pub fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    list(text)?.try_into().map_err(|values: Vec<f64>| wrong_count(N, values.len()))
}

fn wrong_count(needed: usize, given: usize) -> String {
    format!("{needed} numbers separated by commas are needed, not {given}")
}

fn list(text: &str) -> Result<Vec<f64>, String> {
    let text = text.trim();
    let text = text.strip_prefix('(').and_then(|text| text.strip_suffix(')')).unwrap_or(text);
    if text.contains(',') {
        text.split(',').map(number).collect()
    } else {
        text.split_whitespace().map(number).collect()
    }
}
