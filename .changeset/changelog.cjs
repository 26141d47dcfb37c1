// A changelog speaks to the users of one package, so it has no commits and no other package's versions.
module.exports = {
  getReleaseLine: async ({ summary }) =>
    `\n${summary.startsWith('- ') ? summary : `- ${summary.replaceAll('\n', '\n  ')}`}\n`,
  getDependencyReleaseLine: async () => '',
};
