import { METHOD_KEYS, type MethodKey } from '@anisogrid/multigrid/internal';

/** Marks the keys whose arrays do not span the grid. As a symbol, it stays out of the published schema. */
export const spanKey = Symbol('span');

/** A JSON Schema, or a part of one. */
export interface JsonSchema {
  [keyword: string]: unknown;
  [spanKey]?: 'side' | 'axis' | 'itself';
}

type Schemas = Record<string, JsonSchema>;

const number = { type: 'number' };
const positive = { type: 'number', exclusiveMinimum: 0 };
const text = { type: 'string', minLength: 1 };
const integer = (minimum?: number): JsonSchema => ({ type: 'integer', minimum });
const named = (definition: string): JsonSchema => ({ $ref: `#/$defs/${definition}` });
const anyOf = (...choices: JsonSchema[]): JsonSchema => ({ anyOf: choices });
const listOf = (items: JsonSchema): JsonSchema => ({ type: 'array', items, minItems: 1 });
const perAxis = (items: JsonSchema): JsonSchema => ({ ...listOf(items), maxItems: 3 });
const over = (span: JsonSchema[typeof spanKey], schema: JsonSchema): JsonSchema => ({
  ...schema,
  [spanKey]: span,
});
const oneOrList = (item: JsonSchema): JsonSchema => anyOf(item, listOf(item));

function object(required: Schemas, optional: Schemas = {}): JsonSchema {
  const keys = Object.keys(required);
  return {
    type: 'object',
    properties: { ...required, ...optional },
    additionalProperties: false,
    ...(keys.length > 0 && { required: keys }),
  };
}

function about(description: string, schema: JsonSchema, usual?: unknown): JsonSchema {
  return { description, ...schema, ...(usual !== undefined && { default: usual }) };
}

