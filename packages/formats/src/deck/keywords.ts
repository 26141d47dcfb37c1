const words = (list: string): ReadonlySet<string> => new Set(list.trim().split(/\s+/));

/** The arrays that give the coefficient along z, y and x. */
export const permeabilities = ['PERMZ', 'PERMY', 'PERMX'];

/** The arrays that multiply the links along an axis. With a minus, a cell's is for the link before it. */
export const multipliers = words('MULTX MULTY MULTZ MULTX- MULTY- MULTZ- TRANX TRANY TRANZ');

/** The arrays that place the cells. */
export const geometryArrays = words('DX DY DZ DXV DYV DZV TOPS DEPTHZ COORD ZCORN');

/** Arrays that have a value for each cell, and are applied or harmless. A deck may have others of its own. */
export const cellArrays = words(`PERMX PERMY PERMZ ACTNUM NTG PORO PORV MULTPV DEPTH FLUXNUM
  MULTNUM OPERNUM PINCHNUM SATNUM IMBNUM PVTNUM EQLNUM FIPNUM ROCKNUM PRESSURE SWAT SGAS SWATINIT
  THCONR THCONSF THCROCK THCOIL THCGAS THCWATER HEATCR HEATCRT ${[...multipliers].join(' ')}`);

/** Keywords whose records change arrays. */
export const edits =
  words(`ADD COPY EQUALS MULTIPLY MINVALUE MAXVALUE OPERATE OPERATER COPYBOX ADDREG
  COPYREG EQUALREG MULTIREG`);

/** Keywords with one record. */
export const settings = words(`DIMENS SPECGRID BOX GRIDUNIT GRIDOPTS MINPV MINPORV PINCH GRIDFILE
  MAPAXES MAPUNITS GDORIENT MESSAGES FILEUNIT PETOPTS JFUNC START COLUMNS`);

/** Keywords with any number of records, which may start with names, and then an empty one. */
export const tables = words(`FAULTS MULTFLT MULTREGT MULTREGP MULTREGD MULTREGH THPRESFT NNC EDITNNC
  EDITNNCR AQUNUM AQUCON AQUANCON AQUCT AQUFETP BC BCCON AMALGAM PATHS IMPORT COORDSYS`);

/** Keywords with no data. */
export const flags =
  words(`INIT ECHO NOECHO WARN NOWARN NOGGF NEWTRAN OLDTRAN NONNC ENDBOX ENDFIN OIL
  WATER GAS METRIC FIELD LAB`);

/** What starts a section. A box ends with its section. */
export const sections = words('RUNSPEC GRID EDIT PROPS REGIONS SOLUTION SUMMARY SCHEDULE');

/** What starts a part that describes a refined grid, and not the main one. */
export const localGrids = words('CARFIN RADFIN RADFIN4 REFINE');

const unapplied: [RegExp, string][] = [
  [/^(HMM.*|MULT(R|THT)-?|PERMAVE|THPRESFT|OLDTRANR)$/, 'changes transmissibilities'],
  [/^(MULTREGP|MINDZNET|MINPVV)$/, 'may close cells of little pore volume'],
  [/^((EDIT)?NNCR?|PINCH(REG|OUT|XY))$/, 'joins cells that share no face'],
  [/^PERM[XYZ]{2}$/, 'is a cross term of the permeability'],
  [/^DUAL(PORO|PERM)$/, 'makes half of the layers fractures'],
  [/^AQU(NUM|CON)$/, 'turns cells into aquifers'],
  [/^DZNET$/, 'sets net thicknesses, in the place of NTG'],
  [/^(ADD|EQL)ZCORN$/, 'moves the corners of cells'],
  [/^(GDFILE|IMPORT)$/, 'takes part of the grid from a binary file'],
  [/^(CARFIN|RADFIN4?|REFINE)$/, 'refines part of the grid'],
  [/^COARSEN$/, 'merges cells'],
];

/** How a keyword that is not applied bears on the flow of one phase, if it is known to. */
export function bearingOf(name: string): string | undefined {
  return unapplied.find(([names]) => names.test(name))?.[1];
}

/** Keywords of a grid that is not Cartesian. */
export const radial = words('RADIAL SPIDER INRAD DRV DTHETA DTHETAV PERMR PERMTHT');

const others = words('INCLUDE TITLE END ENDINC SKIP SKIP100 SKIP300 ENDSKIP');
const known = [
  geometryArrays,
  cellArrays,
  edits,
  settings,
  tables,
  flags,
  sections,
  others,
  radial,
];

/** Whether a word in capitals is one of the keywords above. */
export function isKnown(name: string): boolean {
  return known.some((names) => names.has(name)) || bearingOf(name) !== undefined;
}
