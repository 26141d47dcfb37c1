import { Lane } from '../../work/lane.js';
import type { FlowTasks } from '../worker/index.js';

export const flowLane = (): Lane<FlowTasks> =>
  new Lane(() => new Worker(new URL('../worker/index.ts', import.meta.url), { type: 'module' }));
