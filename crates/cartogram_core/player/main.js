import { element, readData } from "./data.js";
import { Land } from "./land.js";
import { Painter } from "./painter.js";
import { Reader, headingOf } from "./reader.js";
import { Transport } from "./transport.js";

/** @import { Data, Layout } from "./data.js" */
/** @import { Picture, PosedMap } from "./reel.js" */

/** A layout for a small screen looks coarse once it is magnified by more than this. */
const MOST_MAGNIFIED = 1.25;
/** The page starts to play once this share of it has been scrolled into view. */
const SEEN = 0.6;

/**
 * The region that a reader has chosen: whichever is at a place of the stage, or one and the same.
 * @typedef {{place: number[], region?: number, pane?: number}} Choice
 */

/**
 * How well a layout fills the stage, at a size that can be read.
 * @param {Layout} layout
 * @param {number[]} room
 * @param {boolean} mayGrow
 * @returns {number}
 */
function fitness({ size }, room, mayGrow) {
  const scale = Math.min(room[0] / size[0], room[1] / size[1]);
  const area = size[0] * size[1] * scale * scale;
  return area * Math.min(scale, 1, mayGrow ? 1 : MOST_MAGNIFIED / scale);
}

/** Joins the reader's input to the transport, and that to the picture and the controls. */
class Player {
  /**
   * @param {Data} data
   * @param {CanvasRenderingContext2D} context
   */
  constructor(data, context) {
    this.data = data;
    this.canvas = context.canvas;
    this.stage = element("stage", HTMLElement);
    this.slider = element("date", HTMLInputElement);
    this.values = element("values", HTMLElement);
    this.land = new Land(data);
    this.painter = new Painter(context, data, this.land);
    this.transport = new Transport(data, this.land, matchMedia("(prefers-reduced-motion: reduce)"));
    this.reader = new Reader(data);
    this.layout = 0;
    /** The stage's pixels for each of the layout's, and where on it the canvas starts. */
    this.scale = 1;
    this.corner = [0, 0];
    /** @type {Choice | undefined} */
    this.choice = undefined;
    /** @type {number | undefined} The time of the last frame, while frames follow each other. */
    this.lastFrame = undefined;
    this.isFrameRequested = false;
    this.hasBeenSteered = false;
  }

  start() {
    const { data, transport } = this;
    element("still", HTMLElement).hidden = true;
    element("controls", HTMLElement).hidden = false;
    element("play", HTMLElement).hidden = !transport.canPlay;
    element("scenes", HTMLElement).hidden = data.scenes.length === 0;
    this.canvas.hidden = false;
    this.slider.hidden = data.dates.length < 2;
    this.slider.max = String(data.dates.length - 1);
    this.listen();
    this.followTheAddress();
    new ResizeObserver(() => this.fit()).observe(this.stage);
    const watcher = new IntersectionObserver(
      (entries) => {
        if (entries.some((entry) => entry.intersectionRatio >= SEEN)) {
          watcher.disconnect();
          this.playUnasked();
        }
      },
      { threshold: SEEN },
    );
    watcher.observe(this.stage);
  }

  playUnasked() {
    if (!this.hasBeenSteered && this.transport.canPlay && !this.transport.calm.matches) {
      this.transport.playFromTheStart();
      this.requestFrame();
    }
  }

  /** `#date=2020` and `#scene=3` name a still. */
  followTheAddress() {
    const { dates, scenes } = this.data;
    const asked = new URLSearchParams(location.hash.slice(1));
    const date = dates.findIndex(({ label }) => label === asked.get("date"));
    const scene = scenes.findIndex(({ number }) => number >= Number(asked.get("scene") ?? NaN));
    if (date >= 0 || scene >= 0) {
      this.steer(() => {
        this.transport.isPlaying = false;
        this.transport.show(date >= 0 ? date : dates.length + scene);
      });
    }
  }

  /** @param {() => void} change */
  steer(change) {
    this.hasBeenSteered = true;
    change();
    this.requestFrame();
  }

