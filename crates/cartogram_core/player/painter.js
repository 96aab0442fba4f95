import { remembered, summed, unpacked } from "./data.js";

/** @import { Data, Layout } from "./data.js" */
/** @import { Land } from "./land.js" */
/** @import { Mark, Picture, PosedMap } from "./reel.js" */

/** In the canvas's pixels. Borders are far too fine for a region while it is small. */
const SHORTEST_SIDE = 0.4;

/**
 * @param {number[]} numbers Red, green, blue and opacity, each from 0 to 255.
 * @returns {string}
 */
function cssColor([red, green, blue, opacity]) {
  const channels = [red, green, blue].map(Math.round).join(" ");
  return `rgb(${channels} / ${Math.round(opacity) / 255})`;
}

/**
 * Paths of one colour are painted as one, so that no hairline shows between them.
 * @param {number[][]} paths
 * @param {number[][]} colors One for each list of paths.
 * @returns {Map<string, number[]>}
 */
function byColor(paths, colors) {
  /** @type {Map<string, number[]>} */
  const groups = new Map();
  paths.forEach((own, index) => {
    if (colors[index][3] >= 1) {
      const group = remembered(groups, cssColor(colors[index]), () => []);
      own.forEach((path) => group.push(path));
    }
  });
  return groups;
}

/** Paints pictures on a canvas, in the order in which the core's rasteriser does. */
export class Painter {
  /**
   * @param {CanvasRenderingContext2D} context
   * @param {Data} data
   * @param {Land} land
   */
  constructor(context, data, land) {
    this.context = context;
    this.data = data;
    this.land = land;
    this.layout = data.layouts[0];
    /** The canvas's pixels for each of the layout's. */
    this.scale = 1;
    this.glyphs = data.lettering.glyphs.map((outline) => new Path2D(outline));
    /** @type {Map<number, Path2D>} */
    this.lines = new Map();
    const style = getComputedStyle(document.body);
    this.paper = style.backgroundColor;
    this.ink = style.color;
    this.logo = document.querySelector("img#logo");
  }

  /**
   * @param {Picture} picture
   * @param {Layout} layout
   * @param {number | undefined} chosen The region to outline.
   */
  paint({ maps, marks }, layout, chosen) {
    const { context } = this;
    this.layout = layout;
    this.scale = context.canvas.width / layout.size[0];
    context.resetTransform();
    context.fillStyle = this.paper;
    context.fillRect(0, 0, context.canvas.width, context.canvas.height);
    context.scale(this.scale, this.scale);
    context.lineJoin = "bevel";
    for (let layer = 0; layer <= maps.length; layer++) {
      const own = marks.filter((mark) => mark.actor.layer === layer);
      if (layer < maps.length) {
        context.save();
        context.beginPath();
        context.rect(...layout.panes[layer]);
        context.clip();
        this.map(maps[layer]);
        this.outlines(maps[layer], own, chosen);
        context.restore();
      }
      this.shapes(own);
      this.texts(own);
    }
    if (layout.logo && this.logo instanceof HTMLImageElement && this.logo.naturalWidth > 0) {
      context.drawImage(this.logo, ...layout.logo);
    }
  }

  /** @returns {number} In the layout's pixels. */
  get shortest() {
    return SHORTEST_SIDE / this.scale;
  }

  /**
   * @param {Path2D} path
   * @param {string | CanvasPattern} color
   */
  fill(path, color) {
    this.context.fillStyle = color;
    this.context.fill(path);
  }

  /**
   * @param {Path2D} path
   * @param {string} color
   * @param {number} width
   */
  stroke(path, color, width) {
    if (width > 0) {
      this.context.strokeStyle = color;
      this.context.lineWidth = width;
      this.context.stroke(path);
    }
  }

  /** @param {PosedMap} map */
  map({ strata, fills, points }) {
    // Parcels with no border between them must keep the same points, or a hairline would show.
    const shortestInRings = this.data.land.joined ? 0 : this.shortest;
    this.context.lineCap = "butt";
    for (const { bodies, lines, colors } of strata) {
      const rings = bodies.map((body) => body.rings);
      const grounds = bodies.map((body) => fills[body.parcel]);
      const hatchings = grounds.map((fill) => fill.slice(4));
      for (const [color, paths] of byColor(rings, grounds)) {
        this.fill(this.land.traced(paths, points, shortestInRings), color);
      }
      for (const [color, paths] of byColor(rings, hatchings)) {
        this.fill(this.land.traced(paths, points, shortestInRings), this.stripes(color));
      }
      let first = 0;
      for (const { width, paths } of lines) {
        const singly = paths.map((path) => [path]);
        for (const [color, alike] of byColor(singly, colors.slice(first, first + paths.length))) {
          this.stroke(
            this.land.traced(alike, points, this.shortest),
            color,
            width * this.layout.stylePixel,
          );
        }
        first += paths.length;
      }
    }
    this.dots(points);
  }

