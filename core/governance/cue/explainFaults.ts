/** Turns what `cue` prints into sentences for somebody who knows no CUE. */
import { addTo } from '../../addTo.js';
import { formatPath, type Path } from '../../findings.js';
import { shorten } from '../../redact.js';
import { type Data, isMapping, NumberLiteral, textOf, valueAt } from '../../yaml/data.js';
import { writeJson } from '../../yaml/json.js';
import type { Violation } from '../schemas.js';
import { VIOLATED } from '../verdicts.js';
import { describeWanted, oneOf, splitAt } from './describeWanted.js';
import type { CueFault } from './readFaults.js';

/** What one fault asks for. With neither field, CUE's own words must do. */
interface Demand {
  wanted?: string;
  /** What a computed rule came to. */
  result?: string;
}

const CHOICE = /^\d+ errors in empty disjunction/;
const MISSING = /^field is required but not present|^incomplete value /;

/** The paths of the violations lead into `input`, as far as it has them. */
export function explainFaults(faults: CueFault[], { script, input }: { script: string; input: Data }): Violation[] {
  const byPath = new Map<string, CueFault[]>();
  for (const fault of faults) addTo(byPath, formatPath(fault.path), fault);
  const choices = faults.filter(({ text }) => CHOICE.test(text)).map(({ path }) => path);
  const lines = script.split('\n');

  const violations = [...byPath.values()].flatMap((group) => {
    const [first, ...others] = group.filter(({ text }) => !CHOICE.test(text));
    if (!first) return [];
    const isChoice = choices.some((path) => path.every((segment, at) => first.path[at] === segment));
    // Of several allowed forms, the ones for other kinds of thing are beside the point.
    const value = dataAt(input, first.path);
    const isOtherForm =
      isChoice &&
      !group.some(({ text }) => CHOICE.test(text)) &&
      typeof value === 'string' &&
      script.includes(JSON.stringify(value));
    if (isOtherForm && first.text.startsWith('conflicting values')) return [];
    const fix = [first, ...others].flatMap((fault) => fault.lines.map((line) => commentAt(lines, line))).find(Boolean);
    return { ...explain([first, ...others], { input, isChoice, lines }), fix };
  });
  return violations.length > 0
    ? violations
    : [{ severity: 'error', code: VIOLATED, message: 'It fits no allowed form' }];
}

function explain(
  faults: [CueFault, ...CueFault[]],
  { input, isChoice, lines }: { input: Data; isChoice: boolean; lines: string[] },
): Violation {
  const [{ path, text, lines: places, ...first }] = faults;
  const { component, inner } = holderOf(input, path);
  const field = formatPath(inner) || undefined;
  const value = dataAt(input, path);
  const demands = faults.map((fault) => demandOf(fault.text, value));
  const wishes = demands.flatMap((demand) => demand.wanted ?? []);
  const wanted = wishes.length === 0 ? undefined : isChoice ? oneOf(wishes) : [...new Set(wishes)].join(', and ');
  const found = value === undefined ? demands[0]?.result : shorten(writeJson(value), 200);
  const base = { ...first, severity: 'error', code: VIOLATED, path, component, field, found, wanted } as const;
  const subject = field ?? 'The document';

  if (MISSING.test(text) && value === undefined) {
    const asked = wanted ?? constraintIn(lines[(places[0] ?? 0) - 1] ?? '', path.at(-1));
    return { ...base, wanted: asked, message: `${subject} is missing${asked ? `, and must be ${asked}` : ''}` };
  }
  if (text === 'field not allowed') return { ...base, wanted: 'absent', message: `${subject} is not allowed here` };
  const [, lacking] =
    /^(?:undefined field|cannot reference optional field|required field missing): (.*)/.exec(text) ?? [];
  if (lacking) return { ...base, message: `The field ${lacking} is missing${field ? `, which ${field} needs` : ''}` };
  if (text.startsWith('explicit error'))
    return { ...base, message: `Line ${places[0] ?? 1} of the policy forbids this` };
  if (/matchN|matchIf/.test(text) || (isMapping(value) && text.startsWith('incomplete value')))
    return {
      ...base,
      wanted: undefined,
      message: `${subject} does not fit exactly one of the forms that the policy allows`,
    };
  if (value === undefined && ['true', 'false'].includes(found ?? ''))
    return { ...base, message: `The check ${subject} fails` };
  if (value === undefined && field !== undefined) {
    const detail = wanted && found ? `it comes to ${found}, but must be ${wanted}` : shorten(text, 400);
    return { ...base, message: `The check ${field} fails: ${detail}` };
  }
  if (!wanted) return { ...base, message: `${subject}: ${shorten(text, 400)}` };
  return { ...base, message: `${subject} is ${found ?? ''}, but must be ${wanted}` };
}

