use std::path::Path;

use super::tree::Value;
use super::*;
use crate::error::ErrorKind;
use crate::foam::syntax::Follower;

fn read_in(text: impl AsRef<[u8]>, surroundings: &Surroundings) -> Result<Expanded, Error> {
    let file = Source::from_bytes(Path::new("/case/system/dict"), text.as_ref().to_vec())?;
    expand(Arc::new(file), surroundings)
}

fn surroundings() -> Surroundings {
    Surroundings::sealed(&[
        ("/case/system/sizes", b"FoamFile { class dictionary; } w 2; h #eval{ 2*$w };"),
        ("/case/system/sub/outer", b"#include \"inner\"\n"),
        ("/case/system/sub/inner", b"deep 1;"),
        ("/case/system/items", b"1 $w (3)"),
        ("/case/system/empty", b"\n"),
        ("/case/system/loop", b"#include \"loop\"\n#include \"loop\""),
        ("/case/system/protect", b"#inputMode protect"),
        ("/case/constant/c", b"c 3;"),
        ("/foam/etc/caseDicts/e", b"e 5;"),
    ])
    .with_variable("DEPTH", "0.25")
}

fn read(text: impl AsRef<[u8]>) -> Result<Expanded, Error> {
    read_in(text, &surroundings())
}

/// The entries on one line, with `?` for what is unknown.
fn shown(dictionary: &Dictionary) -> String {
    let entries = dictionary.stated_entries().iter().map(|entry| match &entry.value {
        Value::Tokens(tokens) => {
            let texts: Vec<_> = tokens.iter().map(Token::text).collect();
            format!("{} {};", entry.keyword, texts.join(" "))
        }
        Value::Dictionary(inner) => format!("{} {{{}}}", entry.keyword, shown(inner)),
        Value::Unknown(_) => format!("{} ?;", entry.keyword),
    });
    let gap = dictionary.entries().is_err().then(|| "…".to_owned());
    entries.chain(gap).collect::<Vec<_>>().join(" ")
}

/// Each expansion must end with the text beside it.
fn check(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let found = shown(&read(text).unwrap_or_else(|error| panic!("{text}: {error}")).top);
        assert!(found.ends_with(expected), "{text}\ngave {found}\nnot  {expected}");
    }
}

#[test]
fn a_careless_header_is_tolerated() {
    for last in ["object b", "note 3 (of 4;", "note 1) first;", "#if true"] {
        let file = read(format!("FoamFile {{ class a; {last} }} c 1;")).unwrap();
        assert_eq!((&*file.header.class, &*shown(&file.top)), ("a", "c 1;"), "{last}");
    }
}

#[test]
fn a_header_gives_its_own_class_and_format() {
    let text = "FoamFile { meta { class a; } location $nowhere; class \"b\"; } c 1;";
    let file = read(text).unwrap();
    assert_eq!((&*file.header.class, &*shown(&file.top)), ("b", "c 1;"));
    let unknown = read("FoamFile { format $nowhere; } c 1;").err().unwrap();
    assert_eq!(unknown.kind(), ErrorKind::Unsupported);
}

#[test]
fn macros_take_the_value_that_stands_when_they_are_read() {
    check(&[
        ("a 1; b ($a ${a} -$a); a 2;", "a 2; b ( 1 1 - 1 );"),
        ("a 1; a $a $a;", "a 1 1;"),
        ("a 1; d { a 2; e { x $a $../a $:a $/a $!a $..a $...a; } }", "{x 2 2 1 1 1 2 1;}}"),
        ("d { e { a 7; } } x $d.e.a $d/e/a ${d/e/a} $:d.e.a $!d/e/a;", "x 7 7 7 7 7;"),
        ("alpha.water { a 1; } b.c 2; d { x $alpha.water.a $b.c; }", "d {x 1 2;}"),
        ("n a; a 4; x ${$n} ${${n}};", "x 4 4;"),
        ("a 1; x ${a:-2} ${b:-2} ${a:+3} ${b:-${c:-4}};", "x 1 2 3 4;"),
        ("x $DEPTH $FOAM_CASENAME;", "x 0.25 case;"),
        ("d { a 1; e { b 2; } } x ({ $d });", "x ( { a 1 ; e { b 2 ; } } );"),
        ("n wall; $n { a 1; }", "wall {a 1;}"),
        ("n 2; #word \"a_ $n\" 1; x #word { b $n };", "a_2 1; x b2;"),
        ("a 1; x #neg $a;", "x - 1;"),
    ]);
    assert_eq!(read("a 3; x -$a;").unwrap().top.require("x").unwrap().number().unwrap(), -3.0);
}

