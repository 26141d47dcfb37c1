// What a result that resolves must meet.
import { expect } from 'vitest';
import type { Exact } from './exact.js';
import { sideName } from './network.js';
import { largestOf, worstError } from './sparse.js';

export const ACCURACY = 1e-5;

/** Every flow that a result, or a state of `evolve`, must report for its problem. */
function reportedFlows(problem: any, result: any): [string, number][] {
  const named = (name: string, flow: number): [string, number] => [name, flow];
  return [
    ...result.inflow.flatMap((ends: number[], axis: number) =>
      ends.map((flow, end) => named(sideName(axis, end), flow)),
    ),
    ...(problem.fixed ? [named('fixed', result.fixedInflow)] : []),
    ...(problem.surface ? [named('surface', result.surfaceInflow)] : []),
    ...(result.terminals ?? []).map(({ label, inflow }: any) => named(`terminal ${label}`, inflow)),
    ...(problem.exchanges ?? []).map(({ name }: any, k: number) =>
      named(`exchange ${name}`, result.exchanges[k].inflow),
    ),
  ];
}

/** u is within 1e-5 of its largest value, and every flow within 1e-5 of the largest flow. */
export function expectRight(problem: any, result: any, exact: Exact, note = '') {
  // Between sides at 1 and −1, u may be far less than the last digit of either.
  const lastDigit = (Number.EPSILON * exact.largestHeld) / (largestOf(exact.solution) || 1);
  expect(worstError(result.solution, exact.solution), `u; ${note}`).toBeLessThanOrEqual(
    ACCURACY + lastDigit,
  );
  const expectFlow = (name: string, found: number, right: number, scale = exact.largestFlow) =>
    expect(
      Math.abs(found - right),
      `${name} is ${found} for ${right}; ${note}`,
    ).toBeLessThanOrEqual(ACCURACY * scale);
  for (const [name, flow] of reportedFlows(problem, result))
    expectFlow(name, flow, exact.flows.get(name) ?? 0);

  const terminals: any[] = result.terminals ?? [];
  expect(terminals.map(({ label }) => label)).toEqual(exact.terminals.map(({ label }) => label));
  for (const { label, value } of terminals)
    expect(value).toBe(result.solution[problem.terminals.where.indexOf(label)]);

  const { balance } = result;
  if (!balance) return;
  const total = (prefix: string) =>
    [...exact.flows].reduce((sum, [name, flow]) => sum + (name.startsWith(prefix) ? flow : 0), 0);
  const lines = {
    sides: 'inflow',
    terminals: 'terminal',
    fixed: 'fixed',
    surface: 'surface',
    exchanges: 'exchange',
  };
  for (const [line, prefix] of Object.entries(lines))
    expectFlow(`balance.${line}`, balance[line] ?? 0, total(prefix));
  const scale = Math.max(exact.largestFlow, Math.abs(exact.sources), Math.abs(exact.reaction));
  expectFlow('balance.sources', balance.sources, exact.sources, scale);
  expectFlow('balance.reaction', balance.reaction, exact.reaction, scale);
  expectFlow('balance.imbalance', balance.imbalance, total(''), scale);
}
