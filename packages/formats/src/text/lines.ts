import { grown } from '../array.js';
import { checkLimit, limits } from '../limits.js';
import { checkValueCount } from './decode.js';
import { scanDecimals } from './numbers.js';

/** A line that is neither blank nor a comment. */
export interface Line {
  /** From 1, as editors count. */
  readonly number: number;
  readonly text: string;
}

/** A text, with what its lines have in common. */
interface Source {
  text: string;
  /** From here on there are only the characters of numbers and their delimiters. */
  plainFrom: number;
  /** Takes the comment off a line. */
  clean(line: string): string;
}

/** Some lines of a text, at four bytes each: an object for each of ten million would take gigabytes. */
export class Lines implements Iterable<Line> {
  private constructor(
    private readonly source: Source,
    /** Where each starts. */
    private readonly starts: Uint32Array,
  ) {}

  static of(text: string, clean: Source['clean']): Lines {
    let [starts, count, plainFrom] = [new Uint32Array(2 ** 10), 0, 0];
    for (let start = 0, end; start < text.length; start = end) {
      end = text.indexOf('\n', start) + 1 || text.length;
      if (end - start > limits.textValues) checkValueCount(text.slice(start, end));
      if (count === starts.length) starts = grown(starts, count + 1);
      starts[count++] = start;
      if (count > limits.textLines)
        checkLimit(count, limits.textLines, 'or more lines', '; save the array as .npy');
    }
    for (const other = /[^\d.,;\teE+\- \n].*/g; other.test(text);) plainFrom = other.lastIndex;
    return new Lines({ text, plainFrom, clean }, starts.subarray(0, count));
  }

  get length(): number {
    return this.starts.length;
  }

  private endOf(start: number): number {
    const { text } = this.source;
    return (text.indexOf('\n', start) + 1 || text.length + 1) - 1;
  }

  /** A negative index counts from the end. The number is counted only when a message asks for it. */
  at(index: number): Line {
    const { text, clean } = this.source;
    const start = this.starts.at(index) ?? 0;
    return {
      text: clean(text.slice(start, this.endOf(start))),
      get number() {
        return text.slice(0, start).replace(/[^\n]+/g, '').length + 1;
      },
    };
  }

  /** Reads a line of plain decimals into `values`, as `scanDecimals` does. */
  scan(index: number, values: Float64Array, first: number, delimiter: string): number {
    return scanDecimals(this.source.text, this.starts[index], values, first, delimiter);
  }

  /** Whether a character stands in one of the lines. */
  includes(character: string): boolean {
    return (
      this.source.text.includes(character, this.starts[0]) &&
      this.some(({ text }) => text.includes(character))
    );
  }

  /** Whether other lines of the text lie between this one and the one before. */
  followsGap(index: number): boolean {
    return index > 0 && this.endOf(this.starts[index - 1]) + 1 < this.starts[index];
  }

  slice(start: number, end?: number): Lines {
    return new Lines(this.source, this.starts.subarray(start, end));
  }

  findIndex(test: (line: Line, index: number) => boolean): number {
    for (let index = 0; index < this.length; index++) if (test(this.at(index), index)) return index;
    return -1;
  }

  find(test: (line: Line) => boolean): Line | undefined {
    const index = this.findIndex(test);
    return index < 0 ? undefined : this.at(index);
  }

  some(test: (line: Line, index: number) => boolean): boolean {
    return this.findIndex(test) >= 0;
  }

  every(test: (line: Line, index: number) => boolean): boolean {
    return !this.some((line, index) => !test(line, index));
  }

  /** The lines that pass a test, which every plain row of numbers is taken to do. */
  filter(test: (line: Line) => boolean): Lines {
    const {
      source: { text, plainFrom },
      starts,
    } = this;
    let kept: Uint32Array | undefined;
    let count = 0;
    for (let index = 0; index < starts.length; index++) {
      let at = starts[index];
      let code = text.charCodeAt(at);
      while (code === 32) code = text.charCodeAt(++at);
      if (code === 45) code = text.charCodeAt(at + 1);
      const isPlain = starts[index] >= plainFrom && code >= 48 && code <= 57;
      if (!isPlain && !test(this.at(index))) kept ??= starts.slice();
      else if (kept) kept[count++] = starts[index];
      else count++;
    }
    return kept ? new Lines(this.source, kept.subarray(0, count)) : this;
  }

  *[Symbol.iterator](): Iterator<Line> {
    for (let index = 0; index < this.length; index++) yield this.at(index);
  }
}
