// Whatever is listed here can be named as a method's `smoother`.
export { gaussSeidel, symmetricGaussSeidel } from './gauss-seidel.js';
export { jacobi } from './jacobi.js';
export { line } from './line.js';
export { redBlack } from './red-black.js';
export { richardson } from './richardson.js';
