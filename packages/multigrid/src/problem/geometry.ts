import { describeValue } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import type { Field, Geometry, Problem } from '../types.js';
import type { Sides } from './boundary.js';
import { checkChoice, checkField, checkNumber, formatShape, isNumericArray } from './checks.js';

const FORMAT_VERSION = 2;

function readVersion({ version = FORMAT_VERSION }: Pick<Problem, 'version'>): number {
  if (version === 1 || version === FORMAT_VERSION) return version;
  throw new InputError(
    `The problem has format version ${describeValue(version)}; this release reads versions 1 and ${FORMAT_VERSION}.`,
  );
}

/** Only the diffusion equation can be centred in cells. Version 1 knew no media. */
function mayHaveMedium(problem: Partial<Problem>): boolean {
  const { matrix, stencil, stencilImaginary, fractional, order = 2 } = problem;
  return (
    readVersion(problem) > 1 &&
    order === 2 &&
    !(matrix ?? stencil ?? stencilImaginary ?? fractional)
  );
}

function hasMedium(problem: Problem, axes: number): boolean {
  const { coefficient, terminals, faces, contacts, surface, exchanges } = problem;
  const hasKey = (terminals ?? faces ?? contacts ?? surface ?? exchanges) !== undefined;
  const isPerAxis = Array.isArray(coefficient) && coefficient.length === axes;
  const fields: unknown[] = isPerAxis ? coefficient : [coefficient];
  return mayHaveMedium(problem) && (hasKey || fields.some(isNumericArray));
}

/** The default centring of a problem whose files state cell sizes, which make it a medium. */
export function centeringOfSizedFiles(problem: Partial<Problem>): Geometry['centering'] {
  const listsWidths = Array.isArray(problem.spacing) && problem.spacing.some(isNumericArray);
  return mayHaveMedium(problem) || listsWidths ? 'cell' : 'vertex';
}

/** A sample as a problem. Its cells have the size 1, so that a crop of it keeps them. */
export const inUnitCells = <Sample extends Pick<Problem, 'spacing'>>(
  sample: Sample,
): Sample & Required<Pick<Problem, 'centering' | 'spacing'>> => ({
  ...sample,
  centering: 'cell',
  spacing: sample.spacing ?? 1,
});

/** The steps that make each side of the box 1. A Dirichlet side lies a step beyond the last vertex. */
function unitBox(
  shape: readonly number[],
  sides: readonly Sides[],
  isCellCentred: boolean,
): number[] {
  return shape.map((length, axis) => {
    const ends = sides[axis];
    if (isCellCentred || !ends) return 1 / length;
    return 1 / Math.max(1, length - 1 + ends.filter((side) => side.isDirichlet).length);
  });
}

function readSpacing(spacing: unknown, shape: readonly number[], isCellCentred: boolean): Field[] {
  if (typeof spacing === 'string') checkChoice('spacing', spacing, ['unit-box']);
  if (!isNumericArray(spacing)) return shape.map(() => checkNumber('spacing', spacing, 'positive'));
  if (spacing.length !== shape.length) {
    const hint =
      shape.length === 1 ? ' Cell widths are a list inside that list, as in [[1, 2, 4]].' : '';
    throw new InputError(
      `spacing has ${spacing.length} entries, but needs one per axis of ${formatShape(shape)}.${hint}`,
    );
  }
  return shape.map((length, axis) => {
    const steps = checkField(`spacing[${axis}]`, spacing[axis], { shape: [length] }, 'positive');
    if (typeof steps !== 'number' && !isCellCentred) {
      throw new InputError(`spacing[${axis}] lists cell widths, which needs "centering": "cell".`);
    }
    return steps;
  });
}

/**
 * The centring and spacing, with their defaults. A medium is made of cells that are equal along all
 * axes, so that its picture is not stretched. Any other problem lies on the vertices of the unit box.
 */
export function readGeometry(
  problem: Problem,
  shape: readonly number[],
  sides: readonly Sides[],
): { isCellCentred: boolean; spacing: Field[] } {
  const isMedium = hasMedium(problem, shape.length);
  const centering = problem.centering ?? (isMedium ? 'cell' : 'vertex');
  const isCellCentred = checkChoice('centering', centering, ['vertex', 'cell']) === 'cell';
  const box = unitBox(shape, sides, isCellCentred);
  const { spacing = isMedium ? Math.min(...box) : 'unit-box' } = problem;
  return {
    isCellCentred,
    spacing: spacing === 'unit-box' ? box : readSpacing(spacing, shape, isCellCentred),
  };
}
