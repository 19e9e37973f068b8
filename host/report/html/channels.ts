// What each channel and stream got.

import type { ChannelResult, Latency, RunResult } from '../../results/result.js';
import { counted, formatCount, formatGbps, formatIndices, formatNs } from '../../text/format.js';
import type { Series } from './browser/chart-spec.js';
import { latencyAxis } from './latency-chart.js';
import type { Content } from './markup.js';
import { card, chart, foldedTable, highest, row, table } from './parts.js';

const harmed = ({ packetsSent, packetsDelivered }: ChannelResult): number => packetsSent - packetsDelivered;

function channelCharts({ channels, fairness, latency, totals }: RunResult): Content {
  if (channels.length < 2 || !latency) return null;
  const common = {
    x: { label: 'Channel', scale: 'slots' as const },
    xs: channels.map(({ channel }) => channel),
  };
  const rates = channels.map(({ payloadGbps }) => payloadGbps);
  const [factor, unit] = highest(rates) >= 1 ? [1, 'Gb/s'] : [1e3, 'Mb/s'];
  const delays = (label: string, colour: string, key: keyof Latency): Series => ({
    label,
    colour,
    style: 'points',
    values: channels.map((channel) => channel.latency?.[key] ?? null),
  });
  const summed = totals.pairs > 1 ? ' Summed over the pairs.' : '';
  return row(
    chart(
      'Throughput by channel',
      `Jain's index of fairness is ${fairness?.toFixed(3)}, where 1 means that each channel got the share of its weight.${summed}`,
      {
        ...common,
        y: { label: `Payload (${unit})` },
        series: [
          { label: 'delivered', colour: 'blue', style: 'bars', values: rates.map((gbps) => gbps * factor) },
        ],
      },
    ),
    chart('Latency by channel', 'Only delivered packets are counted.', {
      ...common,
      ...latencyAxis([
        delays('max', 'pink', 'maxNs'),
        delays('p99', 'orange', 'p99Ns'),
        delays('mean', 'blue', 'meanNs'),
      ]),
    }),
  );
}

function channelTable({ channels }: RunResult): Content {
  const rows = channels.map((each) => [
    String(each.channel),
    ...[each.packetsSent, each.packetsDelivered, harmed(each)].map(formatCount),
    formatGbps(each.payloadGbps),
    ...(['minNs', 'meanNs', 'p99Ns', 'maxNs'] as const).map((key) =>
      each.latency ? formatNs(each.latency[key]) : '-',
    ),
    formatCount(each.queuePeakBytes),
  ]);
  const headings = [
    'channel',
    'sent',
    'delivered',
    'harmed',
    'payload',
    'min',
    'mean',
    'p99',
    'max',
    'queue peak (bytes)',
  ];
  if (channels.length === 1) return card('The only channel', '', table([headings, ...rows]));
  return foldedTable(`Table of ${counted(channels.length, 'channel')}`, [headings, ...rows]);
}

function streamTable({ streams, scenario }: RunResult): Content {
  if (!scenario.traffic.streams || streams.length === 0) return null;
  const rows = streams.map(({ name, channels, requestedGbps }) => [
    name,
    formatIndices(channels),
    requestedGbps === null ? 'saturated' : formatGbps(requestedGbps),
  ]);
  return foldedTable(
    counted(streams.length, 'stream'),
    [['name', 'channels', 'load requested of each pair'], ...rows],
    { textColumns: [0, 1] },
  );
}

export function channelCards(result: RunResult): Content {
  return (
    result.channels.length > 0 && [channelCharts(result), row(streamTable(result)), row(channelTable(result))]
  );
}
