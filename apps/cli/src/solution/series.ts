import { basename, resolve } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { encodeValues, writeNpyHeader, writeVtkSeries } from '@anisogrid/formats';
import { InputError } from '@anisogrid/laurent';
import type { Problem } from '@anisogrid/multigrid';
import { extensionOf, writeOutputs } from '../files.js';
import { GrowingFile } from '../growing-file.js';
import { solutionOutput } from '../solution-files.js';
import { geometryOf } from './geometry.js';
import type { Solved } from './solved.js';

/** Where the fields of all times go. */
export interface SeriesFlags {
  out?: string;
  flux?: string;
}

/** An output that takes one time after another. */
export interface Series {
  readonly path: string;
  append(solved: Solved, time: number): Promise<void>;
  finish(): void;
  close(): void;
}

function npySeries(
  path: string,
  shape: () => number[],
  valuesOf: (solved: Solved) => Float64Array,
): Series {
  const file = new GrowingFile(path);
  let hasHeader = false;
  return {
    path,
    async append(solved) {
      if (!hasHeader) file.append(writeNpyHeader(shape()));
      hasHeader = true;
      file.append(encodeValues(valuesOf(solved)));
      // Signals are delivered between two turns of the event loop.
      await setImmediate();
    },
    finish: () => file.finish(),
    close: () => file.close(),
  };
}

/** The list is written again with each time, so ParaView can open a run that is going on or was stopped. */
function paraViewSeries(path: string, problem: Problem): Series {
  const frames: { time: number; file: string }[] = [];
  return {
    path,
    async append(solved, time) {
      const isEven = geometryOf(problem).spacing.every((step) => typeof step === 'number');
      const name = `${path.slice(0, -4)}-${String(frames.length).padStart(4, '0')}.${isEven ? 'vti' : 'vtr'}`;
      frames.push({ time, file: basename(name) });
      await writeOutputs([
        await solutionOutput(name, solved),
        { path, content: writeVtkSeries(frames) },
      ]);
    },
    finish: () => {},
    close: () => {},
  };
}

/** The series that the flags ask for. Nothing is written before the first time. */
export function seriesFor({ out, flux }: SeriesFlags, problem: Problem): Series[] {
  if (out && flux && resolve(out) === resolve(flux))
    throw new InputError(`cannot write ${out}: two outputs have that name`);
  const shapeOf = (...inner: number[]): number[] => [
    problem.transient?.times.length ?? 0,
    ...inner,
    ...problem.shape,
  ];
  const series: Series[] = [];
  if (out && extensionOf(out) === '.pvd') series.push(paraViewSeries(out, problem));
  else if (out) series.push(npySeries(out, shapeOf, ({ answer }) => answer.solution));
  if (flux)
    series.push(
      npySeries(
        flux,
        () => shapeOf(problem.shape.length),
        (solved) => solved.flux,
      ),
    );
  return series;
}
