//! Names the regions, their groups and the layers' points.
//!
//! | File | Job |
//! |---|---|
//! | `texts` | what each label may say, shaped once |
//! | `anchor` | where a region's label sits, and how much room it has there |
//! | `pass` | which labels are shown in a frame, and in what order they get their room |
//! | `floating` | the same in a 3D scene, where labels face the camera |
//! | `fitting` | the size and the box of one wording |
//! | `callouts`, `land_mask` | a place beside a region, for a name that does not fit inside |
//! | `state` | how a label fades from one wording to the next |
//! | `writing` | the marks that draw it |

mod anchor;
mod callouts;
mod fitting;
mod floating;
mod land_mask;
mod notes;
mod pass;
mod state;
mod texts;
mod writing;

pub(in crate::picture) use anchor::LabelAnchor;
pub(super) use floating::float_labels;
pub use floating::{FloatingLabel, Sighting};
pub(super) use notes::NoteState;
pub(super) use pass::LabelPass;
pub(super) use state::LabelState;
pub(crate) use texts::Label;
