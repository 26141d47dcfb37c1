import { InputError } from '@anisogrid/laurent';
import type { ReadOptions } from './array.js';

/** By what to save them as: the formats that are not read, and how their files start. */
const foreignFormats: Record<string, Record<string, RegExp>> = {
  'PNG or TIFF, from the original': {
    JPEG: /^\xff\xd8\xff|^\0\0\0\x0cjP|^\xffO\xffQ/,
    BMP: /^BM[^]{4}\0{4}/,
    GIF: /^GIF8[79]a/,
    WebP: /^RIFF[^]{4}WEBP/,
    'PBM, PGM or PPM': /^P[1-7fF]\s+(?:#.*\s+)*(?:\d+\s+\d+\s|WIDTH)/,
  },
  'GeoTIFF or an ASCII grid': {
    'a ZMAP grid': /^@.*,\s*GRID\s*,/im,
    "one of Surfer's binary grids": /^DS(?:BB|RB)/,
    'an IRAP grid': /^\s*-996\s+\d+\s/,
    'a CPS-3, GXF, ISG or E00 grid': /^FSASCI\s|^#POINTS\s[^]*^#ROWS\s|^begin_of_head|^EXP {2}0/m,
    'an Imagine, PCIDSK, PCRaster or GeoPackage file': /^(?:EHFA_|PCIDSK|RUU CROSS|SQLite format)/,
    'the header of an ENVI or BIL raster': /^ENVI\s*$|^NBITS\s+\d/im,
    'the header of a SAGA, ERS or Idrisi raster': /^DATAFORMAT\s*=|^DatasetHeader|: IDRISI Raster/m,
    'a VRT': /^\s*<VRTDataset/,
  },
  'NetCDF-4': {
    'NetCDF in its 64-bit data form (CDF-5)': /^CDF\x05/,
    "NetCDF's text form (CDL)": /^netcdf \S+ \{/,
    HDF4: /^\x0e\x03\x13\x01/,
    GRIB: /^[^]{0,80}GRIB[^]{3}[\x01\x02]/,
  },
  '.npy or TIFF': {
    'a VTK file': /^# vtk DataFile|^\s*(?:<\?xml.*\s*)?<VTKFile/,
    NRRD: /^NRRD000/,
    NIfTI: /^[^]{344}n[+i]1\0|^[^]{4}n[+i]2\0/,
    DICOM: /^[^]{128}DICM/,
    FITS: /^SIMPLE {2}= /,
    'an Amira or Avizo file': /^# (?:AmiraMesh|Avizo)/,
    'a Gmsh, PLY or Tecplot mesh': /^\$MeshFormat|^ply\s+format|^\s*ZONE\s.*\b[IN]\s*=/m,
  },
  'CSV or .npy': {
    'a MAT-file': /^MATLAB \d\.\d MAT/,
    'a spreadsheet or office document': /^\xd0\xcf\x11\xe0/,
    'a Parquet or Arrow table': /^PAR1[^ -~]|^ARROW1/,
    'a GSLIB table': /^.*\r?\n *[1-9]\d?(?: +[\d.]+){0,9} *\r?\n *(?!nan|inf)[a-z]\w* *\r?\n/i,
    'XML, a web page or PDF': /^\s*<(?:\?xml|!DOCTYPE|html)|^%PDF-/i,
  },
  GRDECL: { "a simulator's EGRID or INIT file": /^\0\0\0\x10[A-Z ]{8}|^ '(?:FILE|INTE)HEAD'/ },
  'a plain or gzipped file': {
    'packed with bzip2, xz or Zstandard': /^BZh\d1AY|^\xfd7zXZ|^\x28\xb5\x2f\xfd/,
    'a 7-Zip, RAR or tar archive': /^7z\xbc\xaf|^Rar!|^[^]{257}ustar/,
  },
};

/** Rasters that show their format only in their name. */
const foreignName = /\.(bil|bsq|bip|flt|img|rst|sdat|adf|dem|xyz)$/i;

/** Refuses a file in a known format that is not read. `head` is its start, as one character a byte. */
export function checkNotForeign(
  head: string,
  { name = '', dtype, skipColumns }: ReadOptions,
): void {
  for (const [remedy, formats] of Object.entries(foreignFormats)) {
    const kind = Object.keys(formats).find((own) => formats[own].test(head));
    if (kind) throw new InputError(`the file is ${kind}, and is not read; save it as ${remedy}`);
  }
  const kind = foreignName.exec(name)?.[1].toUpperCase();
  if (!kind || dtype || skipColumns !== undefined || /^\s*ncols|^\x89HDF/i.test(head)) return;
  const bare = kind === 'XYZ' ? '--skip-columns 2' : '--dtype';
  throw new InputError(
    `${kind} rasters are not read; save it as GeoTIFF, or take its bare values with ${bare} and --shape`,
  );
}
