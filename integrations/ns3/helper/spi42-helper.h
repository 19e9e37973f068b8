// Joins two nodes with an emulated SPI-4.2 link, as PointToPointHelper does with a plain one.
#ifndef SPI42_HELPER_H
#define SPI42_HELPER_H

#include "ns3/net-device-container.h"
#include "ns3/node-container.h"
#include "ns3/object-factory.h"
#include "ns3/queue.h"
#include "ns3/trace-helper.h"

namespace ns3 {

class Spi42Helper : public PcapHelperForDevice, public AsciiTraceHelperForDevice {
 public:
  /** `command` runs `spi42 serve` with the link's settings. All links with the same command share one process. */
  explicit Spi42Helper(std::string command = "spi42 serve");
  /** `delay` is the channel's Delay, which is added to each packet. A longer one makes the simulation faster. */
  Spi42Helper(std::string command, Time delay);

  void SetDeviceAttribute(std::string name, const AttributeValue& value) { m_devices.Set(name, value); }
  void SetChannelAttribute(std::string name, const AttributeValue& value) { m_channels.Set(name, value); }
  /** The type and attributes of the transmit queues. */
  template <typename... Attributes>
  void SetQueue(std::string type, Attributes&&... attributes) {
    QueueBase::AppendItemTypeIfNotPresent(type, "Packet");
    m_queues = ObjectFactory(type, std::forward<Attributes>(attributes)...);
  }
  /** A full transmit queue then drops packets, and no queue discipline is installed by default. */
  void DisableFlowControl();

  NetDeviceContainer Install(NodeContainer nodes) const;
  /** Each end is a node, or a node's name. */
  template <typename A, typename B>
  NetDeviceContainer Install(const A& a, const B& b) const {
    return Install(NodeContainer(NodeContainer(a), NodeContainer(b)));
  }

  /** Gives each SPI-4.2 device a fixed random stream, from `stream` on, and returns how many it used. */
  int64_t AssignStreams(NetDeviceContainer devices, int64_t stream) const;

 private:
  void EnablePcapInternal(std::string prefix, Ptr<NetDevice> device, bool promiscuous, bool isFileName) override;
  void EnableAsciiInternal(Ptr<OutputStreamWrapper> stream, std::string prefix, Ptr<NetDevice> device,
                           bool isFileName) override;

  std::string m_command;
  ObjectFactory m_devices{"ns3::Spi42NetDevice"};
  ObjectFactory m_channels{"ns3::SimpleChannel"};
  ObjectFactory m_queues;
};

}  // namespace ns3

#endif
