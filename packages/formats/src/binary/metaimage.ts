import { InputError } from '@anisogrid/laurent';
import { checkedSize, formatShape, quote, type NumberArray, type ReadOptions } from '../array.js';
import { pickAlongAxes, pickedIndex, shapeAfterPick, tooManyAxes } from '../facts/axes.js';
import { calibrationOf, isSize, withFacts } from '../file-facts.js';
import { decodeText, latin1 } from '../text/decode.js';
import { startsWith } from './bytes.js';
import { gunzip, inflate } from './compressed.js';
import { decodeValues, parseDataType } from '../data-type.js';

const types: Record<string, string | undefined> = {
  CHAR: 'i1',
  SHORT: 'i2',
  INT: 'i4',
  LONG: 'i4',
  LONG_LONG: 'i8',
  FLOAT: 'f4',
  DOUBLE: 'f8',
};

/** Reads ITK's MetaImage: a header (.mhd) that names the file of its values, or is followed by them (.mha). */
export async function readMetaImage(bytes: Uint8Array, options: ReadOptions): Promise<NumberArray> {
  const [head = ''] = /^[^]*?ElementDataFile.*\r?\n?/.exec(latin1(bytes, 2 ** 16)) ?? [];
  const pairs = decodeText(bytes.subarray(0, head.length)).matchAll(/^[ \t]*(\w+)[ \t]*=(.*)/gm);
  const header = new Map([...pairs].map(([, key, value]) => [key, value.trim()]));
  const numbers = (key: string): number[] | undefined =>
    header.get(key)?.split(/\s+/).map(Number).reverse();
  const says = (key: string): boolean => /^[t1]/i.test(header.get(key) ?? '');
  const [file = '', element = ''] = [header.get('ElementDataFile'), header.get('ElementType')];
  const [, unsigned, kind] = /^MET_(U?)(\w+?)(?:_ARRAY)?$/.exec(element) ?? [];
  const lengths = numbers('DimSize');
  if (!lengths || !types[kind] || !file)
    throw new InputError(
      'a MetaImage header needs DimSize, a numeric ElementType and then ElementDataFile',
    );
  if (/^LIST\b|%/.test(file) || /^f/i.test(header.get('BinaryData') ?? ''))
    throw new InputError('this MetaImage lies in several files, or as text; save it as one .mha');
  const type = parseDataType(types[kind].replace('i', unsigned ? 'u' : 'i'));
  type.littleEndian = !says('BinaryDataByteOrderMSB') && !says('ElementByteOrderMSB');
  const channels = { name: 'C', length: numbers('ElementNumberOfChannels')?.[0] ?? 1 };
  const channel = channels.length === 1 ? 0 : pickedIndex(channels, options.pick);
  if (channel === undefined) throw tooManyAxes([channels], [channels]);
  options.checkShape?.(shapeAfterPick(lengths, options.pick));
  const size = checkedSize([...lengths, channels.length]) * type.size;

  if (!/^local$/i.test(file) && !options.readFile)
    throw new InputError(`${quote(file)} is not at hand; give it together with the header`);
  let stored = /^local$/i.test(file) ? bytes.subarray(head.length) : await options.readFile!(file);
  const skipped = numbers('HeaderSize')?.[0] ?? 0;
  if (startsWith(stored, '\x1f\x8b\x08') && (says('CompressedData') || /\.gz$/i.test(file)))
    stored = gunzip(stored);
  else if (says('CompressedData')) stored = inflate(stored, 'zlib', size + Math.max(0, skipped));
  stored = stored.subarray(skipped < 0 ? -size : skipped);
  if (stored.length !== size)
    throw new InputError(
      `${formatShape(lengths)} values of ${element} take ${size} bytes, but there are ${stored.length}`,
    );
  const stride = channels.length * type.size;
  const own = stored.subarray(channel * type.size, size - stride + (channel + 1) * type.size);
  const sizes = numbers('ElementSpacing') ?? numbers('ElementSize');
  const fits = sizes?.length === lengths.length && sizes.every(isSize);
  return withFacts(
    pickAlongAxes({ shape: lengths, ...decodeValues(own, type, stride) }, options.pick),
    {
      cellSizes: fits ? sizes.filter((_, axis) => options.pick?.[axis] === undefined) : undefined,
      irregularCells:
        sizes && !fits ? 'ElementSpacing does not give a size for each axis' : undefined,
      calibration: calibrationOf(
        ...['Slope', 'Offset'].map((end) =>
          numbers(`ElementToIntensityFunction${end}`)?.find(Number.isFinite),
        ),
      ),
    },
  );
}
