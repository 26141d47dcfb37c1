import type { Cell } from '../report/document.js';

const CLASSICAL: Record<string, string> = {
  bilinear: 'P_{1}',
  'bicubic-bspline': 'P_{2}',
  kobbelt: 'K',
};

/** The paper's symbol for one of its masks, such as a_{M,2}. */
export function notationOf(scheme: string): string {
  const [family, ...numbers] = scheme.split(':');
  if (family === 'interpolatory') return `a_{M,${numbers[1]}}`;
  return family === 'approximating' ? `B_{${numbers[0]}}` : CLASSICAL[scheme];
}

/** The headings over `schemeCells`. */
export const SCHEME_COLUMNS = [{ heading: 'scheme' }, { heading: 'in the paper' }];

/** A scheme's name, and the paper's symbol for it. */
export function schemeCells(scheme: string): Cell[] {
  const notation = notationOf(scheme);
  return [
    { value: scheme, text: scheme },
    { value: notation, text: notation, isSymbol: true },
  ];
}
