//! Workbooks, whose cells mean what they show.

use crate::harness::{Done, Folder, assert_near};
use serde_json::{Value as Json, json};
use std::io::{Cursor, Write};

const SCRIPT: &str = "param width = 10\nparam height = 20\nparam label = \"plain\"";

/// A row's cells are parted by `|`. A number may have its format after `@`. `merged` are ranges such as `B2:B3`.
fn workbook(rows: &[&str], merged: &[&str]) -> Vec<u8> {
    let (mut data, mut formats, mut styles) = (String::new(), String::new(), vec![r#"<xf numFmtId="0"/>"#.to_owned()]);
    for (row, cells) in (1..).zip(rows) {
        data += &format!(r#"<row r="{row}">"#);
        for (column, cell) in ('A'..).zip(cells.split('|')).filter(|(_, cell)| !cell.is_empty()) {
            let (value, format) = cell.split_once('@').unwrap_or((cell, "General"));
            let (style, id) = (styles.len(), styles.len() + 163);
            formats += &format!(r#"<numFmt numFmtId="{id}" formatCode="{}"/>"#, format.replace('"', "&quot;"));
            styles.push(format!(r#"<xf numFmtId="{}"/>"#, if format == "date" { 14 } else { id }));
            data += &match value.parse::<f64>() {
                Ok(_) => format!(r#"<c r="{column}{row}" s="{style}"><v>{value}</v></c>"#),
                _ if value.starts_with('#') => format!(r#"<c r="{column}{row}" t="e"><v>{value}</v></c>"#),
                _ => format!(r#"<c r="{column}{row}" t="inlineStr"><is><t>{value}</t></is></c>"#),
            };
        }
        data += "</row>";
    }
    let merged: String = merged.iter().map(|range| format!(r#"<mergeCell ref="{range}"/>"#)).collect();
    let relationship = |kind: &str, target: &str| {
        let kind = format!("http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}");
        format!(r#"<Relationships><Relationship Id="a" Type="{kind}" Target="{target}"/></Relationships>"#)
    };
    let parts = [
        ("_rels/.rels", relationship("officeDocument", "xl/workbook.xml")),
        ("xl/workbook.xml", r#"<workbook xmlns:r="r"><sheets><sheet name="S" r:id="a"/></sheets></workbook>"#.into()),
        ("xl/_rels/workbook.xml.rels", relationship("worksheet", "worksheets/s.xml")),
        (
            "xl/styles.xml",
            format!("<styleSheet><numFmts>{formats}</numFmts><cellXfs>{}</cellXfs></styleSheet>", styles.concat()),
        ),
        (
            "xl/worksheets/s.xml",
            format!("<worksheet><sheetData>{data}</sheetData><mergeCells>{merged}</mergeCells></worksheet>"),
        ),
    ];
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in parts {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn batch(rows: &[&str], merged: &[&str]) -> Done {
    let folder = Folder::with("m.csg", SCRIPT);
    folder.write("t.xlsx", workbook(rows, merged));
    folder.quadra(&["batch", "m.csg", "t.xlsx", "--json"])
}

fn column(done: &Done, name: &str) -> Json {
    done.json().as_array().unwrap().iter().map(|row| row[name].clone()).collect()
}

#[test]
fn a_merged_value_counts_in_every_cell_that_it_covers() {
    let done = batch(&["name|width|height", "a|1|2", "b||3", "c|4", "d", "e"], &["B2:B3", "B4:C5"]);
    assert_eq!([column(&done, "width"), column(&done, "height")], [json!([1, 1, 4, 4, 10]), json!([2, 3, 4, 4, 20])]);
}

#[test]
fn merged_titles_and_headings_add_no_values() {
    let units = batch(&["Sizes", "name|width|height", "|in|cm", "a|1|2"], &["A1:C1", "A2:A3"]);
    let grouped = batch(&["name|Size", "|width|height", "a|25.4|20"], &["A1:A2", "B1:C1"]);
    for done in [units, grouped] {
        let row = &done.json()[0];
        assert_eq!(
            (json!([row["name"], row["width"], row["height"]]), &*done.err),
            (json!(["a", 25.4, 20]), "1 row: 1 ok\n")
        );
    }
}

#[test]
fn a_unit_in_a_number_format_counts() {
    let rows =
        ["Width (cm)", r#"2@0.00" in""#, r#"2@0\""#, r"2.5@[Red]0\ \m\m;\-0", r#"-2@General" ft""#, "2@0.00", "0.5@0%"];
    assert_near(&column(&batch(&rows, &[]), "width"), json!([50.8, 50.8, 2.5, -609.6, 20, 5]), 1e-12);
    assert!(batch(&["width", r#"2@0" mil""#], &[]).err.contains("shows `2 mil`, which is in no unit"));
}

#[test]
fn names_and_strings_are_what_the_cell_shows() {
    let shown =
        [("7@000", "007"), ("8@\"M\"0", "M8"), ("1.5@0.00", "1.50"), ("12345@00-0000", "01-2345"), ("2.5@0.0#", "2.5")];
    for (cell, text) in shown {
        let row = &batch(&["name|label", &format!("{cell}|{cell}")], &[]).json()[0];
        assert_eq!([&row["name"], &row["label"]], [text, text]);
    }
    // Day 45359 is 8 March 2024.
    let done = batch(&["name", "45359@m-d", "45359@date", "45359@dd mmm yy", "45359.75@h:mm", "#REF!"], &[]);
    assert_eq!(column(&done, "name"), json!(["3-8", "2024-03-08", "08 Mar 24", "18:00", "5"]));
    assert!(done.err.contains("line 6: the row needs a name, but its cell holds the error #REF!"), "{done:?}");
}
