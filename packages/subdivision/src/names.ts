import { describeValue, product } from '@anisogrid/basics/internal';
import {
  Dilation,
  InputError,
  type IntegerMatrix,
  type LaurentPolynomial,
} from '@anisogrid/laurent';
import { daubechies, DAUBECHIES_ROUNDOFF } from './daubechies.js';
import {
  approximating,
  boxSpline,
  bspline,
  butterfly,
  dubucDeslauriers,
  interpolatory,
  pseudoSpline,
  quincunx,
  squareRootOfThree,
  threeDirectionSpline,
} from './families.js';

/** What a name stands for. The shape is known first, so that a huge mask is refused at once. */
interface Recipe {
  dilation: number[] | IntegerMatrix;
  shape: number[];
  roundoff?: number;
  build(): LaurentPolynomial;
}

/** Checks that a parameter of a name lies in its range, and returns it. */
type Parameter = (label: string, text: string | undefined, least: number, most: number) => number;

interface Family {
  usage: string;
  example: string;
  pattern: RegExp;
  recipe(parts: string[], parameter: Parameter): Recipe;
}

const LARGEST_DILATION = 64;
const LARGEST_ORDER = 32;
const LARGEST_DEGREE = 127;
const LARGEST_MASK = 100_000;

const ALIASES = new Map([
  ['bilinear', 'bspline:2:1*bspline:2:1'],
  ['bicubic-bspline', 'bspline:2:3*bspline:2:3'],
  ['kobbelt', 'dubuc-deslauriers:2:2*dubuc-deslauriers:2:2'],
  ['loop', 'box-spline-3:2,2,2'],
]);

const SINGLE_SCHEMES = new Map<string, Recipe>([
  ['butterfly', { dilation: [2, 2], shape: [7, 7], build: butterfly }],
  [
    'sqrt3',
    {
      dilation: [
        [2, -1],
        [1, -2],
      ],
      shape: [5, 5],
      build: squareRootOfThree,
    },
  ],
  [
    'quincunx',
    {
      dilation: [
        [1, -1],
        [1, 1],
      ],
      shape: [5, 5],
      build: quincunx,
    },
  ],
]);

const FAMILIES: readonly Family[] = [
  {
    usage: 'bspline:M:DEGREE',
    example: 'bspline:2:3',
    pattern: /^bspline:(\d+):(\d+)$/,
    recipe(parts, parameter) {
      const dilation = parameter('M', parts[0], 1, LARGEST_DILATION);
      const degree = parameter('DEGREE', parts[1], 0, LARGEST_DEGREE);
      const shape = [(dilation - 1) * (degree + 1) + 1];
      return { dilation: [dilation], shape, build: () => bspline(dilation, degree) };
    },
  },
  {
    usage: 'dubuc-deslauriers:M:N',
    example: 'dubuc-deslauriers:3:2',
    pattern: /^dubuc-deslauriers:(\d+):(\d+)$/,
    recipe(parts, parameter) {
      const dilation = parameter('M', parts[0], 1, LARGEST_DILATION);
      const order = parameter('N', parts[1], 1, LARGEST_ORDER);
      const shape = [2 * dilation * order - 1];
      return { dilation: [dilation], shape, build: () => dubucDeslauriers(dilation, order) };
    },
  },
  {
    usage: 'interpolatory:M0,M1:N',
    example: 'interpolatory:2,3:2',
    pattern: /^interpolatory:(\d+(?:,\d+){1,2}):(\d+)$/,
    recipe(parts, parameter) {
      const dilation = parts[0].split(',').map((text) => parameter('M', text, 1, LARGEST_DILATION));
      const order = parameter('N', parts[1], 1, LARGEST_ORDER);
      const shape = dilation.map((factor) => 2 * factor * order - 1);
      return { dilation, shape, build: () => interpolatory(dilation, order) };
    },
  },
  {
    usage: 'box-spline:N',
    example: 'box-spline:2',
    pattern: /^box-spline:(\d+)$/,
    recipe(parts, parameter) {
      const order = parameter('N', parts[0], 1, LARGEST_ORDER);
      const shape = [2 * order + 1, 4 * order + 1];
      return { dilation: [2, 3], shape, build: () => boxSpline(order) };
    },
  },
  {
    usage: 'approximating:N,L',
    example: 'approximating:3,1',
    pattern: /^approximating:(\d+),(\d+)$/,
    recipe(parts, parameter) {
      const order = parameter('N', parts[0], 1, LARGEST_ORDER);
      const level = parameter('L', parts[1], 0, order - 1);
      const shape = [2 * (order + level) + 1, 4 * order + 2 * level + 1];
      return { dilation: [2, 3], shape, build: () => approximating(order, level) };
    },
  },
  {
    usage: 'daubechies:N',
    example: 'daubechies:3',
    pattern: /^daubechies:(\d+)$/,
    recipe(parts, parameter) {
      const order = parameter('N', parts[0], 1, LARGEST_ORDER);
      const roundoff = order > 1 ? DAUBECHIES_ROUNDOFF : 0;
      return { dilation: [2], shape: [2 * order], roundoff, build: () => daubechies(order) };
    },
  },
  {
    usage: 'pseudo-spline:N,L',
    example: 'pseudo-spline:3,1',
    pattern: /^pseudo-spline:(\d+),(\d+)$/,
    recipe(parts, parameter) {
      const order = parameter('N', parts[0], 1, LARGEST_ORDER);
      const level = parameter('L', parts[1], 0, order - 1);
      const shape = [2 * (order + level) + 1];
      return { dilation: [2], shape, build: () => pseudoSpline(order, level) };
    },
  },
  {
    usage: 'box-spline-3:R,S,T',
    example: 'box-spline-3:2,2,1',
    pattern: /^box-spline-3:(\d+),(\d+),(\d+)$/,
    recipe(parts, parameter) {
      const counts = parts.map((text, index) => parameter('RST'[index], text, 0, LARGEST_ORDER));
      const used = counts.filter((count) => count > 0).length;
      parameter('the number of R, S and T above 0', String(used), 2, 3);
      const shape = [counts[0] + counts[2] + 1, counts[1] + counts[2] + 1];
      return { dilation: [2, 2], shape, build: () => threeDirectionSpline(counts) };
    },
  },
];

