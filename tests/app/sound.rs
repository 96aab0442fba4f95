//! A film's sound, subtitles, rates and encoders, as ffmpeg finds them.

use std::process::Command;

use crate::pixels::{Pixel, decode, probe};
use crate::workshop::{Workshop, finish};

const SIZE: [usize; 2] = [480, 270];

/// Nothing but the captions lies along the foot of its page.
const STORY: &str = r##"
version = 3
map = "map.geojson"
table = "table.csv"
style = { title = "", subtitle = "", source = "", labels = "none", legend = false, timeline = false }
timing = { seconds_per_step = 0.73, intro = 0.41, hold = 0.3 }
[[story]]
caption = "First"
hold = 1.13
[[story]]
date = "2001"
caption = "Then <b> & -->"
hold = 1.27
[[story]]
date = "2002"
caption = "Last"
"##;

fn ffmpeg(shop: &Workshop, line: &str) -> Vec<u8> {
    let mut command = Command::new("ffmpeg");
    let output = command
        .args(["-v", "error", "-y"])
        .args(line.split(' '))
        .current_dir(shop.path(""))
        .output();
    let output = output.unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

fn tone(shop: &Workshop, seconds: f64, name: &str) {
    ffmpeg(shop, &format!("-f lavfi -i sine=frequency=500:duration={seconds} {name}"));
}

/// The rows of numbers that ffprobe prints.
fn probed(shop: &Workshop, line: &str) -> Vec<Vec<f64>> {
    let mut command = Command::new("ffprobe");
    command
        .args("-v error -of csv=p=0".split(' '))
        .args(line.split(' '))
        .current_dir(shop.path(""));
    let numbers =
        |row: &str| row.split(',').filter_map(|cell| cell.parse().ok()).collect::<Vec<f64>>();
    finish(&mut command).printed.lines().map(numbers).filter(|row| !row.is_empty()).collect()
}

/// When a stream's last packet ends.
fn end_of(shop: &Workshop, stream: &str, name: &str) -> f64 {
    let line =
        format!("-select_streams {stream} -show_entries packet=pts_time,duration_time {name}");
    probed(shop, &line).iter().map(|packet| packet[0] + packet[1]).fold(0.0, f64::max)
}

/// The loudness of each hundredth of a second.
fn loudness(shop: &Workshop, name: &str) -> Vec<f32> {
    let bytes = ffmpeg(shop, &format!("-i {name} -ac 1 -ar 8000 -f f32le -"));
    let samples: Vec<f32> =
        bytes.as_chunks().0.iter().map(|&bits| f32::from_le_bytes(bits)).collect();
    samples
        .chunks(80)
        .map(|block| block.iter().fold(0.0, |most, one| one.abs().max(most)))
        .collect()
}

#[test]
fn sound_and_picture_end_together_at_every_rate_whether_it_is_cut_or_padded() {
    let shop = Workshop::new();
    tone(&shop, 20.0, "long.mp3");
    tone(&shop, 1.0, "short.wav");
    let films = [
        ("a.mp4", "29.97", "30000/1001"),
        ("a.webm", "23.976", "24000/1001"),
        ("a.mov", "59.94", "60000/1001"),
        ("b.mp4", "60", "60/1"),
    ];
    for (name, rate, fraction) in films {
        for (sound, is_cut) in [("long.mp3", true), ("short.wav", false)] {
            let timing = "--intro 0 --hold 1 --seconds-per-step 1";
            shop.succeed(&format!("record map.geojson table.csv --size 160x90 {timing} --fps {rate} --audio {sound} -o {name}"));
            assert!(probe(&shop.path(name)).contains(fraction), "{}", probe(&shop.path(name)));
            let apart = (end_of(&shop, "a", name) - end_of(&shop, "v", name)).abs();
            println!("{name} at {rate}: {:.1} ms apart", 1e3 * apart);
            assert!(apart * rate.parse::<f64>().unwrap() <= 1.0, "{name}, {sound}: {apart}");
            let heard = loudness(&shop, name);
            assert!(heard[50] > 0.05 && (heard[150] > 0.05) == is_cut, "{name}, {sound}");
            assert!(heard[295] < 0.2 * heard[50], "{name}, {sound}");
        }
    }
}

#[test]
fn a_scene_lasts_as_long_as_its_narration_and_the_track_gives_way() {
    let shop = Workshop::new();
    let story = "timing = { seconds_per_step = 5, intro = 1, hold = 0 }\n\
                 story = [{ hold = 1 }, { date = '2002', narration = 'VOICE' }, { hold = 4 }]";
    for voice in ["voice.wav", "voice.mp3", "voice.m4a", "voice.flac", "voice.ogg", "voice.opus"] {
        tone(&shop, 2.5, voice);
        let show = format!("version = 3\nmap = 'map.geojson'\ntable = 'table.csv'\n{story}");
        shop.write("show.toml", &show.replace("VOICE", voice));
        shop.succeed("record show.toml --size 160x90 --fps 10 -o a.mov");
        // An encoder of sound may add a tenth of a second.
        assert!((end_of(&shop, "v", "a.mov") - 8.65).abs() < 0.06, "{voice}");
        let heard = loudness(&shop, "a.mov");
        let first = heard.iter().position(|&level| level > 0.03).unwrap();
        let last = heard.iter().rposition(|&level| level > 0.03).unwrap();
        assert!(first.abs_diff(200) <= 1 && last.abs_diff(450) <= 3, "{voice}: {first} to {last}");
    }
    ffmpeg(&shop, "-f lavfi -i anullsrc -t 2.5 voice.opus");
    tone(&shop, 20.0, "music.wav");
    shop.succeed("record show.toml --size 160x90 --fps 10 --audio music.wav -o a.mov");
    let heard = loudness(&shop, "a.mov");
    assert!((heard[300] / heard[100] - 0.25).abs() < 0.02);
    assert!((heard[550] / heard[100] - 1.0).abs() < 0.02);
}

#[test]
fn a_narration_that_was_streamed_into_its_file_keeps_its_length() {
    let shop = Workshop::new();
    let show = "version = 3\nmap = 'map.geojson'\ntable = 'table.csv'\n\
                timing = { intro = 0, hold = 0 }\nstory = [{ narration = 'VOICE' }]";
    // One second of noise takes most of the bytes, so the rate of the first packets misleads.
    for shape in ["apad=whole_dur=6", "adelay=5000"] {
        for (voice, format) in [
            ("voice.wav", "wav"),
            ("voice.flac", "flac"),
            ("voice.mp3", "mp3 -q:a 0"),
            ("voice.m4a", "ipod -movflags frag_keyframe+empty_moov"),
            ("voice.webm", "webm"),
        ] {
            let sound = ffmpeg(
                &shop,
                &format!("-f lavfi -i anoisesrc=d=1:seed=1 -af {shape} -f {format} -"),
            );
            std::fs::write(shop.path(voice), sound).unwrap();
            shop.write("show.toml", &show.replace("VOICE", voice));
            shop.succeed("record show.toml --size 160x90 --fps 10 -o a.mov");
            // The last frame lasts a tenth of a second, and an encoder of sound may add as much.
            let end = end_of(&shop, "v", "a.mov");
            assert!((end - 6.15).abs() < 0.06, "{voice}, {shape}: {end}");
        }
    }
}

/// How much darker than the paper the band of the captions is in each frame.
fn ink_of_the_captions(frames: &[Pixel]) -> Vec<u32> {
    let [width, height] = SIZE;
    let ink = |frame: &[Pixel]| {
        let band = &frame[width * (height - 32)..];
        band.iter().map(|pixel| u32::from(frame[0][1].saturating_sub(pixel[1]))).sum()
    };
    frames.chunks(width * height).map(ink).collect()
}

#[test]
fn each_subtitle_starts_with_its_caption() {
    let shop = Workshop::new();
    shop.write("show.toml", STORY);
    for (subtitles, rate) in [("a.vtt", 24000.0 / 1001.0), ("a.srt", 25.0)] {
        let line = format!("record show.toml --size 480x270 --fps {rate:.3} --renderer cpu");
        shop.succeed(&format!("{line} --subtitles {subtitles} -o frames/"));
        let ink = ink_of_the_captions(&decode(&shop.path("frames/frame-%05d.png")));
        // A caption's first frame is the last in which it cannot be seen yet.
        let starts: Vec<usize> =
            (0..ink.len() - 1).filter(|&at| ink[at] == 0 && ink[at + 1] > 0).collect();
        let cues = probed(&shop, &format!("-show_entries packet=pts_time {subtitles}"));
        let frames: Vec<usize> = cues.iter().map(|cue| (cue[0] * rate).round() as usize).collect();
        assert_eq!((frames.len(), &frames), (3, &starts));
    }
    assert!(shop.read("a.vtt").contains("Then &lt;b&gt; &amp; --&gt;"));
    assert_eq!(shop.read("a.srt").matches("-->").count(), 3);

    let line = "record show.toml --size 480x270 --renderer cpu";
    shop.succeed(&format!("{line} --no-captions --scene 1 -o without.png"));
    shop.write("show.toml", &STORY.replace("caption =", "# "));
    shop.succeed(&format!("{line} --scene 1 -o none.png"));
    assert!(decode(&shop.path("without.png")) == decode(&shop.path("none.png")));
}

#[test]
fn a_mov_is_prores_4444_with_its_alpha() {
    let shop = Workshop::new();
    let line = "record map.geojson table.csv --size 320x180 --fps 1 --transparent --renderer cpu";
    shop.succeed(&format!("{line} -o a.mov"));
    shop.succeed(&format!("{line} -o frames/"));
    let flags = "-v error -of csv=p=0 -show_entries stream=codec_name,profile".split(' ');
    let kind = finish(Command::new("ffprobe").args(flags).arg(shop.path("a.mov"))).printed;
    assert!(kind.starts_with("prores,4444"), "{kind}");
    let [film, frames] = ["a.mov", "frames/frame-%05d.png"].map(|name| decode(&shop.path(name)));
    assert!(film.len() == frames.len() && film[0][3] == 0);
    assert!(film.iter().zip(&frames).all(|(one, other)| one[3].abs_diff(other[3]) <= 1));
}

/// An ffmpeg that has no libx264, and has another encoder only by the name `libopenh264`, if that.
#[cfg(unix)]
fn without_libx264(shop: &Workshop, other: &str) -> Command {
    use std::os::unix::fs::PermissionsExt;
    let script = format!(
        r#"#!/bin/sh
        for word; do
            shift
            case $word in libx264 | h264_*) word=absent ;; libopenh264) word={other} ;; esac
            set -- "$@" "$word"
        done
        PATH='{}' exec ffmpeg "$@""#,
        std::env::var("PATH").unwrap()
    );
    shop.write("ffmpeg", &script);
    std::fs::set_permissions(shop.path("ffmpeg"), std::fs::Permissions::from_mode(0o755)).unwrap();
    let mut command = shop.command("record map.geojson table.csv --size 320x180 --fps 1 -o a.mp4");
    command.env("PATH", shop.path(""));
    command
}

