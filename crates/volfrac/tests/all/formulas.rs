//! Formulas and smooth functions against shapes, closed forms and each other.

use std::f64::consts::{PI, TAU};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use glam::DVec3;
use proptest::prelude::*;
use volfrac::{
    Error, Extent, Formula, Immerser, LevelSet, Method, Phase, Placement, PolyMesh, Shape, Warning,
    immerse,
};

use crate::ranks::assert_as_serial;
use crate::samples::*;

pub const GYROID: &str =
    "sin(2*pi*x)*cos(2*pi*y) + sin(2*pi*y)*cos(2*pi*z) + sin(2*pi*z)*cos(2*pi*x)";

/// `X`, `Y` and `Z` stand for the offsets from the middle of the unit cube.
pub fn formula(text: &str) -> Formula {
    Formula::new(&text.replace('X', "(x-0.5)").replace('Y', "(y-0.5)").replace('Z', "(z-0.5)"))
        .unwrap()
}

/// A sphere, a cylinder along z and a plane, each as a formula and as a shape.
pub fn twins(centre: DVec3, radius: f64) -> [(Formula, Shape); 3] {
    let DVec3 { x, y, z } = centre;
    let across = format!("(x-{x:e})^2 + (y-{y:e})^2");
    [
        (format!("{across} + (z-{z:e})^2 < {radius:e}^2"), Shape::sphere(centre.into(), radius)),
        (
            format!("sqrt({across}) < {radius:e}"),
            Shape::cylinder([x, y, -1.0], [x, y, 2.0], radius),
        ),
        // The cube keeps this from being taken for a plane.
        (
            format!("(x-{x:e}+z-{z:e})^3 + x-{x:e}+z-{z:e}"),
            Shape::plane(centre.into(), [1.0, 0.0, 1.0]),
        ),
    ]
    .map(|(text, shape)| (formula(&text), shape.unwrap()))
}

/// Fractions that come with no warning.
#[track_caller]
fn sure<'a>(mesh: &PolyMesh, phase: impl Into<Phase<'a>>) -> Vec<f64> {
    let immersion = immerse(mesh, phase, Method::Smci).unwrap();
    assert_eq!(immersion.warnings(), []);
    immersion.into_alpha()
}

#[track_caller]
fn assert_total<'a>(mesh: &PolyMesh, phase: impl Into<Phase<'a>>, volume: f64, tolerance: f64) {
    let total = sure(mesh, phase).iter().zip(mesh.cell_volumes()).map(|(a, b)| a * b).sum();
    assert_close(&[total], &[volume], tolerance);
}

