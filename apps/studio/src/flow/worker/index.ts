import { serve } from '../../work/serve.js';
import { drawField, drawMedium } from './draw.js';
import { measure } from './measure.js';
import { open } from './open.js';
import { saveArray } from './save-array.js';
import { saveProblem } from './save-problem.js';
import { permeate } from './stokes.js';
import { trace } from './trace.js';

const tasks = { open, drawMedium, drawField, trace, measure, permeate, saveArray, saveProblem };

export type FlowTasks = typeof tasks;

serve(tasks);
