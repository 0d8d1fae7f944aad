//! Tables as people save them, each against the values that were put in.

use crate::harness::{Done, Folder, in_project};
use serde_json::{Value as Json, json};

const SCRIPT: &str = r#"
param width = 10
param wall_height = 2
param lid = false
param label = "plain"
measure face = width * wall_height
"#;
const CLEAN: &str = "name,width,wall_height,lid,label\nsmall,12.5,3,true,Größe\nlarge,1270,,false,\n";

fn batch(script: &str, table: impl AsRef<[u8]>, arguments: &[&str]) -> Done {
    let folder = Folder::with("part.csg", script);
    folder.write("table", table);
    folder.quadra(&[&["batch", "part.csg", "table", "--json"], arguments].concat())
}

fn expected() -> Json {
    json!([
        {"row": 1, "name": "small", "width": 12.5, "wall_height": 3, "lid": true, "label": "Größe", "face": 37.5, "status": "ok", "message": ""},
        {"row": 2, "name": "large", "width": 1270, "wall_height": 2, "lid": false, "label": "plain", "face": 2540, "status": "ok", "message": ""},
    ])
}

#[track_caller]
fn assert_clean(table: impl AsRef<[u8]>) {
    let done = batch(SCRIPT, &table, &[]);
    let shown = String::from_utf8_lossy(table.as_ref());
    assert_eq!((done.status, done.err.as_str()), (0, "2 rows: 2 ok\n"), "{shown}");
    assert_eq!(done.json(), expected(), "{shown}");
}

fn column(done: &Done, name: &str) -> Json {
    done.json().as_array().unwrap().iter().map(|row| row[name].clone()).collect()
}

#[test]
fn encodings_and_line_ends() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    for text in [CLEAN.into(), format!("\u{feff}{CLEAN}"), CLEAN.replace('\n', "\r\n"), CLEAN.replace('\n', "\r")] {
        assert_clean(&text);
        assert_clean(utf16(&text, u16::to_le_bytes));
        assert_clean(utf16(&text, u16::to_be_bytes));
    }
    let windows_1252 = |text: &str| text.chars().map(|c| c as u8).collect::<Vec<_>>();
    assert_clean(windows_1252(CLEAN));
    // The first byte that tells comes long after the start.
    assert_clean(windows_1252(&CLEAN.replacen('\n', &"\n".repeat(100_000), 1)));
}

#[test]
fn delimiters_titles_and_empty_rows() {
    let european = CLEAN.replace(',', ";").replace('.', ",");
    assert_clean(&european);
    assert_clean(format!("sep=;\n{european}"));
    assert_clean(format!("Boxes, all sizes, as of May;;;;\n;;;;\n{european};;;;\n"));
    assert_clean(CLEAN.replace(',', "\t"));
    assert_clean(CLEAN.replace(',', "\t").replace('.', ","));
    assert_clean(CLEAN.replace(',', " | "));
    assert_clean(CLEAN.replace(',', ", ").replace("Größe", "\"Größe\"").trim_end());
    assert_clean(format!("Width\nmade,2026\n\n{}", CLEAN.replace('\n', "\n\n,,\n")));
    assert_clean(CLEAN.replace("large", "# the big one\nname,width,wall_height,lid,label\nlarge"));
    assert_clean(CLEAN.replace("false,", "false"));
    assert_clean(format!("```csv\n{CLEAN}```\n").replace("small", "small\0"));
}

#[test]
fn headings_and_units() {
    let body = CLEAN.split_once('\n').unwrap().1;
    assert_clean(format!("NAME, Width ,Wall Height,LID,Label\n{body}"));
    assert_clean(format!("Name,Width (mm),wallHeight [mm],Lid?,label\n{body}"));
    assert_clean(format!("name,Width （mm）,wall_height,lid,label\n-,-,-,-,-\n{body}"));
    assert_clean(format!("name,Width (mm),wall_height,lid,label\n,mm,mm\n{body}"));
    assert_clean(format!("name,width_mm,Wall-height in mm,lid,label\n{body}"));
    assert_clean("name,Width (cm),wall_height,lid,label\nsmall,1.25,3 mm,YES,Größe\nlarge,50in,,No,\n");
    assert_clean("name,width,wall_height,lid,label\n,[cm],mm,-,\nsmall,1.25,３,y,Größe\nlarge,127,,n,\n");
    assert_clean("label,lid,wall_height,width,name\nGröße,TRUE,0.3cm,12.5\u{a0}mm,small\n,0,,\"1,270.0\",large\n");
    assert_clean("name;width;wall_height;lid;label\nsmall;12,5;+3;WAHR;Größe\nlarge;1.270,0;;falsch;\n");
}

