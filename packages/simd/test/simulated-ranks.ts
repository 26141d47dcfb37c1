import type { Ranks } from '../src/internal.js';

const WAITING = Symbol('waiting');

/**
 * Runs a program on several ranks in one thread, and returns what each returns. A rank that lacks a message
 * starts again once the others have had a turn, so the program must do the same each time.
 */
export function onRanks<T>(size: number, program: (ranks: Ranks) => T): T[] {
  const mail = new Map<string, Uint8Array | Float64Array>();
  const results = new Map<number, T>();
  const attempt = (rank: number) => {
    const counts = new Map<string, number>();
    const next = (channel: string) => {
      counts.set(channel, (counts.get(channel) ?? 0) + 1);
      return `${channel} ${counts.get(channel)}`;
    };
    const take = (key: string) => {
      if (!mail.has(key)) throw WAITING;
      return mail.get(key)!;
    };
    return program({
      rank,
      size,
      exchange(sends, receives) {
        for (const { rank: to, bytes } of sends) mail.set(next(`${rank}>${to}`), bytes.slice());
        for (const { rank: from, bytes } of receives) {
          const message = take(next(`${from}>${rank}`));
          if (message.length !== bytes.length) throw new Error('A message has the wrong length.');
          bytes.set(message);
        }
      },
      gather(values) {
        const key = next('gather');
        mail.set(`${key} ${rank}`, Float64Array.from(values));
        return Array.from({ length: size }, (_, from) => take(`${key} ${from}`) as Float64Array);
      },
    });
  };
  while (results.size < size) {
    const before = mail.size + results.size;
    for (let rank = 0; rank < size; rank++) {
      try {
        if (!results.has(rank)) results.set(rank, attempt(rank));
      } catch (error) {
        if (error !== WAITING) throw error;
      }
    }
    if (mail.size + results.size === before) throw new Error('The ranks wait for each other.');
  }
  return Array.from({ length: size }, (_, rank) => results.get(rank)!);
}
