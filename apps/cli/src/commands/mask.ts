import { nest } from '@anisogrid/basics/internal';
import {
  formatPolynomial,
  formatRational,
  InputError,
  toNumber,
  type Fraction,
} from '@anisogrid/laurent';
import {
  dilationOf,
  generationDecomposition,
  hasFactors,
  isMatrixSource,
  reproductionDecomposition,
  schemeProperties,
  sumRuleDefect,
  writtenProperties,
  zeroOrders,
  type GeneralScheme,
  type GeneralSource,
  type SchemeProperties,
} from '@anisogrid/subdivision';
import type { Command } from 'commander';
import { addTextFlags } from '../array-files.js';
import { checkOutput, writeOutputs, type Output } from '../files.js';
import { countFlag, numberFlag } from '../flag-values.js';
import { decompositionLines, formatEntry, maskLatex, maskLines } from '../mask-text.js';
import { reportMatrixMask } from '../matrix-mask-report.js';
import { alignColumns, formatShape, report, warn, type ReportFlags } from '../report.js';
import {
  addSchemeArgument,
  normalizingFactor,
  readSchemeArgument,
  schemeOf,
  type SchemeFlags,
} from '../scheme-argument.js';
import { limitPicture, symbolPicture } from '../scheme-pictures.js';

interface MaskFlags extends ReportFlags, SchemeFlags {
  normalize?: boolean;
  latex?: boolean;
  symbol?: boolean;
  decompose?: boolean;
  zeros?: boolean;
  tolerance?: number;
  plot?: string;
  plotSymbol?: string;
  entry: number;
}

/** The scheme with its mask scaled to sum to the determinant of the dilation. */
function normalized(scheme: GeneralScheme): GeneralScheme {
  const { symbol } = scheme;
  if (symbol.sum().n === 0n) throw new InputError('the mask sums to 0, so it cannot be normalised');
  return { ...scheme, symbol: symbol.scale(normalizingFactor(scheme)) };
}

function symmetryText({ axes, central }: SchemeProperties['symmetry']): string {
  const mirrored = [...axes.keys()].filter((axis) => axes[axis]);
  if (mirrored.length === axes.length) return axes.length === 1 ? 'yes' : 'along every axis';
  if (mirrored.length > 0) return `along axis ${mirrored.join(' and ')}`;
  return central ? 'about its centre only' : 'no';
}

function degreeText(degree: number): string {
  if (degree === Infinity) return 'all polynomials';
  return degree < 0 ? 'not even constants' : `degree ${degree}`;
}

