//! Finds fonts of the system for the characters that no other font has.

use fontdb::{Database, FaceInfo, Style};
use skrifa::{FontRef, MetadataProvider};

use super::Language;

/// One font of a file, which may hold several.
pub(super) struct SystemFont {
    pub bytes: Vec<u8>,
    pub index: u32,
}

/// The fonts of one family that are nearest to each of some weights.
pub(super) type SystemFamily = Vec<SystemFont>;

/// As few families as will cover the characters, with the one that covers the most first.
pub(super) fn covering(
    mut characters: Vec<char>,
    language: &Language,
    weights: [u16; 2],
) -> Vec<SystemFamily> {
    let mut families = Vec::new();
    if characters.is_empty() {
        return families;
    }
    let mut database = Database::new();
    database.load_system_fonts();
    let upright = database.faces().filter(|face| face.style == Style::Normal);
    let mut faces: Vec<(&FaceInfo, Vec<char>)> =
        upright.map(|face| (face, covered_by(&database, face, &characters))).collect();
    // The order of the files on a disk must not change a picture.
    faces.sort_by_key(|(face, _)| (unsuitability(face, language), &face.post_script_name));
    loop {
        let covered = |face: &&(&FaceInfo, Vec<char>)| {
            face.1.iter().filter(|c| characters.contains(c)).count()
        };
        let Some((best, its_own)) =
            faces.iter().rev().max_by_key(covered).filter(|best| covered(best) > 0)
        else {
            return families;
        };
        let siblings =
            faces.iter().map(|(face, _)| *face).filter(|face| face.families == best.families);
        let nearest =
            |weight: u16| siblings.clone().min_by_key(|face| face.weight.0.abs_diff(weight));
        let mut chosen: Vec<fontdb::ID> =
            weights.into_iter().filter_map(nearest).map(|face| face.id).collect();
        chosen.dedup();
        let read = |bytes: &[u8], index: u32| SystemFont { bytes: bytes.to_vec(), index };
        families
            .push(chosen.into_iter().filter_map(|id| database.with_face_data(id, read)).collect());
        characters.retain(|c| !its_own.contains(c));
    }
}

/// A font of coloured bitmaps covers nothing, since only outlines can be drawn.
fn covered_by(database: &Database, face: &FaceInfo, characters: &[char]) -> Vec<char> {
    let covered = database.with_face_data(face.id, |bytes, index| {
        let font = FontRef::from_index(bytes, index).ok()?;
        font.outline_glyphs().format()?;
        let map = font.charmap();
        Some(characters.iter().copied().filter(|&c| map.map(c).is_some()).collect())
    });
    covered.flatten().unwrap_or_default()
}

/// Among fonts that cover as much, the least is taken. Chinese characters have another form in each
/// country, which a family's name tells.
fn unsuitability(face: &FaceInfo, language: &Language) -> [bool; 4] {
    let region = match (&*language.code, &*language.country) {
        ("ja", _) => "JP",
        ("ko", _) => "KR",
        ("zh", "TW" | "HK") => "TC",
        _ => "SC",
    };
    let name = face.families.first().map_or("", |(name, _)| name);
    let has = |word: &str| name.split(' ').any(|own| own == word);
    [
        face.monospaced || has("Mono"),
        has("Serif"),
        !has(region),
        face.stretch != fontdb::Stretch::Normal,
    ]
}