#[test]
fn json_in_all_its_forms() {
    let small = r#"{"name": "small", "width": 12.5, "wall_height": "3 mm", "lid": true, "label": "Größe"}"#;
    let large = r#"{"width": 1270, "name": "large", "wall_height": null}"#;
    assert_clean(format!("[\n{small},\n{large}\n]"));
    assert_clean(format!("\u{feff}{small}\r\n\r\n{large}"));
    assert_clean(format!("// Boxes\n{small}\n# and\n{large}"));
    assert_clean(format!("{{\"parts\": [\n{small},\n{large}]}}"));
    assert_clean(
        r#"[["name", "width", "wall_height", "lid", "label"], ["small", 12.5, 3, true, "Größe"], ["large", 1270]]"#,
    );
    assert_clean(
        r#"{"parameterSets": {"small": {"width": "12.5", "wall_height": "3", "lid": "true", "label": "Größe"},
            "large": {"width": "1270", "lid": "false"}}, "fileFormatVersion": "1"}"#,
    );
    let done = batch(SCRIPT, format!("{small}\n{{\"width\": oops}}\n{large}\n"), &[]);
    assert_eq!(column(&done, "status"), json!(["ok", "error", "ok"]));
    assert!(done.err.contains("row 2, on line 2: the line is not valid JSON"), "{done:?}");
}

/// openpyxl wrote it. `Notes` has prose; `Sizes` has the table, from B3, under a title; `Faults` has one in each row.
#[test]
fn workbooks() {
    let workbook = std::fs::read(in_project("tests/fixtures/boxes.xlsx")).unwrap();
    let done = batch(SCRIPT, &workbook, &[]);
    assert_eq!(done.json(), expected());
    assert!(done.err.contains("only `Sizes` is read") && !done.err.contains("heading"), "{done:?}");
    let done = batch(SCRIPT, &workbook, &["--sheet", "faults"]);
    assert_eq!(column(&done, "status"), json!(["error", "error", "error"]));
    for cause in ["line 2: `width` needs a value, but its cell holds a date", "#DIV/0!", "without its result"] {
        assert!(done.err.contains(cause), "{done:?}");
    }
    assert!(batch(SCRIPT, &workbook, &["--sheet", "x"]).err.contains("no sheet `x`, only `Notes`, `Sizes`, `Faults`"));
    assert!(batch(SCRIPT, &workbook[..900], &[]).err.contains("no sound .xlsx workbook"));
}

#[test]
fn numbers_as_they_are_typed() {
    let cells = ["0.5in", "1 1/2\"", "3/8 inch", "−2", "1e3", "1.5E+02", ".5", "5.", "'7", "1 234.5", "90°", "0.125"];
    let done = batch("param x = 1", format!("x\t\n{}", cells.join("\t\n")), &[]);
    crate::harness::assert_near(
        &column(&done, "x"),
        json!([12.7, 38.1, 9.525, -2, 1000, 150, 0.5, 5, 7, 1234.5, 90, 0.125]),
        1e-12,
    );
    assert_eq!(column(&batch("param x = 1", "x\n1,5\n2", &[]), "x"), json!([1.5, 2]));
    let lists = batch("param p = [0, 0]", "p|\n[1, 2.5]\n3, 4\n(1in; 6)\n", &[]);
    assert_eq!(column(&lists, "p"), json!([[1, 2.5], [3, 4], [25.4, 6]]));
}

#[test]
fn a_mark_that_could_group_thousands_is_settled_by_the_table_or_refused() {
    let read = |table: &str, arguments: &[&str]| column(&batch("param x = 1", table, arguments), "x");
    assert_eq!(read("name,x\na,1.250\n", &[]), json!([1.25]));
    assert_eq!(read("name;x\na;1,250\n", &[]), json!([1.25]));
    assert_eq!(read("name\tx\na\t1,250\nb\t0,5\n", &[]), json!([1.25, 0.5]));
    assert_eq!(read("name;x\na;1.250\nb;2.000,5\n", &[]), json!([1250, 2000.5]));
    assert_eq!(read("name\tx\na\t1,250\nb\t2,000.5\n", &[]), json!([1250, 2000.5]));
    assert_eq!(read("name;x\na;1.250\nb;0,5\n", &[]), json!([null, 0.5]));
    assert_eq!(read("name;x\na;1.250\nb;0,5\n", &["--decimal", "comma"]), json!([1250, 0.5]));
    assert_eq!(read("name,x\na,\"1,250\"\n", &["--decimal", "point"]), json!([1250]));
    let done = batch("param x = 1", "name,x\na,\"1,250\"\n", &[]);
    assert!(
        done.status == 1 && done.err.contains("on line 2: `x` is `1,250`") && done.err.contains("--decimal"),
        "{done:?}"
    );
}

#[test]
fn cells_are_never_code() {
    let cells =
        ["2 + 3", "wall_height", "=1+1", "sqrt(4)", "nan", "inf", "1e999", "1/0", "12 kg", "5%", "1.2.3", "n/a"];
    let done = batch(SCRIPT, format!("width;label\n{};\n4;\"\"\"a\"\" + str(width)\"", cells.join(";\n")), &[]);
    let rows = done.json();
    for (row, cell) in rows.as_array().unwrap().iter().zip(cells) {
        assert_eq!(row["message"], format!("`width` needs a number, but its cell holds `{cell}`"));
    }
    assert_eq!(rows[cells.len()]["label"], "\"a\" + str(width)");
}