fn wave() -> impl Strategy<Value = String> {
    (point(-7.0..7.0), point(-0.2..0.2), 0usize..4).prop_map(
        |(DVec3 { x: k, y: l, z: m }, DVec3 { x: a, y: b, z: c }, kind)| {
            let ripple = format!("{a}*sin({k}*x + {l}*y + {m}*z)");
            match kind {
                0 => format!("Z + {ripple} + {b}*cos({m}*x)"),
                1 => format!("X^2 + Y^2 + Z^2 - 0.1 + 0.2*{ripple}"),
                2 => format!("max(Z + abs({ripple}), X^2 + (Y+{b})^2 - 0.12)"),
                _ => format!("tanh({k}*X + {b}) + {c}*exp({l}*Y) - Z/(2 + cos({m}*x))"),
            }
        },
    )
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn a_formula_equals_its_shape(centre in point(-0.1..1.1), radius in 0.01..0.7) {
        for (mesh, (formula, shape)) in meshes().iter().flat_map(|mesh| twins(centre, radius).map(|twin| (mesh, twin))) {
            assert_close(&sure(mesh, formula), &exact(mesh, shape), 1e-11 + 16.0 * rounding(mesh));
        }
    }

    #[test]
    fn a_formula_and_its_negation_fill_each_cell(text in wave()) {
        for mesh in meshes() {
            let [own, rest] = [format!("{text} < 0"), format!("-({text})")].map(|text| sure(&mesh, formula(&text)));
            assert_close(&own, &rest.iter().map(|rest| 1.0 - rest).collect::<Vec<_>>(), 1e-10);
        }
    }

    #[test]
    fn a_placed_formula_equals_the_placed_shape(axis in point(0.1..1.0), degrees in -180.0..180.0, offset in point(0.2..0.8)) {
        let placement = Placement::default().scaled(0.1).unwrap().rotated(axis.into(), degrees).unwrap().translated(offset.into()).unwrap();
        for (text, shape) in [
            ("(x/4)^2 + (y/2)^2 + (z-1)^2 < 1", "ellipsoid:0,0,1,4,2,1"),
            ("0 < x < 3 and abs(y) < 2 and max(-z, z - 1) < 0", "box:0,-2,0,3,2,1"),
            ("(sqrt(y^2 + z^2) - 3)^2 + x^2 < 1", "torus:0,0,0,2,0,0,3,1"),
            ("sqrt(x^2 + y^2) < 2 - z/2 and z > 0", "cone:0,0,0,0,0,4,2,0"),
            ("x^2 + z^2 < 1 and y^2 < 4", "cylinder:0,-2,0,0,2,0,1"),
            ("x + 2*z < 1", "plane:1,0,0,1,0,2"),
        ] {
            let (mesh, shape) = (warped(5, 0.3), shape.parse::<Shape>().unwrap().placed(&placement).unwrap());
            assert_close(&sure(&mesh, formula(text).placed(&placement).unwrap()), &sure(&mesh, shape), 1e-10);
        }
    }
}

#[test]
fn formulas_slide_onto_points_edges_and_faces() {
    for (mesh, slide) in
        [cubes(8), horseshoes(0.0)].iter().flat_map(|mesh| slides().map(move |slide| (mesh, slide)))
    {
        // Touching at points, along edges and within faces, and passing through points.
        for (centre, radius) in [
            ([0.5 + slide, 0.5, 0.5], 0.25),
            ([0.5, 0.4375, 0.4375], 0.375 + slide),
            ([0.0; 3], 0.625 + slide),
        ] {
            for (formula, shape) in twins(centre.into(), radius) {
                assert_close(&sure(mesh, formula), &exact(mesh, shape), 1e-11);
            }
        }
        let level = formula(&format!("(Z-{slide:e})^3 + Z < {slide:e}"));
        assert_close(
            &sure(mesh, level),
            &exact(mesh, Shape::plane([0.5 + slide; 3], [0.0, 0.0, 1.0]).unwrap()),
            1e-13,
        );
    }
}

