import { node } from './node.js';

/** The bytes that this process has in use. */
export const residentMemory = (): number => node?.memoryUsage.rss() ?? 0;

/** The bytes that this process can still take, within any limit on its container. Infinity in a browser. */
export function freeMemory(): number {
  if (!node) return Infinity;
  const os = node.getBuiltinModule('node:os');
  // macOS does not count as free what it would give up at once.
  const free = node.platform === 'darwin' ? os.totalmem() - residentMemory() : os.freemem();
  return Math.min(free, (node.constrainedMemory() || Infinity) - residentMemory());
}

const PREFIXES = 'KMGT';

/** A number of bytes, or a text such as `16G` or `1.5 GiB`, in powers of 1024. NaN for anything else. */
export function toBytes(size: unknown): number {
  if (typeof size !== 'string') return typeof size === 'number' ? size : NaN;
  const [, count, prefix] = /^(\d+(?:\.\d+)?) ?(?:([KMGT])I?)?B?$/.exec(size.toUpperCase()) ?? [];
  return Number(count) * 1024 ** (prefix ? PREFIXES.indexOf(prefix) + 1 : 0);
}

export function formatBytes(bytes: number): string {
  const power = Math.min(PREFIXES.length, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  const count = Number((bytes / 1024 ** power).toPrecision(3));
  return power === 0 ? `${count} bytes` : `${count} ${PREFIXES[power - 1]}iB`;
}
