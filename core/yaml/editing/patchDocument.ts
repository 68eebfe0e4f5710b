import { isCollection, isMap, isScalar, type ParsedNode, visit, type YAMLMap } from 'yaml';
import { type Data, entriesOf, isMapping, type Mapping, valueAt } from '../data.js';
import { isSameData } from '../isSameData.js';
import type { Splicer } from './createSplicer.js';
import { pairItems } from './pairItems.js';
import { type Collection, endOf, type Slot, slotsOf } from './slots.js';
import { spellBlock, spellInline, spellLike } from './spell.js';

export interface Patching {
  splicer: Splicer;
  /** Writes each new value on one line, where nothing around it can change its meaning. */
  isCautious: boolean;
  /** The anchors whose values have changed or gone, so that their aliases must be written out. */
  lostAnchors: Set<string>;
}

/** An old entry with what becomes of it, or a new one. */
interface Step {
  slot?: Slot;
  key?: string;
  before?: Data;
  after?: Data;
}

/** Records the least changes to the text that turn `before`, which `root` holds, into `after`. */
export function patchDocument(patching: Patching, root: ParsedNode, before: Data, after: Data): void {
  if (isSameData(before, after) || patchInside(patching, root, before, after)) return;
  const { splicer } = patching;
  splicer.replace(root.range[0], endOf(root, splicer.text) ?? root.range[0], spellInline(after, false));
}

function patch(patching: Patching, slot: Slot, before: Data | undefined, after: Data): void {
  const { node } = slot;
  const isSame = isSameData(before, after);
  if (isSame && !usesLostAnchor(patching, node)) return;
  if (!isSame && node?.anchor) patching.lostAnchors.add(node.anchor);
  if (!patchInside(patching, node, before, after)) replaceValue(patching, slot, after);
}

/** Says whether the collection could be changed entry by entry. */
function patchInside(patching: Patching, node: ParsedNode | null, before: Data | undefined, after: Data): boolean {
  if (!isCollection(node)) return false;
  const steps = stepsOf(patching, node, before, after);
  // A block that loses all its entries would turn into null.
  if (!steps?.some((step) => step.slot && step.after !== undefined)) return false;
  const [first] = slotsOf(node, patching.splicer.text);
  if (!first || (!node.flow && !steps[0]?.slot && !patching.splicer.startsLine(first.start))) return false;

  if (node.flow) patchFlow(patching, steps, patching.splicer.text.slice(node.range[0], node.range[1]).includes('"'));
  else patchBlock(patching, steps, first);
  return true;
}

function stepsOf(patching: Patching, node: Collection, before: Data | undefined, after: Data): Step[] | undefined {
  if (isMap(node)) return isMapping(before) && isMapping(after) ? entrySteps(patching, node, before, after) : undefined;
  if (!Array.isArray(before) || !Array.isArray(after)) return undefined;
  const slots = slotsOf(node, patching.splicer.text);
  return pairItems(before, after).map(({ from = -1, to = -1 }) => ({
    slot: slots[from],
    before: before[from],
    after: after[to],
  }));
}

function entrySteps(patching: Patching, node: YAMLMap.Parsed, before: Mapping, after: Mapping): Step[] {
  const slots = slotsOf(node, patching.splicer.text);
  const merges = slots.filter(({ key, start }) => key === '<<' && patching.splicer.text[start] === '<');
  const written = new Set(slots.filter((slot) => !merges.includes(slot)).map(({ key }) => key));
  // What `<<` brings in cannot be removed, other than by writing out the rest.
  const keepsMerges =
    entriesOf(before).every(([key]) => valueAt(after, key) !== undefined) &&
    !merges.some((slot) => usesLostAnchor(patching, slot.node));

  const kept = slots.map((slot): Step => {
    if (merges.includes(slot)) return keepsMerges ? { slot, before: null, after: null } : { slot };
    return { slot, before: valueAt(before, slot.key ?? ''), after: valueAt(after, slot.key ?? '') };
  });
  const added = entriesOf(after).filter(
    ([key, value]) => !written.has(key) && !(keepsMerges && isSameData(valueAt(before, key), value)),
  );
  return [...kept, ...added.map(([key, value]) => ({ key, after: value }))];
}