#[test]
fn hard_formulas_have_their_volumes() {
    let ball = 0.036 * PI;
    for (text, volume) in [
        (GYROID, 0.5),
        ("Z < 0.125*cos(2*pi*(x+y))", 0.5),
        ("cos(2*pi*x) + cos(2*pi*y)", 0.5),
        ("sin(2*pi*x)*sin(2*pi*y)", 0.5),
        ("(sqrt(X^2 + Y^2) - 0.25)^2 + Z^2 < 0.125^2", PI * PI / 128.0),
        ("Z < 0.1*abs(sin(2*pi*x))", 0.5 + 0.2 / PI),
        ("z < 0.3 + sqrt(max(0, 0.09 - X^2 - Y^2))", 0.3 + ball / 2.0),
        ("X^2 + Y^2 < 0.09 and abs(Z) < sqrt(0.09 - X^2 - Y^2)", ball),
        ("sqrt(X^2 + Y^2) < 0.3*(1 + 0.1*cos(4*atan2(Y, X)))", 0.09045 * PI),
        ("sqrt(X^2 + Y^2) < 0.3*(1 + 0.1*cos(4*atan(Y/X)))", 0.09045 * PI),
        ("sqrt(X^2 + Y^2) < 0.25 + 0.02*atan2(Y, X)", PI / 16.0 + 0.0004 * PI.powi(3) / 3.0),
        ("y < atan2(2, z/z)/2", 2f64.atan() / 2.0),
        ("atan2(x - 0.45, 0)", 0.45),
        ("(X + Z)/(Y + Z) < 1", 2.0 / 3.0),
        ("z < x^0.3", 1.0 / 1.3),
        ("z < 0.01/x", 0.01 + 0.01 * 100f64.ln()),
        ("Z < 0.01/(x - 0.45)", 0.5 + 0.01 * (0.55f64 / 0.45).ln()),
        ("z < tan(x)/2", -1f64.cos().ln() / 2.0),
        ("Z < 0.1*x*log(x)", 0.475),
        ("z < asin(x)/2 + acos(y)/8", (PI / 2.0 - 1.0) / 2.0 + 0.125),
        ("z < (sinh(x) + cosh(y))/4 + pow(2, x)/8", (1f64.exp() - 1.0) / 4.0 + 0.125 / 2f64.ln()),
        ("Z < 1e-4*exp(-1e6*((x-0.43)^2 + (y-0.37)^2))", 0.5 + 1e-10 * PI),
        ("(x-0.31)^2 + Y^2 + Z^2 < 1e-8", 4e-12 / 3.0 * PI),
        ("z < 0.45 + 0.001*sin(200*pi*x)", 0.45),
        ("0.5*(1 + tanh(200*(sqrt(X^2 + Y^2 + Z^2) - 0.3))) < 0.5", ball),
        ("X^2 + Y^2 < 0.09 and X^2 + Z^2 < 0.09", 0.144),
        ("X^2 + Y^2 + Z^2 < 0.16 and (x-0.7)^2 + Y^2 < 0.04", 0.064 * (TAU / 3.0 - 8.0 / 9.0)),
        ("max(0, X) > 0 or not max(0, Y) <= 0", 0.75),
        ("-x^2 > -0.25 && 2^3^2*z < 128", 0.125),
        ("z ≤ 2.5e−1 × 2**2 − π/4", 1.0 - PI / 4.0),
    ] {
        for mesh in [cubes(4), warped(5, 0.3)] {
            println!("{text}");
            assert_total(&mesh, formula(text), volume, 1e-12);
        }
    }
}

#[test]
fn formulas_combine_with_other_bodies() {
    let (wave, pile) = (
        formula("Z < 0.1*sin(2*pi*x)"),
        Triangles::cuboid([0.3, 0.2, -1.0], [0.7, 0.5, 2.0]).surface(),
    );
    let (water, shape) = (|| Phase::from(&wave), |text: &str| text.parse::<Shape>().unwrap());
    for mesh in [cubes(1), warped(5, 0.3), horseshoes(0.2)] {
        assert_total(&mesh, water().difference(&pile), 0.44, 1e-13);
        assert_total(&mesh, water().union(shape("box:0.3,0.2,0,0.7,0.5,1")), 0.56, 1e-13);
        assert_total(
            &mesh,
            water().difference(shape("cylinder:0.5,0.5,-1,0.5,0.5,2,0.2")),
            0.5 - 0.02 * PI,
            1e-7,
        );
        let ball = || Phase::from(shape("sphere:0.5,0.5,0.5,0.3"));
        assert_total(
            &mesh,
            ball().difference(shape("ellipsoid:0.5,0.5,0.5,0.3,0.3,0.2999")),
            1.2e-5 * PI,
            1e-13,
        );
        assert_total(&mesh, ball().difference(formula("X^2 + Y^2 + Z^2 < 0.09")), 0.0, 0.0);
    }
    assert_as_serial(&warped(6, 0.2), 1, &[water().difference(&pile), formula(GYROID).into()]);
}

