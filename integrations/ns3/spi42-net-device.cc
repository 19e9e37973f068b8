#include "spi42-net-device.h"

#include "ns3/abort.h"
#include "ns3/boolean.h"
#include "ns3/simple-channel.h"
#include "ns3/simulator.h"

namespace ns3 {

namespace {
/** The protocol number leads each packet, as in PPP. */
constexpr uint32_t kHeaderBytes = 2;
constexpr uint32_t kLeastCharge = 64;
constexpr uint16_t kMtu = 1500;
constexpr uint8_t kChannel = 0;

__int128 TicksASecond() { return Seconds(1).GetTimeStep(); }
}  // namespace

NS_OBJECT_ENSURE_REGISTERED(Spi42NetDevice);

TypeId Spi42NetDevice::GetTypeId() {
  static TypeId id = TypeId("ns3::Spi42NetDevice").SetParent<SimpleNetDevice>().AddConstructor<Spi42NetDevice>();
  return id;
}

void Spi42NetDevice::Connect(Ptr<Spi42NetDevice> peer, const std::string& command, Time delay) {
  m_link = std::make_unique<Spi42Client>(command);
  m_peer = peer;
  m_delay = delay;
  auto queues = CreateObject<NetDeviceQueueInterface>();
  AggregateObject(queues);
  m_queue = queues->GetTxQueue(0);
}

bool Spi42NetDevice::Send(Ptr<Packet> packet, const Address&, uint16_t protocol) {
  if (packet->GetSize() > GetMtu() || !HasRoom()) return false;
  const uint32_t length = kHeaderBytes + packet->GetSize();
  m_link->AdvanceTo(CycleNow());
  uint8_t* bytes = m_link->Send(kChannel, m_oldestTag + m_charges.size(), length);
  bytes[0] = protocol >> 8;
  bytes[1] = protocol & 0xff;
  packet->CopyData(bytes + kHeaderBytes, packet->GetSize());

  m_charges.push_back(std::max(length, kLeastCharge));
  m_charged += m_charges.back();
  if (!HasRoom()) {
    m_stops++;
    m_queue->Stop();
  }
  VisitBy(CycleNow() + m_link->minLatency + 1);
  return true;
}

void Spi42NetDevice::SetReceiving(bool receiving) {
  m_receiving = receiving;
  Spi42NetDevice& sender = *m_peer;
  sender.m_link->AdvanceTo(sender.CycleNow());
  sender.m_link->SetPaused(kChannel, !receiving);
  sender.VisitBy(sender.CycleNow());
}

void Spi42NetDevice::DoDispose() {
  m_link.reset();
  m_peer = nullptr;
  m_queue = nullptr;
  SimpleNetDevice::DoDispose();
}

/** Counting a packet until it arrives is more than the send queue does, so the link never refuses one. */
bool Spi42NetDevice::HasRoom() const {
  return m_charged == 0 || m_charged + kHeaderBytes + GetMtu() <= m_link->sendQueueBytes;
}

/** The first cycle that has not begun. */
uint64_t Spi42NetDevice::CycleNow() const {
  return (__int128(Simulator::Now().GetTimeStep()) * m_link->rate + TicksASecond() - 1) / TicksASecond();
}

Time Spi42NetDevice::StartOf(uint64_t cycle) const { return TimeStep(cycle * TicksASecond() / m_link->rate); }

void Spi42NetDevice::VisitBy(uint64_t cycle) {
  const Time wait = Max(StartOf(cycle) + m_delay - Simulator::Now(), Time(0));
  if (m_visit.IsRunning() && Simulator::GetDelayLeft(m_visit) <= wait) return;
  m_visit.Cancel();
  m_visit = Simulator::Schedule(wait, &Spi42NetDevice::Visit, this);
}

void Spi42NetDevice::Visit() {
  m_link->AdvanceTo(CycleNow());
  m_link->Step([this](const Spi42Client::Arrival& arrival) { Deliver(arrival); });
  if (m_link->nextEventAt == Spi42Client::kNever) {
    // The link has nothing to do. Whatever has not come by now is lost, unless a paused receiver holds it.
    if (m_peer->m_receiving) Forget(m_charges.size());
  } else if (!m_charges.empty()) {
    VisitBy(m_link->nextEventAt);
  }
  if (m_queue->IsStopped() && HasRoom()) m_queue->Wake();
}

void Spi42NetDevice::Forget(size_t packets) {
  for (; packets > 0; packets--, m_oldestTag++) {
    m_charged -= m_charges.front();
    m_charges.pop_front();
  }
}

void Spi42NetDevice::Deliver(const Spi42Client::Arrival& arrival) {
  // A channel keeps its order, so the packets before this one have come or are lost.
  const uint32_t place = arrival.tag - m_oldestTag;
  if (place < m_charges.size()) Forget(place + 1);
  if (arrival.flags != 0 || arrival.channel != kChannel || arrival.length < kHeaderBytes) return;

  auto packet = Create<Packet>(arrival.data + kHeaderBytes, arrival.length - kHeaderBytes);
  const uint16_t protocol = arrival.data[0] << 8 | arrival.data[1];
  const Time wait = Max(StartOf(arrival.receivedAt + 1) + m_delay - Simulator::Now(), Time(0));
  Simulator::ScheduleWithContext(m_peer->GetNode()->GetId(), wait, &SimpleNetDevice::Receive, m_peer, packet, protocol,
                                 Mac48Address::ConvertFrom(m_peer->GetAddress()),
                                 Mac48Address::ConvertFrom(GetAddress()));
}

NetDeviceContainer Spi42Helper::Install(NodeContainer nodes) const {
  NS_ABORT_MSG_UNLESS(nodes.GetN() == 2, "an SPI-4.2 link joins two nodes");
  // No packet crosses this channel. It tells routing who the neighbour is.
  auto channel = CreateObject<SimpleChannel>();
  NetDeviceContainer installed;
  Ptr<Spi42NetDevice> devices[2];
  for (uint32_t end = 0; end < 2; end++) {
    auto device = devices[end] = CreateObject<Spi42NetDevice>();
    device->SetAttribute("PointToPointMode", BooleanValue(true));
    device->SetAddress(Mac48Address::Allocate());
    device->SetMtu(kMtu);
    nodes.Get(end)->AddDevice(device);
    device->SetChannel(channel);
    installed.Add(device);
  }
  for (uint32_t end = 0; end < 2; end++) devices[end]->Connect(devices[1 - end], m_command, m_delay);
  return installed;
}

}  // namespace ns3
