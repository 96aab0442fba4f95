//! Holds the source to the structure that `docs/architecture.md` describes.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const CRATES: [&str; 2] = ["crates/cartogram_core/src", "src"];

fn in_the_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The source files under a path, apart from tests.
fn source_files(path: &Path) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(_) if path.ends_with("tests") => Vec::new(),
        Ok(entries) => entries.flat_map(|entry| source_files(&entry.unwrap().path())).collect(),
        Err(_) if path.is_file() && !path.ends_with("tests.rs") => vec![path.to_owned()],
        Err(_) => Vec::new(),
    }
}

/// A file without its comments and its tests.
fn code_of(file: &Path) -> String {
    let text = std::fs::read_to_string(file).unwrap();
    let before_the_tests = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    before_the_tests
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"))
        .collect::<Vec<_>>()
        .join("\n")
}

fn first_word(text: &str) -> &str {
    text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').next().unwrap()
}

/// A crate's layers, in the order in which its `lib.rs` declares them.
fn layers(source: &Path) -> Vec<String> {
    let code = code_of(&source.join("lib.rs"));
    let declared = code.lines().filter_map(|line| line.strip_prefix("mod ")).map(first_word);
    declared
        .filter(|name| source.join(name).is_dir() || source.join(format!("{name}.rs")).is_file())
        .map(String::from)
        .collect()
}

/// The paths in some code that start at the crate's root, but not in one of the `allowed` layers.
/// `depth` is the number of `super`s that lead from the code to that root.
fn wrong_imports(code: &str, depth: usize, allowed: &[String]) -> Vec<String> {
    let mut wrong = Vec::new();
    for root in ["crate::".to_owned(), "super::".repeat(depth)] {
        for (start, _) in code.match_indices(&root) {
            let path = &code[start + root.len()..];
            if !allowed.iter().any(|layer| layer == first_word(path)) {
                wrong.push(path.lines().next().unwrap().to_owned());
            }
        }
    }
    wrong
}

#[test]
fn a_wrong_import_is_found_however_it_is_written() {
    let allowed = ["base".to_owned()];
    assert!(wrong_imports("use crate::base::Error;\nuse super::Sibling;", 2, &allowed).is_empty());
    for code in [
        "use crate::show::Show;",
        "crate::Show::new()",
        "use crate::{base, show};",
        "use super::super::show;",
    ] {
        assert_eq!(wrong_imports(code, 2, &allowed).len(), 1, "{code}");
    }
}

#[test]
fn each_layer_uses_only_those_above_it() {
    for source in CRATES.map(in_the_project) {
        let layers = layers(&source);
        assert!(layers.len() >= 10, "{layers:?}");
        for (index, layer) in layers.iter().enumerate() {
            let files = [source.join(layer), source.join(format!("{layer}.rs"))]
                .map(|path| source_files(&path));
            for file in files.concat() {
                let depth = file.strip_prefix(&source).unwrap().iter().count()
                    - usize::from(file.ends_with("mod.rs"));
                let wrong = wrong_imports(&code_of(&file), depth, &layers[..=index]);
                assert!(
                    wrong.is_empty(),
                    "{file:?} may use only {:?}, but has {wrong:?}",
                    &layers[..=index]
                );
            }
        }
    }
}

#[test]
fn the_diagram_lists_the_layers_in_their_order() {
    let page = std::fs::read_to_string(in_the_project("docs/architecture.md")).unwrap();
    let diagram = page.split("```").nth(1).unwrap();
    let drawn: Vec<&str> =
        diagram.lines().filter_map(|line| line.strip_prefix("│ ")).map(first_word).collect();
    assert_eq!(drawn, CRATES.map(|source| layers(&in_the_project(source))).concat());
}

#[test]
fn no_two_types_share_a_name() {
    let mut homes = BTreeMap::<String, Vec<PathBuf>>::new();
    for file in CRATES.iter().flat_map(|source| source_files(&in_the_project(source))) {
        for line in code_of(&file).lines().filter(|line| !line.starts_with(' ')) {
            let definition = ["struct ", "enum ", "trait ", "type "]
                .iter()
                .find_map(|kind| line.split_once(kind));
            if let Some((_, rest)) = definition {
                homes.entry(first_word(rest).to_owned()).or_default().push(file.clone());
            }
        }
    }
    assert!(homes.len() > 200);
    homes.retain(|_, files| files.len() > 1);
    assert!(homes.is_empty(), "{homes:#?}");
}
