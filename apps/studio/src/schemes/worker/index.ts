import { serve } from '../../work/serve.js';
import { describe } from './describe.js';
import { limit, refined, saveLimit } from './graphs.js';
import { faultsOf, parametersOf } from './load.js';
import { smoothness, sobolev } from './smoothness.js';
import { strategy } from './strategy.js';
import { compare, sweep } from './transfer.js';

const tasks = {
  parametersOf,
  faultsOf,
  describe,
  limit,
  saveLimit,
  refined,
  smoothness,
  sobolev,
  compare,
  sweep,
  strategy,
};

export type SchemeTasks = typeof tasks;

serve(tasks);
