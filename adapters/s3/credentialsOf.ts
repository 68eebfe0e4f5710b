import type { Credentials } from '../../adapters-sdk/index.js';
import type { Site } from './places.js';

export interface Key {
  id: string;
  secret: string;
  token: string;
  expiresAt: Date;
}

export function credentialsOf(endpoint: string, { bucket, prefix, region }: Site, key: Key): Credentials {
  const { hostname, port, protocol } = new URL(endpoint);
  const url = `s3://${bucket}/${prefix}`;
  const shell = [
    `export AWS_ACCESS_KEY_ID='${key.id}' AWS_SECRET_ACCESS_KEY='${key.secret}'`,
    `export AWS_SESSION_TOKEN='${key.token}'`,
    `aws s3 ls '${url}' --endpoint-url '${endpoint}' --region '${region}'`,
  ];
  const python = [
    'import boto3',
    '',
    's3 = boto3.client(',
    `    "s3", endpoint_url="${endpoint}", region_name="${region}",`,
    `    aws_access_key_id="${key.id}", aws_secret_access_key="${key.secret}",`,
    `    aws_session_token="${key.token}",`,
    ')',
    `print(s3.list_objects_v2(Bucket="${bucket}", Prefix="${prefix}"))`,
  ];

  return {
    technology: 'S3',
    url,
    host: hostname,
    port: Number(port || (protocol === 'https:' ? 443 : 80)),
    database: bucket,
    user: key.id,
    password: key.secret,
    sessionToken: key.token,
    irrevocable: true,
    expiresAt: key.expiresAt.toISOString(),
    examples: [
      { name: 'AWS CLI', text: shell.join('\n') },
      { name: 'Python', text: python.join('\n') },
    ],
  };
}
