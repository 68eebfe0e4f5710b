import { type ReactNode, useEffect, useEffectEvent, useRef, useState } from 'react';
import { type Finding, formatPath, type Path } from '../../core/findings.js';
import type { Answers } from '../../core/forms/form.js';
import { formFor } from '../../core/shaper/instanceForm.js';
import { choicesIn, ruleInWords } from '../../core/shaper/ruleInWords.js';
import type { Attribute } from '../../core/shaper/schemas.js';
import { wordFor } from '../../core/wordFor.js';
import type { Data } from '../../core/yaml/data.js';
import { Elsewhere } from '../forms/Elsewhere.js';
import { Form } from '../forms/Form.js';
import { stillStanding, useFilling } from '../forms/useFilling.js';

interface Props {
  attributes: Attribute[];
  stored: Data | undefined;
  /** What to begin with. */
  given: Answers;
  onChange: (given: Answers) => void;
  /** What the server found in the document that was last sent. */
  findings: Finding[] | undefined;
}

export function ValuesForm({ attributes, stored = {}, given, onChange, findings }: Props): ReactNode {
  const [parameters] = useState(() => formFor(attributes, wordFor, [stored]));
  const filling = useFilling({ parameters, answers: given, draft: given });
  const tell = useEffectEvent(() => filling.given !== given && onChange(filling.given));
  useEffect(() => {
    tell();
  }, [filling.given]);

  const [verdict, setVerdict] = useState({ findings, answers: filling.around.answers });
  if (verdict.findings !== findings) setVerdict({ findings, answers: filling.around.answers });
  const standing = stillStanding(filling, {
    answers: verdict.answers,
    findings: findings?.map((it) => atItsField(it, attributes)) ?? [],
  });

  const frame = useRef<HTMLDivElement>(null);
  useEffect(() => frame.current?.querySelector<HTMLElement>('[aria-invalid=true]')?.focus(), [findings]);
  return (
    <div ref={frame} className="stack">
      <Form filling={filling} findings={standing} />
      <Elsewhere filling={filling} findings={standing} />
    </div>
  );
}

/** A form has no lines, and knows an attribute by its title. */
function atItsField({ severity, code, message, path: whole = [] }: Finding, attributes: Attribute[]): Finding {
  const path = whole.slice(1);
  const attribute = attributeAt(path, attributes);
  if (!attribute) return { severity, code, message };
  const title = wordFor(attribute.name);
  if (code !== 'shaper.constraint') return { severity, code, path, message: message.replace(formatPath(path), title) };
  const { constraints = '' } = attribute;
  const choices = choicesIn(constraints)?.join(', ');
  const rule = choices
    ? `be one of ${choices}`
    : (ruleInWords(constraints) ?? 'keep the rule that its type has for it');
  return { severity, code, path, message: `${title} must ${rule}` };
}

function attributeAt(path: Path, attributes: Attribute[]): Attribute | undefined {
  const [name, ...rest] = path.filter((step) => typeof step === 'string');
  const attribute = attributes.find((it) => it.name === name);
  return rest.length > 0 ? attributeAt(rest, attribute?.attributeTypes ?? []) : attribute;
}
