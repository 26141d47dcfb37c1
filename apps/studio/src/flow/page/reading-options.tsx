import type { VNode } from 'preact';
import { useId } from 'preact/hooks';
import type { Source } from '../model.js';
import { opening } from './state.js';

type Options = Source['options'];

interface Setting {
  flag: string;
  example: string;
  parse(text: string): Options[keyof Options];
}

/** The library's messages name the command's flags, so the fields bear those names. */
const SETTINGS: Record<keyof Options, Setting> = {
  shape: {
    flag: '--shape',
    example: '64x128x128',
    parse: (text) => text.split(/[\s,x×]+/).map(Number),
  },
  dtype: { flag: '--dtype', example: 'uint8', parse: String },
  key: { flag: '--key', example: 'PERMX', parse: String },
  spacing: {
    flag: '--spacing',
    example: '2,10,10',
    parse: (text) => text.split(/[\s,x×]+/).map(Number),
  },
  pick: {
    flag: '--pick',
    example: 'T=0,C=1',
    parse: (text) =>
      Object.fromEntries(
        text
          .split(',')
          .map((pair) => pair.split('='))
          .map(([axis, index]) => [axis.trim(), Number(index)]),
      ),
  },
  palette: {
    flag: '--palette',
    example: 'grey',
    parse: (text) => (/^gr[ae]y$/.test(text) ? 'grey' : 'indices'),
  },
  fill: {
    flag: '--fill',
    example: '0 or keep',
    parse: (text) => (text === 'keep' ? text : Number(text)),
  },
  decimal: {
    flag: '--decimal',
    example: 'comma',
    parse: (text) => (/comma|,/.test(text) ? ',' : '.'),
  },
  skipRows: { flag: '--skip-rows', example: '1', parse: Number },
  skipColumns: { flag: '--skip-columns', example: '1', parse: Number },
};
const KEYS = Object.keys(SETTINGS) as (keyof Options)[];

function textOf(value: Options[keyof Options]): string {
  if (Array.isArray(value)) return value.join(',');
  if (typeof value === 'object')
    return Object.entries(value)
      .map((pair) => pair.join('='))
      .join(',');
  return value === ',' ? 'comma' : value === '.' ? 'point' : String(value ?? '');
}

/** Reads the same files again, with what they leave open stated. */
export function ReadingOptions({ source, isOpen }: { source: Source; isOpen?: boolean }): VNode {
  const id = useId();
  const submit = (event: SubmitEvent): void => {
    event.preventDefault();
    const form = new FormData(event.currentTarget as HTMLFormElement);
    const stated = KEYS.flatMap((key) => {
      const text = String(form.get(key)).trim();
      return text === '' ? [] : [[key, SETTINGS[key].parse(text)]];
    });
    opening.value = { files: source.files, options: Object.fromEntries(stated) };
  };
  return (
    <details open={isOpen}>
      <summary>Reading options</summary>
      <form class="reading" onSubmit={submit} key={JSON.stringify(source.options)}>
        {KEYS.map((key) => (
          <div class="field" key={key}>
            <label for={id + key}>{SETTINGS[key].flag}</label>
            <input
              id={id + key}
              name={key}
              type="text"
              spellcheck={false}
              placeholder={SETTINGS[key].example}
              defaultValue={textOf(source.options[key])}
            />
          </div>
        ))}
        <button>Read again</button>
      </form>
    </details>
  );
}
