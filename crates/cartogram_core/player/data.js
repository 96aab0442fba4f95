// What a page holds. The core's `export/html` writes it, and says what each field means.

/** @typedef {string} Packed Whole numbers, each as its difference from an earlier one. */
/** @typedef {[left: number, top: number, width: number, height: number]} Box */

/**
 * @typedef {object} Layout
 * @property {[number, number]} size
 * @property {number} stylePixel
 * @property {number} outline
 * @property {{period: number, width: number}} stripes
 * @property {Box[]} panes
 * @property {Box | null} logo
 */

/**
 * @typedef {object} Stratum
 * @property {{parcel: number, rings: number[]}[]} bodies
 * @property {{width: number, paths: number[]}[]} lines
 * @property {[path: number, left: number, right: number][]} borders
 */

/**
 * @typedef {object} LandData
 * @property {{parts: number, triangles: number[], points: Packed, paths: Packed[]}} paths
 * @property {boolean} joined
 * @property {Record<number, Stratum>} strata
 * @property {{color: number[], width: number, centres: number}[]} dots
 */

/** @typedef {{times: number[], unit: number, halvings: number[], details: Packed[]}} MotionData */

/** @typedef {{kind: "map", motion: number, strata: number[]}} MapRole */
/** @typedef {{kind: "outline", paths: number[]}} OutlineRole */
/** @typedef {{kind: "shape", stroked: boolean, lengths: number[]}} ShapeRole */
/** @typedef {{kind: "text", align: number}} TextRole */
/** @typedef {{layer: number, first: number, last: number, numbers: Packed, says: Packed}} Life */
/** @typedef {Life & (MapRole | OutlineRole | ShapeRole | TextRole)} Actor */

/**
 * @typedef {object} ReelData
 * @property {number} length
 * @property {Packed} steps
 * @property {{fills: Packed[], holders: Packed[], lines: Record<number, Packed[]>}[]} colors
 * @property {Actor[][]} casts
 */

/**
 * @typedef {object} Sheet
 * @property {string} statistic
 * @property {string} date
 * @property {string} total
 * @property {number[]} regions
 * @property {string[]} values
 * @property {string[]} standings
 */

/**
 * @typedef {object} Lettering
 * @property {number} em
 * @property {number} halo
 * @property {string[]} glyphs
 * @property {{width: number, glyphs: number[], offsets: Packed}[]} lines
 */

/**
 * @typedef {object} Data
 * @property {number} rate
 * @property {boolean} loops
 * @property {{pixel: number, width: number, step: number, doubling: number}} parts
 * @property {Layout[]} layouts
 * @property {string[]} names
 * @property {{label: string, sample: number}[]} dates
 * @property {{number: number, start: number, rest: number, words: string}[]} scenes
 * @property {number} opening
 * @property {Packed} parents
 * @property {MotionData[]} motions
 * @property {LandData} land
 * @property {Lettering} lettering
 * @property {Sheet[]} sheets
 * @property {ReelData} film
 * @property {ReelData} series
 * @property {ReelData} stills
 */

/**
 * @param {string} base64
 * @returns {Promise<Data>}
 */
export async function readData(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) {
    bytes[at] = text.charCodeAt(at);
  }
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Response(stream).json();
}

/**
 * Each character holds five bits, and a sixth that says whether more follow. The lowest bit is the sign.
 * @param {Packed} text
 * @returns {number[]}
 */
export function unpacked(text) {
  const first = "?".charCodeAt(0);
  const numbers = [];
  let folded = 0;
  let weight = 1;
  for (let at = 0; at < text.length; at++) {
    const bits = text.charCodeAt(at) - first;
    folded += (bits % 32) * weight;
    weight *= 32;
    if (bits < 32) {
      numbers.push(folded % 2 === 0 ? folded / 2 : -(folded + 1) / 2);
      folded = 0;
      weight = 1;
    }
  }
  return numbers;
}

/**
 * Undoes the storing of each number less the one `stride` places before it.
 * @param {number[]} differences
 * @param {number} stride
 * @returns {Int32Array}
 */
export function summed(differences, stride) {
  const numbers = Int32Array.from(differences);
  for (let at = stride; at < numbers.length; at++) {
    numbers[at] += numbers[at - stride];
  }
  return numbers;
}

/**
 * @template {HTMLElement} Kind
 * @param {string} id
 * @param {new () => Kind} kind
 * @returns {Kind}
 */
export function element(id, kind) {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) {
    throw new Error(`the page has no #${id}`);
  }
  return found;
}

/**
 * The value of a key, which is made only the first time.
 * @template Key, Value
 * @param {Map<Key, Value>} known
 * @param {Key} key
 * @param {() => Value} make
 * @returns {Value}
 */
export function remembered(known, key, make) {
  const value = known.get(key) ?? make();
  known.set(key, value);
  return value;
}
