//! `cartogram record`: a film, a still or a folder of frames, with no display.
//!
//! The film's clock is the frame number. Each frame waits for its solve, so none is dropped.

use std::collections::BTreeMap;
use std::process::ExitCode;
use std::sync::mpsc::{Sender, channel, sync_channel};
use std::time::Duration;

use bevy::asset::RenderAssetUsages;
use bevy::camera::RenderTarget;
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat, TextureUsages};
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured};
use bevy_cartogram::prelude::*;
use cartogram_core::{Error, Result, Series};

use crate::args::RecordArguments;
use crate::encode::{Encoder, Format};
use crate::inputs::time_of;
use crate::verdict::Verdict;
use crate::{outputs, progress, renderer};

/// The most frames that are drawn and not yet encoded, which bounds the memory.
const IN_FLIGHT: usize = 4;
/// Frames that are drawn and thrown away first, while meshes, materials and glyphs reach the GPU.
const WARM_UP: usize = 3;
const MOST_FRAMES: f64 = 1e7;

/// The frames to draw, and how far that has got.
#[derive(Resource)]
struct Shoot {
    times: Vec<f64>,
    next: usize,
    warmed: usize,
    /// The first frame that may not be drawn yet.
    limit: usize,
    target: Handle<Image>,
    pictures: Sender<(usize, Vec<u8>)>,
    verdict: Verdict,
}

pub fn run(arguments: &RecordArguments) -> Result<ExitCode> {
    let RecordArguments { inputs, solving, picture, output: path, time, fps } = arguments;
    let size = picture.size.unwrap_or(UVec2::new(1920, 1080));
    let (format, settings, dataset) =
        (Format::of(path, size)?, solving.settings()?, inputs.dataset()?);
    let times = match format == Format::Still || time.is_some() {
        true => vec![time_of(&dataset, time.as_deref())?],
        false => film_times(&picture.playback(), dataset.series(), *fps)?,
    };
    let encoder = Encoder::new(outputs::open(path, inputs)?, format, size, *fps)?;
    let verdict = Verdict::new(solving, inputs, &settings)?.of_blends();
    let (pictures, taken) = channel();
    let mut app = renderer::headless(|app| {
        let extent = Extent3d { width: size.x, height: size.y, ..default() };
        let mut image = Image::new_uninit(
            extent,
            TextureDimension::D2,
            TextureFormat::Rgba8UnormSrgb,
            RenderAssetUsages::default(),
        );
        image.texture_descriptor.usage |= TextureUsages::RENDER_ATTACHMENT;
        let target = app.world_mut().resource_mut::<Assets<Image>>().add(image);
        app.world_mut()
            .spawn((inputs.camera(&dataset, picture), RenderTarget::from(target.clone())));
        let mut style = CartogramStyle::default();
        style.border_width *= (size.min_element() as f32 / 1080.0).max(0.7);
        let cartogram =
            (Cartogram::from_dataset(dataset), CartogramSettings::new(settings, solving.backend));
        app.world_mut().spawn((cartogram, style, Playback::paused_at(times[0])));
        app.insert_resource(Shoot {
            times,
            next: 0,
            warmed: 0,
            limit: IN_FLIGHT,
            target,
            pictures,
            verdict,
        });
        app.add_systems(Update, shoot.after(CartogramSystems::Annotate));
    })?;

    let (to_encoder, frames) = sync_channel::<Vec<u8>>(1);
    let encoding = std::thread::spawn(move || {
        let mut encoder = encoder;
        frames.into_iter().try_for_each(|pixels| encoder.push(&pixels)).map(|()| encoder)
    });
    let drawn =
        draw(&mut app, || taken.try_iter().collect(), |pixels| to_encoder.send(pixels).is_ok());
    drop(to_encoder);
    let encoder = encoding.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
    let status = drawn?;
    encoder.finish()?;
    if let Some(shoot) = app.world_mut().remove_resource::<Shoot>() {
        shoot.verdict.finish(status.adapter().map(str::to_owned))?;
    }
    Ok(ExitCode::SUCCESS)
}

/// The time that each frame shows.
fn film_times(playback: &Playback, series: &Series, fps: u32) -> Result<Vec<f64>> {
    let seconds = series.end() * playback.step_seconds(series);
    let [intro, body, hold] =
        [playback.intro, seconds, playback.hold].map(|part| (part * f64::from(fps)).round());
    if intro + body + hold > MOST_FRAMES {
        let cause = format!("the film would have {} frames", intro + body + hold);
        return Err(Error::input(
            cause,
            "Lower --seconds-per-step or --fps, or choose dates with --from and --to.",
        ));
    }
    // Rounding stretches each part a little, so that it ends exactly where the next one starts.
    let opening = (0..intro as usize)
        .map(|frame| playback.time_after(playback.intro * (frame as f64 / intro - 1.0), series));
    let playing =
        (0..body as usize).map(|frame| series.time_at(series.end() * frame as f64 / body));
    Ok(opening.chain(playing).chain(std::iter::repeat_n(series.end(), hold as usize + 1)).collect())
}

/// Updates the app until every frame has gone to `encode`, in order, or that refuses one.
fn draw(
    app: &mut App,
    taken: impl Fn() -> Vec<(usize, Vec<u8>)>,
    encode: impl Fn(Vec<u8>) -> bool,
) -> Result<CartogramStatus> {
    let count = app.world().resource::<Shoot>().times.len();
    let (bar, mut early, mut written) = (progress::bar("recording", count), BTreeMap::new(), 0);
    let mut statuses = app.world_mut().query::<&CartogramStatus>();
    loop {
        let before = app.world().resource::<Shoot>().next;
        renderer::update(app)?;
        let status = statuses.iter(app.world()).next().cloned().unwrap_or_default();
        if let Some(error) = status.error() {
            return Err(error.clone());
        }
        early.extend(taken());
        while let Some(pixels) = early.remove(&written) {
            written = if encode(pixels) { written + 1 } else { count };
            bar.inc(1);
        }
        if written == count {
            return Ok(status);
        }
        let mut shoot = app.world_mut().resource_mut::<Shoot>();
        shoot.limit = written + IN_FLIGHT;
        if shoot.next == before {
            std::thread::sleep(Duration::from_millis(3));
        }
    }
}

/// Draws only once the wanted frame is the shown one, and then asks for the next.
fn shoot(
    mut commands: Commands,
    mut shoot: ResMut<Shoot>,
    mut camera: Single<&mut Camera>,
    cartogram: Single<(&ShownFrame, &mut Playback)>,
) {
    let ((shown, mut playback), number) = (cartogram.into_inner(), shoot.next);
    let wanted = shoot.times.get(number).filter(|_| number < shoot.limit && shown.is_current());
    let frame = shown.frame().filter(|frame| wanted == Some(&frame.time()));
    camera.is_active = frame.is_some();
    let Some(frame) = frame else { return };
    if shoot.warmed < WARM_UP {
        shoot.warmed += 1;
        return;
    }
    let pictures = shoot.pictures.clone();
    commands.spawn(Screenshot::image(shoot.target.clone())).observe(
        move |mut taken: On<ScreenshotCaptured>| {
            // Nobody listens once recording has failed.
            _ = pictures.send((number, taken.image.data.take().unwrap_or_default()));
        },
    );
    shoot.verdict.add(frame);
    shoot.next += 1;
    playback.time = shoot.times.get(shoot.next).copied().unwrap_or(playback.time);
}
