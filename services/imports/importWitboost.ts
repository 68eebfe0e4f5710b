import { readYamlAside } from '../../clients/yaml/readYamlAside.js';
import { ExpectedError, InputError, UnavailableError } from '../../core/errors.js';
import { distinct, type Finding, hasErrors } from '../../core/findings.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import { type ExportRecord, recordsIn, type RecordType } from '../../core/imports/records.js';
import type { ImportedItem, ImportReport, ImportRequest } from '../../core/imports/schemas.js';
import type { Context } from '../context.js';
import { requireEnvironment } from '../environments.js';
import { appendEvent } from '../events/events.js';
import { importAdapter } from './importAdapter.js';
import { importDeployment, missingAdapters } from './importDeployment.js';
import { importGrants, portsWithoutGrants } from './importGrants.js';
import { importPolicy } from './importPolicy.js';
import type { Importer, Move } from './move.js';

/** In this order: a guardian's adapter names its policy, and a grant names a deployed component. */
const IMPORTERS: [RecordType, Importer][] = [
  ['policy', importPolicy],
  ['adapter', importAdapter],
  ['deployment', importDeployment],
  ['grants', importGrants],
];

/** It is one transaction, and must end before the database's limit on those does. */
const MOST_DEPLOYMENTS = 500;
const LONGEST_TIME = 100_000;
const IN_PARTS = 'Import the export in parts, each product together with its grants.';

/** Takes the transaction back, and carries out what it found. */
class Undo extends Error {
  constructor(readonly report: ImportReport) {
    super('The import is not to be kept');
  }
}

/**
 * Records what Witboost has deployed as deployed, and calls no adapter. It takes all of an export or nothing, and
 * leaves alone whatever is here already. A dry run does the very same, and is then rolled back.
 */
export async function importWitboost(context: Context, actor: Actor, request: ImportRequest): Promise<ImportReport> {
  authorize(actor, 'platform.import');
  if (request.environment !== undefined) requireEnvironment(context, request.environment);
  const { limits } = context.settings;
  const files = [];
  for (const [file, text] of Object.entries(request.files))
    files.push({ file, text, reading: await readYamlAside(text, { file, limits }) });
  const { records, findings } = recordsIn(files);
  if (records.length === 0 && !hasErrors(findings)) {
    throw new InputError('The export holds no tech adapter, policy, deployed descriptor or grant', {
      fix: 'Give the folder with its YAML or JSON files.',
    });
  }
  if (records.filter(({ type }) => type === 'deployment').length > MOST_DEPLOYMENTS) {
    throw new InputError(`One import takes at most ${MOST_DEPLOYMENTS} deployed descriptors`, {
      fix: IN_PARTS,
    });
  }

  try {
    return await context.atomically(async (context) => {
      const report = await importAll(context, actor, { ...request, records, findings });
      if (report.status !== 'imported') throw new Undo(report);
      return report;
    });
  } catch (error) {
    if (error instanceof Undo) return error.report;
    throw error;
  }
}

async function importAll(
  context: Context,
  actor: Actor,
  { records, findings, environment, dryRun }: ImportRequest & { records: ExportRecord[]; findings: Finding[] },
): Promise<ImportReport> {
  const deadline = Date.now() + LONGEST_TIME;
  await context.db.$executeRaw`SELECT pg_advisory_xact_lock(hashtext('meshwright import'))`;
  const shared = { actor, environment, units: new Set<string>(), listedPorts: new Set<string>() };
  const items: ImportedItem[] = [];

  for (const [type, importOne] of IMPORTERS) {
    for (const record of records.filter((it) => it.type === type)) {
      if (Date.now() > deadline)
        throw new InputError('The import takes too long, and nothing was imported', { fix: IN_PARTS });
      const warn: Move['warn'] = (message, fix) =>
        findings.push({ severity: 'warning', code: `import.${type}`, message, fix, ...record.locate([]) });
      try {
        items.push(...(await importOne(context, record, { ...shared, warn })));
      } catch (error) {
        if (!(error instanceof ExpectedError) || error instanceof UnavailableError) throw error;
        findings.push(...findingsOf(error, record));
      }
    }
  }
  findings.push(...(await missingAdapters(context, shared)), ...(await portsWithoutGrants(context, shared)));

  const imported = items.filter(({ action }) => action === 'import').length;
  const data = { imported, skipped: items.length - imported };
  await appendEvent(context, { type: 'import.completed', actor: actor.ref, subject: 'witboost', data });
  const status = hasErrors(findings) ? 'invalid' : dryRun ? 'checked' : 'imported';
  return { status, items, findings: distinct(findings) };
}

function findingsOf({ message, fix, findings }: ExpectedError, { type, locate }: ExportRecord): Finding[] {
  const all: Finding[] = findings.length > 0 ? findings : [{ severity: 'error', code: `import.${type}`, message, fix }];
  return all.map((finding) => (finding.file === undefined ? { ...finding, ...locate(finding.path ?? []) } : finding));
}
