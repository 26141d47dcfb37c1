import { spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { temporaryFolder } from '../../../test/workspace.js';
import { checkOutput, disk, writeOutputs } from '../src/internal.js';

vi.mock('node:fs', async (original) => {
  const real = await original<typeof fs>();
  return { ...real, writeSync: vi.fn(real.writeSync) };
});
afterEach(() => vi.mocked(fs.writeSync).mockReset());

const scratch = temporaryFolder();

function folderWith(files: Record<string, string>) {
  const folder = fs.mkdtempSync(join(scratch, 'case-'));
  const at = (name: string) => join(folder, name);
  for (const [name, content] of Object.entries(files)) fs.writeFileSync(at(name), content);
  const contents = () =>
    Object.fromEntries(
      fs.readdirSync(folder).map((name) => [name, fs.readFileSync(at(name), 'utf8')]),
    );
  const write = (outputs: Record<string, string>, obsolete: string[] = []) =>
    writeOutputs(
      Object.entries(outputs).map(([name, content]) => ({ path: at(name), content })),
      { obsolete: obsolete.map(at) },
    );
  return { at, contents, write };
}

test('outputs are written all or none', async () => {
  const { contents, write } = folderWith({ a: 'earlier' });
  await expect(write({ a: 'later', 'absent/b': 'later' })).rejects.toThrow(
    /cannot write .*absent.b/,
  );
  expect(contents()).toEqual({ a: 'earlier' });
});

test.each(['', 'short', 'longer than the earlier'])(
  'links and modes outlast a write of %j',
  async (text) => {
    const { at, contents, write } = folderWith({ a: 'earlier', b: 'earlier' });
    fs.symlinkSync('a', at('soft'));
    fs.linkSync(at('b'), at('hard'));
    fs.chmodSync(at('a'), 0o660);
    await write({ soft: text, hard: text });
    expect(contents()).toEqual({ a: text, b: text, soft: text, hard: text });
    expect(fs.lstatSync(at('soft')).isSymbolicLink()).toBe(true);
    expect(fs.statSync(at('a')).mode & 0o777).toBe(0o660);
  },
);

test('a name may be as long as the system allows', async () => {
  const { contents, write } = folderWith({});
  await write({ ['n'.repeat(255)]: 'text' });
  expect(Object.values(contents())).toEqual(['text']);
});

test('wherever the disk fills up, all files are the earlier ones or all the later', async () => {
  const { writeSync } = await vi.importActual<typeof fs>('node:fs');
  const outcomes = new Set<string>();
  for (let room = 0; room < 50; room++) {
    const { at, contents, write } = folderWith({ a: 'old', b: 'old', c: 'old' });
    for (const name of 'bc') fs.linkSync(at(name), at(`${name}2`));
    let left = room;
    vi.mocked(fs.writeSync).mockImplementation(((file, bytes, from, length, position) => {
      const { size } = fs.fstatSync(file);
      const within = size - (position ?? size);
      const allowed = Math.min(length, within + left);
      if (allowed === 0) throw Object.assign(new Error('full'), { code: 'ENOSPC' });
      left -= Math.max(0, allowed - within);
      return writeSync(file, bytes, from, allowed, position);
    }) as never);
    const text = await write({ a: 'brand new', b: 'brand new', c: 'brand new' }).then(
      () => 'brand new',
      ({ message }) => (/the disk is full/.test(message) ? 'old' : message),
    );
    expect(contents()).toEqual({ a: text, b: text, b2: text, c: text, c2: text });
    outcomes.add(text);
  }
  expect([...outcomes]).toEqual(['old', 'brand new']);
});

test('two names of one file are not two outputs', async () => {
  const { at, write } = folderWith({ a: 'earlier' });
  fs.linkSync(at('a'), at('hard'));
  fs.symlinkSync('new', at('soft'));
  await expect(write({ a: '1', hard: '2' })).rejects.toThrow(/two outputs/);
  await expect(write({ soft: '1', new: '2' })).rejects.toThrow(/two outputs/);
});

test('an input is never replaced or removed, by any of its names', async () => {
  const { at, contents, write } = folderWith({ a: 'input', b: 'input', c: 'input', stale: '' });
  fs.linkSync(at('a'), at('hard'));
  fs.symlinkSync('a', at('soft'));
  for (const name of 'ac') await disk.read(at(name));
  for (const name of ['a', 'hard', 'soft'])
    await expect(write({ [name]: 'output' })).rejects.toThrow(/input/);
  checkOutput(at('b'));
  expect(() => disk.read(at('b'))).toThrow(/cannot write .*b: it is an input/);
  await write({ d: 'output' }, ['c', 'd', 'stale', 'absent']);
  expect(contents()).toEqual({
    a: 'input',
    b: 'input',
    c: 'input',
    hard: 'input',
    soft: 'input',
    d: 'output',
  });
});

test.each(['SIGHUP', 'SIGINT', 'SIGTERM'] as const)(
  '%s during a write leaves the earlier file alone',
  async (signal) => {
    const { at, contents } = folderWith({ a: 'earlier' });
    const program = `
    import { Draft } from '${new URL('../dist/internal.js', import.meta.url)}';
    const draft = new Draft(process.argv[1]);
    draft.append('later');
    process.kill(process.pid, '${signal}');
    await Draft.commit([draft]);`;
    const child = spawn(process.execPath, ['--input-type=module', '-e', program, at('a')]);
    expect(await once(child, 'exit')).toEqual([null, signal]);
    expect(contents()).toEqual({ a: 'earlier' });
  },
);
