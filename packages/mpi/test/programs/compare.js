// Solves the problems in a file across the ranks. Each rank saves its results beside the file.
import { readFileSync, writeFileSync } from 'node:fs';
import { deserialize, serialize } from 'node:v8';
import { connect } from '../../dist/index.js';

const world = await connect();

function slabOfProblem(problem) {
  const { shape, boundary, fixed } = problem;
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
    ...cut({ rhs, rhsImaginary, coefficient, reaction, fixed }, shape),
    boundary: boundary?.map((sides, axis) =>
      axis === 0 ? sides : cut(sides, shape.toSpliced(axis, 1)),
    ),
  };
}

const [path] = process.argv.slice(2);
const results = [];
for (const problem of deserialize(readFileSync(path))) {
  results.push(await world.solve(slabOfProblem(problem)).catch(({ stack }) => ({ stack })));
}
writeFileSync(`${path}.${world.rank}`, serialize(results));
