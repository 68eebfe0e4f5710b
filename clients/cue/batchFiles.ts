/**
 * Lays out many questions as one CUE package. Each policy becomes a pattern, which CUE unifies with every input below
 * it and never evaluates alone. So each answer is the one that `cue vet -c policy.cue input.json` gives.
 */
import { type CueFault, readFaults } from '../../core/governance/cue/readFaults.js';
import { splitScript } from '../../core/governance/cue/splitScript.js';

export interface Question {
  script: string;
  /** JSON */
  input: string;
}

export function batchFiles(
  questions: readonly Question[],
  scripts = questions.map(({ script }) => script),
): Record<string, string> {
  const numbered = (texts: string[]) => new Map([...new Set(texts)].map((text, index) => [text, index]));
  const policies = numbered(scripts);
  const inputs = numbered(questions.map(({ input }) => input));
  const lines = [
    'package batch',
    ...[...inputs].map(([input, index]) => `let meshwright${index} = ${asCue(input)}`),
    ...questions.map(
      ({ script, input }, index) => `"p${policies.get(script) ?? 0}": q${index}: meshwright${inputs.get(input) ?? 0}`,
    ),
  ];
  const files = [...policies].map(([script, index]) => [`p${index}.cue`, asPattern(script, `p${index}`)] as const);
  return { ...Object.fromEntries(files), 'inputs.cue': lines.join('\n') };
}

/** The faults of each question, by its index. Under `undefined` are those that CUE gave no place. */
export function faultsByQuestion(output: string): Map<number | undefined, CueFault[]> {
  const found = new Map<number | undefined, CueFault[]>();
  for (const fault of readFaults(output, (file) => /^p\d+\.cue$/.test(file))) {
    const [, label] = /^p\d+\.q(\d+)$/.exec(fault.path.slice(0, 2).join('.')) ?? [];
    const index = label === undefined ? undefined : Number(label);
    if (!found.has(index)) found.set(index, []);
    found.get(index)?.push({ ...fault, path: index === undefined ? [] : fault.path.slice(2) });
  }
  return found;
}

/** Older versions of CUE allowed unused imports, and real policies have them. Mentioning each one keeps them valid. */
function asPattern(script: string, label: string): string {
  const { header, body, imports } = splitScript(script);
  const [attributes = ''] = /^(?:(?:\s|\/\/.*\n)*@\w+\([^)]*\))*/.exec(header) ?? [];
  const opening = [attributes, 'package batch, '].filter(Boolean).join(', ');
  const rest = header.slice(attributes.length).replace(/^((?:\s|\/\/.*\n)*),/, '$1');
  const joint = imports.length > 0 ? ', ' : '';
  return `${opening}${rest}${joint}"${label}": [string]: {${body.replace(/^[ \t]*,/, '')}\n}\n_meshwright${label}: [${imports.join(', ')}]\n`;
}

/** JSON is CUE, but for a byte order mark and for half a surrogate pair. */
function asCue(json: string): string {
  return json
    .replaceAll('\uFEFF', '\\uFEFF')
    .replaceAll(/\\(?:\\|ud[89a-f][\da-f]{2})/g, (it) => (it === '\\\\' ? it : '\\uFFFD'));
}
