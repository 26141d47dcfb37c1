import type { NumberArray, ReadOptions } from '@anisogrid/formats';
import { loadArray } from './arrays.js';
import type { Files } from './files.js';
import { applyLabels, type Labels } from './labels.js';

/** The part of the grid that an array has one value for each point of. */
export type Span =
  | { over: 'grid' }
  /** One side of an axis; without an axis, every side. */
  | { over: 'side'; axis?: number }
  | { over: 'axis'; axis: number }
  /** Nothing: a stencil or a matrix has a size of its own. */
  | { over: 'itself' };

/** An array of a problem that has not been read yet. */
export class ArraySource {
  /** Turns the labels of an image into values. */
  labels?: Labels;
  /** Multiplies every value, after the labels. */
  scale = 1;
  options: ReadOptions = {};

  constructor(
    /** The place in the problem, such as `boundary[1].low.dirichlet`. */
    readonly place: string,
    readonly span: Span,
    /** `FILE` or `FILE:NAME`, or the values that the problem itself lists. */
    readonly content: string | NumberArray,
    readonly files: Files,
  ) {}

  /** The array's name in a message. */
  toString(): string {
    return typeof this.content === 'string' ? `${this.place} (${this.content})` : this.place;
  }

  /** Applies `labels` and `scale` to all or some of the array's stored values, in place. */
  convert({ data, imaginary }: Omit<NumberArray, 'shape'>): void {
    if (this.labels) applyLabels(data, this.labels, String(this));
    if (this.scale === 1) return;
    for (const values of imaginary ? [data, imaginary] : [data]) {
      for (let index = 0; index < values.length; index++) values[index] *= this.scale;
    }
  }

  /** Reads the whole array. `expectedShape` serves files that state none. */
  async read(expectedShape?: readonly number[]): Promise<NumberArray> {
    if (typeof this.content !== 'string') return this.content;
    const { shape = expectedShape } = this.options;
    const isField = this.span.over === 'grid';
    const array = await loadArray(this.content, this.files, { ...this.options, shape, isField });
    this.convert(array);
    return array;
  }
}
