// The vectors of MINRES. They are float32, and find a correction to a solution that is kept in float64.
import { each } from '@anisogrid/graph/internal';
import { run } from '@anisogrid/simd/internal';
import { withNetwork } from '../sample/network.js';
import { piecesOf } from '../sample/vectors.js';
import { accumulate, addWeighted, dot, mix } from './loops.js';
import type { SaddleSpace } from './minres.js';
import type { Force, Part, StokesSystem } from './system.js';

// Of Darcy's cycle and of the identity. The first falls short on long paths, where the steps would add up.
const SHARES = { keep: 1.4, scale: 0.4 };

/** Kz = the residual of x, where each step is added to x. All its memory is scratch. */
export class CorrectionSpace implements SaddleSpace {
  readonly residual: number;
  readonly z: number;

  constructor(
    private readonly system: StokesSystem,
    private readonly x: number,
    force: Force,
  ) {
    this.residual = this.vector();
    system.withScratch(() =>
      system.forResiduals(x, force, (values, part) => this.values(this.residual, part).set(values)),
    );
    this.z = this.vector();
  }

  vector(): number {
    return this.system.workspace.allocate(4 * this.system.entries);
  }

  multiply(target: number, keep: number, scale: number): number {
    const { z, system } = this;
    const { pressure } = system;
    const p = target + 4 * pressure.first;
    this.mixOver(pressure.size, p, keep, 0, p);
    for (const own of system.components) {
      withNetwork(own.hierarchy, (network) => {
        const [drags, sums] = [network.multiply(this.values(z, own)), this.values(target, own)];
        for (let face = 0; face < sums.length; face++)
          sums[face] = keep * sums[face] + scale * drags[face];
      });
      system.addGradient(own, target + 4 * own.first, z + 4 * pressure.first, scale, 'f32');
      system.addInflow(own, z + 4 * own.first, p, scale, 'f32');
    }
    return this.dot(z, target);
  }

  /** A cycle for each velocity. For the pressure, the identity serves wide pores and Darcy's law tight ones. */
  precondition(v: number): number {
    const { z, system } = this;
    for (const part of [...system.components, system.pressure]) {
      withNetwork(part.hierarchy, (network) => {
        network.b.set(this.values(v, part));
        const correction = network.precondition();
        this.values(z, part).set(correction);
      });
    }
    const { size, first } = system.pressure;
    const [own, given, weights] = [z + 4 * first, v + 4 * first, system.inverseVolumes];
    if (weights === null) this.mixOver(size, own, SHARES.keep, SHARES.scale, given);
    else
      run(
        system.workspace,
        addWeighted,
        each(piecesOf(size), { ...SHARES, u: own, v: given, weights }),
      );
    return this.dot(z, v);
  }

  mix(target: number, keep: number, a: number, u: number, b = 0, v = u): void {
    this.mixOver(this.system.entries, target, keep, a, u, b, v);
  }

  advance(length: number, direction: number): void {
    const { workspace, entries } = this.system;
    run(workspace, accumulate, each(piecesOf(entries), { x: this.x, length, direction }));
  }

  private values(vector: number, { first, size }: Part): Float32Array {
    return this.system.workspace.f32.subarray(vector / 4 + first, vector / 4 + first + size);
  }

  private mixOver(size: number, ...[target, keep, a, u, b = 0, v = u]: number[]): void {
    run(this.system.workspace, mix, each(piecesOf(size), { target, keep, a, u, b, v }));
  }

  private dot(u: number, v: number): number {
    const { workspace, entries } = this.system;
    const [sums] = run(workspace, dot, each(piecesOf(entries), { u, v }));
    return sums.reduce((a, b) => a + b);
  }
}
