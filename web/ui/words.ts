export { wordFor } from '../../core/wordFor.js';
