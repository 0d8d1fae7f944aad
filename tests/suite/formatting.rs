//! `quadra fmt`

use crate::harness::{Folder, dice, project_files};
use quadra_syntax::tokens::{Kind, tokens};
use quadra_syntax::{Script, format};

fn formatted(text: &str) -> String {
    format(&Script::parse(text)).unwrap_or_else(|error| panic!("{} in {text:?}", error.message))
}

const TIDY: &str = "\
# A plate.
param w = 80 in -4..200 +- 0.1  # Width
param größe = .5e-3in           #  as   typed

fn f(a, b = -1) {
  return [a ^ -b for a in range(3) if not (a == 1)]
}
points = [
  [0, ~1],  # first
  # then
  f(1)[0].x,
]
part = plate
  # the hole
  - hole at m where {
    off seat: mate(a.top, b[0].side, gap = 1); axis -Z
    if x {} else { move (a) by m }
    # last
  }
output a+b, c
";

#[test]
fn a_rough_script_gets_the_layout() {
    let rough = "\n\n  # A plate. \nparam w=80 in - 4 .. 200+-0.1# Width\nparam\tgröße =.5e-3in #  as   typed\n\n\n\
        fn f (a,b=-1){\n\nreturn[ a^- b for a in range (3)if not(a==1) ]\n\n   }\npoints=[\n[0 ,~ 1],# first\n# then\nf(1) [0] . x ,\n ]\n\
        part=plate\n# the hole\n-   hole at m where{\noff seat :mate(a.top,b[0].side,gap=1) ;axis-Z\nif x{ }else{move(a)by m}\n# last\n}\n\
        output  a+b ,c";
    assert_eq!(formatted(rough), TIDY);
    assert_eq!(formatted(TIDY), TIDY);
    assert_eq!(formatted(" \n"), "");
}

#[test]
fn a_dash_at_the_start_of_a_line_keeps_its_meaning() {
    assert_eq!(formatted("a = 1\n-  2\n-3\n"), "a = 1\n  - 2\n-3\n");
    assert_eq!(formatted("param a = 1 + - 2\nparam b = 1+-2"), "param a = 1 + -2\nparam b = 1 +- 2\n");
}

#[test]
fn the_gallery_and_the_library_are_formatted() {
    for path in ["scripts", "crates/eval/src/library"].iter().flat_map(|folder| project_files(folder, "csg")) {
        let text = std::fs::read_to_string(&path).unwrap();
        assert_eq!(formatted(&text), text, "{}", path.display());
    }
}

/// Every script of the repository that parses, with its spaces and line ends disturbed at random.
#[test]
fn any_spacing_is_laid_out_once_and_for_all_with_its_comments_and_its_results() {
    let comments = |text: &str| {
        let comments = tokens(text).filter(|token| token.kind == Kind::Comment);
        comments.map(|token| token.text.trim_end().to_owned()).collect::<Vec<_>>()
    };
    let outcome = |text: &str| {
        quadra::Script::new("m.csg", text).run().diagnostics().iter().map(|d| d.is_error()).collect::<Vec<_>>()
    };
    let (mut below, mut count) = (dice(11), 0);
    for folder in ["scripts", "tests/language", "benches/solving", "benches/models"] {
        let texts = project_files(folder, "csg").into_iter().map(|path| std::fs::read_to_string(path).unwrap());
        for case in texts.flat_map(|text| text.split("# ---").map(|case| format!("#{case}")).collect::<Vec<_>>()) {
            for round in 0..6 {
                let mut gap =
                    || if below(60) < round { ["  ", "\t", "\n", "\r\n\n\n", " # c\n"][below(5)] } else { "" };
                let rough: String = tokens(&case).flat_map(|token| [gap(), token.text]).collect();
                if Script::parse(rough.as_str()).errors().is_empty() {
                    let tidy = formatted(&rough);
                    assert_eq!(formatted(&tidy), tidy);
                    assert_eq!(comments(&tidy), comments(&rough));
                    assert!(folder != "tests/language" || outcome(&tidy) == outcome(&rough), "{rough}");
                    count += 1;
                }
            }
        }
    }
    assert!(count > 100, "only {count} parsed");
}

#[test]
fn a_file_keeps_its_encoding_and_its_line_ends() {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let cases = [
        (utf16("\u{feff}é=1\r\nb=2"), utf16("\u{feff}é = 1\r\nb = 2\r\n")),
        (b"a=1 # \xe9\x81".into(), b"a = 1  # \xe9\x81\n".into()),
        ("\u{feff}a=1".into(), "\u{feff}a = 1\n".into()),
    ];
    for (rough, tidy) in cases {
        let folder = Folder::with("m.csg", rough);
        assert_eq!(folder.quadra(&["fmt", "m.csg"]).status, 0);
        assert_eq!(std::fs::read(folder.path("m.csg")).unwrap(), tidy);
    }
}

#[test]
fn what_cannot_be_formatted_is_left_alone_and_the_rest_is_done() {
    let kept: [(&str, &[u8]); 3] = [
        ("broken.csg", b"a=(1"),
        ("bytes.csg", b"\xef\xbb\xbfa=1 # \xff"),
        ("theirs.csg", b"group() {\n\tcube(size = [1, 1, 1], center = false);\n}\n"),
    ];
    let folder = Folder::with("good.csg", "a=1");
    kept.iter().for_each(|(name, bytes)| folder.write(name, bytes));
    let done = folder.quadra(&["fmt", "broken.csg", "bytes.csg", "theirs.csg", "none.csg", "good.csg"]);
    assert_eq!((done.status, folder.read("good.csg").as_str(), folder.list().len()), (1, "a = 1\n", 4));
    assert!(done.err.contains("broken.csg:1:") && done.err.contains("cannot read none.csg"), "{done:?}");
    for (name, bytes) in kept {
        assert!(done.err.contains(name) && std::fs::read(folder.path(name)).unwrap() == bytes, "{name}: {done:?}");
    }
}

#[test]
fn check_lists_and_changes_nothing_and_a_dash_is_a_filter() {
    let folder = Folder::with("rough.csg", "a=1");
    folder.write("tidy.csg", "a = 1\n");
    let done = folder.quadra(&["fmt", "--check", "rough.csg", "tidy.csg"]);
    assert_eq!((done.status, done.out.as_str(), folder.read("rough.csg").as_str()), (1, "rough.csg\n", "a=1"));
    assert_eq!(folder.quadra(&["fmt", "--check", "tidy.csg"]).status, 0);
    assert_eq!(folder.piped(&["fmt", "-"], "a=1").out, "a = 1\n");
}
