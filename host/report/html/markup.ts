// HTML is built only through the `html` tag, which escapes all that is not markup already.

export class Markup {
  constructor(readonly text: string) {}
}

/** `false`, `null` and `undefined` give nothing. */
export type Content = Markup | string | number | false | null | undefined | readonly Content[];

function render(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (Array.isArray(content)) return content.map(render).join('');
  if (content === false || content === null || content === undefined) return '';
  return String(content).replace(/[<>&"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function html(parts: TemplateStringsArray, ...contents: Content[]): Markup {
  return new Markup(parts.map((part, at) => part + render(contents[at])).join(''));
}

/** Data for the page's script. In an attribute, escaping its quotes would make it much longer. */
export function jsonScript(data: unknown): Markup {
  const json = new Markup(JSON.stringify(data).replaceAll('<', '\\u003c'));
  return html`<script type="application/json">${json}</script>`;
}
