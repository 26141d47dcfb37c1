// The keys of a problem file, from its JSON schema.
const code = (value) => `\`${JSON.stringify(value)}\``;
const nameOf = (reference: string) => reference.split('/').at(-1);

function valuesOf(schema): string {
  if (schema.$ref) return `[${nameOf(schema.$ref)}](#${nameOf(schema.$ref)!.toLowerCase()})`;
  if (schema.enum) return schema.enum.map(code).join(' or ');
  if ('const' in schema) return code(schema.const);
  const choices = schema.anyOf ?? schema.oneOf ?? schema.allOf;
  if (choices) return choices.map(valuesOf).join(' or ');
  if (schema.properties) {
    const keys = Object.entries(schema.properties).map(
      ([key, value]) => `\`${key}\`: ${valuesOf(value)}`,
    );
    return isDescribed(schema) ? 'an object with the keys below' : `{ ${keys.join('; ')} }`;
  }
  if (schema.items) return `[${valuesOf(schema.items)}, …]`;
  if (schema.exclusiveMinimum !== undefined) return `${schema.type} > ${schema.exclusiveMinimum}`;
  if (schema.minimum > Number.MIN_SAFE_INTEGER) return `${schema.type} ≥ ${schema.minimum}`;
  return [schema.type ?? 'any'].flat().join(' or ');
}

const isDescribed = (schema) =>
  Object.entries(schema.properties ?? {}).some(([, key]) => key.description);

function keysOf(schema, indent = ''): string[] {
  const objects = [schema, ...(schema.anyOf ?? []), schema.items ?? {}].filter(isDescribed);
  return objects.flatMap(({ properties }) =>
    Object.entries(properties).flatMap(([name, key]) => {
      const fallback = 'default' in key ? ` Default: ${code(key.default)}.` : '';
      const line = `${indent}- **\`${name}\`**: ${key.description ?? ''}${fallback} Value: ${valuesOf(key)}.`;
      return [line, ...keysOf(key, `${indent}  `)];
    }),
  );
}

export const keySections = (schema) => [
  schema.description,
  keysOf(schema).join('\n'),
  ...Object.entries(schema.$defs).flatMap(([name, part]) => [
    `## ${name}`,
    `${part.description ?? ''} Value: ${valuesOf(part)}.`,
    keysOf(part).join('\n'),
  ]),
];
