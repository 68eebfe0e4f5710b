import { sha256 } from '../../clients/sha256.js';
import { statusOf } from '../../clients/techAdapter/readAnswer.js';
import { mapParts } from '../../core/descriptors/descriptor.js';
import { UnavailableError } from '../../core/errors.js';
import { withoutSecrets } from '../../core/marketplace/listingsOf.js';
import { isMapping, type Mapping } from '../../core/yaml/data.js';
import { readJson } from '../../core/yaml/json.js';
import { writeYaml } from '../../core/yaml/writeYaml.js';
import type { Context, Settings } from '../context.js';
import { loadDescriptor } from '../deployed/descriptors.js';
import { post } from '../events/post.js';

export type PluginNews = { unitId: string; descriptorHash: string } | { aclId: string };

/** A plugin is told how things stand now, one call at a time, so a late retry cannot undo a newer call. */
export async function tellPlugin(
  context: Context,
  { url, headers, ...paths }: Settings['marketplace']['plugins'][number],
  { id, news }: { id: string; news: PluginNews },
): Promise<void> {
  await context.leases.hold(
    { name: `plugin ${sha256(url)} ${'aclId' in news ? news.aclId : news.unitId}` },
    async () => {
      const [path, body] =
        'aclId' in news
          ? [paths.aclPath, await aclOf(context, news.aclId, id)]
          : await publicationOf(context, news, paths);
      const reply = readJson(
        await post(context, { url: url.replace(/\/+$/, '') + path, headers, text: JSON.stringify(body) }),
      );
      if (isMapping(reply) && statusOf(reply) === 'FAILED') throw new UnavailableError('The plugin answered FAILED');
    },
  );
}

async function aclOf({ db }: Context, id: string, requestId: string): Promise<object> {
  const { number, confirmed, state } = await db.acl.findUniqueOrThrow({
    where: { id },
    include: { state: { include: { unit: true } } },
  });

  return {
    requestId,
    outputPortId: number,
    refs: confirmed,
    componentId: state.componentId,
    environment: state.unit.environment,
  };
}

async function publicationOf(
  context: Context,
  { unitId, descriptorHash }: Extract<PluginNews, { unitId: string }>,
  { publishPath, removePath }: Record<'publishPath' | 'removePath', string>,
): Promise<[string, object]> {
  const { db } = context;
  const { liveHash } = await db.deploymentUnit.findUniqueOrThrow({ where: { id: unitId } });
  const { root } = (await loadDescriptor(context, liveHash ?? descriptorHash)).descriptor;
  const states = await db.componentState.findMany({ where: { unitId }, select: { key: true, publicInfo: true } });
  const infos = new Map(states.map(({ key, publicInfo }) => [key, publicInfo as Mapping | null]));
  const enriched = mapParts(root, (fields, key) => ({
    ...fields,
    info: infos.get(key) ? { publicInfo: infos.get(key) } : undefined,
  }));
  return [liveHash === null ? removePath : publishPath, { descriptor: writeYaml(withoutSecrets(enriched ?? root)) }];
}
