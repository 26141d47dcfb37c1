import type { FieldUse, NumberArray, ReadOptions } from '@anisogrid/formats';
import { InputError } from '@anisogrid/laurent';
import { loadArray } from './arrays.js';
import type { Files } from './files.js';
import { applyLabels, namesLabel, type Labels } from './labels.js';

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
  options: ReadOptions & Pick<FieldUse, 'fill'> = {};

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

  /** What the array is for, which decides what becomes of cells with no data. */
  get role(): FieldUse['role'] {
    if (this.place.startsWith('coefficient')) return 'coefficient';
    return this.place.endsWith('.where') ? 'mask' : 'values';
  }

  /** Applies `labels` and `scale` to all or some of the array's stored values, in place. */
  convert({ data, imaginary }: Omit<NumberArray, 'shape'>): void {
    if (this.labels) applyLabels(data, this.labels, String(this));
    this.rescale(imaginary ? [data, imaginary] : [data]);
  }

  private rescale(fields: Float64Array[]): void {
    for (const values of this.scale === 1 ? [] : new Set(fields)) {
      for (let index = 0; index < values.length; index++) values[index] *= this.scale;
    }
  }

  /** Reads the whole array. `expectedShape` serves files that state none. */
  async read(expectedShape?: readonly number[]): Promise<NumberArray> {
    if (typeof this.content !== 'string') return this.content;
    const { shape = expectedShape } = this.options;
    const isField = this.span.over === 'grid';
    const array = await loadArray(this.content, this.files, { ...this.options, shape, isField });
    if (array.facts) return this.applyOwnFacts(array, this.content);
    this.convert(array);
    return array;
  }

  /** Applies the facts that need no other array. Those that do stay, for `settleFacts`. */
  private async applyOwnFacts(array: NumberArray, name: string): Promise<NumberArray> {
    const { applyFacts } = await import('@anisogrid/formats');
    const {
      role,
      labels,
      options: { fill },
    } = this;
    const { perAxis, noData, cellSizes, unit, irregularCells, georeference } = array.facts!;
    const names = (value: number): boolean => labels !== undefined && namesLabel(labels, value);
    try {
      const { data, notes, warnings, ...applied } = applyFacts(array, {
        role,
        fill,
        labels: labels && { apply: (values) => applyLabels(values, labels, 'it'), names },
        // Which of a deck's three directions count shows only once the grid is known.
        shape: perAxis && array.shape.length === 1 ? [1, 1, ...array.shape] : undefined,
        isUnused: () => true,
        inPlace: true,
      });
      this.rescale([
        data,
        ...(applied.perAxis ?? []),
        ...(array.imaginary ? [array.imaginary] : []),
      ]);
      const isOpen =
        role === 'values' &&
        fill === undefined &&
        !(noData?.value !== undefined && names(noData.value));
      const facts = { cellSizes, unit, irregularCells, georeference, notes, warnings };
      return {
        ...array,
        data,
        facts: { ...facts, perAxis: applied.perAxis, noData: isOpen ? noData : undefined },
      };
    } catch (error) {
      throw error instanceof InputError ? new InputError(`${name}: ${error.message}`) : error;
    }
  }
}
