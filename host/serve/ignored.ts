import { type Scenario, settingPath } from '../scenario/index.js';
import { parseLoad } from '../scenario/quantities/units.js';

const TIME = 'the client decides how long the link runs';
const REASONS: Record<string, string> = {
  pairs: 'the client opens as many links as it needs',
  duration: TIME,
  packets: TIME,
  traffic: 'the client sends all the traffic',
  expect: 'a served link gets no verdict',
};

/** Why a setting has no effect on a served link; undefined if it has one. */
export function findIgnored(name: string, scenario: Scenario): string | undefined {
  const [section, key] = settingPath(name);
  // A drain in packets a second is turned into bytes with the traffic's mean size.
  if (section === 'traffic' && key === 'size' && parseLoad(scenario.sink.drain).unit === 'pps')
    return undefined;
  return REASONS[String(section)];
}
