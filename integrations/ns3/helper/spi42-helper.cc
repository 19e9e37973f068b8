#include "spi42-helper.h"

#include "../model/spi42-net-device.h"
#include "ns3/abort.h"
#include "ns3/boolean.h"

namespace ns3 {

Spi42Helper::Spi42Helper(std::string command) : m_command(std::move(command)) {
  m_devices.Set("PointToPointMode", BooleanValue(true));
}

Spi42Helper::Spi42Helper(std::string command, Time delay) : Spi42Helper(std::move(command)) {
  m_channels.Set("Delay", TimeValue(delay));
}

void Spi42Helper::DisableFlowControl() { m_devices.Set("FlowControl", BooleanValue(false)); }

NetDeviceContainer Spi42Helper::Install(NodeContainer nodes) const {
  NS_ABORT_MSG_UNLESS(nodes.GetN() == 2, "an SPI-4.2 link joins two nodes");
  // No packet crosses this channel. It holds the delay, and tells routing who the neighbour is.
  const auto channel = m_channels.Create<SimpleChannel>();
  NetDeviceContainer installed;
  Ptr<Spi42NetDevice> devices[2];
  for (uint32_t end = 0; end < 2; end++) {
    const auto device = devices[end] = m_devices.Create<Spi42NetDevice>();
    device->SetAddress(Mac48Address::Allocate());
    if (m_queues.IsTypeIdSet()) device->SetQueue(m_queues.Create<Queue<Packet>>());
    nodes.Get(end)->AddDevice(device);
    device->SetChannel(channel);
    installed.Add(device);
  }
  for (uint32_t end = 0; end < 2; end++) devices[end]->Connect(devices[1 - end], m_command, Time(0));
  return installed;
}

int64_t Spi42Helper::AssignStreams(NetDeviceContainer devices, int64_t stream) const {
  int64_t used = 0;
  for (uint32_t index = 0; index < devices.GetN(); index++) {
    if (const auto device = DynamicCast<Spi42NetDevice>(devices.Get(index))) used += device->AssignStreams(stream + used);
  }
  return used;
}

void Spi42Helper::EnablePcapInternal(std::string prefix, Ptr<NetDevice> device, bool promiscuous, bool isFileName) {
  if (!DynamicCast<Spi42NetDevice>(device)) return;
  PcapHelper pcap;
  const auto file = pcap.CreateFile(isFileName ? prefix : pcap.GetFilenameFromDevice(prefix, device), std::ios::out,
                                    device->IsPointToPoint() ? PcapHelper::DLT_PPP : PcapHelper::DLT_EN10MB);
  pcap.HookDefaultSink(device, promiscuous ? "PromiscSniffer" : "Sniffer", file);
}

void Spi42Helper::EnableAsciiInternal(Ptr<OutputStreamWrapper> stream, std::string prefix, Ptr<NetDevice> anyDevice,
                                      bool isFileName) {
  const auto device = DynamicCast<Spi42NetDevice>(anyDevice);
  if (!device) return;
  using Ascii = AsciiTraceHelper;
  Packet::EnablePrinting();
  // Lines in a stream that devices share say where they come from.
  const bool isShared = bool(stream);
  if (!isShared) stream = Ascii().CreateFileStream(isFileName ? prefix : Ascii().GetFilenameFromDevice(prefix, device));
  const std::string root = "/NodeList/" + std::to_string(device->GetNode()->GetId()) + "/DeviceList/" +
                           std::to_string(device->GetIfIndex()) + "/$ns3::Spi42NetDevice/";
  const auto hook = [&](Ptr<Object> source, const std::string& path, const char* name, auto plain, auto withContext) {
    if (isShared) source->TraceConnect(name, root + path + name, MakeBoundCallback(withContext, stream));
    else source->TraceConnectWithoutContext(name, MakeBoundCallback(plain, stream));
  };

  hook(device, "", "MacRx", Ascii::DefaultReceiveSinkWithoutContext, Ascii::DefaultReceiveSinkWithContext);
  hook(device, "", "PhyRxDrop", Ascii::DefaultDropSinkWithoutContext, Ascii::DefaultDropSinkWithContext);
  for (uint32_t channel = 0; channel < device->GetNChannels(); channel++) {
    const auto queue = device->GetTxQueue(channel);
    const std::string path = channel == 0 ? "TxQueue/" : "TxQueues/" + std::to_string(channel) + "/";
    hook(queue, path, "Enqueue", Ascii::DefaultEnqueueSinkWithoutContext, Ascii::DefaultEnqueueSinkWithContext);
    hook(queue, path, "Dequeue", Ascii::DefaultDequeueSinkWithoutContext, Ascii::DefaultDequeueSinkWithContext);
    hook(queue, path, "Drop", Ascii::DefaultDropSinkWithoutContext, Ascii::DefaultDropSinkWithContext);
  }
}

}  // namespace ns3
