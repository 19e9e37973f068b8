// One direction of a link, kept in step with ns-3's time.
#ifndef SPI42_DIRECTION_H
#define SPI42_DIRECTION_H

#include <deque>
#include <map>

#include "ns3/node.h"
#include "ns3/nstime.h"
#include "ns3/packet.h"
#include "ns3/simple-ref-count.h"
#include "spi42-client.h"

namespace ns3 {

/**
 * Sends the bytes of each frame through the emulated link, and keeps the frame itself until they come out.
 *
 * The link lags behind ns-3. Sends are gathered with their cycles, and the result is needed only when a frame could
 * otherwise be late: at the link's next event plus the delay. The request leaves half a delay before that, so the
 * server works on it while ns-3 goes on. Nothing here depends on how long the server takes.
 */
class Spi42Direction : public SimpleRefCount<Spi42Direction> {
 public:
  struct Ends {
    uint32_t senderNode;
    uint32_t receiverNode;
    /** A channel for which `Accepts` said no has room now. */
    std::function<void(uint8_t channel)> onRoom;
    /** Each frame comes here once, also one that the link has damaged or lost. */
    std::function<void(Ptr<Packet> frame, bool isIntact)> onArrival;
  };

  Spi42Direction(std::unique_ptr<Spi42Client> link, Time delay, Ends ends);

  /** Whether the channel's send queue takes such a frame now. If not, `onRoom` will be called. */
  bool Accepts(uint8_t channel, uint32_t length);
  void Send(uint8_t channel, Ptr<Packet> frame);
  /** For the channels from `first` up to `end`. */
  void SetPaused(uint32_t first, uint32_t end, bool paused);
  void Inject(const std::string& fault);
  std::string Counters();
  /** Closes the link. Events that are still scheduled then do nothing. */
  void Close();

 private:
  struct Sent {
    Ptr<Packet> frame;
    uint64_t request;
  };
  struct ChannelState {
    std::deque<Sent> underWay;
    /** The number of the first frame in `underWay`. */
    uint32_t oldest = 0;
    bool isPaused = false;
    uint64_t resumedAt = 0;
  };
  struct Want {
    uint32_t length;
    /** The first request that asks to be woken for it. */
    uint64_t request;
  };
  struct Delivery {
    Time at;
    Ptr<Packet> frame;
    bool isIntact;
  };

  uint64_t CycleNow() const;
  Time StartOf(uint64_t cycle) const;
  uint64_t BusyUntil(uint8_t channel) const;
  Time ArrivalsDueAt() const;
  Time RoomDueAt(uint8_t channel, const Want& want) const;

  void Plan();
  void Visit();
  void Post();
  void Collect();
  void CatchUp();

  void Match(const Spi42Client::Arrival& arrival);
  void WriteOff();
  void Settle(ChannelState& state, uint64_t cycle, bool isIntact);
  void ScheduleDelivery();
  void Deliver();

  std::unique_ptr<Spi42Client> m_link;
  const Time m_delay;
  const int64_t m_ticksASecond;
  /** How long before its reply is needed a request leaves. */
  const Time m_lead;
  Ends m_ends;
  /** By channel. An entry is made at its first use, since most links use few of their channels. */
  std::map<uint8_t, ChannelState> m_channels;
  std::map<uint8_t, Want> m_wants;
  std::deque<Delivery> m_deliveries;
  std::vector<uint8_t> m_sentBytes;
  uint64_t m_framesUnderWay = 0;
  uint32_t m_longestFrame = 0;
  /** The cycle of the last send, pause or resumption. */
  uint64_t m_changedAt = 0;
  /** The number of the request that is being gathered, and the count of those that have been answered. */
  uint64_t m_request = 0;
  uint64_t m_answered = 0;
  /** The first cycle at which a frame that is not yet known to have arrived could be seen to. */
  uint64_t m_dueAt = Spi42Client::kNever;
  /** The same for the gathered frames alone. */
  uint64_t m_gatheredDueAt = Spi42Client::kNever;
  Time m_visitAt = Time::Max();
};

}  // namespace ns3

#endif
