import { z } from 'zod';

/** The values that each measure adds to a run. The first is its usual subject for a figure. */
export const VALUES = {
  solve: ['iterations', 'rate', 'status', 'residual', 'levels', 'unknowns'],
  predict: ['twoGridFactor', 'smoothingFactor', 'workPerDigit', 'optimal'],
  factor: ['measuredFactor'],
  mask: ['nonzeros', 'dilation', 'interpolatory', 'generationDegree', 'reproductionDegree'],
  regularity: [
    'exponentLower',
    'exponentUpper',
    'convergent',
    'proved',
    'radius',
    'radius0',
    'radius1',
    'paperExponent',
  ],
} as const;

/** What a run can find out. */
export type Measure = keyof typeof VALUES;

const count = z.int().min(1);
const positive = z.number().positive();
const nested = z.array(z.unknown());
const record = z.record(z.string(), z.unknown());
const field = z.union([z.number(), z.string(), z.array(z.number())]);
const scheme = z.union([z.string(), record]);

// The packages check the values in depth, and the schema only their kinds.
const problem = {
  shape: z.array(count).min(1).max(3),
  centering: z.enum(['vertex', 'cell']),
  spacing: z.union([positive, nested]),
  rhs: field.describe(
    'A number, a file, "random" (the default), "paper-stated" or "paper-published".',
  ),
  rhsImaginary: field,
  coefficient: z.union([z.number(), z.string(), nested, record]),
  reaction: field,
  boundary: z.union([z.string(), nested, record]),
  fixed: z.strictObject({ where: field, value: field }),
  removeMean: z.boolean(),
  order: count,
  stencil: nested,
  stencilImaginary: nested,
  epsilon: positive.describe('The coefficient along axis 0. It is 1 along the others.'),
  angle: z.number().describe('Degrees by which the weak direction turns from axis 0 to axis 1.'),
  seed: z
    .int()
    .min(0)
    .max(2 ** 32 - 1)
    .describe('Of the random right-hand side. The default is 1.'),
};

const method = {
  scheme: scheme.describe(
    "A scheme's name, a mask or a mask file: the transfer, or the subject of mask and regularity.",
  ),
  coarsenings: count.max(32).describe('How often the scheme coarsens; 1 gives a two-grid cycle.'),
  transfers: z.union([scheme, z.array(scheme)]),
  smoother: z.enum([
    'gauss-seidel',
    'symmetric-gauss-seidel',
    'red-black',
    'jacobi',
    'richardson',
    'line',
  ]),
  weight: positive,
  sweeps: z.union([z.int().min(0), record, nested]),
  cycle: z.enum(['V', 'W', 'F']),
  start: z.enum(['zero', 'full-multigrid']),
  coarse: z.enum(['rediscretize', 'galerkin']),
  accelerator: z.enum(['none', 'cg']),
  precision: z.enum(['mixed', 'double']),
  stop: z.enum(['residual', 'error']),
  tolerance: z.number().min(0),
  maxIterations: z.int().min(0),
  threads: count,
  timeLimit: positive.describe('Seconds for each regularity run. The default is 60.'),
};

/** The keys of a study's `problem` and `method`. */
export const SETTING_KEYS = { problem: Object.keys(problem), method: Object.keys(method) };

const everySetting = Object.entries({ ...problem, ...method });
const eachSetting = (wrap: (kind: z.ZodType) => z.ZodType): Record<string, z.ZodType> =>
  Object.fromEntries(everySetting.map(([key, kind]) => [key, wrap(kind.nullable()).optional()]));

const figure = z.strictObject({
  title: z.string().optional(),
  x: z.string().describe('A key that varies, "unknowns", or "iteration" for residual histories.'),
  y: z.union([z.string(), z.array(z.string()).min(1)]).optional(),
  yLabel: z.string().optional(),
  panel: z.string().optional().describe('A key with one chart for each of its values.'),
  logarithmicX: z.boolean().optional(),
  logarithmicY: z.boolean().optional(),
});

const measure = z.enum(Object.keys(VALUES) as Measure[]);

/** A study file. `schemas/study.schema.json` is made from it. */
export const studySchema = z
  .strictObject({
    $schema: z.string().optional(),
    version: z.literal(1).optional().describe('The version of this format.'),
    name: z.string().optional().describe("The default is the file's name."),
    description: z.string().optional(),
    measure: z
      .union([measure, z.array(measure).min(1)])
      .optional()
      .describe('The default is "solve".'),
    problem: z.strictObject(problem).partial().optional(),
    method: z.strictObject(method).partial().optional(),
    cases: z
      .array(
        z.strictObject({
          ...eachSetting((kind) => kind),
          label: z.string().optional(),
          expect: z.record(z.string(), z.union([z.string(), z.number(), z.boolean()])).optional(),
        }),
      )
      .min(1)
      .optional()
      .describe('Settings that change together. Each case runs the whole sweep.'),
    sweep: z
      .strictObject(eachSetting((kind) => z.array(kind).min(1)))
      .optional()
      .describe('Lists of values, of which every combination runs. null leaves a key unset.'),
    columns: z.array(z.string()).min(1).optional().describe('The values that the table shows.'),
    figures: z.array(figure).optional(),
  })
  .meta({ title: 'Anisogrid study' });

/** A study that has the right form. */
export type Study = z.infer<typeof studySchema>;

/** A figure, as a study asks for it. */
export type FigureRequest = z.infer<typeof figure>;

/** Every key that the schema knows, for suggestions. */
export const KNOWN_KEYS = [
  ...[studySchema.shape, problem, method, figure.shape].flatMap((shape) => Object.keys(shape)),
  'label',
  'expect',
];
