//! Records a short film from code, with no window, to `children.gif`.

use bevy_cartogram::Recording;
use bevy_cartogram::cartogram_core::{Result, Show, Source};

fn main() -> Result<()> {
    let mut show = Show::new(None, Some(Source::new("bundled:population")));
    (show.reading.value, show.reading.from, show.reading.to) =
        (Some("Under 15".into()), Some("2020".into()), Some("2030".into()));
    (show.timing.intro, show.timing.seconds_per_step, show.timing.hold) = (0.5, Some(0.5), 0.5);
    (show.film.size, show.film.fps) = (Some([640, 360]), Some(10));
    Recording::new(show, "children.gif")?.run()
}
