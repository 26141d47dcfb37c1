import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { checkOutput, Draft, extensionOf, writeOutputs } from '@anisogrid/disk/internal';
import { writeNpyHeader, writeVtkSeries } from '@anisogrid/formats';
import type { Problem } from '@anisogrid/multigrid';
import { disk } from './files.js';
import { contribute } from './mpi/join-fields.js';
import { valuePieces } from './npy-pieces.js';
import { georeferenceOf } from './problem/load.js';
import { solutionOutput } from './solution-files.js';
import { geometryOf } from './solution/geometry.js';
import type { Solved } from './solution/solved.js';

/** Where the fields of all times go. */
export interface SeriesFlags {
  out?: string;
  flux?: string;
}

/** An output that takes one time after another. */
export interface Series {
  readonly path: string;
  /** What is left to commit after the last time. */
  readonly draft?: Draft;
  append(solved: Solved, time: number): Promise<void>;
}

function npySeries(
  path: string,
  shape: number[],
  valuesOf: (solved: Solved) => Float64Array | Promise<Float64Array>,
  layers = 1,
): Series {
  let draft: Draft | undefined;
  return {
    path,
    get draft() {
      return draft;
    },
    async append(solved) {
      const pieces = valuePieces({ data: await valuesOf(solved) }, solved.ranks, layers);
      if (solved.ranks.rank > 0) return contribute(pieces);
      if (!draft) (draft = new Draft(path)).append(writeNpyHeader(shape));
      draft.append(pieces);
      // Signals are delivered between two turns of the event loop.
      await setImmediate();
    },
  };
}

/** The frames that a series at this place lists now. */
function earlierFrames(path: string): string[] {
  const list = disk.isPlainFile(path) ? readFileSync(path, 'utf8') : '';
  return [...list.matchAll(/<DataSet [^>]*file="[^"]*(-\d{4,}\.vt[ir])"/g)].map(
    ([, ending]) => path.slice(0, -4) + ending,
  );
}

/** The list is written again with each time, so ParaView can open a run that is going on or was stopped. */
function paraViewSeries(path: string, problem: Problem, count: number): Series {
  const isEven = geometryOf(problem).spacing.every((step) => typeof step === 'number');
  const nameOf = (frame: number): string =>
    `${path.slice(0, -4)}-${String(frame).padStart(4, '0')}.${isEven ? 'vti' : 'vtr'}`;
  for (let frame = 0; frame < count; frame++) checkOutput(nameOf(frame));
  const frames: { time: number; file: string }[] = [];
  return {
    path,
    async append(solved, time) {
      const name = nameOf(frames.length);
      const obsolete = frames.length === 0 ? earlierFrames(path) : [];
      frames.push({ time, file: basename(name) });
      const list = { path, content: writeVtkSeries(frames) };
      await writeOutputs([await solutionOutput(name, solved, georeferenceOf(problem)), list], {
        obsolete,
      });
    },
  };
}

/** The series that the flags ask for. Nothing is written before the first time. */
export function seriesFor({ out, flux }: SeriesFlags, problem: Problem): Series[] {
  const { shape, transient } = problem;
  const count = transient?.times?.length ?? 0;
  const series: Series[] = [];
  if (out && extensionOf(out) === '.pvd') series.push(paraViewSeries(out, problem, count));
  else if (out) series.push(npySeries(out, [count, ...shape], ({ answer }) => answer.solution));
  if (flux)
    series.push(
      npySeries(flux, [count, shape.length, ...shape], (solved) => solved.flux(), shape.length),
    );
  return series;
}
