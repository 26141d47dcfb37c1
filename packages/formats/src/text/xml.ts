import { InputError } from '@anisogrid/laurent';
import { parseXml, XmlElement } from '@rgrove/parse-xml';

export type { XmlElement };

/** The root of a document. `what` names it in a complaint. */
export function readXml(text: string, what: string): XmlElement {
  try {
    return parseXml(text.trim(), { ignoreUndefinedEntities: true }).root!;
  } catch (error) {
    const { line } = error as { line?: number };
    throw new InputError(`${what} is not sound XML${line ? ` at line ${line}` : ''}`);
  }
}

/** The elements of a name at any depth below one, whatever their namespace. */
export function elements(parent: XmlElement | undefined, name: string): XmlElement[] {
  return (parent?.children ?? [])
    .filter((child) => child instanceof XmlElement)
    .flatMap((child) => (child.name.split(':').at(-1) === name ? [child] : elements(child, name)));
}
