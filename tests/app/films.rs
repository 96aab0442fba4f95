use std::collections::HashMap;
use std::path::Path;
use std::process::Command;

use crate::workshop::{Workshop, assert_proportional, finish, steps};

/// Any picture or film, as RGB pixels.
pub fn decode(path: &Path) -> Vec<[u8; 3]> {
    let flags = "-sws_flags accurate_rnd+full_chroma_int -f rawvideo -pix_fmt rgb24 -".split(' ');
    let output =
        Command::new("ffmpeg").args(["-v", "error", "-i"]).arg(path).args(flags).output().unwrap();
    output.stdout.as_chunks().0.to_vec()
}

/// The colours of the palette that a picture has, with their numbers of pixels.
pub fn fills(pixels: &[[u8; 3]]) -> HashMap<u32, f64> {
    let mut counts = HashMap::new();
    let colours =
        pixels.iter().map(|&[red, green, blue]| u32::from_be_bytes([0, red, green, blue]));
    colours
        .filter(|colour| cartogram_core::internal::PALETTE.contains(colour))
        .for_each(|c| *counts.entry(c).or_default() += 1.0);
    counts
}

/// Its width, height, rate and number of frames.
pub fn probe(path: &Path) -> String {
    let flags = "-v error -count_frames -of csv=p=0 -show_entries stream=width,height,r_frame_rate,nb_read_frames".split(' ');
    finish(Command::new("ffprobe").args(flags).arg(path)).printed.trim().to_owned()
}

fn sorted(mut numbers: Vec<f64>) -> Vec<f64> {
    numbers.sort_by(f64::total_cmp);
    numbers
}

#[test]
fn the_regions_pixels_in_a_still_match_their_values() {
    let shop = Workshop::new();
    shop.succeed("record map.geojson table.csv -o still.png --size 1200x900 --time 2001");
    let counts = fills(&decode(&shop.path("still.png"))).into_values().collect();
    // Borders and labels cover a few pixels of each.
    assert_proportional(&sorted(counts), &sorted(steps()[1].clone()), 0.02);
}

#[test]
fn a_film_has_exactly_its_frames_in_every_format_and_the_same_ones_twice() {
    let shop = Workshop::new();
    let line = "record map.geojson table.csv --size 320x180 --fps 10 --seconds-per-step 0.45";
    for output in ["a/", "b/", "film.mp4", "film.webm"] {
        shop.succeed(&format!("{line} --intro 0 --hold 0 -o {output}"));
    }
    assert_eq!(shop.list("a").len(), 10);
    assert_eq!(
        [probe(&shop.path("film.mp4")), probe(&shop.path("film.webm"))],
        ["320,180,10/1,10"; 2]
    );
    let [a, b, film] =
        ["a/frame-%05d.png", "b/frame-%05d.png", "film.mp4"].map(|name| decode(&shop.path(name)));
    assert!(a == b);
    let frames: Vec<_> = a.chunks(320 * 180).collect();
    assert!(
        frames.iter().all(|frame| fills(frame).len() == 6)
            && frames.windows(2).all(|pair| pair[0] != pair[1])
    );
    for colour in fills(&a).into_keys().map(u32::to_be_bytes) {
        let same = a.iter().zip(&film).filter(|(pixel, _)| pixel[..] == colour[1..]);
        let apart = same
            .map(|(a, b)| (0..3).map(|at| f64::from(a[at].abs_diff(b[at]))).fold(0.0, f64::max));
        let apart = sorted(apart.collect());
        assert!(apart[apart.len() / 2] <= 3.0, "the film shifts {colour:?}");
    }
    shop.succeed(&format!("{line} --intro 0.5 --hold 0.3 -o long.mp4 --method paper --grid 64 --frames-per-step 2 --backend gpu"));
    assert_eq!(probe(&shop.path("long.mp4")), "320,180,10/1,18");
}

#[test]
fn a_missing_adapter_or_ffmpeg_leaves_an_earlier_film_alone() {
    let (shop, line) = (Workshop::new(), "record map.geojson table.csv -o film.mp4 --size 320x180");
    shop.write("film.mp4", "earlier");
    shop.refuse(shop.command(line).env("PATH", ""), 2, &["ffmpeg", "Install"]);
    shop.refuse(shop.command(line).env("WGPU_BACKEND", "metal,dx12"), 2, &["no graphics adapter"]);
    #[cfg(unix)]
    {
        use std::os::unix::fs::PermissionsExt;
        shop.write("ffmpeg", "#!/bin/sh\necho No space left on device >&2\nexit 1\n");
        std::fs::set_permissions(shop.path("ffmpeg"), std::fs::Permissions::from_mode(0o755))
            .unwrap();
        shop.refuse(
            shop.command(line).env("PATH", shop.path("")),
            1,
            &["ffmpeg stopped", "No space left"],
        );
    }
    assert_eq!(std::fs::read(shop.path("film.mp4")).unwrap(), b"earlier");
}

#[cfg(unix)]
#[test]
fn an_interruption_leaves_nothing_behind() {
    let shop = Workshop::new();
    let mut recording = shop
        .command("record map.geojson table.csv -o frames/ --size 320x180 --hold 3000")
        .spawn()
        .unwrap();
    let has_frames = |name: &String| name.starts_with('.') && !shop.list(name).is_empty();
    crate::workshop::eventually("a frame", || shop.list("").into_iter().find(has_frames));
    finish(Command::new("sh").args(["-c", &format!("kill -INT {}", recording.id())]));
    assert_eq!(recording.wait().unwrap().code(), Some(1));
    assert_eq!(shop.list(""), ["map.geojson", "table.csv"]);
}
