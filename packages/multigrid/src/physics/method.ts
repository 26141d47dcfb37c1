import { readMethod } from '../problem/method.js';
import type { Method, Problem } from '../types.js';

export const DEFAULT_TOLERANCE = 1e-8;

/** A problem's own method, under the one that overrides it. */
export function methodOf(problem: Problem, method: Method | undefined): Method {
  readMethod(problem.method, method);
  const named = Object.entries(method ?? {}).filter(([, value]) => value !== undefined);
  return { ...problem.method, ...Object.fromEntries(named) };
}
