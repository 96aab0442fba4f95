//! What `bevy_cartogram` needs beyond the public interface. Any release may change it, which is why
//! that crate pins this one's exact version.

/// Reading the files of a show, and writing results whole or not at all.
pub mod files {
    pub use crate::base::Output;
    pub use crate::dataset::{PreviewColumn, Role, Summary, TablePreview};
    pub use crate::export::exhibit::{ExhibitPlan, ExhibitShow, KioskSettings};
    pub use crate::input::{companion_paths, decode, folded, holds_a_map, looks_like_a_map};
    pub use crate::show::LastGoodCopy;
}

/// Solving all that a show needs, a step at a time.
pub mod solving {
    pub use crate::show::{
        Arrival, BakedFrames, BakedSources, Resumption, STRIDES_AHEAD, ShowSolver, SolveCommand,
        SolveEvent, SolveSession, SolveStep,
    };
    pub use crate::solver::{Backends, Obstacle, Snapshot, SnapshotMix, SolveGauge};
}

/// Running long work a slice at a time.
pub mod slicing {
    pub use crate::base::slicing::{BoxedWork, end_the_slice, finish, is_sliced, pause, run_for};
}

/// What a story shows at each second.
pub mod story {
    pub use crate::show::{
        Caption, Cue, FocusChange, FrameRate, RegionChange, SceneSpan, SecondMap, Shot,
        StoryMoment, StoryOutline, Storyboard, SubtitleFormat, TrackTime, eased, progress,
    };
}

/// Composing a picture for a renderer.
pub mod picture {
    #[cfg(feature = "raster")]
    pub use crate::export::html::{HtmlPage, PageWatcher};
    #[cfg(feature = "raster")]
    pub use crate::export::raster::{MapPicture, PagePicture, Rasteriser};
    pub use crate::picture::{
        Atlas, Box2, Cards, DotSet, Emphasis, Face, Fill, FloatingLabel, GlobeWrap, GlyphQuad,
        Language, Line, LineKind, LineSet, MapGeometry, MapTexture, MapViewport, Marks, MeshPoint,
        OwnLabel, OwnOutline, Page, PageContent, Pane, PaneContent, PlacedText, PosedMap,
        RegionEdge, RegionFacts, RegionPiece, ResolvedStyle, SIZE, ShapeMark, Sighting, Stratum,
        TextStyle, ThemeColors, Typesetter, View, from_the_largest,
    };
}

/// Running the transform on a GPU, and checking that against the CPU.
pub mod transform {
    pub use crate::solver::det::{
        CELL_ERROR_WEIGHT, CpuTransform, FLOOR, Guard, HOLDS, MARGIN, OPENING_FLOOR, PATIENCE,
        SWEEPS, ScalarTrace, TransformBackend, TransformIteration, TransformJob, TransformOutcome,
        TransformPlan,
    };
}

/// Timing our factorisation against another.
pub mod sparse {
    pub use crate::solver::{Blocks, Factorisation};
}
