//! The names of keys, for `--bind`.

use bevy::input::keyboard::KeyCode;
use bevy::reflect::enums::{DynamicEnum, DynamicVariant};
use bevy::reflect::{FromReflect, Typed};
use bevy_cartogram::KioskAction;

const ACTIONS: [(&str, KioskAction); 6] = [
    ("play", KioskAction::Play),
    ("back", KioskAction::Back),
    ("forward", KioskAction::Forward),
    ("restart", KioskAction::Restart),
    ("next", KioskAction::Next),
    ("previous", KioskAction::Previous),
];

/// Reads `a=play`, `1=next` or `Left=back`. A key is named by its place on a US keyboard.
pub fn binding(text: &str) -> Result<(KeyCode, KioskAction), &'static str> {
    let (key, action) =
        text.rsplit_once('=').ok_or("write it as KEY=ACTION, such as Enter=play")?;
    let action = ACTIONS
        .into_iter()
        .find(|(name, _)| *name == action)
        .ok_or("the actions are play, back, forward, restart, next and previous")?;
    let is_meant = |name: &&&str| {
        ["", "Key", "Digit", "Arrow"].iter().any(|start| {
            name.strip_prefix(start).is_some_and(|rest| rest.eq_ignore_ascii_case(key))
        })
    };
    let name = KeyCode::type_info().as_enum().ok().and_then(|keys| {
        keys.variant_names().iter().filter(|name| **name != "Unidentified").find(is_meant)
    });
    let key =
        name.and_then(|name| KeyCode::from_reflect(&DynamicEnum::new(*name, DynamicVariant::Unit)));
    Ok((
        key.ok_or("name the key by a letter, a digit, or a word such as Space, Enter, Left or F1")?,
        action.1,
    ))
}
