//! Starts each example, and checks that it draws. `cargo test` builds them, unless it is given `--test`.

use std::path::Path;
use std::process::Command;

use crate::desktop::Desktop;
use crate::pixels::{colorful, decode, probe};
use crate::workshop::{Workshop, finish};

#[test]
fn every_example_draws_something_that_moves() {
    let sources = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples").read_dir().unwrap();
    for source in sources.map(|entry| entry.unwrap().path()) {
        let shop = Workshop::new();
        let name = source.file_stem().unwrap().to_str().unwrap();
        let mut example = Command::new(
            Path::new(env!("CARGO_BIN_EXE_cartogram")).with_file_name("examples").join(name),
        );
        example.current_dir(shop.path(""));
        if name == "record" {
            assert_eq!(finish(&mut example).status, 0);
            let film = shop.path("children.gif");
            assert!(probe(&film) == "640,360,10/1,21" && colorful(&decode(&film)) > 21 * 10_000);
            continue;
        }
        let mut desktop = Desktop::run(&shop, &mut example);
        let first = desktop.see(name, |pixels| colorful(pixels) > 15_000);
        desktop.see(name, |pixels| colorful(pixels) > 15_000 && pixels != first);
        assert!(!shop.read("log").contains("ERROR bevy"), "{name}: {}", shop.read("log"));
    }
}