#[test]
fn a_formula_does_not_depend_on_units_or_threads() {
    let (mesh, gyroid) = (warped(4, 0.3), formula(GYROID));
    let alpha = on_threads(1, || sure(&mesh, &gyroid));
    assert_eq!(on_threads(3, || sure(&mesh, &gyroid)), alpha);
    assert_close(
        Immerser::new(&mesh)
            .unwrap()
            .with_plain_kernels()
            .immerse(&gyroid, Method::Smci)
            .unwrap()
            .alpha(),
        &alpha,
        1e-11,
    );
    for (scale, offset, tolerance) in [(1e-9, 0.0, 1e-11), (1e7, 0.0, 1e-11), (1.0, 4e6, 1e-7)] {
        let placement =
            Placement::default().scaled(scale).unwrap().translated([offset; 3]).unwrap();
        let moved = mesh.clone().map_points(|point| placement.apply(point)).unwrap();
        assert_close(&sure(&moved, gyroid.placed(&placement).unwrap()), &alpha, tolerance);
    }
}

struct Ball {
    has_extras: bool,
}

impl LevelSet for Ball {
    fn values(&self, points: &[[f64; 3]], values: &mut [f64]) {
        points.iter().zip(values).for_each(|(&point, value)| {
            *value = (DVec3::from(point) - 0.47).length_squared() - 0.09
        });
    }

    fn gradients(&self, points: &[[f64; 3]], gradients: &mut [[f64; 3]]) -> bool {
        points
            .iter()
            .zip(gradients)
            .for_each(|(point, gradient)| *gradient = point.map(|x| 2.0 * (x - 0.47)));
        self.has_extras
    }

    fn lipschitz_bound(&self) -> Option<f64> {
        self.has_extras.then_some(2.0)
    }
}

#[test]
fn a_users_function_is_asked_about_many_cells_at_once() {
    struct Counted(AtomicUsize);
    impl LevelSet for Counted {
        fn values(&self, points: &[[f64; 3]], values: &mut [f64]) {
            self.0.fetch_add(1, Relaxed);
            points.iter().zip(values).for_each(|(point, value)| *value = point[2] - 2.0);
        }
    }
    let (mesh, function) = (cubes(32), Counted(AtomicUsize::new(0)));
    assert!(sure(&mesh, Phase::from_level_set(&function)).iter().all(|&alpha| alpha == 1.0));
    assert!(function.0.into_inner() < 32 * 32 * 32 / 100);
}

#[test]
fn a_users_function_gets_the_same_kernel() {
    let (ball, speck) = (Shape::sphere([0.47; 3], 0.3).unwrap(), |point: [f64; 3]| {
        (DVec3::from(point) - 0.31).length() - 1e-3
    });
    for mesh in [cubes(1), warped(6, 0.3), cubes(20)] {
        for function in [true, false].map(|has_extras| Ball { has_extras }) {
            assert_close(
                &sure(&mesh, Phase::from_level_set(&function)),
                &exact(&mesh, &ball),
                1e-11,
            );
        }
        assert_total(&mesh, Phase::from_level_set(&speck), 4e-9 / 3.0 * PI, 1e-14);
    }
    let partial = |[x, _, z]: [f64; 3]| z - (x - 0.5).sqrt();
    assert!(matches!(
        immerse(&cubes(4), Phase::from_level_set(&partial), Method::Smci),
        Err(Error::NonFiniteDistance { .. })
    ));
}

#[test]
fn distances_and_smca_are_those_of_the_shape() {
    let (mesh, function) = (warped(6, 0.3), Ball { has_extras: false });
    let immerser = Immerser::new(&mesh)
        .unwrap()
        .with_cell_distances(Extent::Everywhere)
        .with_point_distances(Extent::Band);
    let others = [
        ("(X/0.4)^2 + (Y/0.25)^2 + (Z/0.1)^2 < 1", "ellipsoid:0.5,0.5,0.5,0.4,0.25,0.1"),
        (
            "exp((sqrt(X^2 + Y^2) - 0.3)^2 + Z^2) + Z^2 + (sqrt(X^2 + Y^2) - 0.3)^2 < exp(0.01) + 0.01",
            "torus:0.5,0.5,0.5,0,0,1,0.3,0.1",
        ),
    ];
    let pairs = twins(DVec3::new(0.43, 0.5, 0.61), 0.27)
        .into_iter()
        .chain(others.map(|(text, shape)| (formula(text), shape.parse().unwrap())));
    let user = (Phase::from_level_set(&function), Shape::sphere([0.47; 3], 0.3).unwrap());
    for (phase, shape) in pairs.map(|(formula, shape)| (formula.into(), shape)).chain([user]) {
        let [own, other] =
            [phase, shape.into()].map(|phase| immerser.immerse(phase, Method::Smca::<1>).unwrap());
        assert_close(own.cell_distances().unwrap(), other.cell_distances().unwrap(), 1e-12);
        assert_close(own.point_distances().unwrap(), other.point_distances().unwrap(), 1e-12);
        assert_close(own.alpha(), other.alpha(), 1e-9);
    }
}