#[cfg(unix)]
#[test]
fn without_libx264_it_takes_another_encoder_or_suggests_webm() {
    let shop = Workshop::new();
    shop.refuse(&mut without_libx264(&shop, "absent"), 2, &["no encoder for H.264", ".webm"]);
    assert_eq!(finish(&mut without_libx264(&shop, "libx264")).status, 0);
    assert_eq!(probe(&shop.path("a.mp4")), "320,180,1/1,8");
}

#[test]
fn what_cannot_be_recorded_is_refused_by_name() {
    let shop = Workshop::new();
    shop.write("show.toml", STORY);
    shop.write("noise.mp3", "not a sound");
    shop.write("voiced.toml", &format!("{STORY}narration = 'noise.mp3'"));
    for (line, words) in [
        ("show.toml -o a.mp4 --audio noise.mp3", &["noise.mp3", "no sound"][..]),
        ("show.toml -o a.mp4 --audio lost.mp3", &["lost.mp3", "Check the path"]),
        ("voiced.toml -o a.mp4", &["noise.mp3", "scene 3"]),
        ("show.toml -o a.mp4 --fps 12.5", &["12.5", "29.97"]),
        ("show.toml -o a.mp4 --subtitles a.txt", &[".vtt or .srt"]),
        ("show.toml -o a.png --subtitles a.vtt", &["only a film"]),
        ("map.geojson table.csv -o a.mp4 --subtitles a.vtt", &["no captions"]),
        ("show.toml -o a.png --scene 4", &["no scene 4", "1 to 3"]),
    ] {
        shop.refuse(&mut shop.command(&format!("record {line}")), 2, words);
    }
    let silent = shop.succeed("record show.toml -o a.gif --size 160x90 --fps 1 --audio noise.mp3");
    assert!(silent.said.contains("--audio has no effect"));
}
