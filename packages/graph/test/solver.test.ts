import { describe, expect, it } from 'vitest';
import {
  box,
  emptyNetwork,
  join,
  type Network,
  random,
  solveDirectly,
  solveNetwork,
} from './networks.js';

const ones = (network: Network) => network.leak.map(() => 1);

function expectRight(network: Network, sources = ones(network)) {
  const found = solveNetwork(network, sources);
  const exact = solveDirectly(network, sources);
  const largest = Math.max(...exact);
  const error = Math.max(...exact.map((value, node) => Math.abs(value - found.solution[node])));
  expect(error).toBeLessThan(1e-7 * largest);
  expect(found.iterations).toBeLessThanOrEqual(30);
  found.levels
    .slice(1)
    .forEach((level, k) => expect(level.nodes).toBeLessThan(found.levels[k].nodes));
  return found;
}

describe('the solver on a graph', () => {
  it.each([1, 1e-6, 1e-12])('agrees with a direct solve on two phases of contrast %s', (weak) => {
    const next = random(1);
    expectRight(box([70, 24], () => (next() < 0.5 ? 1 : weak)));
    expectRight(box([40, 6, 5], () => (next() < 0.25 ? 1 : weak)));
  });

  it('does so where conductances spread evenly over 12 decades, or follow one axis', () => {
    const next = random(2);
    expectRight(box([40, 6, 6], () => 10 ** (-12 * next())));
    expectRight(box([40, 6, 6], (axis) => (axis === 1 ? 1 : 1e-7)));
  });

  it('groups by boxes where most links are strong, but never across a weak one', () => {
    const cube = box([24, 8, 8], () => 1);
    expect(expectRight(cube).levels[1].nodes).toBeLessThanOrEqual(cube.rows.length / 8);
    for (const slice of [4, 12, 20])
      for (let node = 64 * slice; node < 64 * (slice + 1); node++)
        join(cube, node, node + 64, 1e-9);
    expect(expectRight(cube).levels[1].nodes).toBe(cube.rows.length / 8 + 3 * 16);
  });

  it('eliminates a tree outright', () => {
    const next = random(3);
    const tree = emptyNetwork(3000);
    for (let node = 0; node < 2999; node++)
      join(tree, node, Math.min(2999, node + 1 + Math.floor(9 * next())), 10 ** (-9 * next()));
    tree.leak[17] = 1;
    const { levels, iterations } = expectRight(tree);
    expect(levels.map(({ kind }) => kind)).toEqual(['elimination']);
    expect(iterations).toBeLessThanOrEqual(3);
  });

  it('ends on graphs that have no pairs to offer', () => {
    const isolated = emptyNetwork(1000);
    isolated.leak.fill(2);
    expectRight(isolated);
    const leaky = box([30, 6, 5], () => 1);
    leaky.leak.fill(50);
    expectRight(leaky);
    const hubs = emptyNetwork(600);
    for (let node = 0; node < 594; node++)
      for (let hub = 594; hub < 600; hub++) join(hubs, node, hub, 1);
    hubs.leak[0] = 1;
    expectRight(hubs);
  });

  it('works at addresses above 2 GiB', () => {
    const next = random(5);
    const network = box([200, 160], () => (next() < 0.5 ? 1 : 1e-5));
    const [low, high] = [0, 2 ** 31 - 2 ** 20].map((skipped) =>
      solveNetwork(network, ones(network), 1, skipped),
    );
    expect(high.solution.every((value, node) => value === low.solution[node])).toBe(true);
  });

  it('gives the same bits on any number of threads', () => {
    const next = random(4);
    const network = box([500, 260], () => (next() < 0.5 ? 1 : 1e-5));
    const [alone, ...together] = [1, 2, 3].map((threads) =>
      solveNetwork(network, ones(network), threads),
    );
    expect(alone.levels.some((level) => level.kind === 'smoothing' && level.copies > 0)).toBe(true);
    expect(alone.iterations).toBeLessThanOrEqual(30);
    for (const { solution } of together)
      expect(solution.every((value, node) => value === alone.solution[node])).toBe(true);
  });
});