  listen() {
    const { transport, slider, canvas } = this;
    /** @type {Record<string, () => void>} */
    const buttons = {
      play: () => transport.playOrPause(),
      previous: () => transport.goToScene(transport.scene - 1),
      next: () => transport.goToScene(transport.scene + 1),
      table: () => this.showTable(this.values.classList.contains("unseen")),
    };
    for (const [id, press] of Object.entries(buttons)) {
      element(id, HTMLButtonElement).addEventListener("click", () => this.steer(press));
    }
    slider.addEventListener("input", () => this.steer(() => transport.goToDate(+slider.value)));
    canvas.addEventListener("pointermove", (event) => this.point(event));
    canvas.addEventListener("pointerdown", (event) => this.point(event));
    canvas.addEventListener("pointercancel", () => this.choose(undefined));
    canvas.addEventListener("pointerleave", (event) => {
      // A finger leaves as it is lifted, and its card stays.
      if (event.pointerType !== "touch") {
        this.choose(undefined);
      }
    });
    addEventListener("keydown", (event) => this.press(event));
    addEventListener("hashchange", () => this.followTheAddress());
    transport.calm.addEventListener("change", () =>
      this.steer(() => transport.goToDate(transport.date)),
    );
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const { transport, data } = this;
    /** @type {Record<string, (() => void) | undefined>} */
    const actions = {
      " ": () => transport.playOrPause(),
      ArrowLeft: () => transport.goToDate(transport.date - 1),
      ArrowRight: () => transport.goToDate(transport.date + 1),
      Home: () => transport.goToDate(0),
      End: () => transport.goToDate(data.dates.length - 1),
      PageUp: () => transport.goToScene(transport.scene - 1),
      PageDown: () => transport.goToScene(transport.scene + 1),
      ArrowUp: () => this.chooseByRank(-1),
      ArrowDown: () => this.chooseByRank(1),
      Escape: () => {
        this.choice = undefined;
        this.showTable(false);
      },
    };
    const action = actions[event.key];
    const pressesAButton = event.key === " " && event.target instanceof HTMLButtonElement;
    const scrollsTheTable = event.target === this.values && event.key !== "Escape";
    const isTheBrowsers = event.ctrlKey || event.altKey || event.metaKey;
    if (action && !pressesAButton && !scrollsTheTable && !isTheBrowsers) {
      event.preventDefault();
      this.steer(action);
    }
  }

  /** @param {boolean} isShown */
  showTable(isShown) {
    this.values.classList.toggle("unseen", !isShown);
    this.values.tabIndex = isShown ? 0 : -1;
    element("table", HTMLElement).setAttribute("aria-pressed", String(isShown));
    if (isShown) {
      this.transport.isPlaying = false;
      this.values.focus();
    }
  }

  /** @param {Choice | undefined} choice */
  choose(choice) {
    this.choice = choice;
    this.requestFrame();
  }

  /**
   * A mouse chooses whatever passes under it. A finger chooses one region, wherever that then goes.
   * @param {PointerEvent} event
   */
  point(event) {
    const { left, top } = this.stage.getBoundingClientRect();
    const place = [event.clientX - left, event.clientY - top];
    if (event.pointerType === "touch") {
      this.choose(this.choiceAt(this.picture(), place));
    } else {
      this.choose({ place });
    }
  }

  /** @param {number} way */
  chooseByRank(way) {
    const { regions } = this.data.sheets[this.picture().maps[0].sheet];
    const row = regions.indexOf(this.choice?.region ?? -1);
    const region = regions[Math.min(Math.max(row + way, 0), regions.length - 1)];
    this.choice = { place: [], region, pane: 0 };
  }

  /**
   * @param {Picture} picture
   * @param {number[]} place
   * @returns {Required<Choice> | undefined}
   */
  choiceAt({ maps }, place) {
    const [x, y] = place.map((at, axis) => (at - this.corner[axis]) / this.scale);
    const pane = this.data.layouts[this.layout].panes.findIndex(
      ([left, top, width, height]) => x >= left && x < left + width && y >= top && y < top + height,
    );
    if (pane < 0) {
      return undefined;
    }
    const { strata, holders, points } = maps[pane];
    const bodies = strata.flatMap((stratum) => stratum.bodies).reverse();
    const body = bodies.find(
      ({ parcel, rings }) => holders[parcel] >= 0 && this.land.holds(rings, points, [x, y]),
    );
    return body && { place, region: holders[body.parcel], pane };
  }

