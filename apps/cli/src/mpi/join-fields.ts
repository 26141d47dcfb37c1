// Rank 0 writes and draws. The others send it their slabs, a piece at a time. One process is rank 0 of one.
import { writeOutputs, type Output } from '@anisogrid/disk/internal';
import type { Ranks } from '@anisogrid/multigrid/internal';

/** On rank 0, the pieces of every rank in turn. Each rank must run through it, at the same point. */
export function* inTurn(ranks: Ranks, own: Iterable<Uint8Array>): Generator<Uint8Array> {
  // Each piece follows its length, and a length of 0 ends a rank's turn.
  const length = new Float64Array(1);
  const head = new Uint8Array(length.buffer);
  if (ranks.rank > 0) {
    const send = (bytes: Uint8Array): void => ranks.exchange([{ rank: 0, bytes }], []);
    for (const bytes of own) {
      length[0] = bytes.length;
      if (bytes.length > 0) [head, bytes].forEach(send);
    }
    return send(head.fill(0));
  }
  yield* own;
  for (let rank = 1; rank < ranks.size; rank++) {
    const receive = (bytes: Uint8Array): Uint8Array => (
      ranks.exchange([], [{ rank, bytes }]),
      bytes
    );
    for (receive(head); length[0] > 0; receive(head)) yield receive(new Uint8Array(length[0]));
  }
}

/** On rank 0, the `length` values that the ranks hold between them. */
export function joined(ranks: Ranks, own: ArrayLike<number>, length: number): ArrayLike<number> {
  if (ranks.size === 1) return own;
  const whole = new Float64Array(ranks.rank === 0 ? length : 0);
  let at = 0;
  for (const bytes of inTurn(ranks, [new Uint8Array(new Float64Array(own).buffer)])) {
    new Uint8Array(whole.buffer, at).set(bytes);
    at += bytes.length;
  }
  return whole;
}

/** What a rank other than 0 does with an output's content: it sends its part. */
export function contribute(content: Output['content']): void {
  if (typeof content === 'string' || ArrayBuffer.isView(content)) return;
  while (!content.next().done);
}

/** `writeOutputs`, called by every rank. */
export async function writeOn(
  ranks: Ranks,
  ...[outputs, options]: Parameters<typeof writeOutputs>
): Promise<void> {
  if (ranks.rank === 0) await writeOutputs(outputs, options);
  else for (const { content } of outputs) contribute(content);
}
