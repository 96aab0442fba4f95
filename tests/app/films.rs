//! What `record` writes, as ffmpeg decodes it.

use std::process::Command;

use crate::pixels::{decode, fills, probe};
use crate::workshop::{COLORS, Workshop, assert_proportional, finish, steps};

fn sorted(mut numbers: Vec<f64>) -> Vec<f64> {
    numbers.sort_by(f64::total_cmp);
    numbers
}

/// A region may be 1% from its value, and its edge is a matter of half pixels.
#[test]
fn the_regions_pixels_in_a_still_match_their_values() {
    let shop = Workshop::new();
    shop.succeed(
        "record map.geojson table.csv -o still.png --size 1200x900 --time 2001 --labels none",
    );
    assert_proportional(&fills(&decode(&shop.path("still.png"))), &steps()[1], 0.02);
}

#[test]
fn a_film_has_exactly_its_frames_in_every_format_and_the_same_ones_twice() {
    let shop = Workshop::new();
    let line = "record map.geojson table.csv --size 320x180 --fps 10 --seconds-per-step 0.45";
    for output in ["a/", "b/", "film.mp4", "film.webm", "film.gif"] {
        shop.succeed(&format!("{line} --intro 0 --hold 0 -o {output}"));
    }
    assert_eq!(shop.list("a").len(), 10);
    assert_eq!(
        ["film.mp4", "film.webm", "film.gif"].map(|name| probe(&shop.path(name))),
        ["320,180,10/1,10"; 3]
    );
    let flags = "-v error -of csv=p=0 -show_entries stream=codec_name,pix_fmt,color_range,color_space,color_transfer,color_primaries";
    let tags =
        finish(Command::new("ffprobe").args(flags.split(' ')).arg(shop.path("film.mp4"))).printed;
    assert_eq!(tags.trim(), "h264,yuv420p,tv,bt709,bt709,bt709");
    let bytes = std::fs::read(shop.path("film.mp4")).unwrap();
    let place = |name: &[u8]| bytes.windows(4).position(|window| window == name).unwrap();
    assert!(place(b"moov") < place(b"mdat"), "the film cannot start before it has all arrived");
    let [a, b] = ["a/frame-%05d.png", "b/frame-%05d.png"].map(|name| decode(&shop.path(name)));
    assert!(a == b);
    let frames: Vec<_> = a.chunks(320 * 180).collect();
    assert!(
        frames.iter().all(|frame| !fills(frame).contains(&0.0))
            && frames.windows(2).all(|pair| pair[0] != pair[1])
    );
    for name in ["film.mp4", "film.webm", "film.gif"] {
        let film = decode(&shop.path(name));
        for color in COLORS.map(u32::to_be_bytes) {
            let same = a.iter().zip(&film).filter(|(pixel, _)| pixel[..3] == color[1..]);
            let apart = same.map(|(a, b)| {
                (0..3).map(|at| f64::from(a[at].abs_diff(b[at]))).fold(0.0, f64::max)
            });
            let apart = sorted(apart.collect());
            assert!(apart[apart.len() / 2] <= 3.0, "{name} shifts {color:?}");
        }
    }
    shop.succeed(&format!("{line} --intro 0.5 --hold 0.3 -o long.mp4 --method paper --grid 64 --frames-per-step 2 --backend gpu"));
    assert_eq!(probe(&shop.path("long.mp4")), "320,180,10/1,18");
}

#[test]
fn the_background_is_transparent_where_the_format_allows() {
    let shop = Workshop::new();
    let line =
        "record map.geojson table.csv --size 320x180 --fps 2 --intro 0 --hold 0 --transparent";
    for name in ["still.png", "film.gif", "film.webm"] {
        shop.succeed(&format!("{line} -o {name}"));
        let pixels = decode(&shop.path(name));
        let solid = pixels.iter().filter(|pixel| pixel[3] > 250).count();
        assert!(
            pixels[0][3] == 0 && (pixels.len() / 10..pixels.len() * 7 / 10).contains(&solid),
            "{name}"
        );
    }
    assert!(shop.succeed(&format!("{line} -o film.mp4")).said.contains("cannot be transparent"));
}

#[test]
fn gif_and_png_need_no_ffmpeg() {
    let shop = Workshop::new();
    for name in ["film.gif", "frames/"] {
        let line = format!("record map.geojson table.csv --size 160x90 --fps 1 -o {name}");
        assert_eq!(finish(shop.command(&line).env("PATH", "")).status, 0);
    }
    assert_eq!(
        (probe(&shop.path("film.gif")).as_str(), shop.list("frames").len()),
        ("160,90,1/1,8", 8)
    );
}

