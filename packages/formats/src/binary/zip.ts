import { InputError } from '@anisogrid/laurent';
import { chooseKey, type ReadOptions } from '../array.js';
import { checkLimit, limits } from '../limits.js';
import { checkChecksum, decoding, inflate, type Preview } from './compressed.js';
import { viewOf } from '../data-type.js';

interface Member {
  name: string;
  method: number;
  checksum: number;
  size: number;
  packedSize: number;
  headerOffset: number;
}

const directoryEndSignature = 0x06054b50;
const directoryEntrySignature = 0x02014b50;
const locator64Signature = 0x07064b50;
const seeZip64 = 0xffffffff;

// fflate's own unzip neither shows checksums nor bounds its work by the declared size.
function listMembers(bytes: Uint8Array): Member[] {
  const view = viewOf(bytes);
  const short = (offset: number): number => view.getUint16(offset, true);
  const long = (offset: number): number => view.getUint32(offset, true);
  let end = bytes.length - 22;
  while (end >= 0 && long(end) !== directoryEndSignature) end--;
  if (end < 0) throw new Error('it has no directory');
  const huge = (offset: number): number => Number(view.getBigUint64(offset, true));
  const end64 = end >= 20 && long(end - 20) === locator64Signature ? huge(end - 12) : undefined;
  const [count, start] =
    end64 === undefined ? [short(end + 10), long(end + 16)] : [huge(end64 + 32), huge(end64 + 48)];
  const members: Member[] = [];
  for (let entry = start; members.length < count;) {
    if (long(entry) !== directoryEntrySignature) throw new Error('its directory is broken');
    const nameEnd = entry + 46 + short(entry + 28);
    const extraEnd = nameEnd + short(entry + 30);
    let extra = nameEnd;
    while (extra < extraEnd && short(extra) !== 1) extra += 4 + short(extra + 2);
    extra -= 4;
    const [size, packedSize, headerOffset] = [24, 20, 42].map((field) =>
      long(entry + field) === seeZip64 ? huge((extra += 8)) : long(entry + field),
    );
    const name = new TextDecoder().decode(bytes.subarray(entry + 46, nameEnd));
    const [method, checksum] = [short(entry + 10), long(entry + 16)];
    if (short(entry + 8) & 1) throw new InputError('the archive is encrypted; unpack it first');
    members.push({ name, method, checksum, size, packedSize, headerOffset });
    entry = extraEnd + short(entry + 32);
  }
  return members;
}

const companion = /\.(prj|xml|msk|ovr|wld|tfw|tifw|pgw|pngw|rrd|dbf|cpg)$|\/$|^__MACOSX\//i;

/** Unpacks one file of an .npz or .zip archive: the one that `key` names, or the only one. It finds its companions there. */
export function unzipMember(
  bytes: Uint8Array,
  options: ReadOptions,
  preview?: Preview,
): [Uint8Array, ReadOptions] {
  const all = decoding('archive', () => listMembers(bytes));
  if (all.some(({ name }) => name === '[Content_Types].xml' || name === 'content.xml')) {
    throw new InputError('this is a spreadsheet or office document; export the sheet as CSV');
  }
  const members = all.filter(({ name }) => !companion.test(name));
  const keys = members.map(({ name }) => name.replace(/\.npy$/, ''));
  const member =
    members[keys.indexOf(chooseKey(keys, options.key?.replace(/\.npy$/, ''), 'arrays'))];
  const beside = (path: string): Member | undefined =>
    all.find(({ name }) => name === member.name.replace(/[^/]*$/, '') + path);
  const readFile = (path: string): Uint8Array | Promise<Uint8Array> => {
    const found = beside(path);
    if (found) return unpackMember(bytes, found);
    if (options.readFile) return options.readFile(path);
    throw new InputError(`${path} is not in the archive`);
  };
  const hasFile = (path: string): boolean => Boolean(beside(path) ?? options.hasFile?.(path));
  return [
    unpackMember(bytes, member, preview),
    { ...options, name: member.name, key: undefined, readFile, hasFile },
  ];
}

function unpackMember(bytes: Uint8Array, member: Member, preview?: Preview): Uint8Array {
  const { method, checksum, size, packedSize, headerOffset } = member;
  checkLimit(size, limits.unpackedBytes, 'unpacked bytes');
  if (method !== 0 && method !== 8) {
    throw new InputError(`the archive is packed by method ${method}; only deflate can be read`);
  }
  const packed = decoding('archive', () => {
    const view = viewOf(bytes.subarray(headerOffset));
    const start = headerOffset + 30 + view.getUint16(26, true) + view.getUint16(28, true);
    return bytes.subarray(start, start + packedSize);
  });
  const unpacked = method === 0 ? packed : inflate(packed, 'deflate', size, preview);
  checkChecksum(unpacked, checksum);
  return unpacked;
}
