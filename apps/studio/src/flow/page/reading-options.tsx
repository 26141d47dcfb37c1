import type { VNode } from 'preact';
import { useId, useState } from 'preact/hooks';
import { numberFault, numberOf } from '../../ui/numbers.js';
import { inPageWords } from '../../ui/wording.js';
import type { Source } from '../model.js';
import { opening, type Opening } from './sample.js';

type Options = Source['options'];
type Value = Options[keyof Options];

interface Setting {
  label: string;
  /** As the libraries' messages name it. */
  flag: string;
  example: string;
  /** Undefined for a text that it cannot read. */
  parse(text: string): Value;
}

const count = (text: string): number | undefined => (/^\d+$/.test(text) ? Number(text) : undefined);
const number = (text: string): number | undefined =>
  numberFault(text) ? undefined : numberOf(text);

function positives(text: string, parse: typeof count): number[] | undefined {
  const values = text.split(/[\s,x×]+/).map((word) => parse(word) ?? 0);
  return values.every((value) => value > 0) ? values : undefined;
}

function picks(text: string): Options['pick'] {
  const pairs = text.split(',').map((pair) => /^\s*(\w+)\s*=\s*(\d+)\s*$/.exec(pair));
  if (pairs.includes(null)) return undefined;
  return Object.fromEntries(pairs.map((pair) => [pair![1], Number(pair![2])]));
}

const wordIn =
  (words: Record<string, Value>) =>
  (text: string): Value =>
    new Map(Object.entries(words)).get(text.toLowerCase());

const SETTINGS: Record<keyof Options, Setting> = {
  shape: {
    label: 'Shape',
    flag: '--shape',
    example: '64x128x128',
    parse: (text) => positives(text, count),
  },
  dtype: { label: 'Value type', flag: '--dtype', example: 'uint8', parse: String },
  key: { label: 'Array name', flag: '--key', example: 'PERMX', parse: String },
  spacing: {
    label: 'Spacing',
    flag: '--spacing',
    example: '2,10,10',
    parse: (text) => positives(text, number),
  },
  pick: { label: 'Pick', flag: '--pick', example: 'T=0,C=1', parse: picks },
  palette: {
    label: 'Palette',
    flag: '--palette',
    example: 'grey',
    parse: wordIn({
      grey: 'grey',
      gray: 'grey',
      indices: 'indices',
      colours: 'colours',
      colors: 'colours',
    }),
  },
  fill: {
    label: 'No-data value',
    flag: '--fill',
    example: '0 or keep',
    parse: (text) => (text === 'keep' ? text : number(text)),
  },
  decimal: {
    label: 'Decimal mark',
    flag: '--decimal',
    example: 'comma',
    parse: wordIn({ comma: ',', ',': ',', point: '.', '.': '.' }),
  },
  skipRows: { label: 'Skip rows', flag: '--skip-rows', example: '1', parse: count },
  skipColumns: { label: 'Skip columns', flag: '--skip-columns', example: '1', parse: count },
  ignore: {
    label: 'Ignore',
    flag: '--ignore',
    example: 'NNC,MULTX',
    parse: (text) => text.split(/[\s,]+/),
  },
  orientation: {
    label: 'Orientation',
    flag: '--orientation',
    example: 'stored',
    parse: wordIn({ stored: 'stored', 'north-up': 'north-up' }),
  },
};
const KEYS = Object.keys(SETTINGS) as (keyof Options)[];
const CONTROLS = Object.fromEntries(KEYS.map((key) => [SETTINGS[key].flag, SETTINGS[key].label]));

export const inFlowWords = (message: string): string =>
  inPageWords(message.replace(/by writing FILE:NAME(, or with --key)?/, 'with --key'), CONTROLS);

/** Whether a reading option can mend what a message speaks of. */
export const namesOption = (message: string): boolean =>
  KEYS.some((key) => inFlowWords(message).includes(`“${SETTINGS[key].label}”`));

function textOf(value: Value): string {
  if (Array.isArray(value)) return value.join(',');
  if (typeof value === 'object')
    return Object.entries(value)
      .map((pair) => pair.join('='))
      .join(',');
  return value === ',' ? 'comma' : value === '.' ? 'point' : String(value ?? '');
}

/** Reads the same files again, with what they leave open stated. */
export function ReadingOptions({ source, isOpen }: { source: Opening; isOpen?: boolean }): VNode {
  const id = useId();
  const [bad, setBad] = useState<keyof Options>();
  const submit = (event: SubmitEvent): void => {
    event.preventDefault();
    const form = new FormData(event.currentTarget as HTMLFormElement);
    const stated = KEYS.flatMap((key) => {
      const text = String(form.get(key)).trim();
      return text === '' ? [] : [[key, SETTINGS[key].parse(text)] as const];
    });
    const unread = stated.find(([, value]) => value === undefined)?.[0];
    setBad(unread);
    if (!unread) opening.value = { ...source, options: Object.fromEntries(stated) };
  };
  return (
    <details open={isOpen}>
      <summary>Reading options</summary>
      <form class="reading" onSubmit={submit} key={JSON.stringify([source.id, source.options])}>
        {KEYS.map((key) => (
          <div class="field" key={key}>
            <label for={id + key}>{SETTINGS[key].label}</label>
            <input
              id={id + key}
              name={key}
              type="text"
              spellcheck={false}
              aria-invalid={key === bad}
              placeholder={SETTINGS[key].example}
              defaultValue={textOf(source.options[key])}
            />
            {key === bad && (
              <small class="fault" role="alert">
                Type it as in {SETTINGS[key].example}.
              </small>
            )}
          </div>
        ))}
        <button>Read again</button>
      </form>
    </details>
  );
}
