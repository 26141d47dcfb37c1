import { identity, normalize, sizeOf, times, type Dense } from '../floating/dense.js';
import { logSpectralRadius } from '../floating/spectrum.js';
import type { Task } from '../task.js';

/** The matrices of a product, first applied first. */
export type Word = number[];

/** A product with its ρ(P)^(1/length). */
export interface Rival {
  word: Word;
  value: number;
}

const TIE = 1e-11;
const MOST_TIES = 24;
const RIVAL = 0.985;
const MOST_RIVALS = 6;
const LONGEST_RIVAL = 20;
const MOST_REMEMBERED = 200_000;

/** One spelling for all rotations and powers of a word, which share their averaged radius. */
export function canonical(word: Word): Word {
  const { length } = word;
  let [first, second, matched] = [0, 1, 0];
  while (first < length && second < length && matched < length) {
    const difference = word[(first + matched) % length] - word[(second + matched) % length];
    if (difference === 0) {
      matched++;
      continue;
    }
    if (difference > 0) first += matched + 1;
    else second += matched + 1;
    if (first === second) second++;
    matched = 0;
  }
  const start = Math.min(first, second);
  const period = matched === length ? Math.abs(first - second) : length;
  return [...word.slice(start), ...word.slice(0, start)].slice(0, period);
}

/** The product, scaled to length 1, and the log of the scale. */
export function productOf(family: Dense[], word: Word): { product: Dense; logScale: number } {
  let product = identity(sizeOf(family[0]));
  let logScale = 0;
  for (const letter of word) {
    product = times(family[letter], product);
    logScale += Math.log(normalize(product));
  }
  return { product, logScale };
}

/** The products with the largest ρ(P)^(1/length) seen so far. */
export class BestProducts {
  value = 0;
  /** Tied for `value`, shortest first. */
  words: Word[] = [];
  /** The best products and the short ones that come close, best first. */
  rivals: Rival[] = [];
  /** Counts the changes to `words`. */
  revision = 0;
  private readonly seen = new Set<string>();

  constructor(public family: Dense[]) {}

  /** Tries a product, given as by `productOf`, and returns the work that this took. */
  consider(word: Word, { product, logScale } = productOf(this.family, word)): number {
    const least = this.rivals.length < MOST_RIVALS ? RIVAL * this.value : this.rivals.at(-1)!.value;
    const cutoff = word.length <= LONGEST_RIVAL ? Math.max(least, RIVAL * this.value) : this.value;
    const floor = word.length * Math.log(cutoff * (1 - TIE)) - logScale;
    if (!(floor < 0)) return 50;
    const spelling = canonical(word);
    const key = String.fromCharCode(...spelling);
    if (this.seen.has(key)) return 100 * word.length;
    if (this.seen.size < MOST_REMEMBERED) this.seen.add(key);
    const radius = logSpectralRadius(product, floor);
    const value = Math.exp((logScale + radius.value) / word.length);
    if (radius.value > floor) this.record(spelling, value);
    return 100 * word.length + radius.squarings * (product.length ** 1.5 + 100);
  }

  private record(word: Word, value: number): void {
    if (this.rivals.some((rival) => `${rival.word}` === `${word}`)) return;
    this.rivals = [...this.rivals, { word, value }]
      .sort((first, second) => second.value - first.value)
      .slice(0, MOST_RIVALS);
    if (value < this.value * (1 - TIE)) return;
    if (value > this.value * (1 + TIE)) [this.value, this.words] = [value, []];
    else if (this.words.length >= MOST_TIES || this.words.some((to) => `${to}` === `${word}`))
      return;
    this.words.push(word);
    this.words.sort((first, second) => first.length - second.length);
    this.revision++;
  }

  /** Changes to better conditioned coordinates, and values the best products afresh in them. */
  rebase(family: Dense[]): void {
    const words = [...this.words, ...this.rivals.map(({ word }) => word)];
    [this.family, this.value, this.words, this.rivals] = [family, 0, [], []];
    this.seen.clear();
    for (const word of words) this.consider(word);
  }

  /** Tries every ending of a word that was seen to make vectors grow. */
  *considerEndings(word: Word): Task {
    let product = identity(sizeOf(this.family[0]));
    let logScale = 0;
    for (let start = word.length - 1; start >= 0; start--) {
      product = times(product, this.family[word[start]]);
      logScale += Math.log(normalize(product));
      yield product.length ** 1.5 + this.consider(word.slice(start), { product, logScale });
    }
  }

  /** Extends, up to `depth` times, the `width` products of the largest norm. */
  *searchBeam(width: number, depth: number): Task {
    const { family } = this;
    let beam = [{ word: [] as Word, ...productOf(family, []) }];
    for (let length = 1; length <= depth && beam.length > 0; length++) {
      const extended = [];
      for (const parent of beam) {
        for (const [letter, matrix] of family.entries()) {
          const product = times(matrix, parent.product);
          const logScale = parent.logScale + Math.log(normalize(product));
          // A best product can be rotated so that none of its beginnings is below its growth.
          if (logScale > length * Math.log(this.value * (1 - TIE))) {
            extended.push({ word: parent.word, letter, product, logScale });
          }
        }
        yield family.length * (parent.product.length ** 1.5 + 500);
      }
      beam = extended
        .sort((first, second) => second.logScale - first.logScale)
        .slice(0, width)
        .map(({ word, letter, ...product }) => ({ word: [...word, letter], ...product }));
      for (const entry of beam) yield this.consider(entry.word, entry);
    }
  }
}
