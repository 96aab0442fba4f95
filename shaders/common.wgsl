// The buffers that every stage of the transform shares. `src/gpu/buffers.rs` fills them.
// Each stage is compiled with this file before it.

const WORKGROUP: u32 = 64u;

struct Job {
    nodes: u32,
    triangles: u32,
    regions: u32,
    // With a density, the land in each triangle is a cell. Cells are numbered as regions, after those.
    cells: u32,
    edges: u32,
    grid: u32,
    min_iterations: u32,
    max_iterations: u32,
    patience: u32,
    // 1 to mend a step that would crush a triangle, 0 to stop before it.
    mends: u32,
    binds_total: u32,
    tolerance: f32,
    // The raster covers the square from -window to window.
    window: f32,
    // A triangle is crushed below `crushed` times its expected area, and pushed back to `restored`.
    crushed: f32,
    restored: f32,
    margin: f32,
    cell_error_weight: f32,
    // Where each section of `plan` starts, and what one of its records holds.
    at_triangles: u32,    // three nodes, undeformed area
    at_nodes: u32,        // freedom in x and y, undeformed area of the node's star
    at_edges: u32,        // from, to, triangle on the left, triangle on the right
    at_share_starts: u32, // each region's first share
    at_shares: u32,       // triangle, fraction
    at_owner_starts: u32, // each triangle's first owner
    at_owners: u32,       // region, fraction
    at_star_starts: u32,  // each node's first corner
    at_stars: u32,        // three times the triangle, plus the corner
}

struct Control {
    generation: u32,
    done: u32,
    iteration: u32,
    // Whether a step has been tried since the job began.
    started: u32,
    best_at: u32,
    best: f32,
    max_error: f32,
    // The share of the field that a step takes.
    stride: f32,
    // The background's density less the mean.
    background: f32,
    // Units of `deposits` for a density of 1.
    fixed_scale: f32,
    // Whether the step needs mending, and whether it may not be taken.
    suspect: atomic<u32>,
    refused: atomic<u32>,
}

@group(0) @binding(0) var<uniform> job: Job;
@group(0) @binding(1) var<storage, read> plan: array<u32>;
@group(0) @binding(2) var<storage, read_write> control: Control;
// Three sets of nodes, a scale for each node, then four numbers for each region.
@group(0) @binding(3) var<storage, read_write> state: array<f32>;
// WGSL has no atomic floats, so coverage is added up in fixed point.
@group(0) @binding(4) var<storage, read_write> deposits: array<atomic<i32>>;
// For each pixel, the mass of its row up to and including it.
@group(0) @binding(5) var<storage, read_write> row_mass: array<f32>;
// For each corner of a pixel, that mass summed over the rows above, along a line through the
// corner. The two diagonal tables end with the totals of their lines.
@group(0) @binding(6) var<storage, read_write> straight: array<f32>;
@group(0) @binding(7) var<storage, read_write> falling: array<f32>;
@group(0) @binding(8) var<storage, read_write> rising: array<f32>;

// The sets of nodes.
const NOW: u32 = 0u;
const TRIAL: u32 = 1u;
const SPARE: u32 = 2u;

// A region's numbers.
const WANTED: u32 = 0u;
const COUNTED: u32 = 1u;
const AREA: u32 = 2u;
const CONTRAST: u32 = 3u;

fn node(which: u32, index: u32) -> vec2f {
    let at = 2u * (which * job.nodes + index);
    return vec2f(state[at], state[at + 1u]);
}

fn set_node(which: u32, index: u32, position: vec2f) {
    let at = 2u * (which * job.nodes + index);
    state[at] = position.x;
    state[at + 1u] = position.y;
}

fn scale_at(index: u32) -> u32 {
    return 6u * job.nodes + index;
}

fn region_at(region: u32, number: u32) -> u32 {
    return 7u * job.nodes + 4u * region + number;
}

fn real(at: u32) -> f32 {
    return bitcast<f32>(plan[at]);
}

fn freedom(index: u32) -> vec2f {
    return vec2f(real(job.at_nodes + 3u * index), real(job.at_nodes + 3u * index + 1u));
}

fn nodes_of(triangle: u32) -> vec3u {
    let at = job.at_triangles + 4u * triangle;
    return vec3u(plan[at], plan[at + 1u], plan[at + 2u]);
}

fn corners(which: u32, triangle: u32) -> mat3x2f {
    let nodes = nodes_of(triangle);
    return mat3x2f(node(which, nodes.x), node(which, nodes.y), node(which, nodes.z));
}

fn area_of(points: mat3x2f) -> f32 {
    return determinant(mat2x2f(points[1] - points[0], points[2] - points[0])) / 2.0;
}

// The range of `plan` that lists the corners at a node.
fn star(index: u32) -> vec2u {
    return job.at_stars + vec2u(plan[job.at_star_starts + index], plan[job.at_star_starts + index + 1u]);
}

fn to_pixels(position: vec2f) -> vec2f {
    let side = f32(job.grid);
    return clamp((position + job.window) * (side / (2.0 * job.window)), vec2f(0.0), vec2f(side));
}

var<workgroup> finished: u32;

// The done flag, in a form that may come before a barrier.
fn all_done(thread: u32) -> bool {
    if thread == 0u {
        finished = control.done;
    }
    return workgroupUniformLoad(&finished) != 0u;
}
