import type { Program } from '../program.js';
import { keepSending } from './keepSending.js';

const query = 'SELECT (COUNT(*) AS ?count) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l . ?m ?n ?o . ?p ?q ?r }';

/** A SPARQL query that runs until it is stopped, and is then sent again. */
export function sendEndlessQuery({ member }: { member: Program }): Promise<() => Promise<void>> {
  return Promise.resolve(keepSending(member, { path: '/api/v1/graph/query', atOnce: 1, body: () => ({ query }) }));
}
