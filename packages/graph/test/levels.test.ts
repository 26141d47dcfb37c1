import { Workspace } from '@anisogrid/simd/internal';
import { describe, expect, it } from 'vitest';
import { onRanks } from '../../simd/test/simulated-ranks.js';
import { cyclesOn, vectorFor } from '../src/cycle.js';
import { buildLevels, type Graph, intsAt, localise, realsAt, rootsOf } from '../src/internal.js';
import { aggregate } from '../src/levels/aggregation.js';
import { eliminate } from '../src/levels/elimination.js';
import { gather } from '../src/levels/gathering.js';
import { bindExtension, bindReduction } from '../src/levels/substitution.js';
import {
  box,
  emptyNetwork,
  join,
  loadNetwork,
  type Network,
  random,
  solveDirectly,
} from './networks.js';

const workspace = new Workspace();
const OPTIONS = { pins: [], precision: 'f64', isSigned: false } as const;
const MATCHING = { rounds: 2, leastStrength: 1 / 7, isSigned: false };

function load(network: Network): Graph {
  workspace.release();
  return loadNetwork(workspace, network);
}

function read({ size, starts, leak, precision }: Graph): Network {
  const memory = new DataView(workspace.words.buffer);
  const [step, get] = precision === 'f32' ? [8, 'getFloat32'] : [12, 'getFloat64'];
  const ends = intsAt(workspace, starts, size + 1);
  const rows = Array.from({ length: size }, (_, node) => {
    const row = new Map<number, number>();
    for (let at = ends[node]; at < ends[node + 1]; at += step) {
      expect(row.has(memory.getInt32(at, true))).toBe(false);
      row.set(memory.getInt32(at, true), memory[get](at + 4, true));
    }
    return row;
  });
  return { leak: [...realsAt(workspace, leak, size)], rows };
}

function matrixOf({ leak, rows }: Network): number[][] {
  return rows.map((row, node) => {
    const entries = leak.map((_, other) => 0 - (row.get(other) ?? 0));
    entries[node] = [...row.values()].reduce((a, b) => a + b, leak[node]);
    return entries;
  });
}

function expectClose(found: ArrayLike<number>, expected: number[]) {
  expect(found.length).toBe(expected.length);
  const gap = expected.reduce((most, value, k) => Math.max(most, Math.abs(value - found[k])), 0);
  expect(gap).toBeLessThan(1e-11 * expected.reduce((most, own) => Math.max(most, Math.abs(own))));
}

function roughBox(shape: number[], seed: number) {
  const next = random(seed);
  return box(shape, () => 10 ** (-3 * next()));
}

const blocksOf = (size: number, count: number) =>
  Array.from({ length: count }, (_, k) => ({
    from: Math.floor((k * size) / count),
    to: Math.floor(((k + 1) * size) / count),
  }));

describe.each([1, 3])('in %i blocks', (count) => {
  it('elimination leaves the Schur complement, and substitution completes its solution', () => {
    const network = roughBox([15, 9], count);
    const graph = load(network);
    const level = eliminate(graph, blocksOf(graph.size, count), 4, 'f64');
    const kept = [...intsAt(workspace, level.kept, level.core.size)];
    expect(kept.length).toBeGreaterThan(0);
    expect(kept.length).toBeLessThan(0.8 * graph.size);
    const dense = matrixOf(network);
    dense.forEach((pivotRow, pivot) => {
      if (kept.includes(pivot)) return;
      for (const row of dense.filter((own) => own !== pivotRow)) {
        const factor = row[pivot] / pivotRow[pivot];
        pivotRow.forEach((entry, k) => (row[k] -= factor * entry));
      }
    });
    const core = read(level.core);
    expectClose(
      matrixOf(core).flat(),
      kept.flatMap((row) => kept.map((k) => dense[row][k])),
    );

    const sources = network.leak.map((_, node) => node % 5);
    const [b, u, inCore] = [0, 1, 2].map(() => workspace.allocate(8 * graph.size));
    realsAt(workspace, b, graph.size).set(sources);
    bindReduction(level, b, inCore)();
    const reduced = realsAt(workspace, inCore, kept.length);
    reduced.set(solveDirectly(core, [...reduced]));
    bindExtension(level, b, inCore, u)();
    expectClose(realsAt(workspace, u, graph.size), solveDirectly(network, sources));
  });

  it.each(['matching', 'boxes'])('%s gives the Galerkin product of connected groups', (way) => {
    const next = random(count);
    const network = box([12, 6, 4], () => (next() < 0.8 ? 1 + next() : 1e-9));
    const graph = load(network);
    const blocks = blocksOf(graph.size, count);
    const grouping = way === 'boxes' ? graph.sites! : MATCHING;
    const mark = workspace.mark();
    expect(aggregate(graph, blocks, grouping, 1, 'f64')).toBeNull();
    expect(workspace.mark()).toBe(mark);
    const { map, groups, coarse } = aggregate(graph, blocks, grouping, graph.size / 2, 'f64')!;
    const groupOf = [...intsAt(workspace, map, graph.size)];

    const product = Array.from({ length: coarse.size }, () => new Array(coarse.size).fill(0));
    matrixOf(network).forEach((row, node) =>
      row.forEach((entry, other) => {
        if (groupOf[node] >= 0 && groupOf[other] >= 0)
          product[groupOf[node]][groupOf[other]] += entry;
      }),
    );
    expectClose(matrixOf(read(coarse)).flat(), product.flat());

    groups.forEach(({ from, to }, k) => {
      for (let group = from; group < to; group++) {
        const members = groupOf.flatMap((own, node) => (own === group ? node : []));
        expect(members[0] >= blocks[k].from && members.at(-1)! < blocks[k].to).toBe(true);
        const reached = new Set([members[0]]);
        for (const node of reached)
          for (const other of network.rows[node].keys())
            if (groupOf[other] === group) reached.add(other);
        expect(reached.size).toBe(members.length);
      }
    });
  });
});

