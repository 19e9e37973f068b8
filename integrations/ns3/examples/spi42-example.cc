// A UDP flow across an SPI-4.2 link with bit errors, watched by FlowMonitor and written to pcap files.
// The spi42 command must be on the path.
#include "ns3/command-line.h"
#include "ns3/flow-monitor-helper.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/spi42-module.h"
#include "ns3/udp-client-server-helper.h"
#include "ns3/uinteger.h"

using namespace ns3;

int main(int argc, char** argv) {
  std::string ber = "1e-6";
  CommandLine flags(__FILE__);
  flags.AddValue("ber", "The bit error rate of the bus", ber);
  flags.Parse(argc, argv);

  NodeContainer nodes(2);
  Spi42Helper link("spi42 serve --channels 4 --ber " + ber, MicroSeconds(2));
  const NetDeviceContainer devices = link.Install(nodes);
  InternetStackHelper().Install(nodes);
  const Ipv4InterfaceContainer addresses = Ipv4AddressHelper("10.0.0.0", "255.255.255.0").Assign(devices);

  UdpClientHelper client(addresses.GetAddress(1), 9);
  client.SetAttribute("MaxPackets", UintegerValue(1000));
  client.SetAttribute("Interval", TimeValue(MicroSeconds(1)));
  client.Install(nodes.Get(0));
  UdpServerHelper(9).Install(nodes.Get(1));

  uint32_t damaged = 0;
  const Callback<void, Ptr<const Packet>> count([&damaged](Ptr<const Packet>) { damaged++; });
  devices.Get(1)->TraceConnectWithoutContext("PhyRxDrop", count);
  link.EnablePcapAll("spi42-example");
  FlowMonitorHelper flows;
  const Ptr<FlowMonitor> monitor = flows.InstallAll();

  Simulator::Stop(MilliSeconds(2));
  Simulator::Run();
  const FlowMonitor::FlowStats& flow = monitor->GetFlowStats().at(1);
  std::cout << flow.txPackets << " packets sent, " << flow.rxPackets << " received, " << damaged << " damaged\n";
  Simulator::Destroy();
}
