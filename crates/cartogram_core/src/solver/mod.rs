//! Solves one frame: from the areas that regions should have to where the mesh's nodes go.
//!
//! `arranging` and `seams` choose how the land is arranged, for all of the `dates`. `meshing` then
//! builds a [`Model`], and an [`Engine`] solves its [`Targets`]. The engine runs the
//! transform in `det`, and then for the shape method relaxes the mesh in `relax`, which factors its
//! matrices in `sparse`. The result is a [`Frame`].

mod arranging;
mod backends;
mod dates;
pub(crate) mod det;
mod engine;
mod frame;
mod gauge;
mod mass_refining;
pub(crate) mod meshing;
mod model;
mod obstacle;
mod probes;
mod quality;
mod relax;
mod seams;
mod settings;
mod sparse;
mod targets;
mod total_area;

pub use backends::Backends;
pub(crate) use dates::Dates;
pub(crate) use engine::Engine;
pub use engine::Work;
pub use frame::{Frame, SnapshotMix};
pub use gauge::SolveGauge;
pub(crate) use model::Model;
pub use model::Snapshot;
pub use obstacle::Obstacle;
pub(crate) use quality::SolveQuality;
pub(crate) use relax::{State, TweenGoal};
pub use settings::{Backend, Method, Sea, Seams, Settings, Strategy, TotalArea, Within};
pub use sparse::{Blocks, Factorisation};
pub(crate) use targets::{Shares, Targets};
pub(crate) use total_area::AreaRule;
