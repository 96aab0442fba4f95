import { element } from "./data.js";

/** @import { Data, Sheet } from "./data.js" */

/** The pixels between a card and the pointer, which a finger must not cover, and those to the edge. */
const CARD_GAP = 18;
const CARD_MARGIN = 8;

/**
 * Users' text only ever goes into a page through this.
 * @param {string} tag
 * @param {string} text
 * @returns {HTMLElement}
 */
function holding(tag, text) {
  const made = document.createElement(tag);
  made.textContent = text;
  return made;
}

/**
 * @param {Sheet} sheet
 * @returns {string}
 */
export function headingOf(sheet) {
  return [sheet.statistic, sheet.date].filter(Boolean).join(" · ");
}

/** The numbers in words: a region's card, the table, and what a screen reader is told. */
export class Reader {
  /** @param {Data} data */
  constructor(data) {
    this.names = data.names;
    this.stage = element("stage", HTMLElement);
    this.card = element("card", HTMLElement);
    /** @type {Sheet | undefined} */
    this.tabled = undefined;
  }

  /**
   * A region's name, its value, its share and rank, and what those are of. There are none while it does not exist.
   * @param {Sheet} sheet
   * @param {number} region
   * @returns {string[]}
   */
  factsOf(sheet, region) {
    const row = sheet.regions.indexOf(region);
    if (row < 0) {
      return [];
    }
    return [this.names[region], sheet.values[row], sheet.standings[row], headingOf(sheet)];
  }

  /**
   * Above a place on the stage, or below it if there is no room.
   * @param {string[]} facts
   * @param {number[]} place
   */
  showCard(facts, [x, y]) {
    const { card, stage } = this;
    card.hidden = facts.length === 0;
    if (card.textContent !== facts.join("")) {
      const tags = ["strong", "span", "small", "small"];
      card.replaceChildren(...facts.map((fact, line) => holding(tags[line], fact)));
    }
    const farthest = stage.clientWidth - card.offsetWidth - CARD_MARGIN;
    const above = y - CARD_GAP - card.offsetHeight;
    card.style.left = `${Math.max(Math.min(x - card.offsetWidth / 2, farthest), CARD_MARGIN)}px`;
    card.style.top = `${above >= CARD_MARGIN ? above : y + CARD_GAP}px`;
  }

  /** @param {Sheet} sheet */
  fillTable(sheet) {
    if (sheet === this.tabled) {
      return;
    }
    this.tabled = sheet;
    const rows = document.createDocumentFragment();
    sheet.regions.forEach((region, index) => {
      const name = holding("th", this.names[region]);
      name.setAttribute("scope", "row");
      const row = document.createElement("tr");
      row.append(name, holding("td", sheet.values[index]), holding("td", sheet.standings[index]));
      rows.append(row);
    });
    element("heading", HTMLElement).textContent = headingOf(sheet);
    element("rows", HTMLElement).replaceChildren(rows);
  }

  /** @param {string[]} parts */
  say(parts) {
    const said = element("said", HTMLElement);
    const text = parts.filter(Boolean).join(". ");
    if (said.textContent !== text) {
      said.textContent = text;
    }
  }
}
