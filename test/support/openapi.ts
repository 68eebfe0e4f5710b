import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import addFormats from 'ajv-formats';
import { toPlain } from '../../core/yaml/data.js';
import { readOneYaml } from '../../core/yaml/readYaml.js';
import { corpusFiles } from './corpus.js';

/** The published versions of the tech adapter protocol, oldest shape last. */
export function techAdapterSpecs() {
  return corpusFiles('openapi', /^tech-adapter-.*\.yaml$/).map(openApiSpec);
}

export function catalogPluginSpecs() {
  return corpusFiles('openapi', /^data-catalog-plugin-.*\.yaml$/).map(openApiSpec);
}

/**
 * Assertions against one OpenAPI document. `route` is the path without the base path, either as the document spells it
 * (`/v1/provision/{token}/status`) or as it was called. `body` is parsed JSON, or the text of a bare token.
 */
export function openApiSpec(file) {
  const document = toPlain(readOneYaml(readFileSync(file, 'utf8'), { file }).document?.value);
  assert.ok(document?.paths, `${file} is not an OpenAPI document`);
  const name = file.split('/').at(-1);
  const ajv = new Ajv({ strict: false, allErrors: true });
  addFormats(ajv);
  const validators = new Map();

  function find({ method, route }) {
    const paths = [route, ...Object.keys(document.paths).filter((path) => patternOf(path).test(route))];
    return paths.map((path) => document.paths[path]?.[method.toLowerCase()]).find(Boolean);
  }

  function assertContent(declared, body, label) {
    assert.ok(declared, `${name} does not declare ${label}`);
    const schema = Object.values(declared.content ?? {})[0]?.schema;
    if (!schema) return assert.ok(body === undefined || body === '', `${name} declares no body for ${label}`);
    if (!validators.has(schema)) validators.set(schema, ajv.compile({ ...schema, components: document.components }));
    const validate = validators.get(schema);
    assert.ok(validate(body), `${label} does not conform to ${name}: ${ajv.errorsText(validate.errors)}`);
  }

  return {
    name,
    /** Whether this version has the route at all. */
    hasRoute: (call) => find(call) !== undefined,
    assertRequest({ method, route, body }) {
      assertContent(find({ method, route })?.requestBody, body, `the request ${method} ${route}`);
    },
    assertReply({ method, route, status, body }) {
      assertContent(find({ method, route })?.responses[status], body, `the reply ${status} to ${method} ${route}`);
    },
  };
}

function patternOf(path) {
  return new RegExp(`^${path.replace(/\{[^}]+\}/g, '[^/]+')}$`);
}
