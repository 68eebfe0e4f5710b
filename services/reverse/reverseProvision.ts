import { askReverse, type ReverseAnswer } from '../../clients/techAdapter/askReverse.js';
import { presentable } from '../../clients/techAdapter/readAnswer.js';
import { ExpectedError } from '../../core/errors.js';
import { platform } from '../../core/identity/rights.js';
import { errorOf } from '../../core/provisioning/errorOf.js';
import { type Redact, redactData, redactorOf, secretsOfHeaders, shorten } from '../../core/redact.js';
import { writeJson } from '../../core/yaml/json.js';
import { writeYaml } from '../../core/yaml/writeYaml.js';
import type { ReverseProvisioning as Row } from '../../prisma/client/client.js';
import { describeProduct } from '../catalog/products.js';
import type { Context } from '../context.js';
import { toJson } from '../database/json.js';
import { untilStored } from '../database/untilStored.js';
import { appendEvent } from '../events/events.js';
import { connectionTo, inTurn } from '../provisioning/adapters/connections.js';
import { findAdapter } from '../provisioning/adapters/registry.js';
import { paramsIn } from './forms.js';
import { findSubject, questionAbout } from './subject.js';

const MOST_LOG_LINES = 500;
const LONGEST_LOG_LINE = 2000;

/** Asks the adapter, or picks up the token that an earlier process stored, and records the answer. */
export async function reverseProvision(context: Context, id: string, signal?: AbortSignal): Promise<void> {
  const where = { id, status: 'running' };
  await context.leases.hold({ name: `reverse ${id}`, signal }, async () => {
    const row = await context.db.reverseProvisioning.findFirst({ where });
    if (!row) return;
    const ending = await ask(context, row, signal).catch((error: unknown) => {
      if (!(error instanceof ExpectedError)) throw error;
      return { status: 'failed', error: toJson(errorOf(error)) };
    });

    const record = async (context: Context) => {
      const data = { ...ending, token: null, endedAt: new Date() };
      const { count } = await context.db.reverseProvisioning.updateMany({ where, data });
      if (count === 0) return;
      const { entity, product, environment, createdBy: actor } = row;
      const news = { entity, product, environment, status: ending.status };
      await appendEvent(context, { type: 'reverse-provisioning.ended', actor, subject: id, data: news });
    };
    await untilStored(context, signal, () => context.atomically(record));
  });
}

async function ask(context: Context, row: Row, signal: AbortSignal | undefined) {
  const { id, environment, token } = row;
  const subject = await findSubject(context, platform, row);
  const { descriptor } = await describeProduct(context, subject.product, { environment });
  const question = questionAbout(subject, {
    params: paramsIn(context, row),
    descriptor: descriptor && writeYaml(descriptor.root),
  });

  const adapter = await findAdapter(context, { id: row.adapterId, environment });
  return inTurn(context, { adapter, signal }, async (current) => {
    const connection = connectionTo(context, current);
    const answer = await askReverse(connection, question, {
      signal,
      resume: token === null ? undefined : { token, startedAt: row.createdAt },
      async onToken(next) {
        const data = { token: next ?? null };
        await untilStored(context, signal, () => context.db.reverseProvisioning.updateMany({ where: { id }, data }));
      },
    });
    return endingOf(answer, redactorOf(secretsOfHeaders(connection.headers)));
  });
}

function endingOf(answer: ReverseAnswer, redact: Redact) {
  const logs = answer.logs.slice(-MOST_LOG_LINES).map(({ timestamp, level, message }) => ({
    timestamp,
    level,
    message: shorten(redact(message), LONGEST_LOG_LINE),
  }));
  if ('error' in answer) return { status: 'failed', error: toJson(presentable(answer.error, redact)), logs };
  return { status: 'completed', updates: writeJson(redactData(answer.updates, redact)), logs };
}
