import { Curve } from "./curve.js";
import { remembered, unpacked } from "./data.js";

/** @import { Actor, Data, Packed, ReelData, Stratum } from "./data.js" */
/** @import { Land } from "./land.js" */

/**
 * An actor at one instant.
 * @typedef {{actor: Actor, numbers: number[], says: number}} Mark
 */

/**
 * A pane's map at one instant.
 * @typedef {object} PosedMap
 * @property {Float32Array} points
 * @property {(Stratum & {colors: number[][]})[]} strata From the bottom up, with each line's colour.
 * @property {number[][]} fills Each parcel's colour, and then that of its hatching.
 * @property {number[]} holders Each parcel's region.
 * @property {number} sheet
 */

/**
 * All that is shown at one instant.
 * @typedef {{maps: PosedMap[], marks: Mark[]}} Picture
 */

/**
 * How many numbers an actor has.
 * - A map: its time, the logarithm of its scale, and the x and the y of its origin.
 * - An outline: its colour and its width.
 * - A shape: its colour, its width, its order, and its points.
 * - A text: its colour, its size, its halo's colour, and its place.
 * @param {Actor} actor
 * @returns {number}
 */
function widthOf(actor) {
  if (actor.kind === "shape") {
    return actor.lengths.reduce((sum, length) => sum + 2 * length, 6);
  }
  return { map: 4, outline: 5, text: 11 }[actor.kind];
}

/** A run of pictures. Between two of its samples, it blends them. */
export class Reel {
  /**
   * @param {ReelData} stored
   * @param {Data} data
   * @param {Land} land
   */
  constructor(stored, data, land) {
    this.stored = stored;
    this.data = data;
    this.land = land;
    this.last = stored.length - 1;
    /** @type {Map<number, Map<Packed, Curve>>} */
    this.curves = new Map();
    /** @type {Map<Packed[], Curve[]>} */
    this.lists = new Map();
  }

  /**
   * @param {Packed} stored
   * @param {number} width
   * @returns {Curve}
   */
  curve(stored, width) {
    const ofThisWidth = remembered(this.curves, width, () => new Map());
    return remembered(ofThisWidth, stored, () => new Curve(unpacked(stored), width));
  }

  /**
   * @param {Packed[]} stored
   * @param {number} width
   * @returns {Curve[]}
   */
  list(stored, width) {
    return remembered(this.lists, stored, () => stored.map((one) => this.curve(one, width)));
  }

  /**
   * The nearest date's index.
   * @param {number} sample
   * @returns {number}
   */
  stepAt(sample) {
    return this.curve(this.stored.steps, 1).heldAt(sample + 0.5);
  }

  /**
   * @param {number} sample
   * @param {number} layout
   * @returns {Picture}
   */
  pictureAt(sample, layout) {
    /** @type {Picture} */
    const picture = { maps: [], marks: [] };
    for (const actor of this.stored.casts[layout]) {
      if (actor.first <= sample && sample < actor.last + 1) {
        const numbers = this.curve(actor.numbers, widthOf(actor)).at(sample - actor.first);
        const says = this.curve(actor.says, 1).heldAt(sample - actor.first);
        if (actor.kind === "map") {
          picture.maps[actor.layer] = this.posed(actor, numbers, says, sample);
        } else {
          picture.marks.push({ actor, numbers, says });
        }
      }
    }
    return picture;
  }

  /**
   * @param {Actor & {kind: "map"}} actor
   * @param {number[]} numbers
   * @param {number} sheet
   * @param {number} sample
   * @returns {PosedMap}
   */
  posed(actor, [time, doublings, x, y], sheet, sample) {
    const { parts, land } = this.data;
    const { fills, holders, lines } = this.stored.colors[actor.layer];
    const nodes = this.land.nodesAt(actor.motion, time / parts.step);
    const origin = [x / parts.pixel, y / parts.pixel];
    return {
      points: this.land.pointsOn(nodes, 2 ** (doublings / parts.doubling), origin),
      strata: actor.strata.map((index) => ({
        ...land.strata[index],
        colors: this.list(lines[index], 4).map((color) => color.at(sample)),
      })),
      fills: this.list(fills, 8).map((fill) => fill.at(sample)),
      holders: this.list(holders, 1).map((holder) => holder.heldAt(sample)),
      sheet,
    };
  }
}
