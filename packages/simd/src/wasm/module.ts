import { type Node, PARAMETER_COUNT, type Procedure, procedure, type Type } from '../ir/node.js';
import { encode } from './encode.js';

export const canShareMemory =
  typeof SharedArrayBuffer === 'function' && globalThis.crossOriginIsolated !== false;

/** Pages of 64 KiB in a 32-bit memory. */
export const MAX_PAGES = 65536;

const [INTEGER, FLOAT, VECTOR, FUNCTION] = [0x7f, 0x7c, 0x7b, 0x70];

const codeOf = (type: Type): number => (type === 'i32' ? INTEGER : type === 'f64' ? FLOAT : VECTOR);

const unsigned = (value: number): number[] =>
  value > 127 ? [(value & 127) | 128].concat(unsigned(value >>> 7)) : [value];

const sized = (bytes: number[]): number[] => unsigned(bytes.length).concat(bytes);
const section = (id: number, bytes: number[]): number[] => [id].concat(sized(bytes));
const nameOf = (text: string): number[] => sized(text.split('').map((own) => own.charCodeAt(0)));

/** The sections before the code: the memory `e.m`, the table `e.t`, the global of fences, and `f`. */
function headingOf(callsTable: boolean): number[] {
  const memory = nameOf('e').concat(nameOf('m'), 2, canShareMemory ? 3 : 1, 1, unsigned(MAX_PAGES));
  const table = nameOf('e').concat(nameOf('t'), 1, FUNCTION, 0, 0);
  return [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0].concat(
    section(1, [1, 0x60].concat(sized(new Array<number>(PARAMETER_COUNT).fill(INTEGER)), 0)),
    section(2, callsTable ? [2].concat(memory, table) : [1].concat(memory)),
    section(3, [1, 0]),
    section(6, [1, VECTOR, 1, 0xfd, 12].concat(new Array<number>(16).fill(0), 11)),
    section(7, [1].concat(nameOf('f'), 0, 0)),
  );
}

const HEADINGS = [headingOf(false), headingOf(true)];
const NAME = nameOf('name');

/** A module that exports a procedure as `f`. */
export function moduleOf({ label, types, body }: Procedure): WebAssembly.Module {
  const { bytes, callsTable } = encode(body);
  const variables = unsigned(types.length);
  for (let k = 0; k < types.length; k++) variables.push(1, codeOf(types[k]));
  const size = variables.length + bytes.length;
  const start = [1].concat(unsigned(size));
  const before = HEADINGS[+callsTable].concat(10, unsigned(start.length + size), start, variables);
  const names = section(0, NAME.concat(section(1, [1, 0].concat(nameOf(label)))));
  const module = new Uint8Array(before.length + bytes.length + names.length);
  module.set(before);
  module.set(bytes, before.length);
  module.set(names, before.length + bytes.length);
  return new WebAssembly.Module(module);
}

/** The module of a fixed procedure, which is written on first use. */
export function lazyModule(
  label: string,
  body: (parameters: Node[]) => void,
): () => WebAssembly.Module {
  let module: WebAssembly.Module | undefined;
  return () => (module ??= moduleOf(procedure(label, body)));
}
