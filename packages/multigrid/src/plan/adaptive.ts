import type { Triple } from '@anisogrid/simd/internal';
import { AXES, perAxis, type Stencil } from '@anisogrid/toeplitz/internal';
const env = (globalThis as any).process.env;

export interface LevelChoice {
  readonly dilation: Triple;
  readonly lineAxes: readonly number[];
  readonly sweeps: number;
}

export function chooseLevel(stencil: Stencil, depth: number, finestPoints: number): LevelChoice | null {
  const { grid } = stencil;
  if (grid.points <= Number(env.COARSEST ?? Math.max(40, Math.min(1200, finestPoints / 200)))) return null;
  const pick = (text: string | undefined, fallback: string): string => { const l = (text ?? fallback).split(','); return l[Math.min(depth, l.length - 1)]; };
  const d = pick(env.DIL, '222');
  return {
    dilation: perAxis((axis) => (grid.shape[axis] > 1 ? Number(d[axis]) : 1)),
    lineAxes: [...pick(env.LINES, '')].map(Number).filter((axis) => grid.shape[axis] > 1),
    sweeps: Number(pick(env.SWEEPS, '1')),
  };
}
