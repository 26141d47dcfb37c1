import { inPageWords } from '../../ui/wording.js';

const CONTROLS = { '--dilation': 'Dilation', '--first-index': 'First index' };

/** The text is at hand here, so what a flag would settle is mended in the text. */
const REMEDIES: [RegExp, string][] = [
  [
    /; [^;]*--decimal.*/s,
    '; write decimals with a point, and a space after each comma between entries',
  ],
  [
    /; [^;]*--skip-(rows|columns).*/s,
    '; delete what is no part of the mask, or put the mask in brackets',
  ],
  [
    /"anisotropic" uses [^.]*\./,
    'Set “Smoother” to line, or try a mask of unequal factors “In the paper’s method”.',
  ],
  [/ \(--transpose\)/, ''],
];

export const inSchemeWords = (message: string): string =>
  inPageWords(
    REMEDIES.reduce((text, [advice, remedy]) => text.replace(advice, remedy), message),
    CONTROLS,
  );
