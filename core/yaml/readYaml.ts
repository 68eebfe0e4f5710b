import {
  type Document,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  type Pair,
  parseAllDocuments,
  type YAMLError,
  type YAMLMap,
} from 'yaml';
import { errorsIn, type Finding, hasErrors, type Locate, type Path, type Place } from '../findings.js';
import { defaultLimits } from '../limits.js';
import type { Data } from './data.js';
import { type DocumentLimits, excessOfText } from './documentLimits.js';
import { hiddenSlipsIn, slipAt } from './slips.js';
import { type Fault, toData } from './toData.js';

export interface YamlDocument {
  value: Data;
  locate: Locate;
}

export interface YamlReading {
  documents: YamlDocument[];
  findings: Finding[];
}

export interface OneYaml {
  document?: YamlDocument;
  findings: Finding[];
}

export interface ReadYamlOptions {
  /** The name to give in findings. */
  file?: string;
  limits?: DocumentLimits;
}

/** For text that we wrote ourselves, and that was within the limits when it came in. */
export const unlimited: DocumentLimits = { documentSize: Infinity, documentDepth: Infinity, documentNodes: Infinity };

// Duplicate keys and merges are handled in `toData`: the library's own check is quadratic.
const PARSE_OPTIONS = {
  schema: 'core',
  merge: false,
  uniqueKeys: false,
  prettyErrors: false,
  logLevel: 'silent',
} as const;

const MOST_FINDINGS = 1_000;

const FIXES: Partial<Record<YAMLError['code'], string>> = {
  TAB_AS_INDENT: 'Indent with spaces.',
  MULTILINE_IMPLICIT_KEY: 'Check that the key on this line has a colon, and a space after the colon.',
  BLOCK_AS_IMPLICIT_KEY: 'Check the indentation, and put a value that contains ": " in quotes.',
  BAD_INDENT: 'Line this up with the other entries of its list or mapping, and close any open bracket above it.',
  BAD_DQ_ESCAPE: 'Double the backslash, or use single quotes.',
  BAD_SCALAR_START: 'Put the value in quotes.',
  RESOURCE_EXHAUSTION: 'Nest it less deeply: see the setting limits.documentDepth.',
};

/**
 * Reads YAML or JSON text. Empty documents are dropped, and a broken one gives findings while the others are still read.
 * Dates, `yes` and `NO` are text. `readNumber` has the rules for numbers.
 */
export function readYaml(text: string, options: ReadYamlOptions = {}): YamlReading {
  const { file, limits = defaultLimits } = options;
  const named = file === undefined ? {} : { file };
  const excess = excessOfText(text, limits);
  if (excess) return { documents: [], findings: [{ severity: 'error', code: 'yaml.limit', ...excess, ...named }] };

  const lineCounter = new LineCounter();
  const clean = text.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n');
  const trees = [...parseAllDocuments(clean, { ...PARSE_OPTIONS, lineCounter })].filter((tree) => !isBlank(tree));

  const hasNoBreakSpace = clean.includes('\u00a0');
  const documents: YamlDocument[] = [];
  const findings: Finding[] = [];
  for (const [index, tree] of trees.entries()) {
    const placeOf = (offset: number): Place => {
      const { line, col } = lineCounter.linePos(offset);
      return { ...named, ...(trees.length > 1 && { document: index + 1 }), line, column: col };
    };
    const { value, faults } = tree.errors.length > 0 ? syntaxFaults(tree.errors, clean) : toData(tree.contents, limits);
    if (value !== null && hasNoBreakSpace) faults.unshift(...hiddenSlipsIn(tree, clean).slice(0, 3));
    for (const { offset, ...fault } of faults) findings.push({ severity: 'error', ...fault, ...placeOf(offset) });
    if (faults.every(({ severity }) => severity === 'warning')) {
      documents.push({ value, locate: (path) => placeOf(offsetOf(tree, path)) });
    }
  }
  return { documents, findings: findings.length > MOST_FINDINGS ? gravestOf(findings, named) : findings };
}

function gravestOf(findings: Finding[], place: Place): Finding[] {
  const kept = [...errorsIn(findings), ...findings.filter(({ severity }) => severity !== 'error')].slice(
    0,
    MOST_FINDINGS,
  );
  const message = `${findings.length - kept.length} more findings are not listed`;
  return [...kept, { severity: 'warning', code: 'yaml.more-findings', message, fix: 'Mend these first.', ...place }];
}

/** Reads text that must hold exactly one document. Without `document`, the findings say why. */
export function readOneYaml(text: string, options: ReadYamlOptions = {}): OneYaml {
  return onlyDocumentOf(readYaml(text, options), options);
}

export function onlyDocumentOf({ documents, findings }: YamlReading, options: ReadYamlOptions): OneYaml {
  const [document, second] = documents;
  if (hasErrors(findings)) return { findings };
  if (!document) {
    const message = 'There is no content, only comments or blank lines';
    return { findings: [{ severity: 'error', code: 'yaml.empty', message, file: options.file, line: 1 }] };
  }
  if (second) {
    const message = `Expected one document, but found ${documents.length}`;
    const fix = 'Put each document in a file of its own.';
    return { findings: [{ severity: 'error', code: 'yaml.many-documents', message, fix, ...second.locate([]) }] };
  }
  return { document, findings };
}

function isBlank({ errors, contents }: Document): boolean {
  return errors.length === 0 && (contents === null || (isScalar(contents) && contents.value === null));
}

/** One slip throws the parser off for the rest of the document, so only its first few complaints are worth reading. */
function syntaxFaults(errors: YAMLError[], text: string): { value: Data; faults: Fault[] } {
  const slip = slipAt(text, errors[0]?.pos[0] ?? 0);
  if (slip) return { value: null, faults: [slip] };
  const faults = errors.slice(0, 3).map((error) => ({
    code: 'yaml.syntax',
    message: `This is not valid YAML: ${error.message}`,
    fix: FIXES[error.code] ?? 'Check the indentation, quotes and brackets on this line and the one above it.',
    offset: error.pos[0],
  }));
  return { value: null, faults };
}

function offsetOf(tree: Document, path: Path): number {
  let node: unknown = tree.contents;
  let offset = tree.contents?.range?.[0] ?? 0;
  for (const segment of path) {
    const pair = isMap(node) ? pairsOf(node).get(String(segment)) : undefined;
    node = isSeq(node) && typeof segment === 'number' ? node.items[segment] : pair?.value;
    const start = pair?.key ?? node;
    if (!isNode(start)) break;
    offset = start.range?.[0] ?? offset;
  }
  return offset;
}

const indexed = new WeakMap<YAMLMap, Map<unknown, Pair>>();

/** The first pair of each key. A mapping can have a finding for every one of them. */
function pairsOf(node: YAMLMap): Map<unknown, Pair> {
  const pairs =
    indexed.get(node) ?? new Map(node.items.toReversed().map((pair) => [isScalar(pair.key) && pair.key.source, pair]));
  indexed.set(node, pairs);
  return pairs;
}
