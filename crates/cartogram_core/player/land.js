import { Curve } from "./curve.js";
import { remembered, summed, unpacked } from "./data.js";

/** @import { Data, MotionData } from "./data.js" */

/**
 * @param {MotionData} motion
 * @returns {Curve[]} One for each node.
 */
function detailsOf({ details, times }) {
  const [counts, samples, xs, ys] = details.map(unpacked);
  let knot = 0;
  return counts.map((count) => {
    const stored = [];
    for (const end = knot + count; knot < end; knot++) {
      stored.push(samples[knot], xs[knot], ys[knot]);
    }
    return new Curve(stored, 2, times);
  });
}

/** The map's points, which ride on the nodes of a mesh. */
export class Land {
  /** @param {Data} data */
  constructor(data) {
    this.data = data;
    this.parents = summed(unpacked(data.parents), 2);
    this.points = summed(unpacked(data.land.paths.points), 3);
    this.paths = data.land.paths.paths.map((path) => summed(unpacked(path), 1));
    /** @type {Map<number, Curve[]>} */
    this.details = new Map();
  }

  /**
   * The x and the y of each node. A node lies halfway between its parents, but for its detail.
   * @param {number} motion
   * @param {number} time
   * @returns {Float64Array}
   */
  nodesAt(motion, time) {
    const { parents } = this;
    const { unit, halvings } = this.data.motions[motion];
    const curves = remembered(this.details, motion, () => detailsOf(this.data.motions[motion]));
    const nodes = new Float64Array(parents.length);
    const detail = [0, 0];
    for (let node = 0; node < curves.length; node++) {
      if (curves[node].knots.length === 0) {
        continue;
      }
      curves[node].at(time, detail);
      const first = 2 * parents[2 * node];
      const second = 2 * parents[2 * node + 1];
      for (let axis = 0; axis < 2; axis++) {
        const middle = first < 0 ? 0 : (nodes[first + axis] + nodes[second + axis]) / 2;
        nodes[2 * node + axis] = middle + (detail[axis] * unit) / (1 << halvings[node]);
      }
    }
    return nodes;
  }

  /**
   * The x and the y of each point, in a layout's pixels.
   * @param {Float64Array} nodes
   * @param {number} scale Pixels for each of the nodes' units.
   * @param {number[]} origin Where their origin lies. Their y is up.
   * @returns {Float32Array}
   */
  pointsOn(nodes, scale, origin) {
    const { triangles, parts } = this.data.land.paths;
    const count = this.points.length / 3;
    const placed = new Float32Array(2 * count);
    for (let point = 0; point < count; point++) {
      const corners = 3 * this.points[3 * point];
      const towardsB = this.points[3 * point + 1] / parts;
      const towardsC = this.points[3 * point + 2] / parts;
      for (let axis = 0; axis < 2; axis++) {
        const a = nodes[2 * triangles[corners] + axis];
        const b = nodes[2 * triangles[corners + 1] + axis];
        const c = nodes[2 * triangles[corners + 2] + axis];
        const local = a + (b - a) * towardsB + (c - a) * towardsC;
        placed[2 * point + axis] = origin[axis] + (axis === 0 ? scale : -scale) * local;
      }
    }
    return placed;
  }

  /**
   * @param {number[]} paths
   * @param {Float32Array} placed
   * @param {number} shortest A point that is nearer than this to the one before is left out.
   * @returns {Path2D}
   */
  traced(paths, placed, shortest) {
    const trace = new Path2D();
    for (const path of paths) {
      const points = this.paths[path];
      let kept = 2 * points[0];
      trace.moveTo(placed[kept], placed[kept + 1]);
      for (let at = 1; at < points.length; at++) {
        const next = 2 * points[at];
        const squared =
          (placed[next] - placed[kept]) ** 2 + (placed[next + 1] - placed[kept + 1]) ** 2;
        if (squared > shortest * shortest || at === points.length - 1) {
          trace.lineTo(placed[next], placed[next + 1]);
          kept = next;
        }
      }
    }
    return trace;
  }

  /**
   * Whether some rings hold a place. Each ends where it starts.
   * @param {number[]} rings
   * @param {Float32Array} placed
   * @param {number[]} place
   * @returns {boolean}
   */
  holds(rings, placed, [x, y]) {
    let isInside = false;
    for (const points of rings.map((ring) => this.paths[ring])) {
      for (let at = 1; at < points.length; at++) {
        const from = 2 * points[at - 1];
        const to = 2 * points[at];
        const along = (y - placed[from + 1]) / (placed[to + 1] - placed[from + 1]);
        const isLevel = placed[from + 1] > y !== placed[to + 1] > y;
        if (isLevel && placed[from] + (placed[to] - placed[from]) * along > x) {
          isInside = !isInside;
        }
      }
    }
    return isInside;
  }
}
