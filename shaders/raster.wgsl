// Deposits each edge's change of density in the pixels that it crosses. Twin of `det/raster.rs`.

// A triangle's mean density less the background's.
fn contrast(triangle: u32) -> f32 {
    var sum = 0.0;
    if triangle < job.triangles {
        let end = plan[job.at_owner_starts + triangle + 1u];
        for (var owner = plan[job.at_owner_starts + triangle]; owner < end; owner++) {
            let at = job.at_owners + 2u * owner;
            sum += real(at + 1u) * state[region_at(plan[at], CONTRAST)];
        }
    }
    return sum;
}

// Shares an amount between a pixel and the next, by where in the pixel the edge lies.
fn share(row: u32, column: u32, amount: f32, middle: f32) {
    let whole = i32(round(amount));
    let beyond = i32(round(amount * (middle - f32(column))));
    if column < job.grid {
        atomicAdd(&deposits[row * job.grid + column], whole - beyond);
    }
    if column + 1u < job.grid {
        atomicAdd(&deposits[row * job.grid + column + 1u], beyond);
    }
}

// A thread for each edge.
@compute @workgroup_size(64)
fn deposit(@builtin(global_invocation_id) id: vec3u) {
    if control.done != 0u || id.x >= job.edges {
        return;
    }
    let at = job.at_edges + 4u * id.x;
    let start = to_pixels(node(NOW, plan[at]));
    let end = to_pixels(node(NOW, plan[at + 1u]));
    if start.y == end.y {
        return;
    }
    let upwards = start.y < end.y;
    let low = select(end, start, upwards);
    let high = select(start, end, upwards);
    let rise = (contrast(plan[at + 3u]) - contrast(plan[at + 2u])) * select(-1.0, 1.0, upwards) * control.fixed_scale;
    for (var row = u32(low.y); f32(row) < high.y; row++) {
        let heights = vec2f(max(low.y, f32(row)), min(high.y, f32(row + 1u)));
        let ends = max(low.x + (heights - low.y) / (high.y - low.y) * (high.x - low.x), vec2f(0.0));
        let left = min(ends.x, ends.y);
        let right = max(ends.x, ends.y);
        let amount = rise * (heights.y - heights.x);
        if u32(left) == u32(right) {
            share(row, u32(left), amount, (left + right) / 2.0);
            continue;
        }
        for (var column = u32(left); column <= u32(right); column++) {
            let span = vec2f(max(left, f32(column)), min(right, f32(column + 1u)));
            share(row, column, amount * (span.y - span.x) / (right - left), (span.x + span.y) / 2.0);
        }
    }
}
