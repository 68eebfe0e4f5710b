/** `parameters.yaml`, from which a `%SKELETON` entity is rendered on each read. */
import { PER_ENVIRONMENT } from '../forms/pages.js';
import { type Data, entriesOf, isMapping, type Mapping, mappingOf, valueAt, without } from '../yaml/data.js';
import { mergeData } from '../yaml/mergeData.js';
import { hasExpression } from './document.js';

export interface Sections {
  /** Without the secret ones. */
  answers: Mapping;
  /** The step's `values`, as written and as worked out. */
  values: { written: Data | undefined; evaluated: Mapping };
  readonly: Mapping;
  /** The `parameters.yaml` that the skeleton brings along. */
  shipped?: Mapping;
}

/** What only a run knows, so that an expression which reads it cannot be worked out again later. */
const OF_THE_RUN = /(?<![\w.])(?:steps|user|each|context|environmentParameters)\b/;
const SECRET = /(?<![\w.])secrets\b/;

export function composeParameters({ answers, values, readonly, shipped = {} }: Sections): Mapping {
  const perEnvironment = isMapping(answers[PER_ENVIRONMENT]) ? entriesOf(answers[PER_ENVIRONMENT]) : [];
  const given = {
    parameters: escapeSection(without(answers, PER_ENVIRONMENT)),
    values: valuesSection(values),
    [PER_ENVIRONMENT]:
      perEnvironment.length === 0
        ? undefined
        : mappingOf(perEnvironment.map(([name, section]) => [name, escapeSection(section)])),
  };
  const defaults = mergeData({ parameters: {}, values: {}, readonly }, shipped);
  return mergeData(defaults, given) as Mapping;
}

/** A value stays an expression where it can, so that a later edit of an answer reaches it. */
function valuesSection({ written, evaluated }: Sections['values']): Data {
  if (!isMapping(written)) return escapeSection(evaluated);
  const entries = entriesOf(written).flatMap(([name, value]): [string, Data][] => {
    const expressions = JSON.stringify(value).match(/\$\{\{.*?\}\}|\{%.*?%\}/g) ?? [];
    if (expressions.some((expression) => SECRET.test(expression))) return [];
    const canWait = typeof value === 'string' && !expressions.some((expression) => OF_THE_RUN.test(expression));
    const kept = canWait ? value : escapeAnswer(evaluated[name]);
    return kept === undefined ? [] : [[name, kept]];
  });
  return mappingOf(entries);
}

function escapeSection(section: Data): Data {
  if (!isMapping(section)) return section;
  return mappingOf(entriesOf(section).map(([name, value]) => [name, escapeAnswer(value)]));
}

/** `filled` is `written` with its placeholders replaced. What another file holds is no expression. */
export function escapeIncluded(written: Data | undefined, filled: Data, path: string[] = []): Data {
  const isTopLevel = path.length === (path[0] === PER_ENVIRONMENT ? 3 : 2);
  if (isTopLevel) return valueAt(written, '$text') === undefined ? filled : escapeAnswer(filled);
  if (!isMapping(filled)) return filled;
  return mappingOf(
    entriesOf(filled).map(([key, value]) => [key, escapeIncluded(valueAt(written, key), value, [...path, key])]),
  );
}

/** The top-level values of a section are evaluated on each read. This keeps what somebody typed from being. */
export function escapeAnswer<Value>(value: Value): Value | string {
  if (typeof value !== 'string' || !hasExpression(value)) return value;
  return value.replaceAll(/\$\{\{|\{%|\{#|#\}/g, (mark) => `\${{ "${mark}" }}`);
}

export function unescapeAnswer<Value>(value: Value): Value | string {
  return typeof value === 'string' ? value.replaceAll(/\$\{\{ "(\$\{\{|\{%|\{#|#\})" \}\}/g, '$1') : value;
}
