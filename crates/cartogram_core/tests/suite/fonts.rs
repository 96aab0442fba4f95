//! Finding fonts, and their weights. `scripts/test` installs those that these tests need.

use cartogram_core::Source;
#[cfg(target_os = "linux")]
use cartogram_core::internal::picture::{Face, ResolvedStyle, TextStyle};

use crate::pictures::{resolved, three};
use crate::reading::assert_refused;

#[cfg(target_os = "linux")]
fn ems(style: &ResolvedStyle, text: &str, face: Face) -> f32 {
    TextStyle::new(face, 1.0, style.colors.text).width_of(&style.fonts, text)
}

#[test]
fn a_character_that_no_font_has_is_named() {
    let frame = three("name,n\nr0,1\n", 0.0);
    // Unicode has not given out this code.
    let titled =
        resolved(&frame, |style| style.title = Some("Île Жук שלום \u{50000}".into())).unwrap();
    let said = titled.diagnostics.last().unwrap().to_string();
    assert!(said.matches("U+").count() == 1 && said.contains("U+50000"), "{said}");
    assert_refused(
        resolved(&frame, |style| style.font = Some(Source::from_bytes("a.ttf", &b"junk"[..]))),
        &["a.ttf", "not a font"],
    );
}

#[cfg(target_os = "linux")]
#[test]
fn the_systems_fonts_fill_in() {
    let frame = three("name,n\nr0,1\n", 0.0);
    let titled = resolved(&frame, |style| style.title = Some("東京 서울".into())).unwrap();
    assert!(!titled.diagnostics.iter().any(|note| note.to_string().contains("no font has")));
    // Chinese characters are an em wide.
    assert!((ems(&titled, "東京", Face::Title) - 2.0).abs() < 0.01);
}

#[cfg(target_os = "linux")]
#[test]
fn one_variable_font_gives_a_regular_and_a_bold() {
    let mut fonts = fontdb::Database::new();
    fonts.load_system_fonts();
    let inter = fonts.faces().filter_map(|face| match &face.source {
        fontdb::Source::File(path) if path.ends_with("Inter-roman.var.ttf") => Some(path),
        _ => None,
    });
    let file = Source::new(inter.min().expect("scripts/test installs fonts-inter-variable"));
    let style = resolved(&three("name,n\nr0,1\n", 0.0), |style| style.font = Some(file)).unwrap();
    let [regular, bold] = [Face::Regular, Face::Bold].map(|face| ems(&style, "illicit", face));
    assert!(bold > 1.05 * regular, "{regular} {bold}");
}
