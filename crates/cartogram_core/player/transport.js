import { Reel } from "./reel.js";

/** @import { Data } from "./data.js" */
/** @import { Land } from "./land.js" */

/** The seconds in which the map follows the slider to another date. */
const GLIDE = 0.3;
/** The seconds for which a still is shown, where playing may not move. A caption gets more. */
const STILL_OF_A_DATE = 1;
const STILL_OF_A_SCENE = 5;
/** After a tab was hidden, the show must not leap ahead by more seconds than this. */
const LONGEST_FRAME = 0.25;

/**
 * A way through the reel that is shown.
 * @typedef {object} Journey
 * @property {number} goal A sample.
 * @property {number} speed In samples a second.
 * @property {number} still What to show on arriving.
 */

/** What is shown, and where that is going. The stills are each date, and then each scene. */
export class Transport {
  /**
   * @param {Data} data
   * @param {Land} land
   * @param {MediaQueryList} calm It matches if the reader has asked for reduced motion.
   */
  constructor(data, land, calm) {
    this.data = data;
    this.calm = calm;
    this.film = new Reel(data.film, data, land);
    this.series = data.series.length > 0 ? new Reel(data.series, data, land) : this.film;
    this.stills = new Reel(data.stills, data, land);
    this.reel = this.stills;
    this.sample = data.opening;
    /** @type {Journey | undefined} */
    this.journey = undefined;
    this.isPlaying = false;
    /** The seconds that a still has been shown for, while playing calmly. */
    this.rested = 0;
  }

  /** @returns {boolean} */
  get canPlay() {
    return this.film.last > 0;
  }

  /**
   * Whether it plays, or the story plays on to a scene.
   * @returns {boolean}
   */
  get canPause() {
    return this.isPlaying || (this.journey !== undefined && this.scene >= 0);
  }

  /** @returns {boolean} */
  get isMoving() {
    return this.isPlaying || this.journey !== undefined;
  }

  /**
   * The still that is shown, or that a journey leads to.
   * @returns {number | undefined}
   */
  get still() {
    return this.reel === this.stills ? this.sample : this.journey?.still;
  }

  /**
   * The date that is shown, or that the map is gliding to.
   * @returns {number}
   */
  get date() {
    const { still } = this;
    const isOfADate = still !== undefined && still < this.data.dates.length;
    return isOfADate ? still : this.reel.stepAt(this.sample);
  }

  /**
   * The scene that is on or is being made for. It is −1 outside the story.
   * @returns {number}
   */
  get scene() {
    const { still, data } = this;
    if (still !== undefined) {
      return Math.max(still - data.dates.length, -1);
    }
    const started = data.scenes.filter((scene) => scene.start <= this.sample);
    return this.reel === this.film ? started.length - 1 : -1;
  }

  /** @param {number} still */
  show(still) {
    this.reel = this.stills;
    this.sample = still;
    this.journey = undefined;
    this.rested = 0;
  }

  /** Goes from a still to the same moment of the reel that it belongs to. */
  leaveTheStill() {
    if (this.reel === this.stills) {
      const { dates, scenes } = this.data;
      const scene = this.scene;
      this.reel = scene < 0 ? this.series : this.film;
      this.sample = scene < 0 ? dates[this.sample].sample : scenes[scene].rest;
    }
  }

  /** @param {number} wanted */
  goToDate(wanted) {
    const { dates } = this.data;
    const date = Math.min(Math.max(wanted, 0), dates.length - 1);
    const isInTheSeries = this.scene < 0 && (this.reel !== this.film || this.film === this.series);
    this.isPlaying = false;
    if (this.calm.matches || !isInTheSeries || !this.canPlay) {
      this.show(date);
      return;
    }
    this.leaveTheStill();
    const goal = dates[date].sample;
    this.journey = { goal, speed: Math.abs(goal - this.sample) / GLIDE, still: date };
  }

  /**
   * The story plays on to the next scene. It jumps to any other, and for a reader who does not wait.
   * @param {number} scene
   */
  goToScene(scene) {
    const { dates, scenes, rate } = this.data;
    if (scene < 0 || scene >= scenes.length) {
      return;
    }
    const playsOn = scene > 0 && scene === this.scene + 1 && !this.journey && !this.calm.matches;
    const still = dates.length + scene;
    this.isPlaying = false;
    if (playsOn) {
      this.leaveTheStill();
      this.journey = { goal: scenes[scene].rest, speed: rate, still };
    } else {
      this.show(still);
    }
  }

  playFromTheStart() {
    this.isPlaying = true;
    this.journey = undefined;
    this.reel = this.film;
    this.sample = 0;
  }

  playOrPause() {
    if (this.canPause || !this.canPlay) {
      this.isPlaying = false;
      this.journey = undefined;
      return;
    }
    const { dates, scenes, loops } = this.data;
    const hasSeenTheDates = this.scene < 0 && this.date === dates.length - 1;
    const hasSeenTheStory = this.still === this.stills.last;
    const hasEnded = this.reel === this.film && this.sample >= this.film.last && !loops;
    const startsAgain = (hasSeenTheDates && this.reel !== this.film) || hasSeenTheStory || hasEnded;
    this.isPlaying = true;
    this.journey = undefined;
    if (this.calm.matches) {
      const first = scenes.length > 0 ? dates.length : 0;
      this.show(startsAgain ? first : (this.still ?? this.date));
    } else if (startsAgain) {
      this.playFromTheStart();
    } else {
      this.leaveTheStill();
    }
  }

  /** @param {number} elapsed Seconds. */
  advance(elapsed) {
    const seconds = Math.min(elapsed, LONGEST_FRAME);
    if (this.journey) {
      this.travel(this.journey, seconds);
    } else if (this.isPlaying && this.reel === this.stills) {
      this.turnTheStills(seconds);
    } else if (this.isPlaying) {
      this.play(seconds);
    }
  }

  /**
   * @param {Journey} journey
   * @param {number} seconds
   */
  travel({ goal, speed, still }, seconds) {
    const way = goal - this.sample;
    if (Math.abs(way) > speed * seconds) {
      this.sample += Math.sign(way) * speed * seconds;
    } else {
      this.show(still);
    }
  }

  /** @param {number} seconds */
  play(seconds) {
    this.sample += seconds * this.data.rate;
    if (this.reel === this.film && this.data.loops) {
      this.sample %= this.film.last + 1;
    } else if (this.sample >= this.reel.last) {
      this.isPlaying = false;
      this.show(this.reel === this.film ? this.stills.last : this.data.dates.length - 1);
    }
  }

  /** @param {number} seconds */
  turnTheStills(seconds) {
    const isOfADate = this.scene < 0;
    this.rested += seconds;
    if (this.sample === (isOfADate ? this.data.dates.length - 1 : this.stills.last)) {
      this.isPlaying = false;
    } else if (this.rested >= (isOfADate ? STILL_OF_A_DATE : STILL_OF_A_SCENE)) {
      this.show(this.sample + 1);
    }
  }
}
