//! Sentences that mention settings, and leave it to each reader's program how to spell them.

use std::fmt::Display;

use super::Setting;

/// How a [`Setting`] is written in a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Spelling {
    /// As the library's field, such as `Reading::value`. `Display` uses this.
    Fields,
    /// As the command's flag, such as `--value`.
    Flags,
}

/// The words of a [`Diagnostic`](super::Diagnostic). Any text converts into one, and so does a
/// [`Setting`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Message {
    parts: Vec<MessagePart>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum MessagePart {
    Text(String),
    Setting(Setting),
    SettingWithValue(Setting, String),
}

impl Message {
    /// This message, followed by more text or by a setting.
    #[must_use]
    pub fn and(mut self, more: impl Into<Self>) -> Self {
        self.parts.extend(more.into().parts);
        self
    }

    pub(super) fn first_setting(&self) -> Option<Setting> {
        self.parts.iter().find_map(|part| match part {
            MessagePart::Text(_) => None,
            MessagePart::Setting(setting) | MessagePart::SettingWithValue(setting, _) => {
                Some(*setting)
            }
        })
    }

    pub(super) fn render(&self, spelling: Spelling) -> String {
        self.parts.iter().map(|part| part.render(spelling)).collect()
    }
}

impl MessagePart {
    fn render(&self, spelling: Spelling) -> String {
        match (self, spelling) {
            (Self::Text(text), _) => text.clone(),
            (Self::Setting(setting), Spelling::Fields) => format!("`{}`", setting.field()),
            (Self::Setting(setting), Spelling::Flags) => setting.flag().to_owned(),
            (Self::SettingWithValue(setting, value), Spelling::Fields) => {
                format!("`{}` = {value}", setting.field())
            }
            (Self::SettingWithValue(setting, value), Spelling::Flags) => {
                format!("{} {}", setting.flag(), shell_word(value))
            }
        }
    }
}

/// Quotes a value that a shell would change. It may be the user's own text, and may be pasted.
fn shell_word(value: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "-_=.,:/+".contains(c);
    if !value.is_empty() && value.chars().all(is_plain) {
        value.to_owned()
    } else {
        format!("'{}'", value.replace('\'', r"'\''"))
    }
}

impl Setting {
    /// A mention of this setting with a value, such as `--decimal comma`.
    pub fn set_to(self, value: impl Display) -> Message {
        Message { parts: vec![MessagePart::SettingWithValue(self, value.to_string())] }
    }
}

impl<T: Into<String>> From<T> for Message {
    fn from(text: T) -> Self {
        Self { parts: vec![MessagePart::Text(text.into())] }
    }
}

impl From<Setting> for Message {
    fn from(setting: Setting) -> Self {
        Self { parts: vec![MessagePart::Setting(setting)] }
    }
}
