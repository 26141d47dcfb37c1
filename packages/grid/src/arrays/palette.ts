// Fields that hold only a few different values, as the links between the phases of a scan do, at a byte a point.
import {
  intAt,
  intVariable,
  kernel,
  PALETTE,
  realVariable,
  repeatWhile,
  run,
  upward,
  type View,
  when,
} from '@anisogrid/simd/internal';
import type { Grid } from '../layout/grid.js';

// The palette is a hash table, and needs gaps.
const MOST_VALUES = 200;
// V8 optimises a kernel only between calls.
const VALUES_PER_CALL = 1 << 16;

const ENCODE = {
  count: 'int',
  values: 'reals',
  codes: 'bytes',
  palette: 'reals',
  room: 'int',
} as const;

/** Returns one more than the room that is left in the palette, and so 0 if a value has found none. */
const encoding = kernel('encode', ENCODE, ({ count, values, codes, palette, room }) => {
  const left = intVariable(room);
  upward(0, count, (k) => {
    const [value, place] = [realVariable(values.at(k)), values.address.plus(k.times(8))];
    const hash = intAt(place).xor(intAt(place, 4)).times(0x2c1b3c6d).shiftedRight(24);
    const code = intVariable(value.equals(0).pick(0, hash));
    repeatWhile(palette.at(code).differs(value).and(left.atLeast(0)), () =>
      when(
        palette.at(code).equals(0).and(code.differs(0)),
        () => {
          palette.set(code, value);
          left.add(-1);
        },
        () => code.set(code.plus(1).and(PALETTE.entries - 1)),
      ),
    );
    codes.set(k, code);
  });
  return [left.plus(1).toReal()];
});

/**
 * Fills fields of codes from those of float64, ghosts too, and the workspace's palette with them. False if
 * there are too many values. Each rank has codes of its own, so none may be exchanged afterwards.
 */
export function encode(
  grid: Grid,
  pairs: readonly (readonly [codes: View, values: View])[],
): boolean {
  const { workspace } = grid;
  const palette = PALETTE.address;
  workspace.f64.fill(0, palette / 8, palette / 8 + PALETTE.entries);
  let room = MOST_VALUES;
  for (const pair of pairs) {
    const [[codes], [values, all]] = pair.map((view) => grid.extentOf(view));
    for (let from = 0; from < all && room >= 0; from += VALUES_PER_CALL) {
      const count = Math.min(VALUES_PER_CALL, all - from);
      const call = { count, values: values + 8 * from, codes: codes + from, palette, room };
      room = run(workspace, encoding, [call])[0][0] - 1;
    }
  }
  return room >= 0;
}
