// Under older compatibility dates, workerd's `process` has no `versions`.
const versions: Partial<NodeJS.ProcessVersions> = process.versions ?? {};

/** NaN where the runtime does not say. */
export const NODE_MAJOR = Number.parseInt(versions.node ?? '');

export const IS_NODE = NODE_MAJOR > 0 && versions.bun === undefined && versions.deno === undefined;
