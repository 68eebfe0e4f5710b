import { askDrift } from '../../clients/techAdapter/askDrift.js';
import { composeDriftRequest } from '../../core/drift/composeDriftRequest.js';
import { unknown, type Verdict } from '../../core/drift/verdicts.js';
import { secretsOfInfo } from '../../core/provisioning/secretsOfInfo.js';
import { type Redact, redactData, redactorOf, secretsOfHeaders, shorten } from '../../core/redact.js';
import type { Data, Mapping } from '../../core/yaml/data.js';
import { readJson, writeJson } from '../../core/yaml/json.js';
import type { Acl, ComponentState, TechAdapter } from '../../prisma/client/client.js';
import { syncAccess } from '../access/syncAccess.js';
import { yieldToRevoke } from '../access/yieldToRevoke.js';
import type { Context } from '../context.js';
import { loadDescriptor, partOf, readOwnYaml } from '../deployed/descriptors.js';
import type { UnitRow } from '../deployed/units.js';
import { holdingAccess } from '../grants/holdingAccess.js';
import { onCallsTo, reasonsToWait } from '../holds/waitForHolds.js';
import { connectionTo, inTurn } from '../provisioning/adapters/connections.js';
import { infosFor } from '../provisioning/tasks/callForTask.js';
import { createReverseInspector } from './createReverseInspector.js';

type State = ComponentState & { acl: Acl | null };

interface Turn {
  adapter: TechAdapter;
  /** Who has access, unless that is in doubt. */
  refs: string[] | undefined;
  signal: AbortSignal | undefined;
}

const MOST_DIFFERENCES = 500;
const LONGEST_TEXT = 4000;

/** Gives the way to find out about each component in one check. An adapter that is down is waited for only once. */
export async function createInspector(
  context: Context,
  unit: UnitRow,
  signal: AbortSignal | undefined,
): Promise<(state: State) => Promise<Verdict>> {
  const adapters = await context.db.techAdapter.findMany({ where: { environment: unit.environment } });
  const outages = new Map<string, Verdict>();
  const inspectByReverse = createReverseInspector(context, unit);
  const { limits } = context.settings;

  async function ask(state: State, { adapter, refs, signal }: Turn): Promise<Verdict> {
    const outage = outages.get(adapter.id);
    if (outage) return outage;
    const source = await loadDescriptor(context, state.descriptorHash);
    const part = partOf(source, state.key);
    const infos = await infosFor(context, unit.id, { source, part });
    const result = readOwnYaml(context.keyring.open(state.sealedResult ?? ''));
    const connection = { ...connectionTo(context, adapter), signal, limits: { ...limits, taskTime: limits.driftTime } };
    const secrets = [...infos.values(), result.info].flatMap((info) => secretsOfInfo(info, source.text));
    const redact = redactorOf([...secretsOfHeaders(connection.headers), ...secrets]);

    const body = composeDriftRequest({ ...source, part, infos, result, refs });
    const answer = await askDrift(connection, { body, signal });
    if (answer.kind === 'unsupported') {
      return presentable(await inspectByReverse({ connection, source, part, refs, signal }), redact);
    }
    const verdict = presentable(answer.verdict, redact);
    if (answer.kind === 'outage') outages.set(adapter.id, verdict);
    const isIncomplete = refs === undefined && verdict.status === 'in-sync';
    return isIncomplete ? unknown('Its adapter has not confirmed the latest change of access') : verdict;
  }

  return async (state) => {
    if (state.status !== 'deployed') return unknown('Its last deployment did not complete. Resume that, or roll back');
    const adapter = adapters.find(({ templateId }) => templateId === state.adapterId);
    if (!adapter) return unknown(`No tech adapter "${state.adapterId}" is registered in ${unit.environment}`);
    const [hold] = (await reasonsToWait(context, onCallsTo(unit.environment, [state.adapterId]))) ?? [];
    if (hold !== undefined) return unknown(hold);
    return withSteadyAccess(context, { state, adapter, signal }, (turn) => ask(state, turn));
  };
}

/** Runs `work` in its turn at the adapter, while the component's access cannot change. A revoke cuts it short. */
async function withSteadyAccess(
  context: Context,
  { state: { id, acl }, adapter, signal }: Omit<Turn, 'refs'> & { state: State },
  work: (turn: Turn) => Promise<Verdict>,
): Promise<Verdict> {
  if (!acl) return inTurn(context, { adapter, signal }, (adapter) => work({ adapter, refs: [], signal }));
  // A deployment that has just ended leaves a list to be sent again.
  if (acl.dueAt && acl.dueAt <= new Date()) await syncAccess(context, id, signal);
  const verdict = await yieldToRevoke(context, { aclId: id, signal }, (signal) =>
    inTurn(context, { adapter, signal }, (adapter) =>
      holdingAccess(context, { aclId: id, signal }, async () => {
        const { confirmed, inDoubt } = await context.db.acl.findUniqueOrThrow({ where: { id } });
        return work({ adapter, refs: inDoubt ? undefined : confirmed, signal });
      }),
    ),
  );
  return verdict === 'yielded' ? unknown('The check gave way to a revoke of access') : verdict;
}

/** An adapter may echo anything that it was sent. */
function presentable({ status, differences, reason, updates }: Verdict, redact: Redact): Verdict {
  const clean = (text: string) => shorten(redact(text), LONGEST_TEXT);
  const unshown = differences.length - MOST_DIFFERENCES;
  const note = unshown > 0 ? `${unshown} more differences are not shown` : reason;
  return {
    status,
    differences: differences.slice(0, MOST_DIFFERENCES).map(({ path, expected, found }) => ({
      path: path.map((segment) => (typeof segment === 'string' ? clean(segment) : segment)),
      ...(redactData({ expected: expected as Data, found: found as Data }, clean) as Mapping),
    })),
    reason: note && clean(note),
    updates: updates && writeJson(redactData(readJson(updates) ?? {}, redact)),
  };
}
