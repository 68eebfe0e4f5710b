import { DomUtils, parseDocument } from 'htmlparser2';

export type Xml = ReturnType<typeof parseDocument>['children'];

/** It never throws, since a proxy's error page may come in place of S3's reply. */
export function readXml(text = ''): Xml {
  return parseDocument(text, { xmlMode: true }).children;
}

/** What is inside each element of this name. */
export function elementsIn(xml: Xml, name: string): Xml[] {
  return DomUtils.getElementsByTagName(name, xml).map(({ children }) => children);
}

export function textIn(xml: Xml, name: string): string | undefined {
  const [inside] = elementsIn(xml, name);
  return inside && DomUtils.textContent(inside);
}

/** An element that holds text, or other elements. */
export function element(name: string, content: string | string[]): string {
  if (Array.isArray(content)) return `<${name}>${content.join('')}</${name}>`;
  return `<${name}>${content.replaceAll(/[&<>\r\n\t]/g, (character) => `&#${character.charCodeAt(0)};`)}</${name}>`;
}

export function document(name: string, children: string[]): string {
  return `<${name} xmlns="http://s3.amazonaws.com/doc/2006-03-01/">${children.join('')}</${name}>`;
}