#[test]
fn a_column_that_matches_nothing_is_warned_of() {
    let done = batch(SCRIPT, "Widht (mm),wall_height (lb)\n5,6\n", &[]);
    assert_eq!((done.status, column(&done, "face")), (0, json!([60])));
    for words in
        ["`Widht (mm)` matches no parameter", "the nearest name is `width`", "`lb` in `wall_height (lb)` is no unit"]
    {
        assert!(done.err.contains(words), "{done:?}");
    }
}

#[test]
fn text_that_may_be_misread_is_warned_of() {
    let cases: [(&[u8], &str); 7] = [
        // "Długość" in Windows-1250, and "café" in Mac Roman
        (b"label\nD\xb3ugo\x9c\xe6\n", "as Windows-1252 its row 1 reads"),
        (b"label\ncaf\x8e\n", "as Windows-1252 its row 1 reads"),
        (b"label\n\xb7\xa8\xc0\xbc\n", "as Windows-1252 its row 1 reads"),
        (b"label\n\xe9\ncaf\xc3\xa9\n", "but for some stray bytes"),
        (b"name,width,label\na,5,\"big\nb,6,x\nc,7,2\"\n", "lines 2 to 4 look like rows"),
        (b"name,width\na,1\nTotal,1\n", "looks like a sum"),
        (b",width\n7,1\n", "column 1 has no heading"),
    ];
    for (table, warning) in cases {
        let done = batch(SCRIPT, table, &[]);
        assert!(done.status == 0 && done.err.contains(warning), "{warning}: {done:?}");
    }
}

#[test]
fn what_cannot_be_read_says_why() {
    let cases: [(&str, &[u8], &str); 12] = [
        (SCRIPT, b"", "it is empty"),
        (SCRIPT, b"// Boxes\n[{\"width\": 1}]", "not valid JSON"),
        (SCRIPT, b"width,Width (mm)\n1,2\n", "both set `width`"),
        ("param ab = 1\nparam aB = 2", b"AB\n1\n", "could be `ab` or `aB`"),
        (SCRIPT, b"1,2\n3,4\n", "no header row"),
        (SCRIPT, b"width,label\n1,a\n\n2,\"b\n3,c\n", "a quote on line 4 is never closed"),
        (
            SCRIPT,
            b"width,label\n5,\"big\n6,x\n7,2\" pipe\n",
            "a quote on line 2 runs on into the middle of a cell on line 4",
        ),
        (SCRIPT, b"label,name\n\"big,2\" pipe\n", "on line 2: a quote runs on"),
        (SCRIPT, b"name,width\n\na,12,5\n", "on line 3: the row has 3 cells, but the header only 2"),
        (SCRIPT, b"[{\"width\": 1},\n{\"width\"", "not valid JSON"),
        (SCRIPT, b"\xd0\xcf\x11\xe0\xa1\xb1", "save it as plain .xlsx"),
        (SCRIPT, b"\x89PNG\r\n\x1a\n\0\0\0\0", "neither text nor"),
    ];
    for (script, table, cause) in cases {
        let done = batch(script, table, &[]);
        assert!(done.status == 1 && done.err.contains(cause), "{cause}: {done:?}");
    }
}

#[test]
fn a_table_can_come_through_a_pipe() {
    assert_eq!(Folder::with("part.csg", SCRIPT).piped(&["batch", "part.csg", "-", "--json"], CLEAN).json(), expected());
}

#[test]
fn quotes_that_were_typed_are_text() {
    let table = "name,label\na,2\" pipe\nb,\"big\" one\nc,\"two\nlines\"\nd,\"say \"\"hi\"\", twice\" \n";
    let done = batch(SCRIPT, table, &[]);
    assert_eq!(column(&done, "label"), json!(["2\" pipe", "\"big\" one", "two\nlines", "say \"hi\", twice"]));
    assert_eq!(done.err, "4 rows: 4 ok\n");
}

#[test]
fn a_stray_byte_garbles_no_other_cell() {
    // The first 64 KB end within the `ö`.
    let table = [b"label\ncaf\xe9", "\n".repeat((1 << 16) - 13).as_bytes(), "Größe\n".as_bytes()].concat();
    assert_eq!(column(&batch(SCRIPT, table, &[]), "label"), json!(["café", "Größe"]));
}

#[test]
fn an_empty_json_string_is_a_string() {
    let sets = r#"{"parameterSets": {"blank": {"label": "", "width": ""}, "spaced": {"label": " a ", "width": " 5"}}}"#;
    let done = batch(SCRIPT, sets, &[]);
    assert_eq!([column(&done, "label"), column(&done, "width")], [json!(["", " a "]), json!([10, 5])]);
    let rows = r#"[{"label": ""}, {"label": null}, {"label": 12345678901234567891}]"#;
    assert_eq!(column(&batch(SCRIPT, rows, &[]), "label"), json!(["", "plain", "12345678901234567891"]));
}
