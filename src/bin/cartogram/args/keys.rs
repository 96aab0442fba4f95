//! The names of keys, for `--bind`.

use bevy::input::keyboard::KeyCode;
use bevy::reflect::enums::{DynamicEnum, DynamicVariant};
use bevy::reflect::{FromReflect, Typed};
use bevy_cartogram::KioskAction;

const ACTIONS: [(&str, KioskAction); 11] = [
    ("play", KioskAction::Play),
    ("back", KioskAction::Back),
    ("forward", KioskAction::Forward),
    ("restart", KioskAction::Restart),
    ("next", KioskAction::Next),
    ("previous", KioskAction::Previous),
    ("next-region", KioskAction::NextRegion),
    ("previous-region", KioskAction::PreviousRegion),
    ("statistic", KioskAction::Statistic),
    ("language", KioskAction::Language),
    ("large-text", KioskAction::LargeText),
];

/// Reads `a=play`, `1=next` or `Left=back`. A key is named by its place on a US keyboard.
pub fn binding(text: &str) -> Result<(KeyCode, KioskAction), &'static str> {
    let (key, action) =
        text.rsplit_once('=').ok_or("write it as KEY=ACTION, such as Enter=play")?;
    let (_, action) = ACTIONS.into_iter().find(|(name, _)| *name == action).ok_or(
        "the actions are play, back, forward, restart, next, previous, next-region, \
            previous-region, statistic, language and large-text",
    )?;
    let key = key_named(key)
        .ok_or("name the key by a letter, a digit, or a word such as Space, Enter, Left or F1")?;
    Ok((key, action))
}

fn key_named(name: &str) -> Option<KeyCode> {
    let variants = KeyCode::type_info().as_enum().ok()?.variant_names();
    let variant =
        variants.iter().find(|variant| **variant != "Unidentified" && is_called(variant, name))?;
    KeyCode::from_reflect(&DynamicEnum::new(*variant, DynamicVariant::Unit))
}

/// `a` names `KeyA`, `1` names `Digit1`, and `left` names `ArrowLeft`.
fn is_called(variant: &str, name: &str) -> bool {
    let prefixes = ["", "Key", "Digit", "Arrow"];
    prefixes
        .iter()
        .filter_map(|prefix| variant.strip_prefix(prefix))
        .any(|rest| rest.eq_ignore_ascii_case(name))
}
