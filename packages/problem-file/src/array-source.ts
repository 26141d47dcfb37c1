import { complainingAt } from '@anisogrid/basics/internal';
import type { FieldUse, NumberArray, Part, ReadOptions, Stored } from '@anisogrid/formats';
import type * as Formats from '@anisogrid/formats';
import {
  applyLabels,
  converted,
  invertResistances,
  namesLabel,
  type Labels,
} from '@anisogrid/multigrid/internal';
import { loadStored } from './arrays.js';
import type { Files } from './files.js';

/** An array whose values may lie in few bytes. */
export type LoadedArray = NumberArray<Stored | Float32Array>;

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
  /** Whether a scan may stay in an array of bytes, and not become float64. */
  keepsBytes = false;
  onProgress?: Part['onProgress'];
  options: ReadOptions & Pick<FieldUse, 'fill'> = {};

  constructor(
    /** The place in the problem, such as `boundary[1].low.dirichlet`. */
    readonly place: string,
    readonly span: Span,
    /** `FILE` or `FILE:NAME`, or the values that the problem itself lists. */
    readonly content: string | LoadedArray,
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

  /** Cells that are `closed` for want of data stay so. */
  private rescale(fields: Float64Array[], closed?: Uint8Array): void {
    for (const values of new Set(fields)) {
      for (let cell = 0; this.isReciprocal && closed && cell < values.length; cell++)
        if (closed[cell]) values[cell] = Infinity;
      if (this.isReciprocal) invertResistances(values, this.place);
      for (let index = 0; this.scale !== 1 && index < values.length; index++)
        values[index] *= this.scale;
    }
  }

  /** Reads the array, or if its file allows, only a box. `expectedShape` serves files that state none. */
  async read(expectedShape?: readonly number[], box?: Part['box']): Promise<LoadedArray> {
    if (typeof this.content !== 'string') return this.content;
    const { shape = expectedShape, checkShape } = this.options;
    const options = { ...this.options, shape, isField: this.span.over === 'grid' };
    if (this.labels?.areColours) options.palette = 'colours';
    const part =
      box || checkShape || this.keepsBytes
        ? { isCompact: this.keepsBytes, box, onProgress: this.onProgress }
        : undefined;
    const stored = await loadStored(this.content, this.files, options, part);
    const formats = await import('@anisogrid/formats');
    const meant = (data: Float64Array): NumberArray =>
      this.meant({ ...stored, data }, formats.applyFacts);
    if (stored.data instanceof Float64Array) return meant(stored.data);
    if (stored.facts?.noData) return meant(new Float64Array(stored.data));
    // Each label that occurs is converted once.
    let facts: LoadedArray['facts'];
    const data = converted(stored.data, (labels) => ({ facts } = meant(labels)), true);
    return { ...stored, data: data as LoadedArray['data'], facts };
  }

  /** Applies the file's facts, `labels`, `isReciprocal` and `scale` to stored values, in place. */
  private meant(array: NumberArray, applyFacts: typeof Formats.applyFacts): NumberArray {
    const {
      role,
      labels,
      options: { fill },
    } = this;
    if (!array.facts && !labels?.areColours) {
      if (labels) applyLabels(array.data, labels, String(this));
      this.rescale([array.data, array.imaginary ?? []].flat());
      return array;
    }

    // The facts that need no other array are applied here. Those that do stay, for `settleFacts`.
    const { perAxis, noData, faces } = array.facts ?? {};
    const names = (value: number): boolean => labels !== undefined && namesLabel(labels, value);
    const use: FieldUse = {
      role,
      fill,
      labels: labels && { ...labels, names, apply: (values) => applyLabels(values, labels, 'it') },
      // Which of a deck's three directions count shows only once the grid is known.
      shape: perAxis && array.shape.length === 1 ? [1, 1, ...array.shape] : undefined,
      isUnused: () => true,
      takesFaces: true,
      inPlace: true,
    };
    const { data, ...applied } = complainingAt(String(this.content), () => applyFacts(array, use));
    const missing =
      fill === undefined && !(noData?.value !== undefined && names(noData.value))
        ? noData
        : undefined;
    this.rescale([data, applied.perAxis ?? [], array.imaginary ?? []].flat(), missing?.cells);
    const open = role === 'values' ? missing : undefined;
    return {
      ...array,
      data,
      facts: { ...array.facts, perAxis: undefined, ...applied, faces, noData: open },
    };
  }
}
