// Rank 1 ends, between calls or within one, while rank 0 still needs it.
import { connect } from '../../dist/index.js';

const world = await connect();
const leaveIf = (moment) => world.rank === 1 && process.argv[2] === moment && process.exit(0);
leaveIf('between');
await world
  .solve({ shape: [40, 40], rhs: 1 }, {}, { onIteration: () => leaveIf('within') })
  .catch(({ message }) => console.log(message));
