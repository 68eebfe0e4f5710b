import { hasFlag } from '../catalog/flags.js';
import type { Landscape } from '../catalog/landscape.js';
import type { Descriptor, Part } from '../descriptors/descriptor.js';
import { formatPath } from '../findings.js';
import { shortNameOf } from '../urn.js';
import { isMapping, type Mapping, valueAt } from '../yaml/data.js';
import { changeOf, isSame, pairUp } from './changes.js';
import { contractOf, isEmbedded, isMarkedContract } from './contractOf.js';
import { diffContracts } from './diffContracts.js';
import type { ContractChange } from './schemas.js';

/** `contractOf` takes these in, unless the contract is ODCS already. */
const TERMS = ['platform', 'technology', 'retentionTime', 'dataSharingAgreement', 'dataSharingAgreements'];

/** The components that promise something to others. */
export function portsOf({ components }: Descriptor, landscape: Landscape): Part[] {
  const holders = new Set(
    components
      .filter((part) => hasFlag(part, 'consumable', landscape))
      .flatMap(({ key, parentKey = key }) => [key, parentKey]),
  );
  return components.filter(({ key, fields }) => holders.has(key) || isMarkedContract(fields));
}

export function diffComponents(before: Mapping, after: Mapping): ContractChange[] {
  // The component's own id is no part of what it promises.
  const [old, fresh] = [before, after].map((fields) => contractOf({ ...fields, id: before.id }));
  return diffContracts(old ?? {}, fresh ?? {}, { isFlat: !isEmbedded(before) || !isEmbedded(after) });
}

/** Ports are matched by id, and across major versions by the end of it. */
export function diffPorts(before: Part[], after: Part[]): ContractChange[] {
  return pairUp(before, after, [({ key }) => key, ({ key }) => shortNameOf(key)]).flatMap(([old, fresh]) => {
    const changes =
      old && fresh
        ? [...diffComponents(old.fields, fresh.fields), ...diffSurroundings(old.fields, fresh.fields)]
        : [
            changeOf(
              { path: [] },
              old ? ['port-removed', 'loosens'] : ['port-added', 'none'],
              `the port is ${old ? 'removed' : 'added'}`,
            ),
          ];
    return changes.map((change) => ({ port: (old ?? fresh)?.id, ...change }));
  });
}

/** What decides where and whether a port is read, beside its contract. Values are left out, since they may be secret. */
function diffSurroundings(before: Mapping, after: Mapping): ContractChange[] {
  const keysOf = ({ specific }: Mapping) => (isMapping(specific) ? Object.keys(specific) : []);
  const paths = [
    ...[...new Set([before, after].flatMap(keysOf))].map((key) => ['specific', key]),
    ...[...(isEmbedded(after) ? TERMS : []), 'outputPortType'].map((key) => [key]),
    ['odps', 'contractId'],
  ];
  const changed = paths.filter((path) => !isSame(valueAt(before, ...path), valueAt(after, ...path)));
  const doubts = changed.map((path) => `${formatPath(path)} is changed`);
  if (isMarkedContract(before) && !isMarkedContract(after)) doubts.push('it is no longer marked as a contract');
  const isClosed = before.consumable !== false && after.consumable === false;
  return [
    ...(isClosed ? [changeOf({ path: [] }, ['port-removed', 'loosens'], 'the port is no longer consumable')] : []),
    ...doubts.map((what) => changeOf({ path: [] }, ['unknown-change', 'undetermined'], what)),
  ];
}
