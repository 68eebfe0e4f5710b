import type { ReactNode } from 'react';
import ReactMarkdown, { type Components, defaultUrlTransform } from 'react-markdown';
import remarkGfm from 'remark-gfm';
import { Link } from 'wouter';

const isEmbedded = (url: string) => url.startsWith('data:image/');
const keepSafe = (url: string, key: string) => (key === 'src' && isEmbedded(url) ? url : defaultUrlTransform(url));

/** Users' Markdown. HTML is dropped, links lead only to the web or to `resolve`'s pages, and no image is loaded from another host. */
export default function Markdown({
  text,
  resolve,
  embed,
  locateImage,
}: {
  text: string;
  resolve: (href: string) => string | undefined;
  /** Shows an image that the text itself holds, as a data URL. */
  embed?: (url: string, alt: string) => ReactNode;
  /** The address on this server of an image that lies beside the text. */
  locateImage?: (src: string) => string | undefined;
}): ReactNode {
  function link(href: string | undefined, children: ReactNode): ReactNode {
    if (/^(?:https?:\/\/|mailto:)/i.test(href ?? ''))
      return (
        <a href={href} rel="noreferrer nofollow" target="_blank">
          {children}
        </a>
      );
    const page = href && resolve(href);
    return page ? <Link href={page}>{children}</Link> : <span>{children}</span>;
  }
  function image(src: string, alt: string): ReactNode {
    if (embed && isEmbedded(src)) return embed(src, alt);
    const address = src && locateImage?.(src);
    return address ? <img src={address} alt={alt} loading="lazy" /> : link(src, `Image: ${alt || 'no description'}`);
  }
  const components: Components = {
    h1: 'h2',
    h2: 'h3',
    h3: 'h4',
    a: ({ href, children }) => link(href, children),
    img: ({ src = '', alt = '' }) => image(src, alt),
    input: ({ checked }) => (checked ? '☑' : '☐'),
  };
  return (
    <div className="prose">
      <ReactMarkdown skipHtml remarkPlugins={[remarkGfm]} components={components} urlTransform={keepSafe}>
        {text}
      </ReactMarkdown>
    </div>
  );
}
