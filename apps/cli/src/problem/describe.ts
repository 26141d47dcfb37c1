import { dirname } from 'node:path';
import { InputError } from '@anisogrid/laurent';
import { withTransferParameters } from '@anisogrid/multigrid/internal';
import {
  describeKeys,
  describeMethod,
  isRecord,
  readProblemFile,
  sourcesOf,
  type Origin,
  type ProblemDescription,
} from '@anisogrid/problem-file/internal';
import { readFlagsOf } from '../array-files.js';
import { disk } from '../files.js';
import { keysFromFlags, methodFlags, problemFlags, type ProblemFlags } from './flags.js';

/** Joins a problem file, if there is one, and the flags that override its keys. */
export async function describeProblem(
  path: string | undefined,
  flags: ProblemFlags,
  typedTransient: Record<string, unknown> = {},
): Promise<ProblemDescription> {
  const { labels, reciprocal, dilation } = flags;
  const typed: Origin = { files: disk, folder: '', flags: readFlagsOf(flags) };
  const filed: Origin = { ...typed, folder: dirname(path ?? '.') };
  const { method: filedMethod = {}, ...filedKeys } =
    path === undefined ? {} : await readProblemFile(path, disk);
  const typedKeys = await keysFromFlags(flags, problemFlags);
  const typedMethod = await keysFromFlags(flags, methodFlags);
  // What a flag replaces is not looked at, so a file that it names need not exist.
  if (isRecord(filedMethod) && (typedMethod.transfers ?? typedMethod.anisotropic))
    for (const key of ['transfers', 'anisotropic']) delete filedMethod[key];
  if (isRecord(filedKeys.transient))
    for (const key of Object.keys(typedTransient)) delete filedKeys.transient[key];

  const description = describeKeys({ ...filedKeys, ...typedKeys }, (name) =>
    name in typedKeys ? typed : filed,
  );
  const { transient = {} } = description;
  if (isRecord(transient) && Object.keys(typedTransient).length > 0) {
    const described = describeKeys({ transient: typedTransient }, () => typed).transient;
    description.transient = { ...transient, ...(described as object) };
  }
  description.method = {
    ...(await describeMethod(filedMethod, filed, { dilation })),
    ...(await describeMethod(typedMethod, typed, { dilation })),
  };
  if (flags.set)
    description.method = withTransferParameters(description.method as object, flags.set);
  if (labels || reciprocal) {
    const images = sourcesOf(description.coefficient).filter(
      ({ content }) => typeof content === 'string',
    );
    if (images.length === 0)
      throw new InputError(
        `--${labels ? 'labels' : 'reciprocal'} needs a coefficient that is read from a file`,
      );
    for (const image of images) {
      image.labels = labels ?? image.labels;
      image.isReciprocal ||= Boolean(reciprocal);
    }
  }
  return description;
}
