import { connect } from '../../dist/index.js';

const { rank, size, library } = await connect();
if (rank === 0) console.log(size, library);
