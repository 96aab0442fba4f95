//! Records a short film from code, with no window, to `children.gif`.

use bevy_cartogram::Recording;
use bevy_cartogram::cartogram_core::{Result, Show, Source};

fn main() -> Result<()> {
    let mut show = Show::new(None, Some(Source::new("bundled:population")));
    show.reading.value = Some("Under 15".into());
    show.reading.from = Some("2020".into());
    show.reading.to = Some("2030".into());
    show.timing.intro = 0.5;
    show.timing.seconds_per_step = Some(0.5);
    show.timing.hold = 0.5;
    show.film.size = Some([640, 360]);
    show.film.fps = Some(10);
    Recording::new(show, "children.gif")?.run()
}
