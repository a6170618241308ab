// Hooks body-parser where tracers do: around the `next` that its reader is given.
import { createRequire } from 'node:module';

/**
 * Loads a new copy of an Express and of the adapter, in which body-parser gets `replace(exports)` for
 * the module `request`. Modules that were loaded before stay as they are.
 */
function loadReplacing(name, request, replace) {
  const require = createRequire(import.meta.url);
  const { cache } = require;
  const before = { ...cache };
  const forgetAll = () => Object.keys(cache).forEach((path) => delete cache[path]);
  forgetAll();
  try {
    const bodyParser = createRequire(require.resolve(name)).resolve('body-parser');
    const path = createRequire(bodyParser).resolve(request);
    const replacement = replace(require(path));
    cache[path].exports = replacement;
    const express = require(name);
    // body-parser 1 loads each parser when it is first asked for.
    express.json();
    cache[require.resolve('express')] = cache[require.resolve(name)];
    return { express, adapter: require('sextet/express') };
  } finally {
    forgetAll();
    Object.assign(cache, before);
  }
}

/** Where body-parser would call `next(error)`, it calls `hook(request, error, next)`. */
export const loadWithHook = (name, hook) =>
  loadReplacing(
    name,
    './lib/read.js',
    (read) =>
      (request, response, next, ...rest) =>
        read(request, response, (error) => hook(request, error, next), ...rest),
  );

/** body-parser gathers each body with `reader`, in place of its own version of raw-body. */
export const loadWithReader = (name, reader) => loadReplacing(name, 'raw-body', () => reader);