function familyName(text: string): string {
  return text.split(':')[0];
}

function recipesOf(factor: string): Recipe[] {
  const alias = ALIASES.get(factor);
  if (alias) return alias.split('*').flatMap(recipesOf);
  const single = SINGLE_SCHEMES.get(factor);
  if (single) return [single];
  const family = FAMILIES.find(({ usage }) => familyName(usage) === familyName(factor));
  if (!family) {
    const known = [
      ...ALIASES.keys(),
      ...SINGLE_SCHEMES.keys(),
      ...FAMILIES.map(({ usage }) => usage),
    ];
    const start = factor.slice(0, 3).toLowerCase();
    const close = known.filter((name) => start !== '' && name.startsWith(start));
    const hint = close.length === 1 ? ` Did you mean ${close[0]}?` : '';
    throw new InputError(
      `Unknown scheme ${describeValue(factor)}.${hint} ` +
        `The names are ${known.join(', ')}, and tensor products A*B.`,
    );
  }
  const parts = family.pattern.exec(factor)?.slice(1);
  if (!parts) {
    throw new InputError(
      `Cannot read the scheme ${describeValue(factor)}: expected ${family.usage} ` +
        `with whole numbers, such as ${family.example}.`,
    );
  }
  const parameter: Parameter = (label, text, least, most) => {
    const value = Number(text);
    if (value >= least && value <= most) return value;
    throw new InputError(
      `In the scheme ${describeValue(factor)} (${family.usage}), ${label} must be ` +
        `from ${least} to ${most}, got ${text}.`,
    );
  };
  return [family.recipe(parts, parameter)];
}

function blockDiagonal(recipes: readonly Recipe[]): IntegerMatrix {
  const blocks = recipes.map(({ dilation }) => Dilation.from(dilation).matrix);
  return blocks.flatMap((block, index) =>
    block.map((row) => blocks.flatMap((other, at) => (at === index ? row : other.map(() => 0)))),
  );
}

/** The dilation and symbol that a name, or a tensor product of names, stands for. */
export function buildNamed(name: string): {
  dilation: IntegerMatrix;
  symbol: LaurentPolynomial;
  roundoff: number;
} {
  const recipes = name.split('*').flatMap(recipesOf);
  const shape = recipes.flatMap((recipe) => recipe.shape);
  if (product(shape) > LARGEST_MASK) {
    throw new InputError(
      `The mask of ${describeValue(name)} would have ${shape.join('×')} entries; ` +
        `the limit is ${LARGEST_MASK}.`,
    );
  }
  return {
    dilation: blockDiagonal(recipes),
    roundoff: recipes.length * Math.max(...recipes.map(({ roundoff = 0 }) => roundoff)),
    symbol: recipes.map((recipe) => recipe.build()).reduce((left, right) => left.tensor(right)),
  };
}
