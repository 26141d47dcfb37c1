// A package's API, from its declarations and their doc comments.
import { join } from 'node:path';
import ts from 'typescript';
import { root } from '../workspace.js';

const entryOf = (folder: string) => join(root, folder, 'src/index.ts');
const isType = (node: ts.Node) =>
  ts.isInterfaceDeclaration(node) || ts.isTypeAliasDeclaration(node);
const textOf = (node: ts.Node) => node.getText().replace(/^export /, '');

/** Gives a function from a package's folder to the sections of its page. */
export function apiWriter(folders: string[]) {
  const { config } = ts.readConfigFile(join(root, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, root);
  const program = ts.createProgram(folders.map(entryOf), options);
  const checker = program.getTypeChecker();
  const whole =
    ts.TypeFormatFlags.NoTruncation |
    ts.TypeFormatFlags.UseAliasDefinedOutsideCurrentScope |
    ts.TypeFormatFlags.UseSingleQuotesForStringLiteralType;

  const resolve = (symbol: ts.Symbol) =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const commentOf = (symbol: ts.Symbol) =>
    ts.displayPartsToString(symbol.getDocumentationComment(checker));

  function valueOf(name: string, symbol: ts.Symbol) {
    const type = checker.getTypeOfSymbol(symbol);
    const calls = type.getCallSignatures();
    if (calls.length === 0) return [`${name}: ${checker.typeToString(type, undefined, whole)};`];
    return calls.map((call) => `${name}${checker.signatureToString(call, undefined, whole)};`);
  }

  function membersOf(type: ts.Type, prefix: string) {
    return type.getProperties().flatMap((member) => {
      const node = member.valueDeclaration;
      if (!node || node.getSourceFile().isDeclarationFile || member.name.includes('#')) return [];
      if (ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier)
        return [];
      const comment = commentOf(member).replaceAll('\n', ' ');
      return [...(comment ? [`/** ${comment} */`] : []), ...valueOf(prefix + member.name, member)];
    });
  }

  function codeOf(name: string, symbol: ts.Symbol) {
    const [node] = symbol.declarations!;
    if (isType(node)) return textOf(node);
    if (!ts.isClassDeclaration(node)) return valueOf(name, symbol).join('\n');
    const statics = checker.getTypeOfSymbol(symbol);
    const members = [
      ...statics
        .getConstructSignatures()
        .filter(
          ({ declaration }) =>
            declaration && !(ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Private),
        )
        .map((call) => `new${checker.signatureToString(call, undefined, whole)};`),
      ...membersOf(statics, 'static '),
      ...membersOf(checker.getDeclaredTypeOfSymbol(symbol), ''),
    ];
    const heritage = node.heritageClauses?.map((clause) => `${clause.getText()} `).join('') ?? '';
    return [`class ${name} ${heritage}{`, ...members.map((line) => `  ${line}`), '}'].join('\n');
  }

  return (folder: string) => {
    const module = checker.getSymbolAtLocation(program.getSourceFile(entryOf(folder))!)!;
    const names = new Map(checker.getExportsOfModule(module).map((it) => [resolve(it), it.name]));

    // A caller also needs the package's own types that the exported ones mention.
    function addMentioned(node: ts.Node): void {
      if (
        ts.isBlock(node) ||
        (ts.isClassElement(node) && ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private)
      )
        return;
      const found = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
      const symbol = found ? resolve(found) : undefined;
      const target = symbol?.declarations?.[0];
      const isOwn = target?.getSourceFile().fileName.startsWith(join(root, folder, 'src'));
      if (isOwn && isType(target!) && !names.has(symbol!)) names.set(symbol!, symbol!.name);
      ts.forEachChild(node, addMentioned);
    }
    const exported = new Set(names.keys());
    for (const symbol of names.keys()) addMentioned(symbol.declarations![0]);

    const groupOf = (symbol: ts.Symbol) => {
      if (!exported.has(symbol)) return 'Types that these mention';
      return isType(symbol.declarations![0]) ? 'Types' : 'Functions, classes and constants';
    };
    const sorted = [...names].sort(([, a], [, b]) => a.localeCompare(b, 'en'));
    return ['Functions, classes and constants', 'Types', 'Types that these mention'].flatMap(
      (group) => {
        const entries = sorted
          .filter(([symbol]) => groupOf(symbol) === group)
          .flatMap(([symbol, name]) => [
            `### ${name}`,
            commentOf(symbol),
            `\`\`\`ts\n${codeOf(name, symbol).replaceAll('<ArrayBufferLike>', '')}\n\`\`\``,
          ]);
        return entries.length > 0 ? [`## ${group}`, ...entries] : [];
      },
    );
  };
}
