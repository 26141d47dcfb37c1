import {
  combine,
  type Message,
  type Ranks,
  singleRank,
  type Workspace,
} from '@anisogrid/simd/internal';

/** What passes between this rank and one other. */
export interface Border {
  readonly rank: number;
  /** The nodes of which the other holds ghosts, in the order of those. */
  readonly sent: Int32Array;
  /** How many ghosts come from it. */
  readonly received: number;
}

type Values = Uint8Array | Int32Array | Float32Array | Float64Array;

const bytesOf = ({ buffer, byteOffset, byteLength }: Values): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

/** Numbers the values that are not negative by their first appearance. */
function distinct(values: Int32Array): Map<number, number> {
  const numbers = new Map<number, number>();
  for (const value of values)
    if (value >= 0 && !numbers.has(value)) numbers.set(value, numbers.size);
  return numbers;
}

/** Copies of other ranks' nodes. They follow this rank's own in every vector, border by border. */
export class Halo {
  static readonly none = new Halo(singleRank, []);

  readonly ghosts: number;

  constructor(
    readonly ranks: Ranks,
    private readonly borders: readonly Border[],
  ) {
    this.ghosts = borders.reduce((all, { received }) => all + received, 0);
  }

  get isSplit(): boolean {
    return this.ranks.size > 1;
  }

  /** Sums over the ranks, in their order, so that all get the same bits. */
  sum(...values: number[]): number[] {
    return combine(this.ranks, values);
  }

  /** Fills the ghosts of an array that begins at `memory[first]` and has `size` nodes. */
  share(memory: Values, first: number, size: number): void {
    if (!this.isSplit) return;
    const sends = this.borders.map(({ rank, sent }) => {
      const values = new (memory.constructor as Float64ArrayConstructor)(sent.length);
      for (let k = 0; k < sent.length; k++) values[k] = memory[first + sent[k]];
      return { rank, bytes: bytesOf(values) };
    });
    let next = first + size;
    const receives = this.borders.map(({ rank, received }) => ({
      rank,
      bytes: bytesOf(memory.subarray(next, (next += received))),
    }));
    const hasBytes = ({ bytes }: Message): boolean => bytes.length > 0;
    this.ranks.exchange(sends.filter(hasBytes), receives.filter(hasBytes));
  }

  /** The way back: adds what the ghosts hold to their nodes, and leaves them 0. */
  collect(memory: Values, first: number, size: number): void {
    let next = first + size;
    const borders = this.borders.filter(({ sent, received }) => sent.length + received > 0);
    const parcels = borders.map(
      ({ sent }) => new (memory.constructor as Float64ArrayConstructor)(sent.length),
    );
    this.ranks.exchange(
      borders.map(({ rank, received }) => ({
        rank,
        bytes: bytesOf(memory.subarray(next, (next += received))),
      })),
      borders.map(({ rank }, k) => ({ rank, bytes: bytesOf(parcels[k]) })),
    );
    memory.fill(0, first + size, next);
    borders.forEach(({ sent }, k) =>
      sent.forEach((node, at) => (memory[first + node] += parcels[k][at])),
    );
  }

  /** The nodes of which other ranks hold ghosts. One may come several times. */
  get borderNodes(): number[] {
    return this.borders.flatMap(({ sent }) => [...sent]);
  }

  /**
   * The halo of the graph of `mappedSize` nodes to which the array at `map` sends each node, or −1.
   * Extends that map to the ghosts.
   */
  mapped({ words }: Workspace, map: number, size: number, mappedSize: number): Halo {
    if (!this.isSplit) return this;
    const first = map / 4;
    this.share(words, first, size);
    let [next, nextMapped] = [first + size, mappedSize];
    const borders = this.borders.map(({ rank, sent, received }) => {
      const ghosts = words.subarray(next, (next += received));
      const numbers = distinct(ghosts);
      ghosts.set(ghosts.map((node) => (node < 0 ? -1 : nextMapped + (numbers.get(node) ?? 0))));
      nextMapped += numbers.size;
      const own = distinct(sent.map((node) => words[first + node]));
      return { rank, sent: Int32Array.from(own.keys()), received: numbers.size };
    });
    return new Halo(this.ranks, borders);
  }
}
