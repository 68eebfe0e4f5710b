import { dependenciesOf } from '../descriptors/dependenciesOf.js';
import { InputError } from '../errors.js';
import { reachableFrom } from '../graphs/dependencyOrder.js';
import { suggest } from '../suggest.js';
import { keyOf, shortNameOf } from '../urn.js';
import { errorCodes } from './errorCodes.js';
import { byKey, type Held, isSystem, type Wanted } from './goal.js';

/**
 * Narrows a deployment to the named components, their subcomponents, and whatever they need that is not deployed yet.
 * Everything else is wanted as it now is.
 */
export function selectParts(
  names: readonly string[],
  all: readonly Wanted[],
  held: readonly Held[],
): { wanted: Wanted[]; only: string[] } {
  const live = held.filter(({ status }) => status !== 'removed');
  const known = [...byKey([...live, ...all]).values()];
  const named = new Set(names.map((name) => keyFor(name, known)));
  const chosen = known.filter(({ part }) => named.has(part.key) || named.has(part.parentKey ?? ''));

  const healthy = byKey(live.filter(({ status }) => status === 'deployed'));
  const graph = dependenciesOf(all.map(({ part }) => part));
  const system = all.filter(isSystem).map(({ part }) => part.key);
  const only = reachableFrom(byKey(chosen).keys(), (key) =>
    [...system, ...(graph.get(key) ?? [])].filter((other) => !healthy.has(other)),
  );

  const untouched = live.filter(({ part }) => !only.has(part.key));
  const wanted = [...all.filter(({ part }) => only.has(part.key)), ...untouched];
  refuseOrphans(untouched, (key) => only.has(key) && !graph.has(key));
  return { wanted, only: [...only] };
}

function keyFor(name: string, known: Wanted[]): string {
  const spellings = [(id: string) => id, shortNameOf, (_id: string, title: string) => title];
  for (const spell of spellings) {
    const [match, ...others] = known.filter(({ part }) => keyOf(spell(part.id, part.name)) === keyOf(name));
    if (match && others.length === 0) return match.part.key;
    if (match) throw new InputError(`Several components are called "${name}"`, { fix: 'Give the id of one.' });
  }
  const choices = known.map(({ part }) => shortNameOf(part.id));
  const near = suggest(shortNameOf(name), choices);
  throw new InputError(`The product has no component "${name}"`, {
    fix: near ? `Did you mean "${near}"?` : `Its components are: ${choices.slice(0, 20).join(', ')}.`,
  });
}

function refuseOrphans(untouched: Wanted[], isRemoved: (key: string) => boolean): void {
  for (const { part } of untouched) {
    const lost = part.dependsOn.find((id) => isRemoved(keyOf(id)));
    if (lost === undefined) continue;
    throw new InputError(`"${lost}" cannot be removed alone, because "${part.id}" is deployed and depends on it`, {
      code: errorCodes.dependency,
      fix: 'Name that component too, or deploy the whole product.',
    });
  }
}
