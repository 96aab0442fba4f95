// Mends a trial step where it would crush a triangle, and takes it only if nothing is flipped.
// Twin of `det/guard.rs`. Each round reads one set of nodes and writes the other.

// The area that a triangle would have at the scale of its neighbourhood.
fn expected(triangle: u32) -> f32 {
    let nodes = nodes_of(triangle);
    let scale = min(min(state[scale_at(nodes.x)], state[scale_at(nodes.y)]), state[scale_at(nodes.z)]);
    return real(job.at_triangles + 4u * triangle + 3u) * scale;
}

fn is_flipped(points: mat3x2f) -> bool {
    let u = points[1] - points[0];
    let v = points[2] - points[0];
    return !(area_of(points) > job.margin * (dot(u, u) + dot(v, v)));
}

fn needs_mending(index: u32) -> bool {
    return control.done == 0u && index < job.nodes && atomicLoad(&control.suspect) != 0u;
}

// A thread for each node: its star's area over its undeformed area.
@compute @workgroup_size(64)
fn find_scales(@builtin(global_invocation_id) id: vec3u) {
    if control.done != 0u || id.x >= job.nodes {
        return;
    }
    var area = 0.0;
    let around = star(id.x);
    for (var at = around.x; at < around.y; at++) {
        area += area_of(corners(NOW, plan[at] / 3u));
    }
    state[scale_at(id.x)] = area / real(job.at_nodes + 3u * id.x + 2u);
}

// A thread for each triangle.
@compute @workgroup_size(64)
fn survey(@builtin(global_invocation_id) id: vec3u) {
    if control.done != 0u || id.x >= job.triangles {
        return;
    }
    let points = corners(TRIAL, id.x);
    if area_of(points) < job.crushed * expected(id.x) || is_flipped(points) {
        atomicStore(&control.suspect, 1u);
        atomicStore(&control.refused, 1u - job.mends);
    }
}

// Moves a node along the gradients of the areas of its crushed triangles.
fn push_open(index: u32, source: u32, destination: u32) {
    if !needs_mending(index) {
        return;
    }
    var push = vec2f(0.0);
    var count = 0.0;
    let around = star(index);
    for (var at = around.x; at < around.y; at++) {
        let triangle = plan[at] / 3u;
        let points = corners(source, triangle);
        let area = area_of(points);
        let full = expected(triangle);
        if area < job.crushed * full {
            var sides = mat3x2f(points[2] - points[1], points[0] - points[2], points[1] - points[0]) * 0.5;
            let norm = dot(sides[0], sides[0]) + dot(sides[1], sides[1]) + dot(sides[2], sides[2]);
            let facing = sides[plan[at] % 3u];
            push += vec2f(-facing.y, facing.x) * ((job.restored * full - area) / max(norm, 1e-36));
            count += 1.0;
        }
    }
    set_node(destination, index, node(source, index) + push / max(count, 1.0) * freedom(index));
}

// Leaves a node where it was if one of its triangles would still flip.
fn hold(index: u32, source: u32, destination: u32) {
    if !needs_mending(index) {
        return;
    }
    var flips = false;
    let around = star(index);
    for (var at = around.x; at < around.y; at++) {
        flips = flips || is_flipped(corners(source, plan[at] / 3u));
    }
    set_node(destination, index, node(select(source, NOW, flips), index));
}

@compute @workgroup_size(64)
fn push_out(@builtin(global_invocation_id) id: vec3u) {
    push_open(id.x, TRIAL, SPARE);
}

@compute @workgroup_size(64)
fn push_back(@builtin(global_invocation_id) id: vec3u) {
    push_open(id.x, SPARE, TRIAL);
}

@compute @workgroup_size(64)
fn hold_out(@builtin(global_invocation_id) id: vec3u) {
    hold(id.x, TRIAL, SPARE);
}

@compute @workgroup_size(64)
fn hold_back(@builtin(global_invocation_id) id: vec3u) {
    hold(id.x, SPARE, TRIAL);
}

// A thread for each triangle.
@compute @workgroup_size(64)
fn check(@builtin(global_invocation_id) id: vec3u) {
    if needs_mending(0u) && id.x < job.triangles && is_flipped(corners(TRIAL, id.x)) {
        atomicStore(&control.refused, 1u);
    }
}

// A thread for each node.
@compute @workgroup_size(64)
fn commit(@builtin(global_invocation_id) id: vec3u) {
    if control.done == 0u && id.x < job.nodes && atomicLoad(&control.refused) == 0u {
        set_node(NOW, id.x, node(TRIAL, id.x));
    }
}
