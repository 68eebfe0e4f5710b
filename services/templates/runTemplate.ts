import { ExpectedError, ForbiddenError } from '../../core/errors.js';
import { formatFinding } from '../../core/findings.js';
import { platform } from '../../core/identity/rights.js';
import type { TemplateRun } from '../../prisma/client/client.js';
import type { Effects } from '../../sources/templates/actions/action.js';
import { runSteps } from '../../sources/templates/runSteps.js';
import type { Context } from '../context.js';
import { actorFor } from '../identity/actorFor.js';
import { admit } from './admit.js';
import { type Journal, openJournal, SupersededError } from './openJournal.js';
import { failureOf, findDocument, type Given, inputsOf, redacted, redactorFor } from './prepareRun.js';
import { type Publisher, publishStep } from './publishStep.js';
import { registerStep } from './registerStep.js';
import { loadVersion } from './versions.js';

const RUNS_AT_ONCE = 8;
const OUR_FAULT = { message: "Meshwright could not go on. See the server's log.", fix: 'Retry the run.', findings: [] };

/**
 * Takes a run to its end, on whichever machine. No work folder is kept: the steps that only make files are run again
 * from the stored template and answers, and those that changed the world give what they gave before. Says whether it
 * has been retried meanwhile.
 */
export async function runTemplate(context: Context, id: string, signal?: AbortSignal): Promise<boolean> {
  const { db, leases } = context;
  const findRunning = () => db.templateRun.findFirst({ where: { id, status: 'running' } });
  const name = ['template runs', ...hostsNamedIn(context, await findRunning())].join(' ');
  await leases.hold({ name: `template run ${id}`, signal }, () =>
    leases.hold({ name, slots: RUNS_AT_ONCE, signal }, async () => {
      const row = await findRunning();
      if (!row) return;
      await attempt(context, row, signal).catch((error: unknown) => {
        if (!(error instanceof SupersededError)) throw error;
      });
    }),
  );
  return (await db.templateRun.count({ where: { id, status: 'running' } })) > 0;
}

/** The Git hosts that a run's answers name. Each has slots of its own, so that one which hangs holds up no other's runs. */
function hostsNamedIn({ keyring, settings }: Context, row: TemplateRun | null): string[] {
  if (!row?.sealed) return [];
  const answers = JSON.stringify((JSON.parse(keyring.open(row.sealed)) as Given).answers).toLowerCase();
  return settings.git.publishing.hosts.map(({ host }) => host.toLowerCase()).filter((host) => answers.includes(host));
}

async function attempt(context: Context, row: TemplateRun, signal: AbortSignal | undefined): Promise<void> {
  const template = await loadVersion(context, row.digest);
  const given = JSON.parse(context.keyring.open(row.sealed ?? '')) as Given;
  const redact = redactorFor(template, given);
  const journal = openJournal(context, row, redact);

  try {
    const actor = row.createdBy === platform.ref ? platform : await actorFor(context, row.createdBy);
    if (!actor) throw new ForbiddenError(`${row.createdBy}, who started this run, has been deactivated`);
    const effects = effectsOf(context, { actor, template, given, log: journal.log, signal }, { id: row.id, journal });
    const { output, failure } = await runSteps(template, inputsOf(context, given), { ...effects, ...journal });
    signal?.throwIfAborted();
    await journal.end({ output: redacted(output, redact), failure: failure && failureOf(failure, redact) });
  } catch (error) {
    if (signal?.aborted || error instanceof SupersededError) throw error;
    const isExpected = error instanceof ExpectedError;
    if (!isExpected)
      context.log.error({ run: row.id, stack: redact((error as Error).stack ?? '') }, 'A run broke down');
    // If the database is what failed, this fails too, and the activity is tried again.
    await journal.end({ output: {}, failure: isExpected ? failureOf(error, redact) : OUR_FAULT });
  }
}

function effectsOf(
  context: Context,
  runner: Publisher & { signal?: AbortSignal },
  { id, journal }: { id: string; journal: Journal },
): Effects {
  return {
    async publish(publication, key) {
      // Once the files are pushed, their entities may be in the catalog, and would be refused as taken.
      await journal.once(`admit ${key}`, async () => {
        const warnings = await admit(context, runner.actor, publication);
        for (const warning of warnings) journal.log(formatFinding(warning), 'warning');
        return {};
      });
      runner.signal?.throwIfAborted();
      return journal.once(`publish ${key}`, () => publishStep(context, runner, publication, `${id} ${key}`));
    },
    register: (input, publications, key) =>
      journal.once(`register ${key}`, () => registerStep(context, runner, { input, publications })),
    findEntity: (ref) => findDocument(context, ref),
  };
}
