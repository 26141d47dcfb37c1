// Bounds on the power fᵀu of the exact discrete flow, from any velocity and pressure.
// `allowance` is the power that each may give away to save work. It affects no bound's truth.

import { type Iteration, type Network, withNetwork } from '../sample/network.js';
import { dot } from '../sample/vectors.js';
import type { Component, Force, StokesSystem } from './system.js';

const MOST_VISCOUS_STEPS = 12;
const MOST_DARCY_STEPS = 40;
// About the power that a unit velocity through a single face takes.
const FACE_POWER = 5;

/** One component's gᵀA⁻¹g, with g in the scratch. For any u and r = g − Au it is uᵀ(g + r) + rᵀA⁻¹r. */
function viscousPower(
  system: StokesSystem,
  component: Component,
  network: Network,
  x: number,
  allowance: number,
): number {
  let drags = network.multiply(system.values(x, component));
  let iteration: Iteration | undefined;
  for (let steps = 0; ; steps++) {
    const [flows, forces, mobility] = [
      network.u,
      system.inScratch(component),
      component.mobility(),
    ];
    let [reached, rest] = [0, 0];
    for (let face = 0; face < flows.length; face++) {
      const residual = forces[face] - drags[face];
      reached += flows[face] * (forces[face] + residual);
      rest += residual * residual * mobility[face];
    }
    rest *= component.margin;
    if (rest <= allowance || steps === MOST_VISCOUS_STEPS) return reached + rest;
    if (!iteration) network.b.set(forces);
    iteration ??= network.iterate();
    iteration.step();
    iteration.settle();
    drags = iteration.image();
  }
}

/** No pressure leaves less power than the true one does. */
export function upperBound(
  system: StokesSystem,
  x: number,
  force: Force,
  allowance: number,
): number {
  const { components } = system;
  const share = allowance / components.length;
  return components.reduce((sum, own) => {
    system.takeForces(own, x, force);
    return (
      sum + withNetwork(own.hierarchy, (network) => viscousPower(system, own, network, x, share))
    );
  }, 0);
}

/** Sends each pore's inflow, in the scratch, along the forest. Adds that flow to `velocity` if there is one. */
function drain(
  { workspace, forest, components, scratch }: StokesSystem,
  velocity?: number,
): number {
  const { f64 } = workspace;
  const inflows = scratch / 8;
  let squares = 0;
  forest.forBranches((pore, next, component, face, sign) => {
    const { coupling, first } = components[component];
    const flow = f64[inflows + pore];
    f64[inflows + next] += flow;
    const speed = flow / f64[coupling.areas / 8 + (face & coupling.areaMask)];
    squares += speed * flow;
    if (velocity !== undefined) f64[velocity / 8 + first + face] += sign * speed;
  });
  return FACE_POWER * squares;
}

/** Removes the divergence of a velocity: most of it by Darcy's law, and all the rest along the forest. */
function project(
  system: StokesSystem,
  network: Network,
  velocity: number,
  allowance: number,
): void {
  const { workspace, components, pressure, scratch } = system;
  const inflow = system.takeInflow(velocity, 1);
  network.b.set(inflow);
  const { step, settle, image } = network.iterate();
  for (let steps = 0, worthTrying = Infinity; steps < MOST_DARCY_STEPS; steps++) {
    const { residual } = step();
    if (residual > worthTrying || (steps < 2 && residual > 0)) continue;
    settle();
    const [left, given] = [system.inScratch(pressure, image()), network.b];
    for (let node = 0; node < left.length; node++) left[node] -= given[node];
    const power = drain(system);
    if (power <= allowance) break;
    worthTrying = 1.5 * residual * Math.sqrt(allowance / power);
  }
  settle();
  system.inScratch(pressure, network.u);
  const { words, f64 } = workspace;
  const potential = scratch / 8;
  f64[potential - 1] = 0;
  for (const own of components) {
    const { low, high, areas, areaMask } = own.coupling;
    const [flows, mobility] = [system.values(velocity, own), own.mobility()];
    for (let face = 0; face < flows.length; face++) {
      const rise = f64[potential + words[high / 4 + face]] - f64[potential + words[low / 4 + face]];
      flows[face] -= mobility[face] * rise * f64[areas / 8 + (face & areaMask)];
    }
  }
  system.takeInflow(velocity, 1);
  drain(system, velocity);
}

/** Makes the velocity of x the best multiple v of a flow without divergence. Its fᵀv is then the bound. */
export function lowerBound(
  system: StokesSystem,
  x: number,
  force: Force,
  allowance: number,
): number {
  withNetwork(system.pressure.hierarchy, (network) => project(system, network, x, allowance));
  let dissipation = 0;
  system.forDrags(x, (drags, own) => {
    dissipation += dot(drags, system.values(x, own));
  });
  const power = dot(force.values, system.values(x, force.component));
  const best = dissipation > 0 ? power / dissipation : 0;
  for (const own of system.components) {
    const flows = system.values(x, own);
    for (let face = 0; face < flows.length; face++) flows[face] *= best;
  }
  return best * power;
}
