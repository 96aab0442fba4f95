// The regions' areas and densities, and the paper's rule for stopping. Twin of `det/areas.rs`.

var<workgroup> partial: array<vec4f, 64>;

// Combines every thread's numbers, by sum or by maximum, and gives each thread the result.
fn reduce(thread: u32, own: vec4f, by_maximum: bool) -> vec4f {
    partial[thread] = own;
    workgroupBarrier();
    for (var reach = WORKGROUP / 2u; reach > 0u; reach /= 2u) {
        if thread < reach {
            let other = partial[thread + reach];
            partial[thread] = select(partial[thread] + other, max(partial[thread], other), by_maximum);
        }
        workgroupBarrier();
    }
    let result = partial[0];
    workgroupBarrier();
    return result;
}

fn relative_error(actual: f32, wanted: f32) -> f32 {
    return abs(actual - wanted) / max(max(actual, wanted), 1e-30);
}

// A workgroup for each region.
@compute @workgroup_size(64)
fn measure(
    @builtin(workgroup_id) group: vec3u,
    @builtin(num_workgroups) groups: vec3u,
    @builtin(local_invocation_index) thread: u32,
) {
    if all_done(thread) {
        return;
    }
    for (var region = group.x; region < job.regions; region += groups.x) {
        var area = 0.0;
        let end = plan[job.at_share_starts + region + 1u];
        for (var share = plan[job.at_share_starts + region] + thread; share < end; share += WORKGROUP) {
            let at = job.at_shares + 2u * share;
            area += real(at + 1u) * area_of(corners(NOW, plan[at]));
        }
        area = reduce(thread, vec4f(area), false).x;
        if thread == 0u {
            state[region_at(region, AREA)] = area;
        }
    }
}

// Sets the contrasts of one thread's cells. Returns how far their shares of the land are off in all,
// and their largest contrast. `land` is the area of all regions, and their target.
fn measure_cells(thread: u32, background: f32, land: vec2f) -> vec2f {
    var found = vec2f(0.0, 1e-6);
    for (var cell = job.regions + thread; cell < job.regions + job.cells; cell += WORKGROUP) {
        let at = job.at_shares + 2u * plan[job.at_share_starts + cell];
        let area = real(at + 1u) * area_of(corners(NOW, plan[at]));
        let wanted = state[region_at(cell, WANTED)];
        let contrast = wanted / max(area, 1e-30) - background;
        state[region_at(cell, AREA)] = area;
        state[region_at(cell, CONTRAST)] = contrast;
        found = vec2f(found.x + abs(area / land.x - wanted / land.y), max(found.y, abs(contrast)));
    }
    return found;
}

// One workgroup.
@compute @workgroup_size(64)
fn decide(@builtin(local_invocation_index) thread: u32) {
    if all_done(thread) {
        return;
    }
    // The area and the target of all regions, and of those that count.
    var sums = vec4f(0.0);
    for (var region = thread; region < job.regions; region += WORKGROUP) {
        let own = vec2f(state[region_at(region, AREA)], state[region_at(region, WANTED)]);
        sums += vec4f(own, own * state[region_at(region, COUNTED)]);
    }
    sums = reduce(thread, sums, false);
    let raster = 4.0 * job.window * job.window;
    let background = (raster - sums.y) / max(raster - sums.x, 1e-6 * raster);
    let any_counted = sums.w > 0.0;
    let to_area = select(1.0, sums.z / max(sums.w, 1e-30), any_counted);

    let cells = measure_cells(thread, background, sums.xy);
    let misplaced = reduce(thread, vec4f(cells.x), false).x;
    let cell_error = job.cell_error_weight * misplaced;

    // The largest error, and the largest contrast.
    var most = vec4f(max(f32(job.binds_total) * relative_error(sums.x, sums.y), cell_error), cells.y, 0.0, 0.0);
    for (var region = thread; region < job.regions; region += WORKGROUP) {
        let area = state[region_at(region, AREA)];
        let wanted = state[region_at(region, WANTED)];
        let contrast = wanted / max(area, 1e-30) - background;
        state[region_at(region, CONTRAST)] = contrast;
        let counted = select(1.0, state[region_at(region, COUNTED)], any_counted);
        most = max(most, vec4f(counted * relative_error(area, wanted * to_area), abs(contrast), 0.0, 0.0));
    }
    most = reduce(thread, most, true);
    if thread == 0u {
        control.background = background - 1.0;
        // 2^28 leaves room for regions that overlap. Sums on the way may wrap, and do no harm.
        control.fixed_scale = 268435456.0 / most.y;
        stop_or_go_on(most.x, misplaced);
    }
}

fn stop_or_go_on(max_error: f32, misplaced: f32) {
    let refused = atomicExchange(&control.refused, 0u) != 0u;
    atomicStore(&control.suspect, 0u);
    if refused && job.mends == 0u {
        control.done = 1u;
        return;
    }
    control.stride = select(1.0, control.stride / 2.0, refused);
    control.iteration += control.started;
    control.started = 1u;
    control.max_error = max_error;
    if max_error + misplaced < control.best {
        control.best = max_error + misplaced;
        control.best_at = control.iteration;
    }
    let converged = max_error < job.tolerance && control.iteration >= job.min_iterations;
    control.done = u32(converged || control.iteration >= min(job.max_iterations, control.best_at + job.patience));
}
