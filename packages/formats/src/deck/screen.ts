import type { ReadOptions } from '../array.js';
import { editsOf, withSources } from './edits.js';
import { bearingOf, isKnown, permeabilities } from './keywords.js';
import type { Keyword } from './scan.js';
import { faultAt, unappliedAt } from './sources.js';

/** A deck without the keywords that the user passes over, and without the edits of such arrays. */
export function withoutIgnored(
  keywords: readonly Keyword[],
  { ignore = [] }: ReadOptions,
): [Keyword[], notes: string[]] {
  const [ignored, met] = [new Set(ignore.map((name) => name.toUpperCase())), new Set<string>()];
  const isKept = (name = ''): boolean => !(ignored.has(name) && met.add(name));
  const kept = keywords
    .filter(({ name }) => isKept(name))
    // An edit stays for its box, which the next record may take over.
    .map((keyword) => {
      for (const edit of editsOf(keyword))
        if (!isKept(edit.word('target'))) edit.record.items[edit.indexOf('target')] = 'WORK0';
      return keyword;
    });
  return [kept, [...met].map((name) => `${name} is passed over, as asked`)];
}

/** Whether a keyword that could bear on the flow holds nothing that does. */
function isIdle({ form, records, closed }: Keyword): boolean {
  return form === 'records' && closed && records.length === 0;
}

/** Refuses what may bear on the flow and is not applied. `ownArrays` have a value for each cell. */
export function screen(keywords: readonly Keyword[], ownArrays: readonly string[]): void {
  const hasGrid = keywords.some(({ section }) => section === 'GRID');
  const sources = withSources(keywords, [...permeabilities, 'PORV', 'ACTNUM']);
  const isHarmless = (name: string): boolean =>
    isKnown(name) ||
    sources.has(name) ||
    /^(RPT\w*|WORK\d+|FIP\w*|DIFFM[XYZ]-?|\w*DIMS?)$/.test(name) ||
    // An export lists properties under any name.
    (!hasGrid && ownArrays.includes(name) && !/^(MULT|TRAN|MIN|ACT)/.test(name));
  for (const keyword of keywords) {
    const { section, records } = keyword;
    const isInGrid = section === 'GRID' || section === 'EDIT' || (section === '' && !hasGrid);
    if (keyword.name === 'COORDSYS' && records.length > 1)
      throw unappliedAt(keyword, 'COORDSYS', 'parts the grid into several reservoirs');
    const targets = editsOf(keyword).map((edit) => ({
      ...edit.record,
      name: edit.word('target') ?? '',
    }));
    for (const { name, file, line } of [keyword, ...targets]) {
      const isSet = /^TRAN[XYZ]$/.test(name) && !/^MULTI/.test(keyword.name);
      const bearing = isSet ? 'is given values, in the place of the permeability' : bearingOf(name);
      if (bearing && !isIdle(keyword)) throw unappliedAt(keyword, name, bearing);
      if (!isInGrid || isHarmless(name)) continue;
      // INCLUDE can name any file, so a word is shown only from one that is surely a deck.
      if (file === undefined || keywords.some((own) => own.file === file && isKnown(own.name)))
        throw unappliedAt({ file, line }, name, 'is not known to be harmless');
      throw faultAt(
        { file, line },
        'this keyword is not known to be harmless; pass over it with --ignore and its name',
      );
    }
  }
}
