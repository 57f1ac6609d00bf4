#pragma once

#include <chrono>
#include <functional>
#include <mutex>
#include <string>

#include <nlohmann/json.hpp>

#include "commands/job.hpp"

namespace hopfline::explore {

using Json = nlohmann::json;

/// What a computation tells the page, and how it learns that it is no longer wanted.
struct Channel {
  std::function<void(const Json&)> send;
  ProgressCallback progress;
};

/// The answer to one request, as lines of JSON that come as they are computed.
///
/// While nothing else is ready it reports its progress. So a connection that the page has dropped soon fails,
/// and destroying the feed then stops the work.
class Feed {
 public:
  explicit Feed(std::function<void(const Channel&)> work);

  /// Waits briefly for some lines. Empty once all have been given.
  std::string next();

 private:
  void send(const Json& message);

  std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  std::mutex mutex_;
  std::string pending_;
  bool has_ended_ = false;
  cli::Job job_;  ///< Last, so that its thread ends before the others do.
};

}  // namespace hopfline::explore
