import { InputError } from '@anisogrid/laurent';
import { chooseKey } from '../array.js';
import { checkLimit, limits } from '../limits.js';
import { checkChecksum, decoding, inflate, type Preview } from './compressed.js';
import { viewOf } from './data-type.js';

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

/** Unpacks one file of an .npz or .zip archive: the one that `key` names, or the only one. */
export function unzipMember(
  bytes: Uint8Array,
  key?: string,
  preview?: Preview,
): { name: string; bytes: Uint8Array } {
  const members = decoding('archive', () => listMembers(bytes)).filter(
    ({ name }) => !/\/$|\.prj$/i.test(name) && !name.startsWith('__MACOSX/'),
  );
  if (members.some(({ name }) => name === '[Content_Types].xml' || name === 'content.xml')) {
    throw new InputError('this is a spreadsheet or office document; export the sheet as CSV');
  }
  const keys = members.map(({ name }) => name.replace(/\.npy$/, ''));
  const member = members[keys.indexOf(chooseKey(keys, key?.replace(/\.npy$/, ''), 'arrays'))];
  const { name, method, checksum, size, packedSize, headerOffset } = member;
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
  return { name, bytes: unpacked };
}
