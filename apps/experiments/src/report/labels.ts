import type { Value } from '../study/expand.js';
import { parameterOf } from '../study/parameters.js';

const LABELS: Record<string, string> = {
  label: 'case',
  shape: 'grid',
  epsilon: 'ε',
  angle: 'angle (°)',
  twoGridFactor: 'predicted two-grid factor',
  cycleFactor: 'predicted cycle factor',
  sobolev: 'Sobolev exponent',
  sobolev0: 'Sobolev exponent, axis 0',
  sobolev1: 'Sobolev exponent, axis 1',
  exponentLower: 'Hölder exponent ≥',
  exponentUpper: 'Hölder exponent ≤',
  radius: 'ρ(V) ≤',
  radius0: 'ρ(V₁) ≤',
  radius1: 'ρ(V₂) ≤',
  paperExponent: "paper's exponent ≥",
};

/** A key in words, for headings and axes. */
export const labelOf = (key: string): string =>
  parameterOf(key) ??
  LABELS[key] ??
  key.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);

/** A setting in few characters. */
export function settingText(key: string, setting: unknown): string {
  if (setting === null) return 'default';
  if (key === 'shape') return (setting as number[]).join('×');
  return typeof setting === 'object' ? JSON.stringify(setting) : String(setting);
}

const ofRegularity = /^(exponent|radius|paperExponent)/;

/** What a reader must know of one value of a run beside its label, if anything. */
export function caveatOf(
  name: string,
  values: Record<string, Value>,
): 'lower bound, not proved' | 'not proved' | undefined {
  if (typeof values[name] !== 'number') return undefined;
  if (name.startsWith('sobolev')) return values.sharp ? 'not proved' : 'lower bound, not proved';
  return ofRegularity.test(name) && !values.proved ? 'not proved' : undefined;
}
