// The three sums from which all eight integral images follow. Twin of `det/integral.rs`, which
// explains them.

var<workgroup> deposit_sums: array<i32, 64>;
var<workgroup> mass_sums: array<f32, 64>;

fn density(covered: i32) -> f32 {
    return control.background + f32(covered) / control.fixed_scale;
}

// A workgroup for each row, and a stretch of it for each thread. One running sum turns deposits
// into density, and a second turns density into mass. Leaves the deposits zero.
@compute @workgroup_size(64)
fn sum_rows(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    if all_done(thread) {
        return;
    }
    let stretch = max(job.grid / WORKGROUP, 1u);
    let first = group.x * job.grid + min(thread * stretch, job.grid);
    let end = group.x * job.grid + min((thread + 1u) * stretch, job.grid);

    var own_deposits = 0;
    for (var at = first; at < end; at++) {
        own_deposits += atomicLoad(&deposits[at]);
    }
    deposit_sums[thread] = own_deposits;
    workgroupBarrier();

    var covered = 0;
    for (var other = 0u; other < thread; other++) {
        covered += deposit_sums[other];
    }
    var mass = 0.0;
    for (var at = first; at < end; at++) {
        covered += atomicExchange(&deposits[at], 0);
        mass += density(covered);
        row_mass[at] = mass;
    }
    mass_sums[thread] = mass;
    workgroupBarrier();

    var before = 0.0;
    for (var other = 0u; other < thread; other++) {
        before += mass_sums[other];
    }
    for (var at = first; at < end; at++) {
        row_mass[at] += before;
    }
}

// The mass of a row to the left of a corner, which may lie outside the raster.
fn mass_before(row: i32, corner: i32) -> f32 {
    let grid = i32(job.grid);
    return select(0.0, row_mass[row * grid + clamp(corner, 1, grid) - 1], corner > 0);
}

// A thread for each line: the upright ones, then the falling, then the rising.
@compute @workgroup_size(64)
fn sum_lines(@builtin(global_invocation_id) id: vec3u) {
    let grid = i32(job.grid);
    let diagonals = 2 * grid + 1;
    var line = i32(id.x);
    if control.done != 0u || line > grid + 2 * diagonals {
        return;
    }
    // How far the line moves to the right in one row, and the corner that it starts from.
    var slope = 0;
    var corner = line;
    if line > grid + diagonals {
        line -= grid + 1 + diagonals;
        slope = -1;
        corner = line;
    } else if line > grid {
        line -= grid + 1;
        slope = 1;
        corner = line - grid;
    }
    var sum = 0.0;
    for (var row = 0; row < grid; row++) {
        keep(slope, row, corner, sum);
        sum += (mass_before(row, corner) + mass_before(row, corner + slope)) / 2.0;
        corner += slope;
    }
    keep(slope, grid, corner, sum);
    if slope != 0 {
        store(slope, (grid + 1) * (grid + 1) + line, sum);
    }
}

fn keep(slope: i32, row: i32, corner: i32, sum: f32) {
    if corner >= 0 && corner <= i32(job.grid) {
        store(slope, row * i32(job.grid + 1u) + corner, sum);
    }
}

fn store(slope: i32, at: i32, sum: f32) {
    if slope == 0 {
        straight[at] = sum;
    } else if slope > 0 {
        falling[at] = sum;
    } else {
        rising[at] = sum;
    }
}
