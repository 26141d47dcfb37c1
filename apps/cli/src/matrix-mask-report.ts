import { exponentAt, product } from '@anisogrid/basics/internal';
import { formatPolynomial, InputError, type Fraction } from '@anisogrid/laurent';
import type { LoadedSource } from '@anisogrid/problem-file';
import {
  dilationOf,
  matrixSchemeProperties,
  toMatrixMask,
  type MatrixScheme,
} from '@anisogrid/subdivision';
import { writeOutputs } from './files.js';
import { entryLatex, formatEntry } from './mask-text.js';
import { alignColumns, formatShape, report, warn, type ReportFlags } from './report.js';
import { roundingTolerance, transposed } from './scheme-argument.js';
import { limitPicture } from './scheme-pictures.js';

const scalarFlags = {
  normalize: '--normalize',
  decompose: '--decompose',
  zeros: '--zeros',
  plotSymbol: '--plot-symbol',
};

/** The flags of `anisogrid mask` that bear on a matrix mask. */
interface MatrixMaskFlags extends ReportFlags, Partial<Record<keyof typeof scalarFlags, unknown>> {
  latex?: boolean;
  symbol?: boolean;
  tolerance?: number;
  plot?: string;
  entry: number;
}

/** What `anisogrid mask` does for a matrix mask. */
export async function reportMatrixMask(
  scheme: MatrixScheme,
  loaded: LoadedSource,
  flags: MatrixMaskFlags,
): Promise<void> {
  for (const [key, flag] of Object.entries(scalarFlags)) {
    if (flags[key as keyof typeof scalarFlags])
      throw new InputError(`${flag} is for masks of numbers, not of matrices`);
  }
  const { name, symbols } = scheme;
  const exact = matrixSchemeProperties(scheme);
  const allowed = flags.tolerance ?? roundingTolerance(loaded);
  const properties = allowed > 0 ? matrixSchemeProperties(scheme, { tolerance: allowed }) : exact;
  const { multiplicity, interpolatory, sumRuleOrder, generationDegree, sumRuleSequence } =
    properties;
  const isExact = sumRuleOrder === exact.sumRuleOrder && interpolatory === exact.interpolatory;
  const tolerance = flags.tolerance ?? (isExact ? 0 : allowed);
  if (sumRuleOrder === 0) warn('the first sum rule fails, so the scheme cannot converge');
  const otherOrder = matrixSchemeProperties(transposed(scheme), {
    tolerance: allowed,
  }).sumRuleOrder;
  if (otherOrder > sumRuleOrder) {
    warn(`with each matrix transposed the sum rules have order ${otherOrder}; see --transpose`);
  }
  if (flags.plot)
    await writeOutputs([{ path: flags.plot, content: await limitPicture(scheme, flags.entry) }]);

  const latex = flags.latex ?? false;
  const rounded =
    !isExact ||
    symbols.flat().some(({ denominator }) => loaded.written?.decimal && denominator >= 10n ** 6n);
  const mask = toMatrixMask(scheme);
  const shape: number[] = [];
  for (
    let list: readonly unknown[] = mask.matrixMask;
    shape.length < mask.firstIndex.length;
    list = list[0] as unknown[]
  ) {
    shape.push(list.length);
  }
  const matrices = Array.from({ length: product(shape) }, (_, position) => {
    const index = exponentAt({ shape, firstIndex: mask.firstIndex }, position);
    return { index, rows: symbols.map((row) => row.map((symbol) => symbol.coefficient(index))) };
  }).filter(({ rows }) => rows.flat().some(({ n }) => n !== 0n));
  const cells = (rows: Fraction[][], format: typeof formatEntry): string[][] =>
    rows.map((row) => row.map((entry) => format(entry, rounded)));
  const latexLines = matrices.map(({ index, rows }) => {
    const body = cells(rows, entryLatex)
      .map((row) => row.join(' & '))
      .join(' \\\\ ');
    return `A(${index.join(', ')}) = \\left(\\begin{array}{${'c'.repeat(multiplicity)}} ${body} \\end{array}\\right)`;
  });
  const formulas = flags.symbol
    ? symbols.map((row) => row.map((to) => formatPolynomial(to, { latex })))
    : undefined;
  const sums = sumRuleSequence.map((symbol) => symbol.sum());
  const unit = sums.reduce((most, sum) => (sum.abs().gt(most.abs()) ? sum : most), sums[0]);
  const constantRow = sums.map((sum) => formatEntry(sum.div(unit), rounded));
  const document = {
    name,
    ...mask,
    ...properties,
    sumRuleSequence: sumRuleSequence.map((symbol) => symbol.scale(unit.inverse())),
    constantRow,
    tolerance,
    latex: latex ? latexLines.join('\n') : undefined,
    symbols: formulas,
  };
  const overview = (): string[] => [
    `${name}: dilation ${dilationOf(scheme)}, ${formatShape(shape)} matrices of ${multiplicity}×${multiplicity} from index ${mask.firstIndex}`,
    ...matrices.flatMap(({ index, rows }) => [
      '',
      `A(${index.join(', ')})`,
      ...alignColumns(cells(rows, formatEntry), 'right'),
    ]),
    '',
    ...alignColumns([
      ['interpolatory', interpolatory ? 'yes' : 'no'],
      ['sum rules', `order ${sumRuleOrder}`],
      ['generates', generationDegree < 0 ? 'not even constants' : `degree ${generationDegree}`],
      ...(sumRuleOrder > 0 ? [['constant row', constantRow.join(', ')]] : []),
      ...(tolerance > 0 ? [['tolerance', `${tolerance.toExponential()}, not exact`]] : []),
    ]),
  ];
  report(flags, document, () => [
    ...(latex ? latexLines : overview()),
    ...(formulas ? (latex ? ['% Symbol'] : ['', 'Symbol:']) : []),
    ...(formulas ?? []).flatMap((row, i) =>
      row.map((text, j) => `a${latex ? `_{${i}${j}}` : `[${i}, ${j}]`} = ${text}`),
    ),
  ]);
}
