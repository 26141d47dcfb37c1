const KEPT_MILLISECONDS = 10_000;

/** The arrays of one call, kept for the next: touching fresh pages costs more than the pipe does. */
export class Scratch {
  private spare: Float64Array[] = [];
  private taken: Float64Array[] = [];
  private readonly expiry = setTimeout(() => (this.spare = []), KEPT_MILLISECONDS).unref();

  /** An array with any values in it, good until `release`. */
  take(length: number): Float64Array {
    const found = this.spare.findIndex((array) => array.length === length);
    const array = found < 0 ? new Float64Array(length) : this.spare.splice(found, 1)[0];
    this.taken.push(array);
    return array;
  }

  /** Ends a call. */
  release(): void {
    this.spare = this.taken;
    this.taken = [];
    this.expiry.refresh();
  }
}
