// Every kind of stream, as a link: what goes into its `writable` comes out of its `readable`. One end
// is given to the call under test, and the other is the test's.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import * as http from 'node:http';
import * as http2 from 'node:http2';
import * as net from 'node:net';
import { PassThrough } from 'node:stream';

const host = '127.0.0.1';
const ignore = () => {};

async function listening(server) {
  await once(server.listen(0, host), 'listening');
  return Object.assign(server, { port: server.address().port });
}

/** The test's own streams may fail unheard. The one under test may not. */
const quiet = (stream) => stream.on('error', ignore);

export async function openLinks() {
  const [tcp, http1, compat, core] = await Promise.all(
    [net.createServer(), http.createServer(), http2.createServer(), http2.createServer()].map(
      listening,
    ),
  );

  /** `requests` says which way the bytes go. */
  const overHttp1 = (requests) => async () => {
    const client = http.request({ host, port: http1.port, method: 'POST', agent: false });
    const arrival = once(http1, 'request');
    if (requests) client.setHeader('Transfer-Encoding', 'chunked').flushHeaders();
    else quiet(client).end();
    const [request, response] = await arrival;
    const close = () => [quiet(client), request.socket].forEach((end) => end?.destroy());
    if (requests) return { writable: client, readable: request, close };
    const answer = once(client, 'response');
    response.flushHeaders();
    return { writable: response, readable: (await answer)[0], close };
  };

  const overHttp2 = (server, requests) => async () => {
    const session = quiet(http2.connect(`http://${host}:${server.port}`));
    const client = session.request({ ':method': 'POST' });
    const [request, response] = await once(server, server === core ? 'stream' : 'request');
    const close = () => {
      const streams = [client, request.stream ?? request].map(quiet);
      // Ending a session can crash Deno 2.9 in nghttp2's handling of GOAWAY, with `pipeline` alone too.
      for (const end of globalThis.Deno ? streams : [session]) end.destroy();
    };
    if (requests) return { writable: client, readable: request, close };
    quiet(client).end('a body that nobody reads');
    return { writable: server === core ? request : response, readable: client, close };
  };

  const links = {
    'a PassThrough': () =>
      ((stream) => ({ writable: stream, readable: stream }))(new PassThrough()),
    'a web stream': () => new TransformStream(),
    async 'a socket'() {
      const writable = net.connect(tcp.port, host);
      const [[readable]] = await Promise.all([once(tcp, 'connection'), once(writable, 'connect')]);
      const close = () => [writable, readable].forEach((end) => quiet(end).destroy());
      return { writable, readable, close };
    },
    'a child process'() {
      const child = spawn('cat', { stdio: ['pipe', 'pipe', 'ignore'] });
      return { writable: child.stdin, readable: child.stdout, close: () => child.kill() };
    },
    'an HTTP/1 request': overHttp1(true),
    'an HTTP/1 response': overHttp1(false),
    'an HTTP/2 core request': overHttp2(core, true),
    'an HTTP/2 core response': overHttp2(core, false),
    'an HTTP/2 request': overHttp2(compat, true),
    'an HTTP/2 response': overHttp2(compat, false),
  };
  return { links, close: () => [tcp, http1, compat, core].forEach((server) => server.close()) };
}

/** A file whose second read waits for `gate`. */
export function gatedFile(path, bytes, gate) {
  fs.writeFileSync(path, bytes);
  let reads = 0;
  const read = (...args) => (reads++ > 0 ? gate.then(() => fs.read(...args)) : fs.read(...args));
  return fs.createReadStream(path, { fs: { open: fs.open, close: fs.close, read } });
}
