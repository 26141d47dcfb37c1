// Nodes as bytes. A first solve runs this before V8 has optimised it, so a common node makes few calls.
// The tables of small writers also keep V8 from inlining all into one, which would take it longer than a solve.
import { type Node, NONE, type Operator } from '../ir/node.js';
import { OPCODES } from './opcodes.js';

const [BLOCK, LOOP, IF, ELSE, END, BRANCH, BRANCH_IF, NO_RESULT] = [2, 3, 4, 5, 11, 12, 13, 0x40];
const GET = 0x20;

// More than any one node writes after its operands.
const SPARE_BYTES = 32;

let code = new Uint8Array(1 << 16);
let at = 0;
let callsTable = false;
/** Per access that moves in an unrolled body: the place of its offset, that offset, and its pace. */
const moving: number[] = [];

const literal = new Uint8Array(16);
const literalLanes = {
  i8x16: literal,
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
  code[place] = value | 128;
  code[place + 1] = (value >>> 7) | 128;
  code[place + 2] = (value >>> 14) | 128;
  code[place + 3] = (value >>> 21) | 128;
  code[place + 4] = value >>> 28;
}

function putConstant({ type, numbers }: Node): void {
  if (type === 'i32') {
    let rest = numbers[0] | 0;
    for (; rest < -64 || rest > 63; rest >>= 7) code[at++] = rest | 128;
    code[at++] = rest & 127;
  } else {
    const lanes = literalLanes[type === 'f32x4' || type === 'i8x16' ? type : 'f64'];
    if (numbers.length === 1) lanes.fill(numbers[0]);
    else lanes.set(numbers);
    code.set(literal, at);
    at += type === 'f64' ? 8 : 16;
  }
}

function putShuffle({ numbers: lanes }: Node): void {
  const width = 16 / lanes.length;
  for (let byte = 0; byte < 16; byte++)
    code[at++] = lanes[(byte / width) | 0] * width + (byte % width);
}

function putIndex({ numbers }: Node): void {
  let rest = numbers[0];
  for (; rest > 127; rest >>>= 7) code[at++] = rest | 128;
  code[at++] = rest;
}

function putAccess(node: Node): void {
  const { numbers } = node;
  // The alignment of a word, which atomic accesses must state. For the others it is a hint.
  code[at++] = node.type === 'i8' || node.type === 'i8x16' ? 0 : 2;
  if (numbers.length > 1 && numbers[1] !== 0) {
    moving.push(at, numbers[0], numbers[1]);
    putWide(at, numbers[0]);
    at += 5;
  } else putIndex(node);
  if (numbers.length > 2) code[at++] = numbers[2];
}

function putCall(): void {
  callsTable = true;
  put(0, 0);
}

type Writers = Partial<Record<Operator, (node: Node) => void>>;

/** What follows the opcode of a node that has numbers. Those that are not listed are accesses. */
const AFTER_OPCODE: Writers = {
  get: putIndex,
  set: putIndex,
  tee: putIndex,
  fence: putIndex,
  fill: putIndex,
  extractLane: putIndex,
  copy: () => put(0, 0),
  call: putCall,
  constant: putConstant,
  shuffle: putShuffle,
};

const CONTROL: Writers = {
  sequence: ({ operands }) => operands.forEach(putNode),
  if({ operands }) {
    putNode(operands[0]);
    put(IF, NO_RESULT);
    putNode(operands[1]);
    if (operands.length > 2) {
      put(ELSE);
      putNode(operands[2]);
    }
    put(END);
  },
  repeat({ operands }) {
    put(LOOP, NO_RESULT);
    operands.forEach(putNode);
    put(BRANCH_IF, 0, END);
  },
  forever({ operands }) {
    put(BLOCK, NO_RESULT, LOOP, NO_RESULT);
    putNode(operands[0]);
    put(BRANCH, 0, END, END);
  },
  leaveIf({ operands }) {
    putNode(operands[0]);
    put(BRANCH_IF, 1);
  },
  unrolled({ operands, numbers }) {
    const start = at;
    moving.length = 0;
    putNode(operands[0]);
    const size = at - start;
    makeRoom(numbers[0] * size);
    for (let copy = 1; copy < numbers[0]; copy++, at += size) {
      code.copyWithin(at, start, start + size);
      for (let k = 0; k < moving.length; k += 3)
        putWide(at + moving[k] - start, moving[k + 1] + copy * moving[k + 2]);
    }
  },
};

function putNode(node: Node): void {
  const { type, operator, operands } = node;
  if (type === 'control') return CONTROL[operator]!(node);
  for (let k = 0; k < operands.length; k++) {
    const operand = operands[k];
    if (operand.operator === 'get' && operand.numbers[0] < 128 && at + 2 < code.length) {
      code[at++] = GET;
      code[at++] = operand.numbers[0];
    } else putNode(operand);
  }
  const opcode = OPCODES[type][operator];
  if (opcode === undefined) throw new Error(`There is no "${operator}" for ${type}.`);
  if (at + SPARE_BYTES > code.length) makeRoom(SPARE_BYTES);
  if (opcode > 255) code[at++] = opcode >> 8;
  code[at++] = opcode;
  if (opcode > 255 && opcode & 128) code[at++] = 1;
  if (node.numbers !== NONE) (AFTER_OPCODE[operator] ?? putAccess)(node);
}

/** The instructions of a procedure's body. The bytes hold until the next call. */
export function encode(body: Node): { bytes: Uint8Array; callsTable: boolean } {
  at = moving.length = 0;
  callsTable = false;
  putNode(body);
  put(END);
  return { bytes: code.subarray(0, at), callsTable };
}
