import { type Output, pathForAxis, writeOutputs } from '@anisogrid/disk/internal';
import { InputError } from '@anisogrid/laurent';
import type { Medium } from '@anisogrid/multigrid';
import { nyquistPicture, speedPicture } from '@anisogrid/plots';
import { electrode, type ElectrodeOptions, permeability } from '@anisogrid/pores';
import type { Call, Keys } from './call.js';
import { pictureOf } from './pictures.js';
import { Shaped } from './pipes.js';
import { stacked } from './results.js';

const wantedPicture = (
  call: Call,
  plot: unknown,
  title: unknown,
): ReturnType<typeof pictureOf> | undefined =>
  (plot ?? title) === undefined ? undefined : pictureOf(call, plot, title);

export async function permeabilityOf(call: Call, medium: Medium, given: Keys): Promise<unknown> {
  const { plot, title, ...options } = given;
  const picture = wantedPicture(call, plot, title);
  const { solid, ...found } = await permeability(medium, {
    ...options,
    ...(picture && { velocity: true }),
    onIteration: call.report,
  });
  const { shape, spacing } = found;
  const outputs = found.axes.flatMap(({ axis, velocity }): Output[] => {
    if (!picture || !velocity) return [];
    const { path, format, title = `Speed, with flow along axis ${axis}` } = picture;
    const unit = options.unit === 'um' ? 'µm' : (options.unit as string | undefined);
    const content = speedPicture({ shape, spacing, velocity, solid }, { title, unit, format });
    return [{ path: found.axes.length > 1 ? pathForAxis(path, axis) : path, content }];
  });
  await writeOutputs(outputs);
  const axes = found.axes.map(({ velocity, pressure, ...flow }) => ({
    ...flow,
    ...(velocity && options.velocity === true && { velocity: stacked(velocity, shape) }),
    ...(pressure && { pressure: new Shaped(shape, pressure) }),
  }));
  return { ...found, axes };
}

export async function electrodeOf(call: Call, medium: Medium, given: Keys): Promise<unknown> {
  const { plot, title, ...options } = given;
  const picture = wantedPicture(call, plot, title);
  if (picture && options.omega === undefined)
    throw new InputError('plot draws the impedance, so it needs omega');
  const found = await electrode(medium, {
    ...(options as unknown as ElectrodeOptions),
    onIteration: call.report,
  });
  if (picture && found.axes.some(({ impedance }) => impedance?.length)) {
    const { path, format, title = 'Impedance' } = picture;
    await writeOutputs([{ path, content: nyquistPicture(found.axes, { title, format }) }]);
  } else if (picture)
    call.warnings.add(`${plot} is not written, since there is no impedance to draw`);
  return found;
}
