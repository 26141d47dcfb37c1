import { InputError } from '@anisogrid/laurent';
import { attempt, chooseKey, type NumberArray, type ReadOptions } from '../array.js';
import { passOver, withFacts, type FileFacts } from '../file-facts.js';
import { decodeText } from './decode.js';
import { readFortran } from './fortran.js';

const arrayName =
  /^[ \t]*(?!CONSTANT|INTERNAL|OPEN\/|NAN|INF)([A-Z]\w*)(?:[ \t]+LAYERED)?[ \t]*(?:[#!].*)?$/gim;
const external = /^[ \t]*OPEN\/CLOSE[ \t]+(?:'([^']*)'|"([^"]*)"|(\S+))(.*)/gim;

/** One array's lines, with the files that they name in their place. What those hold is never shown. */
async function readLines(lines: string, options: ReadOptions): Promise<NumberArray> {
  const contents: string[] = [];
  const { readFile } = options;
  for (const [, single, double, bare, rest] of lines.matchAll(external)) {
    const path = single ?? double ?? bare;
    if (/BINARY/i.test(rest)) throw new InputError(`${path} is binary; write the array as text`);
    if (!readFile)
      throw new InputError(`${path} is not at hand; give it together with the package`);
    contents.push(`INTERNAL ${rest}\n${decodeText(await readFile(path))}`);
  }
  let next = 0;
  const whole = lines.replace(external, () => contents[next++]);
  const array = attempt(() => readFortran(whole, { shape: options.shape }));
  if (!(array instanceof InputError)) return array;
  if (next === 0 || !array.message.startsWith('line')) throw array;
  throw new InputError('a file that OPEN/CLOSE names holds something other than numbers');
}

/** Reads an array of a MODFLOW 6 package. Without a key it is `K`, with `K22` and `K33` along their axes. */
export async function readPackage(text: string, options: ReadOptions): Promise<NumberArray> {
  const block = /^[ \t]*BEGIN[ \t]+GRIDDATA.*([^]*?)^[ \t]*END[ \t]+GRIDDATA/dim.exec(text);
  if (!block) throw new InputError('the MODFLOW package has no whole GRIDDATA block');
  const { shape, key, ignore } = options;
  const starts = [...block[1].matchAll(arrayName)];
  const names = starts.map(([, name]) => name.toUpperCase());
  const isWhole = key === undefined && names.includes('K');
  const chosen = isWhole ? 'K' : chooseKey(names, key, 'arrays');
  if (!shape)
    throw new InputError(
      'a MODFLOW package does not hold its grid; state --shape as NLAYxNROWxNCOL',
    );
  const read = (name: string): Promise<NumberArray> => {
    const index = names.lastIndexOf(name);
    const start = starts[index].index + starts[index][0].length;
    const above = text.slice(0, block.indices![1][0] + start).replace(/.+/g, '');
    return readLines(above + block[1].slice(start, starts[index + 1]?.index), options);
  };
  const array = await read(chosen);
  if (!isWhole) return array;

  const has = (option: string): boolean => new RegExp(`^[ \\t]*${option}\\b`, 'im').test(text);
  const passed: FileFacts[] = [];
  if (has('ALTERNATIVE_CELL_AVERAGING'))
    passed.push(
      passOver(
        'ALTERNATIVE_CELL_AVERAGING changes conductances',
        'ALTERNATIVE_CELL_AVERAGING',
        ignore,
      ),
    );
  for (const name of names.filter((own) => /^(ANGLE\d|ICELLTYPE)$/.test(own))) {
    const bearing =
      name === 'ICELLTYPE' ? 'lets the saturated thickness vary' : 'turns the axes of K';
    if ((await read(name)).data.some(Boolean))
      passed.push(passOver(`${name} ${bearing}`, name, ignore));
  }
  const perAxis = [array.data];
  for (const name of ['K22', 'K33'].slice(0, shape.length - 1)) {
    const { data } = names.includes(name) ? await read(name) : array;
    const isRatio = data !== array.data && has(`${name}OVERK`);
    perAxis.unshift(isRatio ? data.map((ratio, cell) => ratio * array.data[cell]) : data);
  }
  const differs = perAxis.some((field) => field !== array.data);
  return withFacts(array, ...passed, { arrayNames: names, perAxis: differs ? perAxis : undefined });
}
