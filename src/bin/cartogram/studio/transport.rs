//! The bar that plays, scrubs and steps.

use bevy_egui::egui;

use super::Desk;

pub const SPEEDS: [f64; 7] = [0.125, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0];

impl Desk<'_> {
    pub fn end(&self) -> f64 {
        self.panels.choices.2.as_ref().map_or(0.0, |dataset| dataset.series().end())
    }

    pub fn toggle(&mut self) {
        self.playback.playing = !self.playback.playing;
        if self.playback.playing && !self.playback.looping && self.playback.time >= self.end() {
            self.playback.seek(self.playback.interval.map_or(0.0, |[first, _]| first));
        }
    }

    /// Pauses on the step before, or on the one after.
    pub fn step(&mut self, is_forward: bool) {
        let time = self.playback.time;
        self.playback.seek(
            if is_forward { time.floor() + 1.0 } else { time.ceil() - 1.0 }.clamp(0.0, self.end()),
        );
        self.playback.playing = false;
    }

    pub fn tell_story(&mut self) {
        self.playback.seek_story(0.0);
        self.playback.playing = true;
        self.camera.fly_to([]);
    }
}

pub fn bar(ui: &mut egui::Ui, desk: &mut Desk) {
    ui.add_space(5.0);
    ui.horizontal(|ui| controls(ui, desk));
    ui.add_space(2.0);
}

fn controls(ui: &mut egui::Ui, desk: &mut Desk) {
    let Some(dataset) = desk.dataset() else {
        ui.spinner();
        ui.label("Building the mesh");
        return;
    };
    let (series, button) =
        (dataset.series(), egui::Button::new(if desk.playback.playing { "Pause" } else { "Play" }));
    if ui.add_sized([56.0, 22.0], button).on_hover_text(super::keys::HELP).clicked() {
        desk.toggle();
    }
    for (sign, hint, is_forward) in
        [("◂", "The step before (Left)", false), ("▸", "The step after (Right)", true)]
    {
        if ui.button(sign).on_hover_text(hint).clicked() {
            desk.step(is_forward);
        }
    }
    ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
        ui.toggle_value(&mut desk.panels.is_hidden, "Picture only")
            .on_hover_text("Hides the settings (P)");
        let speed = format!("{}×", desk.playback.speed);
        let speeds = |ui: &mut egui::Ui| {
            SPEEDS.into_iter().for_each(|speed| {
                _ = ui.selectable_value(&mut desk.playback.speed, speed, format!("{speed}×"))
            })
        };
        egui::ComboBox::from_id_salt("speed").width(56.0).selected_text(speed).show_ui(ui, speeds);
        ui.checkbox(&mut desk.playback.looping, "Loop");
        let is_told = desk.playback.story_seconds().is_some();
        if !desk.document.show.story.is_empty()
            && ui
                .selectable_label(is_told, "Story")
                .on_hover_text("Tells the story from its start (S)")
                .clicked()
        {
            if is_told { desk.playback.seek(desk.playback.time) } else { desk.tell_story() }
        }
        ui.spacing_mut().slider_width = ui.available_width().max(20.0);
        let mut clock = series.clock_at(desk.playback.time);
        let slider =
            egui::Slider::new(&mut clock, 0.0..=series.end()).show_value(false).smart_aim(false);
        let response = ui.add_enabled(series.steps() > 1, slider);
        if response.changed() {
            desk.playback.seek(series.time_at(clock));
        }
        // A line below the slider shows how much is solved.
        let solved = if desk.status.is_preparing() { 0.02 } else { desk.status.progress() as f32 };
        let (start, stroke) =
            (response.rect.left_bottom(), egui::Stroke::new(2.0, ui.visuals().weak_text_color()));
        ui.painter().hline(
            start.x..=start.x + response.rect.width() * if solved < 1.0 { solved } else { 0.0 },
            start.y,
            stroke,
        );
    });
}
