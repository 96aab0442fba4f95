// Draws the lines, the dots and the labels of a cartogram in a 3D scene. They have their sizes on the screen.
// A mesh of labels defines TEXT.
#import bevy_pbr::{mesh_functions::get_world_from_local, mesh_view_bindings::view}
#import bevy_cartogram::ink_functions::{glyph_coverage, line_coverage, lightness_of, linear, text_opacity}
#ifdef TONEMAP_IN_SHADER
#import bevy_core_pipeline::tonemapping::tone_mapping
#endif

// How many pixels stand for one of a picture 1080 high.
@group(#{MATERIAL_BIND_GROUP}) @binding(0) var<uniform> pixel: vec4f;
#ifdef TEXT
@group(#{MATERIAL_BIND_GROUP}) @binding(1) var atlas: texture_2d<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(2) var atlas_sampler: sampler;
#endif

// A line comes this many times its reach towards the camera, so that it clears the surface that it lies
// on even when that is seen from 15° above.
const LINE_LIFT: f32 = 4.0;

struct Vertex {
    @builtin(instance_index) instance: u32,
    @location(0) position: vec3f,
    // In sRGB.
    @location(1) color: vec4f,
    // For text: its pixels from that position, its spread, and the pixels that it comes towards the camera.
    // Otherwise: its corner, ahead and to the left, and the width.
    @location(2) corner: vec4f,
#ifdef TEXT
    @location(3) texel: vec2f,
#else
    // The line's direction. A dot has none.
    @location(4) ahead: vec3f,
#endif
}

struct Fragment {
    @builtin(position) at: vec4f,
    @location(0) @interpolate(flat) color: vec4f,
    // A texel, or the pixels from a line's or a dot's middle.
    @location(1) place: vec2f,
    // A glyph's spread and lightness, or a width in pixels.
    @location(2) @interpolate(flat) more: vec2f,
}

// A point of the world, moved by some pixels across the screen, and as far as `lift` pixels towards the camera.
fn moved(world: vec4f, pixels: vec2f, lift: f32) -> vec4f {
    let half_screen = view.viewport.zw / 2.0;
    let at = view.clip_from_world * world;
    let length_of_a_pixel = at.w / (view.clip_from_view[1][1] * half_screen.y);
    let nearer = at + view.clip_from_view[2] * lift * length_of_a_pixel;
    return vec4f(at.xy + pixels / half_screen * at.w, nearer.z / nearer.w * at.w, at.w);
}

@vertex
fn vertex(in: Vertex) -> Fragment {
    let to_world = get_world_from_local(in.instance);
    let world = to_world * vec4f(in.position, 1.0);
    let color = vec4f(linear(in.color.rgb), in.color.a);
#ifdef TEXT
    let more = vec2f(in.corner.z, lightness_of(in.color.rgb));
    return Fragment(moved(world, in.corner.xy, in.corner.w), color, in.texel, more);
#else
    let at = view.clip_from_world * world;
    let along = view.clip_from_world * (to_world * vec4f(in.ahead, 0.0));
    let on_screen = (along.xy * at.w - at.xy * along.w) * view.viewport.zw;
    let squared = dot(on_screen, on_screen);
    let ahead = select(vec2f(1.0, 0.0), on_screen * inverseSqrt(max(squared, 1e-30)), squared > 1e-30);
    let width = in.corner.z * pixel.x;
    // Half a pixel more than the ink, for its soft edge.
    let reach = width / 2.0 + 0.5;
    let pixels = (ahead * in.corner.x + vec2f(-ahead.y, ahead.x) * in.corner.y) * reach;
    return Fragment(moved(world, pixels, LINE_LIFT * reach), color, in.corner.xy * reach, vec2f(width, 0.0));
#endif
}

@fragment
fn fragment(in: Fragment) -> @location(0) vec4f {
    var color = in.color;
#ifdef TEXT
    let field = textureSampleLevel(atlas, atlas_sampler, in.place / vec2f(textureDimensions(atlas)), 0.0).r;
    color.a = text_opacity(color.a * glyph_coverage(field, in.more.x, length(dpdx(in.place))), in.more.y);
#else
    color.a *= line_coverage(in.more.x, length(in.place));
#endif
#ifdef TONEMAP_IN_SHADER
    color = tone_mapping(color, view.color_grading);
#endif
    return color;
}
