export { loadTerrain } from './load-terrain.js';
