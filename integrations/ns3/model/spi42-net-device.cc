#include "spi42-net-device.h"

#include <iostream>

#include "ns3/abort.h"
#include "ns3/boolean.h"
#include "ns3/object-vector.h"
#include "ns3/pointer.h"
#include "ns3/socket.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"
#include "spi42-framing.h"

namespace ns3 {

namespace {
class DropEverything : public ErrorModel {
  bool DoCorrupt(Ptr<Packet>) override { return true; }
  void DoReset() override {}
};
}  // namespace

NS_OBJECT_ENSURE_REGISTERED(Spi42NetDevice);

TypeId Spi42NetDevice::GetTypeId() {
  static TypeId id = [] {
    using Device = Spi42NetDevice;
    TypeId type = TypeId("ns3::Spi42NetDevice").SetParent<SimpleNetDevice>().SetGroupName("Spi42");
    type.AddConstructor<Device>()
        .AddAttribute("Mtu", "The longest packet that the device takes, without its own header", UintegerValue(1500),
                      MakeUintegerAccessor(&Device::SetMtu, &Device::GetMtu), MakeUintegerChecker<uint16_t>())
        .AddAttribute("Address", "The MAC address", Mac48AddressValue(Mac48Address::GetBroadcast()),
                      MakeMac48AddressAccessor(&Device::SetMacAddress, &Device::GetMacAddress),
                      MakeMac48AddressChecker())
        .AddAttribute("Settings", "A JSON object that changes the server's scenario for the link towards the peer",
                      StringValue(""), MakeStringAccessor(&Device::m_settings), MakeStringChecker())
        .AddAttribute("FlowControl", "Whether a full transmit queue stops the layer above", BooleanValue(true),
                      MakeBooleanAccessor(&Device::m_hasFlowControl), MakeBooleanChecker())
        .AddAttribute("TxQueues", "The transmit queue of each channel", ObjectVectorValue(),
                      MakeObjectVectorAccessor(&Device::m_txQueues), MakeObjectVectorChecker<Queue<Packet>>());
    const auto trace = [&type](const char* name, const char* help, PacketTrace Device::*member) {
      type.AddTraceSource(name, help, MakeTraceSourceAccessor(member), "ns3::Packet::TracedCallback");
    };
    trace("MacTx", "The device has been given a packet to send", &Device::m_macTx);
    trace("MacTxDrop", "A packet is too long, or its transmit queue is full", &Device::m_macTxDrop);
    trace("PhyTxBegin", "A frame is about to enter the link's send queue", &Device::m_phyTxBegin);
    trace("PhyTxEnd", "A frame has entered the link's send queue", &Device::m_phyTxEnd);
    trace("PhyTxDrop", "A packet is dropped because the device is not connected", &Device::m_phyTxDrop);
    trace("PhyRxEnd", "A frame has arrived intact", &Device::m_phyRxEnd);
    trace("MacRx", "A frame for this device is passed up", &Device::m_macRx);
    trace("MacPromiscRx", "A frame is passed up to a promiscuous listener", &Device::m_macPromiscRx);
    trace("Sniffer", "A frame is sent, or one for this device has arrived", &Device::m_sniffer);
    trace("PromiscSniffer", "A frame is sent, or any frame has arrived", &Device::m_promiscSniffer);
    return type;
  }();
  return id;
}

Spi42NetDevice::Spi42NetDevice() { SimpleNetDevice::SetReceiveCallback(MakeCallback(&Spi42NetDevice::Accept, this)); }

void Spi42NetDevice::Connect(Ptr<Spi42NetDevice> peer, const std::string& command, Time delay) {
  NS_ABORT_MSG_IF(m_peer, "an SPI-4.2 device can be connected only once");
  DataRateValue rate;
  GetAttribute("DataRate", rate);
  if (rate.Get().GetBitRate() > 0) {
    std::cerr << "spi42: warning: DataRate has no effect; the link's settings, such as rate, decide its speed\n";
  }
  m_server = Spi42Server::Shared(command);
  m_seeds = CreateObject<UniformRandomVariable>();
  OpenLink();
  m_peer = peer;
  m_delay = delay;
  CreateTxQueues();
}

int64_t Spi42NetDevice::AssignStreams(int64_t stream) {
  NS_ABORT_MSG_UNLESS(m_unusedLink, "AssignStreams must come after Install, and before the link is used");
  m_seeds->SetStream(stream);
  OpenLink();
  return 1;
}

void Spi42NetDevice::OpenLink() {
  const uint32_t stream = m_seeds->GetValue(1, UINT32_MAX);
  m_unusedLink = std::make_unique<Spi42Client>(m_server, Spi42Client::Options{stream, true, m_settings});
}

void Spi42NetDevice::CreateTxQueues() {
  const uint32_t channels = m_unusedLink->channels;
  m_txQueues.resize(channels);
  if (m_hasFlowControl) CreateFlowControl();
  UseTxQueue(0, GetQueue());
  ObjectFactory copies;
  copies.SetTypeId(GetQueue()->GetInstanceTypeId());
  for (uint32_t channel = 1; channel < channels; channel++) {
    UseTxQueue(channel, copies.Create<Queue<Packet>>());
    m_txQueues[channel]->SetMaxSize(GetQueue()->GetMaxSize());
  }
}

void Spi42NetDevice::UseTxQueue(uint32_t channel, Ptr<Queue<Packet>> queue) {
  m_txQueues[channel] = queue;
  if (m_flowControl) m_flowControl->GetTxQueue(channel)->ConnectQueueTraces(queue);
}

void Spi42NetDevice::CreateFlowControl() {
  m_flowControl = CreateObjectWithAttributes<NetDeviceQueueInterface>("NTxQueues", UintegerValue(GetNChannels()));
  m_flowControl->SetSelectQueueCallback([this](Ptr<QueueItem> item) {
    Spi42ChannelTag choice;
    choice.channel = SelectChannel(item);
    if (m_selector) item->GetPacket()->ReplacePacketTag(choice);
    return choice.channel;
  });
  AggregateObject(m_flowControl);
}

Ptr<Queue<Packet>> Spi42NetDevice::GetTxQueue(uint32_t channel) const {
  NS_ABORT_MSG_UNLESS(channel < GetNChannels(), "the SPI-4.2 link has no channel " << channel);
  return m_txQueues[channel];
}

Spi42Direction& Spi42NetDevice::Outgoing() {
  if (m_outgoing) return *m_outgoing;
  NS_ABORT_MSG_UNLESS(m_peer, "the SPI-4.2 device is not connected");
  TimeValue channelDelay;
  if (GetChannel()) GetChannel()->GetAttribute("Delay", channelDelay);
  const Time delay = m_delay + channelDelay.Get();
  NS_ABORT_MSG_IF(delay.IsStrictlyNegative(), "the delay of an SPI-4.2 link cannot be negative");
  Spi42Direction::Ends ends{GetNode()->GetId(), m_peer->GetNode()->GetId(),
                            [this](uint8_t channel) { Transmit(channel); },
                            [this](Ptr<Packet> frame, bool isIntact) { m_peer->Arrive(frame, isIntact); }};
  m_outgoing = Create<Spi42Direction>(std::move(m_unusedLink), delay, ends);
  return *m_outgoing;
}

void Spi42NetDevice::SetReceiving(bool receiving) {
  NS_ABORT_MSG_UNLESS(m_peer, "the SPI-4.2 device is not connected");
  m_peer->Outgoing().SetPaused(0, m_peer->GetNChannels(), !receiving);
}

void Spi42NetDevice::SetChannelReceiving(uint32_t channel, bool receiving) {
  NS_ABORT_MSG_UNLESS(m_peer && channel < m_peer->GetNChannels(), "the SPI-4.2 link has no channel " << channel);
  m_peer->Outgoing().SetPaused(channel, channel + 1, !receiving);
}

void Spi42NetDevice::SetAddress(Address address) {
  SimpleNetDevice::SetAddress(address);
  m_macAddress = Mac48Address::ConvertFrom(address);
}

void Spi42NetDevice::DoDispose() {
  if (m_outgoing) m_outgoing->Close();
  m_outgoing = nullptr;
  m_unusedLink.reset();
  m_server.reset();
  m_peer = nullptr;
  m_txQueues.clear();
  m_flowControl = nullptr;
  m_selector = nullptr;
  m_onReceive.Nullify();
  m_onPromiscReceive.Nullify();
  SimpleNetDevice::DoDispose();
}

bool Spi42NetDevice::WantsEthernet() const {
  if (!SimpleNetDevice::IsPointToPoint()) return true;
  // A bridge's channel lists the devices on all its ports' channels, so the bridge module need not be linked.
  for (uint32_t index = 0; GetNode() && index < GetNode()->GetNDevices(); index++) {
    const Ptr<NetDevice> device = GetNode()->GetDevice(index);
    const Ptr<Channel> segment = device->IsBridge() ? device->GetChannel() : nullptr;
    for (size_t station = 0; segment && station < segment->GetNDevices(); station++) {
      if (PeekPointer(segment->GetDevice(station)) == this) return true;
    }
  }
  return false;
}

bool Spi42NetDevice::IsPointToPoint() const {
  return m_isPointToPoint ? *m_isPointToPoint : !WantsEthernet() && !(m_peer && m_peer->WantsEthernet());
}

bool Spi42NetDevice::NeedsArp() const {
  if (!m_needsArp) m_needsArp = m_peer && m_peer->m_needsArp ? *m_peer->m_needsArp : !IsPointToPoint();
  return *m_needsArp;
}

uint32_t Spi42NetDevice::SelectChannel(Ptr<QueueItem> item) const {
  if (!m_selector) return ChannelByPriority(*item->GetPacket());
  const uint32_t channel = m_selector(item);
  NS_ABORT_MSG_UNLESS(channel < GetNChannels(), "the selector chose channel " << channel << ", which the link lacks");
  return channel;
}

uint32_t Spi42NetDevice::ChannelByPriority(const Packet& packet) const {
  SocketPriorityTag priority;
  return packet.PeekPacketTag(priority) ? priority.GetPriority() % GetNChannels() : 0;
}

uint32_t Spi42NetDevice::TakeChannel(Ptr<Packet> packet) const {
  if (!m_selector) return ChannelByPriority(*packet);
  Spi42ChannelTag choice;
  return packet->RemovePacketTag(choice) ? choice.channel : SelectChannel(Create<QueueItem>(packet));
}

bool Spi42NetDevice::Send(Ptr<Packet> packet, const Address& destination, uint16_t protocol) {
  return Enqueue(packet, nullptr, destination, protocol);
}

bool Spi42NetDevice::SendFrom(Ptr<Packet> packet, const Address& source, const Address& destination,
                              uint16_t protocol) {
  return Enqueue(packet, &source, destination, protocol);
}

bool Spi42NetDevice::Enqueue(Ptr<const Packet> packet, const Address* source, const Address& destination,
                             uint16_t protocol) {
  if (!m_peer) {
    m_phyTxDrop(packet);
    return false;
  }
  if (!m_isPointToPoint) m_isPointToPoint = m_peer->m_isPointToPoint = IsPointToPoint();
  // SetQueue is not virtual, so a queue that was set after Connect shows only here.
  if (GetQueue() != m_txQueues[0] && m_txQueues[0]->IsEmpty()) UseTxQueue(0, GetQueue());
  const Ptr<Packet> frame = packet->Copy();
  const uint32_t channel = TakeChannel(frame);
  if (*m_isPointToPoint && !source) {
    frame->AddHeader(Spi42Header(protocol));
  } else {
    const Spi42Envelope envelope{source ? Mac48Address::ConvertFrom(*source) : m_macAddress,
                                 Mac48Address::ConvertFrom(destination), protocol};
    envelope.AddTo(*frame, *m_isPointToPoint);
  }
  m_macTx(frame);
  if (packet->GetSize() > GetMtu() || !m_txQueues[channel]->Enqueue(frame)) {
    m_macTxDrop(frame);
    return false;
  }
  Transmit(channel);
  m_stops += m_flowControl && m_flowControl->GetTxQueue(channel)->IsStopped();
  return true;
}

/** Moves frames from the channel's transmit queue to the link's send queue, for as long as they fit. */
void Spi42NetDevice::Transmit(uint8_t channel) {
  // Dequeuing wakes the layer above and runs trace sinks, which may send at once. The loop then takes their frames too.
  if (m_transmitting[channel]) return;
  m_transmitting[channel] = true;
  Queue<Packet>& queue = *m_txQueues[channel];
  while (!queue.IsEmpty() && Outgoing().Accepts(channel, queue.Peek()->GetSize())) {
    const Ptr<Packet> frame = queue.Dequeue();
    m_sniffer(frame);
    m_promiscSniffer(frame);
    m_phyTxBegin(frame);
    m_outgoing->Send(channel, frame);
    m_phyTxEnd(frame);
  }
  m_transmitting[channel] = false;
}

/** SimpleNetDevice applies the error model, and then fires its PhyRxDrop or calls `Accept`. */
void Spi42NetDevice::Arrive(Ptr<Packet> frame, bool isIntact) {
  static const Mac48Address anyone = Mac48Address::GetBroadcast();
  if (isIntact) return Receive(frame, 0, anyone, anyone);
  // Only an error model can fire that trace source, so one stands in for the link's verdict.
  PointerValue usersModel;
  GetAttribute("ReceiveErrorModel", usersModel);
  SetReceiveErrorModel(CreateObject<DropEverything>());
  Receive(frame, 0, anyone, anyone);
  SetReceiveErrorModel(usersModel.Get<ErrorModel>());
}

bool Spi42NetDevice::Accept(Ptr<NetDevice>, Ptr<const Packet> frame, uint16_t, const Address&) {
  const Ptr<Packet> packet = frame->Copy();
  Spi42Envelope envelope{m_peer->m_macAddress, m_macAddress, 0};
  envelope.RemoveFrom(*packet, IsPointToPoint());
  const auto& [from, to, protocol] = envelope;
  const PacketType type = to == m_macAddress ? PACKET_HOST
                          : to.IsBroadcast() ? PACKET_BROADCAST
                          : to.IsGroup()     ? PACKET_MULTICAST
                                             : PACKET_OTHERHOST;
  m_phyRxEnd(frame);
  m_promiscSniffer(frame);
  if (!m_onPromiscReceive.IsNull()) {
    m_macPromiscRx(frame);
    m_onPromiscReceive(this, packet, protocol, from, to, type);
  }
  if (type == PACKET_OTHERHOST) return true;
  m_sniffer(frame);
  m_macRx(frame);
  return !m_onReceive.IsNull() && m_onReceive(this, packet, protocol, from);
}

}  // namespace ns3
