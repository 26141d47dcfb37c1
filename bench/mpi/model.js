// The cost model of bench/mpi.md, for Poisson's equation on a cube.
import { GATHERED_POINTS } from '../../packages/multigrid/dist/internal.js';

/** The points that the busiest rank has on all levels of a cube of side `side`. */
function busiestShare(side, ranks) {
  if (side ** 3 <= GATHERED_POINTS) return (8 / 7) * side ** 3;
  return Math.ceil(side / ranks) * side ** 2 + busiestShare(Math.floor(side / 2), ranks);
}

/**
 * Seconds for a cube of side `side`. `sample` is a measured solve: its side, its seconds on one
 * rank, its iterations, and what one of two ranks sent. `link` has a latency and a bandwidth.
 */
export function predictSeconds(sample, link, side, ranks) {
  const work = (sample.seconds * busiestShare(side, ranks)) / busiestShare(sample.side, 1);
  if (ranks === 1) return work;
  const neighbours = Math.min(2, ranks - 1);
  const bytes = neighbours * sample.bytes * (side / sample.side) ** 2;
  const messages =
    neighbours * sample.exchanges +
    sample.gathers * Math.ceil(Math.log2(ranks)) +
    sample.iterations * (ranks - 1);
  return work + messages * link.latency + bytes / link.bandwidth;
}

/** The share of the ranks' time that would go into useful work. */
export const predictEfficiency = (sample, link, side, ranks) =>
  predictSeconds(sample, link, side, 1) / (ranks * predictSeconds(sample, link, side, ranks));
