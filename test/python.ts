import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const probe = `
import importlib.util, json, sys, numpy
assert sys.version_info >= (3, 10)
has = lambda name: importlib.util.find_spec(name) is not None
print(json.dumps({"command": sys.executable, "hasScipy": has("scipy"), "hasPandas": has("pandas"), "hasPip": has("pip")}))`;

function find():
  { command: string; hasScipy: boolean; hasPandas: boolean; hasPip: boolean } | undefined {
  for (const name of process.env.PYTHON ? [process.env.PYTHON] : ['python3', '/usr/bin/python3']) {
    const { status, stdout } = spawnSync(name, ['-c', probe], { encoding: 'utf8' });
    if (status === 0) return JSON.parse(stdout);
  }
}

/** A Python with NumPy. Tests that need one skip without it. */
export const python = find();

/** With this on the PYTHONPATH, `import anisogrid` finds the checkout's package. */
export const pythonPath = fileURLToPath(new URL('../apps/python', import.meta.url));
