// Draws a cartogram's fills, lines and text. The mesh says which, by defining FILL, LINE or TEXT.
#import bevy_sprite::{mesh2d_functions::get_world_from_local, mesh2d_view_bindings::view}

struct Ink {
    // The corners of what may be drawn on, in the mesh's own units.
    clip: vec4f,
    // How many pixels stand for one of a picture 1080 high.
    pixel: f32,
}

@group(#{MATERIAL_BIND_GROUP}) @binding(0) var<uniform> ink: Ink;
@group(#{MATERIAL_BIND_GROUP}) @binding(1) var atlas: texture_2d<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(2) var atlas_sampler: sampler;

// The texels from a glyph's outline to where its distance field ends.
const SPREAD: f32 = 10.0;

struct Vertex {
    @builtin(instance_index) instance: u32,
    // Its z is a fill's hatching, a line's width with the sign of its side, or how far a glyph is spread.
    @location(0) position: vec3f,
    // In sRGB.
    @location(1) color: vec4f,
#ifdef LINE
    // Towards its side, for a half width of 1.
    @location(2) offset: vec2f,
#endif
#ifdef TEXT
    @location(3) texel: vec2f,
#endif
}

struct Fragment {
    @builtin(position) at: vec4f,
    @location(0) @interpolate(flat) color: vec4f,
    // The place in the mesh's units, and then the pixels from a line's middle or a glyph's texel.
    @location(1) place: vec4f,
    // A fill's hatching, a line's width in pixels, or a glyph's spread and lightness.
    @location(2) @interpolate(flat) more: vec4f,
}

fn linear(color: vec3f) -> vec3f {
    return select(pow((color + 0.055) / 1.055, vec3f(2.4)), color / 12.92, color <= vec3f(0.04045));
}

@vertex
fn vertex(in: Vertex) -> Fragment {
    let to_clip = view.clip_from_world * get_world_from_local(in.instance);
    let lightness = sqrt(dot(in.color.rgb * in.color.rgb, vec3f(0.2126, 0.7152, 0.0722)));
    var out = Fragment(
        to_clip * vec4f(in.position.xy, 0.0, 1.0),
        vec4f(linear(in.color.rgb), in.color.a),
        vec4f(in.position.xy, 0.0, 0.0),
        vec4f(in.position.z, lightness, 0.0, 0.0),
    );
#ifdef FILL
    let hatching = mix(in.color.rgb, vec3f(f32(lightness < 0.4)), 0.3 * in.position.z);
    out.more = vec4f(linear(hatching), in.position.z);
#endif
#ifdef LINE
    let half_screen = view.viewport.zw / 2.0;
    let on_screen = (to_clip * vec4f(in.offset, 0.0, 0.0)).xy * half_screen;
    out.more.x = abs(in.position.z) * ink.pixel;
    let reach = out.more.x / 2.0 + 0.5;
    let pixels = on_screen * (reach * length(in.offset) / max(length(on_screen), 1e-20));
    out.at += vec4f(pixels / half_screen * out.at.w, 0.0, 0.0);
    out.place.z = reach * sign(in.position.z);
#endif
#ifdef TEXT
    out.place = vec4f(in.position.xy, in.texel);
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
#endif
#ifdef LINE
    color.a *= clamp(in.more.x / 2.0 + 0.5 - abs(in.place.z), 0.0, min(in.more.x, 1.0));
#endif
#ifdef TEXT
    let field = textureSampleLevel(atlas, atlas_sampler, in.place.zw / vec2f(textureDimensions(atlas)), 0.0).r;
    let inside = (field * 255.0 - 128.0) / 127.0 * SPREAD + in.more.x;
    let covered = saturate(inside / min(length(dpdx(in.place.zw)), 1.8 * (SPREAD - in.more.x)) + 0.5);
    // Blending is linear, which would make dark text thin and light text fat.
    let opacity = covered * color.a;
    color.a = mix(opacity * (2.0 - opacity), opacity * (0.35 + 0.65 * opacity), saturate(2.0 * in.more.y - 0.6));
#endif
    return vec4f(color.rgb, color.a * f32(all(in.place.xy >= ink.clip.xy) && all(in.place.xy <= ink.clip.zw)));
}
