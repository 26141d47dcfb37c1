import { describe, expect, test } from 'vitest';
import { hasData, readAnswers } from '../../../test/shared-data.js';
import { effective, solve } from '../src/index.js';
import { assemble } from './support/assemble.js';
import { dataArray, throughFlow } from './support/media.js';
import { relativeError, relativeResidual } from './support/sparse.js';

const MEDIA = [
  { file: 'spe10_model1_perm.npy', iterations: 15 },
  { file: 'spe10_model2_layer01_permx.npy', iterations: 15 },
  { file: 'spe10_model2_layer85_permx.npy', iterations: 15 },
  { file: 'spe9_permx.npy', iterations: 15 },
  { file: 'spe10_model2_permx.npy', iterations: 40 },
  { file: 'nmc_electrode_slice.npy', variant: 'pore_only', iterations: 15 },
  { file: 'nmc_electrode_slice.npy', variant: 'pore_and_binder', iterations: 15 },
  { file: 'nmc_electrode_slice.npy', variant: 'contrast_1e6', iterations: 15 },
  { file: 'nmc_electrode_64.npy', variant: 'pore_only', iterations: 30 },
  { file: 'nmc_electrode_64.npy', variant: 'pore_and_binder', iterations: 30 },
];

describe.skipIf(!hasData)('public reservoirs and pores', () => {
  test.each(MEDIA)(
    '$file $variant gives its known fluxes',
    async ({ file, variant, iterations }) => {
      const entry = readAnswers()[file];
      const answers = variant ? entry[variant] : entry;
      const { shape, values } = await dataArray(file, answers.coefficient_by_label);
      let coefficient: any = values;
      if (file.startsWith('spe9')) coefficient = [values.map((k) => k / 100), values, values];
      if (file === 'spe10_model2_permx.npy')
        coefficient = [(await dataArray('spe10_model2_permz.npy')).values, values, values];
      const letters: string[] = [...entry.axes];
      const spacing = letters.map((letter) => entry.spacing[letter] ?? entry.spacing);
      const known = [...letters.keys()].filter((axis) => `along_${letters[axis]}` in answers);

      const { axes } = await effective(
        { shape, coefficient, spacing },
        { axes: known, method: { tolerance: 1e-10 } },
      );
      for (const { axis, flux, effectiveCoefficient, tortuosity, connected, result } of axes) {
        const expected = answers[`along_${letters[axis]}`];
        expect(connected).toBe(expected.flux > 0);
        expect(
          relativeError(
            [flux, ...result.inflow![axis]],
            [expected.flux, expected.flux, -expected.flux],
          ),
        ).toBeLessThan(1e-8);
        expect(
          relativeError([effectiveCoefficient], [expected.effective_coefficient]),
        ).toBeLessThan(1e-8);
        if (expected.tortuosity_factor)
          expect(tortuosity).toBeCloseTo(expected.tortuosity_factor, 7);
        expect(result.history.findIndex((residual) => residual <= 1e-8) + 1).toBeLessThanOrEqual(
          iterations,
        );
      }
    },
  );

  test('an electrode of contrast 1e8 hides no error behind a small residual', async () => {
    const { shape, values } = await dataArray('nmc_electrode_slice.npy', [1, 1e-8, 1e-8]);
    const problem = throughFlow(shape, values);
    const direct = assemble(problem);
    const exact = direct.solveDirectly();
    const flux = -direct.inflow(exact, 1, 1);
    const { inflow, solution } = await solve(problem);
    expect(relativeError(inflow![1], [flux, -flux])).toBeLessThan(1e-5);
    expect(relativeError(solution, exact)).toBeLessThan(1e-5);
  });

  test('success on layer 85 means that the recomputed residual passes, and failure says where it stood', async () => {
    const { shape, values } = await dataArray('spe10_model2_layer85_permx.npy');
    const problem = throughFlow(shape, values, [10, 20]);
    const { solution } = await solve(problem, { tolerance: 1e-10 });
    const { rows, b } = assemble(problem);
    expect(relativeResidual(rows, solution, b)).toBeLessThan(1e-10);
    await expect(solve(problem, { maxIterations: 2 })).rejects.toThrow(
      /after 2 iterations the relative residual is \d.*Levels: 220×60, /,
    );
  });
});
