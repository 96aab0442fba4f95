use serde_json::json;

use crate::maps;
use crate::workshop::{Workshop, areas, assert_proportional, finish, steps};

#[test]
fn solve_writes_the_last_step_or_the_one_asked_for() {
    let shop = Workshop::new();
    for (flags, step) in
        [("", 2), ("--time 2000", 0), ("--to 2001", 1), ("--method paper --grid 128", 2)]
    {
        shop.succeed(&format!("solve map.geojson table.csv -o out.geojson {flags}"));
        assert_proportional(&areas(&shop.json("out.geojson")), &steps()[step], 0.01);
    }
    shop.succeed("solve map.geojson table.csv -o out.svg");
    assert!(std::fs::read_to_string(shop.path("out.svg")).unwrap().starts_with("<svg"));
    assert_eq!(shop.list(""), ["map.geojson", "out.geojson", "out.svg", "table.csv"]);
}

#[test]
fn solve_fills_a_folder_with_every_frame_and_reports_each() {
    let shop = Workshop::new();
    shop.succeed(
        "solve map.geojson table.csv -o deep/frames/ --frames-per-step 4 --report report.json",
    );
    assert_eq!(
        shop.list("deep/frames"),
        (0..9).map(|n| format!("frame-{n:05}.geojson")).collect::<Vec<_>>()
    );
    let halfway: Vec<f64> =
        steps()[1].iter().zip(&steps()[2]).map(|(a, b)| (a + b) / 2.0).collect();
    assert_proportional(&areas(&shop.json("deep/frames/frame-00006.geojson")), &halfway, 0.01);
    let report = shop.json("report.json");
    assert_eq!(
        (report["backend"].as_str(), report["frames"][6]["time"].as_f64()),
        (Some("cpu"), Some(1.5))
    );
    assert!(
        report["frames"][8]["mean_shape"].as_f64().unwrap() > 0.0 && report["adapter"].is_null()
    );
}

#[test]
fn project_gives_the_map_that_solve_starts_from() {
    let shop = Workshop::new();
    shop.succeed("project map.geojson -o base.geojson");
    shop.succeed("solve map.geojson table.csv -o out.geojson");
    let [base, out] = ["base.geojson", "out.geojson"].map(|name| areas(&shop.json(name)));
    assert_eq!(base, areas(&shop.json("map.geojson")));
    assert!((out.iter().sum::<f64>() / base.iter().sum::<f64>() - 1.0).abs() < 2e-3);
}

#[test]
fn a_map_that_came_projected_is_not_written_in_degrees() {
    let shop = Workshop::new();
    shop.refuse(
        &mut shop.command("solve map.geojson table.csv -o out.geojson --planar --lonlat"),
        2,
        &["out.geojson", "came projected", "Leave out --lonlat"],
    );
}

#[test]
fn the_gpu_back_end_is_named_in_the_report_and_fails_without_an_adapter() {
    let shop = Workshop::new();
    let line = "solve map.geojson table.csv -o out.geojson --method paper --grid 128";
    #[cfg(target_os = "linux")]
    {
        let on_the_gpu = format!("{line} --backend gpu");
        shop.refuse(
            &mut shop.without_a_driver(&on_the_gpu),
            2,
            &["no graphics adapter", "--backend cpu"],
        );
        assert_eq!(finish(&mut shop.without_a_driver(line)).status, 0);
    }
    shop.succeed(&format!("{line} --backend gpu --report report.json"));
    assert_proportional(&areas(&shop.json("out.geojson")), &steps()[2], 0.01);
    assert!(
        shop.json("report.json")["backend"] == "gpu"
            && shop.json("report.json")["adapter"].is_string()
    );
}

#[test]
fn a_miss_is_written_and_named_with_status_3() {
    let shop = Workshop::new();
    let outcome = finish(&mut shop.command(
        "solve map.geojson table.csv -o out.geojson --method paper --grid 64 --max-iterations 1",
    ));
    assert!(
        outcome.status == 3
            && outcome.said.contains("missed the tolerance")
            && outcome.said.contains("\"r"),
        "{}",
        outcome.said
    );
    assert_eq!(areas(&shop.json("out.geojson")).len(), 6);
}

#[test]
fn a_miss_names_its_cause_and_no_flag_that_is_in_use() {
    let shop = Workshop::new();
    let speck = maps::rectangle(0.5, 0.5, 0.5001, 0.5001);
    let hole: Vec<_> = speck.iter().rev().copied().collect();
    let host = maps::feature("r1", json!([[maps::rectangle(0.0, 0.0, 1.0, 1.0), hole]]));
    shop.write("speck.geojson", &maps::geojson(vec![maps::feature("r0", json!([[speck]])), host]));
    shop.write("speck.csv", "name,n\nr0,1000000000\nr1,1\n");
    let said = |line: &str| {
        let outcome = finish(&mut shop.command(&format!("solve {line} --planar -o out.csv")));
        assert_eq!(outcome.status, 3, "{}", outcome.said);
        assert!(!outcome.said.contains("--"), "{}", outcome.said);
        outcome.said
    };
    assert!(
        said("speck.geojson speck.csv").contains("\"r1\" must shrink to one part in 1,000,000,000")
    );
    assert!(said("speck.geojson speck.csv --max-iterations 3").contains("limited to 3 steps"));
}

