import { scanDecimals } from './numbers.js';

/** A line that is neither blank nor a comment. */
export interface Line {
  /** From 1, as editors count. */
  readonly number: number;
  readonly text: string;
}

/** Its number is counted only when a message asks for it. */
class LineAt implements Line {
  constructor(
    private readonly source: string,
    private readonly start: number,
    readonly text: string,
  ) {}

  get number(): number {
    let number = 1;
    for (let end = this.source.indexOf('\n'); end >= 0 && end < this.start; number++)
      end = this.source.indexOf('\n', end + 1);
    return number;
  }
}

/** Some lines of a text, at four bytes each: an object for each of ten million would take gigabytes. */
export class Lines implements Iterable<Line> {
  constructor(
    private readonly source: string,
    private readonly starts: Uint32Array,
    /** Takes the comment off a line. */
    private readonly clean: (line: string) => string,
  ) {}

  get length(): number {
    return this.starts.length;
  }

  /** A negative index counts from the end. */
  at(index: number): Line {
    const start = this.starts[index < 0 ? this.length + index : index];
    const end = this.source.indexOf('\n', start);
    return new LineAt(
      this.source,
      start,
      this.clean(this.source.slice(start, end < 0 ? undefined : end)),
    );
  }

  /** Reads a line of plain decimals into `values`, as `scanDecimals` does. */
  scan(index: number, values: Float64Array, first: number, delimiter: string): number {
    const { source } = this;
    const end = source.indexOf('\n', this.starts[index]);
    return scanDecimals(
      source,
      this.starts[index],
      end < 0 ? source.length : end,
      values,
      first,
      delimiter,
    );
  }

  /** Whether a character stands in one of the lines. */
  includes(character: string): boolean {
    return (
      this.source.includes(character, this.starts[0]) &&
      this.some(({ text }) => text.includes(character))
    );
  }

  /** Whether other lines of the text lie between this one and the one before. */
  followsGap(index: number): boolean {
    return index > 0 && this.source.indexOf('\n', this.starts[index - 1]) + 1 < this.starts[index];
  }

  slice(start: number, end?: number): Lines {
    return new Lines(this.source, this.starts.subarray(start, end), this.clean);
  }

  findIndex(test: (line: Line, index: number) => boolean): number {
    for (let index = 0; index < this.length; index++) if (test(this.at(index), index)) return index;
    return -1;
  }

  find(test: (line: Line) => boolean): Line | undefined {
    const index = this.findIndex(test);
    return index < 0 ? undefined : this.at(index);
  }

  findLast(test: (line: Line) => boolean): Line | undefined {
    for (let index = this.length - 1; index >= 0; index--)
      if (test(this.at(index))) return this.at(index);
    return undefined;
  }

  some(test: (line: Line, index: number) => boolean): boolean {
    return this.findIndex(test) >= 0;
  }

  every(test: (line: Line, index: number) => boolean): boolean {
    return !this.some((line, index) => !test(line, index));
  }

  /** The lines that pass a test. A line of digits and the signs of numbers alone is taken to pass. */
  filter(test: (line: Line) => boolean): Lines {
    const { source, starts } = this;
    const doubt = /[^\d.,;\teE+\- \n]|[^\d][eE]|[eE][^\d+-]|\n[^\d\n]*(?=\n|$)/g;
    const kept = new Uint32Array(starts.length);
    let [count, next] = [0, 0];
    for (let index = 0; index < starts.length; index++) {
      if (next < starts[index]) {
        doubt.lastIndex = starts[index] - 1;
        const found = doubt.exec(source);
        next = found ? found.index + Number(found[0][0] === '\n') : Infinity;
      }
      if (next >= (starts[index + 1] ?? source.length + 1) || test(this.at(index)))
        kept[count++] = starts[index];
    }
    return new Lines(source, kept.subarray(0, count), this.clean);
  }

  *[Symbol.iterator](): Iterator<Line> {
    for (let index = 0; index < this.length; index++) yield this.at(index);
  }
}
