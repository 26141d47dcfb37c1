import { formatRational, toNumber, type Fraction } from '@anisogrid/laurent';
import {
  dilationOf,
  isMatrixSource,
  matrixSchemeProperties,
  schemeProperties,
  toGeneralScheme,
  toMatrixScheme,
  type GeneralSource,
  type MatrixSource,
  type SchemeProperties,
} from '@anisogrid/subdivision';
import { formatNumber } from '../../ui/format.js';
import type { Description, MaskTable, SchemeText } from '../model.js';
import { load } from './load.js';

type Findings = Pick<Description, 'mask' | 'normalized' | 'properties' | 'warnings'>;

const MOST_TABLE_ENTRIES = 900;

const yesOrNo = (holds: boolean): string => (holds ? 'yes' : 'no');

const numberText = (value: Fraction): string =>
  value.d < 10n ** 12n ? formatRational(value) : String(toNumber(value));

const briefText = (value: Fraction): string =>
  value.d < 10n ** 5n ? formatRational(value) : `about ${formatNumber(toNumber(value), 7)}`;

const degreeText = (degree: number): string =>
  degree === Infinity ? 'all polynomials' : degree < 0 ? 'not even constants' : `degree ${degree}`;

function symmetryText({ axes, central }: SchemeProperties['symmetry']): string {
  const mirrored = [...axes.keys()].filter((axis) => axes[axis]);
  if (mirrored.length === axes.length) return axes.length === 1 ? 'yes' : 'along every axis';
  if (mirrored.length > 0) return `along axis ${mirrored.join(' and ')}`;
  return central ? 'about its centre' : 'no';
}

function degreeRows(
  found: Pick<SchemeProperties, 'interpolatory' | 'sumRuleOrder' | 'generationDegree'>,
): [string, string][] {
  return [
    ['Interpolatory', yesOrNo(found.interpolatory)],
    ['Sum rules', found.sumRuleOrder === Infinity ? 'none apply' : `order ${found.sumRuleOrder}`],
    ['Generates', degreeText(found.generationDegree)],
  ];
}

/** The entries as they were typed, or those that a name or a symbol stands for. */
function tableOf(source: GeneralSource, isDecimal = false): MaskTable | undefined {
  const { symbol } = toGeneralScheme(source);
  if (symbol.shape.length > 2 || symbol.numerators.length > MOST_TABLE_ENTRIES) return undefined;
  if (typeof source === 'object' && 'mask' in source) {
    const rows = source.mask as unknown[];
    const shape = Array.isArray(rows[0]) ? [rows.length, rows[0].length] : [rows.length];
    const firstIndex = [...(source.firstIndex ?? shape.map((length) => 0 - ((length - 1) >> 1)))];
    return { shape, firstIndex, entries: rows.flat().map(String) };
  }
  const entries = (symbol.toMask() as Fraction[])
    .flat()
    .map((entry) => (isDecimal ? String(toNumber(entry)) : numberText(entry)));
  return { shape: [...symbol.shape], firstIndex: [...symbol.firstIndex], entries };
}

/** As the command judges: short decimals are taken at their word, and long ones to 1000 times their rounding. */
function toleranceOf(roundoff: readonly number[]): number {
  const most = roundoff.reduce(
    (largest, part) => (part < 1e-5 ? Math.max(largest, part) : largest),
    0,
  );
  return most && Number(Math.min(Math.max(1e3 * most, 1e-12), 1e-4).toPrecision(1));
}

function examineScalar(source: GeneralSource, roundoff: readonly number[] = []): Findings {
  const scheme = toGeneralScheme(source);
  const exact = schemeProperties(scheme);
  const tolerance = toleranceOf([...roundoff, scheme.roundoff ?? 0]);
  const loose = tolerance > 0 ? schemeProperties(scheme, { tolerance }) : exact;
  const rowsOf = (found: SchemeProperties): [string, string][] => [
    ...degreeRows(found),
    ['Reproduces', degreeText(found.reproductionDegree)],
    ['Symmetric', symmetryText(found.symmetry)],
  ];
  const { cosets } = dilationOf(scheme);
  const isMisscaled = loose.sumRuleOrder > 0 && loose.generationDegree < 0;
  const warnings = [];
  if (String(rowsOf(loose)) !== String(rowsOf(exact))) {
    warnings.push(
      `The entries are rounded, so these hold to ${tolerance.toExponential()}, and not exactly.`,
    );
  }
  if (loose.sumRuleOrder === 0)
    warnings.push('The first sum rule fails, so the scheme cannot converge.');
  if (isMisscaled) warnings.push(`The mask sums to ${briefText(exact.sum)}, and not to ${cosets}.`);
  return {
    mask: tableOf(source),
    normalized:
      isMisscaled && exact.sum.n !== 0n
        ? tableOf(
            { ...scheme, symbol: scheme.symbol.scale(exact.sum.inverse().mul(cosets)) },
            roundoff.some(Boolean),
          )
        : undefined,
    properties: [
      ...rowsOf(loose),
      ['Shift τ', exact.shift?.map(briefText).join(', ') ?? 'none'],
      ['Entries', `${exact.nonzeros} nonzero, with sum ${briefText(exact.sum)}`],
    ],
    warnings,
  };
}

function examineMatrix(source: MatrixSource): Findings {
  const found = matrixSchemeProperties(source);
  return {
    properties: [
      ...degreeRows(found),
      ['Entries', `${found.multiplicity} × ${found.multiplicity} matrices`],
    ],
    warnings: [],
  };
}

/** The mask and what follows from it by algebra alone. */
export async function describe(text: SchemeText): Promise<Description> {
  const { source, words, written } = await load(text);
  const dilation = dilationOf(toMatrixScheme(source));
  const findings = isMatrixSource(source)
    ? examineMatrix(source)
    : examineScalar(source, written?.roundoff);
  return { dilation: String(dilation), variables: dilation.variables, words, ...findings };
}