#[test]
fn the_distance_to_a_wave_is_the_least_of_all() {
    let (mesh, height) = (warped(7, 0.3), |x: f64| 0.5 + 0.1 * (3.0 * TAU * x).sin());
    let immerser = Immerser::new(&mesh).unwrap().with_cell_distances(Extent::Everywhere);
    let by_samples = |[x, _, z]: [f64; 3]| {
        let distance =
            |step: i32| (1e-5 * f64::from(step)).hypot(z - height(x + 1e-5 * f64::from(step)));
        (-20_000..20_000).map(distance).fold(f64::INFINITY, f64::min).copysign(z - height(x))
    };
    let water = immerser.immerse(formula("Z < 0.1*sin(6*pi*x)"), Method::Smci).unwrap();
    assert_close(
        water.cell_distances().unwrap(),
        &mesh.cell_centres().into_iter().map(by_samples).collect::<Vec<_>>(),
        1e-7,
    );

    // A sector ends where the angle jumps, and a ring goes on there.
    let sector = |[x, y, _]: [f64; 3]| x < 0.3 && (0.5..0.6).contains(&y);
    let body = immerser.immerse(formula("atan2(Y, X) < 0.3"), Method::Smci).unwrap();
    let ring = immerser
        .immerse(formula("sqrt(X^2 + Y^2) < 0.3 + 1e-14*cos(2*atan2(Y, X))"), Method::Smci)
        .unwrap();
    for (cell, centre @ [x, y, _]) in mesh.cell_centres().into_iter().enumerate() {
        assert!(
            !sector(centre) || (body.cell_distances().unwrap()[cell] - (y - 0.5)).abs() < 1e-14
        );
        assert_close(
            &ring.cell_distances().unwrap()[cell..=cell],
            &[(x - 0.5).hypot(y - 0.5) - 0.3],
            1e-12,
        );
    }

    // Within an octahedron the planes at which its formula branches are no surface.
    let inside =
        |point: [f64; 3]| ((DVec3::from(point) - 0.5).abs().element_sum() - 2.0) / 3f64.sqrt();
    let body = immerser.immerse(formula("abs(X) + abs(Y) + abs(Z) < 2"), Method::Smci).unwrap();
    assert_close(
        body.cell_distances().unwrap(),
        &mesh.cell_centres().into_iter().map(inside).collect::<Vec<_>>(),
        1e-14,
    );
}

#[test]
fn a_mistake_gets_its_column() {
    let many =
        (1..20).map(|k| format!("abs(x + {k}*y - z)")).collect::<Vec<_>>().join(" + ") + " < 1";
    for (text, at, words) in [
        ("z < 0.5 + sine(x)", 11, "was sin meant?"),
        ("z < ln(x)", 5, "was log meant?"),
        ("π*Z < 1", 3, "was z meant?"),
        ("z < floor(x)", 5, "\"floor\"; the functions are"),
        ("z < (0.5 + x", 5, "never closed"),
        ("z < 0.5)", 8, "closes no bracket"),
        ("z < 2x", 6, "operator is missing"),
        ("z < 0,5", 6, "a decimal has a point"),
        ("z = 1", 3, "write < or >"),
        ("z <", 4, "before the end"),
        ("", 1, "before the end"),
        ("1.2.3 < z", 1, "not a finite number"),
        ("z < sin x", 5, "write sin(...)"),
        ("z < atan2(x)", 5, "two arguments, not 1"),
        ("(x < 1)*2 < z", 1, "a comparison is no number"),
        ("z < x/0", 6, "divides by zero"),
        ("z < sqrt(-1)", 5, "not defined for -1"),
        (&"-".repeat(200), 102, "nested more than 100"),
        (&"x+".repeat(10_001), 20_001, "longer than 20000"),
        (&many, 1, "more than 4096 branches"),
    ] {
        let error = Formula::new(text).unwrap_err();
        assert!(
            matches!(error, Error::BadFormula { column, .. } if column == at)
                && error.to_string().contains(words),
            "{text}: {error}"
        );
    }
}

