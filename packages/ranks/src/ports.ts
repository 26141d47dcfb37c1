import type { MessagePort } from 'node:worker_threads';
import type { Ranks } from '@anisogrid/simd/internal';
import { node } from './node.js';

/** One thread's ends of the channels to all others. */
export interface Ports {
  readonly rank: number;
  /** By the rank at the other end; null for this one. */
  readonly ports: readonly (MessagePort | null)[];
  /** Per rank, a shared count of the messages sent to it, on which it sleeps. */
  readonly bells: Int32Array;
}

export function createPorts(size: number): Ports[] {
  const { MessageChannel } = node!.getBuiltinModule('node:worker_threads');
  const bells = new Int32Array(new SharedArrayBuffer(4 * size));
  const ends = Array.from({ length: size }, () => new Array<MessagePort | null>(size).fill(null));
  for (let a = 0; a < size; a++) {
    for (let b = 0; b < a; b++) ({ port1: ends[a][b], port2: ends[b][a] } = new MessageChannel());
  }
  return ends.map((ports, rank) => ({ rank, ports, bells }));
}

/** A port queues what is sent, so no sender waits. A wait ends with the message, or with the thread. */
export function ranksOn({ rank, ports, bells }: Ports): Ranks {
  const { receiveMessageOnPort } = node!.getBuiltinModule('node:worker_threads');
  const send = (to: number, copy: Uint8Array<ArrayBuffer> | Float64Array<ArrayBuffer>): void => {
    ports[to]!.postMessage(copy, [copy.buffer]);
    Atomics.add(bells, to, 1);
    Atomics.notify(bells, to);
  };
  const receive = (from: number): unknown => {
    for (;;) {
      const rung = Atomics.load(bells, rank);
      const received = receiveMessageOnPort(ports[from]!);
      if (received) return received.message;
      Atomics.wait(bells, rank, rung);
    }
  };
  const outOfStep = (other: number): Error =>
    new Error(`The ranks ${rank} and ${other} are out of step.`);
  return {
    rank,
    size: ports.length,
    exchange(sends, receives) {
      for (const { rank: to, bytes } of sends) send(to, bytes.slice());
      for (const { rank: from, bytes } of receives) {
        const message = receive(from);
        if (!(message instanceof Uint8Array) || message.length !== bytes.length)
          throw outOfStep(from);
        bytes.set(message);
      }
    },
    gather(values) {
      ports.forEach((port, to) => port && send(to, new Float64Array(values)));
      return ports.map((port, from) => {
        const message = port ? receive(from) : new Float64Array(values);
        if (message instanceof Float64Array) return message;
        throw outOfStep(from);
      });
    },
  };
}
