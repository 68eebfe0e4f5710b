import type { ReactNode } from 'react';
import { describeHold } from '../../core/operations/describeHold.js';
import type { Adapter } from '../../core/provisioning/schemas.js';
import { api, useApi, usePages } from '../api.js';
import { useMe } from '../session.js';
import { Action, type Answers } from '../ui/Action.js';
import { Choice, Field } from '../ui/Fields.js';
import { Id } from '../ui/Id.js';
import { WithNames } from '../ui/Name.js';
import { Card } from '../ui/Page.js';
import { Empty } from '../ui/States.js';
import { Status } from '../ui/Status.js';
import { PagedTable } from '../ui/Table.js';
import { ConnectionFields, connectionIn } from './connection.js';

export function Adapters(): ReactNode {
  const { can, environments } = useMe();
  const add = (answers: Answers) =>
    api('POST /adapters', {
      body: { ...settingsIn(answers), id: answers.text('id') ?? '', environment: answers.text('environment') ?? '' },
    });
  const managed = environments.filter((environment) => can('adapters.manage', { environment }));
  const action = managed.length > 0 && (
    <Action label="Register an adapter" confirm="Register" tone="primary" run={add}>
      <Field label="Infrastructure template id" name="id" required placeholder="urn:dmb:itm:snowflake:1" />
      <Choice label="Environment" name="environment" options={managed} />
      <SettingFields />
    </Action>
  );

  return (
    <Card title="Tech adapters" actions={action}>
      <PagedTable
        label="Tech adapters"
        pages={usePages('GET /adapters', { limit: 50 })}
        empty={<Empty title="No adapter is registered">A component needs one to be provisioned.</Empty>}
        columns={{
          Adapter: ({ id, name, url }) => (
            <>
              <p>
                <strong>{name ?? id.replace(/^urn:dmb:itm:/i, '')}</strong>
              </p>
              <Id of={id} />
              <p className="muted small">{url}</p>
            </>
          ),
          Environment: ({ environment }) => environment,
          Health: ({ id, environment }) => <Health id={id} environment={environment} />,
          Actions: (adapter) => can('adapters.manage', adapter) && <Manage adapter={adapter} />,
        }}
      />
    </Card>
  );
}

function Health(ref: { id: string; environment: string }): ReactNode {
  const { data, error } = useApi('GET /adapters/:environment/:id/health', ref, { every: 60_000 });
  if (!data) return <Status of={error ? 'unknown' : 'checking'} />;
  const { status, detail, milliseconds, hold } = data;
  return (
    <>
      <div className="row">
        {hold && <Status of="paused" />}
        {status === 'down' && <Status of="down" />}
        {status === 'up' && detail && <Status of="warning">in doubt</Status>}
        {status === 'up' && !detail && !hold && <Status of="up" />}
      </div>
      <p className="muted small">{hold && <WithNames text={describeHold(hold)} />}</p>
      <p className="muted small">{detail ?? `It answers in ${milliseconds} ms`}</p>
    </>
  );
}

function Manage({ adapter }: { adapter: Adapter }): ReactNode {
  const ref = { id: adapter.id, environment: adapter.environment };
  return (
    <div className="row">
      <Action
        label="Change"
        confirm="Save"
        run={(answers) => api('PATCH /adapters/:environment/:id', { ...ref, body: settingsIn(answers) })}
      >
        <SettingFields adapter={adapter} />
      </Action>
      <Action label="Remove" tone="danger" run={() => api('DELETE /adapters/:environment/:id', ref)}>
        <p>
          Remove {ref.id} from {ref.environment}?
        </p>
      </Action>
    </div>
  );
}

function SettingFields({ adapter }: { adapter?: Adapter }): ReactNode {
  return (
    <>
      <ConnectionFields current={adapter} />
      <Field
        label="Most operations at once"
        name="concurrency"
        type="number"
        min={1}
        defaultValue={adapter?.concurrency}
      />
    </>
  );
}

function settingsIn(answers: Answers) {
  return { ...connectionIn(answers), concurrency: Number(answers.text('concurrency')) || null };
}
