//! The settings that a diagnostic can point to.

/// Declares [`Setting`] from a table of each variant, its field and its flag.
macro_rules! settings {
    ($($variant:ident: $field:literal, $flag:literal;)+) => {
        /// Something that the user can set: a field in the library, and a flag in the command.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Setting {
            $(#[doc = concat!("`", $field, "`, or `", $flag, "`.")] $variant,)+
        }

        impl Setting {
            /// Every setting.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// Its name in the library, such as `Reading::time_column`.
            pub fn field(self) -> &'static str {
                match self {
                    $(Self::$variant => $field,)+
                }
            }

            /// Its name in the command, such as `--time-column`.
            pub fn flag(self) -> &'static str {
                match self {
                    $(Self::$variant => $flag,)+
                }
            }
        }
    };
}

settings! {
    Key: "Reading::key", "--key";
    MapKey: "Reading::map_key", "--map-key";
    Aliases: "Reading::aliases", "--alias";
    Value: "Reading::value", "--value";
    TimeColumn: "Reading::time_column", "--time-column";
    Filters: "Reading::filters", "--where";
    From: "Reading::from", "--from";
    To: "Reading::to", "--to";
    Changes: "Reading::changes", "--changes";
    Every: "Reading::every", "--every";
    Negatives: "Reading::negatives", "--negatives";
    Combine: "Reading::combine", "--combine";
    Decimal: "Reading::decimal", "--decimal";
    Dates: "Reading::dates", "--dates";
    Sheet: "Reading::sheet", "--sheet";
    Encoding: "Reading::encoding", "--encoding";
    MapLayer: "Reading::map_layer", "--map-layer";
    ValidFrom: "Reading::valid_from", "--valid-from";
    ValidTo: "Reading::valid_to", "--valid-to";
    NoFormerStates: "Reading::no_former_states", "--no-former-states";
    Density: "Reading::density", "--within";
    DensityValue: "Reading::density_value", "--within-value";
    DensityScale: "Reading::density_scale", "--within-scale";
    Cells: "Reading::cells", "--cells";
    Projection: "Reading::projection", "--projection";
    Only: "Reading::only", "--only";
    Exclude: "Reading::exclude", "--exclude";
    Insets: "Reading::insets", "--inset";
    Method: "Settings::method", "--method";
    Backend: "Settings::backend", "--backend";
    Area: "Settings::area", "--area";
    AreaInterval: "Settings::area_interval", "--area-interval";
    Seams: "Settings::seams", "--seams";
    Within: "Settings::within", "--within";
    Tolerance: "Settings::tolerance", "--tolerance";
    Grid: "Settings::grid", "--grid";
    BackgroundDensity: "Settings::background_density", "--background-density";
    Fit: "Settings::fit", "--fit";
    FramesPerStep: "Settings::frames_per_step", "--frames-per-step";
    Color: "Style::color", "--color";
    Names: "Style::names", "--names";
    Abbreviations: "Style::abbreviations", "--abbreviations";
    Groups: "Style::groups", "--groups";
    Places: "Style::places", "--places";
    Texture: "Style::texture", "--texture";
    CardText: "Style::card_text", "--card-text";
    CardPicture: "Style::card_picture", "--card-picture";
    FallbackFonts: "Style::fallback_fonts", "--fallback-font";
    SecondsPerStep: "Timing::seconds_per_step", "--seconds-per-step";
    Size: "Film::size", "--size";
    Fps: "Film::fps", "--fps";
    Transparent: "Film::transparent", "--transparent";
    Audio: "Film::audio", "--audio";
    Cache: "KioskPlugin::cache", "--cache";
    InDegrees: "Frame::write_geojson_in_degrees", "--lonlat";
}
