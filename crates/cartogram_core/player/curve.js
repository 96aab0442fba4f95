import { summed } from "./data.js";

/** Numbers that change evenly from knot to knot, and stay as they are after the last. */
export class Curve {
  /**
   * @param {number[]} stored For each knot, its sample and then its numbers.
   * @param {number} width How many numbers a knot has.
   * @param {number[]} [times] Where the samples lie, unless they are evenly spaced.
   */
  constructor(stored, width, times) {
    this.stride = width + 1;
    this.knots = summed(stored, this.stride);
    this.times = times;
  }

  /**
   * @param {number} start Where a knot starts in the list.
   * @returns {number}
   */
  timeOf(start) {
    return this.times ? this.times[this.knots[start]] : this.knots[start];
  }

  /**
   * Where the last knot at or before a time starts in the list.
   * @param {number} time
   * @returns {number}
   */
  knotBefore(time) {
    let before = 0;
    let after = this.knots.length / this.stride;
    while (after - before > 1) {
      const middle = (before + after) >> 1;
      if (this.timeOf(middle * this.stride) <= time) {
        before = middle;
      } else {
        after = middle;
      }
    }
    return before * this.stride;
  }

  /**
   * @param {number} time
   * @param {number[]} [numbers] A list to use again.
   * @returns {number[]}
   */
  at(time, numbers = []) {
    const from = this.knotBefore(time);
    const to = Math.min(from + this.stride, this.knots.length - this.stride);
    const passed = Math.max(time - this.timeOf(from), 0);
    const along = to > from ? passed / (this.timeOf(to) - this.timeOf(from)) : 0;
    for (let at = 1; at < this.stride; at++) {
      numbers[at - 1] = this.knots[from + at] * (1 - along) + this.knots[to + at] * along;
    }
    return numbers;
  }

  /**
   * Its first number, for a curve that jumps at its knots.
   * @param {number} time
   * @returns {number}
   */
  heldAt(time) {
    return this.knots[this.knotBefore(time) + 1];
  }
}
