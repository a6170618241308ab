// Clients of every pace at one server, each of which must get only its own reply.
import { once } from 'node:events';
import { get } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';

/** The reply to `/id`. Its size and its one character depend on the id. */
export const replyFor = (id) => ({
  text: String.fromCharCode(65 + (id % 26)).repeat(200_000 + (id % 7) * 900_000),
});

async function isOwnReply(url, id) {
  const [response] = await once(get(new URL(id, url), { agent: false }), 'response');
  const expected = Buffer.from(JSON.stringify(replyFor(id)));
  let at = 0;
  if (id % 3 === 0) await sleep(40);
  for await (const chunk of response) {
    if (!chunk.equals(expected.subarray(at, (at += chunk.length)))) return false;
    // Leaving the loop closes the connection.
    if (id % 5 === 0) return true;
  }
  return at === expected.length;
}

/** Returns the ids of the clients that got a wrong byte. Some of them are slow, and some leave early. */
export async function wrongRepliesAt(url) {
  const wrong = [];
  const client = async (_, first) => {
    for (let id = first; id < 96; id += 8) if (!(await isOwnReply(url, id))) wrong.push(id);
  };
  await Promise.all(Array.from({ length: 8 }, client));
  return wrong;
}
