import { createHash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { type Cue, openCue } from '../../clients/cue/openCue.js';
import { formatPath } from '../../core/findings.js';
import { explainFaults } from '../../core/governance/cue/explainFaults.js';
import type { CueFault } from '../../core/governance/cue/readFaults.js';
import { splitScript } from '../../core/governance/cue/splitScript.js';
import type { Violation } from '../../core/governance/schemas.js';
import { shorten } from '../../core/redact.js';
import type { Data } from '../../core/yaml/data.js';
import { writeJson } from '../../core/yaml/json.js';

export interface Case {
  script: string;
  input: Data;
}

/** No violations is a pass. */
export type Ruling = { violations: Violation[] } | { error: string };

export interface CueEngine {
  compile: Cue['compile'];
  /** A policy sees nothing but its input, so a ruling that has been made once is remembered. */
  rule: (cases: readonly Case[]) => Promise<Ruling[]>;
}

const REMEMBERED_BYTES = 32 * 1024 * 1024;
const PROBE = 'meshwright probe ';
/** How policies say "there must be none of these". */
const NONE_OF = /\blen\(([\w.#$]+)\)[ \t]*&[ \t]*(?:<=[ \t]*0|<[ \t]*1|0)(?![\d.])/g;

export function openCueEngine(...options: Parameters<typeof openCue>): CueEngine {
  const cue = openCue(...options);
  const remembered = new LRUCache<string, Ruling>({
    maxSize: REMEMBERED_BYTES,
    sizeCalculation: (ruling) => 200 + JSON.stringify(ruling).length,
  });

  async function rule(cases: readonly Case[]): Promise<Ruling[]> {
    const jsonOf = memoized(writeJson);
    const digestOf = memoized(digest);
    const keyed = cases
      .map((it) => ({ ...it, json: jsonOf(it.input) }))
      .map((it) => ({ ...it, key: digestOf(it.script) + digestOf(it.json) }));
    const rulings = new Map(keyed.map(({ key }) => [key, remembered.get(key)]));
    const open = [...new Map(keyed.filter(({ key }) => !rulings.get(key)).map((it) => [it.key, it])).values()];

    const answers = await cue.vet(open.map(({ script, json }) => ({ script, input: json })));
    const settled = open.map((it, index) => ({ ...it, answer: answers[index] ?? { error: 'cue gave no answer' } }));
    const offenders = await findOffenders(
      cue,
      settled.filter(({ answer }) => 'faults' in answer && answer.faults.some(isCount)),
    );
    for (const { key, answer, ...rest } of settled) {
      if ('error' in answer) {
        rulings.set(key, answer);
        continue;
      }
      const violations = answer.faults.length > 0 ? explainFaults(answer.faults, rest) : [];
      const ruling = { violations: violations.map((it) => withOffenders(it, offenders.get(key) ?? [])) };
      rulings.set(key, ruling);
      remembered.set(key, ruling);
    }
    return keyed.map(({ key }) => rulings.get(key) ?? { error: 'cue gave no answer' });
  }

  return { compile: cue.compile, rule };
}

function isCount({ text }: CueFault): boolean {
  return /^invalid value \d+ \(out of bound <=? ?[01]\)|^conflicting values (?:0 and \d+|\d+ and 0)$/.test(text);
}

/** "2 is more than 0" helps nobody. In a second run, each such check gives its list as its error. */
async function findOffenders(cue: Cue, cases: { key: string; script: string; json: string }[]) {
  const probed = cases.filter(({ script }) => script.search(NONE_OF) >= 0);
  const answers = await cue.vet(probed.map(({ script, json }) => ({ script: probeOf(script), input: json })));
  return new Map(answers.map((answer, index) => [probed[index]?.key, 'faults' in answer ? answer.faults : []]));
}

function probeOf(script: string): string {
  const { header, body } = splitScript(script);
  const probing = body.replaceAll(NONE_OF, `error("${PROBE}" + meshwrightJson.Marshal($1))`);
  return `${header}\nimport meshwrightJson "encoding/json"\n${probing}`;
}

function withOffenders(violation: Violation, probes: CueFault[]): Violation {
  const probe = probes.find(
    ({ path, text }) => text.includes(PROBE) && formatPath(path) === formatPath(violation.path ?? []),
  );
  const [, list] = /\[(.+)\]/s.exec(probe?.text ?? '') ?? [];
  if (list === undefined) return violation;
  const found = shorten(list.replaceAll('","', '", "'), 600);
  return {
    ...violation,
    found,
    wanted: 'none',
    message: `The check ${violation.field ?? ''} must find nothing, but finds ${found}`,
  };
}

function digest(text: string): string {
  return createHash('sha256').update(text).digest('base64');
}

function memoized<Key>(compute: (key: Key) => string): (key: Key) => string {
  const known = new Map<Key, string>();
  return (key) => known.get(key) ?? known.set(key, compute(key)).get(key) ?? '';
}