  /**
   * The top of a region's longest ring, on the stage.
   * @param {PosedMap} map
   * @param {number} region
   * @returns {number[]}
   */
  topOf({ strata, holders, points }, region) {
    const bodies = strata.flatMap((stratum) => stratum.bodies);
    const own = bodies.filter(({ parcel }) => holders[parcel] === region);
    const rings = own.flatMap((body) => body.rings).map((ring) => this.land.paths[ring]);
    const longest = rings.reduce((a, b) => (b.length > a.length ? b : a), Int32Array.of(0));
    const top = longest.reduce((a, b) => (points[2 * b + 1] < points[2 * a + 1] ? b : a));
    const room = [this.stage.clientWidth, this.stage.clientHeight];
    const onTheStage = this.corner.map((at, axis) => at + points[2 * top + axis] * this.scale);
    return onTheStage.map((at, axis) => Math.min(Math.max(at, 0), room[axis]));
  }

  /** Takes the layout that suits the stage, with a pixel for each of the screen's. */
  fit() {
    const { canvas, stage, data } = this;
    const room = [stage.clientWidth, stage.clientHeight];
    const fitnesses = data.layouts.map((layout, index) => fitness(layout, room, index === 0));
    this.layout = Math.max(fitnesses.indexOf(Math.max(...fitnesses)), 0);
    const { size } = data.layouts[this.layout];
    const width = Math.floor(Math.min(room[0], (room[1] * size[0]) / size[1]));
    this.scale = Math.max(width, 1) / size[0];
    const sides = size.map((side) => Math.round(side * this.scale));
    this.corner = room.map((side, axis) => Math.floor((side - sides[axis]) / 2));
    [canvas.width, canvas.height] = sides.map((side) => Math.round(side * devicePixelRatio));
    [canvas.style.width, canvas.style.height] = sides.map((side) => `${side}px`);
    [canvas.style.left, canvas.style.top] = this.corner.map((at) => `${at}px`);
    this.draw();
  }

  /** @returns {Picture} */
  picture() {
    return this.transport.reel.pictureAt(this.transport.sample, this.layout);
  }

  /** Nothing is drawn while nothing changes. */
  requestFrame() {
    if (!this.isFrameRequested) {
      this.isFrameRequested = true;
      requestAnimationFrame((now) => this.advance(now));
    }
  }

  /** @param {number} now In milliseconds. */
  advance(now) {
    this.isFrameRequested = false;
    this.transport.advance((now - (this.lastFrame ?? now)) / 1000);
    this.lastFrame = this.transport.isMoving ? now : undefined;
    this.draw();
    if (this.transport.isMoving) {
      this.requestFrame();
    }
  }

  draw() {
    const { data, transport, reader } = this;
    const picture = this.picture();
    const followsTheMouse = this.choice && this.choice.region === undefined;
    const choice = followsTheMouse ? this.choiceAt(picture, this.choice?.place ?? []) : this.choice;
    const region = choice?.region;
    this.painter.paint(picture, data.layouts[this.layout], region);

    const map = picture.maps[choice?.pane ?? 0];
    const facts = region === undefined ? [] : reader.factsOf(data.sheets[map.sheet], region);
    const isByKey = region !== undefined && choice?.place.length === 0;
    reader.showCard(facts, isByKey ? this.topOf(map, region) : (choice?.place ?? [0, 0]));

    const sheet = data.sheets[picture.maps[0].sheet];
    const words = data.scenes[transport.scene]?.words ?? "";
    if (!transport.isMoving || !this.values.classList.contains("unseen")) {
      reader.fillTable(sheet);
    }
    // A screen reader could not keep up with every date that passes.
    const atRest = isByKey ? facts : [words, headingOf(sheet), sheet.total];
    reader.say(transport.isMoving ? [words] : atRest);
    this.setControls(sheet.date);
  }

  /** @param {string} date */
  setControls(date) {
    const { transport, data } = this;
    const { scene, canPause } = transport;
    const play = element("play", HTMLElement);
    play.classList.toggle("playing", canPause);
    play.ariaLabel = (canPause ? play.dataset.pause : play.dataset.play) ?? "";
    this.slider.value = String(transport.date);
    this.slider.ariaValueText = date;
    element("count", HTMLElement).textContent =
      `${scene < 0 ? "–" : scene + 1} / ${data.scenes.length}`;
    element("previous", HTMLElement).ariaDisabled = String(scene <= 0);
    element("next", HTMLElement).ariaDisabled = String(scene >= data.scenes.length - 1);
    this.stage.ariaBusy = String(transport.journey !== undefined);
  }
}

const context = element("picture", HTMLCanvasElement).getContext("2d");
if (context) {
  new Player(await readData(element("data", HTMLElement).textContent), context).start();
}
