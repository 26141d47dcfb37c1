import { solve } from '@anisogrid/multigrid';
import { jointSpectralRadius, regularity, verifyCertificate } from '@anisogrid/regularity';

const shape = [511, 511];

// A solve whose workers never start still ends well, so watch the memory that they are sent.
let sharedMemory;
if (globalThis.Worker) {
  const { postMessage } = Worker.prototype;
  Worker.prototype.postMessage = function (message) {
    sharedMemory = message.memory ?? sharedMemory;
    postMessage.call(this, message);
  };
}

async function digest(values) {
  const hash = await crypto.subtle.digest('SHA-256', values.slice());
  return btoa(String.fromCharCode(...new Uint8Array(hash)));
}

async function solveBoth() {
  const poisson = await solve({ shape, rhs: 1 }, { threads: 2 });
  const coefficient = Float64Array.from({ length: 400 * 300 }, (_, k) => (k < 200 * 300 ? 1 : 3));
  const boundary = [{ low: { dirichlet: 1 }, high: { dirichlet: 0 } }, 'neumann'];
  const layers = await solve(
    { shape: [400, 300], spacing: 'unit-box', coefficient, boundary },
    { threads: 2 },
  );
  return {
    threads: [poisson.threads, layers.threads],
    centre: poisson.solution[255 * 511 + 255],
    flux: layers.inflow[0][0],
    bits: [await digest(poisson.solution), await digest(layers.solution)],
  };
}

/** Solves and analyses. `heartbeat` is the word of memory in which workers count their calls. */
export async function compute({ heartbeat }) {
  const workerCalls = () => (sharedMemory ? new Int32Array(sharedMemory.buffer)[heartbeat] : 0);
  let solved = await solveBoth();
  // Workers start in their own time, and the solver does not wait for them.
  for (let tries = 0; sharedMemory && workerCalls() === 0 && tries < 30; tries++) {
    await new Promise((resolve) => setTimeout(resolve, 100));
    solved = await solveBoth();
  }
  const gripenberg = JSON.parse('[[[0.6, 0], [0.2, 0.6]], [[0.6, -0.6], [0, -0.2]]]');
  const radius = await jointSpectralRadius(gripenberg, { linearSolver: 'highs' });
  return {
    ...solved,
    workersTookPart: workerCalls() > 0,
    radius: radius.upper,
    certified: (await verifyCertificate(radius.certificate)).valid,
    exponents: (await regularity('interpolatory:2,3:2')).axes.map(({ lower }) => lower),
  };
}