function problemKeys(): Schemas {
  const field = named('field');
  const byLabel = (each: JsonSchema): JsonSchema => ({
    type: 'object',
    additionalProperties: each,
  });
  const varying = anyOf(number, named('schedule'));
  const stencil = over('itself', anyOf(named('values'), named('file')));
  return {
    $schema: { type: 'string' },
    version: about(
      'The version of this format. Version 1 keeps vertices in the unit box, but for the cell sizes that files state.',
      { enum: [1, 2] },
      2,
    ),
    shape: about('Unknowns per axis. Default: the shape of the arrays.', perAxis(integer(1))),
    centering: about(
      'Whether unknowns lie on vertices or in the middle of cells. Default: cell for a medium, which has an array as its coefficient, terminals, or a file that states cell sizes; else vertex.',
      { enum: ['vertex', 'cell'] },
    ),
    spacing: about(
      'One step, or per axis a step or the widths of its cells, or "file" for the sizes that the files state, or "unit-box". Default: the sizes that files state; else for a medium equal steps that make the longest side 1; else the unit box.',
      over(
        'axis',
        anyOf(
          { enum: ['file', 'unit-box'] },
          positive,
          named('file'),
          perAxis(anyOf(positive, listOf(positive), named('file'))),
        ),
      ),
    ),
    rhs: about('f. A complex file gives a complex solution.', field, 0),
    rhsImaginary: about('The imaginary part of f.', field),
    coefficient: about(
      'k: one field, one field per axis, or a constant tensor. Zero closes a cell.',
      anyOf(field, perAxis(field), object({ tensor: perAxis(perAxis(number)) })),
      1,
    ),
    reaction: about('c, 0 or more.', field, 0),
    boundary: about(
      'One condition for all sides, or one entry per axis.',
      over('side', anyOf(named('axisBoundary'), perAxis(named('axisBoundary')))),
      'dirichlet',
    ),
    fixed: about(
      'Unknowns at which `where` is not 0 are held at `value`.',
      object({ where: field, value: named('value') }),
    ),
    sources: about('Total rates into single cells, beside `rhs`.', {
      type: 'array',
      items: object({ at: perAxis(integer(0)), rate: varying }),
    }),
    terminals: about(
      'Perfect conductors, by the labels of `where` other than 0. Each has a value, or a total inflow.',
      object({ where: field }, { values: byLabel(varying), totals: byLabel(varying) }),
    ),
    faces: about(
      'One field per axis, whose entry i is for the face after cell i. A factor multiplies its link, and a resistance lies in series.',
      object({}, { factor: perAxis(field), resistance: perAxis(field) }),
    ),
    contacts: about(
      'The resistance on each face between two labels of `where`, as in { "1:2": 0.5 }.',
      object({ where: field, resistances: byLabel(number) }),
    ),
    surface: about('The condition between open and closed cells.', named('condition'), 'neumann'),
    exchanges: about('Rivers and leaks: conductance·(value − u) flows into each cell.', {
      type: 'array',
      items: object({ conductance: field }, { name: text, value: named('value') }),
    }),
    probes: about('Cells whose u the result gives by name.', {
      type: 'array',
      items: object({ at: perAxis(integer(0)) }, { name: text }),
    }),
    transient: about(
      'For evolve: s·∂u/∂t is added to the equation, from t = 0.',
      object(
        {
          times: about(
            'When u is wanted. They must rise.',
            over('itself', anyOf(listOf({ ...number, minimum: 0 }), named('file'))),
          ),
        },
        {
          storage: about('s, 0 or more.', field, 1),
          initial: about('u at t = 0.', field, 0),
          accuracy: about('The error allowed, over the largest change in u.', positive, 1e-4),
          rhsFactor: about('A factor on f, which may follow a schedule.', varying, 1),
          scheme: about(
            'sdirk2 and exponential meet the accuracy; euler takes one step to each time. Default: sdirk2, or exponential with schedules.',
            { enum: ['sdirk2', 'exponential', 'euler'] },
          ),
        },
      ),
    ),
    removeMean: about(
      'Where nothing fixes the level of u, subtract the imbalance of f and do not refuse it.',
      { type: 'boolean' },
      false,
    ),
    order: about(
      '2q, for the Toeplitz matrix of the symbol Σᵢ kᵢ(2 − 2cos xᵢ)^q / hᵢ^(2q).',
      { ...integer(2), multipleOf: 2 },
      2,
    ),
    fractional: about(
      'α, for the full Toeplitz matrix of the symbol Σᵢ kᵢ(2 − 2cos xᵢ)^(α/2) / hᵢ^α + c.',
      { type: 'number', exclusiveMinimum: 0, exclusiveMaximum: 2 },
    ),
    stencil: about(
      'A centred Hermitian positive definite stencil, in place of the equation: A[i, j] = stencil[i − j].',
      stencil,
    ),
    stencilImaginary: about('The imaginary part of the stencil.', stencil),
    matrix: about(
      'A Matrix Market file of any symmetric positive semidefinite matrix, in place of the equation. It needs no shape.',
      text,
    ),
    method: named('method'),
  };
}

function fileSchema(): JsonSchema {
  const options = {
    key: about(
      'The .npz array, record field, HDF5 or NetCDF variable, or array of a deck or MODFLOW package.',
      text,
    ),
    shape: about('The shape of a raw volume or a plain list.', listOf(integer(1))),
    dtype: about('The type of a raw volume, such as uint8, float32 or uint16be.', text),
    decimal: about('The decimal mark in text.', { enum: ['point', 'comma', '.', ','] }),
    skipRows: about('Lines to skip at the top of a table.', integer(0)),
    skipColumns: about('Columns to skip at the left of a table.', integer(0)),
    pick: about(
      'An index along each axis that is no part of the volume, by its letter or number.',
      {
        type: 'object',
        additionalProperties: integer(0),
      },
    ),
    palette: about('What an image with a palette means.', { enum: ['indices', 'grey'] }),
    ignore: about(
      'Keywords of a deck, or other facts that a refusal names, to pass over.',
      listOf(text),
    ),
    orientation: about(
      'stored leaves a raster as it is, with no place; north-up says that arrays with no place lie so too.',
      { enum: ['north-up', 'stored'] },
    ),
    fill: about(
      'The value of cells with no data, or keep to take what is stored.',
      anyOf(number, { const: 'keep' }),
    ),
    labels: about(
      'The value of each label, range such as 0-89, colour such as #ff0000, nan, or * for all others. A label that is not listed is an error.',
      {
        type: 'object',
        additionalProperties: number,
      },
    ),
    reciprocal: about('Whether the values are resistances: k = 1/value.', { type: 'boolean' }),
    scale: about('A factor for every value.', number),
  };
  return anyOf(
    about('FILE, or FILE:NAME for one of several arrays in it.', text),
    object({ file: text }, options),
  );
}

