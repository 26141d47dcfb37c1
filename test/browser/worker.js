import { compute } from './compute.js';

onmessage = ({ data }) => compute(data).then(postMessage, (error) => postMessage({ error }));
