// Draws borders as anti-aliased lines of constant width on the screen.
#import bevy_sprite::{mesh2d_functions::get_world_from_local, mesh2d_view_bindings::view}

struct Border {
    color: vec4f,
    // In pixels.
    width: f32,
}

@group(#{MATERIAL_BIND_GROUP}) @binding(0) var<uniform> border: Border;

struct Vertex {
    @builtin(instance_index) instance: u32,
    // On the line. Its z is the side, 1 or -1.
    @location(0) position: vec3f,
    // Towards that side, for a half width of 1.
    @location(1) offset: vec2f,
}

struct Fragment {
    @builtin(position) clip: vec4f,
    // Pixels from the middle of the line.
    @location(0) across: f32,
}

@vertex
fn vertex(in: Vertex) -> Fragment {
    let to_clip = view.clip_from_world * get_world_from_local(in.instance);
    let clip = to_clip * vec4f(in.position.xy, 0.0, 1.0);
    let half_screen = view.viewport.zw / 2.0;
    let on_screen = (to_clip * vec4f(in.offset, 0.0, 0.0)).xy * half_screen;
    let reach = border.width / 2.0 + 0.5;
    let pixels = on_screen * (reach * length(in.offset) / max(length(on_screen), 1e-20));
    return Fragment(clip + vec4f(pixels / half_screen * clip.w, 0.0, 0.0), reach * in.position.z);
}

@fragment
fn fragment(in: Fragment) -> @location(0) vec4f {
    let covered = clamp(border.width / 2.0 + 0.5 - abs(in.across), 0.0, min(border.width, 1.0));
    return vec4f(border.color.rgb, border.color.a * covered);
}
