import {
  regularity,
  sobolevExponent,
  type SobolevResult,
  type Bracket,
  type Progress,
  type RegularityResult,
} from '@anisogrid/regularity';
import type { TaskContext } from '../../work/protocol.js';
import type { SchemeText } from '../model.js';
import { load } from './load.js';

export interface Smoothness extends Pick<
  RegularityResult,
  'convergent' | 'exponent' | 'proved' | 'status' | 'notes'
> {
  axes: Bracket[];
  /** Whether the entries were taken for roundings, so that nothing is known exactly. */
  isRounded: boolean;
  certificates: File[];
}

/** The Hölder exponents, with the certificates under the names that the command gives them. */
export async function smoothness(
  text: SchemeText,
  { signal, report }: TaskContext<Progress>,
): Promise<Smoothness> {
  const { source } = await load(text);
  let running: Progress['axes'];
  // The brackets stay on screen while they are being checked.
  const onProgress = (progress: Progress): void =>
    report({ ...progress, axes: (running = progress.axes ?? running) });
  const result = await regularity(source, { signal, onProgress });
  const { convergent, exponent, proved, status, notes, axes, radii, allDirections } = result;
  const certificates = [
    ...axes.map(({ radius }, axis) => ({ name: `axis-${axis}`, radius })),
    ...(allDirections ? [{ name: 'all-directions', radius: allDirections.radius }] : []),
    ...radii.map((radius, index) => ({ name: `V${index || ''}`, radius })),
  ].flatMap(({ name, radius }) =>
    radius.certificate ? new File([JSON.stringify(radius.certificate), '\n'], `${name}.json`) : [],
  );
  return {
    convergent,
    exponent,
    proved,
    status,
    notes,
    axes: axes.map(({ lower, upper }) => ({ lower, upper })),
    isRounded: result.mask?.rounded ?? false,
    certificates,
  };
}

export async function sobolev(text: SchemeText, { signal }: TaskContext): Promise<SobolevResult> {
  return sobolevExponent((await load(text)).source, { signal });
}
