//! What a kiosk makes of the show, and the window that exports an exhibit.

use std::path::PathBuf;

use bevy_egui::egui::{self, Ui};
use cartogram_core::internal::files::{ExhibitPlan, ExhibitShow, KioskSettings};
use cartogram_core::{Error, OfferedStatistic, Result, Show};

use super::Studio;
use super::dialog::FilePurpose;
use super::export::{Export, ExportProgress};
use super::widgets::{choice, column, row, slider};

/// What the window has been told.
#[derive(Default)]
pub struct ExhibitForm {
    pub is_open: bool,
    /// The show files that follow the present show.
    pub others: Vec<PathBuf>,
    settings: KioskSettings,
}

pub fn panel(ui: &mut Ui, studio: &mut Studio) {
    let style = &mut studio.document.show.style;
    column(ui, "Card's text", &mut style.card_text, "None", &studio.panels.columns);
    column(ui, "Card's picture", &mut style.card_picture, "None", &studio.panels.columns);
    if let Some(dataset) = studio.dataset().filter(|_| studio.panels.statistics.len() > 1) {
        ui.label("Visitors can also choose");
        let show = &mut studio.document.show;
        let offered = show.offered_statistics(&dataset);
        if let Some(changed) = statistics(ui, offered, &studio.panels.statistics) {
            show.statistics = changed;
        }
    }
}

/// The first offer is the show's own. Returns the offers if they were changed.
fn statistics(
    ui: &mut Ui,
    before: Vec<OfferedStatistic>,
    all: &[String],
) -> Option<Vec<OfferedStatistic>> {
    let mut offers = before.clone();
    for name in all.iter().filter(|name| **name != before[0].name) {
        let place = offers.iter().position(|offer| offer.name == *name);
        let is_toggled = ui.checkbox(&mut place.is_some(), name).changed();
        match place {
            Some(index) if is_toggled => _ = offers.remove(index),
            Some(index) => _ = ui.push_id(name, |ui| own_words(ui, &mut offers[index])),
            None if is_toggled => offers.push(OfferedStatistic::new(name)),
            None => {}
        }
    }
    (offers != before).then_some(offers)
}

fn own_words(ui: &mut Ui, offer: &mut OfferedStatistic) {
    for (name, setting) in [("Its title", &mut offer.title), ("Its unit", &mut offer.unit)] {
        super::widgets::optional_text(ui, name, setting);
    }
}

pub fn window(context: &egui::Context, studio: &mut Studio) {
    if !studio.panels.exhibit.is_open || studio.panels.picker.is_some() {
        return;
    }
    let modal = egui::Modal::new("exhibit".into()).show(context, |ui| form(ui, studio));
    studio.panels.exhibit.is_open &= !modal.should_close();
}

fn form(ui: &mut Ui, studio: &mut Studio) {
    ui.set_width(330.0);
    ui.heading("Export an exhibit");
    ui.label("One folder with the shows, their data, fonts and baked frames, and a launcher.");
    ui.separator();
    ui.label("1. This show");
    let ExhibitForm { others, settings, .. } = &mut studio.panels.exhibit;
    let mut number = 1;
    others.retain(|file| {
        number += 1;
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        let listed = |ui: &mut Ui| {
            ui.label(format!("{number}. {name}"));
            !ui.small_button("×").clicked()
        };
        ui.horizontal(listed).inner
    });
    let adds_a_show = ui.button("Add another show").clicked();
    ui.separator();
    kiosk_settings(ui, settings);
    ui.separator();
    let is_entered = ui.input(|input| input.key_pressed(egui::Key::Enter))
        && ui.memory(|memory| memory.focused().is_none());
    ui.horizontal(|ui| {
        if ui.button("Name the folder").clicked() || is_entered {
            studio.pick_a_file(FilePurpose::Exhibit);
        }
        studio.panels.exhibit.is_open = !ui.button("Cancel").clicked();
    });
    if adds_a_show {
        studio.pick_a_file(FilePurpose::AnotherShow);
    }
}

fn kiosk_settings(ui: &mut Ui, settings: &mut KioskSettings) {
    row(ui, "", |ui| ui.checkbox(&mut settings.touch, "The screen can be touched"));
    row(ui, "", |ui| ui.checkbox(&mut settings.large_text, "Start with large text"));
    let numbered = (1..=4)
        .map(|number| (std::num::NonZeroU8::new(number), format!("Number {number} from the left")));
    let monitors = [(None, "The primary one".to_owned())].into_iter().chain(numbered);
    choice(ui, "Monitor", &mut settings.monitor, "", monitors);
    let mut idle = settings.idle.unwrap_or(bevy_cartogram::KioskPlugin::USUAL_IDLE);
    slider(ui, "Idle, seconds", &mut idle, 10.0..=300.0);
    settings.idle = Some(idle);
}

pub fn export(studio: &mut Studio, folder: PathBuf) {
    let form = &mut studio.panels.exhibit;
    form.is_open = false;
    let present =
        ExhibitShow { show: studio.document.show.clone(), file: studio.document.file.clone() };
    let others = form.others.clone();
    let settings = form.settings.clone();
    studio.panels.export = Some(Export::start(folder, move |folder, progress| {
        let mut shows = vec![present];
        for file in others {
            shows.push(ExhibitShow { show: Show::open(&file)?, file: Some(file) });
        }
        let plan = ExhibitPlan { shows, settings, program: std::env::current_exe().ok() };
        plan.write(folder, &mut |[solved, all]| go_on(progress, solved, all))
    }));
}

fn go_on(progress: &ExportProgress, solved: usize, all: usize) -> Result<()> {
    if progress.reach(solved, all).is_break() {
        return Err(Error::system("the export was stopped", "Nothing was written."));
    }
    Ok(())
}
