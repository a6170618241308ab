// The client of the server that a child process of `sextet --bench` runs. It reads into one buffer, so
// that the server sets the pace, which it would not with node:http's client.
import { Buffer } from 'node:buffer';
import { connect, type Socket } from 'node:net';

const REQUEST = 'GET / HTTP/1.1\r\nHost: localhost\r\n\r\n';
const REPLY_HEAD = /^.*?\r\ncontent-length: (\d+).*?\r\n\r\n/is;
/** The server's headers are shorter than this many bytes. */
const LONGEST_REPLY_HEAD = 512;

const inbox = Buffer.allocUnsafeSlow(2 ** 20);

/** Asks for one reply after another on a port of this machine, until the server goes away. */
export function keepRequesting(port: number): Socket {
  let [start, received] = ['', 0];
  function callback(count: number): boolean {
    if (received < LONGEST_REPLY_HEAD)
      start += inbox.toString('latin1', 0, Math.min(count, LONGEST_REPLY_HEAD));
    received += count;
    const head = REPLY_HEAD.exec(start);
    if (head !== null && received === head[0].length + Number(head[1])) {
      [start, received] = ['', 0];
      socket.write(REQUEST);
    }
    return true;
  }
  const onread = { buffer: inbox, callback };
  const socket = connect({ port, host: '127.0.0.1', noDelay: true, onread });
  socket.write(REQUEST);
  return socket;
}
