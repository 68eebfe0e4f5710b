import { type ReactNode, useState } from 'react';
import { useAllItems } from '../api.js';
import { useMe } from '../session.js';
import { Choice, Field } from '../ui/Fields.js';

/** The field `environment`, among those that the user operates, and perhaps `adapter`, among those registered there. */
export function TargetFields({ withAdapter = false }: { withAdapter?: boolean }): ReactNode {
  const { can, environments } = useMe();
  const operated = environments.filter((name) => can('operations.manage', { environment: name }));
  const [environment, setEnvironment] = useState(operated[0]);
  const isListed = withAdapter && can('adapters.read');
  const adapters = useAllItems('GET /adapters', { environment }, { enabled: isListed }).data ?? [];
  const labelOf = ({ id, name }: (typeof adapters)[number]) =>
    adapters.some((other) => other.id !== id && other.name === name) && name ? `${name}: ${id}` : (name ?? id);
  return (
    <>
      <Choice
        label="Environment"
        name="environment"
        options={operated}
        value={environment}
        onChange={({ target }) => setEnvironment(target.value)}
      />
      {isListed && (
        <Choice label="Adapter" name="adapter" required options={adapters.map((it) => [it.id, labelOf(it)])} />
      )}
      {withAdapter && !isListed && <Field label="The adapter's id" name="adapter" required />}
    </>
  );
}
