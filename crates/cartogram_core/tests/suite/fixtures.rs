//! Files in binary formats, written from their specifications.

use std::io::{Cursor, Write};

use crate::maps::Point;

pub fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// Each shape is its rings, or none for a null shape.
pub fn shp(shapes: &[Vec<Vec<Point>>]) -> Vec<u8> {
    let mut file = [&9994u32.to_be_bytes()[..], &[0; 96]].concat();
    for (rings, number) in shapes.iter().zip(1u32..) {
        let mut record = [&(5 * u32::from(!rings.is_empty())).to_le_bytes()[..], &[0; 32]].concat();
        let starts = (0..=rings.len()).map(|ring| rings[..ring].concat().len());
        let numbers =
            [rings.len(), rings.concat().len()].into_iter().chain(starts.take(rings.len()));
        record.extend(numbers.flat_map(|number| (number as u32).to_le_bytes()));
        record.extend(rings.concat().into_iter().flatten().flat_map(f64::to_le_bytes));
        file.extend(
            [&number.to_be_bytes()[..], &(record.len() as u32 / 2).to_be_bytes(), &record].concat(),
        );
    }
    file
}

/// A table of the fields NAME and POP.
pub fn dbf(rows: &[(&[u8], u32)]) -> Vec<u8> {
    let field = |name: &[u8], kind: u8| {
        [name, &vec![0; 11 - name.len()], &[kind, 0, 0, 0, 0, 12], &[0; 15]].concat()
    };
    let mut file = [
        &[3, 0, 0, 0][..],
        &(rows.len() as u32).to_le_bytes(),
        &[97, 0, 25, 0],
        &[0; 20],
        &field(b"NAME", b'C'),
        &field(b"POP", b'N'),
        b"\r",
    ]
    .concat();
    for (name, people) in rows {
        file.extend(
            [b" ", *name, &vec![b' '; 12 - name.len()], format!("{people:>12}").as_bytes()]
                .concat(),
        );
    }
    file
}

/// Each sheet's name and rows. A cell that is a number is stored as one.
#[cfg(feature = "spreadsheets")]
pub fn xlsx(sheets: &[(&str, &[&[&str]])]) -> Vec<u8> {
    xlsx_with(sheets, |xml| xml)
}

/// The same, with a `change` to each of its XML files.
#[cfg(feature = "spreadsheets")]
pub fn xlsx_with(sheets: &[(&str, &[&[&str]])], change: fn(String) -> String) -> Vec<u8> {
    const OFFICE: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let cell = |cell: &&str| match cell.parse::<f64>() {
        Ok(_) => format!("<c><v>{cell}</v></c>"),
        Err(_) => format!(r#"<c t="inlineStr"><is><t>{cell}</t></is></c>"#),
    };
    let row =
        |cells: &&[&str]| format!("<row>{}</row>", cells.iter().map(cell).collect::<String>());
    let mut listed = String::new();
    let mut linked = String::new();
    let mut members = Vec::new();
    for (index, (name, rows)) in sheets.iter().enumerate() {
        listed += &format!(r#"<sheet name="{name}" sheetId="{index}" r:id="s{index}"/>"#);
        linked += &format!(
            r#"<Relationship Id="s{index}" Type="{OFFICE}/worksheet" Target="worksheets/{index}.xml"/>"#
        );
        members.push((
            format!("xl/worksheets/{index}.xml"),
            format!(
                "<worksheet><sheetData>{}</sheetData></worksheet>",
                rows.iter().map(row).collect::<String>()
            ),
        ));
    }
    members.push((
        "xl/workbook.xml".into(),
        format!(r#"<workbook xmlns:r="{OFFICE}"><sheets>{listed}</sheets></workbook>"#),
    ));
    members.push((
        "xl/_rels/workbook.xml.rels".into(),
        format!("<Relationships>{linked}</Relationships>"),
    ));
    members.push(("_rels/.rels".into(), format!(r#"<Relationships><Relationship Id="w" Type="{OFFICE}/officeDocument" Target="xl/workbook.xml"/></Relationships>"#)));
    let members: Vec<_> = members.into_iter().map(|(name, xml)| (name, change(xml))).collect();
    zip(&members.iter().map(|(name, text)| (name.as_str(), text.as_bytes())).collect::<Vec<_>>())
}

/// One sheet, whose rows are given as XML.
#[cfg(feature = "spreadsheets")]
pub fn ods(rows: &str) -> Vec<u8> {
    let content = format!(
        r#"<office:document-content><office:body><office:spreadsheet><table:table table:name="S">{rows}</table:table></office:spreadsheet></office:body></office:document-content>"#
    );
    zip(&[
        ("mimetype", b"application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", b"<manifest:manifest/>"),
        ("content.xml", content.as_bytes()),
    ])
}
