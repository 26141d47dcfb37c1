import { Assembler } from '../wasm/assembler.js';
import { canShareMemory } from './threads.js';

export type Mover = (target: number, source: number, bytes: number) => void;

const MEMORY_COPY = [0xfc, 10, 0, 0];

let module: WebAssembly.Module | undefined;

function assemble(): WebAssembly.Module {
  const code = new Assembler(5).get(0).get(1).get(2);
  for (const byte of MEMORY_COPY) code.op(byte);
  return new WebAssembly.Module(code.module(canShareMemory, 'move'));
}

/** In shared memory `copyWithin` may go byte by byte. */
export const createMover = (memory: WebAssembly.Memory): Mover =>
  new WebAssembly.Instance((module ??= assemble()), { e: { m: memory } }).exports.f as Mover;
