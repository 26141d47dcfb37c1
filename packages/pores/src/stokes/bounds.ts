// Bounds on the power fᵀu of the exact discrete flow, from any velocity and pressure.
// `allowance` is the power that each may give away to save work. It affects no bound's truth.
import type { Iteration } from '../sample/network.js';
import { dot } from '../sample/vectors.js';
import type { Component, StokesSystem } from './system.js';

/** A unit body force along one axis: on each of its faces, the volume or 0. */
export interface Force {
  readonly component: Component;
  readonly values: Float64Array;
}

const MOST_VISCOUS_STEPS = 12;
const MOST_DARCY_STEPS = 40;
// About the power that a unit velocity through a single face takes.
const FACE_POWER = 5;

/** One component's gᵀA⁻¹g, with g = f − Gp. For any u and r = g − Au it is uᵀ(g + r) + rᵀA⁻¹r. */
function viscousPower(
  system: StokesSystem,
  component: Component,
  x: number,
  force: Force,
  allowance: number,
): number {
  const { network, compliance } = component;
  system.inScratch(component).fill(0);
  if (force.component === component) system.inScratch(component, force.values);
  system.addGradient(component, system.scratch, x + system.pressure.offset, -1);
  let drags = network.multiply(system.values(x, component));
  let iteration: Iteration | undefined;
  for (let steps = 0; ; steps++) {
    const [flows, forces] = [network.u, system.inScratch(component)];
    let [reached, rest] = [0, 0];
    for (let face = 0; face < flows.length; face++) {
      const residual = forces[face] - drags[face];
      reached += flows[face] * (forces[face] + residual);
      rest += residual * residual * compliance[face];
    }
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
  return components.reduce(
    (sum, own) =>
      sum + own.network.workspace.withScratch(() => viscousPower(system, own, x, force, share)),
    0,
  );
}

/** Sends each pore's `inflow` along the forest, and adds that flow to `velocity` if there is one. */
function drain(system: StokesSystem, inflow: number, velocity?: number): number {
  const { words, f64 } = system.workspace;
  const { branches } = system.forest;
  const { components } = system;
  const first = inflow / 8;
  let squares = 0;
  for (let k = branches.length - 1; k >= 0; k--) {
    const face = branches[k] >> 3;
    const isHigh = branches[k] & 1;
    const { coupling, offset } = components[(branches[k] >> 1) & 3];
    const low = words[coupling.low / 4 + face];
    const high = words[coupling.high / 4 + face];
    const flow = f64[first + (isHigh ? low : high)];
    f64[first + (isHigh ? high : low)] += flow;
    const speed = flow / f64[coupling.areas / 8 + (face & coupling.areaMask)];
    squares += speed * flow;
    if (velocity !== undefined) f64[(velocity + offset) / 8 + face] += isHigh ? speed : -speed;
  }
  return FACE_POWER * squares;
}

/** Removes the divergence of a velocity: most of it by Darcy's law, and all the rest along the forest. */
function project(system: StokesSystem, velocity: number, allowance: number): void {
  const { components, pressure, scratch } = system;
  const { network } = pressure;
  // The velocity has no use for its part of the pressure.
  const potential = velocity + pressure.offset;
  const takeInflow = (): void => {
    system.inScratch(pressure).fill(0);
    for (const own of components) system.addInflow(own, velocity + own.offset, scratch, 1);
  };
  takeInflow();
  network.b.set(system.inScratch(pressure));
  network.u.fill(0);
  const { step, settle, image } = network.iterate();
  for (let steps = 0, worthTrying = Infinity; steps < MOST_DARCY_STEPS; steps++) {
    const { residual } = step();
    if (residual > worthTrying || (steps < 2 && residual > 0)) continue;
    settle();
    const [left, given] = [system.inScratch(pressure, image()), network.b];
    for (let node = 0; node < left.length; node++) left[node] -= given[node];
    const power = drain(system, scratch);
    if (power <= allowance) break;
    worthTrying = 1.5 * residual * Math.sqrt(allowance / power);
  }
  settle();
  system.values(velocity, pressure).set(network.u);
  for (const own of components) {
    system.inScratch(own).fill(0);
    system.addGradient(own, scratch, potential, 1);
    const [rises, flows] = [system.inScratch(own), system.values(velocity, own)];
    for (let face = 0; face < flows.length; face++) flows[face] -= own.mobility[face] * rises[face];
  }
  takeInflow();
  drain(system, scratch, velocity);
}

/** Hands each component of Av to `receive`. */
export function forDrags(
  system: StokesSystem,
  velocity: number,
  receive: (drags: Float64Array, component: Component) => void,
): void {
  for (const own of system.components)
    receive(own.network.multiply(system.values(velocity, own)), own);
}

/** Leaves in `velocity` the best multiple v of a flow without divergence. Its fᵀv is then the bound. */
export function lowerBound(
  system: StokesSystem,
  x: number,
  force: Force,
  allowance: number,
  velocity: number,
): number {
  system.mix(velocity, 0, 1, x);
  system.pressure.network.workspace.withScratch(() => project(system, velocity, allowance));
  let dissipation = 0;
  forDrags(system, velocity, (drags, own) => {
    dissipation += dot(drags, system.values(velocity, own));
  });
  const power = dot(force.values, system.values(velocity, force.component));
  const best = dissipation > 0 ? power / dissipation : 0;
  system.mix(velocity, best, 0, velocity);
  return best * power;
}
