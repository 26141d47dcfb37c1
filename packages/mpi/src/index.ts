export { connect, type Slab, type World } from './world.js';
