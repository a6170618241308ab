// What an editor shows on hover, asked of TypeScript's language service on the installed package.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { beforeEach, describe, expect, test } from 'vitest';
import { blocksIn, expectExample } from '../support/package/examples.js';
import { installer } from '../support/package/packing.js';
import { needsLinuxWith, ROOT } from '../support/processes/run.js';

const { exports } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const ENTRIES = Object.keys(exports)
  .filter((path) => path !== './package.json')
  .map((path) => path.replace('.', 'sextet'));
const POLYFILLED = [
  'Uint8Array.fromBase64',
  'new Uint8Array().toBase64',
  'new Uint8Array().setFromBase64',
];

const project = installer(['express', 'fastify', '@types/express', '@types/node']);

const isOurs = (node) => node.getSourceFile().fileName.includes('/node_modules/sextet/');

/** A language service on one file, in the project. `open` sets the text of that file. */
function createEditor(fileName, module = 'Node16') {
  const path = join(project(), fileName);
  let version = 0;
  const service = ts.createLanguageService({
    ...ts.sys,
    useCaseSensitiveFileNames: () => true,
    getCurrentDirectory: project,
    getCompilationSettings: () => ({
      strict: true,
      module: ts.ModuleKind[module],
      types: ['node'],
    }),
    getDefaultLibFileName: ts.getDefaultLibFilePath,
    getScriptFileNames: () => [path],
    getScriptVersion: (name) => (name === path ? `${version}` : ''),
    getScriptSnapshot: (name) => ts.ScriptSnapshot.fromString(readFileSync(name, 'utf8')),
  });
  function open(lines) {
    version++;
    writeFileSync(path, lines.join('\n'));
    const program = service.getProgram();
    return { file: program.getSourceFile(path), checker: program.getTypeChecker() };
  }
  return { service, path, open };
}

const resolved = (checker, symbol) =>
  symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;

/** Each export of each entry, and each member that we declare in one, with a line of code that ends in its name. */
function usesOf({ open }) {
  const imports = ENTRIES.map((entry, index) => `import * as entry${index} from '${entry}';`);
  const { file, checker } = open(imports);
  const uses = file.statements.flatMap(({ moduleSpecifier }, index) => {
    const module = checker.getSymbolAtLocation(moduleSpecifier);
    // Under `require`, the Fastify plugin is the module itself, and has no `default` among its exports.
    const isItself = module.exports.has('export=');
    const own = checker.getExportsOfModule(module).flatMap((exported) => {
      const symbol = resolved(checker, exported);
      if (!symbol.declarations?.some(isOurs)) return [];
      const name = `${ENTRIES[index]}: ${exported.name}`;
      const path = `entry${index}.${exported.name}`;
      const isValue = symbol.flags & (ts.SymbolFlags.Variable | ts.SymbolFlags.Function);
      if (isValue || exported.name === 'default') return { name, symbol, line: `void ${path}` };
      const typeArguments = ['', '<string>', "<{ a: string }, 'a'>"];
      const type = path + typeArguments[symbol.declarations[0].typeParameters?.length ?? 0];
      const members = Array.from(symbol.members?.values() ?? [])
        .filter(({ flags }) => flags & (ts.SymbolFlags.Property | ts.SymbolFlags.Method))
        .map((member) => ({
          name: `${name}.${member.name}`,
          symbol: member,
          line: `void (0 as never as ${type}).${member.name}`,
        }));
      return [{ name, symbol, line: `0 as never as ${type}` }, ...members];
    });
    if (!isItself) return own;
    imports.push(`import itself${index} = require('${ENTRIES[index]}');`);
    const properties = checker
      .getTypeOfSymbol(module.exports.get('export='))
      .getProperties()
      .map(({ name }) => ({
        name: `${ENTRIES[index]}: ${name}`,
        line: `void itself${index}${name === 'default' ? '' : `.${name}`}`,
      }));
    return [...own, ...properties];
  });
  const polyfilled = POLYFILLED.map((name) => ({ name, line: `void ${name}` }));
  return { imports, checker, uses: [...uses, ...polyfilled] };
}

/** The description and tags that hovering over each use shows, and whether it can be called. */
function helpIn(fileName) {
  const editor = createEditor(fileName);
  const { imports, uses } = usesOf(editor);
  const { file, checker } = editor.open([...imports, ...uses.map(({ line }) => `${line};`)]);
  const problems = editor.service.getSemanticDiagnostics(editor.path);
  expect(problems.map(({ messageText }) => messageText)).toEqual([]);
  return uses.map(({ name }, index) => {
    const { expression } = file.statements[imports.length + index];
    const info = editor.service.getQuickInfoAtPosition(
      editor.path,
      (expression.type?.typeName ?? expression).end - 1,
    );
    const value =
      ts.isVoidExpression(expression) && checker.getTypeAtLocation(expression.expression);
    const tags = (info.tags ?? []).map(({ name, text }) => [name, ts.displayPartsToString(text)]);
    return {
      name,
      description: ts.displayPartsToString(info.documentation),
      tags: Object.fromEntries(tags),
      isFunction: Boolean(value) && value.getCallSignatures().length > 0,
    };
  });
}

