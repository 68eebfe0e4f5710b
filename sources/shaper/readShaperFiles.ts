/** The Shaper without a server. */
import { ExpectedError, InputError } from '../../core/errors.js';
import { type Finding, hasErrors, placed } from '../../core/findings.js';
import { defaultLimits } from '../../core/limits.js';
import type { Item } from '../../core/shaper/documents.js';
import { findingsOf, orRefusal } from '../../core/shaper/faults.js';
import { EMPTY_MODEL } from '../../core/shaper/model.js';
import { type Draft, readDraft } from '../../core/shaper/readDefinition.js';
import type { File } from '../../core/shaper/schemas.js';
import type { CueEngine } from '../governance/openCueEngine.js';
import { readTextFile } from '../readTextFile.js';
import { applyItems, gradedFindingsOf, readItems } from './applyItems.js';
import { checkDrafts } from './checkDrafts.js';
import { openEvaluator } from './openEvaluator.js';
import type { Shaper } from './shaper.js';

export async function loadFiles(paths: string[]): Promise<File[]> {
  const files: File[] = [];
  for (const file of paths) files.push({ file, text: await readTextFile(file) });
  return files;
}

/** Builds the model that the files define together, and checks their instances against it. */
export async function checkShaperFiles(
  files: File[],
  cue: CueEngine,
): Promise<{ shaper: Shaper; findings: Finding[] }> {
  const { items, findings } = await readItems(files);
  const applied = await applyItems({ model: EMPTY_MODEL, cue }, items, { isPartial: true });
  const shaper = { model: applied.model, cue, evaluator: openEvaluator(defaultLimits) };
  const instances = items.filter(({ section }) => section === 'instances');
  const checked = await checkInstanceItems(shaper, instances, { isPartial: true });
  return { shaper, findings: [...findings, ...applied.findings, ...checked.findings] };
}

export async function readShaperFiles(paths: string[], cue: CueEngine): Promise<Shaper> {
  const { shaper, findings } = await checkShaperFiles(await loadFiles(paths), cue);
  if (hasErrors(findings)) throw new InputError("The Shaper's model cannot be read", { findings });
  return shaper;
}

/** The drafts are complete only if there is no finding. */
export async function checkInstanceItems(
  shaper: Shaper,
  items: Item[],
  { isPartial = false } = {},
): Promise<{ drafts: Draft[]; findings: Finding[] }> {
  const read: (Draft & Item)[] = [];
  const drafts: Draft[] = [];
  const findings: Finding[] = [];
  for (const item of items) {
    const draft = await orRefusal(() => readDraft(item.value));
    if (draft instanceof ExpectedError) findings.push(...placed(findingsOf(draft), item.locate));
    else read.push({ ...item, ...draft });
  }
  for (const [index, outcome] of (await checkDrafts(shaper, read)).entries()) {
    if (!(outcome instanceof ExpectedError)) drafts.push(outcome);
    else {
      const own = outcome.findings.length > 0 ? findingsOf(outcome, ['values']) : gradedFindingsOf(outcome, isPartial);
      findings.push(...placed(own, (path) => read[index]?.locate(path) ?? {}));
    }
  }
  return { drafts, findings };
}
