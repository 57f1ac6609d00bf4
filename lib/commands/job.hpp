#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <future>
#include <mutex>
#include <string>

#include "hopfline/options.hpp"

namespace hopfline::cli {

/// Work on a thread of its own, so that its owner stays free to watch it and to stop it.
class Job {
 public:
  explicit Job(std::function<void(const ProgressCallback&)> work);
  Job(const Job&) = delete;
  Job& operator=(const Job&) = delete;
  /// Stops the work, and waits for it.
  ~Job() { stop(); }

  /// Whether the work has ended within this time. The first call that sees it end throws what it threw.
  bool wait(std::chrono::milliseconds patience);
  void stop() { is_stopped_ = true; }
  /// The last that the work reported.
  [[nodiscard]] std::string activity() const;

 private:
  std::atomic<bool> is_stopped_ = false;
  mutable std::mutex mutex_;
  std::string activity_;
  std::future<void> outcome_;  ///< Last, since its destructor waits for the thread that uses the others.
};

}  // namespace hopfline::cli