function demandOf(text: string, value: Data | undefined): Demand {
  const [, result, bound] =
    /^invalid value (.*?) \((?:out of bound|does not satisfy) (.*?)\)(?:: .*)?$/s.exec(text) ?? [];
  if (bound) return { result, wanted: describeWanted(bound) };
  const [, incomplete] = /^incomplete value (.*)/s.exec(text) ?? [];
  if (incomplete) return { wanted: describeWanted(incomplete) };
  const lengths = /^incompatible list lengths \((\d+) and (\d+)\)/.exec(text)?.slice(1);
  if (lengths && Array.isArray(value)) {
    const length = lengths.find((it) => Number(it) !== value.length) ?? '';
    return { wanted: `a list of ${Number(length) > value.length ? `${length} or more` : length} items` };
  }

  const [, pair, ...types] = /^conflicting values (.*?)(?: \(mismatched types (\S+) and (\S+)\))?$/s.exec(text) ?? [];
  const sides = splitAt(pair ?? '', ' and ');
  if (sides.length !== 2) return {};
  // CUE names the two sides in no fixed order.
  const own = value === undefined ? -1 : types[0] ? types.indexOf(typeOf(value)) : sides.indexOf(writeJson(value));
  if (own >= 0) return { wanted: describeWanted(sides[1 - own] ?? '') };
  return { result: sides[0], wanted: value === undefined ? `the same as ${sides[1] ?? ''}` : undefined };
}

function typeOf(value: Data): string {
  if (value === null) return 'null';
  if (Array.isArray(value)) return 'list';
  if (typeof value === 'number' || value instanceof NumberLiteral)
    return /^-?\d+$/.test(String(value)) ? 'int' : 'float';
  return isMapping(value) ? 'struct' : typeof value === 'boolean' ? 'bool' : 'string';
}

function dataAt(root: Data | undefined, path: Path): Data | undefined {
  return path.reduce((value, key) => (Array.isArray(value) ? value[Number(key)] : valueAt(value, String(key))), root);
}

/** The innermost component on the path, and the rest of the way from there. */
function holderOf(input: Data, path: Path): { component?: string; inner: Path } {
  const at = path.findLastIndex((key, index) => typeof key === 'number' && path[index - 1] === 'components');
  const component = at < 0 ? undefined : textOf(valueAt(dataAt(input, path.slice(0, at + 1)), 'id'));
  return component === undefined ? { inner: path } : { component, inner: path.slice(at + 1) };
}

/** CUE does not say what a missing field should have been, but a simple line of the policy does. */
function constraintIn(line: string, key: Path[number] | undefined): string | undefined {
  const [, after] = line.split(`${String(key)}!:`);
  const [constraint = ''] = splitAt(splitAt(after ?? '', '//')[0] ?? '', ',').map((it) => it.trim());
  const isPlain = /^(?:["\s|&]|[=!]~|[<>]=?|!=|\d|string\b|int\b|bool\b|number\b|float\b|strings\.\w+\(\d+\))+$/;
  const isSimple = isPlain.test(constraint.replaceAll(/"(?:[^"\\]|\\[^(])*"/g, '"'));
  return isSimple ? describeWanted(constraint) : undefined;
}

/** The author's comment at the end of a line, or right above it. */
function commentAt(lines: string[], line: number): string | undefined {
  const [, ...beside] = splitAt(lines[line - 1] ?? '', '//');
  const above: string[] = [];
  for (let at = line - 2; /^\s*\/\//.test(lines[at] ?? ''); at--)
    above.unshift(lines[at]?.replace(/^\s*\/+\s*/, '') ?? '');
  return shorten((beside.join('//') || above.join(' ')).trim(), 600) || undefined;
}
