import { NetCDFReader, type Attribute, type Variable as Header } from 'netcdfjs';
import { checkedSize, type NumberArray, type ReadOptions } from '../array.js';
import { joinBytes } from '../binary/bytes.js';
import { decoding } from '../binary/compressed.js';
import { decodeValues, parseDataType } from '../data-type.js';
import { pickAlongAxes } from '../facts/axes.js';
import type { Stored } from '../part.js';
import type { Variable } from './container.js';
import { readField } from './field.js';

const types: Record<string, string | undefined> = {
  byte: 'i1',
  short: '>i2',
  int: '>i4',
  float: '>f4',
  double: '>f8',
};

/** The library gives each byte of a text as a character. */
function fromUtf8(text: string): string {
  return new TextDecoder().decode(Uint8Array.from(text, (byte) => byte.charCodeAt(0)));
}

/** The library reads the header. Its values come as boxed numbers, with their padding, so they are read here. */
function variableOf(reader: NetCDFReader, bytes: Uint8Array, header: Header): Variable {
  const { dimensions, variables, recordDimension } = reader;
  const type = parseDataType(types[header.type]!);
  const own = header.dimensions.map((number) => dimensions[number]);
  if (!own.every(Boolean)) throw new Error('a variable has a dimension that the file has not');
  const shape = own.map(({ size }) => size || recordDimension.length);
  const read: Variable['read'] = (indices = []) => {
    const slab = checkedSize(shape.slice(1)) * type.size;
    // Records of several variables take turns.
    const isShared = header.record && variables.filter(({ record }) => record).length > 1;
    const lengths = indices[0] === undefined ? shape : shape.with(0, 1);
    if (checkedSize(lengths) * type.size > bytes.length) throw new Error('values are missing');
    const slabs = Array.from({ length: lengths[0] ?? 1 }, (_, index) => {
      const start =
        header.offset + (indices[0] ?? index) * (isShared ? recordDimension.recordStep! : slab);
      if (start + slab > bytes.length) throw new Error('values are missing');
      return bytes.subarray(start, start + slab);
    });
    const pick = indices.flatMap((index, axis) =>
      axis > 0 && index !== undefined ? [[axis, index]] : [],
    );
    const all = { shape: lengths, ...decodeValues(joinBytes(slabs), type) };
    return { data: pickAlongAxes(all, Object.fromEntries(pick)).data };
  };
  const axes = own.map(({ name }) => ({ name, coordinates: fromUtf8(name) }));
  return { path: fromUtf8(header.name), shape, type, read, axes: () => axes };
}

/** Reads one variable of a classic NetCDF file: the one that `key` names, or the only field. */
export function readNetCdf(bytes: Uint8Array, options: ReadOptions): NumberArray<Stored> {
  return decoding('NetCDF file', () => {
    const reader = new NetCDFReader(bytes);
    const headers = new Map((reader.variables ?? []).map((own) => [fromUtf8(own.name), own]));
    const attribute = (path: string, name: string): unknown[] => {
      const all: Attribute[] | undefined = path
        ? headers.get(path)?.attributes
        : reader.globalAttributes;
      const { type, value = [] } = all?.find((own) => own.name === name) ?? {};
      if (typeof value === 'string') return [fromUtf8(value)];
      return type === 'byte' ? [...Int8Array.from([value].flat())] : [value].flat();
    };
    const variable = (path: string): Variable | undefined => {
      const header = headers.get(path);
      return header && types[header.type] ? variableOf(reader, bytes, header) : undefined;
    };
    return readField(
      { isNetCdf: true, paths: () => [...headers.keys()], attribute, variable },
      options,
    );
  });
}