/// The test holds the work back, by leaving ffmpeg's pipe unread, so that it is slow on any machine.
#[cfg(unix)]
#[test]
fn work_of_over_a_second_shows_progress_even_in_a_log() {
    use std::os::unix::fs::PermissionsExt;
    let shop = Workshop::new();
    shop.write("ffmpeg", "#!/bin/sh\ncase $* in *null*) exit 0 ;; esac\n/bin/sleep 2\nexit 1\n");
    std::fs::set_permissions(shop.path("ffmpeg"), std::fs::Permissions::from_mode(0o755)).unwrap();
    let outcome = finish(
        shop.command("record map.geojson table.csv -o a.mp4 --size 320x180")
            .env("PATH", shop.path("")),
    );
    assert!(outcome.progress[0].starts_with("recording: "), "{:?}", outcome.progress);
}

#[test]
fn bad_input_gets_one_message_and_status_2_and_writes_nothing() {
    let shop = Workshop::new();
    shop.write("broken.geojson", "{\"type\": \"FeatureCollection\",\n\"features\": [}");
    shop.write("strangers.csv", "name,n\nAtlantis,4\n");
    shop.write("words.csv", "name,n\nr0,lots\n");
    for (line, words) in [
        ("solve lost.geojson table.csv -o a.geojson", &["lost.geojson", "Check the path"][..]),
        ("solve broken.geojson table.csv -o a.geojson", &["broken.geojson, line 2"]),
        ("record map.geojson strangers.csv -o a.mp4", &["no keys match", "--key"]),
        ("solve map.geojson words.csv -o a.geojson", &["words.csv", "no numbers"]),
        ("solve table.csv map.geojson -o a.geojson", &["the map first"]),
        ("solve map.geojson table.csv -o map.geojson", &["one of the inputs"]),
        ("solve map.geojson table.csv -o a.geojson --report table.csv", &["one of the inputs"]),
        ("solve map.geojson table.csv -o no/such/a.geojson", &["no/such"]),
        ("solve map.geojson table.csv -o a.pdf", &[".geojson"]),
        ("solve map.geojson table.csv -o a.geojson --time 1850", &["1850", "2000 to 2002"]),
        ("solve map.geojson table.csv -o a.geojson --grid 100", &["power of two"]),
        ("solve map.geojson table.csv -o a.geojson --tolerance NaN", &["--tolerance"]),
        ("solve map.geojson table.csv -o out/ --area 0.9..0.1", &["MIN <= MAX"]),
        ("solve map.geojson table.csv -o a.geojson --method magic", &["shape, paper"]),
        ("record map.geojson table.csv -o a.mp4 --size 641x360", &["642x360"]),
    ] {
        shop.refuse(&mut shop.command(line), 2, words);
    }
}

#[test]
fn play_without_a_display_suggests_recording() {
    let shop = Workshop::new();
    if cfg!(target_os = "linux") {
        shop.refuse(
            &mut shop.command("play map.geojson table.csv"),
            2,
            &["no display", "cartogram record"],
        );
        // With a display, the studio would open and offer other ways to read it.
        shop.write("words.csv", "name,n\nr0,lots\n");
        shop.refuse(
            &mut shop.command("play map.geojson words.csv"),
            2,
            &["words.csv", "no numbers"],
        );
    }
    assert!(shop.succeed("--help").printed.contains("cartogram record"));
}

#[test]
fn zeros_negatives_and_idle_settings_are_mentioned() {
    let shop = Workshop::new();
    shop.write("odd.csv", "name,n\nr0,0\nr1,-3\nr2,5\nr3,6\nMars,1\n");
    let said = shop.succeed("solve map.geojson odd.csv -o out.geojson --background-density 2").said;
    for words in [
        "1 value is zero",
        "1 value is negative",
        "\"Mars\"",
        "2 values are missing",
        "--background-density has no effect",
    ] {
        assert!(said.contains(words), "{words:?} is not in: {said}");
    }
    let printed = shop.succeed("check map.geojson odd.csv").printed;
    assert!(printed.contains("4 of 6 regions") && printed.contains("\"Mars\""), "{printed}");
}

#[test]
fn every_flag_that_a_message_can_name_exists() {
    let shop = Workshop::new();
    let helps = ["solve", "record", "kiosk"]
        .map(|command| shop.succeed(&format!("{command} --help")).printed)
        .concat();
    for setting in cartogram_core::Setting::ALL {
        assert!(helps.split_whitespace().any(|word| word == setting.flag()), "{}", setting.flag());
    }
}
