// How fast ns-3 runs with this device and with point-to-point, and how much memory many links take.
#include <sys/resource.h>

#include <chrono>
#include <cstdio>

#include "ns3/abort.h"
#include "ns3/command-line.h"
#include "ns3/point-to-point-helper.h"
#include "ns3/spi42-module.h"
#include "ns3/string.h"

using namespace ns3;

namespace {
constexpr uint16_t kIpv4 = 0x0800;
uint32_t g_received;

/** For RUSAGE_CHILDREN, it counts the servers that have ended. */
rusage UsageOf(int who) {
  rusage usage;
  getrusage(who, &usage);
  return usage;
}

double CpuSeconds(int who) {
  const rusage usage = UsageOf(who);
  return usage.ru_utime.tv_sec + usage.ru_stime.tv_sec + 1e-6 * (usage.ru_utime.tv_usec + usage.ru_stime.tv_usec);
}

void Offer(Ptr<NetDevice> device, uint32_t bytes, Time gap, uint32_t left) {
  device->Send(Create<Packet>(bytes), device->GetBroadcast(), kIpv4);
  if (left > 1) Simulator::Schedule(gap, Offer, device, bytes, gap, left - 1);
}

void StartFlow(Ptr<NetDevice> from, Ptr<NetDevice> to, uint32_t bytes, Time gap, uint32_t packets) {
  to->SetReceiveCallback(
      MakeCallback(+[](Ptr<NetDevice>, Ptr<const Packet>, uint16_t, const Address&) { return ++g_received > 0; }));
  Simulator::Schedule(MicroSeconds(10), Offer, from, bytes, gap, packets);
}

/** Returns the seconds of wall time that the simulation took. */
double Run(uint32_t packets) {
  g_received = 0;
  const auto start = std::chrono::steady_clock::now();
  Simulator::Run();
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
  Simulator::Destroy();
  NS_ABORT_MSG_UNLESS(g_received == packets, g_received << " of " << packets << " packets arrived");
  return seconds.count();
}

struct Cost {
  double wall, ns3, server;
};

/** 64-byte frames near line rate, with no protocol stack. */
Cost Measure(NetDeviceContainer devices, uint32_t packets) {
  const double ns3 = CpuSeconds(RUSAGE_SELF), server = CpuSeconds(RUSAGE_CHILDREN);
  StartFlow(devices.Get(0), devices.Get(1), 62, NanoSeconds(50), packets);
  const double wall = Run(packets);
  return {wall, CpuSeconds(RUSAGE_SELF) - ns3, CpuSeconds(RUSAGE_CHILDREN) - server};
}

void CompareSpeed(const std::string& serve, Time delay, uint32_t packets) {
  PointToPointHelper plain;
  plain.SetDeviceAttribute("DataRate", StringValue("11.2Gbps"));
  plain.SetChannelAttribute("Delay", TimeValue(delay));
  const Cost ours = Measure(Spi42Helper(serve, delay).Install(NodeContainer(2)), packets);
  const Cost theirs = Measure(plain.Install(NodeContainer(2)), packets);
  std::printf("Simulation speed with a delay of %g us, over %u packets\n", delay.GetSeconds() * 1e6, packets);
  std::printf("  %.0f packets/s with the spi42 device, %.0f with point-to-point: a ratio of %.3f\n",
              packets / ours.wall, packets / theirs.wall, theirs.wall / ours.wall);
  std::printf("  CPU seconds: %.2f in ns-3 and %.2f in the server, its start included; %.2f with point-to-point\n",
              ours.ns3, ours.server, theirs.ns3);
}

/** Every link carries full-sized packets in both directions at once. */
void MeasureMemory(const std::string& serve, uint32_t links) {
  constexpr uint32_t kPackets = 500;
  for (uint32_t link = 0; link < links; link++) {
    const NetDeviceContainer ends = Spi42Helper(serve, MicroSeconds(20)).Install(NodeContainer(2));
    for (const int end : {0, 1}) StartFlow(ends.Get(end), ends.Get(1 - end), 1500, NanoSeconds(1200), kPackets);
  }
  Run(2 * links * kPackets);
  std::printf("Peak memory with %u busy links\n  %.0f MB in their one server, and %.0f MB in ns-3\n", links,
              UsageOf(RUSAGE_CHILDREN).ru_maxrss * 1024e-6, UsageOf(RUSAGE_SELF).ru_maxrss * 1024e-6);
}
}  // namespace

int main(int argc, char** argv) {
  std::string serve = "spi42 serve --channels 1";
  uint32_t packets = 1000000, links = 100;
  CommandLine flags(__FILE__);
  // CommandLine would cut a plain string at its first space.
  const Callback<bool, std::string> setServe([&serve](std::string command) { return !(serve = command).empty(); });
  flags.AddValue("serve", "The command that runs the links", setServe, serve);
  flags.AddValue("packets", "Packets with a delay of 20 us; a tenth as many go with no delay", packets);
  flags.AddValue("links", "Links whose memory is measured", links);
  flags.Parse(argc, argv);
  Time::SetResolution(Time::PS);

  CompareSpeed(serve, MicroSeconds(20), packets);
  CompareSpeed(serve, Time(0), packets / 10);
  MeasureMemory(serve, links);
}
