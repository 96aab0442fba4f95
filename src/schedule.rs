//! The order in which the plugin's systems run.

use bevy::prelude::*;

/// The phases of a frame. They run in this order, in [`Update`].
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CartogramSystems {
    /// Starts solving what is new or changed. Change a cartogram, its settings or its style before this.
    Load,
    /// Sends commands to the solvers, and takes their results. Set [`LiveValues`](crate::LiveValues) before this.
    Solve,
    /// Moves the [`Playback`](crate::Playback) and picks the [`ShownFrame`](crate::ShownFrame). Seek before this.
    Advance,
    /// Moves the regions, the places and the camera, and writes the vertices. Set highlights and colours before this.
    Deform,
    /// Sets the labels and draws the page.
    Annotate,
}

/// The parts of [`CartogramSystems::Load`], in order.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum LoadSystems {
    ApplyShows,
    StartSolvers,
}

/// The parts of [`CartogramSystems::Deform`], in order.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum DeformSystems {
    /// Each camera learns which cartogram it shows.
    ChooseCartograms,
    /// Each map takes the shape of its frame.
    Pose,
    /// Each camera places its maps on its page.
    Frame,
    /// Each map that no camera has framed learns how large it appears.
    FindViewports,
    /// Whatever rides on a map follows it.
    Follow,
    WriteVertices,
    /// All of that again, for maps in 3D.
    RaiseSolids,
}

/// The parts of [`CartogramSystems::Annotate`], in order.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum AnnotateSystems {
    /// Each map's labels fade, and its ranking moves.
    Labels,
    /// Each camera draws its page.
    Pages,
    /// All marks become meshes.
    Paint,
    /// Maps in 3D get their labels.
    LabelSolids,
}

pub(crate) struct SchedulePlugin;

impl Plugin for SchedulePlugin {
    fn build(&self, app: &mut App) {
        use AnnotateSystems::{LabelSolids, Labels, Pages, Paint};
        use CartogramSystems::{Advance, Annotate, Deform, Load, Solve};
        use DeformSystems::{
            ChooseCartograms, FindViewports, Follow, Frame, Pose, RaiseSolids, WriteVertices,
        };
        use LoadSystems::{ApplyShows, StartSolvers};
        app.configure_sets(Update, (Load, Solve, Advance, Deform, Annotate).chain())
            .configure_sets(Update, (Labels, Pages, Paint, LabelSolids).chain().in_set(Annotate))
            .configure_sets(Update, (ApplyShows, StartSolvers).chain().in_set(Load))
            .configure_sets(
                Update,
                (ChooseCartograms, Pose, Frame, FindViewports, Follow, WriteVertices, RaiseSolids)
                    .chain()
                    .in_set(Deform),
            );
    }
}
