// Nodes as bytes. A first solve runs this before V8 has optimised it, so a common node makes few calls.
import { type Node, NONE } from '../ir/node.js';
import { OPCODES } from './opcodes.js';

const [BLOCK, LOOP, IF, ELSE, END, BRANCH, BRANCH_IF, NO_RESULT] = [2, 3, 4, 5, 11, 12, 13, 0x40];
const [GET, ATOMIC_PREFIX] = [0x20, 0xfe];

// More than any one node writes after its operands.
const SPARE_BYTES = 32;

let code = new Uint8Array(1 << 16);
let at = 0;
let callsTable = false;
/** Per access that moves in an unrolled body: the place of its offset, that offset, and its pace. */
const moving: number[] = [];

const literal = new Uint8Array(16);
const literalLanes = {
  f32x4: new Float32Array(literal.buffer),
  f64: new Float64Array(literal.buffer),
};

function makeRoom(bytes: number): void {
  if (at + bytes <= code.length) return;
  const larger = new Uint8Array(2 * (at + bytes));
  larger.set(code);
  code = larger;
}

function put(...bytes: number[]): void {
  makeRoom(SPARE_BYTES);
  code.set(bytes, at);
  at += bytes.length;
}

/** Writes a number as five bytes, so that any other can take its place. */
function putWide(place: number, value: number): void {
  for (let k = 0; k < 4; k++) code[place + k] = (value >>> (7 * k)) | 128;
  code[place + 4] = value >>> 28;
}

function putConstant({ type, numbers }: Node): void {
  if (type === 'i32') {
    let rest = numbers[0] | 0;
    for (; rest < -64 || rest > 63; rest >>= 7) code[at++] = rest | 128;
    code[at++] = rest & 127;
  } else {
    const lanes = literalLanes[type === 'f32x4' ? type : 'f64'];
    if (numbers.length === 1) lanes.fill(numbers[0]);
    else lanes.set(numbers);
    code.set(literal, at);
    at += type === 'f64' ? 8 : 16;
  }
}

function putShuffle(lanes: readonly number[]): void {
  const width = 16 / lanes.length;
  for (let byte = 0; byte < 16; byte++)
    code[at++] = lanes[(byte / width) | 0] * width + (byte % width);
}

function putUnrolled(body: Node, copies: number): void {
  const start = at;
  moving.length = 0;
  putNode(body);
  const size = at - start;
  makeRoom(copies * size);
  for (let copy = 1; copy < copies; copy++, at += size) {
    code.copyWithin(at, start, start + size);
    for (let k = 0; k < moving.length; k += 3)
      putWide(at + moving[k] - start, moving[k + 1] + copy * moving[k + 2]);
  }
}

function putControl({ operator, operands, numbers }: Node): void {
  if (operator === 'if') {
    putNode(operands[0]);
    put(IF, NO_RESULT);
    putNode(operands[1]);
    if (operands.length > 2) {
      put(ELSE);
      putNode(operands[2]);
    }
    put(END);
  } else if (operator === 'repeat') {
    put(LOOP, NO_RESULT);
    operands.forEach(putNode);
    put(BRANCH_IF, 0, END);
  } else if (operator === 'forever') {
    put(BLOCK, NO_RESULT, LOOP, NO_RESULT);
    putNode(operands[0]);
    put(BRANCH, 0, END, END);
  } else if (operator === 'leaveIf') {
    putNode(operands[0]);
    put(BRANCH_IF, 1);
  } else putUnrolled(operands[0], numbers[0]);
}

function putNode(node: Node): void {
  const { type, operator, operands, numbers } = node;
  if (type === 'control' && operator !== 'sequence') return putControl(node);
  for (let k = 0; k < operands.length; k++) {
    const operand = operands[k];
    if (operand.operator === 'get' && operand.numbers[0] < 128 && at + 2 < code.length) {
      code[at++] = GET;
      code[at++] = operand.numbers[0];
    } else putNode(operand);
  }
  if (type === 'control') return;
  const opcode = OPCODES[type][operator];
  if (opcode === undefined) throw new Error(`There is no "${operator}" for ${type}.`);
  if (at + SPARE_BYTES > code.length) makeRoom(SPARE_BYTES);
  if (opcode > 255) code[at++] = opcode >> 8;
  code[at++] = opcode;
  if (opcode > 255 && opcode & 128) code[at++] = 1;
  if (numbers === NONE) return;
  if (type !== 'any') {
    if (operator === 'constant') return putConstant(node);
    if (operator === 'shuffle') return putShuffle(numbers);
    // An access begins with its alignment, which only an atomic one must state.
    code[at++] = opcode >> 8 === ATOMIC_PREFIX ? 2 : 0;
  } else if (operator === 'call' || operator === 'copy') {
    callsTable ||= operator === 'call';
    code[at++] = 0;
  }
  let rest = numbers[0];
  if (numbers.length > 1 && numbers[1] !== 0) {
    moving.push(at, rest, numbers[1]);
    putWide(at, rest);
    at += 5;
  } else {
    for (; rest > 127; rest >>>= 7) code[at++] = rest | 128;
    code[at++] = rest;
  }
  if (numbers.length > 2) code[at++] = numbers[2];
}

/** The instructions of a procedure's body. The bytes hold until the next call. */
export function encode(body: Node): { bytes: Uint8Array; callsTable: boolean } {
  at = moving.length = 0;
  callsTable = false;
  putNode(body);
  put(END);
  return { bytes: code.subarray(0, at), callsTable };
}
