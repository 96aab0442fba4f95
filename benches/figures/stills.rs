//! The whole process, files in to file out, beside cartogram-cpp.

use std::path::Path;
use std::process::Command;

use crate::{solve, time};

const HARD: [&str; 4] = ["eu-regions", "singapore", "us-counties", "world"];
const PROJECTED: [&str; 4] = ["europe", "germany", "netherlands", "us-electors"];

pub fn time_peer(peer: &Path, set: &Path) -> f64 {
    let mut command = Command::new(peer);
    command.args([set.join("map.geojson"), set.join("values.csv")]);
    command.args(set.ends_with("world").then_some("--world"));
    time(
        command
            .args(PROJECTED.iter().any(|name| set.ends_with(name)).then_some("--skip_projection")),
    )
}

pub fn run(folder: &Path, peer: Option<&Path>) {
    let mut sets: Vec<_> = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|set| set.is_dir())
        .collect();
    sets.sort();
    println!("\nset             ours (s)  1e-6 / ours  peer (s)  peer / ours");
    let mut ordinary = Vec::new();
    for set in sets {
        let ours = time(&mut solve(&set));
        let exact = time(solve(&set).args(["--tolerance", "1e-6"]));
        let theirs = peer.map_or(f64::NAN, |peer| time_peer(peer, &set));
        let name = set.file_name().unwrap().display();
        println!(
            "{name:<15} {ours:>8.3} {:>12.2} {theirs:>9.3} {:>12.1}",
            exact / ours,
            theirs / ours
        );
        ordinary
            .extend((!HARD.iter().any(|hard| set.ends_with(hard))).then_some((theirs / ours).ln()));
    }
    println!(
        "Geometric mean of the ordinary sets: {:.1}",
        (ordinary.iter().sum::<f64>() / ordinary.len() as f64).exp()
    );
}
