// Moves each node by t(d) - t(d0), into the trial set. Twin of `det/field.rs`.

// The quadrants alpha, beta, gamma and delta, and the wedges that open up, left, down and right.
fn images(corner: vec2u) -> mat2x4f {
    let side = job.grid + 1u;
    let at = corner.y * side + corner.x;
    let total = straight[side * side - 1u];
    let alpha = straight[at];
    let beta = straight[job.grid * side + corner.x] - alpha;
    let delta = straight[corner.y * side + job.grid] - alpha;
    let up = rising[at] - falling[at];
    let left = rising[side * side + corner.x + corner.y] - up;
    let down = falling[side * side + job.grid + corner.x - corner.y] - left;
    return mat2x4f(
        vec4f(alpha, beta, total - alpha - beta - delta, delta),
        vec4f(up, left, down, total - up - left - down),
    );
}

// Equation 2 of the paper, less its factor 1 / 2C, at a point of the unit square.
fn pull(at: vec2f, quadrants: vec4f, wedges: vec4f) -> vec2f {
    let x = at.x;
    let y = at.y;
    let anchors = mat4x2f(
        select(vec2f(1.0 - y + x, 1.0), vec2f(1.0, 1.0 + y - x), y < x),
        select(vec2f(1.0, x + y - 1.0), vec2f(x + y, 0.0), x + y < 1.0),
        select(vec2f(0.0, y - x), vec2f(x - y, 0.0), y < x),
        select(vec2f(x + y - 1.0, 1.0), vec2f(0.0, x + y), x + y < 1.0),
    );
    let tilted = mat4x2f(vec2f(x, 1.0), vec2f(1.0, y), vec2f(x, 0.0), vec2f(0.0, y));
    return anchors * quadrants + tilted * wedges;
}

// A thread for each node.
@compute @workgroup_size(64)
fn advect(@builtin(global_invocation_id) id: vec3u) {
    if control.done != 0u || id.x >= job.nodes {
        return;
    }
    let position = node(NOW, id.x);
    let pixel = to_pixels(position);
    let corner = min(vec2u(pixel), vec2u(job.grid - 1u));
    let along = pixel - vec2f(corner);
    let upper = images(corner) * (1.0 - along.x) + images(corner + vec2u(1u, 0u)) * along.x;
    let lower = images(corner + vec2u(0u, 1u)) * (1.0 - along.x) + images(corner + vec2u(1u)) * along.x;
    let here = upper * (1.0 - along.y) + lower * along.y;

    // A node outside the raster takes the motion of its edge, fading to nothing at the rim.
    let outside = max(abs(position.x), abs(position.y)) - job.window;
    let fade = select(1.0, max(1.0 - outside / max(1.0 - job.window, 1e-9), 0.0), outside > 1e-9);
    let side = f32(job.grid);
    let field = pull(pixel / side, here[0], here[1]) * (fade * job.window / (side * side));
    set_node(TRIAL, id.x, position + field * control.stride * freedom(id.x));
}
