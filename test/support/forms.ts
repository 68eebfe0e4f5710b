import { readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { parse } from 'yaml';
import { corpusFiles, corpusPath } from './corpus.js';

export const picker = (name, options = {}, more = {}) => ({ 'ui:field': name, 'ui:options': options, ...more });

/** The forms of all real templates, with the pages that they include. */
export function corpusForms() {
  return corpusFiles('templates', /\.ya?ml$/, { recursive: true }).flatMap((file) => {
    const name = relative(corpusPath('templates'), file);
    const text = readFileSync(file, 'utf8');
    if (!/^kind: \w*Template\s*$/m.test(text)) return [];
    const included = (page) => (page.$yaml ? parse(readFileSync(join(dirname(file), page.$yaml), 'utf8')) : page);
    return { name, parameters: [parse(text).spec.parameters].flat().map(included) };
  });
}
