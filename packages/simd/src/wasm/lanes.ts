import { type Assembler, vector } from './assembler.js';
import type { Precision } from '../ir/expression.js';

/** Where one lane of a vector lives: a pointer that the code can push, plus a fixed offset. */
export interface Place {
  readonly pointer: number;
  readonly offset: number;
}

/** The two parts of an access: an address on the stack, and the instruction with its offset. */
export interface Locator {
  push(place: Place): void;
  access(opcode: number, place: Place, lane?: number): void;
}

const follows = (next: Place, first: Place, bytes: number): boolean =>
  next.pointer === first.pointer && next.offset === first.offset + bytes;

function isContiguous(places: readonly Place[], bytes: number): boolean {
  for (let lane = 1; lane < places.length; lane++)
    if (!follows(places[lane], places[0], lane * bytes)) return false;
  return true;
}

/** Moves vectors to and from any places, by the fewest instructions that it knows. */
export class LaneMover {
  constructor(
    private readonly code: Assembler,
    private readonly locate: Locator,
  ) {}

  /** Pushes the values at `places` as a vector of `wanted` precision. One place fills all lanes. */
  load(places: readonly Place[], stored: Precision, wanted: Precision): void {
    const { code } = this;
    if (stored === wanted) return this.gather(places, stored);
    if (stored === 'f32') {
      this.gather(places, stored);
      code.simd(vector.promote);
      return;
    }
    this.gather(places.slice(0, 2), stored);
    code.simd(vector.demote);
    if (places.length === 1) {
      const half = code.vectorLocal();
      code.tee(half).get(half);
    } else {
      this.gather(places.slice(-2), stored);
      code.simd(vector.demote);
    }
    code.shuffle([0, 1, 4, 5]);
  }

  /** Stores the first lanes of a local, which is in the stored precision already. */
  store(places: readonly Place[], stored: Precision, value: number): void {
    const { code } = this;
    const bytes = stored === 'f32' ? 4 : 8;
    if (places.length * bytes === 16 && isContiguous(places, bytes)) {
      this.locate.push(places[0]);
      code.get(value);
      this.locate.access(vector.store, places[0]);
    } else if (places.length === 2 && bytes === 4 && isContiguous(places, bytes)) {
      this.storeLane(places[0], 'f64', value, 0);
    } else if (places.length === 4 && [0, 1].every((k) => follows(places[k + 2], places[k], 4))) {
      const paired = code.vectorLocal();
      code.get(value).get(value).shuffle([0, 2, 1, 3]).set(paired);
      for (const pair of [0, 1]) this.storeLane(places[pair], 'f64', paired, pair);
    } else {
      places.forEach((place, lane) => this.storeLane(place, stored, value, lane));
    }
  }

  storeLane(place: Place, stored: Precision, value: number, lane: number): void {
    this.locate.push(place);
    this.code.get(value);
    this.locate.access(vector[stored].storeLane, place, lane);
  }

  private read(opcode: number, place: Place): void {
    this.locate.push(place);
    this.locate.access(opcode, place);
  }

  private gather(places: readonly Place[], stored: Precision): void {
    const { code } = this;
    const bytes = stored === 'f32' ? 4 : 8;
    const width = 16 / bytes;
    if (places.length === 1) return this.read(vector[stored].loadSplat, places[0]);
    if (isContiguous(places, bytes)) {
      return this.read(places.length === width ? vector.load : vector.load64Zero, places[0]);
    }

    const windows: Place[] = [];
    const picks = places.map((place) => {
      const holds = (start: Place): boolean =>
        start.pointer === place.pointer && place.offset - start.offset < 16;
      if (!windows.some(holds)) windows.push(place);
      const window = windows.findIndex(holds);
      return window * width + (place.offset - windows[window].offset) / bytes;
    });
    if (windows.length <= 2) {
      this.read(vector.load, windows[0]);
      this.read(vector.load, windows[windows.length - 1]);
      code.shuffle(picks.length < width ? picks.concat(picks) : picks);
      return;
    }

    for (let lane = places.length - 1; lane > 0; lane--) this.locate.push(places[lane]);
    this.read(vector[stored].loadSplat, places[0]);
    for (let lane = 1; lane < places.length; lane++) {
      this.locate.access(vector[stored].loadLane, places[lane], lane);
    }
  }
}
