//! Changes the order of scenes, and keeps what each one shows.
//!
//! A scene that names no date or no statistic has that of the scene before it. If another scene
//! comes to stand there, it must name its own, or its caption would be untrue.

use cartogram_core::{Dataset, Scene};

/// The date and the statistic that a scene ends on.
#[derive(Clone, PartialEq)]
pub struct SceneState {
    pub date: String,
    pub statistic: String,
}

impl SceneState {
    fn at_the_start(dataset: &Dataset) -> Self {
        let series = dataset.series();
        Self { date: series.label(0.0).to_owned(), statistic: series.name().to_owned() }
    }

    fn go_through(&mut self, scene: &Scene) {
        self.date = scene.date.clone().unwrap_or(self.date.clone());
        self.statistic = scene.statistic.clone().unwrap_or(self.statistic.clone());
    }
}

/// One for each scene of a story that starts on a dataset.
pub fn states(story: &[Scene], dataset: &Dataset) -> Vec<SceneState> {
    let mut state = SceneState::at_the_start(dataset);
    let mut all = Vec::new();
    for scene in story {
        state.go_through(scene);
        all.push(state.clone());
    }
    all
}

/// A scene, and what it must go on showing unless it is new.
type Placed = (Scene, Option<SceneState>);

fn rearrange(story: &mut Vec<Scene>, dataset: &Dataset, change: impl FnOnce(&mut Vec<Placed>)) {
    let before = states(story, dataset).into_iter().map(Some);
    let mut scenes: Vec<Placed> = story.drain(..).zip(before).collect();
    change(&mut scenes);
    let mut state = SceneState::at_the_start(dataset);
    for (mut scene, own) in scenes {
        if let Some(own) = own {
            if own.date != state.date && !own.date.is_empty() {
                scene.date = Some(own.date);
            }
            if own.statistic != state.statistic {
                scene.statistic = Some(own.statistic);
            }
        }
        state.go_through(&scene);
        story.push(scene);
    }
}

pub fn insert(story: &mut Vec<Scene>, index: usize, scene: Scene, dataset: &Dataset) {
    rearrange(story, dataset, |scenes| scenes.insert(index, (scene, None)));
}

pub fn replace(story: &mut Vec<Scene>, index: usize, scene: Scene, dataset: &Dataset) {
    rearrange(story, dataset, |scenes| scenes[index] = (scene, None));
}

pub fn remove(story: &mut Vec<Scene>, index: usize, dataset: &Dataset) {
    rearrange(story, dataset, |scenes| _ = scenes.remove(index));
}

pub fn shift(story: &mut Vec<Scene>, from: usize, to: usize, dataset: &Dataset) {
    rearrange(story, dataset, |scenes| {
        let scene = scenes.remove(from);
        scenes.insert(to, scene);
    });
}
