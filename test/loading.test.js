// Once the package is imported, encoding and decoding need no file.
import { test, expect } from 'vitest';
import { needsLinuxWith, runModule } from './support/processes/run.js';

const CALLS = `
  const large = Buffer.alloc(5e6, 'sextet');
  const results = [
    [Buffer.from('hi')].map(sextet.encode)[0],
    sextet.encode('hi', 'base64'),
    sextet.standard.with({ codec: 'js' }).encode('hi'),
    await sextet.encodeAsync('hi'),
    sextet.encode(sextet.decode('aG\\nk')),
    sextet.encode(sextet.decodeText('aGk=')),
    sextet.encode(sextet.fromDataUrl(sextet.toDataUrl('hi', 'a/b')).data),
    sextet.decode(sextet.encode(large)).equals(large) && 'aGk=',
    sextet.decode(sextet.encodeToBuffer(large)).equals(large) && 'aGk=',
  ];
  try { sextet.decode('a!'); } catch ({ code }) { results.push(code); }
  writeSync(1, JSON.stringify([...new Set(results)]));`;

test.for([[[]], [['--no-addons']]])(
  'with no file descriptor left, under %j',
  ([nodeArgs], context) => {
    needsLinuxWith(context, 'prlimit');
    const source = `
    import { openSync, writeSync } from 'node:fs';
    import * as sextet from 'sextet';
    try { for (;;) openSync('/dev/null'); } catch ({ code }) { if (code !== 'EMFILE') throw code; }
    ${CALLS}`;
    const results = runModule(source, { nodeArgs, prefix: ['prlimit', '--nofile=100'] });
    expect(results).toEqual(['aGk=', 'ERR_BASE64_CHARACTER']);
  },
);

test('no module is loaded after the import, so a mock of the file system does no harm', () => {
  const source = `
    import { writeSync } from 'node:fs';
    import Module from 'node:module';
    import * as sextet from 'sextet';
    Module._extensions['.js'] = () => { throw new Error('A file was loaded'); };
    ${CALLS}`;
  expect(runModule(source)).toEqual(['aGk=', 'ERR_BASE64_CHARACTER']);
});
