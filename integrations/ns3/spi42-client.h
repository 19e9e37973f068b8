// A client of `spi42 serve` (docs/serve.md), for a little-endian POSIX machine. It does not depend on ns-3.
#pragma once

#include <sys/types.h>

#include <cstdint>
#include <cstdio>
#include <functional>
#include <string>
#include <vector>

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
  };

  /** Starts `command`, which must run `spi42 serve`, through the shell. Errors throw std::runtime_error. */
  explicit Spi42Client(const std::string& command);
  ~Spi42Client();
  Spi42Client(const Spi42Client&) = delete;
  Spi42Client& operator=(const Spi42Client&) = delete;

  // These only gather operations. `Step` sends them as one message.
  void AdvanceTo(uint64_t cycle);
  /** Returns where the caller must put the packet's bytes. */
  uint8_t* Send(uint8_t channel, uint32_t tag, uint32_t length);
  void SetPaused(uint8_t channel, bool paused);

  /** Throws if a send was refused: the caller keeps within `sendQueueBytes`. */
  void Step(const std::function<void(const Arrival&)>& onArrival);

  uint64_t rate;
  uint32_t minLatency;
  uint32_t sendQueueBytes;
  uint64_t nextEventAt = 0;

 private:
  template <typename T>
  void Put(T value);
  template <typename T>
  T Take();
  const uint8_t* TakeBytes(size_t count);
  void ReadReply(uint8_t type);
  void StartRequest();

  pid_t m_server;
  FILE* m_toServer;
  FILE* m_fromServer;
  std::vector<uint8_t> m_request;
  std::vector<uint8_t> m_reply;
  size_t m_at = 0;
};
