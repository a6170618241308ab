// Finishes the type declarations that tsc has written to dist/types, so that an editor shows help for
// every export. Each text is written once in lib/, and copied here to where tsc would lose it.
// It is JavaScript because rolldown.config.js imports it before any tool has been compiled.
import { readFileSync, writeFileSync } from 'node:fs';
import ts from 'typescript';

/** @type {(name: string) => string} */
const pathOf = (name) => `dist/types/lib/${name}.d.ts`;

/** @type {(name: string) => ts.SourceFile} */
const parse = (name) =>
  ts.createSourceFile(name, readFileSync(pathOf(name), 'utf8'), ts.ScriptTarget.Latest, true);

/**
 * Returns the doc comment of the declaration called `name`, at any depth of `node`.
 * @type {(node: ts.Node, name: string) => string | undefined}
 */
function findHelp(node, name) {
  const isNamed = ts.getNameOfDeclaration(/** @type {ts.Declaration} */ (node))?.getText() === name;
  const comment = isNamed ? ts.getJSDocCommentsAndTags(node).find(ts.isJSDoc) : undefined;
  return comment?.getText() ?? node.forEachChild((child) => findHelp(child, name));
}

/** @type {(file: ts.SourceFile, name: string) => string} */
function helpOf(file, name) {
  const help = findHelp(file, name);
  if (help === undefined) throw new Error(`${name} has no doc comment in lib/${file.fileName}.ts`);
  return help.replace(/^ +\*/gm, ' *');
}

/**
 * Rewrites the methods that lib/index.ts takes from `standard`. tsc declares them in one `const`,
 * with no help. Each becomes a function, with the help of its method in `Scheme`.
 * @type {() => void}
 */
export function describeStandardMethods() {
  const [index, scheme] = ['index', 'scheme/api'].map(parse);
  const statement = index.statements.find(ts.isVariableStatement);
  if (statement === undefined) throw new Error('index.d.ts is not as tsc has just written it');
  const functions = statement.declarationList.declarations.map(({ name, type }) => {
    const { parameters, type: result } = /** @type {ts.FunctionTypeNode} */ (type);
    const list = parameters.map((parameter) => parameter.getText()).join(', ');
    const signature = `${name.getText()}(${list}): ${result.getText()}`;
    return `\n${helpOf(scheme, name.getText())}\nexport declare function ${signature};`;
  });
  const [before, after] = [index.text.slice(0, statement.pos), index.text.slice(statement.end)];
  writeFileSync(pathOf('index'), before + functions.join('') + after);
}

/**
 * Returns the doc comment of each interface that an entry point declares, and of each type that it re-exports.
 * @type {(file: ts.SourceFile) => Map<string, string>}
 */
function typesOf(file) {
  const helpByType = new Map();
  for (const { name } of file.statements.filter(ts.isInterfaceDeclaration)) {
    helpByType.set(name.text, helpOf(file, name.text));
  }
  for (const { exportClause, moduleSpecifier } of file.statements.filter(ts.isExportDeclaration)) {
    if (!exportClause || !ts.isNamedExports(exportClause) || !moduleSpecifier) continue;
    const home = parse(moduleSpecifier.getText().slice(1, -".js'".length));
    for (const { name } of exportClause.elements)
      helpByType.set(name.text, helpOf(home, name.text));
  }
  return helpByType;
}

/**
 * Returns the declarations of an entry point, for `import` and for `require`.
 * @type {(name: string, exports: string[]) => Record<'d.ts' | 'd.cts', string>}
 */
export function declarationsOf(name, exports) {
  const types = `'./types/lib/${name}.js'`;
  if (!exports.includes('default')) {
    return { 'd.ts': `export * from ${types};\n`, 'd.cts': `export * from ${types};\n` };
  }
  // `require` gives the default export itself, as it does for any Fastify plugin. So that export is
  // declared again, and under `require` its types go in a namespace of the same name.
  const file = parse(name);
  const value = file.statements.find(ts.isExportAssignment)?.expression.getText() ?? 'default';
  const help = helpOf(file, value);
  const helpByType = typesOf(file);
  const imported = [
    // A default import of CommonJS has one type under `node16`, and another under `bundler`.
    `import entry = require(${types});`,
    `export type { ${[...helpByType.keys()].join(', ')} } from ${types};`,
    `export { ${exports.filter((each) => each !== 'default').join(', ')} } from ${types};`,
    help,
    `declare const ${value}: typeof entry.default;`,
    `export default ${value};`,
  ];
  const required = [
    `import entry = require(${types});`,
    help,
    `declare const ${value}: typeof entry.default & typeof entry;`,
    `declare namespace ${value} {`,
    ...[...helpByType].map(([type, text]) => `${text}\ntype ${type} = entry.${type};`),
    '}',
    `export = ${value};`,
  ];
  return { 'd.ts': `${imported.join('\n')}\n`, 'd.cts': `${required.join('\n')}\n` };
}
