import * as all from './all.js';
import type { SmootherPart } from './smoother.js';

/** The relaxation that runs before and after each coarse correction. */
export type Smoother = (typeof all)[keyof typeof all]['name'];

const BY_NAME = Object.fromEntries(Object.values(all).map((part) => [part.name, part]));

export const SMOOTHER_NAMES = Object.keys(BY_NAME).sort() as Smoother[];

export const smootherNamed = (name: Smoother): SmootherPart => BY_NAME[name];