it('the cycle is symmetric and positive', () => {
  const graph = load(roughBox([20, 10, 10], 1));
  const levels = buildLevels(graph, OPTIONS);
  const [b, u] = [0, 1].map(() => vectorFor(levels, 0, graph));
  const cycle = cyclesOn(levels, 0)(b, u);
  const next = random(2);
  const [x, y] = [0, 1].map(() => Array.from({ length: graph.size }, () => next() - 0.5));
  const form = (left: number[], right: number[]) => {
    realsAt(workspace, b, graph.size).set(right);
    cycle.solve();
    return realsAt(workspace, u, graph.size).reduce((sum, value, k) => sum + value * left[k], 0);
  };
  expect(form(x, y) / form(y, x)).toBeCloseTo(1, 9);
  expect(form(x, x) * form(y, y)).toBeGreaterThan(form(x, y) ** 2);
  expect(form(x, x)).toBeGreaterThan(0);
});

it('the forest finds the first node of each connected part', () => {
  const next = random(3);
  const pairs = Array.from({ length: 500 }, () => Math.floor(400 * next()));
  const network = emptyNetwork(400);
  for (let k = 0; k < 500; k += 2) join(network, pairs[k], pairs[k + 1], 1);
  const firsts = network.rows.map((_, start) => {
    const reached = new Set([start]);
    for (const node of reached) for (const other of network.rows[node].keys()) reached.add(other);
    return Math.min(...reached);
  });
  expect([...rootsOf(workspace, 400, pairs)]).toEqual(firsts);
});

describe.each([[[0, 70, 180]], [[0, 31, 31, 100, 180]]])('on ranks that begin at %j', (firsts) => {
  // Only the first rank's links fit float32, and one link passes over the ranks between.
  const network = box([20, 9], () => 1);
  join(network, 3, 170, 0.5);
  join(network, 150, 151, 0.1);
  const withPieces = <T>(program: (graph: Graph, first: number) => T) =>
    onRanks(firsts.length - 1, (ranks) => {
      const [from, to] = firsts.slice(ranks.rank);
      const piece = { leak: network.leak.slice(from, to), rows: network.rows.slice(from, to) };
      return program(localise(load(piece), ranks, firsts), from);
    });
  /** A rank's rows, with the numbers that its halo fetches for the ghosts. */
  const renamed = (graph: Graph, first: number) => {
    const names = new Float64Array(graph.size + graph.halo.ghosts).map((_, k) => first + k);
    graph.halo.share(names, 0, graph.size);
    return read(graph).rows.map((row) => new Map([...row].map(([k, link]) => [names[k], link])));
  };

  it('a halo brings each link the value of its far end', () => {
    expect(withPieces(renamed).flat()).toEqual(network.rows);
  });

  it('gathering gives every rank the whole graph, unrounded', () => {
    for (const whole of withPieces((graph) => read(gather(graph).whole)))
      expect(whole).toEqual({ leak: network.leak, rows: network.rows });
  });

  it('the core of an elimination has the halo that keeps its solution', () => {
    const exact = solveDirectly(
      network,
      network.leak.map((_, node) => Number(node === 170)),
    );
    const kept = withPieces((graph, first) => {
      const level = eliminate(graph, blocksOf(graph.size, 1), 4, 'f64');
      const nodes = [...intsAt(workspace, level.kept, level.core.size)].map((node) => first + node);
      return { nodes, core: read(gather(level.core).whole) };
    });
    const nodes = kept.flatMap((own) => own.nodes);
    expect(nodes.length).toBeLessThan(140);
    const sources = nodes.map((node) => Number(node === 170));
    expectClose(
      solveDirectly(kept[0].core, sources),
      nodes.map((node) => exact[node]),
    );
  });
});
