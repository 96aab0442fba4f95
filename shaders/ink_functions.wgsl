// What ink is like in 2D and in 3D.
#define_import_path bevy_cartogram::ink_functions

// The texels from a glyph's outline to where its distance field ends.
const SPREAD: f32 = 10.0;

// From sRGB.
fn linear(color: vec3f) -> vec3f {
    return select(pow((color + 0.055) / 1.055, vec3f(2.4)), color / 12.92, color <= vec3f(0.04045));
}

// Of a colour in sRGB. `Rgba::lightness` does the same.
fn lightness_of(color: vec3f) -> f32 {
    return sqrt(dot(color * color, vec3f(0.2126, 0.7152, 0.0722)));
}

// How much of a pixel a line or a dot covers, this many pixels from its middle.
fn line_coverage(width: f32, from_the_middle: f32) -> f32 {
    return clamp(width / 2.0 + 0.5 - from_the_middle, 0.0, min(width, 1.0));
}

// The same for a glyph that is spread by so many texels, from the atlas's distance field.
fn glyph_coverage(field: f32, spread: f32, texels_per_pixel: f32) -> f32 {
    let inside = (field * 255.0 - 128.0) / 127.0 * SPREAD + spread;
    return saturate(inside / min(texels_per_pixel, 1.8 * (SPREAD - spread)) + 0.5);
}

// Linear blending would make dark text thin and light text fat.
fn text_opacity(opacity: f32, lightness: f32) -> f32 {
    return mix(opacity * (2.0 - opacity), opacity * (0.35 + 0.65 * opacity), saturate(2.0 * lightness - 0.6));
}
