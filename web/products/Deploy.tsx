import { type ReactNode, useState } from 'react';
import type { Release } from '../../core/catalog/schemas.js';
import { usePlanner } from '../provisioning/usePlanner.js';
import { useMe } from '../session.js';
import { Action } from '../ui/Action.js';
import { Check, Choice } from '../ui/Fields.js';
import { useSourcesDiffer } from './useSourcesDiffer.js';

interface Place {
  product: string;
  environment: string;
}

/** A product outside the catalog has no releases. */
type Props = Place & { releases: Release[] | undefined };

export function Deploy({ releases, ...place }: Props): ReactNode {
  const plan = usePlanner();
  return (
    <Action
      label="Deploy"
      confirm="Review the plan"
      run={({ text }) => plan({ ...place, release: text('release'), force: text('force') !== undefined })}
    >
      <WhatToDeploy {...place} releases={releases} />
      <Check label="Provision unchanged components too" name="force" />
    </Action>
  );
}

/** The first environment is where edits are tried, so it takes the sources. The later ones take the newest release. */
function WhatToDeploy({ product, environment, releases }: Props): ReactNode {
  const isFirst = useMe().environments[0] === environment;
  const versions = (releases ?? []).filter((it) => it.environments.includes(environment)).map((it) => it.version);
  const [chosen, choose] = useState<string>();
  const release = chosen ?? (isFirst ? '' : (versions[0] ?? ''));
  const isBehind = useSourcesDiffer(product, release ? [`${release}@${environment}`] : []);
  return (
    <>
      <Choice
        label={`What to deploy to ${environment}`}
        name="release"
        options={[['', releases ? 'The current sources' : 'What was deployed last'], ...versions]}
        value={release}
        onChange={({ target }) => choose(target.value)}
      />
      {isBehind && (
        <p className="notice" role="status" data-tone="warn">
          The sources have changed since {release}, and it leaves those changes out.
        </p>
      )}
    </>
  );
}

export function Undeploy(place: Place): ReactNode {
  const plan = usePlanner();
  return (
    <Action
      label="Undeploy"
      tone="danger"
      confirm="Review the plan"
      run={({ text }) =>
        plan({
          ...place,
          operation: 'undeploy',
          removeData: text('data') !== undefined,
          force: text('force') !== undefined,
        })
      }
    >
      <p>This plans the removal of all components from {place.environment}.</p>
      <Check label="Delete their data too" name="data" />
      <Check label="Even if others read it" name="force" />
    </Action>
  );
}
