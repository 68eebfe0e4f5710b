import assert from 'node:assert/strict';
import { test } from 'node:test';
import { document, element, readXml, textIn } from '../../adapters/s3/xml.js';

test("an object's key is read exactly as it was written", () => {
  for (const key of ['', ' a ', '007', '<&lt;>', 'a\r\n\tb', 'é😀'])
    assert.equal(textIn(readXml(document('Delete', [element('Key', key)])), 'Key'), key);
  assert.equal(textIn(readXml('<Key>&#x1;&quot;</Key>'), 'Key'), '\u0001"');
});

test("a proxy's error page has no code", () => {
  for (const page of ['', 'Bad gateway', '<!DOCTYPE html><p>a < b<br>'])
    assert.equal(textIn(readXml(page), 'Code'), undefined);
});
