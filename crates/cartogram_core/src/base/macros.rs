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

macro_rules! tune { ($n:literal, $d:expr) => {{ static V: std::sync::OnceLock<f64> = std::sync::OnceLock::new(); *V.get_or_init(|| std::env::var($n).map_or($d, |v| v.parse().unwrap())) }}; } // TMP
macro_rules! dbgl { ($l:literal, $($a:tt)*) => { if tune!("DBG", 0.0) >= $l as f64 { eprintln!($($a)*); } }; } // TMP
pub static TIMES: std::sync::Mutex<std::collections::BTreeMap<&str, (u32, f64)>> = std::sync::Mutex::new(std::collections::BTreeMap::new()); // TMP
pub struct Span(pub &'static str, pub std::time::Instant); // TMP
impl Drop for Span { fn drop(&mut self) { let mut t = TIMES.lock().unwrap(); let e = t.entry(self.0).or_default(); e.0 += 1; e.1 += self.1.elapsed().as_secs_f64() * 1e3; } } // TMP
macro_rules! span { ($n:literal) => { let _s = crate::Span($n, std::time::Instant::now()); }; } // TMP
