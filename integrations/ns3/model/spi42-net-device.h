// An ns-3 device whose packets cross an emulated SPI-4.2 link. docs/ns3.md is its guide.
#ifndef SPI42_NET_DEVICE_H
#define SPI42_NET_DEVICE_H

#include <bitset>
#include <optional>

#include "ns3/error-model.h"
#include "ns3/net-device-queue-interface.h"
#include "ns3/queue-item.h"
#include "ns3/queue.h"
#include "ns3/random-variable-stream.h"
#include "ns3/simple-channel.h"
#include "ns3/simple-net-device.h"
#include "spi42-direction.h"

namespace ns3 {

/**
 * Owns the link towards its peer, and has a transmit queue for each of that link's channels.
 * SimpleNetDevice keeps the address, the MTU and the error model; no packet passes through its channel.
 */
class Spi42NetDevice : public SimpleNetDevice {
 public:
  /** Gives the channel for a packet. Below an IP stack, the item is a QueueDiscItem. */
  using ChannelSelector = std::function<uint32_t(Ptr<QueueItem>)>;

  static TypeId GetTypeId();
  Spi42NetDevice();

  /** Opens the link to `peer` in the server that `command` runs. `delay` is added to the channel's own Delay. */
  void Connect(Ptr<Spi42NetDevice> peer, const std::string& command, Time delay);
  /** Fixes the random stream from which the link's seed is drawn, and returns 1. Call it before any traffic. */
  int64_t AssignStreams(int64_t stream);

  uint32_t GetNChannels() const { return m_txQueues.size(); }
  /** Channel 0 has the queue of the attribute TxQueue, and the others have copies of it. */
  Ptr<Queue<Packet>> GetTxQueue(uint32_t channel) const;
  /** Replaces the default choice, which is the packet's socket priority modulo the number of channels. */
  void SetChannelSelector(ChannelSelector selector) { m_selector = std::move(selector); }

  /** Stops or resumes taking packets from the peer, whom the link's status bus then holds back. */
  void SetReceiving(bool receiving);
  void SetChannelReceiving(uint32_t channel, bool receiving);
  /** How often a full transmit queue has stopped the layer above. */
  uint64_t GetStops() const { return m_stops; }

  /** Starts a fault now on the link towards the peer. `fault` is JSON, as in {"kind":"outage","duration":"1us"}. */
  void Inject(const std::string& fault) { Outgoing().Inject(fault); }
  /** The counters of the link towards the peer, as JSON. */
  std::string GetLinkCounters() { return Outgoing().Counters(); }

  bool Send(Ptr<Packet> packet, const Address& destination, uint16_t protocol) override;
  bool SendFrom(Ptr<Packet> packet, const Address& source, const Address& destination, uint16_t protocol) override;
  void SetAddress(Address address) override;
  void SetReceiveCallback(ReceiveCallback callback) override { m_onReceive = callback; }
  void SetPromiscReceiveCallback(PromiscReceiveCallback callback) override { m_onPromiscReceive = callback; }
  /** False on a link that ends at a bridge or has PointToPointMode off. Such a link carries Ethernet headers. */
  bool IsPointToPoint() const override;
  bool NeedsArp() const override;
  bool IsBroadcast() const override { return true; }
  bool IsMulticast() const override { return true; }

 private:
  using PacketTrace = TracedCallback<Ptr<const Packet>>;

  void DoDispose() override;
  void SetMacAddress(Mac48Address address) { SetAddress(address); }
  Mac48Address GetMacAddress() const { return m_macAddress; }
  void OpenLink();
  void CreateTxQueues();
  void CreateFlowControl();
  void UseTxQueue(uint32_t channel, Ptr<Queue<Packet>> queue);
  Spi42Direction& Outgoing();
  bool WantsEthernet() const;
  uint32_t SelectChannel(Ptr<QueueItem> item) const;
  uint32_t ChannelByPriority(const Packet& packet) const;
  uint32_t TakeChannel(Ptr<Packet> packet) const;
  bool Enqueue(Ptr<const Packet> packet, const Address* source, const Address& destination, uint16_t protocol);
  void Transmit(uint8_t channel);
  void Arrive(Ptr<Packet> frame, bool isIntact);
  bool Accept(Ptr<NetDevice>, Ptr<const Packet> frame, uint16_t, const Address&);

  /** A copy of the address, which saves converting it for each packet. */
  Mac48Address m_macAddress;
  std::string m_settings;
  bool m_hasFlowControl;
  Ptr<Spi42NetDevice> m_peer;
  std::shared_ptr<Spi42Server> m_server;
  Time m_delay;
  Ptr<UniformRandomVariable> m_seeds;
  /** The link waits here until its first use, so that its seed and delay can still change. */
  std::unique_ptr<Spi42Client> m_unusedLink;
  Ptr<Spi42Direction> m_outgoing;
  std::vector<Ptr<Queue<Packet>>> m_txQueues;
  Ptr<NetDeviceQueueInterface> m_flowControl;
  ChannelSelector m_selector;
  /** The channels for which `Transmit` is running. */
  std::bitset<256> m_transmitting;
  uint64_t m_stops = 0;
  /** Fixed for both ends by the first packet. */
  std::optional<bool> m_isPointToPoint;
  /** Fixed by the first question, since the IP stack makes its ARP cache only then. */
  mutable std::optional<bool> m_needsArp;
  ReceiveCallback m_onReceive;
  PromiscReceiveCallback m_onPromiscReceive;
  PacketTrace m_macTx, m_macTxDrop, m_macRx, m_macPromiscRx, m_phyTxBegin, m_phyTxEnd, m_phyTxDrop, m_phyRxEnd;
  PacketTrace m_sniffer, m_promiscSniffer;
};

}  // namespace ns3

#endif
