// One link of `spi42 serve`. docs/serve.md describes the protocol. It does not need ns-3.
#ifndef SPI42_CLIENT_H
#define SPI42_CLIENT_H

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "spi42-server.h"

/** Errors throw std::runtime_error. */
class Spi42Client {
 public:
  static constexpr uint64_t kNever = UINT64_MAX;

  struct Arrival {
    uint8_t channel;
    uint8_t flags;
    uint32_t tag;
    uint64_t receivedAt;
    const uint8_t* data;
    uint32_t length;
    /** `kNever` for a fragment that matches no packet sent. */
    uint64_t sentAt = 0;
    uint64_t leftAt = 0;
  };
  using OnArrival = std::function<void(const Arrival&)>;

  struct Options {
    /** Links with different streams get different random faults. */
    uint32_t stream = 0;
    /** `nextEventAt` looks only for packets and for room, and not for errors or changes of frame. */
    bool packetsOnly = false;
    /** A JSON object that changes the server's scenario for this link, or nothing. */
    std::string settings;
  };

  /** Starts `command`, which must run `spi42 serve`, through the shell, for this link alone. */
  explicit Spi42Client(const std::string& command);
  /** Opens one more link in a server. */
  Spi42Client(std::shared_ptr<Spi42Server> server, const Options& options);
  ~Spi42Client();
  Spi42Client(const Spi42Client&) = delete;
  Spi42Client& operator=(const Spi42Client&) = delete;

  // These only gather operations, which then go to the server as one request.
  void AdvanceTo(uint64_t cycle);
  /** Returns where the caller must put the packet's bytes. */
  uint8_t* Send(uint8_t channel, uint32_t tag, uint32_t length);
  void SetPaused(uint8_t channel, bool paused);
  /** `fault` is JSON, as in {"kind":"bitError"}. */
  void Inject(const std::string& fault);
  /** The reply's `nextEventAt` will be no later than the time at which such a packet fits. */
  void WakeForRoom(uint8_t channel, uint32_t length);

  /** Sends the gathered operations without waiting. The request before them must have been collected. */
  void Post();
  /** Waits for the reply to `Post`, if one is due. Throws if a send was refused: the caller asks `HasRoom` first. */
  void Collect(const OnArrival& onArrival);
  /** Runs all that has been gathered, and waits for the result. */
  void Step(const OnArrival& onArrival);

  bool IsPosted() const { return m_posted.has_value(); }
  size_t GatheredBytes() const { return m_request.size(); }
  /** If so, packets wait for the port's line, and that backlog stands for the send queue in the next two calls. */
  bool HasSourcePort(uint8_t channel) const { return m_lineLimits.at(channel) > 0; }
  /** What the send queue held at the last reply, and all that has been sent since. It holds no more than this. */
  uint64_t QueuedBytes(uint8_t channel) const { return m_queued.at(channel); }
  /** Whether the send queue is sure to take the packet. Straight after `Step`, a no is sure too. */
  bool HasRoom(uint8_t channel, uint32_t length) const;
  /** The link's counters as JSON, as of the last request. */
  std::string Counters();

  uint64_t rate;
  uint32_t channels;
  uint32_t minLatency;
  uint32_t sendQueueBytes;
  // As of the last reply.
  uint64_t now = 0;
  uint64_t nextEventAt = 0;
  bool isEmpty = true;

 private:
  Spi42Server::Message StartRequest(uint8_t type) const;

  const std::shared_ptr<Spi42Server> m_server;
  const uint32_t m_link;
  Spi42Server::Message m_request;
  std::optional<Spi42Server::Ticket> m_posted;
  /** What may wait for each channel's source port, or 0 if it has none. */
  std::vector<uint32_t> m_lineLimits;
  std::vector<uint64_t> m_queued;
  /** The part of `m_queued` that has been gathered and not posted. */
  std::vector<uint64_t> m_gathered;
};

#endif
