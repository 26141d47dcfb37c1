const words = (list: string): ReadonlySet<string> => new Set(list.trim().split(/\s+/));

/** The arrays that give the coefficient along z, y and x. */
export const permeabilities = ['PERMZ', 'PERMY', 'PERMX'];

/** The arrays that place the cells. */
export const geometryArrays = words('DX DY DZ DXV DYV DZV TOPS DEPTHZ COORD ZCORN');

/** Arrays that are known to have a value for each cell. A deck may have others of its own. */
export const cellArrays = words(`PERMX PERMY PERMZ ACTNUM NTG PORO PORV MULTPV DZNET FLUXNUM MULTNUM
  OPERNUM SATNUM PVTNUM EQLNUM FIPNUM PRESSURE SWAT SGAS SWATINIT`);

/** Edits that are applied. Each record names the array that it changes. */
export const appliedEdits = words('ADD COPY EQUALS MULTIPLY MINVALUE MAXVALUE');

/** Edits that are refused if they change an array that is needed. */
export const refusedEdits = words('OPERATE OPERATER COPYBOX ADDREG COPYREG EQUALREG MULTIREG');

/** Keywords whose one record is read. */
export const settings = words('DIMENS SPECGRID BOX GRIDUNIT');

/** Keywords with any number of records, which may start with names, and then an empty one. */
export const tables = words(`FAULTS MULTFLT MULTREGT MULTREGP MULTREGD MULTREGH THPRESFT NNC EDITNNC
  EDITNNCR AQUNUM AQUCON AQUANCON AMALGAM PATHS IMPORT`);

/** What starts a section. A box ends with its section. */
export const sections = words('RUNSPEC GRID EDIT PROPS REGIONS SOLUTION SUMMARY SCHEDULE');

/** What starts a part that describes a refined grid, and not the main one. */
export const localGrids = words('CARFIN RADFIN RADFIN4 REFINE');

/** Systems of units, with the unit of length in each. */
export const unitsOfLength = new Map([
  ['METRIC', 'm'],
  ['FIELD', 'ft'],
  ['LAB', 'cm'],
]);

const unapplied: [ReadonlySet<string>, string][] = [
  [
    words(
      'MULTX MULTY MULTZ MULTX- MULTY- MULTZ- MULTFLT MULTREGT HMMULTX HMMULTY HMMULTZ PERMAVE',
    ),
    'changes transmissibilities',
  ],
  [words('TRANX TRANY TRANZ'), 'sets transmissibilities'],
  [words('NNC EDITNNC EDITNNCR PINCH PINCHREG PINCHOUT PINCHXY'), 'joins cells that share no face'],
  [words('MINPV MINPVV MINPORV'), 'closes cells of small pore volume'],
  [words('PERMXY PERMYZ PERMZX PERMYX PERMZY PERMXZ'), 'is a cross term of the permeability'],
  [words('DUALPORO DUALPERM'), 'makes half of the layers fractures'],
  [words('AQUNUM'), 'turns cells into aquifers'],
  [words('DZNET'), 'sets net thicknesses, in the place of NTG'],
  [words('ADDZCORN EQLZCORN'), 'moves the corners of cells'],
  [words('GDFILE'), 'names a binary grid, which may close cells'],
  [localGrids, 'refines part of the grid'],
];

/** How a keyword that is not applied bears on the flow of one phase, if it does. */
export function bearingOf(name: string): string | undefined {
  return unapplied.find(([names]) => names.has(name))?.[1];
}

/** Keywords that make a deck unreadable, with the reason. */
export const unreadable = new Map([
  ['IMPORT', 'takes arrays from a binary file; export them as text'],
  ...['RADIAL', 'SPIDER', 'INRAD', 'DRV', 'DTHETA', 'DTHETAV', 'PERMR', 'PERMTHT'].map(
    (name): [string, string] => [name, 'makes the grid radial, and only Cartesian grids are read'],
  ),
]);

const others = words(
  'INCLUDE TITLE END ENDINC ENDBOX ENDFIN ECHO NOECHO SKIP SKIP100 SKIP300 ENDSKIP',
);
const known = [geometryArrays, cellArrays, appliedEdits, refusedEdits, settings, tables, sections];

/** Whether a word in capitals is one of the keywords above. */
export function isKnown(name: string): boolean {
  return (
    [...known, others, unitsOfLength, unreadable].some((names) => names.has(name)) ||
    bearingOf(name) !== undefined
  );
}
