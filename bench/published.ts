// The rows behind docs/performance.md, which one `npm run bench` measures. All other rows only guard
// against regressions.

const NEW_NODES = 'node (24|26)';
const BOTH_SIZES = '(100-700 KB|1-5 MB)';

/** Matches the title of each published row. */
export const PUBLISHED = [
  `^drop-in: (fastReplies|both|Buffers), (Express|Fastify), \\w+ heap.*${NEW_NODES}`,
  `^drop-in: register, Express, \\w+ heap, 1-5 MB, ${NEW_NODES}`,
  `^drop-in: no long string, \\w+, 200 bytes, ${NEW_NODES}`,
  `^server: (writeJson|Hono out|Express out, ETag off|Fastify out, onSend hook), large heap, ${BOTH_SIZES}, ${NEW_NODES}`,
  `^server: (\\w+ in|readJson), large heap, ${BOTH_SIZES}, ${NEW_NODES}`,
  `^server: \\w+ in, large heap, 4-90 KB, ${NEW_NODES}`,
  '^server: Express in, large heap, 1-5 MB, node 22',
  `^gateway: .*large heap.*${NEW_NODES}`,
  '^plain: Fastify (in|out), large heap, 100-700 KB, node 24',
  `^built-in: .*(small heap, 20-300 B|100-700 KB), ${NEW_NODES}`,
  '^built-in: .*(1-5 MB|20-70 MB)',
  '^(threads: encodeInto|huge pages|filler: .*node 24)',
  '^lines: avx\\w+, (76 columns, CRLF|ragged)',
  '^alphabet: avx',
  '^features: (mime|\\w+ stream)',
  '^libraries: .*node 24',
  `^(command|codecs|files|loading|shapes|event-loop): ${NEW_NODES}`,
  '^against:',
].join('|');
