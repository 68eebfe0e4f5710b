import {
  AdapterError,
  type Component,
  type Fields,
  type ReverseRequest,
  type Static,
  Type,
} from '../../../adapters-sdk/index.js';
import { isOdcs } from './fromOdcs.js';

const Bag = Type.Record(Type.String(), Type.Unknown());

export const ReverseParams = Type.Object({
  /** The table or the view to read, in place of the one that the component names. */
  table: Type.Optional(Type.String({ minLength: 1 })),
  view: Type.Optional(Type.String({ minLength: 1 })),
  environmentSpecificConfig: Type.Optional(Type.Union([Bag, Type.Null()])),
});
export type Reversal = ReverseRequest<Static<typeof ReverseParams>>;

/** The product and the component that a catalog-info stands for, in the request's environment. */
export function reverseTargetOf(
  { catalogInfo, environment, params }: Reversal,
  overrides: Fields,
): { product: { id: string }; component: Component; environment: string } {
  const { metadata, spec } = catalogInfo as { metadata?: { name?: unknown }; spec?: { mesh?: Fields } };
  const segments = typeof metadata?.name === 'string' ? metadata.name.split('.') : [];
  if (segments.length < 4) {
    throw new AdapterError('The catalog-info names no component of a product', {
      field: 'catalogInfo.metadata.name',
      solutions: ['Name it DOMAIN.PRODUCT.MAJOR.COMPONENT.'],
    });
  }
  const configuration = params.environmentSpecificConfig ?? {};
  const specific = { ...(spec?.mesh?.specific as Fields), ...(configuration.specific as Fields), ...overrides };
  const component = { ...spec?.mesh, ...configuration, specific, id: `urn:dmb:cmp:${segments.join(':')}`, name: '' };
  if (isOdcs(component)) {
    throw new AdapterError('The contract is written as ODCS, which this adapter cannot update', {
      solutions: ['Change the contract by hand.'],
    });
  }
  return { product: { id: `urn:dmb:dp:${segments.slice(0, 3).join(':')}` }, component, environment };
}