#[test]
fn a_formula_must_be_defined_where_it_matters() {
    let (mesh, root) = (warped(4, 0.2), formula("z < sqrt(x - 0.5)"));
    for method in [Method::Choice::default(), Method::Choice::smca(1)] {
        let error = immerse(&mesh, &root, method).unwrap_err();
        assert!(
            matches!(
                error,
                Error::Undefined { function: "sqrt", column: 5, point: [..0.5, ..], .. }
            ),
            "{error}"
        );
    }
    for text in ["log(x - 0.001) < z", "z < asin(1.01*x)", "z < X^1.5", "z < max(0.2, sqrt(X))"] {
        assert!(
            matches!(immerse(&mesh, formula(text), Method::Smci), Err(Error::Undefined { .. })),
            "{text}"
        );
    }
    let (volume, left) = (0.5f64.powf(1.5) / 1.5, Shape::plane([0.5; 3], [1.0, 0.0, 0.0]).unwrap());
    assert_total(&mesh, Phase::from(&root).difference(left), volume, 1e-13);
    assert_total(&mesh, formula("x > 0.5 and z < sqrt(X)"), volume, 1e-13);
    assert_total(&carved(&cubes(4), |[x, ..]| x > 0.5), &root, volume, 1e-13);
}

#[test]
fn a_cell_with_too_much_detail_is_refused_unless_its_error_is_small() {
    let rough = |height: f64| {
        immerse(
            &cubes(1),
            formula(&format!("Z < {height}*sin(2000*pi*x)*sin(1800*y)")),
            Method::Smci,
        )
    };
    assert!(matches!(rough(0.3), Err(Error::WorkLimit { is_crossing: false, .. })));
    let immersion = rough(1e-7).unwrap();
    let &[Warning::WorkLimit { cells: 1, error, .. }] = immersion.warnings() else {
        panic!("{immersion:?}")
    };
    assert!((immersion.volume() - 0.5).abs() < error, "{immersion:?}");
}

#[test]
fn a_slanted_sector_is_a_wedge() {
    let (mesh, turn) = (cubes(3), Placement::default().rotated([0.3, 1.0, 0.4], 12.0).unwrap());
    for angle in [-2.0f64, -0.5, 1.0, 2.5] {
        let sector = Formula::new(&format!("atan2(y - 0.5, x - 0.4) < {angle}")).unwrap();
        let [lower, behind] = [0.0, angle].map(|angle| {
            Phase::from(Shape::plane([0.4, 0.5, 0.0], [-angle.sin(), angle.cos(), 0.0]).unwrap())
        });
        let wedge = if angle < 0.0 { lower.intersection(behind) } else { lower.union(behind) };
        assert_close(
            &exact(&mesh, sector.placed(&turn).unwrap()),
            &exact(&mesh, wedge.placed(&turn).unwrap()),
            1e-14,
        );
    }
}

#[test]
fn a_formula_less_its_copy_is_empty_also_on_a_singular_axis() {
    let copy = || Formula::new("atan2(y, x - 0.5)^2 + (z - 0.4)^2 < 6.207857").unwrap();
    assert_eq!(exact(&cubes(3), Phase::from(copy()).difference(copy())), [0.0; 27]);
}
