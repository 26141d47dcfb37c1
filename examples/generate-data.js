// Writes the arrays in examples/data again, from a fixed seed. Build first, with `npm run build`.
import { writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { writeNpy } from '../packages/formats/dist/index.js';

let seed = 2024;
const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
const several = (count, make) => Array.from({ length: count }, make);

function save(name, shape, valueAt) {
  const data = new Float64Array(shape.reduce((size, length) => size * length));
  const point = shape.map(() => 0);
  for (let index = 0; index < data.length; index++) {
    data[index] = Number(valueAt(...point));
    for (let axis = shape.length - 1; axis >= 0 && ++point[axis] === shape[axis]; axis--)
      point[axis] = 0;
  }
  writeFileSync(
    new URL(`data/${name}.npy.gz`, import.meta.url),
    gzipSync(writeNpy({ shape, data }), { level: 9 }),
  );
}

// Meandering channels of sand (2) with banks of silt (1), in shale (0), and cut by sealing faults (3).
const channels = several(5, (_, index) => ({
  centre: 25 + 37 * index,
  swing: 8 + 14 * random(),
  wavelength: 70 + 110 * random(),
  phase: 2 * Math.PI * random(),
}));
const faults = [
  { column: 95, top: 0, bottom: 125 },
  { column: 195, top: 80, bottom: 200 },
];
save('facies', [200, 320], (row, column) => {
  const isFault = (fault) =>
    row >= fault.top && row < fault.bottom && Math.abs(column - fault.column - row / 6) < 1.5;
  const distance = Math.min(
    ...channels.map(({ centre, swing, wavelength, phase }) =>
      Math.abs(row - centre - swing * Math.sin((2 * Math.PI * column) / wavelength + phase)),
    ),
  );
  if (faults.some(isFault)) return 3;
  return distance < 3 ? 2 : distance < 7;
});

// Overlapping grains (1), pressed flat along axis 0, with pores (0) between them.
const grains = several(330, () => ({
  centre: several(3, () => 76 * random() - 6),
  radius: 5 + 4 * random(),
}));
save('grains', [64, 64, 64], (...point) =>
  grains.some(({ centre, radius }) => {
    const [down, across, along] = point.map((position, axis) => position - centre[axis]);
    return Math.hypot(1.6 * down, across, along) < radius;
  }),
);

save('heater', [255, 255], (row, column) => Math.hypot(row - 127, column - 127) < 10);

// Two strips (1, 2) on a board over a ground plane (3), and a loose wire (4) in the air above them.
const within = (value, from, to) => value >= from && value < to;
save('board', [200, 320], (row) => within(row, 150, 194));
save('conductors', [200, 320], (row, column) => {
  if (within(row, 144, 150) && within(column, 80, 140)) return 1;
  if (within(row, 144, 150) && within(column, 180, 240)) return 2;
  if (row >= 194) return 3;
  return Math.hypot(row - 85, column - 135) < 14 ? 4 : 0;
});

// A river (1) beside gravel (2) and sand (1) with lenses of clay (0), and two wells (2, 3).
const lenses = several(9, () => [160 * random(), 60 + 180 * random(), 12 + 18 * random()]);
const bank = (row) => 22 + 10 * Math.sin(row / 21);
save('aquifer', [160, 240], (row, column) => {
  if (Math.abs(row - 45 - column / 5 - 12 * Math.sin(column / 25)) < 9) return 2;
  return !lenses.some(
    ([down, across, size]) => Math.hypot(2.5 * (row - down), column - across) < size,
  );
});
save('wells', [160, 240], (row, column) => {
  if (Math.abs(column - bank(row)) < 2) return 1;
  if (row === 70 && column === 150) return 2;
  return row === 120 && column === 100 ? 3 : 0;
});

// Pebbles (1) of many sizes, the largest laid first, with a gap of water (0) between any two.
const pebbles = [];
for (let tries = 0; tries < 6000; tries++) {
  const radius = 3.5 + 19 * Math.exp(-tries / 160) * (0.5 + random() / 2);
  const pebble = { centre: several(2, () => 256 * random()), radius };
  const gapTo = ({ centre, radius }) =>
    Math.hypot(1.25 * (centre[0] - pebble.centre[0]), centre[1] - pebble.centre[1]) -
    radius -
    pebble.radius;
  if (pebbles.length < 170 && pebbles.every((other) => gapTo(other) > 3)) pebbles.push(pebble);
}
save('pebbles', [256, 256], (row, column) =>
  pebbles.some(
    ({ centre, radius }) => Math.hypot(1.25 * (row - centre[0]), column - centre[1]) < radius,
  ),
);

// A noisy scan of a foam: dark pores and bright solid, cut from a sum of random waves.
const waves = several(60, () => ({
  angle: 2 * Math.PI * random(),
  number: 0.14 + 0.16 * random(),
  phase: 2 * Math.PI * random(),
}));
save('foam', [160, 224], (row, column) => {
  const height = waves.reduce(
    (sum, { angle, number, phase }) =>
      sum + Math.cos(number * (row * Math.cos(angle) + column * Math.sin(angle)) + phase),
    0,
  );
  return Math.round(128 + 65 * Math.tanh(0.4 * (height - 2)) + 20 * (random() + random() - 1));
});

save('plate', [256, 256], () => 0);
