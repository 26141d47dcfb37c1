import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { shellCommand } from './format.js';

/** The `anisogrid` command that repeats what is on screen. */
export function Command({ words }: { words: readonly string[] }): VNode {
  const line = shellCommand(['anisogrid', ...words]);
  const [copied, setCopied] = useState<string>();
  // Only a secure page has a clipboard. Elsewhere a click selects the text.
  const copy = (): void =>
    void navigator.clipboard.writeText(line).then(
      () => setCopied(line),
      () => setCopied(undefined),
    );
  return (
    <div class="command">
      <code>
        {line
          .split(/(?<= )(--[a-z-]+)/)
          .map((part, index) => (index % 2 === 1 ? <span key={index}>{part}</span> : part))}
      </code>
      {isSecureContext && (
        <button class="small" onClick={copy}>
          {copied === line ? 'Copied' : 'Copy'}
        </button>
      )}
    </div>
  );
}
