import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { availableParallelism, cpus, totalmem } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The software and the machine that made a result. */
export interface Provenance {
  packages: Record<string, string>;
  /** A digest of the built code, which tells two builds of one version apart. */
  build: string;
  node: string;
  hardware: { processor: string; cores: number; memoryBytes: number; platform: string };
}

/** Describes this installation. */
export function provenance(): Provenance {
  const packages: Record<string, string> = {};
  const digest = createHash('sha256');
  const visit = (path: string): void => {
    const { name, version, dependencies = {} } = JSON.parse(readFileSync(path, 'utf8'));
    if (name in packages) return;
    packages[name] = version;
    const built = join(dirname(path), 'dist');
    for (const file of readdirSync(built).sort()) {
      if (file.endsWith('.js')) digest.update(readFileSync(join(built, file)));
    }
    const own = Object.keys(dependencies).filter((other) => other.startsWith('@anisogrid/'));
    for (const other of own) visit(createRequire(path).resolve(`${other}/package.json`));
  };
  visit(fileURLToPath(new URL('../package.json', import.meta.url)));
  return {
    packages,
    build: digest.digest('hex').slice(0, 12),
    node: process.versions.node,
    hardware: {
      processor: cpus()[0]?.model ?? 'unknown processor',
      cores: availableParallelism(),
      memoryBytes: totalmem(),
      platform: `${process.platform} ${process.arch}`,
    },
  };
}
