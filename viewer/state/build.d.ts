// What scripts/build-viewer.mjs supplies.

/** The text of each example, by file name. */
declare const EXAMPLES: Record<string, string>;

/** The browser build of gpu.js. */
declare module 'gpu-browser' {
  const library: unknown;
  export default library;
}
