import { Command } from 'commander';
import manifest from '../package.json' with { type: 'json' };

/** What each file in `commands/` exports. */
interface CommandModule {
  /** Adds the arguments, flags and action to a command that has its name and `--json`. */
  define(command: Command): void;
}

const summaries: Record<string, string> = {
  solve: 'solve an elliptic equation on a grid',
  effective: 'flux, effective coefficient and tortuosity of a field or labelled image',
  predict: 'predict the convergence of a method by Fourier analysis',
  mask: 'show the mask and the properties of a subdivision scheme',
  refine: 'refine data with a subdivision scheme',
  regularity: 'convergence and Hölder exponent of a subdivision scheme',
  jsr: 'bound the joint spectral radius of a set of matrices',
  verify: 'check a certificate that jsr wrote',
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
  const program = new Command('anisogrid')
    .description('Multigrid on structured grids, and subdivision schemes.')
    .version(manifest.version)
    .enablePositionalOptions()
    .addHelpText('after', '\nExit status: 0 done, 1 no answer to the accuracy asked, 2 bad input.')
    .exitOverride();
  const named = commandLine[0] === 'help' ? commandLine[1] : commandLine[0];
  for (const [name, summary] of Object.entries(summaries)) {
    const command = program.command(name).summary(summary).description(summary);
    if (name !== named) continue;
    command.option('--json', 'print one JSON document in place of the summary');
    const module: CommandModule = await import(`./commands/${name}.ts`);
    module.define(command);
  }
  await program.parseAsync(commandLine, { from: 'user' });
}
