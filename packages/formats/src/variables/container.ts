import type { NumberArray } from '../array.js';
import type { DataType } from '../data-type.js';
import type { Box, PartOptions, Stored } from '../part.js';

/** An array of numbers in an HDF5 or NetCDF file. */
export interface Variable {
  /** With no slash at the start. */
  path: string;
  shape: number[];
  type: DataType;
  /** For each axis, what the file calls it, and the path of its coordinates. */
  axes(): { name?: string; coordinates?: string }[];
  /** The values, with some axes held at an index. */
  read(indices?: (number | undefined)[]): Omit<NumberArray, 'shape'>;
  /** The same for a box of all its axes, if it can be read in pieces. */
  readBox?(box: Box, options: PartOptions): Omit<NumberArray<Stored>, 'shape'>;
}

/** What HDF5 and classic NetCDF have in common. */
export interface Container {
  isNetCdf: boolean;
  /** The paths of all that it holds. */
  paths(): string[];
  variable(path: string): Variable | undefined;
  /** The entries of an attribute of a variable or a group; none if it has no such. The root's path is empty. */
  attribute(path: string, name: string): unknown[];
}

/** The path of the group that holds something. */
export function groupOf(path: string): string {
  return path.replace(/\/?[^/]*$/, '');
}

/** The path of a member of a group. */
export function inside(group: string, name: string): string {
  return `${group}/${name}`.replace(/^\//, '');
}

/** An attribute as text, which is empty if there is none. */
export function textOf(file: Container, path: string, name: string): string {
  return file.attribute(path, name).join(' ').trim();
}

/** An attribute's numbers, which some writers give as text. */
export function numbersOf(file: Container, path: string, name: string): number[] {
  const words = textOf(file, path, name).match(/[^\s,;()[\]]+/g) ?? [];
  return words.every((word) => /^nan$/i.test(word) || !Number.isNaN(Number(word)))
    ? words.map(Number)
    : [];
}