function patchBlock(patching: Patching, steps: Step[], first: Slot): void {
  const { splicer } = patching;
  const column = splicer.columnOf(first.start);
  let position = splicer.lineStart(first.start);
  for (const [index, { slot, key, before, after }] of steps.entries()) {
    if (slot) position = splicer.lineEnd(slot.end);
    if (slot && after !== undefined) {
      patch(patching, slot, before, after);
    } else if (slot) {
      removeLines(patching, slot, steps[index + 1]);
    } else if (after !== undefined) {
      const { head, body } = spell(patching, after, { isItem: key === undefined, column });
      const opening = key === undefined ? '-' : `${spellInline(key, false)}:`;
      splicer.replace(position, position, `${' '.repeat(column)}${opening}${head}\n${body}`);
    }
  }
}

function removeLines(patching: Patching, { node, start, end }: Slot, next: Step | undefined): void {
  const { splicer } = patching;
  loseAnchorsIn(patching, node);
  const lineEnd = splicer.lineEnd(end);
  if (splicer.startsLine(start)) {
    splicer.replace(splicer.lineStart(start), lineEnd, '');
    return;
  }
  // It shares its line with a dash, which the next entry takes over if it can.
  const heir =
    next?.after !== undefined && next.slot && splicer.lineStart(next.slot.start) === lineEnd ? next.slot : undefined;
  if (heir) splicer.replace(start, heir.start, '');
  else splicer.replace(start - 1, lineEnd, '\n');
}

function patchFlow(patching: Patching, steps: Step[], isQuoted: boolean): void {
  const { splicer } = patching;
  const slots = steps.flatMap(({ slot }) => slot ?? []);
  let position = slots[0]?.start ?? 0;
  let next = 0;
  let isFirst = true;
  for (const { slot, key, before, after } of steps) {
    if (slot) next++;
    if (slot && after !== undefined) {
      patch(patching, slot, before, after);
      [position, isFirst] = [slot.end, false];
    } else if (slot) {
      loseAnchorsIn(patching, slot.node);
      // An entry goes with the comma before it, or with the one after it while none has been kept.
      const [start, end] = isFirst ? [slot.start, slots[next]?.start ?? slot.end] : [position, slot.end];
      splicer.replace(start, end, '');
      position = end;
    } else if (after !== undefined) {
      const entry = (key === undefined ? '' : `${spellInline(key, isQuoted)}: `) + spellInline(after, isQuoted);
      splicer.replace(position, position, isFirst ? `${entry}, ` : `, ${entry}`);
    }
  }
}

function replaceValue(patching: Patching, slot: Slot, after: Data): void {
  const { splicer } = patching;
  const { node, key, start, opening, end, isFlow } = slot;
  loseAnchorsIn(patching, node);
  const inline = spellLike(node, after) ?? (isFlow ? spellInline(after, false) : undefined);
  const { head, body } =
    inline === undefined
      ? spell(patching, after, { isItem: key === undefined, column: splicer.columnOf(start) })
      : { head: ` ${inline}`, body: '' };

  const isBlock = isCollection(node) ? !node.flow : isScalar(node) && node.type?.startsWith('BLOCK') === true;
  if (node && end > opening && !isBlock && !node.tag && body === '') {
    splicer.replace(node.range[0], end, head.trimStart());
    return;
  }
  // A comment beside the key stays there.
  const firstLine = splicer.text.slice(opening, Math.min(end, splicer.lineEnd(opening)));
  const comment = /^[^'"#]*?([ \t]+#.*)/.exec(firstLine)?.[1] ?? '';
  splicer.replace(opening, end, head + comment);
  if (body) splicer.replace(splicer.lineEnd(end), splicer.lineEnd(end), body);
}

function spell({ isCautious }: Patching, value: Data, place: { isItem: boolean; column: number }) {
  return isCautious ? { head: ` ${spellInline(value, false)}`, body: '' } : spellBlock(value, place);
}

function loseAnchorsIn({ lostAnchors }: Patching, node: ParsedNode | null): void {
  visit(node, {
    Node(_key, { anchor }) {
      if (anchor) lostAnchors.add(anchor);
    },
  });
}

function usesLostAnchor({ lostAnchors }: Patching, node: ParsedNode | null): boolean {
  if (lostAnchors.size === 0) return false;
  const used: string[] = [];
  visit(node, {
    Alias(_key, { source }) {
      used.push(source);
    },
  });
  return used.some((name) => lostAnchors.has(name));
}
