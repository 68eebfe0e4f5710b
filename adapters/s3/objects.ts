import { AdapterError } from '../../adapters-sdk/index.js';
import type { Bucket } from './connect.js';
import { document, element, elementsIn, readXml, textIn, type Xml } from './xml.js';

interface Version {
  key: string;
  id: string;
}

/** Deletes every version of every object under the prefix, but for those under a spared one. It says how many. */
export async function deleteObjects(bucket: Bucket, prefix: string, spared: string[]): Promise<number> {
  let deleted = 0;
  for await (const page of versionsIn(bucket, prefix)) {
    const doomed = page.filter(({ key }) => !spared.some((other) => key.startsWith(other)));
    if (doomed.length > 0) await deleteVersions(bucket, doomed);
    deleted += doomed.length;
  }
  return deleted;
}

/** Ask before deleting a bucket: some servers delete one with all that it holds, where S3 itself refuses. */
export async function isEmpty(bucket: Bucket): Promise<boolean> {
  for await (const page of versionsIn(bucket, '')) if (page.length > 0) return false;
  return true;
}

/** A page is handed over only once the next has been read, since a server may lose its place if its marker is deleted. */
async function* versionsIn(bucket: Bucket, prefix: string): AsyncGenerator<Version[]> {
  const list = async (markers = {}) => readXml(await bucket.send('GET', { versions: '', prefix, ...markers }));
  let xml: Xml | undefined = await list();
  while (xml !== undefined) {
    const entries = [...elementsIn(xml, 'Version'), ...elementsIn(xml, 'DeleteMarker')];
    const markers: object = {
      'key-marker': textIn(xml, 'NextKeyMarker') ?? '',
      ...(textIn(xml, 'NextVersionIdMarker') && { 'version-id-marker': textIn(xml, 'NextVersionIdMarker') }),
    };
    xml = textIn(xml, 'IsTruncated') === 'true' ? await list(markers) : undefined;
    yield entries.map((entry) => ({ key: textIn(entry, 'Key') ?? '', id: textIn(entry, 'VersionId') ?? 'null' }));
  }
}

async function deleteVersions(bucket: Bucket, versions: Version[]): Promise<void> {
  const objects = versions.map(({ key, id }) => element('Object', [element('Key', key), element('VersionId', id)]));
  const reply = await bucket.send('POST', { delete: '' }, document('Delete', [element('Quiet', 'true'), ...objects]));
  const problems = elementsIn(readXml(reply), 'Error').map(
    (error) => `${textIn(error, 'Key') ?? ''}: ${textIn(error, 'Message') ?? ''}`,
  );
  if (problems.length > 0)
    throw new AdapterError(`S3 would not delete ${problems.length} of the objects`, { problems });
}
