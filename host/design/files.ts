// The files that a design writes. One that found no settings gives no text, and leaves earlier files as they are.
import { formatCalendar } from '../formats/calendar.js';
import { parseScenario } from '../scenario/parse.js';
import { resolvePair } from '../scenario/resolve/resolve.js';
import type { DesignResult } from './result.js';

/** YAML with each list of numbers on one line, or JSON if the file's name asks for that. */
export async function scenarioText({ scenario }: DesignResult, path = ''): Promise<string | undefined> {
  if (!scenario) return undefined;
  if (/\.json$/i.test(path)) return `${JSON.stringify(scenario, null, 2)}\n`;
  const { Document, isScalar, visit } = await import('yaml');
  const document = new Document(scenario, { aliasDuplicateObjects: false });
  visit(document, {
    Seq(_, list) {
      list.flow = list.items.every(isScalar);
    },
  });
  document.commentBefore =
    ' spi42 design found these settings. It keeps them if it is run on this file, so start again from your own.';
  return document.toString({ flowCollectionPadding: false, lineWidth: 0 });
}

export function calendarText({ scenario }: DesignResult): string | undefined {
  return scenario
    ? formatCalendar(resolvePair(parseScenario(scenario)).config.sink.calendar, 'coe')
    : undefined;
}
