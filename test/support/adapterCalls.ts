import assert from 'node:assert/strict';
import { eventually } from './backends.js';

const QUERY_LIMITS = { rows: 1000, bytes: 1_000_000, milliseconds: 60_000 };

/** Calls an adapter about one component of a descriptor, as a coordinator would, and follows any token. */
export function callsTo(url, dataProduct, name) {
  const { id } = dataProduct.components.find((component) => component.name === name);
  const descriptor = JSON.stringify({ dataProduct, componentIdToProvision: id });
  const provisionInfo = { request: descriptor, result: '{}' };

  async function post(route, body, more = {}) {
    const headers = { 'content-type': 'application/json', ...more };
    const response = await fetch(`${url}/v1/${route}`, { method: 'POST', headers, body: JSON.stringify(body) });
    if (response.status !== 202) return response.json();
    const status = `${url}/v1/${route === 'drift' ? route : 'provision'}/${await response.text()}/status`;
    return eventually(async () => {
      const answer = await (await fetch(status)).json();
      return answer.status !== 'RUNNING' && answer;
    });
  }

  return {
    validate: (fields = {}, headers = {}) => post('validate', { descriptor, ...fields }, headers),
    provision: (fields = {}) => post('provision', { descriptor, ...fields }),
    unprovision: (fields = {}) => post('unprovision', { descriptor, ...fields }),
    run: (run) => post('run', { run, provisionInfo }),
    grant: (...refs) => post('updateacl', { refs, provisionInfo }),
    share: (audience) => post('updateacl', { refs: [], provisionInfo, ...audience }),
    connect: (login) => post('connect', { provisionInfo, ...login }),
    disconnect: (login) => post('disconnect', login),
    query: (identity, sql, limits = {}) =>
      post('query', { provisionInfo, identity, sql, limits: { ...QUERY_LIMITS, ...limits } }),
    drift: (...refs) => post('drift', { refs, provisionInfo }),
  };
}

export async function completes(call) {
  const answer = await call;
  assert.equal(answer.status, 'COMPLETED', JSON.stringify(answer));
  return answer;
}
