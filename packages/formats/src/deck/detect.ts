const commonKeyword =
  /^[ \t]*(?:RUNSPEC|DIMENS|SPECGRID|INCLUDE|EQUALS|PERM[XYZ]|PORO|ACTNUM)[ \t]*(?:--|$|[ \t][-.\d'"]|[ \t]\S+\.\w+)/im;

/** Whether a text is made of keywords and records that end in a slash, as Eclipse's decks are. */
export function isDeck(text: string, name = ''): boolean {
  if (!/\.(grdecl|inc)$/i.test(name) && !text.includes('/') && !text.includes('*')) return false;
  const head = text.slice(0, 2 ** 20).replace(/--.*|^[ \t]*#.*/gm, '');
  const startsWithWord = /^[A-Z][\w+-]*(?=\s|$)/i.test(head.trimStart());
  if (startsWithWord && /\.(grdecl|inc)$/i.test(name)) return true;
  if (commonKeyword.test(head)) return /[\s\d']\/(?:\s|--|$)|^[ \t]*\d+\*/m.test(text);
  return startsWithWord && /[\s\d]\/[ \t]*$/m.test(text.replace(/--.*/g, ''));
}
