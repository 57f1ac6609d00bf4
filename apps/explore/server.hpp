#pragma once

#include <chrono>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>

#include "feed.hpp"

struct MHD_Connection;
struct MHD_Daemon;

namespace hopfline::explore {

struct Reply {
  unsigned status = 0;
  std::string body{};
  std::string_view type = "text/plain";
  std::unique_ptr<Feed> feed{};  ///< In place of the body.
};

/// `path` is what follows the token.
using Site = std::function<Reply(std::string_view method, std::string_view path, const std::string& body)>;

/// Serves a site to this machine's own browser, and to nothing else.
///
/// It listens on loopback. A random token in the path keeps out other users and other pages, the check of
/// Host keeps out a name that was pointed at this machine, and that of Origin a page that has learnt the
/// token.
class Server {
 public:
  /// Port 0 takes a free one. Throws InputError.
  Server(int port, Site site);
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;
  ~Server();

  [[nodiscard]] std::string address() const;
  /// Closes the connections whose requests are taking too long to arrive. To be called now and then.
  void drop_slow_requests();

 private:
  friend struct Callbacks;

  struct Arrival {
    int socket;
    std::chrono::steady_clock::time_point since;
  };

  Site site_;
  std::string token_;
  std::mutex mutex_;
  std::map<const MHD_Connection*, Arrival> arriving_;
  MHD_Daemon* daemon_ = nullptr;
};

}  // namespace hopfline::explore
