import type { Georeference, Remarks } from '@anisogrid/formats';
import { InputError } from '@anisogrid/laurent';
import type { Problem } from '@anisogrid/multigrid';
import { describeKeys } from './describe.js';
import { toFiles, type Files, type ReadFile } from './files.js';
import { loadDescription } from './load.js';

/** A medium for `effective`, with what its files say about it. */
export interface LoadedMedium extends Remarks {
  shape: readonly number[];
  /** One field, or one for each axis. */
  coefficient: NonNullable<Problem['coefficient']>;
  spacing: NonNullable<Problem['spacing']>;
  /** A deck's multipliers and faults. Pass them on with the rest. */
  faces?: Problem['faces'];
  georeference?: Georeference;
}

/**
 * Loads a medium as the command `effective` does. `coefficient`, `shape` and `spacing` are as in a
 * problem file, but cells of no stated size have the size 1.
 */
export async function loadMedium(
  coefficient: string | object,
  reader: Files | ReadFile,
  { shape, spacing }: { shape?: readonly number[]; spacing?: unknown } = {},
): Promise<LoadedMedium> {
  const origin = { files: toFiles(reader), folder: '', flags: {} };
  const said: Remarks & { georeference?: Georeference } = { notes: [], warnings: [] };
  const problem = await loadDescription(
    describeKeys({ coefficient, shape, spacing }, () => origin),
    {
      onNote: (note) => said.notes.push(note),
      onWarning: (warning) => said.warnings.push(warning),
      onGeoreference: (georeference) => (said.georeference = georeference),
    },
  );
  if (!problem.shape) throw new InputError('the coefficient is a single number; give its shape');
  return {
    shape: problem.shape,
    coefficient: problem.coefficient!,
    spacing: problem.spacing ?? 1,
    ...(problem.faces && { faces: problem.faces }),
    ...said,
  };
}
