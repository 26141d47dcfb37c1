import facies from '../../../../../examples/data/facies.npy.gz?url';
import foam from '../../../../../examples/data/foam.npy.gz?url';
import grains from '../../../../../examples/data/grains.npy.gz?url';
import pebbles from '../../../../../examples/data/pebbles.npy.gz?url';
import plate from '../../../../../examples/data/plate.npy.gz?url';
import type { Mapping, SourceFile, View } from '../model.js';

/** A sample, and the settings that show it best. Stored work names it by its id. */
export interface Example {
  id: string;
  title: string;
  files: SourceFile[];
  mapping?: Partial<Mapping>;
  view?: Partial<View>;
}

const example = (
  title: string,
  id: string,
  address: string,
  rest: Partial<Example> = {},
): Example => ({
  id,
  title,
  files: [{ name: `${id}.npy.gz`, content: new URL(address, location.href).href }],
  ...rest,
});

export const EXAMPLES = [
  example('Bed of pebbles', 'pebbles', pebbles),
  example('Grey scan of a foam', 'foam', foam, { view: { quantity: 'flux' } }),
  example('Reservoir with faults', 'facies', facies, {
    mapping: { byLabel: [0.01, 10, 2000, 0] },
    view: { quantity: 'flux', isLogarithmic: true },
  }),
  example('Pressed powder, in 3D', 'grains', grains),
  example('Empty plate', 'plate', plate, { view: { hasContours: true } }),
];

export const exampleOf = (id?: string): Example | undefined =>
  EXAMPLES.find((entry) => entry.id === id);
