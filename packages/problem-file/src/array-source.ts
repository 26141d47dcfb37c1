import type { FieldUse, NumberArray, ReadOptions } from '@anisogrid/formats';
import { InputError } from '@anisogrid/laurent';
import {
  applyLabels,
  invertResistances,
  namesLabel,
  type Labels,
} from '@anisogrid/multigrid/internal';
import { loadArray } from './arrays.js';
import type { Files } from './files.js';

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
  /** Whether the values, after the labels, are resistances. */
  isReciprocal = false;
  /** Multiplies every value, last. */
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

  /** Applies `labels`, `isReciprocal` and `scale` to all or some of the array's stored values, in place. */
  convert({ data, imaginary }: Omit<NumberArray, 'shape'>): void {
    if (this.labels) applyLabels(data, this.labels, String(this));
    this.rescale(imaginary ? [data, imaginary] : [data]);
  }

  /** Cells that are `closed` for want of data stay so. */
  private rescale(fields: Float64Array[], closed?: Uint8Array): void {
    for (const values of new Set(fields)) {
      if (this.isReciprocal) {
        closed?.forEach(
          (isClosed, cell) => isClosed && values[cell] === 0 && (values[cell] = Infinity),
        );
        invertResistances(values, this.place);
      }
      for (let index = 0; this.scale !== 1 && index < values.length; index++)
        values[index] *= this.scale;
    }
  }

  /** Reads the whole array. `expectedShape` serves files that state none. */
  async read(expectedShape?: readonly number[]): Promise<NumberArray> {
    if (typeof this.content !== 'string') return this.content;
    const { shape = expectedShape } = this.options;
    const isField = this.span.over === 'grid';
    const options = { ...this.options, shape, isField };
    if (this.labels?.areColours) options.palette = 'colours';
    const array = await loadArray(this.content, this.files, options);
    if (array.facts || this.labels?.areColours) return this.applyOwnFacts(array, this.content);
    this.convert(array);
    return array;
  }

  /** Applies the facts that need no other array. Those that do stay, for `settleFacts`. */
  private async applyOwnFacts(array: NumberArray, name: string): Promise<NumberArray> {
    const { applyFacts } = await import('@anisogrid/formats');
    const [{ role, labels }, { fill }] = [this, this.options];
    const { perAxis, noData } = array.facts ?? {};
    const names = (value: number): boolean => labels !== undefined && namesLabel(labels, value);
    try {
      const { data, notes, warnings, ...applied } = applyFacts(array, {
        role,
        fill,
        labels: labels && {
          ...labels,
          apply: (values) => applyLabels(values, labels, 'it'),
          names,
        },
        // Which of a deck's three directions count shows only once the grid is known.
        shape: perAxis && array.shape.length === 1 ? [1, 1, ...array.shape] : undefined,
        isUnused: () => true,
        inPlace: true,
      });
      const fields = [
        data,
        ...(applied.perAxis ?? []),
        ...(array.imaginary ? [array.imaginary] : []),
      ];
      this.rescale(fields, fill === undefined ? noData?.cells : undefined);
      const isOpen =
        role === 'values' &&
        fill === undefined &&
        !(noData?.value !== undefined && names(noData.value));
      const facts = { ...array.facts, notes, warnings };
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
