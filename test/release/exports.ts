import { join } from 'node:path';
import ts from 'typescript';

/**
 * What a program can name in each library of a checkout: its exports, and through them the members,
 * arguments and choices of their types. A type in `released` is listed under its own name alone.
 */
export function exportsOf(root: string, libraries: string[], released?: Set<string>) {
  const { config } = ts.readConfigFile(join(root, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, root);
  const entries = libraries.map((name) => join(root, 'packages', name, 'src/index.ts'));
  const program = ts.createProgram(entries, options);
  const checker = program.getTypeChecker();
  const modules = entries.map((entry) =>
    checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry))),
  );
  const named = released ?? new Set(modules.flat().map(({ name }) => name));
  const hidden = ts.ModifierFlags.Private | ts.ModifierFlags.Protected;
  const isPublic = ({ declarations: [first] = [], name }: ts.Symbol) =>
    first &&
    !first.getSourceFile().fileName.includes('node_modules') &&
    !(ts.getCombinedModifierFlags(first) & hidden) &&
    !/^(#|__)/.test(name);

  function walk(type: ts.Type, path: string, found: Set<string>, depth: number) {
    if (depth > 6 || (depth > 0 && named.has((type.aliasSymbol ?? type.symbol)?.name))) return;
    const follow = (inner: ts.Type, step: string) => walk(inner, path + step, found, depth + 1);
    const note = (symbol: ts.Symbol, step: string) => {
      found.add(path + step);
      follow(checker.getNonNullableType(checker.getTypeOfSymbol(symbol)), step);
    };
    if (type.isStringLiteral()) return found.add(`${path} = ${type.value}`);
    if (type.isUnion()) return type.types.forEach((part) => follow(part, ''));
    if (checker.isArrayLikeType(type) || type.symbol?.name === 'Promise') {
      return checker.getTypeArguments(type as ts.TypeReference).forEach((part) => follow(part, ''));
    }
    for (const member of type.getProperties().filter(isPublic)) note(member, `.${member.name}`);
    for (const signature of [...type.getCallSignatures(), ...type.getConstructSignatures()]) {
      signature.parameters.forEach((parameter, place) => note(parameter, `(${place})`));
      follow(signature.getReturnType(), '()');
    }
  }

  const listed = modules.map((symbols, index) => {
    const found = new Set<string>();
    for (const symbol of symbols) {
      const target =
        symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
      if (target.flags & ts.SymbolFlags.Value) {
        found.add(symbol.name);
        walk(checker.getTypeOfSymbol(target), symbol.name, found, 0);
      }
      if (target.flags & ts.SymbolFlags.Type) {
        found.add(`type ${symbol.name}`);
        walk(checker.getDeclaredTypeOfSymbol(target), `type ${symbol.name}`, found, 0);
      }
    }
    return [libraries[index], [...found].sort()];
  });
  return Object.fromEntries(listed) as Record<string, string[]>;
}
