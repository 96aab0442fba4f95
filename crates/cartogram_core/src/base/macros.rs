//! The macros that the whole crate uses.

/// Joins text and settings into a [`Message`](crate::Message), as in
/// `message!["Choose one with ", Setting::Value, "."]`.
macro_rules! message {
    ($($part:expr),+ $(,)?) => {
        $crate::base::Message::default()$(.and($part))+
    };
}

/// Lets serde store a type as the text that its `Display` writes and its `FromStr` reads.
macro_rules! stored_as_text {
    ($name:ty) => {
        impl TryFrom<String> for $name {
            type Error = String;

            fn try_from(text: String) -> std::result::Result<Self, String> {
                text.parse::<Self>().map_err(|error| error.to_string())
            }
        }

        impl From<$name> for String {
            fn from(value: $name) -> Self {
                value.to_string()
            }
        }
    };
}

/// A public enum that is stored by its variants' names, and reflected.
macro_rules! choices {
    ($(#[$about:meta])* $name:ident { $($(#[$doc:meta])* $variant:ident),* $(,)? }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
        #[cfg_attr(feature = "reflect", derive(bevy_reflect::Reflect))]
        #[serde(rename_all = "kebab-case")]
        #[non_exhaustive]
        pub enum $name { $($(#[$doc])* $variant),* }
    };
}

/// Gives a struct of choices a `with_*` method for each of some fields. A line such as
/// `with_title(title: impl Into<String>) = Some(title.into());` sets the field `title`.
macro_rules! setters {
    ($name:ident { $($method:ident($field:ident: $given:ty) = $value:expr;)* }) => {
        impl $name {
            $(
                #[doc = concat!("Sets [`", stringify!($field), "`](field@Self::", stringify!($field), ").")]
                #[must_use]
                pub fn $method(mut self, $field: $given) -> Self {
                    self.$field = $value;
                    self
                }
            )*
        }
    };
}
