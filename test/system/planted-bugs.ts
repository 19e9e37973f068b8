// Realistic bugs for the example RTL. Each swaps one expression for another, so that a single simulation can hold
// them all and `+bug=NAME` can choose one when it runs.
import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

export const EXAMPLE_RTL = fileURLToPath(new URL('../../examples/rtl/', import.meta.url));

/** `right` stands exactly once in `file`. `finding` is what a checker should say. */
const bugsOf = (side, file, bugs) => bugs.map((bug) => ({ side, file, ...bug }));

export const BUGS = [
  ...bugsOf('transmitter', 'example_credits.v', [
    {
      name: 'ignoresSatisfied',
      right: 'symbol == HUNGRY',
      wrong: 'symbol != FRAMING',
      finding: 'A channel that is satisfied goes on sending beyond its credit. This needs back-pressure.',
    },
    {
      name: 'grantsAddUp',
      right: 'is_status && channel == c && grant > credit ? grant : credit',
      wrong: "is_status && channel == c && credit < 12'd2000 ? credit + grant : credit",
      finding: 'A channel sends more than its latest grant allows. This needs back-pressure.',
    },
  ]),
  ...bugsOf('transmitter', 'example_transmitter.v', [
    {
      name: 'longBursts',
      right: 'blocks < BURST_LEN',
      wrong: 'blocks <= BURST_LEN',
      finding: 'A burst is one credit longer than the burst length.',
    },
    {
      name: 'shortBlock',
      right: "next_block ? 7 : words_left - 1'b1",
      wrong: "next_block ? 4'd6 : words_left - 1'b1",
      finding: 'A burst ends without an EOP, and not on a multiple of 16 bytes.',
    },
    {
      name: 'trainingShape',
      right: 'pattern_word < 10',
      wrong: 'pattern_word < 8',
      finding: 'A training pattern has 8 control words and 12 data words, so no receiver locks to it.',
    },
    {
      name: 'noIdleBeforeTraining',
      right: 'training_due && !training && !send_data',
      wrong: 'training_due && !training && (!send_data || (words_left == 1 && head_eop == NO_EOP))',
      finding: 'Training follows payload data with no idle control word between them.',
    },
    {
      name: 'lateTraining',
      right: "{1'b0, DATA_MAX_T}",
      wrong: "{DATA_MAX_T, 1'b0}",
      finding: 'Training comes after twice DataMaxT, as if that counted clock periods.',
    },
    {
      name: 'fewPatterns',
      right: "{1'b0, patterns} + 9'd1",
      wrong: "{1'b0, patterns} + 9'd2",
      finding: 'A training sequence has one pattern fewer than alpha.',
    },
    {
      name: 'padNotZero',
      right: "odd ? 8'h00 : s_axis_tdata[15:8]",
      wrong: 'odd ? s_axis_tdata[7:0] : s_axis_tdata[15:8]',
      finding: 'The unused byte at the end of an odd packet is not zero.',
    },
    {
      name: 'sopSpacing',
      right: 'sop && sop_wait != 0',
      wrong: 'sop && sop_wait > 1',
      finding: 'Two SOPs are 7 cycles apart. This needs packets of 12 bytes or fewer.',
    },
    {
      name: 'wrongDip4',
      right: '{word[15:4], dip4}',
      wrong: "{word[15:4], dip4 ^ {eop == EOP_ONE_BYTE, 3'b000}}",
      finding: 'The DIP-4 code is wrong in each control word that ends an odd packet.',
    },
    {
      name: 'missingEop',
      right: "{1'b1, eop, sop, address, 4'h0}",
      wrong: "{1'b1, sop ? NO_EOP : eop, sop, address, 4'h0}",
      finding: 'A packet has no EOP when the same control word starts another, so its channel sees two SOPs.',
    },
    {
      name: 'missingSop',
      right: '!in_packet[next_channel]',
      wrong: '!in_packet[channel]',
      finding: 'A burst starts a packet without an SOP, or has an SOP in the middle of a packet.',
    },
    {
      name: 'wrongChannel',
      right: 'start_burst ? payload_control : idle_control',
      wrong: "start_burst ? payload_control | {9'd0, address == 8'd3, 6'd0} : idle_control",
      finding: 'The bursts of channel 3 carry address 7, which is not in the calendar.',
    },
    {
      name: 'addressInIdle',
      right: "{1'b0, eop, 13'h0000}",
      wrong: "{1'b0, eop, 1'b0, address, 4'h0}",
      finding: 'An idle control word has an address that is not zero.',
    },
    {
      name: 'swappedBytes',
      right: '{s_axis_tdata[7:0], second_byte}',
      wrong: 'odd ? {s_axis_tdata[7:0], second_byte} : s_axis_tdata',
      finding: 'The bus keeps every rule, but the packets differ from those that were offered.',
    },
    {
      name: 'dataOutOfFrame',
      right: 'interval_over || !in_frame',
      wrong: 'interval_over',
      also: [{ right: 'has_block & has_credit', wrong: 'in_frame ? has_block & has_credit : has_block' }],
      finding: 'Data is sent in place of training while the status bus is out of frame.',
    },
  ]),
  ...bugsOf('receiver', 'example_status_sender.v', [
    {
      name: 'wrongDip2',
      right: "swapped ^ 2'b11",
      wrong: 'swapped',
      finding: 'Every DIP-2 code is inverted, so the status bus never gains frame.',
    },
    {
      name: 'wrongFrameLength',
      right: 'send && slot == AT_STATUS',
      wrong: 'send && slot == AT_STATUS && RStat != FRAMING',
      finding: 'A status frame has one status more than the calendar.',
    },
    {
      name: 'neverSatisfied',
      right: 'satisfied[channel]',
      wrong: "1'b0",
      finding: 'The receiver never says satisfied, so under back-pressure it overflows and loses data.',
    },
  ]),
  ...bugsOf('receiver', 'example_receiver.v', [
    {
      name: 'keepsPad',
      right: "{!head_odd, 1'b1}",
      wrong: "2'b11",
      finding: 'Each odd packet is delivered one byte too long.',
    },
  ]),
];

function plant(source, { name, file, right, wrong, also = [] }) {
  const flag = `bug_${name}`;
  let planted = source.replace(
    '\n);\n',
    () => `\n);\n  reg ${flag};\n  initial ${flag} = $test$plusargs("bug=${name}") != 0;\n`,
  );
  for (const swap of [{ right, wrong }, ...also]) {
    const parts = planted.split(swap.right);
    if (parts.length !== 2)
      throw new Error(`${name}: "${swap.right}" stands ${parts.length - 1} times in ${file}`);
    planted = parts.join(`(${flag} ? (${swap.wrong}) : (${swap.right}))`);
  }
  return planted;
}

/** Writes the example RTL with every bug in it through `write(name, text)`, and gives what that returns. */
export function writeRtlWithBugs(write) {
  return readdirSync(EXAMPLE_RTL)
    .filter((file) => file.endsWith('.v'))
    .map((file) => {
      const source = readFileSync(EXAMPLE_RTL + file, 'utf8');
      return write(file, BUGS.filter((bug) => bug.file === file).reduce(plant, source));
    });
}