#[test]
fn repeated_entries_follow_the_input_mode() {
    let twice = "a 1; d { x 1; y 1; } MODE a 2; MODE d { y 2; z 2; }";
    for (mode, expected) in [
        ("", "a 2; d {x 1; y 2; z 2;}"),
        ("#merge", "a 2; d {x 1; y 2; z 2;}"),
        ("#overwrite", "a 2; d {y 2; z 2;}"),
        ("#inputMode overwrite", "a 2; d {y 2; z 2;}"),
        ("#default", "a 1; d {x 1; y 1;}"),
        ("#warn", "a 1; d {x 1; y 1;}"),
        ("#include \"protect\"", "a 1; d {x 1; y 1;}"),
    ] {
        check(&[(&twice.replace("MODE", mode), expected)]);
    }
    check(&[
        ("d { x 1; y 1; } e { y 0; $d; x 2; }", "e {y 1; x 2;}"),
        ("\"d.*\" { x 1; } e { $dog }", "e {x 1;}"),
        ("d { x 1; } d/x 2; d/e/y 3;", "d {x 2; e {y 3;}}"),
        ("k 0; a 1; ab 2; b 3; c 4; #remove (\"a.*\" b) c 5;", "k 0; c 5;"),
        ("d { x 1; y 2; } #remove d/x", "d {y 2;}"),
    ]);
    assert_eq!(read("#include \"protect\"").unwrap().mode, InputMode::Protect);
    assert_eq!(read("a 1; #default a 2;").unwrap().mode, InputMode::Merge);
    assert_eq!(read("#inputMode error\na 1;\na 2;").err().unwrap().line(), Some(3));
}

#[test]
fn a_name_beats_a_pattern_and_a_later_pattern_an_earlier() {
    let text = r#"z 0; inlet 1; ".*" 2; "(in|out)let" 3; "(?i)WALL" 4; #remove z"#;
    let top = read(text).unwrap().top;
    for (name, value) in [("inlet", 1.0), ("inlet2", 2.0), ("outlet", 3.0), ("wall", 4.0)] {
        assert_eq!(top.require(name).unwrap().number().unwrap(), value, "{name}");
    }
    assert!(top.literal("outlet").unwrap().is_none());
    assert!(Name::pattern("(?!)a.*").is_ok_and(|name| name.matches("b") && !name.matches("ab")));
}

#[test]
fn one_branch_of_a_condition_is_read() {
    check(&[
        ("k a;\n#ifeq $k a\nx 1;\n#else\nx 2;\n#endif", "x 1;"),
        ("k b;\n#ifeq $k a\nx 1;\n#else\nx 2;\n#endif", "x 2;"),
        ("#ifeq 0 0.0\nx 1;\n#endif", "x 1;"),
        ("x 0;\n#ifeq $UNSET a\nx 1;\n#endif", "x 0;"),
        ("#ifeq \"a.*\" abc\nx 1;\n#endif", "x 1;"),
        ("#if off\n#if on\nx 1;\n#else\nx 2;\n#endif\n#elif 1\nx 3;\n#else\nx 4;\n#endif", "x 3;"),
        ("#if #eval{ $DEPTH < 1 } // shallow\r\nx 1;\n#elif true\nx 2;\n#endif", "x 1;"),
        ("x 0;\n#if 0.4\n#include \"missing\"\n#endif", "x 0;"),
    ]);
}

