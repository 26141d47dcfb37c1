import { problemSchema, type JsonSchema } from './schema.js';
import { isRecord } from './values.js';

/** One of the forms that a value may take. */
export interface Choice extends JsonSchema {
  /** The definition that it stands for, if that is a file or nested lists. */
  definition?: string;
  type?: string;
  enum?: unknown[];
  minimum?: number;
  items?: JsonSchema;
  properties?: Record<string, JsonSchema | undefined>;
}

export const schema = problemSchema();

/** The forms that a part of the schema allows. */
export function choicesOf({ $ref, anyOf, ...own }: JsonSchema): Choice[] {
  const definition = ($ref as string | undefined)?.split('/').at(-1);
  if (definition === 'file' || definition === 'values') return [{ definition }];
  if (definition) return choicesOf(schema.$defs[definition]);
  if (anyOf) return (anyOf as JsonSchema[]).flatMap(choicesOf);
  return ['const' in own ? { enum: [own.const] } : own];
}

/** Whether a value has a form that a schema of plain values allows. */
export function isAllowed(value: unknown, part: JsonSchema): boolean {
  return choicesOf(part).some((choice) => {
    const { type, minimum = -Infinity, items = choice.additionalProperties as JsonSchema } = choice;
    if (choice.enum) return choice.enum.includes(value);
    const holdsItems = type === 'array' ? Array.isArray(value) : isRecord(value);
    if (items) return holdsItems && Object.values(value!).every((item) => isAllowed(item, items));
    if (typeof value !== 'number') return typeof value === type && value !== '';
    const isKind = type === 'integer' ? Number.isInteger(value) : type === 'number';
    return isKind && Number.isFinite(value) && value >= minimum;
  });
}

const nouns = { integer: 'a whole number', number: 'a number', string: 'a name', array: 'a list' };

/** The same forms in words. */
export function inWords(part: JsonSchema): string {
  const words = choicesOf(part).flatMap((choice) => {
    const { type = '', items = choice.additionalProperties as JsonSchema } = choice;
    const noun = { ...nouns, boolean: 'true or false' }[type] ?? 'an object';
    if (choice.enum) return choice.enum.map((value) => JSON.stringify(value));
    return items ? `${noun} with ${inWords(items)} for each entry` : noun;
  });
  return words.join(' or ');
}
