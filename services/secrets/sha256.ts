export { sha256 } from '../../clients/sha256.js';
