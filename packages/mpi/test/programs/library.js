import { connect } from '../../dist/index.js';

const { rank, size, library } = await connect();
if (rank === 0) console.log(size, library);
if (rank === 0) console.log(`UCX_MEM_EVENTS=${process.env.UCX_MEM_EVENTS}`);
