import { problemSchema, type JsonSchema } from '@anisogrid/problem-file/internal';
import { z } from 'zod';

/** The values that each measure adds to a run. The first is its usual subject for a figure. */
export const VALUES = {
  solve: ['iterations', 'rate', 'status', 'residual', 'levels', 'unknowns'],
  predict: ['twoGridFactor', 'smoothingFactor', 'workPerDigit', 'optimal'],
  cycle: ['cycleFactor', 'cycleWorkPerDigit'],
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
  sobolev: ['sobolev', 'sobolev0', 'sobolev1', 'sharp'],
} as const;

/** What a run can find out. */
export type Measure = keyof typeof VALUES;

const count = z.int().min(1);
const positive = z.number().positive();

const file = problemSchema();

/** Plain values are checked here. The loader and the solver have better words for the others. */
function kindOf(schema: JsonSchema): z.ZodType {
  if (!JSON.stringify(schema).includes('"$ref"')) {
    return z.fromJSONSchema({ ...schema, default: undefined, multipleOf: undefined });
  }
  return z.unknown().meta({ allOf: [schema] });
}

const kindsOf = (schemas: unknown): Record<string, z.ZodType> =>
  Object.fromEntries(
    Object.entries(schemas as Record<string, JsonSchema>)
      .filter(([key]) => key !== '$schema' && key !== 'method')
      .map(([key, schema]) => [key, kindOf(schema)]),
  );

const fileProblem = kindsOf(file.properties);
const fileMethod = kindsOf(file.$defs.method.properties);

/** The keys of a problem file and of its method. */
export const FILE_KEYS = Object.keys({ ...fileProblem, ...fileMethod });

const problemFile = z.string().min(1).describe('A problem file. Other settings override its keys.');

const problem = {
  ...fileProblem,
  rhs: fileProblem.rhs.describe(
    'f, or "random" (the default without a problem file), "paper-stated" or "paper-published".',
  ),
  epsilon: positive.describe('The coefficient along axis 0. It is 1 along the others.'),
  angle: z.number().describe('Degrees by which the weak direction turns from axis 0 to axis 1.'),
  seed: z
    .int()
    .min(0)
    .max(2 ** 32 - 1)
    .describe('Of the random right-hand side. The default is 1.'),
};

const fraction = z.union([z.number(), z.string().min(1)]);
const steps = z
  .strictObject({ from: fraction, to: fraction, steps: count.max(100_000) })
  .describe('Evenly spaced values, both ends among them: one more than steps.');

/** The values that a sweep gives one of a mask's parameters. */
export type ParameterSweep = z.infer<typeof parameterSweep>;
const parameterSweep = z.union([steps, z.array(z.union([fraction, steps])).min(1)]);

const method: Record<string, z.ZodType> = {
  ...fileMethod,
  scheme: z
    .union([z.string(), z.record(z.string(), z.unknown())])
    .describe(
      "A scheme's name, a mask or a mask file: the transfer, or the subject of mask, regularity and sobolev.",
    ),
  parameters: z
    .record(z.string(), fraction)
    .describe('The values of the scheme\'s parameters, as numbers or as fractions such as "1/16".'),
  timeLimit: positive.describe('Seconds for each regularity or sobolev run. The default is 60.'),
};

/** The keys of a study's `problem` and `method`. */
export const SETTING_KEYS = { problem: Object.keys(problem), method: Object.keys(method) };

const everySetting = Object.entries({ problem: problemFile, ...problem, ...method });
const eachSetting = (wrap: (kind: z.ZodType) => z.ZodType): Record<string, z.ZodType> =>
  Object.fromEntries(everySetting.map(([key, kind]) => [key, wrap(kind.nullable()).optional()]));

const sweptSettings: Record<string, z.ZodType> = {
  ...eachSetting((kind) => z.array(kind).min(1)),
  parameters: z.record(z.string(), parameterSweep).optional(),
};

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

/** All that a problem file holds may stand here, or change the `file` that is named. */
const inlineProblem = z
  .strictObject({
    $schema: z.string(),
    file: problemFile,
    ...problem,
    method: z.strictObject(fileMethod).partial(),
  })
  .partial();

/** A study file. */
export const studySchema = z
  .strictObject({
    $schema: z.string().optional(),
    version: z
      .literal([1, 2])
      .optional()
      .describe(
        'The version of this format, by default 2. Version 1 keeps its centring, spacing and stopping rule.',
      ),
    name: z.string().optional().describe("The default is the file's name."),
    description: z.string().optional(),
    measure: z
      .union([measure, z.array(measure).min(1)])
      .optional()
      .describe('The default is "solve".'),
    problem: z.union([problemFile, inlineProblem]).optional(),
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
      .strictObject(sweptSettings)
      .optional()
      .describe('Lists of values, of which every combination runs. null leaves a key unset.'),
    columns: z.array(z.string()).min(1).optional().describe('The values that the table shows.'),
    figures: z.array(figure).optional(),
  })
  .meta({ title: 'Anisogrid study' });

/** `npm run schemas` writes this to `schemas/study.schema.json`. */
export function studyJsonSchema(): JsonSchema {
  const schema = z.toJSONSchema(studySchema, { reused: 'ref' });
  return { ...schema, $defs: { ...schema.$defs, ...file.$defs } };
}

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
