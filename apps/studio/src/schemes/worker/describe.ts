import { formatRational, toNumber, type Fraction } from '@anisogrid/laurent';
import {
  dilationOf,
  isMatrixSource,
  matrixSchemeProperties,
  maskPrecision,
  parameterNames,
  toGeneralScheme,
  toMatrixScheme,
  writtenProperties,
  type GeneralSource,
  type MatrixSource,
  type SchemeProperties,
} from '@anisogrid/subdivision';
import { formatNumber } from '../../ui/format.js';
import { MOST_TABLE_ENTRIES, type Description, type MaskTable, type SchemeText } from '../model.js';
import { load } from './load.js';

type Findings = Pick<
  Description,
  'mask' | 'normalized' | 'properties' | 'warnings' | 'hasWrongSums'
>;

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
  const scheme = toGeneralScheme(source);
  const [{ symbol }, dilation] = [scheme, String(dilationOf(scheme))];
  if (symbol.shape.length > 2 || symbol.numerators.length > MOST_TABLE_ENTRIES) return undefined;
  if (typeof source === 'object' && 'mask' in source) {
    const rows = source.mask as unknown[];
    const shape = Array.isArray(rows[0]) ? [rows.length, rows[0].length] : [rows.length];
    const firstIndex = [...(source.firstIndex ?? shape.map((length) => 0 - ((length - 1) >> 1)))];
    return { shape, firstIndex, entries: rows.flat().map(String), dilation };
  }
  const entries = (symbol.toMask() as Fraction[])
    .flat()
    .map((entry) => (isDecimal ? String(toNumber(entry)) : numberText(entry)));
  return { shape: [...symbol.shape], firstIndex: [...symbol.firstIndex], entries, dilation };
}

function examineScalar(source: GeneralSource): Findings {
  const scheme = toGeneralScheme(source);
  const found = writtenProperties(source);
  const { sum, sumRuleOrder, tolerance } = found;
  const { cosets } = dilationOf(scheme);
  const isMisscaled = sumRuleOrder > 0 && found.generationDegree < 0;
  const warnings = [];
  if (tolerance > 0) {
    warnings.push(
      `The entries are rounded, so these hold to ${tolerance.toExponential()}, and not exactly.`,
    );
  }
  if (sumRuleOrder === 0) warnings.push('The first sum rule fails, so the scheme cannot converge.');
  if (isMisscaled) {
    warnings.push(`The mask sums to ${briefText(sum)}, and must sum to ${cosets} to converge.`);
  }
  return {
    mask: tableOf(source),
    normalized:
      isMisscaled && sum.n !== 0n
        ? tableOf(
            { ...scheme, symbol: scheme.symbol.scale(sum.inverse().mul(cosets)) },
            maskPrecision(source).digit > 0,
          )
        : undefined,
    properties: [
      ...degreeRows(found),
      ['Reproduces', degreeText(found.reproductionDegree)],
      ['Symmetric', symmetryText(found.symmetry)],
      ['Shift τ', found.shift?.map(briefText).join(', ') ?? 'none'],
      ['Entries', `${found.nonzeros} nonzero, with sum ${briefText(sum)}`],
    ],
    warnings,
    hasWrongSums: isMisscaled || sumRuleOrder === 0,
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
    hasWrongSums: false,
  };
}

/** A name as the mask that it stands for. */
function maskNamed(name: string): object {
  const scheme = toGeneralScheme(name);
  const written = (part: unknown): unknown =>
    Array.isArray(part) ? part.map(written) : numberText(part as Fraction);
  const dilation = dilationOf(scheme);
  const { symbol } = scheme;
  return {
    name,
    dilation: dilation.factors ?? dilation.matrix,
    firstIndex: symbol.firstIndex,
    mask: written(symbol.toMask()),
  };
}

/** The mask and what follows from it by algebra alone. */
export async function describe(text: SchemeText): Promise<Description> {
  const { source, words, own } = await load(text);
  const dilation = dilationOf(toMatrixScheme(source));
  const findings = isMatrixSource(source) ? examineMatrix(source) : examineScalar(source);
  const unused = Object.keys(own).filter((name) => !parameterNames(source).includes(name));
  return {
    dilation: String(dilation),
    variables: dilation.variables,
    hasUnequalFactors:
      !isMatrixSource(source) && dilation.variables === 2 && new Set(dilation.factors).size === 2,
    words,
    file: JSON.stringify(typeof source === 'string' ? maskNamed(source) : source),
    ...findings,
    mask: findings.mask && { ...findings.mask, parameters: own },
    warnings: [
      ...findings.warnings,
      ...unused.map((name) => `The text gives ${name} a value, but nothing uses it.`),
    ],
  };
}
