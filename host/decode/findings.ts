// Each finding's rule, in a sentence.
import { CREDIT_BYTES } from '../../assembly/abi/limits.js';
import { Breach } from '../../assembly/abi/rules.js';
import type { PacketFlag } from '../kernel/readout/readings.js';
import { counted, formatCount } from '../text/format.js';
import type { DecodeEvent, Finding, PacketEvent, RuleEvent, RuleKind } from './events.js';
import type { BreachReport, Rotation, RuleLimits } from './rule-checker.js';

const MEANINGS: Record<Exclude<DecodeEvent, PacketEvent | RuleEvent>['kind'] | PacketFlag, string> = {
  sopSpacing: 'an SOP comes under 8 cycles after the one before',
  eopWithoutData: 'an EOP does not follow data',
  payloadWithoutData: 'the payload control word before has no data',
  dip4Idle: 'an idle or training word has the wrong DIP-4',
  reservedWord: 'a control word has SOP without the payload bit',
  nonZeroAddress: 'an idle word has an address',
  noControl: 'the bus has had no control word for longer than a burst lasts',
  noFrame: 'the status bus has shown no frame for the time of many, although data has been sent',
  noStatus: 'the status bus gives no symbols: its clock has stopped, or its lines are not driven',
  dip2Error: 'a status frame has the wrong DIP-2',
  frameError: 'DIP-2 is not followed by a framing word',
  unknownData: 'the data bus has X or Z bits',
  unknownStatus: 'the status bus has X or Z bits',
  gap: 'the recording has a gap, so words may be missing',
  abort: 'the packet ends with an abort',
  dip4Err: 'the control word after a burst has the wrong DIP-4',
  payloadDip4: 'the control word before a burst has the wrong DIP-4',
  burstErr: 'a burst with no EOP is not a multiple of 16 bytes',
  payloadErr: 'data follows a control word that has no payload bit',
  incomplete: 'the packet has no EOP',
  noSop: 'the packet has no SOP',
  underrun: 'the sink port ran dry inside the packet',
};

/** A packet with several flags is named after the one that best explains the others. */
const CAUSES_FIRST: PacketFlag[] = [
  'dip4Err',
  'payloadDip4',
  'payloadErr',
  'incomplete',
  'noSop',
  'burstErr',
  'abort',
];

const PATTERN = 'a pattern is 10 control words 0FFF and then 10 data words F000';
const hex = (value: number, digits: number): string => value.toString(16).toUpperCase().padStart(digits, '0');

export const wordText = (word: number): string => hex(word, 5);

function shapeRule({ breach, seen, channel }: BreachReport): [RuleKind, string] {
  if (breach === Breach.Pad)
    return [
      'pad',
      `the unused last byte of a packet on channel ${channel} is ${hex(seen, 2)}, and must be 00`,
    ];
  if (breach === Breach.TrainingWithoutIdle)
    return ['training', 'training must begin after an idle control word, and this follows payload directly'];
  const flaws: Partial<Record<Breach, string>> = {
    [Breach.TooFewTrainingControls]: counted(seen, 'control word'),
    [Breach.TooManyTrainingControls]: 'more than 10 control words',
    [Breach.TooFewTrainingData]: counted(seen, 'data word'),
    [Breach.TooManyTrainingData]: 'more than 10 data words',
    [Breach.WrongTrainingData]: `the data word ${hex(seen, 4)}`,
  };
  return ['training', `a training pattern has ${flaws[breach]}; ${PATTERN}`];
}

function settingRule(
  { breach, seen, channel }: BreachReport,
  limits: RuleLimits,
): [RuleKind, string] | undefined {
  const { burstLen, dataMaxT, alphaData, calendar, calendarM } = limits.core;
  switch (breach) {
    case Breach.LongBurst:
      return [
        'burstLength',
        `a burst ${channel === undefined ? 'at the start' : `on channel ${channel}`} is longer than source.burstLen, which is ${counted(burstLen, 'credit')} or ${counted(burstLen * CREDIT_BYTES, 'byte')}`,
      ];
    case Breach.UnlistedChannel:
      return ['channel', `a burst is sent on channel ${channel}, which is not in the calendar`];
    case Breach.LateTraining:
      return [
        'trainingInterval',
        `there has been no training for ${counted(seen, 'cycle')}; it is due at the first burst boundary after source.dataMaxT, which is ${formatCount(dataMaxT)}`,
      ];
    case Breach.TrainingRepeats:
      return [
        'trainingRepeats',
        `a training sequence has ${counted(seen, 'pattern')}, and source.alphaData is ${alphaData}`,
      ];
    case Breach.FrameLength:
      return [
        'frameLength',
        `a status frame has a length of ${Math.max(seen, 0)}, and the calendar makes it ${calendar.length} x ${calendarM}`,
      ];
    case Breach.OutOfFrame:
      return [
        'outOfFrame',
        `a burst begins on channel ${channel} although the status bus has been out of frame for ${counted(seen, 'cycle')}; a transmitter must then only train`,
      ];
    case Breach.NoCredit:
      return [
        'credit',
        `channel ${channel} is sent more than its status has granted, even if each status takes ${counted(limits.creditAllowance, 'cycle')} to act`,
      ];
    default:
      return undefined;
  }
}

export function ruleEvent(report: BreachReport, limits: RuleLimits | undefined): RuleEvent {
  const [kind, message] = (limits && settingRule(report, limits)) ?? shapeRule(report);
  return { type: 'rule', cycle: report.cycle, kind, channel: report.channel, message };
}

export function messageOf(event: DecodeEvent): string {
  if (event.type === 'rule') return event.message;
  return event.type === 'packet'
    ? event.flags.map((flag) => MEANINGS[flag]).join('; ')
    : MEANINGS[event.kind];
}

export function isOnStatusBus(event: DecodeEvent): boolean {
  return (
    event.type === 'status' || ('kind' in event && ['unknownStatus', 'frameLength'].includes(event.kind))
  );
}

export function findingOf(event: DecodeEvent, timeNs: number): Finding {
  const { type, cycle, words, wordAt } = event;
  const kind =
    event.type === 'packet'
      ? (CAUSES_FIRST.find((flag) => event.flags.includes(flag)) as string)
      : event.kind;
  const channel = 'channel' in event ? event.channel : undefined;
  return { type, kind, cycle, timeNs, channel, message: messageOf(event), words, wordAt };
}

export function oppositeRotation(assumed: Rotation): string {
  const other = assumed === 'right' ? 'left' : 'right';
  return `the parity fits only the opposite DIP-4 rotation: the design rotates its sum ${other}, and --dip4 ${other} checks it that way`;
}

const KEPT_OF_A_KIND = 10;

/** Counts all findings, and keeps the first few of each kind, so that a flood of one hides no other. */
export class FindingLog<Entry extends Finding = Finding> {
  count = 0;
  readonly byKind: Record<string, number> = {};
  readonly #kept: Entry[] = [];

  add(finding: Entry): void {
    const earlier = this.byKind[finding.kind] ?? 0;
    this.byKind[finding.kind] = earlier + 1;
    this.count++;
    if (earlier < KEPT_OF_A_KIND) this.#kept.push(finding);
  }

  sorted(): Entry[] {
    return this.#kept.toSorted((a, b) => a.timeNs - b.timeNs);
  }
}
