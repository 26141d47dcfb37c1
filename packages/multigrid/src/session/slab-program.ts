/**
 * Every build puts slab-worker.ts beside the file that holds this code. The name is put together here,
 * where a bundler for browsers does not see it.
 */
export const slabProgram = (): URL =>
  new URL(import.meta.url.replace(/[^/]*(\.\w+)$/, 'slab-worker$1'));
