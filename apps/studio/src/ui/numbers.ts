// Numbers as people type them.

const DECIMAL = /^[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?$/i;
const MAY_BE_THOUSANDS = /^[-+]?[1-9]\d{0,2},\d{3}$/;

const partsOf = (text: string): string[] =>
  text
    .replaceAll('−', '-')
    .split('/')
    .map((part) => part.trim());

/** A decimal or a fraction, with a point for a decimal comma. */
export const plainNumber = (text: string): string => partsOf(text).join('/').replaceAll(',', '.');

export function numberOf(text: string): number {
  const [numerator, denominator = 1] = plainNumber(text).split('/').map(Number);
  return numerator / denominator;
}

/** What to change in a text that is no number, or could be two different ones. */
export function numberFault(text: string): string | undefined {
  const parts = partsOf(text);
  const unclear = parts.find((part) => MAY_BE_THOUSANDS.test(part));
  if (unclear) return `Type ${unclear.replace(',', '')} or ${unclear.replace(',', '.')}.`;
  const isNumber = parts.length <= 2 && parts.every((part) => DECIMAL.test(part));
  return isNumber && Number.isFinite(numberOf(text))
    ? undefined
    : 'Type a number, such as 0.5 or 1/2.';
}
