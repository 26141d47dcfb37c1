import { append, assign, declare, type Node, node, sequence } from './node.js';
import {
  type Address,
  type Int,
  int,
  type IntLike,
  nodeOf,
  type Real,
  real,
  type RealLike,
  type Scalar,
} from './scalars.js';

/** A value to which a `Step` can be added. */
export type Movable<V extends Scalar<V>, Step> = Scalar<V> & { plus(step: Step | number): V };

export type Variable<V, Step = V> = V & {
  set(value: V | number): Variable<V, Step>;
  add(step: Step | number): void;
};

export type IntVariable = Variable<Int>;

function variableOf<V extends Movable<V, Step>, Step>(start: V): Variable<V, Step> {
  const own = start.like(assign(declare(start.type), start.node)) as Variable<V, Step>;
  own.set = (value) => {
    assign(own.node, nodeOf(own.type, value));
    return own;
  };
  own.add = (step) => own.set(own.plus(step));
  return own;
}

export const intVariable = (value: IntLike): IntVariable => variableOf(int(value));
export const realVariable = (value: RealLike): Variable<Real> => variableOf(real(value));
export const addressVariable = (value: Address): Variable<Address, Int> => variableOf(value);

export function when(condition: Int, then: () => void, otherwise?: () => void): void {
  const operands = [condition.node, sequence(then)];
  if (otherwise) operands.push(sequence(otherwise));
  append(node('control', 'if', operands));
}

/** Runs `body` once, and again for as long as the condition holds. */
export const repeat = (body: () => void, condition: Int): void =>
  append(node('control', 'repeat', [sequence(body), condition.node]));

export const repeatWhile = (condition: Int, body: () => void): void =>
  when(condition, () => repeat(body, condition));

/** Runs `body` again and again, until a `leaveIf` directly within it. */
export const forever = (body: () => void): void =>
  append(node('control', 'forever', [sequence(body)]));

export const leaveIf = (condition: Int): void =>
  append(node('control', 'leaveIf', [condition.node]));

/** V8 unrolls innermost loops only. For a loop that runs once or twice that only slows compiling. */
export const preventUnrolling = (): void => repeat(() => undefined, int(0));

/** Makes the compiler finish a vector before it goes on, by storing it in a global. */
export const fence = (vector: Node): Node => node('any', 'fence', [vector], [0]);

/** Visits from, from + step, … short of `to`, which the steps must reach exactly. */
export function stride<V extends Movable<V, Int>>(
  from: V,
  to: V,
  step: number,
  body: (at: V) => void,
): void {
  const [at, end] = [variableOf<V, Int>(from), variableOf<V, Int>(to)];
  repeatWhile(at.differs(end), () => {
    body(at);
    at.add(step);
  });
}

export const upward = (from: IntLike, to: IntLike, body: (index: Int) => void): void =>
  stride(int(from), int(to), 1, body);

/** The same indices as `upward`, last first. */
export const downward = (from: IntLike, to: IntLike, body: (index: Int) => void): void =>
  stride(int(to).minus(1), int(from).minus(1), -1, body);

/** Advances a counter for as long as it is below a limit, which it may start above or step over. */
export const whileBelow = (
  counter: IntVariable,
  limit: Int,
  step: number,
  body: () => void,
): void =>
  repeatWhile(counter.below(limit), () => {
    body();
    counter.add(step);
  });