#[test]
fn arithmetic() {
    for (expression, value) in [
        ("1 + 2*3 - 8/4/2", "6"),
        ("-$a - -1", "3"),
        ("7 % 4 + pow(2, 3) /* } */ + sqr(3)", "20"),
        ("round(radToDeg(atan2(1, 1))) + floor(pi())", "48"),
        ("$a < 0 && !(1 > 2) ? .5 : 1e3", "0.5"),
        ("-2*vector(1, $a, 3) + $[(vector) v]", "( -1 5 -5 )"),
        ("mag(vector(3, 4, 0)) + vector(1, 2, 3).z()", "8"),
        ("1/0 > 0", "?"),
        ("sqrt(-1)", "?"),
        ("rand()", "?"),
        ("2^3", "?"),
    ] {
        let text = format!("a -2; v (1 1 1); x #eval{{ {expression} }};");
        check(&[(&text, &format!("x {value};"))]);
    }
    check(&[("a 2; x #eval \"$a + 1\" ${{ $a*$a }} #eval #{ 5 #};", "x 3 4 5;")]);
}

#[test]
fn includes_are_found_as_openfoam_finds_them() {
    check(&[
        ("#include \"sizes\"\nx $h;", "w 2; h 4; x 4;"),
        ("#include \"sub/outer\"", "deep 1;"),
        ("d { #include \"<constant>/c\" }", "d {c 3;}"),
        ("#include \"$FOAM_CASE/constant/c\"", "c 3;"),
        ("n c; #include \"<case>/constant/${n}\";", "c 3;"),
        ("a 1; #sinclude \"no\" #includeIfPresent \"no\" #include \"empty\"", "a 1;"),
        ("w 2; x (#include \"items\");", "x ( 1 2 ( 3 ) );"),
        ("f { #includeFunc probes\n(a=1, b=(p U))\n#includeFunc mag(U) } a 1;", "mag(U) ?;} a 1;"),
    ]);
    let files = read("#include \"sub/outer\" #include \"sub/inner\"").unwrap().files;
    assert!(files.iter().map(|path| path.file_name().unwrap()).eq(["dict", "outer", "inner"]));
    let installed = surroundings().with_variable("WM_PROJECT_DIR", "/foam");
    for text in ["#includeEtc \"caseDicts/e\"", "#include \"<etc>/caseDicts/e\""] {
        assert_eq!(shown(&read_in(text, &installed).unwrap().top), "e 5;");
    }
}

#[test]
fn constraint_types_need_no_installation() {
    let text = "internalField uniform 3; b { #includeEtc \"caseDicts/setConstraintTypes\" }";
    let found = shown(&read(text).unwrap().top);
    assert!(found.contains("cyclicAMI {type cyclicAMI; value uniform 3;}"), "{found}");
    assert!(found.contains("wedge {type wedge;}") && !found.contains('…'), "{found}");
}

#[test]
fn what_cannot_be_evaluated_spoils_only_what_depends_on_it() {
    check(&[
        ("a #calc \"1 + 1\"; b ($a 1); c 2;", "a ?; b ?; c 2;"),
        ("a #codeStream { code #{ os << 1; #}; }; a 1; b $nothing;", "a 1; b ?;"),
        ("a 1; #codeStream\n{ code #{ } #}; }\nb 2; c $d;", "a ?; b 2; c ?; …"),
        ("d { a 1; #includeEtc \"other\" b 2; } c 3;", "d {a ?; b 2; …} c 3;"),
        ("d { a 1; } #include \"missing\" d { b 2; } #default e 1;", "d {b 2; …} e ?; …"),
        ("a 1; b 1;\n#if #calc \"1\"\na 2;\n#else\nc 2;\n#endif\nd 3;", "a ?; b 1; c ?; d 3;"),
        ("a 1; b 1;\n#ifeq $WM_PROJECT_VERSION 9\n#remove a\n#endif", "a ?; b 1;"),
        ("a ${FOAM_API:-0};", "a ?;"),
        ("U 1; U.air 2; a $U.air;", "a ?;"),
    ]);
    let top = read("a 1;\nb #calc \"$a\";\nc $b;").unwrap().top;
    let error = top.require("c").unwrap().number().unwrap_err();
    assert_eq!((error.kind(), error.line()), (ErrorKind::Unsupported, Some(2)));
    assert!(error.to_string().contains("`#calc`"), "{error}");
}

