// Runs the same programs over this device and over ns-3's own, under FlowMonitor and with packet checking on.
// It exits 1 unless their counts agree, and their rates agree with `spi42 run`. The spi42 command must be on the path.
#include <cstdio>

#include "ns3/applications-module.h"
#include "ns3/bridge-helper.h"
#include "ns3/core-module.h"
#include "ns3/flow-monitor-helper.h"
#include "ns3/internet-module.h"
#include "ns3/point-to-point-helper.h"
#include "ns3/simple-net-device-helper.h"
#include "ns3/spi42-module.h"
#include "ns3/traffic-control-helper.h"

using namespace ns3;

namespace {
constexpr uint32_t kPackets = 4000;
constexpr uint32_t kMtu = 1500;
constexpr uint16_t kPort = 9;
const std::string kSettings = " --channels 1";

struct Program {
  const char* name;
  uint32_t payloadBytes;
  bool isTcp = false, isIpv6 = false, isBridged = false;
  /** The queue discipline's limit. With less than `kPackets`, it drops. */
  uint32_t queuePackets = 2 * kPackets;

  uint32_t FrameBytes() const { return kMtu + (isBridged ? 14 : 2); }
};

struct Outcome {
  uint64_t sent = 0, received = 0, forwarded = 0, queueDrops = 0, queuePeak = 0;
  /** Of whole frames, over the last three quarters of the flow. That leaves out TCP's slow start. */
  double gbps = 0;
};

using Installer = std::function<NetDeviceContainer(NodeContainer)>;

/** Returns the device of each host. A bridge joins three hosts, of which the last must see nothing. */
NetDeviceContainer Wire(const Program& program, NodeContainer hosts, const Installer& install) {
  if (!program.isBridged) return install(hosts);
  const auto bridge = CreateObject<Node>();
  NetDeviceContainer devices, ports;
  for (uint32_t host = 0; host < hosts.GetN(); host++) {
    const NetDeviceContainer ends = install(NodeContainer(hosts.Get(host), bridge));
    devices.Add(ends.Get(0));
    ports.Add(ends.Get(1));
  }
  BridgeHelper().Install(bridge, ports);
  return devices;
}

/** Returns the socket address of the second device. */
Address AssignAddresses(const Program& program, NetDeviceContainer devices) {
  if (program.isIpv6) {
    return Inet6SocketAddress(Ipv6AddressHelper("2001:db8::", Ipv6Prefix(64)).Assign(devices).GetAddress(1, 1), kPort);
  }
  return InetSocketAddress(Ipv4AddressHelper("10.0.0.0", "255.255.255.0").Assign(devices).GetAddress(1), kPort);
}

/** The flow starts when IPv6 has checked its addresses, and offers more than the link can carry. */
void StartSender(const Program& program, Ptr<Node> node, const Address& to) {
  if (program.isTcp) {
    BulkSendHelper bulk("ns3::TcpSocketFactory", to);
    bulk.SetAttribute("SendSize", UintegerValue(program.payloadBytes));
    bulk.SetAttribute("MaxBytes", UintegerValue(kPackets * program.payloadBytes));
    return bulk.Install(node).Start(Seconds(3));
  }
  UdpClientHelper client(to);
  client.SetAttribute("PacketSize", UintegerValue(program.payloadBytes));
  client.SetAttribute("Interval", TimeValue(NanoSeconds(500)));
  // One early packet lets ARP finish first.
  for (const auto& [packets, start] : {std::pair(1u, 2.5), std::pair(kPackets - 1, 3.0)}) {
    client.SetAttribute("MaxPackets", UintegerValue(packets));
    client.Install(node).Start(Seconds(start));
  }
}

Outcome Run(const Program& program, const Installer& install) {
  NodeContainer hosts(program.isBridged ? 3 : 2);
  const NetDeviceContainer devices = Wire(program, hosts, install);
  InternetStackHelper().Install(hosts);
  TrafficControlHelper queues;
  queues.SetRootQueueDisc("ns3::FifoQueueDisc", "MaxSize", StringValue(std::to_string(program.queuePackets) + "p"));
  const Ptr<QueueDisc> queue = queues.Install(devices).Get(0);
  const Address to = AssignAddresses(program, devices);
  StartSender(program, hosts.Get(0), to);
  const auto sink =
      PacketSinkHelper(program.isTcp ? "ns3::TcpSocketFactory" : "ns3::UdpSocketFactory", to).Install(hosts.Get(1));

  Outcome outcome;
  std::vector<Time> arrivals;
  using OnRx = Callback<void, Ptr<const Packet>, const Address&>;
  sink.Get(0)->TraceConnectWithoutContext("Rx", OnRx([&](Ptr<const Packet>, const Address&) {
    arrivals.push_back(Simulator::Now());
    outcome.queuePeak = std::max<uint64_t>(outcome.queuePeak, queue->GetNPackets());
  }));
  FlowMonitorHelper flows;
  const Ptr<FlowMonitor> monitor = flows.Install(hosts);
  Simulator::Stop(Seconds(4));
  Simulator::Run();

  for (const auto& [id, flow] : monitor->GetFlowStats()) {
    outcome.sent += flow.txPackets;
    outcome.received += flow.rxPackets;
    outcome.forwarded += flow.timesForwarded;
  }
  outcome.queueDrops = queue->GetStats().nTotalDroppedPackets;
  NS_ABORT_MSG_IF(arrivals.size() < 2, "the flow did not arrive");
  const size_t first = arrivals.size() / 4, frames = arrivals.size() - 1 - first;
  outcome.gbps = 8e-9 * program.FrameBytes() * frames / (arrivals.back() - arrivals[first]).GetSeconds();
  Simulator::Destroy();
  return outcome;
}

double GbpsOfSpi42Run(uint32_t frameBytes) {
  const std::string command = "spi42 run --duration 10ms --json --size " + std::to_string(frameBytes) + kSettings +
                              " | node -p 'JSON.parse(fs.readFileSync(0)).totals.payloadGbps'";
  FILE* output = popen(command.c_str(), "r");
  double gbps;
  NS_ABORT_MSG_UNLESS(output && std::fscanf(output, "%lf", &gbps) == 1, "cannot run " << command);
  pclose(output);
  return gbps;
}

bool Compare(const Program& program) {
  const double gbps = GbpsOfSpi42Run(program.FrameBytes());
  const Time delay = MicroSeconds(5);
  const auto withOwnDevice = [&](auto helper) {
    helper.SetDeviceAttribute("DataRate", DataRateValue(DataRate(uint64_t(gbps * 1e9))));
    helper.SetChannelAttribute("Delay", TimeValue(delay));
    return Run(program, [&](NodeContainer nodes) { return helper.Install(nodes); });
  };
  // ns-3's point-to-point device cannot be a bridge's port, so there its simple device stands in, two to a channel.
  const Outcome theirs = program.isBridged ? withOwnDevice(SimpleNetDeviceHelper()) : withOwnDevice(PointToPointHelper());
  const Spi42Helper helper("spi42 serve" + kSettings, delay);
  const Outcome ours = Run(program, [&](NodeContainer nodes) { return helper.Install(nodes); });

  const bool drops = program.queuePackets < kPackets;
  // The link's send queue and Source FIFO take packets that point-to-point leaves the queue discipline to drop.
  const uint64_t extraRoom = drops ? (128 + 8) * 1024 / program.FrameBytes() : 0;
  const bool countsAgree = ours.sent == theirs.sent && ours.sent >= kPackets && ours.forwarded == 0 &&
                           ours.received + ours.queueDrops == ours.sent && ours.received >= theirs.received &&
                           ours.received <= theirs.received + extraRoom && (ours.queueDrops > 0) == drops;
  const bool isPushedBack = program.isTcp || ours.queuePeak > 100;
  const bool agrees = countsAgree && isPushedBack && std::abs(ours.gbps / gbps - 1) < 0.01;
  std::printf("%s  %-17s %5lu of %5lu packets at %.3f Gb/s; ns-3's own %5lu of %5lu; spi42 run %.3f Gb/s\n",
              agrees ? "ok  " : "FAIL", program.name, ours.received, ours.sent, ours.gbps, theirs.received,
              theirs.sent, gbps);
  return agrees;
}
}  // namespace

int main(int argc, char** argv) {
  CommandLine(__FILE__).Parse(argc, argv);
  Time::SetResolution(Time::PS);
  Packet::EnableChecking();
  Config::SetDefault("ns3::TcpSocket::SegmentSize", UintegerValue(1448));

  Program tcp{"TCP", 1448}, udp{"UDP", 1472}, ipv6{"IPv6", 1452}, bridge{"a bridge", 1472}, full{"a full queue", 1472};
  tcp.isTcp = true;
  ipv6.isIpv6 = true;
  bridge.isBridged = true;
  full.queuePackets = 200;
  int failures = 0;
  for (const Program& program : {tcp, udp, ipv6, bridge, full}) failures += !Compare(program);
  return failures > 0;
}
