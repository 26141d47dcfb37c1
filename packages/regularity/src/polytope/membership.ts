import { inner, type Dense } from '../floating/dense.js';
import type { LinearSolver } from '../options.js';
import type { Task } from '../task.js';
import { DenseSimplex } from './dense-simplex.js';
import { HighsProgramme, loadHighs } from './highs.js';
import type { Hull, Mixture, Programme } from './hull.js';

const MOST_ROUNDS = 40;

/** Decides whether vectors lie in a hull. A programme sees only the few vertices that can help it. */
export class Membership {
  private readonly dense: DenseSimplex;
  private highs?: HighsProgramme;
  private everyVertex = new Int32Array();
  private reaches = new Float64Array();

  constructor(
    private readonly hull: Hull,
    private readonly goal: number,
    private readonly solver: LinearSolver,
  ) {
    this.dense = new DenseSimplex(hull);
  }

  /** The vertices that reach furthest in a direction, if beyond `floor`, and the furthest reach. */
  private furthest(direction: Dense, most: number, floor: number): [number[], number] {
    const { count } = this.hull;
    if (this.everyVertex.length < count + 4) {
      this.everyVertex = new Int32Array(2 * count + 4);
      this.reaches = new Float64Array(2 * count + 4);
    }
    const { everyVertex, reaches } = this;
    for (let index = count - 1; index > 0 && everyVertex[index] === 0; index--) {
      everyVertex[index] = index;
    }
    this.hull.reach(direction, everyVertex, count, reaches);
    const chosen: number[] = [];
    let threshold = floor;
    for (let vertex = 0; vertex < count; vertex++) {
      const reach = reaches[vertex];
      if (!(reach > threshold)) continue;
      let place = Math.min(chosen.length, most - 1);
      for (; place > 0 && reaches[chosen[place - 1]] < reach; place--) {
        chosen[place] = chosen[place - 1];
      }
      chosen[place] = vertex;
      if (chosen.length === most) threshold = reaches[chosen[most - 1]];
    }
    return [chosen, chosen.length > 0 ? reaches[chosen[0]] : floor];
  }

  private *generateColumns(
    programme: Programme,
    target: Dense,
    direction: Dense,
  ): Task<Mixture | 'outside' | 'undecided'> {
    const { hull, goal } = this;
    const pricingWork = hull.count * hull.width * (hull.complex ? 2 : 1);
    for (let round = 0; round < MOST_ROUNDS; round++) {
      const most = (round === 0 ? 3 : 1) * hull.width + 4;
      const [vertices, reach] = this.furthest(direction, most, round === 0 ? 0 : 1);
      yield pricingWork + 1000;
      if (inner(direction, target) > reach * goal) return 'outside';
      if (round === 0) programme.reset(target);
      const workBefore = programme.work;
      const { objective, dual } = programme.extend(vertices, direction, goal);
      yield programme.work - workBefore;
      if (objective <= goal) {
        const mixture = programme.mixture();
        return hull.cost(target, mixture) <= goal ? mixture : 'undecided';
      }
      if (!dual) break;
      direction = dual;
    }
    return 'undecided';
  }

  /** The target as a mixture that costs at most the goal. `direction` guesses an outward normal. */
  *express(target: Dense, direction: Dense): Task<Mixture | undefined> {
    let answer: Mixture | 'outside' | 'undecided' = 'undecided';
    if (this.solver === 'auto') answer = yield* this.generateColumns(this.dense, target, direction);
    if (answer === 'undecided') {
      this.highs ??= new HighsProgramme(yield* loadHighs(), this.hull);
      answer = yield* this.generateColumns(this.highs, target, direction);
    }
    return typeof answer === 'string' ? undefined : answer;
  }

  dispose(): void {
    this.highs?.dispose();
  }
}
