import { openThread, type Thread } from '../../../clients/openThread.js';
import type { Parser } from '../../../clients/rdf/threads/parser.js';
import type { RdfFile } from '../../../clients/rdf/threads/readQuads.js';
import { InputError, messageOf } from '../../../core/errors.js';
import type { RdfFormat } from '../../../core/graph/formats.js';
import { formatDuration } from '../../../core/quantities.js';
import { shorten } from '../../../core/redact.js';
import type { Context } from '../../context.js';

const FORMAT_NAMES: Record<RdfFormat, string> = {
  turtle: 'Turtle',
  jsonld: 'JSON-LD',
  ntriples: 'N-Triples',
  nquads: 'N-Quads',
  trig: 'TriG',
  rdfxml: 'RDF/XML',
};

/** Parses a file into the chunks and concepts of a version that nothing serves yet. Says how many triples it holds. */
export async function storeTriples(
  context: Context,
  source: RdfFile,
  { version, signal }: { version: string; signal: AbortSignal },
): Promise<number> {
  const { db, settings } = context;
  const { ingestionTime, graphTriples } = settings.limits;
  const parser = openThread<Parser>('rdf/threads/parser', { givesWay: true });
  const tooSlow = new InputError(`Parsing took more than ${formatDuration(ingestionTime)} (limits.ingestionTime)`);
  const deadline = setTimeout(() => void parser.stop(tooSlow), ingestionTime);
  const ask: Thread<Parser>['call'] = async (name, ...input) => {
    signal.throwIfAborted();
    return parser.call(name, ...input).catch((error: unknown) => {
      throw error === tooSlow ? tooSlow : unreadable(error, source.format);
    });
  };

  try {
    await ask('open', { ...source, searchPredicates: settings.graph.searchPredicates });
    let triples = 0;
    await inStep(
      () => ask('nextChunk'),
      async (chunk, number) => {
        triples += chunk.triples;
        if (triples > graphTriples && !settings.graph.store) throw tooLarge(graphTriples);
        await db.graphChunk.createMany({ data: { version, number, data: chunk.data } });
      },
    );
    await inStep(
      () => ask('nextConcepts'),
      (rows) => db.$executeRaw`
        INSERT INTO "Concept"
        SELECT ${version}::uuid, iri, label, definition, synonyms, broader, related, "isConcept", names, words
        FROM json_populate_recordset(NULL::"Concept", ${rows}::json)`,
    );
    return triples;
  } finally {
    clearTimeout(deadline);
    await parser.stop();
  }
}

/** The thread parses the next item while the database takes this one. */
async function inStep<Item>(
  next: () => Promise<Item | undefined>,
  store: (item: Item, index: number) => Promise<unknown>,
): Promise<void> {
  for (let item = await next(), index = 0; item !== undefined; index++) {
    const [stored, following] = await Promise.allSettled([store(item, index), next()]);
    if (stored.status === 'rejected') throw stored.reason;
    if (following.status === 'rejected') throw following.reason;
    item = following.value;
  }
}

function unreadable(cause: unknown, format: RdfFormat): InputError {
  const reason = messageOf(cause);
  if (reason.includes('LoadDocumentCallback')) {
    return new InputError('It refers to a remote JSON-LD context, and those are never fetched', {
      fix: 'Write the context inline, under "@context".',
    });
  }
  return new InputError(`It is not valid ${FORMAT_NAMES[format]}. ${shorten(reason, 500)}`, {
    cause,
    fix: 'Correct it at the source, and ingest it again.',
  });
}

function tooLarge(limit: number): InputError {
  return new InputError(`It has more than ${limit} triples (limits.graphTriples)`, {
    fix: 'Set an external SPARQL store under kgm.store.',
  });
}