function methodKeySchema(rule: MethodKey): JsonSchema {
  switch (rule.kind) {
    case 'choice':
      return { enum: rule.choices };
    case 'number':
      return rule.sign === 'positive' ? positive : { ...number, minimum: 0 };
    case 'count':
      return { ...integer(rule.least), maximum: rule.most };
    case 'bytes':
      return anyOf(positive, text);
    case 'sweeps':
      return oneOrList(named('sweeps'));
    case 'transfer':
      return named('transfer');
    case 'transfers':
      return oneOrList(named('transfer'));
  }
}

function methodSchema(): JsonSchema {
  const keys = Object.entries(METHOD_KEYS).map(([key, rule]) => {
    const sentence = `${rule.about[0].toUpperCase()}${rule.about.slice(1)}.`;
    const usual = 'default' in rule ? rule.default : undefined;
    return [key, about(sentence, methodKeySchema(rule), usual)];
  });
  return about(
    'What is named runs as named, and the rest is chosen.',
    object({}, Object.fromEntries(keys)),
  );
}

function definitions(): Schemas {
  const [field, value, condition, values] = ['field', 'value', 'condition', 'values'].map(named);
  const series = over('itself', anyOf(listOf(number), named('file')));
  return {
    values: about(
      'Numbers, or fractions in quotes, in lists nested one deep per axis.',
      listOf(anyOf(number, { type: 'string' }, values)),
    ),
    file: fileSchema(),
    field: anyOf(number, named('file'), values),
    schedule: about(
      'For evolve: a number that changes in time. Each value holds until the next time, unless between is linear.',
      object({ times: series, values: series }, { between: { enum: ['constant', 'linear'] } }),
    ),
    value: anyOf(field, named('schedule')),
    condition: about(
      'Neumann prescribes k ∂u/∂n, outward, and Robin k ∂u/∂n + alpha·u. A bare name means the value 0.',
      anyOf(
        { enum: ['dirichlet', 'neumann'] },
        object({ dirichlet: value }),
        object({ neumann: value }),
        object({ robin: object({ alpha: field }, { value }) }),
      ),
    ),
    axisBoundary: anyOf(
      condition,
      { const: 'periodic' },
      object({ low: condition, high: condition }),
    ),
    transfer: anyOf(
      about("A scheme's name, or a mask file.", text),
      object(
        { mask: values, dilation: anyOf(integer(1), perAxis(integer(1))) },
        { firstIndex: perAxis(integer()) },
      ),
    ),
    sweeps: anyOf(integer(0), object({ before: integer(0), after: integer(0) })),
    method: methodSchema(),
  };
}

/** The schema of a problem file. `npm run schemas` writes it to `schemas/problem.schema.json`. */
export function problemSchema(): JsonSchema & { properties: Schemas; $defs: Schemas } {
  return {
    $schema: 'https://json-schema.org/draft/2020-12/schema',
    title: 'Anisogrid problem',
    description:
      'The equation −Σᵢ ∂ᵢ(kᵢ ∂ᵢu) + c·u = f on a grid of 1 to 3 axes. Arrays are row-major, and paths are relative to this file.',
    type: 'object',
    properties: problemKeys(),
    patternProperties: {
      '^\\$studio$': about('The work that the studio restores. A solve ignores it.', {
        type: 'object',
      }),
    },
    additionalProperties: false,
    $defs: definitions(),
  };
}
