// A `spi42 serve` process and the messages to and from it, for a little-endian Linux machine. It does not need ns-3.
#ifndef SPI42_SERVER_H
#define SPI42_SERVER_H

#include <sys/types.h>

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <vector>

/** Many requests can be under way at once, so that the server works while its caller does. Errors throw. */
class Spi42Server {
 public:
  using Message = std::vector<uint8_t>;
  /** Stands for a request's reply until `Await` takes it. */
  using Ticket = uint64_t;

  /** Starts `command`, which must run `spi42 serve`, through the shell. */
  explicit Spi42Server(const std::string& command);
  ~Spi42Server();
  Spi42Server(const Spi42Server&) = delete;
  Spi42Server& operator=(const Spi42Server&) = delete;

  /** The process that runs `command` already, or else a new one. It ends when its last user lets go of it. */
  static std::shared_ptr<Spi42Server> Shared(const std::string& command);

  uint32_t NewLinkNumber() { return ++m_links; }
  /** `request` begins with its length. */
  Ticket Post(const Message& request);
  /** The reply, without its length. */
  Message Await(Ticket ticket);

  /** Throws a std::runtime_error that names the command. */
  [[noreturn]] void Fail(const std::string& problem) const;

 private:
  void Read();
  void End();

  const std::string m_command;
  pid_t m_process;
  int m_requests;
  int m_replies;
  /** The first `m_unparsed` bytes are the beginning of the next reply. */
  Message m_input;
  size_t m_unparsed = 0;
  std::map<Ticket, Message> m_answers;
  /** The greeting has ticket 0. */
  Ticket m_lastPosted = 0;
  Ticket m_nextAnswered = 0;
  uint32_t m_links = 0;
};

#endif
