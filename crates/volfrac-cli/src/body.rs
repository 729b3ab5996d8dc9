//! One SURFACE argument: a file or a shape.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use volfrac::Shape;

use crate::values::numbers;

#[derive(Clone, Debug)]
pub enum Body {
    Triangles(PathBuf),
    Spheres(PathBuf),
    Shape { text: String, shape: Shape },
}

impl Body {
    pub fn parse(argument: OsString) -> Result<Self, String> {
        let path = PathBuf::from(argument);
        let text = path.to_string_lossy();
        let Some((kind, rest)) = text.split_once(':').filter(|_| !path.exists()) else {
            return Ok(Self::Triangles(path));
        };
        let kind = kind.to_ascii_lowercase();
        let form = |form: &'static str| move |reason| format!("{reason}; write {form}");
        let shape = match kind.as_str() {
            "spheres" => return Ok(Self::Spheres(rest.into())),
            "sphere" => {
                let [x, y, z, radius] = numbers(rest).map_err(form("sphere:X,Y,Z,R"))?;
                Shape::sphere([x, y, z], radius)
            }
            "ellipsoid" => {
                let [x, y, z, a, b, c] = numbers(rest).map_err(form("ellipsoid:X,Y,Z,A,B,C"))?;
                Shape::ellipsoid([x, y, z], [a, b, c])
            }
            "plane" => {
                let [x, y, z, normal @ ..] =
                    numbers::<6>(rest).map_err(form("plane:PX,PY,PZ,NX,NY,NZ"))?;
                Shape::plane([x, y, z], normal)
            }
            "box" => {
                let [x, y, z, opposite @ ..] =
                    numbers::<6>(rest).map_err(form("box:X0,Y0,Z0,X1,Y1,Z1"))?;
                Shape::cuboid([x, y, z], opposite)
            }
            "cylinder" => {
                let [x, y, z, end @ .., radius] =
                    numbers::<7>(rest).map_err(form("cylinder:X0,Y0,Z0,X1,Y1,Z1,R"))?;
                Shape::cylinder([x, y, z], end, radius)
            }
            _ if rest.contains(',') && !text.contains(['/', '\\']) => {
                return Err("there is no such file or shape; the shapes are sphere, ellipsoid, plane, box and cylinder".into());
            }
            _ => return Ok(Self::Triangles(path)),
        };
        Ok(Self::Shape {
            text: text.into_owned(),
            shape: shape.map_err(|error| error.to_string())?,
        })
    }

    pub fn file(&self) -> Option<&Path> {
        match self {
            Self::Triangles(path) | Self::Spheres(path) => Some(path),
            Self::Shape { .. } => None,
        }
    }
}
