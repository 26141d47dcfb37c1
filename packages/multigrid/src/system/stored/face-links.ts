// The conductance of each face between two cells.
import {
  AXES,
  everywhere,
  type Link,
  modulo,
  runOnce,
  share,
  type Stage,
  type StoredStencil,
  unitOffset,
} from '@anisogrid/grid/internal';
import {
  abs,
  add,
  constant,
  defineKernel,
  here,
  ifPositive,
  load,
  max,
  multiply,
  one,
  product,
  shifted,
  store,
  subtract,
  type View,
} from '@anisogrid/simd/internal';
import { valueAt } from '../../problem/checks.js';
import { isSame } from '../../problem/compare.js';
import { type Description, hasFaces } from '../../problem/description.js';
import type { Contacts } from '../../problem/faces.js';
import { Frame } from '../frame.js';
import { axesInMemory, widthsInMemory } from '../geometry.js';
import { EXPRESSIONS, linkConductance } from '../link.js';
import { ACCOUNTS, type HeldCells, setPoints } from '../links.js';

const loops = { precision: 'f64' } as const;

interface Face extends Link {
  readonly k: View;
  readonly halfSteps: View;
  readonly area: readonly View[];
  /** If set, `field` holds the face's own resistance so far. */
  readonly factor?: View;
}

const conducting = defineKernel('faces', ({ offset, field, k, halfSteps, area, factor }: Face) => {
  const next = shifted(here, offset);
  const conductance = linkConductance(
    EXPRESSIONS,
    product(area.map((view) => load(view))),
    load(halfSteps),
    abs(load(k)),
    load(halfSteps, next),
    abs(load(k, next)),
    factor && { factor: load(factor), resistance: load(field) },
  );
  // Nothing resists between two cells of a terminal, and nothing flows there.
  return [store(field, ifPositive(subtract(constant(Number.MAX_VALUE), conductance), conductance))];
});

const marking = defineKernel(
  'mark open',
  ({ isOpen, k, isFirst }: Record<'isOpen' | 'k', View> & { isFirst: boolean }) => [
    store(isOpen, ifPositive(isFirst ? load(k) : add(load(isOpen), load(k)), one)),
  ],
);

/** Adds a resistance to the faces between two labels. */
const touching = defineKernel(
  'contacts',
  ({
    offset,
    field,
    where,
    labels,
    resistance,
  }: Link & Record<'where' | 'resistance', View> & { labels: View[] }) => {
    const [own, next] = [here, shifted(here, offset)].map((at) =>
      labels.map((label) =>
        subtract(one, ifPositive(abs(subtract(load(where, at), load(label))), one)),
      ),
    );
    const isContact = max(multiply(own[0], next[1]), multiply(own[1], next[0]));
    return [store(field, add(load(field), multiply(isContact, load(resistance))))];
  },
);

function addContacts(frame: Frame, links: readonly Link[], contacts: Contacts): void {
  const { grid } = frame;
  const where = grid.field('f64');
  frame.load(where, contacts.where);
  runOnce(share(grid, where));
  for (const pair of contacts.pairs) {
    const [resistance, ...labels] = [pair.resistance, ...pair.labels].map((value) =>
      grid.scalar(value),
    );
    for (const link of links)
      runOnce(everywhere(grid, touching({ ...link, where, labels, resistance }), loops));
  }
}

/** Fills the links along the axes, and marks the open cells.  It takes scratch. */
export function fillFaces(
  description: Description,
  frame: Frame,
  { grid, links }: StoredStencil,
  { scale, isOpen, held }: { scale: number; isOpen: View | null; held: readonly HeldCells[] },
): void {
  const k = grid.field('f64');
  const axes = axesInMemory(description, frame.order);
  const widths = widthsInMemory(description, frame.order);
  const profileOf = (axis: number, valueOf: (index: number) => number): View =>
    grid.profile(
      axis,
      (index) => valueOf(modulo(index, grid.shape[axis])),
      typeof axes[axis]?.spacing === 'number' ? { varyingEnds: 1 } : {},
    );
  const widthViews = AXES.map((axis) => profileOf(axis, (index) => widths[axis][index]));
  const faces = AXES.flatMap((axis) => {
    const [along, link] = [
      axes[axis],
      links.find(({ offset }) => isSame(offset, unitOffset(axis))),
    ];
    return along && link ? { axis, along, link } : [];
  });
  const factor = hasFaces(description) ? grid.pointField('f64') : undefined;
  if (factor) for (const { along, link } of faces) frame.load(link.field, along.resistance);
  if (description.contacts)
    addContacts(
      frame,
      faces.map(({ link }) => link),
      description.contacts,
    );

  [...new Set(description.axes.map(({ coefficient }) => coefficient))].forEach(
    (coefficient, count) => {
      frame.load(k, coefficient);
      for (const { account, points } of held)
        if (account !== ACCOUNTS.fixed) setPoints(grid, k, { points, values: Infinity });
      const steps: (Stage | ReturnType<typeof share>)[] = [share(grid, k)];
      for (const { axis, along, link } of faces.filter(
        (face) => face.along.coefficient === coefficient,
      )) {
        const halfSteps = profileOf(axis, (index) => valueAt(along.spacing, index) / 2);
        const area = [grid.scalar(scale), ...widthViews.toSpliced(axis, 1)];
        steps.push(everywhere(grid, conducting({ ...link, k, halfSteps, area, factor }), loops));
        if (!factor) continue;
        frame.load(factor, along.factor);
        runOnce(...steps.splice(0));
      }
      if (isOpen) steps.push(everywhere(grid, marking({ isOpen, k, isFirst: count === 0 }), loops));
      runOnce(...steps);
    },
  );
}
