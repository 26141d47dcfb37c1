// A nonnegative product shows its radius on any positive vector, so trying one takes no matrix product.
import { sizeOf, type Dense } from '../floating/dense.js';
import { canonical, type Word } from '../words/products.js';
import type { Task } from '../task.js';

const LEAST_STEPS = 40;
const BEAM_WIDTH = 12;
const BEAM_DEPTH = 24;

/** Estimates the growth of products of nonnegative matrices, by their nonzero entries. */
export class Growth {
  /** The product that has grown fastest, and its rate. */
  best: { word: Word; value: number } = { word: [], value: 0 };
  private readonly size: number;
  private readonly entries: { rows: Int32Array; columns: Int32Array; values: Dense }[];
  private readonly seen = new Set<string>();
  private work = 0;

  constructor(family: Dense[]) {
    const size = (this.size = sizeOf(family[0]));
    this.entries = family.map((matrix) => {
      const places = Int32Array.from([...matrix.keys()].filter((at) => matrix[at] > 0));
      return {
        rows: places.map((at) => at / size),
        columns: places.map((at) => at % size),
        values: matrix.filter((entry) => entry > 0),
      };
    });
  }

  /** The image of a vector that sums to 1, scaled likewise, and the log of the scale. */
  private step(letter: number, vector: Dense): [Dense, number] {
    const { rows, columns, values } = this.entries[letter];
    const image = new Float64Array(this.size);
    let sum = 0;
    for (let at = 0; at < values.length; at++) image[rows[at]] += values[at] * vector[columns[at]];
    for (let i = 0; i < image.length; i++) sum += image[i];
    if (sum > 0) for (let i = 0; i < image.length; i++) image[i] /= sum;
    this.work += 2 * values.length + 4 * this.size + 200;
    return [image, Math.log(sum)];
  }

  /** Tries a product by the power method. */
  *consider(given: Word): Task {
    const word = canonical(given);
    if (this.seen.has(`${word}`)) return;
    this.seen.add(`${word}`);
    let vector: Dense = new Float64Array(this.size).fill(1 / this.size);
    let total = 0;
    for (let passes = 1 + Math.ceil(LEAST_STEPS / word.length); passes > 0; passes--) {
      total = 0;
      for (const letter of word) {
        const [image, logScale] = this.step(letter, vector);
        [vector, total] = [image, total + logScale];
      }
    }
    const value = Math.exp(total / word.length);
    if (value > this.best.value) this.best = { word, value };
    yield this.work;
    this.work = 0;
  }

  /** Tries the products that make a vector longest, and their endings, which have forgotten it. */
  *searchBeam(): Task {
    let beam = [{ word: [] as Word, vector: new Float64Array(this.size).fill(1) as Dense, log: 0 }];
    for (let depth = 0; depth < BEAM_DEPTH; depth++) {
      beam = beam
        .flatMap(({ word, vector, log }) =>
          this.entries.map((_, letter) => {
            const [image, logScale] = this.step(letter, vector);
            return { word: [...word, letter], vector: image, log: log + logScale };
          }),
        )
        .sort((first, second) => second.log - first.log || 0)
        .slice(0, BEAM_WIDTH);
      for (const { word } of beam) yield* this.consider(word);
      yield* this.considerEndings(beam[0].word);
    }
  }

  /** Tries every ending of a word. */
  *considerEndings(word: Word): Task {
    for (let start = 0; start < word.length; start++) yield* this.consider(word.slice(start));
  }
}
