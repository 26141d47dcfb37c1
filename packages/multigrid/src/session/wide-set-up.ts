import { product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import type { Field } from '../field.js';
import { ALLOWANCE, errorOfU, iterate } from '../krylov/iterate.js';
import { LEAST_ERROR } from '../krylov/stopping.js';
import { traitsOf } from '../plan/operator-traits.js';
import { judgedLevels, slownessWarnings } from '../plan/optimality.js';
import { chooseSettings, type Settings, withLimits } from '../plan/settings.js';
import { checkField } from '../problem/checks.js';
import { geometryOf } from '../problem/describe.js';
import type { Description } from '../problem/description.js';
import type { NamedMethod } from '../problem/method.js';
import type { Request } from '../problem/request.js';
import { roundingWarnings } from '../result.js';
import { checkFits, type Outcome } from '../solve/report.js';
import { USELESS_GUESS } from '../solve/start.js';
import { statusOf } from '../solve/status.js';
import { normalisingScale } from '../system/system.js';
import type { LevelSummary, Progress } from '../types.js';
import { WideCycle } from '../wide/cycle.js';
import { WideIteration } from '../wide/iteration.js';
import { planWide, type WideGrid, type WidePlan } from '../wide/levels.js';
import { wideMatrix } from '../wide/matrix.js';
import { largestOf, type Parts } from '../wide/vectors.js';

/** A problem whose matrix is full. Its vectors are plain arrays, and it needs no workspace. */
export class WideSetUp {
  private readonly settings: Settings;
  /** The matrix, times a power of 2 that brings it near 1. */
  private readonly top: WideGrid;
  private readonly scale: number;
  private readonly plan: WidePlan;
  private readonly warnings: string[];
  private built?: { parts: number; cycle: WideCycle };

  constructor(
    private readonly description: Description,
    private readonly named: NamedMethod,
    isComplex: boolean,
  ) {
    const { zeros, scale, ...top } = wideMatrix(description);
    [this.top, this.scale] = [top, scale];
    this.plan = planWide(top, zeros, named);
    this.settings = chooseSettings(description, traitsOf(description, named), named);
    const { finest, levels } = this.plan;
    this.warnings = named.transfers
      ? slownessWarnings(
          finest,
          judgedLevels(
            levels.map(({ scheme }) => scheme),
            null,
            named,
          ),
        )
      : [];
    this.operatorsFor(isComplex);
  }

  /** It reads the request's arrays before its first yield. */
  *solve(request: Request): Generator<Progress, Outcome> {
    const { description } = this;
    const settings = withLimits(this.settings, request);
    const { tolerance, maxIterations, stop, accelerator } = settings;
    const { parts, cycle } = this.operatorsFor(request.sources.length > 1);
    const b = this.vectorOf(['rhs', 'rhsImaginary'], request.sources, parts);
    const x = this.vectorOf(['guess'], [request.guess ?? 0], parts);
    const unit = normalisingScale(largestOf(b));
    rescale(b, unit);
    rescale(x, unit, 1 / this.scale);

    const iteration = new WideIteration(cycle, settings, x, b);
    const sizeOfB = iteration.start(true);
    let residual = request.guess === undefined ? sizeOfB : iteration.start();
    if (!(residual < USELESS_GUESS * sizeOfB)) {
      for (const part of x) part.fill(0);
      residual = iteration.start(true);
    }
    const history: number[] = [];
    let error = Infinity;
    const course = yield* iterate(iteration, {
      goal: {
        tolerance,
        maxIterations,
        covers: stop === 'error' ? 'residual and error' : 'residual',
        leastError: LEAST_ERROR,
        isAccelerated: accelerator === 'cg',
        patience: null,
      },
      norms: { residual, strict: sizeOfB, reported: sizeOfB },
      history,
      gauge: (now) => (error = errorOfU(now)) / ALLOWANCE,
      mayBeIndefinite: description.operator.kind === 'wide',
    });

    const hasEnded = course.ending === 'converged' || course.ending === 'rounding-limit';
    const errorEstimate =
      stop === 'error' ? Math.max(hasEnded ? error : errorOfU(course), iteration.lost) : undefined;
    const reached = { residual: course.residual, errorEstimate };
    const { status, reason } = statusOf(course.ending, reached, tolerance);
    rescale(x, this.scale, 1 / unit);
    if (largestOf(x) === Infinity && status !== 'diverged')
      throw new InputError('The solution is out of the range of float64. Change the units.');
    const { out } = request;
    if (out) checkFits(out, () => largestOf([x[0]]));
    out?.set(x[0]);
    return {
      status,
      solution: out ?? x[0],
      ...(parts > 1 && { solutionImaginary: x[1] }),
      residual: course.residual,
      ...(errorEstimate !== undefined && { errorEstimate }),
      iterations: history.length,
      history,
      inflow: null,
      connected: null,
      ...geometryOf(description),
      levels: this.summariseLevels(),
      method: { cycle: settings.cycle, coarse: 'galerkin', accelerator, stop, precision: 'double' },
      warnings: [
        ...this.warnings,
        ...roundingWarnings({ ...reached, status }, tolerance, false),
        ...(reason ? [reason] : []),
      ],
      threads: 1,
    };
  }

  /** Au. */
  apply(u: Field): Float64Array {
    const { matrix } = this.operatorsFor(false).cycle;
    return this.mapped('u', u, 1 / this.scale, (target, source) => matrix.multiply(target, source));
  }

  /** One cycle on Az = r, from z = 0. */
  precondition(r: Field): Float64Array {
    const { description, named } = this;
    // Refuses a cycle that is not symmetric.
    chooseSettings(description, traitsOf(description, named), { ...named, accelerator: 'cg' });
    const { cycle } = this.operatorsFor(false);
    return this.mapped('r', r, this.scale, (target, source) => cycle.run(target, source));
  }

  private mapped(
    name: string,
    field: Field,
    factor: number,
    map: (target: Parts, source: Parts) => void,
  ): Float64Array {
    if (this.top.symbol.imaginary)
      throw new InputError('apply and precondition need a real operator, and this one is complex.');
    const [source, target] = [field, 0].map((own) => this.vectorOf([name], [own], 1));
    const unit = normalisingScale(largestOf(source));
    rescale(source, unit);
    map(target, source);
    rescale(target, factor, 1 / unit);
    return target[0];
  }

  private operatorsFor(hasComplexSource: boolean): NonNullable<WideSetUp['built']> {
    const { top, plan } = this;
    const parts = hasComplexSource || top.symbol.imaginary ? 2 : 1;
    if (this.built?.parts === parts) return this.built;
    const cycle = new WideCycle(top, plan, this.settings, parts);
    return (this.built = { parts, cycle });
  }

  private vectorOf(names: readonly string[], fields: readonly Field[], parts: number): Parts {
    const { region } = this.description;
    return Array.from({ length: parts }, (_, k) => {
      const field = checkField(names[k] ?? '', fields[k] ?? 0, region, 'finite');
      const values = new Float64Array(product(region.shape));
      if (typeof field === 'number') values.fill(field);
      else values.set(field);
      return values;
    });
  }

  private summariseLevels(): LevelSummary[] {
    const { levels, coarsest } = this.plan;
    return [
      ...levels.map(({ shape, scheme, smoother, sweeps, visitsTwice }) => ({
        shape: [...shape],
        dilation: [...scheme.dilation],
        transfer: scheme.name,
        smoother,
        sweeps: { ...sweeps },
        ...(visitsTwice && { visitsTwice }),
      })),
      {
        shape: [...(coarsest ?? this.top).shape],
        dilation: null,
        transfer: null,
        smoother: coarsest ? 'direct' : 'circulant',
      },
    ];
  }
}

/** In two steps, since the product of the factors may leave the range of float64. */
function rescale(vector: Parts, first: number, second = 1): void {
  for (const part of vector)
    for (let at = 0; at < part.length; at++) part[at] = part[at] * first * second;
}
