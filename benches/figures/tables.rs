//! How the time to read a long table grows with its rows.

use std::io::Write;
use std::process::Command;

use crate::maps::{self, Partition};
use crate::time;

pub fn run() {
    let folder = tempfile::tempdir().unwrap();
    let mut smaller = None;
    let [map, table] = ["map.geojson", "table.csv"].map(|name| folder.path().join(name));
    std::fs::write(
        &map,
        maps::geojson(Partition { detail: 1, ..Partition::new(40, 25, 1) }.features()),
    )
    .unwrap();
    println!("\n   rows  seconds  growth");
    for rows in [500_000, 5_000_000] {
        let mut out = std::io::BufWriter::new(std::fs::File::create(&table).unwrap());
        writeln!(out, "name,year,n").unwrap();
        (0..rows).for_each(|row| {
            writeln!(out, "r{},{},{}.5", row % 1000, 1000 + row / 1000, row % 9973).unwrap()
        });
        drop(out);
        let seconds = time(
            Command::new(env!("CARGO_BIN_EXE_cartogram"))
                .arg("check")
                .args([&map, &table])
                .args(["--time-column", "year"]),
        );
        println!("{rows:>7} {seconds:>8.2} {:>7.1}", seconds / *smaller.get_or_insert(seconds));
    }
}
