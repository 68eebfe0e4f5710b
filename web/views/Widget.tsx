import { type ReactNode, use } from 'react';
import { assertNever } from '../../core/assertNever.js';
import type { WidgetBlock } from '../../core/views/blocks.js';
import { ContractHealth } from '../contracts/ContractHealth.js';
import { Results } from '../governance/Results.js';
import { Discussion } from '../marketplace/Discussion.js';
import { Tile } from '../marketplace/Tile.js';
import { ComponentDiagram } from '../products/ComponentDiagram.js';
import { Environments } from '../products/Environments.js';
import { Owners } from '../products/Owners.js';
import { useMe } from '../session.js';
import { Check } from '../ui/Fields.js';
import { Tags } from '../ui/Tags.js';
import { ViewContext } from './viewContext.js';

/** A part of the app that a view has placed. One that the reader has no right to is left out. */
export default function Widget({ block }: { block: WidgetBlock }): ReactNode {
  const { can, environments } = useMe();
  switch (block.type) {
    case 'listings':
      return (
        <div className="tiles">
          {block.listings.map((listing) => (
            <Tile key={listing.id} listing={listing}>
              <p>{listing.description}</p>
              <Tags tags={listing.tags} />
            </Tile>
          ))}
        </div>
      );
    case 'component_picker':
      return <ComponentPicker options={block.options} />;
    case 'questions':
      return <Discussion subject={block.id} />;
    case 'contract_health':
      return <ContractHealth id={block.id} environment={block.environment} />;
    case 'policy_results':
      return can('policies.read') && <Results product={block.product} environment={block.environment} />;
    case 'environments': {
      const { product, isInCatalog } = block;
      const readable = environments.filter((environment) => can('deployments.read', { product, environment }));
      const hasReleases = isInCatalog && can('deployments.read', { product });
      return (
        readable.length > 0 && <Environments product={product} environments={readable} hasReleases={hasReleases} />
      );
    }
    case 'component_diagram':
      return <ComponentDiagram product={block.product} />;
    case 'owners':
      return <Owners product={block.product} />;
    default:
      return assertNever(block);
  }
}

function ComponentPicker({ options }: { options: { id: string; name: string }[] }): ReactNode {
  const { selected = [], select } = use(ViewContext).selection ?? {};
  return (
    <div className="facts" role="group" aria-label="Components">
      {options.map(({ id, name }) => (
        <Check
          key={id}
          label={name}
          checked={selected.includes(id)}
          onChange={({ target }) => select?.(target.checked ? [...selected, id] : selected.filter((it) => it !== id))}
        />
      ))}
    </div>
  );
}