const helps = {};
const helpOf = (fileName) => (helps[fileName] ??= helpIn(fileName));
const namesOf = (list) => list.map(({ name }) => name);

beforeEach((context) => needsLinuxWith(context, 'git'));

describe.each([
  ['import', 'a.mts'],
  ['require', 'a.cts'],
])('under %s', (_, fileName) => {
  test('every export, and every member of one, has a description', () => {
    const help = helpOf(fileName);
    expect(namesOf(help)).toEqual(
      expect.arrayContaining([
        'sextet: encode',
        'sextet: Scheme.encode',
        'sextet: Base64Error.offset',
        'sextet/json: Sink',
        'sextet/json: Streamed',
        'sextet/json: When',
        'sextet/express: json',
        'sextet/express: fastReplies',
        'sextet/fastify: default',
        'sextet/fastify: fastReplies',
        'sextet/fastify: SextetOptions',
      ]),
    );
    expect(namesOf(help.filter(({ description }) => description.length < 20))).toEqual([]);
  });

  test('every function says what it returns and throws, and has an example', () => {
    // The members of other types, such as an encoder's `update`, are shown where those are made.
    const functions = helpOf(fileName).filter(
      ({ name, isFunction }) => isFunction && !/: (?!Scheme\.)\w+\./.test(name),
    );
    expect(functions.length).toBeGreaterThan(50);
    const lacking = functions.filter(({ tags }) => !(tags.returns && tags.throws && tags.example));
    expect(namesOf(lacking)).toEqual([]);
  });

  test('every option gives its default', () => {
    const options = helpOf(fileName).filter(({ name }) => /Options\./.test(name));
    expect(options.length).toBeGreaterThan(15);
    expect(namesOf(options.filter(({ tags }) => !tags.default))).toEqual([]);
  });
});

test('both ways of loading show the same help', () => {
  const texts = (fileName) =>
    Object.fromEntries(helpOf(fileName).map(({ name, ...help }) => [name, help]));
  expect(texts('a.mts')).toMatchObject(texts('a.cts'));
});

test.each(['Node16', 'Preserve'])('with module %s, the Fastify plugin has its type', (module) => {
  const { service, path, open } = createEditor('c.mts', module);
  open([
    "import Fastify from 'fastify';",
    "import sextet from 'sextet/fastify';",
    "Fastify().register(sextet, { routes: (route) => route.url === '/' });",
    '// @ts-expect-error',
    'Fastify().register(sextet, { routes: 1 });',
  ]);
  expect(service.getSemanticDiagnostics(path).map(({ messageText }) => messageText)).toEqual([]);
});

test('every type of ours that a public signature names is exported', () => {
  const { uses, checker } = usesOf(createEditor('b.mts'));
  const symbols = new Set(uses.map(({ symbol }) => symbol));
  const named = new Set();
  function visit(node) {
    // The members of a union, such as the shapes that `Streamed` allows, need no names of their own.
    if (ts.isTypeAliasDeclaration(node) && ts.isUnionTypeNode(node.type)) return;
    // Nor do the steps by which a type is worked out from others.
    if (ts.isTypeAliasDeclaration(node) && node.name.text === 'WithBytes') return;
    const name =
      node.typeName ??
      node.qualifier ??
      (ts.isExpressionWithTypeArguments(node) && node.expression);
    if (name) named.add(resolved(checker, checker.getSymbolAtLocation(name)));
    node.forEachChild(visit);
  }
  for (const symbol of symbols) symbol?.declarations.forEach(visit);
  const ours = [...named].filter(
    ({ flags, declarations }) =>
      !(flags & ts.SymbolFlags.TypeParameter) && declarations.every(isOurs),
  );
  expect(ours.length).toBeGreaterThan(25);
  expect(namesOf(ours.filter((symbol) => !symbols.has(symbol)))).toEqual([]);
});

test('every example runs, and gives the results that it states', async () => {
  const texts = new Set(helpOf('a.mts').flatMap(({ tags }) => tags.example ?? []));
  expect(texts.size).toBeGreaterThan(35);
  for (const text of texts) {
    const [source] = blocksIn(text);
    await expectExample(source, project()).catch((cause) => {
      throw new Error(`This example fails:\n${source}`, { cause });
    });
  }
});