async function run(argument: string, flags: MaskFlags): Promise<void> {
  for (const path of [flags.plot, flags.plotSymbol]) checkOutput(path, ['.png']);
  const loaded = await readSchemeArgument(argument, flags);
  const given = schemeOf(loaded);
  if (isMatrixSource(given)) return reportMatrixMask(given, loaded, flags);
  const scheme = flags.normalize ? normalized(given) : given;
  const { name, dilation, symbol, roundoff } = scheme;
  const { tolerance, ...properties } =
    flags.tolerance === undefined
      ? writtenProperties(loaded.source as GeneralSource, flags)
      : { ...schemeProperties(scheme, flags), tolerance: flags.tolerance };
  const { nonzeros, interpolatory, symmetry, sumRuleOrder, sum, shift } = properties;
  const latex = flags.latex ?? false;
  const isIrrational = roundoff !== undefined || loaded.written?.rootErrors !== undefined;
  const rounded =
    roundoff !== undefined ||
    ((loaded.written?.decimal ?? false) && symbol.denominator >= 10n ** 6n);

  const determinant = dilationOf(scheme).cosets;
  if (sumRuleOrder === 0) {
    warn(
      `the first sum rule fails by ${sumRuleDefect(scheme, 0).toExponential(1)}, so the scheme cannot converge`,
    );
  } else if (properties.generationDegree < 0) {
    const remedy =
      sum.n === 0n
        ? ''
        : `; multiply it by ${formatEntry(normalizingFactor(scheme), rounded)}, or use --normalize`;
    warn(`the mask sums to ${formatEntry(sum, rounded)}, not to ${determinant}${remedy}`);
  }
  if (tolerance > 0 && (flags.decompose || flags.zeros)) {
    warn('decompositions and zero orders are exact, so they take the rounded entries as written');
  }

  if (flags.decompose && !hasFactors(scheme)) {
    warn('only a dilation of positive factors has a decomposition for generation');
  }

  const zeros = flags.zeros ? zeroOrders(scheme) : undefined;
  const [generation, reproduction] = [generationDecomposition, reproductionDecomposition].map(
    (decompose) => {
      const applies = hasFactors(scheme) || decompose === reproductionDecomposition;
      const decomposition = flags.decompose && applies ? decompose(scheme) : null;
      return decomposition && decompositionLines(decomposition, latex);
    },
  );
  const outputs: Output[] = [];
  if (flags.plot)
    outputs.push({ path: flags.plot, content: await limitPicture(scheme, flags.entry) });
  if (flags.plotSymbol)
    outputs.push({ path: flags.plotSymbol, content: await symbolPicture(scheme) });
  await writeOutputs(outputs);

  const texts = (values: readonly Fraction[]): string[] =>
    values.map((value) => formatRational(value));
  const entries = (symbol.toMask() as Fraction[]).flat(Infinity) as Fraction[];
  const document = {
    name,
    dilation,
    firstIndex: symbol.firstIndex,
    // An irrational mask is listed in decimals, so that it is read back as rounded.
    mask: nest(
      entries.map((entry) => formatEntry(entry, roundoff !== undefined)),
      symbol.shape,
    ),
    roundoff,
    ...properties,
    sum: formatRational(sum),
    symmetry: { ...symmetry, center: texts(symmetry.center) },
    shift: shift && texts(shift),
    tolerance,
    zeroOrders: zeros,
    latex: latex ? maskLatex(symbol, roundoff !== undefined).join('\n') : undefined,
    symbol: flags.symbol ? formatPolynomial(symbol, { latex }) : undefined,
    generationDecomposition: flags.decompose ? (generation?.join(' ') ?? null) : undefined,
    reproductionDecomposition: flags.decompose ? (reproduction?.join(' ') ?? null) : undefined,
  };
  const section = (title: string, lines: string[] | null | undefined): string[] =>
    lines ? [...(latex ? [`% ${title}`] : ['', `${title}:`]), ...lines] : [];
  const shiftText = shift?.map((part) =>
    rounded ? toNumber(part).toFixed(6) : formatRational(part),
  );
  const overview = (): string[] => [
    `${name}: dilation ${dilationOf(scheme)}, ${formatShape(symbol.shape)} entries from index ` +
      `${symbol.firstIndex}, ${nonzeros} nonzero`,
    '',
    ...maskLines(symbol, rounded),
    '',
    ...alignColumns([
      ['interpolatory', interpolatory ? 'yes' : 'no'],
      ['symmetric', symmetryText(symmetry)],
      ['sum rules', sumRuleOrder === Infinity ? 'none apply' : `order ${sumRuleOrder}`],
      ['generates', degreeText(properties.generationDegree)],
      ['reproduces', degreeText(properties.reproductionDegree)],
      ...(shiftText ? [['shift τ', shiftText.join(', ')]] : []),
      ...(tolerance > 0 ? [['tolerance', `${tolerance.toExponential()}, not exact`]] : []),
      ...(isIrrational ? [['entries', 'irrational, and shown rounded']] : []),
    ]),
  ];
  report(flags, document, () => [
    ...(latex ? maskLatex(symbol, roundoff !== undefined) : overview()),
    ...section('Symbol', document.symbol === undefined ? null : [document.symbol]),
    ...section(
      `Order of the zero at exp(-2 pi i ${hasFactors(scheme) ? 'k/m' : 'M^-T k'})`,
      zeros?.map(({ coset, order }) => `${latex ? '% ' : ''}k = ${coset}: ${order}`),
    ),
    ...section('Decomposition for generation', generation),
    ...section('Decomposition for reproduction', reproduction),
  ]);
}

/** `anisogrid mask`. */
export function define(command: Command): void {
  addSchemeArgument(command)
    .option('--normalize', 'first scale the mask to sum to |det M|')
    .option('--latex', 'print the mask and any formulas as LaTeX')
    .option('--symbol', 'also print the symbol as a Laurent polynomial')
    .option('--zeros', "also list the order of the symbol's zero at each aliasing point")
    .option('--decompose', 'also print the decompositions that prove the two degrees')
    .option(
      '--tolerance <defect>',
      'let conditions fail by this much (default: 0, or as rounded entries need)',
      numberFlag,
    )
    .option('--plot <file.png>', 'draw the basic limit function')
    .option(
      '--entry <index>',
      'for a matrix mask, the entry of that function to draw',
      countFlag,
      0,
    )
    .option('--plot-symbol <file.png>', "draw the symbol's modulus");
  addTextFlags(command).action(run);
}
