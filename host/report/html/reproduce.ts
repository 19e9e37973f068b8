import { Document, isScalar, visit } from 'yaml';
import type { Scenario } from '../../scenario/schema/schema.js';
import { shellWord } from '../../text/format.js';
import { html, type Markup } from './markup.js';
import { card, row, section } from './parts.js';

const FILE = 'scenario.yaml';

/** With all its defaults, so that it holds even if they change. */
function scenarioYaml(scenario: Scenario): string {
  const document = new Document(scenario, { aliasDuplicateObjects: false });
  visit(document, {
    Collection(_, collection, parents) {
      const isPlain = collection.items.every(
        (item) => isScalar(item) || isScalar((item as { value?: unknown }).value),
      );
      collection.flow = isPlain && parents.length > 1;
    },
  });
  return document.toString({ lineWidth: Number.MAX_SAFE_INTEGER, flowCollectionPadding: false });
}

export function reproduceSection(
  command: string,
  flags: readonly string[],
  scenario: Scenario,
  digest?: string,
): Markup {
  const line = ['spi42', command, FILE, ...flags].map(shellWord).join(' ');
  const note = `Save the scenario as ${FILE} and run the command.${digest ? ` It gives the digest ${digest}.` : ''}`;
  return section(
    'Reproduce',
    row(
      card(
        'Scenario and command',
        note,
        html`<pre id="scenario">${scenarioYaml(scenario)}</pre><pre id="command">${line}</pre>`,
      ),
    ),
  );
}
