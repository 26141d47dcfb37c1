import {
  Assembler,
  atOnce,
  canShareMemory,
  integer,
  type Job,
  vector,
  type Workspace,
} from '@anisogrid/simd/internal';

/**
 * The words of the two kernels' arguments. `plain` and `field` are addresses of the first point of a box,
 * each followed by the bytes to the next slice, row and column. `factors` and `counts` go by axis.
 */
export const WORDS = { plain: 0, field: 4, factors: 8, counts: 11, sums: 14, length: 15 } as const;

const [BLOCK, SLICE, SLICE_END, ROW, ROW_END] = [0, 1, 2, 3, 4];
const COLUMNS_PER_LINE = 16;

/**
 * Between plain values with any strides and the even and odd halves of a field's rows. Into the field,
 * each value is multiplied by a factor per axis, and the magnitudes are summed.
 */
function assemble(isWriting: boolean): WebAssembly.Module {
  const code = new Assembler(5);
  const [row, column, pairsEnd, plain, even, step, odd, factors, foursEnd, line] = Array.from(
    { length: 10 },
    () => code.integerLocal(),
  );
  const [factor, pair, other, sums] = [0, 1, 2, 3].map(() => code.vectorLocal());
  const { f64 } = vector;
  const word = (number: number): Assembler => code.get(BLOCK).loadInteger(4 * number);
  const startOfRow = (first: number): Assembler => {
    word(first);
    word(first + 1)
      .get(SLICE)
      .op(integer.multiply)
      .op(integer.add);
    return word(first + 2)
      .get(row)
      .op(integer.multiply)
      .op(integer.add);
  };
  const factorAt = (axis: number, index: number): Assembler =>
    word(WORDS.factors + axis)
      .get(index)
      .integer(8)
      .op(integer.multiply)
      .op(integer.add)
      .access(f64.loadSplat, 0);

  const [source, sourceStep, target, targetStep] = isWriting
    ? [plain, step, even, odd]
    : [even, odd, plain, step];
  const move = (lanes: 1 | 2): void => {
    if (lanes === 2) code.get(source).get(sourceStep).op(integer.add);
    code.get(source).access(vector.load64Zero, 0);
    if (lanes === 2) code.access(f64.loadLane, 0, 1);
    if (isWriting)
      code
        .get(factors)
        .access(lanes === 2 ? vector.load : vector.load64Zero, 0)
        .get(factor)
        .simd(f64.multiply)
        .simd(f64.multiply);
    code.set(pair);
    if (isWriting) code.get(pair).simd(f64.abs).get(sums).simd(f64.add).set(sums);
    code.get(target).get(pair).access(f64.storeLane, 0, 0);
    if (lanes === 2)
      code.get(target).get(targetStep).op(integer.add).get(pair).access(f64.storeLane, 0, 1);
  };

  const advance = (local: number, bytes: number): Assembler =>
    code.get(local).integer(bytes).op(integer.add).set(local);
  const pushOdd = (): Assembler => code.get(even).get(odd).op(integer.add);
  const storeLanes = (lanes: number[], offset: number): Assembler =>
    code.get(pair).get(other).shuffle(lanes).access(vector.store, offset);

  /** For plain values that follow each other. */
  const moveFour = (): void => {
    if (isWriting) {
      [pair, other].forEach((local, k) => {
        code
          .get(plain)
          .access(vector.load, 16 * k)
          .get(factors)
          .access(vector.load, 16 * k);
        code.get(factor).simd(f64.multiply).simd(f64.multiply).tee(local).simd(f64.abs);
      });
      code.simd(f64.add).get(sums).simd(f64.add).set(sums).get(even);
      storeLanes([0, 2], 0);
      pushOdd();
      storeLanes([1, 3], 0);
      advance(factors, 32);
    } else {
      code.get(even).access(vector.load, 0).set(pair);
      pushOdd().access(vector.load, 0).set(other).get(plain);
      storeLanes([0, 2], 0).get(plain);
      storeLanes([1, 3], 16);
    }
    advance(plain, 32);
    advance(even, 16);
  };

  /** Asks for all the cache lines of a row at once. */
  const fetchRow = (): void => {
    startOfRow(WORDS.field).set(even);
    code.integer(0).set(column);
    code.count(column, pairsEnd, COLUMNS_PER_LINE, () => {
      code.get(column).integer(4).op(integer.multiply).get(even).op(integer.add).tee(line);
      code.access(vector.load, 0).get(line).get(odd).op(integer.add).access(vector.load, 0);
      code.simd(vector.and).get(pair).simd(vector.and).set(pair);
    });
    code.fence(pair);
  };

  word(WORDS.plain + 3).set(step);
  word(WORDS.field + 3).set(odd);
  // A job asks for one slice, which stands for the box. `hasten` asks for many, of an empty box.
  word(WORDS.counts).get(SLICE_END).op(integer.add).integer(1).op(integer.subtract).set(SLICE_END);
  word(WORDS.counts + 1).set(ROW_END);
  word(WORDS.counts + 2)
    .integer(-2)
    .op(integer.and)
    .set(pairsEnd);
  code.integer(0).get(pairsEnd).integer(-4).op(integer.and);
  code.get(step).integer(8).op(integer.differs).select().set(foursEnd);
  if (isWriting) word(WORDS.sums).access(vector.load, 0).set(sums);
  code.count(SLICE, SLICE_END, 1, () => {
    if (!isWriting) code.get(ROW).set(row).count(row, ROW_END, 1, fetchRow);
    code.get(ROW).set(row);
    code.count(row, ROW_END, 1, () => {
      startOfRow(WORDS.plain).set(plain);
      startOfRow(WORDS.field).set(even);
      if (isWriting) {
        factorAt(0, SLICE);
        factorAt(1, row).simd(f64.multiply).set(factor);
        word(WORDS.factors + 2).set(factors);
      }
      code.integer(0).set(column).count(column, foursEnd, 4, moveFour);
      code.count(column, pairsEnd, 2, () => {
        move(2);
        code.get(plain).get(step).op(integer.add).get(step).op(integer.add).set(plain);
        advance(even, 8);
        if (isWriting) advance(factors, 16);
      });
      word(WORDS.counts + 2)
        .integer(1)
        .op(integer.and);
      code.when(() => move(1));
    });
  });
  if (isWriting) word(WORDS.sums).get(sums).access(vector.store, 0);
  return new WebAssembly.Module(
    code.module(canShareMemory, isWriting ? 'write field' : 'read field'),
  );
}

const modules: WebAssembly.Module[] = [];

const install = (workspace: Workspace, isWriting: boolean): number =>
  workspace.install((modules[Number(isWriting)] ??= assemble(isWriting)));

/** Has both kernels optimised before a large array needs them. */
export function hastenDealers(workspace: Workspace): void {
  workspace.withScratch(() => {
    const block = workspace.allocate(4 * WORDS.length);
    const sums = workspace.allocate(16);
    workspace.words[block / 4 + WORDS.sums] = sums;
    workspace.hasten(install(workspace, true), block);
    workspace.hasten(install(workspace, false), block);
  });
}

const ONCE = { start: 0, step: 1, count: 1 };

/** A job that runs one of the kernels on the arguments at `block`, whatever they then are. */
export function dealing(workspace: Workspace, isWriting: boolean, block: number): Job {
  const kernel = install(workspace, isWriting);
  return workspace.createJob([[atOnce({ kernel, block, box: [ONCE, ONCE, ONCE] })]]);
}
