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
  return choicesOf(part).some(
    ({ type, enum: values, minimum = -Infinity, items, additionalProperties }) => {
      if (values) return values.includes(value);
      if (items) return Array.isArray(value) && value.every((item) => isAllowed(item, items));
      if (isRecord(additionalProperties))
        return (
          isRecord(value) &&
          Object.values(value).every((item) => isAllowed(item, additionalProperties))
        );
      if (typeof value !== 'number') return typeof value === type && value !== '';
      return (
        (type === 'number'
          ? Number.isFinite(value)
          : type === 'integer' && Number.isInteger(value)) && value >= minimum
      );
    },
  );
}

/** The same forms in words. */
export function inWords(part: JsonSchema): string {
  const nouns: Record<string, string> = {
    integer: 'a whole number',
    number: 'a number',
    string: 'a name',
    boolean: 'true or false',
  };
  return choicesOf(part)
    .flatMap(({ type = '', enum: values, items, additionalProperties: each }) => {
      if (values) return values.map((value) => JSON.stringify(value));
      return (
        nouns[type] ??
        `${items ? 'a list' : 'an object'} with ${inWords(items ?? (each as JsonSchema))} for each entry`
      );
    })
    .join(' or ');
}
