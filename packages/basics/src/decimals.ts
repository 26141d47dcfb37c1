const numberPattern = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** The value of a decimal number or a fraction, or undefined unless all of the text is one. */
export function toNumber(text: string): number | undefined {
  const parts = text.split('/').map((part) => part.trim());
  if (parts.length > 2 || !parts.every((part) => numberPattern.test(part))) return undefined;
  const value = Number(parts[0]) / Number(parts[1] ?? 1);
  // A coefficient of 0 closes a cell, which is far from what a tiny one does.
  const underflows = value === 0 && /^[^e/]*[1-9]/i.test(text);
  return Number.isFinite(value) && !underflows ? value : undefined;
}
