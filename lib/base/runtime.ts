// Detects the JavaScript runtime, for optimisations that depend on Node or on its version.

// Under older compatibility dates, workerd's `process` has no `versions`.
const versions: Partial<NodeJS.ProcessVersions> = process.versions ?? {};

/** The major version of Node that the runtime reports, or NaN if it reports none. */
export const NODE_MAJOR = Number.parseInt(versions.node ?? '');

/** Whether the runtime reports a version of Node and is not Bun or Deno, which report one too. */
export const IS_NODE = NODE_MAJOR > 0 && versions.bun === undefined && versions.deno === undefined;

/** Whether the runtime has Node-API at all. workerd does not. */
export const CAN_HAVE_ADDONS = Number(versions.napi) > 0;
