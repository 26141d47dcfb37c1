import {
  Assembler,
  atOnce,
  canShareMemory,
  integer,
  vector,
  type Workspace,
} from '@anisogrid/simd/internal';

/**
 * The words of the two kernels' arguments, after a vector for the sums. Each address is that of the first
 * point of a box, and is followed by the bytes to the next slice, row and column.
 */
export const WORDS = { plain: 4, field: 8, factors: 12, columns: 15, length: 16 } as const;

const [BLOCK, SLICE, SLICE_END, ROW, ROW_END] = [0, 1, 2, 3, 4];

/**
 * Between plain values with any strides and the even and odd halves of a field's rows. Into the field,
 * each value is multiplied by a factor per axis, and the magnitudes are summed.
 */
function assemble(isWriting: boolean): WebAssembly.Module {
  const code = new Assembler(5);
  const [row, column, pairsEnd, plain, even, step, odd, factors] = Array.from({ length: 8 }, () =>
    code.integerLocal(),
  );
  const [factor, pair, sums] = [code.vectorLocal(), code.vectorLocal(), code.vectorLocal()];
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

  word(WORDS.plain + 3).set(step);
  word(WORDS.field + 3).set(odd);
  word(WORDS.columns).integer(-2).op(integer.and).set(pairsEnd);
  code.get(BLOCK).access(vector.load, 0).set(sums);
  code.count(SLICE, SLICE_END, 1, () => {
    code.get(ROW).set(row);
    code.count(row, ROW_END, 1, () => {
      startOfRow(WORDS.plain).set(plain);
      startOfRow(WORDS.field).set(even);
      if (isWriting) {
        factorAt(0, SLICE);
        factorAt(1, row).simd(f64.multiply).set(factor);
        word(WORDS.factors + 2).set(factors);
      }
      code.integer(0).set(column);
      code.count(column, pairsEnd, 2, () => {
        move(2);
        code.get(plain).get(step).op(integer.add).get(step).op(integer.add).set(plain);
        code.get(even).integer(8).op(integer.add).set(even);
        if (isWriting) code.get(factors).integer(16).op(integer.add).set(factors);
      });
      word(WORDS.columns).integer(1).op(integer.and);
      code.when(() => move(1));
    });
  });
  code.get(BLOCK).get(sums).access(vector.store, 0);
  return new WebAssembly.Module(
    code.module(canShareMemory, isWriting ? 'write field' : 'read field'),
  );
}

const modules: WebAssembly.Module[] = [];

/** Runs one of the kernels on the arguments at `block`, over so many slices and rows. */
export function deal(
  workspace: Workspace,
  isWriting: boolean,
  block: number,
  slices: number,
  rows: number,
): void {
  const kernel = workspace.install((modules[Number(isWriting)] ??= assemble(isWriting)));
  const upTo = (count: number): { start: number; step: number; count: number } => ({
    start: 0,
    step: 1,
    count,
  });
  const call = { kernel, block, box: [upTo(slices), upTo(rows), upTo(1)] } as const;
  workspace.withScratch(() => workspace.run(workspace.createJob([[atOnce(call)]])));
}
