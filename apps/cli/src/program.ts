import { Command } from 'commander';
import manifest from '../package.json' with { type: 'json' };

/** What each file in `commands/` exports. */
interface CommandModule {
  /** Adds the arguments, flags and action to a command that has its name and `--json`. */
  define(command: Command): void;
}

const commands: Record<string, [summary: string, load: () => Promise<CommandModule>]> = {
  solve: ['solve an elliptic equation on a grid', () => import('./commands/solve.js')],
  effective: [
    'flux, effective coefficient and tortuosity of a field or labelled image',
    () => import('./commands/effective.js'),
  ],
  permeability: [
    'permeability of a scan, between proved bounds',
    () => import('./commands/permeability.js'),
  ],
  electrode: [
    'surface area, tortuosity and impedance of a porous electrode',
    () => import('./commands/electrode.js'),
  ],
  conductance: [
    'conductance or capacitance matrix of the terminals of a problem',
    () => import('./commands/conductance.js'),
  ],
  evolve: ['follow diffusion in time', () => import('./commands/evolve.js')],
  predict: [
    'predict the convergence of a method by Fourier analysis',
    () => import('./commands/predict.js'),
  ],
  mask: [
    'show the mask and the properties of a subdivision scheme',
    () => import('./commands/mask.js'),
  ],
  refine: ['refine data with a subdivision scheme', () => import('./commands/refine.js')],
  regularity: [
    'convergence and Hölder exponent of a subdivision scheme',
    () => import('./commands/regularity.js'),
  ],
  jsr: ['bound the joint spectral radius of a set of matrices', () => import('./commands/jsr.js')],
  verify: ['check a certificate that jsr wrote', () => import('./commands/verify.js')],
};

const example = ['solve', '--shape', '255x255', '--rhs', '1'];

async function runExample(): Promise<void> {
  process.stdout.write(
    `An example: −Δu = 1 on the unit square, with u = 0 on its sides.\n\n$ anisogrid ${example.join(' ')}\n`,
  );
  await runProgram(example);
  const help =
    process.env.npm_lifecycle_event === 'start' ? 'npm start -s -- --help' : 'anisogrid --help';
  process.stdout.write(`\nFor the commands and their flags, run: ${help}\n`);
}

/** Runs the command line. Only the command that is named gets loaded. */
export async function runProgram(commandLine: string[]): Promise<void> {
  if (commandLine.length === 0) return runExample();
  if (commandLine[0] === '--help-with-layers')
    return (await import('./effective/helper-thread.js')).runHelper();
  const program = new Command('anisogrid')
    .description('Multigrid on structured grids, and subdivision schemes.')
    .version(manifest.version)
    .enablePositionalOptions()
    .addHelpText('after', '\nExit status: 0 done, 1 no answer to the accuracy asked, 2 bad input.')
    .exitOverride();
  const named = commandLine.find((word) => Object.hasOwn(commands, word));
  if (commandLine.includes('--mpi')) await (await import('./mpi/join.js')).joinJob();
  for (const [name, [summary, load]] of Object.entries(commands)) {
    const command = program.command(name).summary(summary).description(summary);
    if (name !== named) continue;
    command.option('--json', 'print one JSON document in place of the summary');
    (await load()).define(command);
  }
  await program.parseAsync(commandLine, { from: 'user' });
}
