import assert from 'node:assert/strict';
import { test } from 'node:test';
import { mismatchOf } from '../../core/forms/pickers/plainPickers.js';
import { adviceForPage, messageForPage } from '../../core/forPage.js';

for (const [advice, shown] of [
  ['List them with: meshwright waiver list', ''],
  ['Choose another name.', 'Choose another name.'],
  ['Ask its owner. Then run: meshwright deploy --plan 7', 'Ask its owner.'],
  ['Let them move first. Or add --force.', 'Let them move first. Or choose "Even if others read it".'],
  [
    'Upgrade it first, under Create › Instances or with: meshwright template upgrade a',
    'Upgrade it first, under Create › Instances.',
  ],
  ['Write "a--b", or -- as a comment.', 'Write "a--b", or -- as a comment.'],
]) {
  test(`a page shows the advice ${JSON.stringify(advice)} as ${JSON.stringify(shown)}`, () => {
    assert.equal(adviceForPage(advice), shown);
  });
}

for (const [text, pattern, shown] of [
  ['9 lives', '^[A-Za-z][A-Za-z0-9 -]*$', 'is not valid. It must begin with a letter'],
  ['Sales', '^[a-z]+$', 'is not valid. It must be in small letters'],
  ['a b/c-d', '^[a-z-]+$', 'is not valid. It may not hold a space or "/"'],
  [' ', '\\S', 'is not valid. It may not be empty'],
  ['12', '^\\d{4}$', 'is not valid'],
]) {
  test(`a page says of ${JSON.stringify(text)} what is wrong, and not the pattern`, () => {
    assert.equal(messageForPage(mismatchOf(text, pattern)), shown);
  });
}
