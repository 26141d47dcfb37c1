import { describe, expect, it } from 'vitest';
import { generationDegree, maskTaps, toScheme } from '../src/index.js';
import masks from './masks.json';

describe('the schemes of the paper', () => {
  it.each(masks)('$scheme', (entry) => {
    const scheme = toScheme(entry.scheme);
    expect(scheme.dilation).toEqual(entry.dilation);
    expect(scheme.symbol.toMask().map((row) => row.map((value) => value.toFraction()))).toEqual(
      entry.mask,
    );
    expect(scheme.symbol.equals(toScheme(entry).symbol)).toBe(true);
    expect(maskTaps(scheme)).toHaveLength(entry.nonzeros);
    expect(generationDegree(scheme)).toBe(entry.generationDegree);
  });
});
