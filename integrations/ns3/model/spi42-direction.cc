#include "spi42-direction.h"

#include <algorithm>
#include <cstring>

#include "ns3/simulator.h"

namespace ns3 {

namespace {
constexpr uint64_t kNever = Spi42Client::kNever;
/** A tag is the channel, and above it the frame's number in that channel. */
constexpr uint32_t kChannelBits = 8;
constexpr uint32_t kNumberMask = UINT32_MAX >> kChannelBits;
/** Well below what the server takes in one request. */
constexpr size_t kMostGatheredBytes = 1 << 20;
// A send queue drains fastest with tiny packets, which count as 64 bytes. The Source FIFO takes 510 of them at once,
// and the bus one in eight cycles.
constexpr uint64_t kFifoCharge = 510 * 64;
constexpr uint64_t kChargeACycle = 64 / 8;
/** In cycles. */
constexpr uint64_t kFirstLossCheck = 1 << 12;
constexpr uint64_t kLongestLossCheck = 1 << 24;
}  // namespace

Spi42Direction::Spi42Direction(std::unique_ptr<Spi42Client> link, Time delay, Ends ends)
    : m_link(std::move(link)),
      m_delay(delay),
      m_ticksASecond(Seconds(1).GetTimeStep()),
      // With a short delay, a request that left early would cover too little to be worth a message.
      m_lead(delay >= StartOf(2 * m_link->minLatency) ? delay / 2 : Time(0)),
      m_ends(std::move(ends)) {}

bool Spi42Direction::Accepts(uint8_t channel, uint32_t length) {
  if (m_wants.count(channel)) return false;
  if (m_link->HasRoom(channel, length)) return true;
  if (CycleNow() >= BusyUntil(channel)) CatchUp();
  const bool hasRoom = m_link->HasRoom(channel, length);
  if (!hasRoom) m_wants[channel] = {length, m_request};
  Plan();
  return hasRoom;
}

void Spi42Direction::Send(uint8_t channel, Ptr<Packet> frame) {
  ChannelState& state = m_channels[channel];
  const uint32_t length = frame->GetSize();
  const uint32_t number = state.oldest + state.underWay.size();
  const uint64_t cycle = m_changedAt = CycleNow();
  m_link->AdvanceTo(cycle);
  frame->CopyData(m_link->Send(channel, number << kChannelBits | channel, length), length);
  state.underWay.push_back({frame, m_request});
  m_longestFrame = std::max(m_longestFrame, length);

  const uint64_t dueAt = cycle + m_link->minLatency + 1;
  const bool isSooner = m_framesUnderWay++ == 0 || dueAt < m_dueAt;
  m_dueAt = std::min(m_dueAt, dueAt);
  m_gatheredDueAt = std::min(m_gatheredDueAt, dueAt);
  const bool isLong = m_link->GatheredBytes() > kMostGatheredBytes;
  if (isLong) Post();
  if (isSooner || isLong) Plan();
}

void Spi42Direction::SetPaused(uint32_t first, uint32_t end, bool paused) {
  // Frames that came before this instant must not be taken for ones that the pause held.
  CatchUp();
  m_changedAt = m_link->now;
  for (uint32_t channel = first; channel < end; channel++) {
    ChannelState& state = m_channels[channel];
    if (state.isPaused && !paused) state.resumedAt = m_link->now;
    state.isPaused = paused;
    m_link->SetPaused(channel, paused);
  }
  CatchUp();
  Plan();
}

void Spi42Direction::Inject(const std::string& fault) {
  // In a request of its own, so that a fault which the server rejects takes no frame with it.
  CatchUp();
  Plan();
  m_link->Inject(fault);
  CatchUp();
  Plan();
}

std::string Spi42Direction::Counters() {
  CatchUp();
  Plan();
  return m_link->Counters();
}

void Spi42Direction::Close() {
  m_link.reset();
  m_ends = {};
}

/** The first cycle that has not begun. */
uint64_t Spi42Direction::CycleNow() const {
  return (__int128(Simulator::Now().GetTimeStep()) * m_link->rate + m_ticksASecond - 1) / m_ticksASecond;
}

/** Where several cycles begin in one tick of ns-3's clock, all but the first count as beginning with the next tick. */
Time Spi42Direction::StartOf(uint64_t cycle) const {
  const int64_t rate = m_link->rate;
  const __int128 start = __int128(cycle) * m_ticksASecond + std::max<int64_t>(rate - m_ticksASecond, 0);
  return TimeStep(start / rate);
}

/** The channel's send queue cannot run dry before this cycle, so there is no hurry to fill it up. */
uint64_t Spi42Direction::BusyUntil(uint8_t channel) const {
  // A port's line may be faster than the bus.
  if (m_link->HasSourcePort(channel)) return m_link->now;
  const uint64_t queued = m_link->QueuedBytes(channel);
  return m_link->now + (queued - std::min(queued, kFifoCharge + m_longestFrame)) / kChargeACycle;
}

Time Spi42Direction::ArrivalsDueAt() const {
  return m_framesUnderWay == 0 || m_dueAt == kNever ? Time::Max() : StartOf(m_dueAt) + m_delay;
}

Time Spi42Direction::RoomDueAt(uint8_t channel, const Want& want) const {
  if (m_link->HasRoom(channel, want.length)) return Simulator::Now();
  const uint64_t cycle = std::max(BusyUntil(channel), m_answered > want.request ? m_dueAt : m_link->now + 1);
  return cycle == kNever ? Time::Max() : StartOf(cycle);
}

void Spi42Direction::Plan() {
  Time at = ArrivalsDueAt();
  if (at != Time::Max() && !m_link->IsPosted()) at -= m_lead;
  for (const auto& [channel, want] : m_wants) at = Min(at, RoomDueAt(channel, want));
  at = Max(at, Simulator::Now());
  if (at >= m_visitAt) return;
  m_visitAt = at;
  Simulator::ScheduleWithContext(m_ends.senderNode, at - Simulator::Now(), &Spi42Direction::Visit,
                                 Ptr<Spi42Direction>(this));
}

void Spi42Direction::Visit() {
  const Time now = Simulator::Now();
  // An event with a context cannot be cancelled, so one that an earlier visit has replaced still comes.
  if (!m_link || now != m_visitAt) return;
  Collect();
  const bool needsRoom = std::any_of(m_wants.begin(), m_wants.end(), [&](const auto& entry) {
    return !m_link->HasRoom(entry.first, entry.second.length) && RoomDueAt(entry.first, entry.second) <= now;
  });
  if (needsRoom || ArrivalsDueAt() <= now) CatchUp();

  std::vector<uint8_t> freed;
  for (const auto& [channel, want] : m_wants) {
    if (m_link->HasRoom(channel, want.length)) freed.push_back(channel);
  }
  for (const uint8_t channel : freed) m_wants.erase(channel);
  for (const uint8_t channel : freed) m_ends.onRoom(channel);

  if (!m_link->IsPosted() && ArrivalsDueAt() - m_lead <= now) Post();
  m_visitAt = Time::Max();
  Plan();
}

void Spi42Direction::Post() {
  Collect();
  m_link->AdvanceTo(CycleNow());
  for (const auto& [channel, want] : m_wants) m_link->WakeForRoom(channel, want.length);
  m_link->Post();
  m_request++;
  m_gatheredDueAt = kNever;
}

void Spi42Direction::Collect() {
  if (!m_link->IsPosted()) return;
  m_link->Collect([this](const Spi42Client::Arrival& arrival) { Match(arrival); });
  m_answered = m_request;
  m_dueAt = std::min(m_link->nextEventAt, m_gatheredDueAt);
  if (m_link->isEmpty) return WriteOff();
  // A lost frame causes no event. So the link is looked at again, at doubling gaps, until it is found empty.
  const uint64_t quiet = m_link->now - std::min(m_link->now, m_changedAt);
  const bool isHeld =
      std::any_of(m_channels.begin(), m_channels.end(), [](const auto& entry) { return entry.second.isPaused; });
  if (!isHeld && quiet < kLongestLossCheck) m_dueAt = std::min(m_dueAt, m_link->now + quiet + kFirstLossCheck);
}

/** What has not come out of an empty link is lost, unless a paused receiver holds it. */
void Spi42Direction::WriteOff() {
  for (auto& [channel, state] : m_channels) {
    while (!state.isPaused && !state.underWay.empty() && state.underWay.front().request < m_answered) {
      Settle(state, m_link->now, false);
    }
  }
}

/** Brings the link to the present, and waits for it. */
void Spi42Direction::CatchUp() {
  Post();
  Collect();
}

void Spi42Direction::Match(const Spi42Client::Arrival& arrival) {
  // A fragment matches no frame, and a frame that went to another channel shows up as lost from its own.
  if (arrival.sentAt == kNever || uint8_t(arrival.tag) != arrival.channel) return;
  ChannelState& state = m_channels[arrival.channel];
  const uint32_t place = ((arrival.tag >> kChannelBits) - state.oldest) & kNumberMask;
  if (place >= state.underWay.size()) return;

  const uint64_t cycle = std::max(arrival.leftAt + 1, state.resumedAt);
  // A channel keeps its order, so the frames before this one are lost.
  for (uint32_t lost = 0; lost < place; lost++) Settle(state, cycle, false);
  // DIP-4 misses one in sixteen of all heavy damage. Comparing the bytes does the work of a frame check sequence.
  const Packet& frame = *state.underWay.front().frame;
  m_sentBytes.resize(frame.GetSize());
  frame.CopyData(m_sentBytes.data(), m_sentBytes.size());
  const bool isSame =
      arrival.length == m_sentBytes.size() && std::memcmp(arrival.data, m_sentBytes.data(), arrival.length) == 0;
  Settle(state, cycle, arrival.flags == 0 && isSame);
}

/** Passes the channel's oldest frame on to the receiver. */
void Spi42Direction::Settle(ChannelState& state, uint64_t cycle, bool isIntact) {
  m_deliveries.push_back({StartOf(cycle) + m_delay, state.underWay.front().frame, isIntact});
  state.underWay.pop_front();
  state.oldest++;
  m_framesUnderWay--;
  if (m_deliveries.size() == 1) ScheduleDelivery();
}

/** Deliveries are in order of time, so only the first needs a place in ns-3's event queue. */
void Spi42Direction::ScheduleDelivery() {
  const Time wait = Max(m_deliveries.front().at - Simulator::Now(), Time(0));
  Simulator::ScheduleWithContext(m_ends.receiverNode, wait, &Spi42Direction::Deliver, Ptr<Spi42Direction>(this));
}

void Spi42Direction::Deliver() {
  if (!m_link) return;
  const Delivery delivery = m_deliveries.front();
  m_deliveries.pop_front();
  if (!m_deliveries.empty()) ScheduleDelivery();
  m_ends.onArrival(delivery.frame, delivery.isIntact);
}

}  // namespace ns3
