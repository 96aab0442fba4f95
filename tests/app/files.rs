//! Outputs that are not plain new files, inputs that are pipes, and signals.

use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::{Child, Command, Stdio};

use crate::workshop::{Workshop, eventually, finish};

const SOLVE: &str = "solve map.geojson table.csv";

/// Starts a solve of many frames, and waits until it has written one.
fn start_writing(shop: &Workshop, before: &str, frames_per_step: u32) -> Child {
    let mut command =
        shop.limited(before, &format!("{SOLVE} -o frames/ --frames-per-step {frames_per_step}"));
    let child = command.stderr(Stdio::piped()).spawn().unwrap();
    let has_a_frame = |name: &String| shop.path(name).join("contents/frame-00000.geojson").exists();
    eventually("the first frame", || shop.list("").into_iter().find(has_a_frame));
    child
}

fn signal(child: &Child, name: &str) {
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -{name} {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
}

#[test]
fn the_report_may_not_be_the_output() {
    let shop = Workshop::new();
    symlink("out.json", shop.path("link.json")).unwrap();
    for report in ["out.json", "./out.json", "link.json"] {
        shop.refuse(
            &mut shop.command(&format!("{SOLVE} -o out.json --report {report}")),
            2,
            &["both the output and the report"],
        );
    }
}

#[test]
fn an_output_goes_through_a_link_or_a_pipe_and_keeps_its_mode() {
    let shop = Workshop::new();
    shop.write("real.csv", "old");
    std::fs::set_permissions(shop.path("real.csv"), PermissionsExt::from_mode(0o600)).unwrap();
    symlink("real.csv", shop.path("link.csv")).unwrap();
    assert!(Command::new("mkfifo").arg(shop.path("pipe")).status().unwrap().success());
    let report = std::thread::scope(|scope| {
        let reader = scope.spawn(|| shop.json("pipe"));
        shop.succeed(&format!("{SOLVE} -o link.csv --report pipe"));
        reader.join().unwrap()
    });
    assert!(report["frames"].is_array() && !shop.path("pipe").is_file());
    assert!(shop.path("link.csv").is_symlink() && shop.read("real.csv").starts_with("key,name"));
    assert_eq!(shop.path("real.csv").metadata().unwrap().permissions().mode() & 0o777, 0o600);
}

#[test]
fn a_pipe_is_known_by_what_comes_through_it() {
    let shop = Workshop::new();
    for (text, map) in [
        ("country,n\nPeru,5\nChile,7\n".to_owned(), "bundled:world"),
        (
            crate::maps::feature(
                "3",
                serde_json::json!([[crate::maps::rectangle(0.0, 0.0, 1.0, 1.0)]]),
            )
            .to_string(),
            "/dev/stdin",
        ),
    ] {
        let (reader, mut writer) = std::io::pipe().unwrap();
        std::io::Write::write_all(&mut writer, text.as_bytes()).unwrap();
        drop(writer);
        let outcome = finish(shop.command("check /dev/stdin").stdin(reader));
        assert!(outcome.printed.starts_with(&format!("map: {map}")), "{}", outcome.said);
    }
}

#[test]
fn a_full_standard_output_is_a_failure() {
    let shop = Workshop::new();
    for line in ["check map.geojson table.csv", "maps"] {
        shop.refuse(&mut shop.limited("exec >/dev/full", line), 1, &["standard output"]);
    }
}

#[test]
fn an_interruption_blames_nothing_else_and_leaves_nothing() {
    let shop = Workshop::new();
    let before = shop.list("");
    for name in ["INT", "TERM"] {
        let child = start_writing(&shop, "true", 1000);
        signal(&child, name);
        let said = String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap();
        assert!(
            said.ends_with("interrupted. Nothing was written.\n")
                && said.matches("error:").count() == 1,
            "{said}"
        );
        assert_eq!(shop.list(""), before);
    }
}

#[test]
fn under_nohup_a_hangup_is_ignored() {
    let shop = Workshop::new();
    let mut child = start_writing(&shop, "trap '' HUP", 300);
    signal(&child, "HUP");
    assert!(child.wait().unwrap().success());
    assert_eq!(shop.list("frames").len(), 601);
}

#[test]
fn the_next_run_removes_what_a_killed_one_left_and_spares_a_living_one() {
    let shop = Workshop::new();
    let hidden = || shop.list("").iter().filter(|name| name.starts_with('.')).count();
    let mut child = start_writing(&shop, "true", 1000);
    signal(&child, "STOP");
    shop.succeed(&format!("{SOLVE} -o a.csv"));
    assert_eq!(hidden(), 1);
    child.kill().unwrap();
    child.wait().unwrap();
    shop.succeed(&format!("{SOLVE} -o a.csv"));
    assert_eq!(hidden(), 0);
}

#[test]
fn too_many_vertices_are_refused_before_they_fill_the_memory() {
    let shop = Workshop::new();
    shop.write(
        "dense.geojson",
        &format!(r#"{{"type":"Polygon","coordinates":[[{}[0,0]]]}}"#, "[1,2],".repeat(20_000_001)),
    );
    shop.refuse(
        &mut shop.limited("ulimit -v 2000000", "check dense.geojson"),
        2,
        &["limit of 20000000 vertices"],
    );
}
