// The settings that decide how a link carries its traffic, in a few lines of the summary.
import type { RunResult } from '../results/result.js';
import { settingsInForce } from '../scenario/in-force.js';
import type { Scenario } from '../scenario/schema/schema.js';
import { counted } from '../text/format.js';

const SHOWN_PORT_KINDS = 4;

/** A stored result of the first release has none, but they follow from its scenario. */
export function settingsOf(result: RunResult): Scenario {
  return result.settings ?? settingsInForce(result.scenario, { isFed: result.streams.length === 0 });
}

/** `burstLen=16`, as `--set` takes it. */
function listed<Section extends object>(section: Section, ...keys: (keyof Section & string)[]): string {
  return keys.map((key) => `${key}=${section[key]}`).join(', ');
}

export function settingRows(result: RunResult): [label: string, text: string][] {
  const { link, source, sink } = settingsOf(result);
  const ports = sink.ports ?? [];
  const portChannels = result.ports.filter(({ side }) => side === 'sink').length;
  const queueKeys = ['queueBytes', 'lowWatermark', 'highWatermark'] as const;
  const fifoKeys = ['afThresAssert', 'afThresNegate'] as const;
  const unlisted = ports.length - SHOWN_PORT_KINDS;
  return [
    ['Source', listed(source, 'burstLen', 'maxBurst1', 'maxBurst2', 'sendQueueBytes', ...fifoKeys)],
    [
      'Sink',
      listed(
        sink,
        ...(portChannels < link.channels ? queueKeys : []),
        ...fifoKeys,
        'calendarLen',
        'pollCycles',
      ),
    ],
    ...ports
      .slice(0, SHOWN_PORT_KINDS)
      .map((port, at): [string, string] => [
        at === 0 ? 'Sink ports' : '',
        listed(port, 'channels', 'startBytes', ...queueKeys),
      ]),
    ['', unlisted > 0 ? `and ${counted(unlisted, 'more kind')}, which --json and --html list` : ''],
  ];
}