  /**
   * @param {string} color
   * @returns {CanvasPattern | string}
   */
  stripes(color) {
    const { period, width } = this.layout.stripes;
    const side = Math.max(Math.round(period * this.scale), 1);
    const tile = new OffscreenCanvas(side, side);
    const context = tile.getContext("2d");
    if (!context) {
      return color;
    }
    for (const offset of [0.5 * side, 1.5 * side]) {
      context.moveTo(offset + side, -side);
      context.lineTo(-side, offset + side);
    }
    context.strokeStyle = color;
    context.lineWidth = width * this.scale;
    context.stroke();
    const pattern = this.context.createPattern(tile, "repeat");
    pattern?.setTransform(new DOMMatrix().scale(1 / this.scale));
    return pattern ?? color;
  }

  /** @param {Float32Array} points */
  dots(points) {
    for (const { color, width, centres } of this.data.land.dots) {
      const radius = (width * this.layout.stylePixel) / 2;
      const discs = new Path2D();
      for (const point of this.land.paths[centres]) {
        discs.moveTo(points[2 * point] + radius, points[2 * point + 1]);
        discs.arc(points[2 * point], points[2 * point + 1], radius, 0, 2 * Math.PI);
      }
      this.fill(discs, cssColor(color));
    }
  }

  /**
   * @param {PosedMap} map
   * @param {Mark[]} marks
   * @param {number | undefined} chosen
   */
  outlines({ strata, holders, points }, marks, chosen) {
    this.context.lineCap = "round";
    for (const { actor, numbers } of marks) {
      if (actor.kind === "outline") {
        const width = numbers[4] / this.data.parts.width;
        this.stroke(this.land.traced(actor.paths, points, this.shortest), cssColor(numbers), width);
      }
    }
    if (chosen !== undefined) {
      const paths = strata
        .flatMap((stratum) => stratum.borders)
        .filter(([, left, right]) => (holders[left] === chosen) !== (holders[right] === chosen))
        .map(([path]) => path);
      this.stroke(this.land.traced(paths, points, this.shortest), this.ink, this.layout.outline);
    }
  }

  /** @param {Mark[]} marks */
  shapes(marks) {
    const { parts } = this.data;
    this.context.lineCap = "round";
    for (const { actor, numbers } of [...marks].sort((a, b) => orderOf(a) - orderOf(b))) {
      if (actor.kind !== "shape") {
        continue;
      }
      const path = new Path2D();
      let at = 6;
      for (const length of actor.lengths) {
        path.moveTo(numbers[at] / parts.pixel, numbers[at + 1] / parts.pixel);
        for (const end = at + 2 * length; at < end; at += 2) {
          path.lineTo(numbers[at] / parts.pixel, numbers[at + 1] / parts.pixel);
        }
      }
      if (actor.stroked) {
        this.stroke(path, cssColor(numbers), numbers[4] / parts.width);
      } else {
        this.fill(path, cssColor(numbers));
      }
    }
  }

  /**
   * All halos come first.
   * @param {Mark[]} marks
   */
  texts(marks) {
    const { em, halo } = this.data.lettering;
    this.context.save();
    this.context.lineJoin = "round";
    for (const mark of marks.filter((mark) => mark.actor.kind === "text" && mark.numbers[8] >= 1)) {
      this.stroke(this.placedLine(mark), cssColor(mark.numbers.slice(5)), 2 * halo * em);
    }
    for (const mark of marks.filter((mark) => mark.actor.kind === "text")) {
      this.fill(this.placedLine(mark), cssColor(mark.numbers));
    }
    this.context.restore();
  }

  /**
   * Moves the canvas's origin to the start of a text, and returns its glyphs.
   * @param {Mark} mark
   * @returns {Path2D}
   */
  placedLine({ actor, numbers, says }) {
    const { parts, lettering } = this.data;
    const line = lettering.lines[says];
    const size = (this.scale * numbers[4]) / parts.width / lettering.em;
    const [x, y] = numbers.slice(9).map((place) => (this.scale * place) / parts.pixel);
    const align = actor.kind === "text" ? actor.align : 0;
    this.context.setTransform(size, 0, 0, size, x - align * line.width * size, y);
    return remembered(this.lines, says, () => {
      const offsets = summed(unpacked(line.offsets), 2);
      const path = new Path2D();
      line.glyphs.forEach((glyph, at) => {
        path.addPath(this.glyphs[glyph], { e: offsets[2 * at], f: offsets[2 * at + 1] });
      });
      return path;
    });
  }
}

/**
 * @param {Mark} mark
 * @returns {number}
 */
function orderOf({ actor, numbers }) {
  return actor.kind === "shape" ? numbers[5] : 0;
}
