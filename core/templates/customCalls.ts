/** The calls that a template has its `CustomUrlPicker`s make. */
import type { Entity } from '../catalog/entity.js';
import { customCallOf } from '../forms/pickers/customUrlPicker.js';
import { readPages } from '../forms/readPages.js';
import type { CustomCall } from '../forms/schemas.js';
import { FORM_KINDS, formIn } from './document.js';

/** They lack their `params`, which depend on the answers. */
export function customCallsIn(template: Entity, phase: 'retrieval' | 'validation'): CustomCall[] {
  return readPages(formIn(template))
    .fields.filter(({ field }) => field['ui:field'] === 'CustomUrlPicker')
    .map((spot) => ({ ...customCallOf(spot, {}, phase).call, params: {} }));
}

/** Whether it is a template that tells a configured service's picker where or how to call. */
export function directsPickers(entity: Entity): boolean {
  if (!FORM_KINDS.includes(entity.kind)) return false;
  const calls = [...customCallsIn(entity, 'retrieval'), ...customCallsIn(entity, 'validation')];
  return calls.some(({ microserviceId, baseUrl, path, method }) => microserviceId && (baseUrl ?? path ?? method));
}
