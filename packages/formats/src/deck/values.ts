import { attempt } from '../array.js';
import { parseNumber } from '../text/numbers.js';
import type { Keyword } from './scan.js';
import { faultAt, shown, type Place } from './sources.js';

/** The number that an item spells. */
export function numberAt(item: string, place: Place): number {
  const value = attempt(() => parseNumber(item, () => ''));
  if (typeof value === 'number') return value;
  throw faultAt(place, `${shown(item, place)} is not a finite number`);
}

/** Visits each run of equal values of an array, as text. A default comes as the empty text. */
function forEachRun(
  keyword: Keyword,
  visit: (item: string, times: number, place: Place) => void,
): void {
  if (!keyword.closed)
    throw faultAt(keyword, `${keyword.name} has no closing slash; the file may be cut short`);
  for (const { text, start, end, file, line } of keyword.passages) {
    const place = { file, line };
    const passage = text.slice(start, end);
    if (passage.includes(',') && /(?:^|\s)(?:\d+\*)?\d+,\d+(?:\s+[\d*]+,\d|[ \t]+\d)/.test(passage))
      throw faultAt(place, 'keyword files take decimal points, not commas');
    for (const [word] of passage.matchAll(/[^\s,]+|\n/g)) {
      const star = word.indexOf('*');
      if (word === '\n') place.line++;
      else if (star < 0) visit(word, 1, place);
      else if (/^[1-9]\d*\*/.test(word)) visit(word.slice(star + 1), parseInt(word), place);
      else throw faultAt(place, `${shown(word, place)} is not a repeat such as 3*0.5`);
    }
  }
}

const counts = new WeakMap<Keyword, number>();

/** How many values an array lists. */
export function countValues(keyword: Keyword): number {
  let count = counts.get(keyword) ?? 0;
  if (count === 0) forEachRun(keyword, (_, times) => void (count += times));
  counts.set(keyword, count);
  return count;
}

/** The values of an array whose count is known to be fit to allocate, with NaN for each default. */
export function readValues(keyword: Keyword): Float64Array {
  const values = new Float64Array(countValues(keyword));
  let next = 0;
  forEachRun(keyword, (item, times, place) => {
    const value = item === '' ? NaN : numberAt(item, place);
    if (times === 1) values[next++] = value;
    else values.fill(value, next, (next += times));
  });
  return values;
}
