import { InputError } from '@anisogrid/laurent';
import type { Transient } from '../flow-types.js';
import {
  checkChoice,
  checkField,
  checkKeys,
  checkNumber,
  isNumericArray,
  type Region,
  type Sign,
} from './checks.js';
import type { Store } from './description.js';

/** The times of `transient`, and how to reach them. */
export interface Timing {
  readonly times: number[];

  readonly accuracy: number;
  /** Undefined if none is named. */
  readonly scheme: Transient['scheme'];
}

// A method of second order would need 30,000 steps for each time.
const FINEST_ACCURACY = 1e-10;

export function readTimes(name: string, given: unknown, sign: Sign): number[] {
  if (!isNumericArray(given) || given.length === 0)
    throw new InputError(`${name} must list the times, as in [0, 4, 60].`);
  const times = Array.from(given, (time, index) => checkNumber(`${name}[${index}]`, time, sign));
  const late = times.findIndex((time, index) => index > 0 && time <= times[index - 1]);
  if (late > 0) {
    throw new InputError(
      `${name} must rise, but times[${late}] is ${times[late]}, after ${times[late - 1]}.`,
    );
  }
  return times;
}

const KEYS = ['times', 'storage', 'initial', 'accuracy', 'scheme', 'rhsFactor'];

export function readStorage(transient: unknown, region: Region): Store | null {
  if (transient === undefined) return null;
  const { storage = 1, initial = 0 } = checkKeys('transient', transient, KEYS);
  return {
    capacity: checkField('transient.storage', storage, region, 'nonnegative'),
    initial: checkField('transient.initial', initial, region, 'finite'),
    rate: 0,
  };
}

export function readTiming(transient: unknown): Timing {
  if (transient === undefined)
    throw new InputError(
      'evolve needs transient.times, as in "transient": { "times": [0.5, 4, 60] }.',
    );
  const given = checkKeys('transient', transient, KEYS);
  const accuracy = checkNumber('transient.accuracy', given.accuracy ?? 1e-4, 'positive');
  if (accuracy < FINEST_ACCURACY || accuracy >= 1)
    throw new InputError(
      `transient.accuracy must be at least ${FINEST_ACCURACY} and below 1, got ${accuracy}.`,
    );
  return {
    times: readTimes('transient.times', given.times, 'nonnegative'),
    accuracy,
    scheme:
      given.scheme === undefined
        ? undefined
        : checkChoice('transient.scheme', given.scheme, [
            'sdirk2',
            'exponential',
            'euler',
          ] as const),
  };
}
