// `npm run lint` fails on a source file or an export that nothing uses, not even a test.

const issues = ['files', 'exports', 'types'];

export default {
  include: issues,
  // The benchmark and vitest pick some exports by name, as they run.
  ignoreIssues: Object.fromEntries(['bench', 'test'].map((folder) => [`${folder}/**`, issues])),
  includeEntryExports: true,
  ignoreExportsUsedInFile: { interface: true, type: true },
  workspaces: {
    '.': { entry: ['bench/**/*.js', 'test/**/*.{js,ts}'], project: [] },
    '{packages,apps}/*': {
      entry: [
        'src/{index,main,worker,slab-worker}.{ts,tsx}',
        'src/**/{record,service-worker}.ts',
        'test/**/*.{js,ts}',
      ],
      project: ['src/**'],
    },
  },
};
