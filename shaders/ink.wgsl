// Draws a cartogram's fills, lines, dots and text. The mesh says which, by defining FILL, LINE, DOT or TEXT.
// Text and fills that have a texture also define SAMPLED.
// All but text ride on the cartogram's mesh, whose nodes are in a texture, so their vertices never change.
#import bevy_sprite::{mesh2d_functions::get_world_from_local, mesh2d_view_bindings::view}
#import bevy_cartogram::ink_functions::{glyph_coverage, line_coverage, lightness_of, linear, text_opacity}
#ifdef TONEMAP_IN_SHADER
#import bevy_core_pipeline::tonemapping::tone_mapping
#endif
#import bevy_render::color_operations::{linear_rgb_to_oklab, linear_to_srgb}

struct Ink {
    // The corners of what may be drawn on, in the mesh's own units.
    clip: vec4f,
    // How many pixels stand for one of a picture 1080 high.
    pixel: f32,
}

@group(#{MATERIAL_BIND_GROUP}) @binding(0) var<uniform> ink: Ink;
#ifdef SAMPLED
// The atlas of glyphs, or the map's texture.
@group(#{MATERIAL_BIND_GROUP}) @binding(1) var picture: texture_2d<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(2) var picture_sampler: sampler;
#endif
#ifndef TEXT
// Each node's x and y, each parcel's colour, hatching, paleness and texture, and each contact's strengths.
// `src/draw/pose_texture.rs` writes it.
@group(#{MATERIAL_BIND_GROUP}) @binding(3) var pose: texture_2d<u32>;
#endif

// The texels in a row of the pose.
const POSE_WIDTH: u32 = 1024u;
// A mitre is shortened once a line turns by about 105°, where it would start to grow without end.
const SHARPEST_MITRE: f32 = 1.5;

struct Vertex {
    @builtin(instance_index) instance: u32,
    // Text has its place here, and how far it is spread. The rest have how far they lie along the legs of their
    // triangle. Their z is a fill's texel in the pose, a line's width with the sign of its side, or a dot's width.
    @location(0) position: vec3f,
#ifndef FILL
    // In sRGB.
    @location(1) color: vec4f,
#endif
#ifdef SAMPLED
    @location(2) texel: vec2f,
#endif
#ifndef TEXT
    @location(3) nodes: vec3u,
#endif
#ifdef LINE
    // The points before and after this one: their triangles, and their places in them.
    @location(4) nodes_before: vec3u,
    @location(5) nodes_after: vec3u,
    @location(6) before_and_after: vec4f,
    // The line's colour between pale fills.
    @location(8) color_on_pale: vec4f,
    // The texels of the fills on its two hands, and the byte of its strength.
    @location(9) in_the_pose: vec3u,
#endif
#ifdef DOT
    @location(7) corner: vec2f,
#endif
}

struct Fragment {
    @builtin(position) at: vec4f,
    @location(0) @interpolate(flat) color: vec4f,
    // The place in the mesh's units, and then the pixels from a line's or a dot's middle, or a texel.
    @location(1) place: vec4f,
    // A fill's hatching, a line's or a dot's width in pixels, or a glyph's spread and lightness.
    @location(2) @interpolate(flat) more: vec4f,
    // How far the texture covers a fill.
    @location(3) @interpolate(flat) textured: f32,
}

#ifndef TEXT
fn pose_at(index: u32) -> vec2u {
    return textureLoad(pose, vec2u(index % POSE_WIDTH, index / POSE_WIDTH), 0).xy;
}

// Four shares from 0 to 1.
fn bytes_of(word: u32) -> vec4f {
    return vec4f((vec4u(word) >> vec4u(0u, 8u, 16u, 24u)) & vec4u(255u)) / 255.0;
}

// `MeshPoint::at` does the same on the CPU.
fn mesh_point(nodes: vec3u, along: vec2f) -> vec2f {
    let a = bitcast<vec2f>(pose_at(nodes.x));
    let b = bitcast<vec2f>(pose_at(nodes.y));
    let c = bitcast<vec2f>(pose_at(nodes.z));
    return a + (b - a) * along.x + (c - a) * along.y;
}
#endif

fn direction_or(side: vec2f, other: vec2f) -> vec2f {
    let squared = dot(side, side);
    return select(other, side * inverseSqrt(max(squared, 1e-30)), squared > 1e-30);
}

// From a line's point to its left edge, for a half width of 1.
fn mitre(incoming: vec2f, outgoing: vec2f) -> vec2f {
    let ahead = direction_or(outgoing, direction_or(incoming, vec2f(1.0, 0.0)));
    let sum = direction_or(incoming, ahead) + ahead;
    return vec2f(-sum.y, sum.x) * (2.0 / max(dot(sum, sum), SHARPEST_MITRE));
}

@vertex
fn vertex(in: Vertex) -> Fragment {
#ifdef TEXT
    let place = in.position.xy;
#else
    let place = mesh_point(in.nodes, in.position.xy);
#endif
#ifdef FILL
    let fill = pose_at(u32(in.position.z));
    let color = bytes_of(fill.x);
#else ifdef LINE
    let paleness = min(bytes_of(pose_at(in.in_the_pose.x).y).y, bytes_of(pose_at(in.in_the_pose.y).y).y);
    let strength = bytes_of(pose_at(in.in_the_pose.z / 4u).x >> (8u * (in.in_the_pose.z % 4u))).x;
    let color = mix(in.color, in.color_on_pale, paleness) * vec4f(1.0, 1.0, 1.0, strength);
#else
    let color = in.color;
#endif
    let to_clip = view.clip_from_world * get_world_from_local(in.instance);
    let half_screen = view.viewport.zw / 2.0;
    let lightness = lightness_of(color.rgb);
    var out = Fragment(
        to_clip * vec4f(place, 0.0, 1.0),
        vec4f(linear(color.rgb), color.a),
        vec4f(place, 0.0, 0.0),
        vec4f(abs(in.position.z) * ink.pixel, 0.0, 0.0, 0.0),
        0.0,
    );
    // Half a pixel more than the ink, for its soft edge.
    let reach = out.more.x / 2.0 + 0.5;
#ifdef FILL
    let hatch = bytes_of(fill.y).x;
    out.more = vec4f(linear(mix(color.rgb, vec3f(f32(lightness < 0.4)), 0.3 * hatch)), hatch);
    out.textured = bytes_of(fill.y).z;
#endif
#ifdef LINE
    let before = mesh_point(in.nodes_before, in.before_and_after.xy);
    let after = mesh_point(in.nodes_after, in.before_and_after.zw);
    let offset = mitre(place - before, after - place) * sign(in.position.z);
    let on_screen = (to_clip * vec4f(offset, 0.0, 0.0)).xy * half_screen;
    let pixels = on_screen * (reach * length(offset) / max(length(on_screen), 1e-20));
    out.at += vec4f(pixels / half_screen * out.at.w, 0.0, 0.0);
    out.place.z = reach * sign(in.position.z);
#endif
#ifdef DOT
    out.at += vec4f(in.corner * reach / half_screen * out.at.w, 0.0, 0.0);
    out.place = vec4f(place, in.corner * reach);
#endif
#ifdef SAMPLED
    out.place = vec4f(place, in.texel);
#endif
#ifdef TEXT
    out.more = vec4f(in.position.z, lightness, 0.0, 0.0);
#endif
    return out;
}

@fragment
fn fragment(in: Fragment) -> @location(0) vec4f {
    var color = in.color;
#ifdef FILL
    let period = round(8.0 * max(ink.pixel, 0.6));
    let apart = abs(fract((in.at.x + in.at.y) / period) - 0.5) * period * 0.707;
    color = vec4f(mix(color.rgb, in.more.rgb, saturate(0.65 * ink.pixel + 0.5 - apart) * f32(in.more.a > 0.0)), color.a);
#ifdef SAMPLED
    color = vec4f(mix(color.rgb, textureSample(picture, picture_sampler, in.place.zw).rgb, in.textured), color.a);
#endif
#else ifdef TEXT
    let field = textureSampleLevel(picture, picture_sampler, in.place.zw / vec2f(textureDimensions(picture)), 0.0).r;
    color.a *= glyph_coverage(field, in.more.x, length(dpdx(in.place.zw)));
#ifndef SRGB_OUTPUT
#ifndef OKLAB_OUTPUT
    color.a = text_opacity(color.a, in.more.y);
#endif
#endif
#else
    color.a *= line_coverage(in.more.x, length(in.place.zw));
#endif
    color.a *= f32(all(in.place.xy >= ink.clip.xy) && all(in.place.xy <= ink.clip.zw));
    return for_the_camera(color);
}

// A camera may tonemap here, and may blend in another space than the linear one.
fn for_the_camera(linear_color: vec4f) -> vec4f {
    var color = linear_color;
#ifdef TONEMAP_IN_SHADER
    color = tone_mapping(color, view.color_grading);
#endif
#ifdef SRGB_OUTPUT
    color = vec4f(linear_to_srgb(color.rgb), color.a);
#endif
#ifdef OKLAB_OUTPUT
    color = vec4f(linear_rgb_to_oklab(color.rgb), color.a);
#endif
    return color;
}
