//! The states and provinces of every country: a topology each, and an index, in one zip file.

use std::io::{Cursor, Read};
use std::sync::LazyLock;

use super::BundledMap;

static ARCHIVE: &[u8] = include_bytes!("../../../assets/provinces.zip");

pub(super) fn list() -> Vec<BundledMap> {
    static INDEX: LazyLock<String> = LazyLock::new(|| {
        bytes("index.tsv").and_then(|bytes| String::from_utf8(bytes).ok()).unwrap_or_default()
    });
    INDEX.lines().filter_map(entry).collect()
}

fn entry(line: &'static str) -> Option<BundledMap> {
    let mut fields = line.splitn(4, '\t');
    Some(BundledMap {
        name: fields.next()?,
        country: fields.next()?,
        description: fields.next()?,
        keys: fields.next()?,
    })
}

pub(super) fn bytes(name: &str) -> Option<Vec<u8>> {
    let mut archive = zip::ZipArchive::new(Cursor::new(ARCHIVE)).ok()?;
    let mut bytes = Vec::new();
    archive.by_name(name).ok()?.read_to_end(&mut bytes).ok()?;
    Some(bytes)
}