#[test]
fn bad_syntax_is_refused_with_its_line() {
    for text in [
        "a 1;\nb 2",
        "a 1;\nd { b 2 }",
        "a 1;\nb (1 2;",
        "a 1;\n}",
        "a 1;\n#if true\nb 1;",
        "a 1;\n#if false\nb 1;",
        "a 1;\n#else",
        "a 1;\nb #eval{ 1;",
        "a 1;\nb List<scalar> 3(1 2",
    ] {
        assert_eq!(read(text).err().and_then(|error| error.line()), Some(2), "{text}");
    }
}

#[test]
fn expansion_is_bounded() {
    let doubling =
        |step: fn(usize, usize) -> String| (1..60).map(|n| step(n, n - 1)).collect::<String>();
    for text in [
        "#include \"loop\"".to_owned(),
        "a {".repeat(1000),
        "#merge ".repeat(1000),
        format!("a {}b{};", "${".repeat(1000), "}".repeat(1000)),
        format!("{}b 1;", "a/".repeat(1000)),
        r#"a0 "a{999}";"#.to_owned() + &" a0 $a0 $a0;".repeat(8),
        format!("d {{ {} }}", (0..999).map(|n| format!("a{n} 1;")).collect::<String>())
            + &" d { #unknown }".repeat(999),
        "a0 1;".to_owned() + &doubling(|n, m| format!("a{n} $a{m} $a{m};")),
        "a0 x;".to_owned() + &doubling(|n, m| format!("a{n} #word \"${{a{m}}}${{a{m}}}\";")),
        "a0 {}".to_owned() + &doubling(|n, m| format!("a{n} {{ x {{ $a{m}; }} y {{ $a{m}; }} }}")),
    ] {
        let kind = read(&text).err().map(|error| error.kind());
        assert_eq!(kind, Some(ErrorKind::TooLarge), "{text:.60}");
    }
    check(&[(&format!("x #eval{{ {}1 }};", "(-".repeat(1000)), "x ?;")]);
}

#[test]
fn long_lists_stay_in_the_file() {
    // More numbers than the limit on tokens, and in binary their bytes spell brackets and macros.
    let (count, number) = (300_000, f64::from_le_bytes(*b");$a #{?"));
    let text = format!("{count}({})", format!("{number:e} ").repeat(count)).into_bytes();
    let raw = [format!("{count}(").into_bytes(), number.to_le_bytes().repeat(count), b")".into()];
    for (head, list) in [
        ("a nonuniform List<scalar> ", &text),
        ("a nonuniform ", &text),
        ("FoamFile { format binary; } a nonuniform List<scalar> ", &raw.concat()),
    ] {
        let top = read([head.as_bytes(), list, b"; b $a; c nonuniform 0;"].concat()).unwrap().top;
        let b = top.require("b").unwrap();
        assert_eq!(b.value_place.bytes(), b"$a");
        let mut tokens = b.tokens().unwrap();
        assert!(tokens.accept_word("nonuniform") && tokens.place().bytes() == list);
        let values = tokens.list().unwrap().1.list::<f64>(Follower::Entry).unwrap();
        assert!(values.expand(count) == Some(vec![number; count]));
    }
    check(&[("a List<vector> 2((1 2 3) /* ) */ (4 5 6)); b 1;", "a List<vector>; b 1;")]);
}
