import type { Message, Ranks } from '@anisogrid/multigrid/internal';

// A packet's length is not known to its receiver, so it travels in a head that always fits, and
// only a long packet needs a second message. Sums and norms then cost one message a round.
const HEAD_VALUES = 256;
const head = new Float64Array(HEAD_VALUES);

const bytesOf = ({ buffer, byteOffset, byteLength }: Float64Array): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

/** The packet's own length, and then each list after its length. */
function pack(lists: readonly Float64Array[]): Float64Array {
  const packet = new Float64Array(lists.reduce((total, { length }) => total + 1 + length, 1));
  packet[0] = packet.length;
  let position = 1;
  for (const list of lists) {
    packet[position] = list.length;
    packet.set(list, position + 1);
    position += 1 + list.length;
  }
  return packet;
}

function unpack(packet: Float64Array): Float64Array[] {
  const lists: Float64Array[] = [];
  for (let position = 1; position < packet.length; position += 1 + packet[position]) {
    lists.push(packet.subarray(position + 1, position + 1 + packet[position]));
  }
  return lists;
}

/**
 * Every rank's values, by rank, in ⌈log₂ size⌉ rounds (Bruck's algorithm). MPI's own collectives
 * cannot be abandoned when a rank fails, while one made of exchanges can.
 */
export function gatherByExchanges(
  { rank, size, exchange }: Omit<Ranks, 'gather'>,
  values: ArrayLike<number>,
): Float64Array[] {
  // The lists of this rank and of those after it, cyclically.
  const known: Float64Array[] = [new Float64Array(values)];
  while (known.length < size) {
    const [target, source] = [(rank - known.length + size) % size, (rank + known.length) % size];
    const outgoing = pack(known.slice(0, size - known.length));
    exchange(
      [{ rank: target, bytes: bytesOf(outgoing.subarray(0, HEAD_VALUES)) }],
      [{ rank: source, bytes: bytesOf(head) }],
    );
    const incoming = new Float64Array(head[0]);
    incoming.set(head.subarray(0, incoming.length));
    const rest = (peer: number, packet: Float64Array): Message[] =>
      packet.length > HEAD_VALUES
        ? [{ rank: peer, bytes: bytesOf(packet.subarray(HEAD_VALUES)) }]
        : [];
    exchange(rest(target, outgoing), rest(source, incoming));
    known.push(...unpack(incoming));
  }
  return known.map((_, owner) => known[(owner - rank + size) % size]);
}
