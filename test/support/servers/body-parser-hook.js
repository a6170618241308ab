// Hooks body-parser where tracers do: around the `next` that its reader is given.
import { createRequire } from 'node:module';

/**
 * Loads a new copy of an Express and of the adapter. Where body-parser would call `next(error)`, it calls
 * `hook(request, error, next)`. Modules that were loaded before stay as they are.
 */
export function loadWithHook(name, hook) {
  const require = createRequire(import.meta.url);
  const { cache } = require;
  const before = { ...cache };
  const forgetAll = () => Object.keys(cache).forEach((path) => delete cache[path]);
  forgetAll();
  try {
    const path = createRequire(require.resolve(name)).resolve('body-parser/lib/read.js');
    const read = require(path);
    cache[path].exports = (request, response, next, ...rest) =>
      read(request, response, (error) => hook(request, error, next), ...rest);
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