/// A limit on the size of files stands in for the full disk.
#[cfg(unix)]
#[test]
fn a_full_disk_leaves_no_partial_file_and_the_earlier_one_whole() {
    let shop = Workshop::new();
    for (command, name) in [
        ("record", "a.mp4"),
        ("record", "a.webm"),
        ("record", "a.gif"),
        ("record", "a.png"),
        ("record", "frames/"),
        ("solve", "a.svg"),
        ("solve", "a.geojson"),
    ] {
        let earlier = if name.ends_with('/') { "frames/frame-00000.png" } else { name };
        std::fs::create_dir_all(shop.path("frames")).unwrap();
        shop.write(earlier, "earlier");
        let line = format!("{command} map.geojson table.csv --size 320x180 --fps 2 -o {name}");
        shop.refuse(
            shop.limited("trap '' XFSZ; ulimit -f 2", &line)
                .env("MESA_SHADER_CACHE_DISABLE", "true"),
            1,
            &["free space"],
        );
        assert_eq!(shop.read(earlier), "earlier");
    }
    assert_eq!(shop.list("frames").len(), 1);
}

#[test]
fn a_missing_adapter_or_ffmpeg_leaves_an_earlier_film_alone() {
    let shop = Workshop::new();
    let line = "record map.geojson table.csv -o film.mp4 --size 320x180";
    shop.write("film.mp4", "earlier");
    shop.refuse(shop.command(line).env("PATH", ""), 2, &["ffmpeg", "Install"]);
    #[cfg(target_os = "linux")]
    shop.refuse(
        &mut shop.without_a_driver(&format!("{line} --renderer gpu")),
        2,
        &["no graphics adapter"],
    );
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
    // It races with the start of the graphics driver, so one try would show little.
    for _ in 0..50 {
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
}

#[test]
fn a_logo_keeps_its_colour_at_any_depth() {
    let shop = Workshop::new();
    for format in ["rgb24", "rgb48be", "gray16be"] {
        let flags = format!(
            "-v error -y -f lavfi -i color=0x505050:s=300x100,format=rgb24 -frames:v 1 -pix_fmt {format}"
        );
        finish(Command::new("ffmpeg").args(flags.split(' ')).arg(shop.path("logo.png")));
        for renderer in ["cpu", "gpu"] {
            shop.succeed(&format!("record map.geojson table.csv -o still.png --size 640x360 --logo logo.png --renderer {renderer}"));
            let is_logo =
                |pixel: &&[u8; 4]| pixel[..3].iter().all(|channel| channel.abs_diff(0x50) <= 2);
            assert!(
                decode(&shop.path("still.png")).iter().filter(is_logo).count() > 500,
                "{format}, {renderer}"
            );
        }
    }
}

/// A frame on which nothing changes is not drawn again, which must not freeze what follows it.
#[test]
fn a_film_rests_where_its_story_does_and_then_moves_on() {
    let shop = Workshop::new();
    let show = "version = 1\nmap = 'map.geojson'\ntable = 'table.csv'\n\
                timing = { seconds_per_step = 1, intro = 0, hold = 0 }\n\
                story = [{ hold = 2 }, { date = '2001' }, { hold = 2, caption = 'Look' }, { date = '2002' }]";
    std::fs::write(shop.path("show.toml"), show).unwrap();
    // Its rows are not a multiple of the 256 bytes that a GPU pads them to.
    for renderer in ["cpu", "gpu"] {
        shop.succeed(&format!(
            "record show.toml --size 330x240 --fps 4 --renderer {renderer} -o {renderer}/"
        ));
        let pixels = decode(&shop.path(format!("{renderer}/frame-%05d.png")));
        let frames: Vec<_> = pixels.chunks(330 * 240).collect();
        let changes: String =
            frames.windows(2).map(|pair| if pair[0] == pair[1] { '.' } else { 'x' }).collect();
        // A caption fades for 0.4 s at each end of its scene.
        assert_eq!(changes, ["........", "xxxx", "xx....xx", "xxxx"].concat());
        for (frame, step) in [(4, 0), (16, 1), (frames.len() - 1, 2)] {
            assert_proportional(&fills(frames[frame]), &steps()[step], 0.15);
        }
    }
}
