import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import ts from 'typescript';
import { root } from './workspace.js';

/** The scripts under a folder, from the root. */
export const scriptsIn = (folder: string) =>
  (existsSync(join(root, folder))
    ? readdirSync(join(root, folder), { recursive: true, encoding: 'utf8' })
    : []
  )
    .filter((file) => /\.[jt]sx?$/.test(file))
    .map((file) => join(folder, file));

/** The files of this repository that a script imports, for types and on demand too. */
export function importedBy(file: string) {
  if (file.endsWith('.json')) return [];
  const { importedFiles } = ts.preProcessFile(readFileSync(join(root, file), 'utf8'));
  return importedFiles.flatMap(({ fileName }) => {
    const [, name, entry = 'index'] =
      /^@anisogrid\/([\w-]+)(?:\/(internal))?$/.exec(fileName) ?? [];
    if (name) return `packages/${name}/src/${entry}.ts`;
    if (!fileName.startsWith('.')) return [];
    const path = join(dirname(file), fileName);
    const candidates = ['.ts', '.tsx'].map((extension) => path.replace(/\.js$/, extension));
    return [...candidates, path].find((other) => existsSync(join(root, other))) ?? [];
  });
}

/** A circle for each import that closes one, in a graph given by each file's imports. */
export function circlesIn(files: string[], importsOf: (file: string) => string[]) {
  const circles: string[] = [];
  const seen = new Set<string>();
  const visit = (file: string, trail: string[]) => {
    if (trail.includes(file)) circles.push([...trail.slice(trail.indexOf(file)), file].join(' → '));
    if (seen.has(file)) return;
    seen.add(file);
    for (const next of new Set(importsOf(file))) visit(next, [...trail, file]);
  };
  for (const file of files) visit(file, []);
  return circles;
}

/**
 * Circles among the entries of any one folder, where a subfolder counts as one entry. Without them
 * the entries have an order in which every import runs down.
 */
export function folderCirclesIn(files: string[], importsOf: (file: string) => string[]) {
  const graph = new Map<string, string[]>();
  for (const file of files) {
    for (const other of importsOf(file)) {
      const [from, to] = [file, other].map((path) => path.split('/'));
      const depth = from.findIndex((step, at) => step !== to[at]) + 1;
      const [source, target] = [from, to].map((steps) => steps.slice(0, depth).join('/'));
      graph.set(source, [...(graph.get(source) ?? []), target]);
    }
  }
  return circlesIn([...graph.keys()], (entry) => graph.get(entry) ?? []);
}
