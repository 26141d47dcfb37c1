import { readFileSync } from 'node:fs';
import type { Reporter, TestCase, TestModule, TestSuite } from 'vitest/node';

/** Whether a test, or a suite around it, is declared with a condition on `hasData`. */
function needsData(part: TestCase | TestSuite | TestModule, lines: string[]): boolean {
  if (part.type === 'module') return false;
  const line = lines[(part.location?.line ?? 0) - 1] ?? '';
  return /\bhasData\b/.test(line) || needsData(part.parent, lines);
}

/** Fails a run in which a test skips. Only the public data sets, which no checkout holds, may be absent. */
export default class NoSkips implements Reporter {
  onTestRunEnd(modules: readonly TestModule[]) {
    for (const module of modules) {
      const lines = readFileSync(module.moduleId, 'utf8').split('\n');
      for (const test of module.children.allTests('skipped')) {
        if (needsData(test, lines)) continue;
        console.error(
          `Skipped, but .ci/run must install what it needs: ${module.moduleId} > ${test.fullName}`,
        );
        process.exitCode = 1;
      }
    }
  }
}
