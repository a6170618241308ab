// Armour as openssl, gpg, ssh-keygen and uuencode write it, against what those tools read back.
import { createDecipheriv, createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { seededBytes } from '../support/samples/data.js';
import { needsLinuxWith, runProgram, scratchFolder, sextet } from '../support/processes/run.js';

/** Returns a function that runs the tool in a folder of its own, and gives its output. */
function toolIn(context, command, cwd = scratchFolder()) {
  needsLinuxWith(context, command);
  return (line, input) => {
    const env = { ...process.env, GNUPGHOME: cwd };
    const { status, stdout, stderr } = runProgram(command, line.split(' '), input, { cwd, env });
    expect(status, stderr).toBe(0);
    return stdout;
  };
}

function decoded(file) {
  const { status, stdout, stderr } = sextet(['-d'], file);
  expect([status, stderr]).toEqual([0, '']);
  return stdout;
}

test('openssl', (context) => {
  const openssl = toolIn(context, 'openssl');
  openssl(
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=example.test -keyout key -out cert',
  );
  const certificate = openssl('x509 -in cert -outform DER');
  const described = openssl('x509 -in cert -text');
  expect(decoded(described)).toEqual(certificate);
  expect(decoded(`# A\n${described}\nB\n===\n${described}`)).toEqual(
    Buffer.concat([certificate, certificate]),
  );

  openssl('pkcs12 -export -in cert -inkey key -passout pass:secret -out both');
  const key = openssl('pkcs8 -topk8 -nocrypt -in key -outform DER');
  expect(decoded(openssl('pkcs12 -in both -passin pass:secret -nodes'))).toEqual(
    Buffer.concat([certificate, key]),
  );

  // RFC 1421 headers. The cipher's key is the MD5 of the password and the start of the IV.
  const encrypted = openssl('ec -in key -aes128 -passout pass:secret');
  const iv = Buffer.from(/DEK-Info: AES-128-CBC,(\w+)/.exec(encrypted)[1], 'hex');
  const cipher = createDecipheriv(
    'aes-128-cbc',
    createHash('md5').update('secret').update(iv.subarray(0, 8)).digest(),
    iv,
  );
  expect(Buffer.concat([cipher.update(decoded(encrypted)), cipher.final()])).toEqual(
    openssl('ec -in key -outform DER'),
  );
});

test('gpg', (context) => {
  const gpg = toolIn(context, 'gpg');
  for (const size of [0, 1, 2, 48, 500_000]) {
    const bytes = seededBytes(size);
    expect(decoded(gpg('--batch --no-autostart --enarmor', bytes)).equals(bytes)).toBe(true);
  }
  const message = gpg(
    '--batch --no-autostart --store --armor --comment one --comment two',
    'hello',
  );
  expect(decoded(message)).toEqual(gpg('--batch --no-autostart --dearmor', message));
  const signed =
    '-----BEGIN PGP SIGNED MESSAGE-----\nHash: SHA256\n\n- -----BEGIN QUOTED-----\nQUJD\n';
  expect(decoded(signed + `${message}`.replaceAll('MESSAGE', 'SIGNATURE'))).toEqual(
    decoded(message),
  );
});

test('ssh-keygen', (context) => {
  const cwd = scratchFolder();
  const keygen = toolIn(context, 'ssh-keygen', cwd);
  keygen('-q -t ed25519 -N password -f key');
  const line = readFileSync(join(cwd, 'key.pub'), 'utf8');
  writeFileSync(join(cwd, 'public'), line, { mode: 0o600 });
  expect(decoded(keygen('-e -f public'))).toEqual(Buffer.from(line.split(' ')[1], 'base64'));
  expect(`${decoded(readFileSync(join(cwd, 'key')))}`).toMatch(/^openssh-key-v1\0/);
});

test('uuencode', (context) => {
  const uuencode = toolIn(context, 'uuencode');
  const [first, second] = [seededBytes(100), seededBytes(500_000)];
  const files = [uuencode('-m a.bin', first), uuencode('-m empty'), uuencode('-m -e b', second)];
  expect(decoded(files.join('')).equals(Buffer.concat([first, second]))).toBe(true);
});
