//! Undo and redo.

use cartogram_core::Show;

use super::document::without_contents;

/// Older steps are forgotten. A step shares its files' contents with the others, and so is small.
const MOST_STEPS: usize = 500;

/// The states that a show has been in.
pub struct UndoHistory {
    states: Vec<Show>,
    present: usize,
}

impl UndoHistory {
    pub fn new(show: &Show) -> Self {
        Self { states: vec![show.clone()], present: 0 }
    }

    /// Makes a step of whatever has been changed, which ends what could be redone.
    pub fn record(&mut self, show: &Show) {
        if without_contents(show) == without_contents(&self.states[self.present]) {
            return;
        }
        self.states.truncate(self.present + 1);
        self.states.push(show.clone());
        self.states.drain(..self.states.len().saturating_sub(MOST_STEPS));
        self.present = self.states.len() - 1;
    }

    pub fn can_undo(&self) -> bool {
        self.present > 0
    }

    pub fn can_redo(&self) -> bool {
        self.present + 1 < self.states.len()
    }

    pub fn undo(&mut self, show: &mut Show) {
        self.record(show);
        self.go_to(self.present.saturating_sub(1), show);
    }

    pub fn redo(&mut self, show: &mut Show) {
        self.record(show);
        self.go_to(self.present + usize::from(self.can_redo()), show);
    }

    /// A file that has been read again since keeps its new contents.
    fn go_to(&mut self, state: usize, show: &mut Show) {
        self.present = state;
        let mut restored = self.states[state].clone();
        for file in restored.files_mut() {
            if let Some(now) = show.files_mut().find(|now| now.path() == file.path()) {
                file.clone_from(now);
            }
        }
        *show = restored;
    }

    /// The show as it was when its story was last changed.
    pub fn when_the_story_was_written(&self) -> &Show {
        let story = &self.states[self.present].story;
        let with_this_story =
            self.states[..=self.present].iter().rev().take_while(|show| show.story == *story);
        with_this_story.last().unwrap_or(&self.states[self.present])
    }
}
