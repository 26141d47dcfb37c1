// Solves the problems in a file across the ranks. Each rank saves its results beside the file.
import { readFileSync, writeFileSync } from 'node:fs';
import { deserialize, serialize } from 'node:v8';
import { connect } from '../../dist/index.js';

const world = await connect();

function slabOfProblem(problem) {
  const { shape, boundary, fixed, terminals } = problem;
  const cut = (part, over) => {
    if (ArrayBuffer.isView(part)) {
      const { offset, length } = world.slabOf(over);
      return part.slice(offset, offset + length);
    }
    if (Array.isArray(part)) return part.map((item) => cut(item, over));
    if (typeof part !== 'object') return part;
    return Object.fromEntries(Object.entries(part).map(([key, item]) => [key, cut(item, over)]));
  };
  const { rhs, rhsImaginary, coefficient, reaction } = problem;
  return {
    ...problem,
    ...cut({ rhs, rhsImaginary, coefficient, reaction, fixed, terminals }, shape),
    boundary: boundary?.map((sides, axis) =>
      axis === 0 ? sides : cut(sides, shape.toSpliced(axis, 1)),
    ),
  };
}

const [path] = process.argv.slice(2);
const results = [];
const problems = deserialize(readFileSync(path));
for (const problem of problems) {
  results.push(await world.solve(slabOfProblem(problem)).catch(({ stack }) => ({ stack })));
}
// The last problem has terminals, and its coefficient is also taken as a scan.
const last = slabOfProblem(problems.at(-1));
const medium = { shape: last.shape, coefficient: last.coefficient };
const labels = { 0: 0, '*': 1 };
const solver = await world.createSolver(last);
results.push({
  conductance: await world.conductance(last),
  periodic: await world.effective(medium, { labels, periodic: true }),
  through: await world.effective(medium, { labels, axes: [0], fluxDensity: true }),
  evolution: await world.evolve({
    ...last,
    transient: { times: [0.1], scheme: 'euler', initial: last.coefficient },
  }),
  product: await solver.apply(last.coefficient),
});
writeFileSync(`${path}.${world.rank}`, serialize(results));
