// An ns-3 device whose packets cross an emulated SPI-4.2 link, and a helper that joins two nodes with it.
#pragma once

#include <deque>
#include <memory>

#include "ns3/error-model.h"
#include "ns3/event-id.h"
#include "ns3/net-device-container.h"
#include "ns3/net-device-queue-interface.h"
#include "ns3/node-container.h"
#include "ns3/queue.h"
#include "ns3/simple-net-device.h"
#include "spi42-client.h"

namespace ns3 {

/**
 * Owns the link towards its peer, and sends on channel 0. It gathers sends with their cycles, and visits the server
 * only when a packet could otherwise be late: at the link's next event, plus the delay.
 */
class Spi42NetDevice : public SimpleNetDevice {
 public:
  static TypeId GetTypeId();

  void Connect(Ptr<Spi42NetDevice> peer, const std::string& command, Time delay);
  bool Send(Ptr<Packet> packet, const Address& destination, uint16_t protocol) override;
  /** Stops taking packets from the peer, which the link's status bus then holds back. */
  void SetReceiving(bool receiving);
  /** How often the link has stopped ns-3's transmit queue. */
  uint64_t GetStops() const { return m_stops; }

 private:
  void DoDispose() override;
  uint64_t CycleNow() const;
  Time StartOf(uint64_t cycle) const;
  void VisitBy(uint64_t cycle);
  void Visit();
  void Deliver(const Spi42Client::Arrival& arrival);
  void Forget(size_t packets);
  bool HasRoom() const;

  std::unique_ptr<Spi42Client> m_link;
  Ptr<Spi42NetDevice> m_peer;
  Ptr<NetDeviceQueue> m_queue;
  Time m_delay;
  EventId m_visit;
  /** What each packet that has not arrived counts as in the send queue. The first has the tag `m_oldestTag`. */
  std::deque<uint32_t> m_charges;
  uint32_t m_oldestTag = 1;
  uint64_t m_charged = 0;
  uint64_t m_stops = 0;
  bool m_receiving = true;
};

class Spi42Helper {
 public:
  /**
   * `command` runs `spi42 serve` with the link's settings; each direction gets a process. `delay` is added to each
   * packet, as a channel's propagation delay is. A longer one lets more packets share a message.
   */
  Spi42Helper(std::string command, Time delay) : m_command(std::move(command)), m_delay(delay) {}

  NetDeviceContainer Install(NodeContainer nodes) const;

 private:
  std::string m_command;
  Time m_delay;
};

}  // namespace ns3
